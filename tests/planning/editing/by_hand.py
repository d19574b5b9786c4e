"""A made-up site and a made-up line, with plans, small enough to work out by hand."""

from datetime import datetime

from grouping import Activity, Execution, Instance, Plan
from grouping.planning.editing.moving import draft_of


def at(day, hour=6.0):
    return 24.0 * day + hour


def task(name, hours, due, line="Mill", **more):
    keys = {"period_hours": at(14, 0), "first_due_hours": at(due, 0), "craft": "fitter"} | more
    return Activity(id=name, duration_hours=hours, line=line, **keys)


# It starts on a Monday. Each task may move by two days.
SITE = Instance(
    activities=[
        task("Oil", 2, 1),
        task("Belt", 3, 1),
        task("Seal", 4, 2),
        task("Fan", 9, 3, "Kiln"),
    ],
    start=datetime(2021, 1, 4),
    horizon_hours=at(28, 0),
    tolerance=0.15,
    shifts=["Mon-Fri 06:00-16:00"],
    holidays=[datetime(2021, 1, 11).date()],
    crews={"fitter": 2},
    overhead_after_hours=0.5,
)
LINE = Instance(
    activities=[
        Activity(id="A", period_hours=240, duration_hours=4, first_due_hours=50, craft="fitter"),
        Activity(id="B", period_hours=240, duration_hours=6, first_due_hours=80, craft="fitter"),
    ],
    horizon_hours=480,
    tolerance=0.2,
)


def planned(instance, **starts):
    jobs = [Execution(name, start) for name, own in starts.items() for start in own]
    return draft_of(instance, Plan.from_executions(instance, jobs))


def site(instance=SITE):
    """Each job on its due date, as the shift opens."""
    days = {task.id: task.first_due_hours / 24 for task in instance.activities}
    return planned(instance, **{name: (at(day), at(day + 14)) for name, day in days.items()})


def line(instance=LINE):
    return planned(instance, A=(50, 294), B=(80, 326))
