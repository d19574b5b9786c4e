"""The first half of every solve: the least downtime, and a bound on it."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

from grouping.clock import Clock
from grouping.continuous.milp.objective import Aim
from grouping.continuous.search.bounds import counting_bound
from grouping.continuous.search.line import TICKS_PER_HOUR, to_ticks
from grouping.continuous.search.rising import rising_bounds
from grouping.continuous.stages.modelling import retime, retiming_seconds, solve_whole
from grouping.continuous.stages.proof import can_prove, prove
from grouping.continuous.stages.punctual import offer_punctual_plan
from grouping.continuous.stages.searching import (
    FOR_DOWNTIME,
    anneal,
    find_first_plan,
    mend_from_nothing,
)
from grouping.engine.kernel_tools import Weights
from grouping.engine.run import Run

_MOST_TASKS_PROVED_AT_ONCE = 5
_MOST_TASKS_LIKELY_PROVED = 10
_MOST_EXECUTIONS_FOR_WHOLE_MILP = 80
_OPENING_MOVES_PER_EXECUTION = 3000
_STATES_PER_ITERATION = 2
_ITERATIONS_PER_BOUND_ROUND = 2000
_MOST_BOUND_ROUNDS = 5000


def find_any_plan(run: Run) -> None:
    """One quick pass, which matters more than the limit: it has all of that to itself."""
    if run.settings.method == "auto":
        run.raise_bound(counting_bound(run.encoded.line) / TICKS_PER_HOUR)
        is_spent = run.archive.entries and run.clock.lacks(run.archive.check_seconds)
        if not is_spent and not offer_punctual_plan(run):
            find_first_plan(run, run.clock.renewed(run.settings.time_limit), widest=1)
    run.keep_back_closing()


def minimise_downtime(run: Run, clock: Clock) -> None:
    if run.settings.method == "milp":
        solve_whole(run, Aim(), clock)
        return
    if not run.archive.entries:
        find_first_plan(run, clock.share(0.5), widest=8 if can_prove(run) else 256)
    is_exhausted = run.is_settled or (can_prove(run) and _try_to_prove(run, clock))
    if not run.archive.entries and not run.is_settled and not clock.expired:
        mend_from_nothing(run, clock.share(0.3))
    if not run.archive.entries and not run.is_settled:
        find_first_plan(run, clock.share(0.3), widest=2048)
    run.keep_back_closing()
    clock = clock.within(run.clock.remaining)
    # Zones know crews and running work only roughly, so the model may have to finish the proof.
    is_small = is_exhausted and run.executions <= _MOST_EXECUTIONS_FOR_WHOLE_MILP
    if is_small:
        _search(run, clock.share(0.3), _opening_moves(run))
    if not run.is_settled and (is_small or not run.archive.entries) and not clock.expired:
        solve_whole(run, Aim(), clock.share(0.7 if is_small else 0.3))
    if run.archive.entries and not run.is_settled:
        with nullcontext() if is_exhausted else _rising_bound(run, clock.share(0.85)):
            _search(run, clock, run.settings.iterations)
        run.end("iteration limit" if run.settings.iterations else "time limit")


def _try_to_prove(run: Run, clock: Clock) -> bool:
    tasks = len(run.encoded.line.tasks)
    if tasks > _MOST_TASKS_PROVED_AT_ONCE:
        _search(run, clock.share(0.2), _opening_moves(run))
    iterations = run.settings.iterations
    return run.is_settled or prove(
        run,
        clock.share(0.8 if tasks <= _MOST_TASKS_LIKELY_PROVED else 0.3),
        iterations and iterations * _STATES_PER_ITERATION,
    )


def _opening_moves(run: Run) -> int:
    moves = _OPENING_MOVES_PER_EXECUTION * run.executions
    return min(moves, run.settings.iterations or moves)


@contextmanager
def _rising_bound(run: Run, clock: Clock) -> Iterator[None]:
    """Raise the bound on a thread of its own meanwhile; under an iteration limit, beforehand."""
    ceiling = to_ticks(run.archive.leanest().downtime)
    bounds = rising_bounds(run.encoded.line, ceiling, run.settings.seed, clock)

    def work(rounds: int) -> None:
        for _ in range(rounds):
            if run.is_settled or clock.expired or (ticks := next(bounds, None)) is None:
                return
            run.raise_bound(ticks / TICKS_PER_HOUR)

    if iterations := run.settings.iterations:
        work(min(_MOST_BOUND_ROUNDS, iterations // _ITERATIONS_PER_BOUND_ROUND))
        yield
        return
    with ThreadPoolExecutor(1) as pool:
        background = pool.submit(work, _MOST_BOUND_ROUNDS)
        yield
    background.result()


def _search(run: Run, clock: Clock, moves: int | None) -> None:
    if run.is_settled or not run.archive.entries:
        return
    reserve = retiming_seconds(run)
    with run.phase("search"):
        inner = clock.leaving(reserve if reserve < 0.1 * clock.remaining else 0.0)
        anneal(
            run,
            Weights(),
            FOR_DOWNTIME,
            [run.archive.leanest()],
            inner,
            moves,
            lambda: run.is_settled,
        )
    retime(run, run.archive.leanest(), Aim(), clock)
