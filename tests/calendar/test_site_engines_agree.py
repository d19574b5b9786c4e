"""The search, the model and the bound, each set against brute force on tiny generated sites."""

import math

import numpy as np
import pytest

from grouping import solve
from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.bound import PartBound
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.counting import counting_bound
from grouping.calendar.search.search import FOR_PACKING, Cooling, Search
from grouping.calendar.stages.bounding import leading_tasks
from grouping.clock import Clock
from grouping.timing.calendar.site import site_of
from tests.calendar.random_sites import random_site, random_work_site
from tests.calendar.site_brute_force import days_late, downtime, least

TIME_LIMIT = 600
SEEDS = range(40)


def assert_solved_exactly(instance, method, time_limit=TIME_LIMIT, **options):
    result = solve(instance, method=method, time_limit=time_limit, **options)
    if result.plan is None:
        is_undated = any(site_of(instance).first_day(a) is None for a in instance.activities)
        assert is_undated or least(instance) is None
        assert result.status == "infeasible" or is_undated or instance.allow_late
        return
    first_due, jobs = dict(result.plan.first_due), list(result.plan.executions())
    late, hours = least(instance, first_due)
    assert days_late(instance, jobs, first_due) == late
    assert downtime(instance, jobs, first_due) == pytest.approx(result.downtime_hours)
    assert result.status == "optimal"
    assert result.bound_hours - 1e-6 <= hours <= result.downtime_hours + 1e-6


def assert_search_and_bound_enclose_the_optimum(instance):
    """Returns whether the search alone reached it."""
    instance = instance.replace(allow_late=False)
    site = site_of(instance)
    first_due = {a.id: 0 for a in instance.activities if site.first_day(a) is None}
    graph = Graph(site, first_due)
    first_due = dict.fromkeys(first_due, instance.start.date())
    best = least(instance, first_due)
    search = Search(graph, 0)
    search.build(search.downtime)
    for effort in (3000, 30_000):
        cooling = Cooling(0.3, 0.01, FOR_PACKING)
        search.anneal(search.downtime, cooling, Budget(Clock(), effort, True))
        if not best or (search.chain.is_valid and search.chain.totals["downtime"] < best[1] + 1e-6):
            break
    for tasks in (range(len(instance.activities)), np.flatnonzero(leading_tasks(graph, 0))):
        bound = PartBound(graph, tasks)
        bound.improve(1.1 * (best[1] if best else 50) + 1, 400, np.zeros(1, dtype=np.int64))
        assert max(bound.hours, counting_bound(graph)) <= (best[1] + 1e-6 if best else math.inf)
    if not search.chain.is_valid:
        return best is None
    jobs = list(graph.plan_of(*search.chain.jobs).executions())
    assert days_late(instance, jobs, first_due) == 0
    hours = downtime(instance, jobs, first_due)
    # The search counts twice what the stops of two days share.
    counted = search.chain.totals["downtime"]
    assert (
        hours <= counted + 1e-6 if graph.cells.may_touch.any() else hours == pytest.approx(counted)
    )
    return hours <= best[1] + 1e-6


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make", [random_site, random_work_site])
@pytest.mark.slow
def test_a_solve_proves_what_brute_force_finds(make, seed, method):
    assert_solved_exactly(make(seed), method)


def test_a_bound_for_punctual_plans_is_not_held_against_a_late_one():
    assert_solved_exactly(random_site(1259), "milp")


@pytest.mark.parametrize("make", [random_site, random_work_site])
def test_the_search_alone_finds_the_optimum_and_the_bound_never_passes_it(make):
    reached = [assert_search_and_bound_enclose_the_optimum(make(seed)) for seed in range(150)]
    assert sum(reached) >= 142
