"""A made-up site with a roster, a load limit, one-off jobs and their order, planned by hand.

It starts on Monday 2027-01-04 and works Mon-Fri 06:00-16:00. The crane comes on Tuesdays, and one
of the two fitters is away in the second week.
"""

import math
from datetime import date, datetime

from grouping import Activity, Execution, Instance, Plan, RosterEntry, check, score

START = datetime(2027, 1, 4)
LAW = {"weibull_scale_hours": 2000.0, "weibull_shape": 2.5, "corrective_cost": 900.0}


def at(day, hour=0.0):
    """Hours from the start, for a day of January."""
    return 24.0 * (day - START.day) + hour


def once(name, duration, **more):
    return Activity(id=name, period_hours=math.inf, duration_hours=duration, **more)


def site(**more):
    seal = {"period_hours": 1344.0, "duration_hours": 3, "first_due_hours": at(5)}
    monthly = {"period_hours": 730.5, "duration_hours": 1, "on": "2nd Tue", "running": True}
    tasks = [
        once("Isolate", 1, craft="electrician", description="Lock out the pump"),
        once("Lift", 2, needs={"fitter": 2, "crane": 1}, after="Isolate", **LAW),
        Activity(id="Seal", craft="fitter", preventive_cost=50.0, **seal, **LAW),
        once("Weld", 1, craft="fitter", not_before_hours=at(5), first_due_hours=at(8)),
        once("Test", 0.5, craft="electrician", after=("Lift", "Weld")),
        once("Paint", 4, craft="fitter", last_done_hours=-100.0),
        Activity(id="Round", craft="fitter", **monthly),
    ]
    settings = {
        "activities": tasks,
        "name": "Pump overhaul",
        "start": START,
        "horizon_hours": at(25),
        "shifts": ["Mon-Fri 06:00-16:00"],
        "crews": {"fitter": 2, "electrician": 1, "crane": 0},
        "roster": [
            RosterEntry("crane", 1, on=(1,)),
            RosterEntry("fitter", 1, date(2027, 1, 11), date(2027, 1, 15)),
        ],
        "load_limit": 0.8,
        "incompatible": [("Seal", "Weld")],
        "overhead_after_hours": 0.5,
        "downtime_cost_per_hour": 100.0,
        "useful_life_cost_per_hour": 1.0,
    }
    return Instance(**settings | more)


STARTS = {
    **{"Isolate": at(5, 6), "Lift": at(5, 7), "Seal": at(5, 9), "Weld": at(5, 12)},
    **{"Test": at(5, 13), "Round": at(12, 6)},
}


def long_stop():
    """From Friday over the weekend, and on Tuesday the crane. Another line shares the fitters."""
    tasks = [
        once("Drain", 2, craft="fitter", line="Mill", description="Drain and isolate the mill"),
        once("Reline", 24, craft="fitter", line="Mill", after="Drain", description="New liners"),
        once("Motor", 6, craft="electrician", line="Mill", after="Drain"),
        once("Hood", 5, needs={"crane": 1, "fitter": 1}, line="Mill"),
        once("Align", 2, craft="fitter", people=2, line="Mill", after=("Reline", "Motor")),
        once("Belt", 3, craft="fitter", line="Kiln"),
    ]
    roster = [RosterEntry("crane", 1, on=(1,))]
    starts = {"Drain": at(8, 6), "Reline": at(8, 8), "Motor": at(8, 8), "Hood": at(12, 6)}
    instance = site(activities=tasks, roster=roster, incompatible=(), overhead_before_hours=1.0)
    return planned(instance, starts | {"Belt": at(12, 11), "Align": at(12, 14)})


def planned(instance=None, starts=STARTS):
    """A valid plan. By default it has one stop, on the first Tuesday from 06:00 to 14:00."""
    instance = instance or site()
    plan = Plan.from_executions(instance, [Execution(*job) for job in starts.items()])
    assert check(instance, plan) == []
    return score(instance, plan)
