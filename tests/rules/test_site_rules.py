"""Each rule of a site on a case worked by hand, with its message. Day 0 is Monday 2027-01-04.

Every verdict is also asked of the oracle, so these cases vouch for it too.
"""

import dataclasses
import datetime as dt

import pytest

from grouping import Activity, Execution, Instance, Line, Pin, Plan, Span, check, nominal_plan
from grouping.timing.downtime import downtime_hours
from tests.calendar import site_brute_force as oracle

DAY, WEEK, MONTH = 24.0, 168.0, 730.5


def task(name="T", due=2, hours=2.0, period=4 * WEEK, slack=0, **more):
    """`due` and `slack` are days."""
    return Activity(
        id=name,
        period_hours=period,
        duration_hours=hours,
        first_due_hours=None if due is None else DAY * due,
        tolerance=DAY * slack / period,
        **more,
    )


def site(*tasks, days=14, **keys):
    usual = {"start": dt.date(2027, 1, 4), "shifts": "Mon-Fri 06:00-16:00"}
    return Instance(activities=tasks, horizon_hours=DAY * days, **usual | keys)


def at(day, hour=6.0, name="T"):
    return Execution(name, DAY * day + hour)


def faults(instance, *jobs, first_due=()):
    plan = dataclasses.replace(Plan.from_executions(instance, jobs), first_due=first_due)
    found = [f"{violation.rule}: {violation.message}" for violation in check(instance, plan)]
    assert oracle.is_valid(instance, jobs, first_due) == (not found)
    return found


def hours(instance, *jobs):
    """The downtime of a valid plan."""
    assert faults(instance, *jobs) == []
    found = downtime_hours(instance, Plan.from_executions(instance, jobs))
    assert oracle.downtime(instance, jobs) == pytest.approx(found)
    return found


@pytest.mark.parametrize(
    ("job", "fault"),
    [
        (at(2, 5), "2027-01-06 05:00 starts outside the shifts"),
        (at(2, 14.25), "2027-01-06 14:15 runs past the end of the shifts, at 2027-01-06 16:00"),
        (at(2, 6.05), "2027-01-06 06:03 does not start on a five-minute mark"),
        (at(3), "2027-01-07 06:00 is not on a working day"),
    ],
)
def test_a_job_keeps_to_its_stretch(job, fault):
    instance = site(task(slack=2), holidays=[dt.date(2027, 1, 7)])
    assert hours(instance, at(2, 14)) == 2
    assert faults(instance, job) == [f"shift: T at {fault}"]


def test_a_night_belongs_to_the_day_on_which_it_opens():
    nights = site(task(due=4), shifts="Mon-Fri 22:00-06:00")
    assert hours(nights, at(5, 3)) == 2
    assert "outside its window" in faults(nights, at(4, 3))[0]


def test_round_the_clock_a_job_runs_straight_on_but_not_into_the_weekend():
    instance = site(task(due=4, slack=1, hours=4), shifts="Mon-Fri 00:00-24:00")
    assert hours(instance, at(3, 22)) == 4
    assert "runs past the end" in faults(instance, at(4, 22))[0]


def test_a_long_job_pauses_and_shares_the_day_on_which_it_ends():
    instance = site(task(due=4, slack=1, hours=16), task("U", 7))
    assert hours(instance, at(3), at(7, name="U")) == 30 + 2
    assert hours(instance, at(4), at(7, 13, "U")) == 3 * 24 + 9


@pytest.mark.parametrize(
    ("activity", "days", "expected"),
    [
        (task(due=0, period=DAY), 9, [0, 1, 2, 3, 4, 7, 8]),
        (task(due=0, period=8.0, hours=1), 3, [0, 1, 2]),
        (task(due=0, period=3.5 * DAY), 15, [0, 3, 7, 10, 14]),
        (task(due=0, period=3.5 * DAY, due_from="completion"), 5, [0, 3]),
        (task(due=None, period=WEEK, on=(0, 2, 4)), 10, [0, 2, 4, 7, 9]),
        (task(due=1, period=WEEK, until_hours=8 * DAY), 28, [1, 8]),
        (task(due=1, period=WEEK), 8, [1]),
        # Sundays 31 January and 28 February move to Monday; then Wednesday 31 March.
        (task(due=27, period=MONTH), 90, [28, 56, 86]),
        (task(due=27, period=MONTH, due_from="completion"), 90, [28, 56, 87]),
        (task(due=1, period=WEEK, season=(2, 2)), 70, [29, 36, 43, 50]),
        (task(due=1, period=WEEK, season=(11, 1)), 70, [1, 8, 15, 22]),
        (task(due=1, period=WEEK, season=(2, 2), due_from="completion"), 70, [28, 35, 42, 49]),
        (task(due=None, period=WEEK, last_done_hours=-5 * DAY), 14, [2, 9]),
    ],
)
def test_exactly_the_due_dates_are_planned(activity, days, expected):
    instance, jobs = site(activity, days=days), [at(day) for day in expected]
    assert faults(instance, *jobs) == []
    assert sorted(nominal_plan(instance).executions(), key=lambda e: e.start_hours) == jobs
    assert "and is not planned" in faults(instance, *jobs[:-1])[0]
    assert "meets no due date" in faults(instance, *jobs, at(91))[0]


def test_a_window_is_whole_days_and_may_be_missed_only_with_allow_late():
    instance = site(task(slack=1.9))
    assert faults(instance, at(1)) == faults(instance, at(3)) == []
    window = "is outside its window, Tue 2027-01-05 to Thu 2027-01-07"
    assert faults(instance, at(4)) == [f"window: T at 2027-01-08 06:00 {window}"]
    assert faults(instance.replace(allow_late=True), at(4)) == []
    assert oracle.days_late(instance.replace(allow_late=True), [at(7)]) == 4
    assert window in faults(instance.replace(allow_late=True), at(0))[0]


def test_a_window_without_a_working_day_takes_those_around_it():
    assert [day for day in (3, 4, 7, 8) if not faults(site(task(due=5)), at(day))] == [4, 7]


def test_only_a_floating_date_follows_the_work():
    fixed = site(task(period=WEEK, slack=1))
    floating = fixed.replace(due_from="completion")
    assert not faults(fixed, at(1), at(10))
    assert faults(floating, at(1), at(10))
    assert faults(fixed, at(1), at(7))
    assert not faults(floating, at(1), at(7))


def test_missed_dates_are_one_overdue_job_unless_the_next_is_near():
    instance = site(task(due=-48), catch_up_days=3)
    assert faults(instance, at(2), at(8)) == []
    assert "Mon 2027-01-04 to Wed 2027-01-06" in faults(instance, at(3), at(8))[0]
    assert faults(instance.replace(catch_up_days=9), at(8)) == []


def test_a_plan_that_starts_on_a_saturday_keeps_fridays_date():
    saturday = {"start": dt.date(2027, 1, 2)}
    assert "is not planned" in faults(site(task(due=-1, slack=1), **saturday))[0]
    assert faults(site(task(due=-1, slack=1), **saturday), at(2)) == []
    # Monday is the only day for the overdue job and for the next one, so they are one.
    assert faults(site(task(due=-26), catch_up_days=1, **saturday), at(2)) == []


def test_an_undated_task_is_first_due_within_its_period():
    instance = site(task(due=None, period=WEEK))
    assert faults(instance, at(3), at(10), first_due=(("T", dt.date(2027, 1, 7)),)) == []
    assert faults(instance, at(10), first_due=(("T", dt.date(2027, 1, 14)),)) == [
        "first_due: T is first due on Thu 2027-01-14, which is not within its first period"
    ]


def test_a_cover_counts_through_the_tiers_within_the_window():
    tiers = task("Y", 2, slack=2, covers="Q"), task("Q", 20, covers="T"), task(slack=1)
    instance = site(*tiers)
    assert faults(instance, at(3, name="Y")) == []
    assert "T falls due on Wed 2027-01-06" in faults(instance, at(4, name="Y"))[0]
    assert faults(instance, at(3, name="Y"), at(3)) == [
        "once_a_day: T at 2027-01-07 06:00 is covered by Y that day"
    ]


def test_a_cover_restarts_a_floating_clock_however_early():
    instance = site(
        task("Y", 1, slack=3, covers="T"), task(due=3, period=WEEK, due_from="completion")
    )
    assert faults(instance, at(0, name="Y"), at(7)) == []
    assert "comes too late to cover T" in faults(instance, at(4, name="Y"), at(11))[0]


def test_crews_and_incompatible_pairs_hold_across_lines_and_running_work():
    tasks = (
        task(line="A", craft="fitter", people=2),
        task("U", line="B", craft="fitter", running=True),
    )
    crewed, apart = site(*tasks, crews={"fitter": 2}), site(*tasks, incompatible=[("T", "U")])
    assert faults(crewed, at(2), at(2, 8, "U")) == faults(apart, at(2), at(2, 8, "U")) == []
    assert faults(crewed, at(2), at(2, 7, "U")) == [
        "crew: at 2027-01-06 07:00, T, U need 3 people of craft fitter, which has 2"
    ]
    assert faults(apart, at(2), at(2, 7, "U")) == [
        "incompatible: T and U are incompatible and overlap at 2027-01-06 07:00"
    ]
    assert "the crew has 1" in faults(site(task(), task("U"), crews=1), at(2), at(2, 7, "U"))[0]


def test_a_stop_has_its_idle_time_and_one_overhead_and_those_that_touch_are_one():
    instance = site(task(), task("U", slack=1), overhead_before_hours=6, overhead_after_hours=9)
    assert hours(instance, at(2), at(2, 12, "U")) == 6 + 8 + 9
    assert hours(instance, at(2), at(3, name="U")) == 2 * 17
    assert hours(instance, at(2, 14), at(3, name="U")) == 6 + 18 + 9


def test_each_line_has_its_weight_overhead_and_shutdowns():
    lines = {"A": Line(weight=3, overhead_after_hours=0), "B": Line(shutdowns=[Span(55, 56)])}
    keys = {"overhead_after_hours": 1, "shutdowns": [Span(48, 54.5)]}
    assert hours(site(task(line=("A", "B")), lines=lines, **keys), at(2)) == 3 * 1.5 + 1.5


def test_a_blackout_bars_a_stops_overhead_but_not_running_work_or_a_shutdown():
    keys = {"blackouts": [Span(56.5, 60)], "overhead_after_hours": 1}
    assert faults(site(task(), **keys), at(2)) == [
        "blackout: the stop at 2027-01-06 06:00 overlaps the blackout from "
        "2027-01-06 08:30 to 2027-01-06 12:00"
    ]
    assert hours(site(task(running=True), **keys), at(2, 9)) == 0
    assert hours(site(task(), shutdowns=[Span(56, 57)], **keys), at(2)) == 2


def test_stand_by_lines_take_turns_overhead_included():
    pumps = task(line="A"), task("U", line="B")
    instance = site(*pumps, never_down_together=[("A", "B")], overhead_after_hours=1)
    assert hours(instance, at(2), at(2, 9, "U")) == 6
    assert faults(instance, at(2), at(2, 8, "U")) == [
        "never_down_together: the stop of line B at 2027-01-06 08:00 overlaps one of line A, "
        "which may not be down with it"
    ]


def test_pins_from_the_first_replace_their_windows_and_others_do_not():
    weekly = task(period=WEEK)
    first = site(weekly, pins=[Pin("T", 1, 4 * DAY + 9)])
    assert faults(first, at(4, 9), at(9)) == []
    assert faults(first, at(4), at(9)) == ["pin: job 1 of T is pinned to 2027-01-08 09:00"]
    assert faults(site(weekly, pins=[Pin("T", 1, 4 * DAY)]), at(4, 11), at(9)) == []
    assert oracle.least(site(weekly, pins=[Pin("T", 2, 10 * DAY)])) is None
    assert (
        "outside its window" in faults(site(weekly, pins=[Pin("T", 2, 10 * DAY)]), at(2), at(10))[0]
    )


def test_a_plan_must_list_the_stops_that_its_jobs_make():
    instance = site(task(), task("U", running=True))
    plan = Plan.from_executions(instance, [at(2), at(2, name="U")])
    short = dataclasses.replace(plan.stops[0], end_hours=55.0)
    (violation,) = check(instance, Plan((short,), plan.running))
    assert "does not match its work, which runs 2027-01-06 06:00 to" in violation.message
    unstopped = check(instance, Plan((), (at(2), *plan.running)))
    assert "T at 2027-01-06 06:00 needs its line stopped" in [v.message for v in unstopped]


@pytest.mark.parametrize(
    ("instance", "least"),
    [
        (site(task(due=1, slack=1), task("U", 3, 3, slack=1), overhead_after_hours=1), (0, 4)),
        (site(task(hours=7 / 60), task("U", hours=11 / 60), crews=1), (0, 21 / 60)),
        (site(task(hours=6), task("U", hours=6), crews=1), None),
        (site(task(due=4, hours=6), task("U", 4, 6), crews=1, allow_late=True), (3, 12)),
        (site(task(due=4, slack=4, hours=16), task("U", 8, 3, slack=4)), (0, 30)),
        # Starting five minutes before midnight keeps the day, and reaches into the shutdown.
        (site(task(hours=8), shifts="Mon-Sun 00:00-24:00", shutdowns=[Span(72, 96)]), (0, 1 / 12)),
    ],
)
def test_brute_force_finds_optima_worked_by_hand(instance, least):
    assert oracle.least(instance) == (least and pytest.approx(least))
