"""The first half of every solve: the least downtime, and a bound on it."""

from __future__ import annotations

import numpy as np

from grouping.clock import Clock
from grouping.milp.objective import Aim
from grouping.search.bounds import counting_bound
from grouping.search.draft import to_plan
from grouping.search.line import TICKS_PER_HOUR
from grouping.search.local.tools import Weights
from grouping.solving.goal import Goal
from grouping.solving.modelling import retime, retiming_seconds, solve_whole
from grouping.solving.proof import can_prove, prove
from grouping.solving.run import Run
from grouping.solving.searching import FOR_DOWNTIME, anneal, find_first_plan

_MOST_TASKS_PROVED_AT_ONCE = 5
_MOST_EXECUTIONS_FOR_WHOLE_MILP = 80
_STATES_PER_ITERATION = 2


def minimise_downtime(run: Run, clock: Clock) -> None:
    if run.settings.method == "milp":
        solve_whole(run, Aim(), clock)
        return
    run.raise_bound(counting_bound(run.encoded.line) / TICKS_PER_HOUR)
    iterations = run.settings.iterations
    is_small = run.executions <= _MOST_EXECUTIONS_FOR_WHOLE_MILP
    is_exact = True
    if len(run.encoded.line.tasks) == 0:
        run.archive.offer(to_plan(run.encoded, np.empty((0, 3), dtype=np.int64)))
    else:
        find_first_plan(run, clock.share(0.5), widest=8 if can_prove(run) else 256)

        is_exact = False
        if can_prove(run) and not run.is_settled:
            if len(run.encoded.line.tasks) > _MOST_TASKS_PROVED_AT_ONCE:
                _search(run, clock.share(0.2), min(iterations or 10**9, 2000 * run.executions))
            states = iterations and iterations * _STATES_PER_ITERATION
            is_exact = run.is_settled or prove(run, clock.share(0.8), states)
        if not run.archive.entries and not run.is_settled:
            find_first_plan(run, clock.share(0.3), widest=4096)
        if is_small and is_exact:
            _search(run, clock.share(0.3), min(iterations or 10**9, 2000 * run.executions))
    if not run.is_settled and (not run.archive.entries or (is_small and is_exact)):
        solve_whole(run, Aim(), clock.share(0.7 if is_small else 0.3))
    _search(run, clock, iterations)


def _search(run: Run, clock: Clock, moves: int | None) -> None:
    if run.is_settled or (best := run.archive.best(Goal())) is None:
        return
    reserve = retiming_seconds(run)
    with run.phase("search"):
        inner = clock.leaving(reserve if reserve < 0.15 * clock.remaining else 0.0)
        anneal(run, Weights(), FOR_DOWNTIME, [best], inner, moves, lambda: run.is_settled)
    retime(run, run.archive.best(Goal()) or best, Aim(), clock)
