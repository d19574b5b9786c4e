"""Each move of the annealing by itself, and the expressions that go straight to HiGHS."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.generate import plant
from grouping import Goal, check, score, solve
from grouping.clock import Clock
from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.model import build, read_plan
from grouping.continuous.milp.objective import Aim
from grouping.continuous.search.draft import to_draft, to_plan
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode
from grouping.continuous.search.local.annealing import Chain
from grouping.continuous.search.local.improve import first_drafts
from grouping.continuous.search.local.moves import MOVES
from grouping.engine.kernel_tools import Weights, cumulative_odds, dice
from grouping.engine.milp.highs_backend import HighsBackend
from grouping.engine.milp.pyomo_solver import PyomoSolver
from tests.continuous.random_lines import random_line, random_rules


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize("rules", [{}, {"overhead_before_hours": 0.5, "move_alone": True}])
def test_each_move_alone_lowers_the_risk_and_keeps_the_rules_and_the_totals(move, rules):
    encoded = encode(plant(12, 3).replace(**rules))
    drafts = (built.draft for built in first_drafts(encoded.line, 0, Clock(), 64))
    start = to_plan(encoded, next(draft for draft in drafts if draft is not None), Clock())
    chain = Chain(
        encoded.line, Weights(0.1 / TICKS_PER_HOUR, 1.0), to_draft(encoded, start), dice(2)
    )
    before, chain.odds = chain.best_value, cumulative_odds(MOVES, {move: 1})
    chain.run(3000, 0.01, np.zeros(1, dtype=np.int64))
    plan = to_plan(encoded, chain.best_draft, Clock())
    scored = score(encoded.instance, plan)
    assert check(encoded.instance, plan) == [] and chain.best_value < before - 0.1
    assert chain.best_value == approx(
        scored.risk.total + 0.1 * scored.indicators.downtime_hours, rel=2e-3
    )
    if move == "shift_stop":
        assert len(plan.stops) == len(start.stops)


@pytest.mark.parametrize("seed", range(12))
def test_highs_reaches_the_same_optimum_with_and_without_pyomo(seed):
    instance = random_line(seed, random_rules(seed))
    plan = solve(instance, Goal(ties="any"), iterations=200).plan
    for aim in (Aim(), Aim(risk_weight=1.0, near=plan)) if plan else ():
        decisions, direct, general = (
            Decisions.of_plan(instance, plan),
            HighsBackend(),
            PyomoSolver(),
        )
        variables = build(direct, instance, decisions, aim, Clock())
        build(general, instance, decisions, aim, Clock())
        ours, theirs = direct.solve(Clock(), 0, None), general.solve(Clock())
        assert ours.has_solution == theirs.has_solution
        assert ours.bound == approx(theirs.bound, abs=1e-4)
        if ours.has_solution and not plan.running:
            assert check(instance, read_plan(variables)) == []
