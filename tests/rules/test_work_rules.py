"""Rosters, load limits, needs, one-off jobs, order and monthly days, on cases worked by hand.

Day 0 is Monday 2027-01-04. Every verdict is also asked of the oracle.
"""

import datetime as dt
import math
import re

import pytest

from grouping import Activity, InputError, RosterEntry, nominal_plan
from grouping.timing.calendar.month_days import MONTH_DAYS
from grouping.timing.time import trace
from tests.calendar import site_brute_force as oracle
from tests.calendar.oracle_clocks import is_named
from tests.rules.test_site_rules import DAY, MONTH, WEEK, at, faults, hours, site, task


def date(day):
    return dt.date(2027, 1, 4) + dt.timedelta(days=day)


def once(name="T", due=None, opens=None, hours=2.0, **more):
    return Activity(
        id=name,
        period_hours=math.inf,
        duration_hours=hours,
        first_due_hours=due and DAY * due,
        not_before_hours=opens and DAY * opens,
        **more,
    )


def fitting(name="T", **more):
    return task(name, craft="fitter", **more)


def days_allowed(instance, days=range(21)):
    return [day for day in days if not faults(instance, at(day))]


def test_leave_includes_both_its_dates():
    leave = RosterEntry("fitter", 1, date(1), date(3))
    instance = site(fitting(slack=2, people=2), crews={"fitter": 2}, roster=[leave])
    assert days_allowed(instance) == [0, 4]
    (fault,) = faults(instance, at(3))
    assert re.match(
        "crew: at 2027-01-07 06:00, T needs? 2 people of craft fitter, which has 1", fault
    )


def test_a_later_entry_of_the_roster_wins():
    tuesdays, away = RosterEntry("crane", 1, on=(1,)), RosterEntry("crane", 0, date(7), date(11))
    lift = task(due=9, slack=9, craft="crane")
    assert days_allowed(site(lift, crews={"crane": 0}, roster=[tuesdays, away])) == [1, 15]
    assert days_allowed(site(lift, crews={"crane": 0}, roster=[away, tuesdays])) == [1, 8, 15]


def test_a_night_has_the_crew_of_the_day_on_which_it_opens():
    keys = {"crews": {"fitter": 1}, "roster": [RosterEntry("fitter", 0, on=(3,))]}
    nights = site(fitting(slack=1), shifts="Mon-Fri 22:00-06:00", **keys)
    assert hours(nights, at(3, 2)) == 2
    assert faults(nights, at(4, 2))


def test_a_paused_job_must_fit_the_crew_of_each_of_its_days():
    keys = {"crews": {"fitter": 1}, "roster": [RosterEntry("fitter", 0, date(7), date(7))]}
    assert days_allowed(site(fitting(due=5, slack=3, hours=12), **keys)) == [2, 3, 8]


def test_a_job_holds_all_that_it_needs():
    lift = task(needs={"fitter": 1, "crane": 1})
    instance = site(lift, fitting("U"), task("V", craft="crane"), crews={"fitter": 2, "crane": 1})
    assert hours(instance, at(2), at(2, name="U"), at(2, 8, "V")) == 4
    assert faults(instance, at(2), at(2, name="U"), at(2, 7, "V")) == [
        "crew: at 2027-01-06 07:00, T, V need 2 people of craft crane, which has 1"
    ]


def test_a_week_may_be_filled_up_to_its_load_limit():
    tasks = fitting(due=4, hours=5, people=2), fitting("U", due=4, slack=3, hours=1)
    instance = site(*tasks, crews={"fitter": 2}, load_limit=0.1)
    assert hours(instance, at(4), at(7, name="U")) == 6
    assert faults(instance, at(4), at(3, name="U")) == [
        "load_limit: in the week of Mon 2027-01-04, the crew of fitter has 11 h of work, "
        "and load_limit allows 10 h"
    ]


@pytest.mark.parametrize(
    "keys",
    [
        {"holidays": [date(0)]},
        {"roster": [RosterEntry("fitter", 0, on=(0,))]},
        {"start": date(1)},
    ],
)
def test_a_day_without_people_lowers_the_weeks_limit(keys):
    def is_valid(length):
        job = fitting(hours=length, running=True)
        return not faults(site(job, crews={"fitter": 1}, load_limit=0.1, **keys), at(2))

    assert [is_valid(length) for length in (4, 4.25)] == [True, False]


def test_a_job_over_the_weekend_counts_in_both_weeks():
    instance = site(fitting(due=4, hours=12), crews={"fitter": 1}, load_limit=0.13)
    assert [hour for hour in (9, 9.5, 10.5, 11) if not faults(instance, at(4, hour))] == [9.5, 10.5]
    assert oracle.least(instance) == (0, 74)


def test_a_craft_without_a_size_has_no_load_limit():
    assert (
        hours(
            site(task(hours=10), fitting("U"), crews={"fitter": 1}, load_limit=0.1),
            at(2),
            at(2, name="U"),
        )
        == 10
    )


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        (once(due=8, opens=3), [3, 4, 7, 8]),
        (once(due=2), [0, 1, 2]),
        (once(opens=9), [9, 10, 11]),
        (once(due=6, opens=5), [7]),
        (once(due=-3), [0, 1, 2]),
        (once(due=14), []),
        (once(opens=14), []),
        (once(due=2, last_done_hours=-DAY), []),
    ],
)
def test_a_one_off_job_has_its_window_and_no_tolerance(job, expected):
    instance = site(job, tolerance=0.5, catch_up_days=3)
    assert days_allowed(instance) == expected
    assert bool(faults(instance)) == bool(expected)


@pytest.mark.parametrize("due_from", ["schedule", "completion"])
def test_a_one_off_job_is_done_once_or_covered_in_its_window(due_from):
    instance = site(once(opens=3), task("U", slack=1, covers="T"), due_from=due_from)
    assert hours(instance, at(3, name="U")) == 2
    assert hours(instance, at(2, name="U"), at(4)) == 4
    assert faults(instance, at(2, name="U"))
    assert faults(instance, at(2, name="U"), at(4), at(7))


def test_recurring_tasks_are_in_order_only_on_a_day_that_has_both():
    instance = site(task(slack=1), task("U", after="T", line="Other"))
    assert hours(instance, at(2), at(2, 8, "U")) == 4
    assert hours(instance, at(3), at(2, name="U")) == 4
    assert faults(instance, at(2), at(2, 7, "U")) == [
        "after: U at 2027-01-06 07:00 starts before T ends, at 2027-01-06 08:00"
    ]
    assert faults(instance, at(2, 12), at(2, name="U"))


def test_order_does_not_pass_through_a_task_without_a_job_that_day():
    instance = site(task(), task("U", due=3, after="T"), task("V", after="U"))
    assert hours(instance, at(2), at(3, name="U"), at(2, name="V")) == 4


def test_a_paused_job_is_waited_for_on_each_of_its_days():
    instance = site(task(hours=12), task("U", due=3, after="T"))
    assert hours(instance, at(2), at(3, 8, "U")) == 28
    assert faults(instance, at(2), at(3, 7, "U"))


def test_one_off_jobs_are_in_order_on_any_day():
    instance = site(once(), once("U", after="T"))
    assert hours(instance, at(2), at(3, name="U")) == 4
    assert faults(instance, at(3), at(2, name="U")) == [
        "after: U at 2027-01-06 06:00 starts before T ends, at 2027-01-07 08:00"
    ]


def test_a_one_off_job_waits_for_one_past_the_horizon_but_not_for_one_that_is_done():
    assert hours(site(once(due=20), once("U", after="T"))) == 0
    assert hours(site(once(last_done_hours=-DAY), once("U", after="T")), at(0, name="U")) == 2


def due_dates(activity, days, start):
    instance = site(activity, days=days, start=start, shifts="Mon-Sun 06:00-16:00")
    return [instance.date_at(visit.due).date() for visit in trace(instance, nominal_plan(instance))]


@pytest.mark.slow
@pytest.mark.parametrize("start", [dt.date(2027, 1, 4), dt.date(2027, 10, 31)])
def test_each_day_of_the_month_gives_the_dates_that_enumeration_does(start):
    days = [start + dt.timedelta(days=day) for day in range(430)]
    for name in MONTH_DAYS:
        monthly = task(due=None, period=MONTH, on=name)
        assert due_dates(monthly, len(days), start) == [d for d in days if is_named(name, d)], name


@pytest.mark.parametrize(
    ("activity", "expected"),
    [
        (task(due=8, period=MONTH, on="2nd Tue"), ["01-12", "02-09", "03-09", "04-13"]),
        (task(due=0, period=MONTH, on="last Fri"), ["01-29", "02-26", "03-26", "04-30"]),
        (task(due=None, period=MONTH, on="31st"), ["01-31", "02-28", "03-31", "04-30"]),
        (task(due=None, period=MONTH, on="1st"), ["02-01", "03-01", "04-01"]),
        (task(due=25, period=3 * MONTH, on="15th"), ["01-15", "04-15"]),
        (
            task(due=0, period=2 * MONTH, on=("1st Mon", "3rd Mon")),
            ["01-04", "01-18", "03-01", "03-15"],
        ),
        (task(due=8, period=MONTH, on="2nd Tue", season=(2, 3)), ["02-09", "03-09"]),
    ],
)
def test_a_monthly_task_is_due_on_its_days_wherever_others_float(activity, expected):
    instance = site(activity, days=117, shifts="Mon-Sun 06:00-16:00", due_from="completion")
    jobs = [at((dt.date.fromisoformat(f"2027-{day}") - date(0)).days) for day in expected]
    assert faults(instance, *jobs) == []
    assert faults(instance, *jobs[:-1])


CRANE = {"crews": {"crane": 0}, "roster": [RosterEntry("crane", 1, on=(1,))]}


@pytest.mark.parametrize(
    ("tasks", "keys", "message"),
    [
        (
            [task(after="V"), task("U", after="T"), task("V", after="U")],
            {},
            "after forms a cycle: 'T' after 'V' after 'U' after 'T'",
        ),
        ([task(after="T")], {}, "after forms a cycle: 'T' after 'T'"),
        (
            [task("Isolate"), task(after="Isolat")],
            {},
            "'T': after 'Isolat', which is no task.*'Isolate'",
        ),
        ([task(needs={"crane": 2})], CRANE, "'T' needs 2, but by the roster .* more than 1"),
        (
            [task(craft="crane")],
            CRANE | {"roster": [RosterEntry("crane", 1, on=(6,))]},
            "'T' needs 1, but by the roster .* more than 0",
        ),
        ([task(craft="crane")], {"crews": {"crane": 0}}, "'T': people is 1, .* has only 0"),
        (
            [task(needs={"fitter": 3})],
            {"crews": {"fitter": 2}},
            "'T': needs 3, .*fitter.* has only 2",
        ),
        ([task(needs={"crane": 1}, craft="fitter")], {}, "'T': needs stands in place of craft"),
        ([task(needs={"crane": -1})], {}, "'T': needs: 'crane' must .* not -1"),
        ([once(due=2, opens=3)], {}, "'T': not_before, Thu 2027-01-07, is after its due date, Wed"),
        (
            [once(opens=7), once("U", after="T"), once("V", due=4, after="U")],
            {},
            "'V' is due by Fri 2027-01-08, but is after 'T', .* before Mon 2027-01-11",
        ),
        (
            [once(due=20), once("U", due=4, after="T")],
            {},
            "'U' is after 'T', which is not due before the horizon",
        ),
        ([task(not_before_hours=DAY)], {}, "'T': not_before is for a job whose period is 'once'"),
        ([once(on=(1,))], {}, "'T': a one-off job has no on"),
        ([task(period=WEEK, on="2nd Tue")], {}, "'T': .* must be whole months"),
        ([task(period=MONTH, on="5th Tue")], {}, "'T': on must be .* not ..5th Tue"),
        (
            [task(period=MONTH, on="15th", due_from="completion")],
            {},
            "'T': .* cannot be 'completion'",
        ),
        ([task()], {"load_limit": 0}, "load_limit must be above 0%"),
        ([task()], {"load_limit": 70}, "at most 100%, not 7000%"),
        (
            [task()],
            {"roster": [RosterEntry("", 1, date(3), date(2))]},
            "entry 1: end 2027-01-06 is before start",
        ),
        ([task()], {"roster": [RosterEntry("", -1)]}, "entry 1: people must .* not -1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tasks, keys, message):
    with pytest.raises(InputError, match=message):
        site(*tasks, **keys)


@pytest.mark.parametrize(
    ("key", "tasks", "keys"),
    [
        ("roster", [task()], {"roster": [RosterEntry("", 1)]}),
        ("load_limit", [task()], {"load_limit": 0.7}),
        ("needs", [task(needs={"crane": 1})], {}),
        ("once", [once()], {}),
        ("not_before", [task(not_before_hours=DAY)], {}),
        ("after", [task(), task("U", after="T")], {}),
        ("on", [task(period=MONTH, on="15th")], {}),
    ],
)
def test_without_shifts_each_rule_is_refused(key, tasks, keys):
    with pytest.raises(InputError, match=rf"\b{key}\b'?: only a site with shifts"):
        site(*tasks, shifts=(), **keys)
