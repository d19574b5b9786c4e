"""A made-up site that uses every key of format 2, and a valid plan for a smaller one."""

import dataclasses
import math
from datetime import date

from grouping import Activity, Execution, Instance, Line, Pin, Plan, Result, RosterEntry, Span
from tests.files.samples import START

SHIFT = "Mon-Fri 06:00-16:00"
DAY, WEEK, MONTH = 24.0, 168.0, 730.5


def task(name, period, duration, **keys):
    return Activity(id=name, period_hours=period, duration_hours=duration, **keys)


def whole_site():
    activities = [
        task("Oil", MONTH, 2, line="Kiln", last_done_hours=-4 * DAY, craft="fitter", completed=3),
        task("Service", 3 * MONTH, 5, line="Kiln", covers="Oil", first_due_hours=40 * DAY),
        task("Air, main", 12 * MONTH, 3, line=("Kiln", "Pump 1"), covers=("Service", "Seal")),
        task("Seal", 8 * WEEK, 1, line="Pump 1", due_from="completion", until_hours=200 * DAY),
        task("Tower", 2 * MONTH, 4, line="Pump 2, east", season=(11, 2), tolerance=0.2),
        task("Rinse", WEEK, 0.5, on=(0, 2, 4), running=True, description="Rinse the mixer"),
        task("Meter", MONTH, 1, first_due_hours=55 * DAY, counted_from_hours=-4 * DAY),
    ]
    kiln = Line(
        weight=2.5,
        overhead_before_hours=4,
        overhead_after_hours=0,
        blackouts=[Span(4 * DAY, 5 * DAY, WEEK, "Fridays")],
        shutdowns=[Span(210 * DAY, 215 * DAY)],
        downtime_cost_per_hour=900,
    )
    return Instance(
        activities=activities,
        name="Works (made-up data)",
        start=START,
        tolerance=0.1,
        shifts=["Mon-Fri 06:00-14:00", "Mon-Thu 14:00-22:00", "Sat 22:00-02:00"],
        holidays=["GB-SCT", date(2027, 3, 8), date(2027, 12, 29), date(2027, 12, 30)],
        lines={"Kiln": kiln, "Pump 1": Line(overhead_after_hours=0.25), "Pump 2, east": Line()},
        never_down_together=[("Pump 1", "Pump 2, east")],
        catch_up_days=21,
        allow_late=True,
        crews={"": 2, "fitter": 1},
        incompatible=[("Oil", "Seal")],
        blackouts=[Span(100 * DAY + 8, 100 * DAY + 12)],
        shutdowns=[Span(120 * DAY, 122 * DAY, name="Overhaul")],
        overhead_before_hours=0.5,
        downtime_cost_per_hour=100,
        pins=[Pin("Service", 1, 42 * DAY + 7)],
    )


def crewed_site():
    """With a roster, a load limit, needs, one-off jobs, their order and days of the month."""
    lift = {"fitter": 2, "Crane, 50 t": 1}
    activities = [
        task("Test", MONTH, 1, on=("2nd Tue", "last Fri"), craft="fitter"),
        task("Count", 3 * MONTH, 1, on="15th", first_due_hours=42 * DAY, needs={"fitter": 2}),
        task("Isolate, drain", math.inf, 1, craft="fitter", not_before_hours=7 * DAY),
        task("Lift", math.inf, 4, needs=lift, after=("Isolate, drain", "Test")),
        task("Seal", math.inf, 2, first_due_hours=60 * DAY, not_before_hours=14 * DAY),
        task("Guard", math.inf, 2, last_done_hours=-3 * DAY, completed=1),
    ]
    roster = [
        RosterEntry("fitter", 1, date(2027, 7, 5), date(2027, 7, 16)),
        RosterEntry("Crane, 50 t", 1, on=(1, 3)),
        RosterEntry("", 2, end=date(2027, 3, 31)),
    ]
    return Instance(
        activities=activities,
        name="Yard (made-up data)",
        start=START,
        shifts=[SHIFT],
        crews={"": 1, "fitter": 2, "Crane, 50 t": 0},
        roster=roster,
        load_limit=0.7,
    )


def planned_site():
    """A paused job, a job on two lines, running work, and undated tasks, one of them covered."""
    activities = [
        task("Survey", 12 * MONTH, 16, line="A", first_due_hours=DAY),
        task("Air", 12 * MONTH, 3, line=("A", "B"), first_due_hours=8 * DAY, covers="Belts"),
        task("Belts", 2 * WEEK, 1, line="B"),
        task("Seal", 4 * WEEK, 2, line="B", due_from="completion"),
        task("Round", 4 * WEEK, 1 / 3, running=True, first_due_hours=3 * DAY),
    ]
    instance = Instance(
        activities=activities,
        name="Yard (made-up data)",
        start=START,
        horizon_hours=4 * WEEK,
        tolerance=0.15,
        shifts=[SHIFT],
        overhead_before_hours=0.5,
    )
    starts = [
        ("Survey", DAY + 6),
        ("Round", 3 * DAY + 6 + 5 / 60),
        ("Air", 8 * DAY + 6),
        ("Seal", 8 * DAY + 7),
        ("Belts", 22 * DAY + 6),
    ]
    plan = Plan.from_executions(instance, [Execution(*pair) for pair in starts])
    chosen = (("Belts", date(2027, 1, 13)), ("Seal", date(2027, 1, 14)))
    plan = dataclasses.replace(plan, first_due=chosen)
    return Result(instance=instance, status="feasible", plan=plan, bound_hours=0.0, seconds=0.0)
