"""Why a site has no plan, and what would give it one."""

import datetime as dt
import math

import pytest

from grouping import RosterEntry, solve
from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.shortages import shortages
from grouping.calendar.search.bound import PartBound
from grouping.clock import new_halt
from grouping.timing.calendar.site import site_of
from tests.calendar.known_sites import known_site
from tests.calendar.test_site_solving import DAY, WEEK, site, task

ONCE = math.inf


def conflict_of(instance):
    result = solve(instance, time_limit=600)
    assert result.status == "infeasible"
    assert result.conflict.remedies
    for remedy in result.conflict.remedies:
        assert remedy.changed != instance
        assert solve(remedy.changed, iterations=500).plan, remedy
    return result.conflict


def weekly(craft, count, **keys):
    return [task(f"{craft} {n}", n % 5, 4.0, WEEK, craft=craft, **keys) for n in range(count)]


def test_two_short_crafts_are_both_named_and_raised_together():
    tasks = *weekly("fitter", 12), *weekly("electrician", 11), *weekly("oiler", 3)
    rules = {"shifts": ["Mon-Fri 08:00-16:00"], "horizon_hours": 4 * WEEK, "tolerance": 0.2}
    conflict = conflict_of(site(*tasks, crews={"fitter": 1, "electrician": 1, "oiler": 1}, **rules))
    days = "160 h from Mon 2027-01-04 to Fri 2027-01-29"
    assert f"electrician has {days}, for 176 h" in conflict.message
    assert f"fitter has {days}, for 192 h" in conflict.message
    assert "oiler" not in conflict.message
    both = "raise the crew of fitter from 1 to 2, and raise the crew of electrician from 1 to 2"
    assert conflict.remedies[0] == both


def test_each_leave_that_is_too_thin_is_named_with_its_days():
    mondays = dt.date(2027, 1, 11), dt.date(2027, 1, 25)
    leave = [RosterEntry("fitter", 1, day, day + dt.timedelta(4)) for day in mondays]
    instance = site(
        *weekly("fitter", 15), crews={"fitter": 3}, roster=leave, horizon_hours=4 * WEEK
    )
    conflict = conflict_of(instance)
    assert "50 h from Mon 2027-01-11 to Fri 2027-01-15, for 60 h" in conflict.message
    assert "50 h from Mon 2027-01-25 to Fri 2027-01-29, for 60 h" in conflict.message
    assert conflict.remedies[0].count("from 1 to 2") == 2
    assert "from 3" not in conflict.remedies[0]


def test_a_load_limit_is_raised_by_the_least_that_will_do():
    conflict = conflict_of(site(*weekly("fitter", 5), crews={"fitter": 1}, load_limit=0.3))
    assert "within the load limit" in conflict.message
    assert "raise load_limit from 30% to 40%" in conflict.remedies


def test_a_job_whose_window_misses_the_crane_is_given_a_wider_one():
    lift = task("Lift", 3, needs={"crane": 1})
    conflict = conflict_of(
        site(lift, crews={"crane": 0}, roster=[RosterEntry("crane", 1, on=(1,))])
    )
    assert conflict.activities == ("Lift",)
    assert "give Lift a tolerance of at least 2 days" in conflict.remedies


def test_a_chain_that_outlasts_its_due_date_is_cut_or_put_off():
    steps = [task(b, 1, 8.0, ONCE, after=a) for a, b in [("", "A"), ("A", "B"), ("B", "C")]]
    conflict = conflict_of(site(*steps))
    assert set(conflict.activities) == {"A", "B", "C"}
    assert "after" in conflict.rules
    assert any(remedy.endswith("by 1 day") for remedy in conflict.remedies)


def test_conflicts_that_hide_each_other_get_one_remedy_for_both():
    def on_its_day(name, day, **keys):
        return task(name, day, 6.0, ONCE, statutory=True, not_before_hours=day * DAY, **keys)

    apart = [on_its_day(name, 1) for name in "AB"]
    chain = [on_its_day("C", 8), on_its_day("D", 8, after="C")]
    rules = {"incompatible": [("A", "B")]}
    conflict = conflict_of(site(*apart, *chain, **rules))
    both = {"let A and B overlap", "let D start without waiting for C"}
    assert set(conflict.remedies[0].split(", and ")) == both


@pytest.mark.parametrize("seed", range(4))
def test_a_site_that_has_a_plan_is_never_called_short(seed):
    instance, _ = known_site(seed, size=60, weeks=12)
    assert shortages(Graph(site_of(instance), {})) == []


def bound_of(instance):
    graph = Graph(site_of(instance), {})
    bound = PartBound(graph, range(len(instance.activities)))
    bound.improve(20.0, 1000, new_halt())
    return bound.hours


def test_the_bound_counts_a_chain_every_need_and_a_weekly_limit():
    chain = [task(b, 1, after=a) for a, b in [("", "A"), ("A", "B"), ("B", "C")]]
    assert bound_of(site(*chain)) == 6
    lifts = [task(name, 1, needs={name: 1, "crane": 1}) for name in "AB"]
    assert bound_of(site(*lifts, crews={"A": 1, "B": 1, "crane": 1})) == 4
    window = {"not_before_hours": 4 * DAY, "period": ONCE, "craft": "fitter"}
    parts = [task("A", 4, 4.0, **window), task("B", 7, 4.0, **window)]
    assert bound_of(site(*parts, crews={"fitter": 2})) == 4
    assert bound_of(site(*parts, crews={"fitter": 2}, load_limit=0.04)) == 8
