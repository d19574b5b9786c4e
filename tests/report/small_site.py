"""A made-up site and a plan for it, small enough to work out by hand.

It starts on Wednesday 2027-01-06, works Mon-Fri 06:00-16:00, and has Monday the 11th off.
"""

from datetime import date, datetime

from grouping import Activity, Instance, Line, Plan, Span, score
from grouping.model.plan import Execution

START = datetime(2027, 1, 6)


def at(day, hour=0.0):
    """Hours from the start, for a day of January."""
    return 24.0 * (day - START.day) + hour


def task(name, duration, due, **more):
    known = {"period_hours": 8 * 168.0, "tolerance": 3 / 56, "craft": "fitter"} | more
    first_due = None if due is None else at(due)
    return Activity(id=name, duration_hours=duration, first_due_hours=first_due, **known)


def site(mill="Mill", fitter="fitter", reline="Reline", **more):
    tasks = [
        task(reline, 14, 8, line=mill, craft=fitter, people=2, description=f"{reline} it"),
        task("Belt", 2, 14, line=(mill, "Kiln"), craft=fitter),
        task("Probe", 1, -20, line="Kiln", craft="contractor"),
        task("Round", 0.5, None, line="Kiln", craft=fitter, running=True),
        task("Seal", 3, 14, line="Kiln", craft=fitter),
    ]
    settings = {
        "name": "Small site",
        "start": START,
        "horizon_hours": at(25),
        "shifts": ["Mon-Fri 06:00-16:00"],
        "holidays": [date(2027, 1, 11)],
        "crews": {fitter: 3},
        "overhead_after_hours": 0.5,
        "lines": {"Kiln": Line(weight=2, shutdowns=[Span(at(19), at(20))])},
        "allow_late": True,
    }
    return Instance(activities=tasks, **settings | more)


def planned(instance=None):
    """The reline pauses from Friday to Tuesday, and the seal is 4 days late, in the shutdown."""
    instance = instance or site()
    starts = (at(8, 6), at(14, 6), at(6, 6), at(7, 9), at(19, 6))
    jobs = [Execution(a.id, start) for a, start in zip(instance.activities, starts, strict=True)]
    plan = Plan.from_executions(instance, jobs)
    return score(instance, Plan(plan.stops, plan.running, (("Round", date(2027, 1, 7)),)))
