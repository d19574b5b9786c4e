"""Solves of sites with rosters, one-off jobs and order, whose answers are known by hand.

Day 0 is Monday 2027-01-04.
"""

import datetime as dt
import math

import pytest

from grouping import Activity, Instance, RosterEntry, check, solve

DAY, WEEK, MONTH, YEAR = 24.0, 168.0, 730.5, 8766.0
THREE_DAYS = 3 * DAY / YEAR


def task(name, due_day, hours, period=YEAR, **keys):
    due = due_day * DAY
    return Activity(id=name, period_hours=period, duration_hours=hours, first_due_hours=due, **keys)


def site(*tasks, weeks=4, **keys):
    usual = {"start": dt.date(2027, 1, 4), "shifts": "Mon-Fri 08:00-16:00"}
    return Instance(activities=tasks, horizon_hours=weeks * WEEK, **usual | keys)


# Each has its least downtime, and the days that some of its tasks must then have.
CASES = {
    "both fitters are back on Friday": (
        site(
            task("Belt", 9, 3, craft="fitter"),
            task("Seal", 9, 3, craft="fitter"),
            tolerance=THREE_DAYS,
            crews={"fitter": 2},
            roster=[RosterEntry("fitter", 1, dt.date(2027, 1, 11), dt.date(2027, 1, 14))],
        ),
        3,
        {"Belt": [11], "Seal": [11]},
    ),
    "the crane comes on Tuesday, and the lift takes both fitters": (
        site(
            task("Lift motor", 10, 4, needs={"fitter": 2, "crane": 1}),
            task("Grease", 10, 2, craft="fitter"),
            tolerance=THREE_DAYS,
            crews={"fitter": 2, "crane": 0},
            roster=[RosterEntry("crane", 1, on=(1,))],
        ),
        6,
        {"Lift motor": [8]},
    ),
    "a week allows 8 person-hours, so two stops": (
        site(
            *(task(f"Part {number}", 11, 4, craft="fitter") for number in range(4)),
            tolerance=THREE_DAYS,
            crews={"fitter": 4},
            load_limit=0.05,
        ),
        8,
        {},
    ),
    "the repair waits for the next stop": (
        site(
            task("Oil", 8, 3, 4 * WEEK),
            task("Mend guard", 46, 2, math.inf, not_before_hours=16 * DAY),
            weeks=8,
        ),
        6,
        {"Mend guard": [36]},
    ),
    "the chain sets the stop's length": (
        site(
            task("Isolate", 8, 1),
            task("Change seal", 8, 3, after="Isolate"),
            task("Align", 8, 2, after="Change seal"),
            task("Paint", 8, 4),
        ),
        6,
        {},
    ),
    "second Tuesdays": (
        site(task("Test alarm", 8, 1, MONTH, on="2nd Tue"), weeks=12),
        3,
        {"Test alarm": [8, 36, 64]},
    ),
    "the examination cannot wait for the oil": (
        site(
            task("Examine hoist", 56, 3, statutory=True),
            task("Change gear oil", 148, 4),
            weeks=26,
            tolerance=0.2,
        ),
        7,
        {},
    ),
}


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("name", CASES)
def test_the_worked_cases_are_proved(name, method):
    instance, hours, days = CASES[name]
    result = solve(instance, method=method, time_limit=600)
    assert (result.status, result.downtime_hours) == ("optimal", hours)
    assert check(instance, result.plan) == []
    visits = result.score.visits
    assert {n: [visit.day for visit in visits if visit.activity.id == n] for n in days} == days
