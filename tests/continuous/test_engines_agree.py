"""The searches, the MILP and brute force check each other on generated instances."""

import dataclasses
import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse.csgraph import floyd_warshall

from grouping import Goal, Pin, check, score, solve, tradeoff
from grouping.clock import Clock
from grouping.continuous.search.bounds import counting_bound
from grouping.continuous.search.draft import to_plan
from grouping.continuous.search.levels import LevelBound
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode
from grouping.continuous.search.local.annealing import Chain
from grouping.continuous.search.local.improve import first_drafts
from grouping.continuous.search.zones.dbm import PAIRING_SHAPE, least_value
from grouping.continuous.stages.proof import prove
from grouping.engine.kernel_tools import Weights, dice
from grouping.engine.run import Settings
from grouping.solving.engines import start_run
from grouping.timing.downtime import downtime_hours
from risk.kernels.decorators import kernel
from tests.continuous.brute_force import all_plans
from tests.continuous.random_lines import RULES, random_line, random_rules
from tests.continuous.relations import is_on_whole_hours, try_seed

ANY = Goal(ties="any")
ONE_RULE = [(seed, (rule,)) for rule in ("none", *RULES) for seed in range(4)]
MIXED_RULES = [(seed, random_rules(seed, 0.3)) for seed in range(100, 150)]


@pytest.mark.parametrize("seed", (*range(40), 384, 1529, 4919))
@pytest.mark.slow
def test_the_relations_hold_at_the_edges_of_the_rules(seed):
    assert try_seed(seed).status in ("optimal", "infeasible")


@pytest.mark.parametrize(("seed", "rules"), ONE_RULE + MIXED_RULES)
def test_search_milp_and_brute_force_agree(seed, rules):
    instance = random_line(seed, rules, horizon=22)
    least = min((downtime_hours(instance, plan) for plan in all_plans(instance)), default=math.inf)
    auto, milp = solve(instance, ANY), solve(instance, ANY, method="milp")
    assert auto.status == milp.status in ("optimal", "infeasible")
    if auto.plan is None:
        assert least == math.inf
        assert auto.conflict.activities
        return
    assert auto.downtime_hours == pytest.approx(milp.downtime_hours, abs=0.05)
    assert max(auto.bound_hours, milp.bound_hours) <= least + 1e-3
    if is_on_whole_hours(instance, auto.plan):
        assert auto.downtime_hours == pytest.approx(least, abs=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_search_and_milp_agree_on_longer_plans_with_a_pin(seed):
    instance = random_line(
        seed, random_rules(seed, 0.1), size=4, periods=(25, 50), horizon=80, slack=4
    )
    if (first := solve(instance, ANY)).plan:
        visit = first.score.visits[seed % len(first.score.visits)]
        pin = Pin(visit.activity.id, visit.number, round(visit.start, 1) + seed % 2)
        instance = instance.replace(pins=[pin])
    assert_engines_agree(instance)


@pytest.mark.parametrize("seed", range(24))
def test_search_and_milp_agree_where_work_is_due_at_time_0_or_before(seed):
    instance = random_line(seed, random_rules(seed, 0.15), periods=(30, 70), horizon=90, slack=6)
    first, *others = instance.activities
    first = dataclasses.replace(
        first, first_due_hours=(0, -2, -40)[seed % 3], duration_hours=2 + 1 / 3
    )
    assert_engines_agree(instance.replace(activities=[first, *others]))


def assert_engines_agree(instance):
    auto, milp = solve(instance, ANY), solve(instance, ANY, method="milp", time_limit=120)
    assert auto.status == milp.status in ("optimal", "infeasible")
    assert (auto.downtime_hours or 0) == pytest.approx(milp.downtime_hours or 0, abs=0.05)


@pytest.mark.parametrize("seed", range(30))
def test_every_bound_is_below_the_optimum(seed):
    rules = random_rules(seed, 0.2) if seed % 2 else ()
    instance = random_line(seed, rules, size=4, periods=(40, 120), horizon=240, slack=8, longest=9)
    line = encode(instance.replace(move_alone=True)).line
    bounds = [counting_bound(line)]
    if LevelBound.applies(line):
        levels = LevelBound(line, seed)
        for _ in range(25):
            levels.improve(Clock())
        bounds.append(levels.ticks)
    # The exact search runs without these bounds, so a wrong one cannot end it early.
    run = start_run(instance.replace(move_alone=True), Settings(), None)
    prove(run, run.clock, None)
    best = run.archive.least_downtime
    assert max(bounds) / TICKS_PER_HOUR <= (math.inf if best is None else best + 1e-6)
    assert max(bounds) > 0 or "shutdowns" in rules


@pytest.mark.parametrize("seed", range(40))
def test_annealing_keeps_every_rule_and_its_own_accounts(seed):
    rules = (*random_rules(seed), "move_alone") if seed % 4 else random_rules(seed, 0.15)
    size = 5 if "common_start" in rules else 14
    instance = random_line(
        seed, rules, size, periods=(150, 400), horizon=1200, slack=45, longest=8, least_slack=28
    )
    encoded = encode(instance)
    drafts = (built.draft for built in first_drafts(encoded.line, 0, Clock(), 256))
    draft = next(draft for draft in drafts if draft is not None)
    chain = Chain(encoded.line, Weights(1 / TICKS_PER_HOUR, 0.2), draft, dice(seed))
    first_value = chain.best_value
    for _ in range(8):
        chain.run(400, 0.1 * chain.typical_cost, np.zeros(1, dtype=np.int64))
        plan = to_plan(encoded, chain.best_draft, Clock())
        assert check(instance, plan) == []
    scored = score(instance, plan)
    stopped = zip(scored.visits, scored.visit_risks, strict=True)
    risk = sum(share.total for visit, share in stopped if visit.stop is not None)
    hours = scored.indicators.downtime_hours + encoded.shutdown_ticks / TICKS_PER_HOUR
    assert chain.best_value == pytest.approx(hours + 0.2 * risk, rel=1e-3)
    assert chain.best_value < first_value


@pytest.mark.parametrize("seed", [8, 19])
def test_the_front_is_close_to_brute_force(seed):
    """In these, low risk needs stops that are longer than their work."""
    instance = random_line(seed, ("move_alone",) * (seed % 2), horizon=24)
    rows = [(r.downtime_hours, r.risk.total) for r in tradeoff(instance, iterations=2000).results]
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in itertools.pairwise(rows))
    for plan in all_plans(instance):
        hours, risk = downtime_hours(instance, plan), score(instance, plan).risk.total
        assert any(ours <= hours * 1.01 and our_risk <= risk * 1.03 for ours, our_risk in rows)


@pytest.mark.parametrize("seed", range(20))
def test_the_least_value_on_a_zone_equals_linear_programming(seed):
    random, size = np.random.default_rng(seed), 6
    zone = floyd_warshall(random.integers(1, 50, (size, size))).astype(np.int64)
    rates = random.integers(-2, 3, size)
    rates[0] -= rates.sum()
    pairs = list(itertools.permutations(range(size), 2))
    rows = [np.eye(size)[i] - np.eye(size)[j] for i, j in pairs]
    expected = linprog(rates, rows, [zone[pair] for pair in pairs], bounds=(None, None)).fun
    assert _least_value(zone.ravel(), rates, np.zeros(PAIRING_SHAPE, dtype=np.int64)) == round(
        expected
    )


@kernel
def _least_value(bounds, rates, scratch):
    return least_value(bounds, rates, scratch)
