"""The first half of every solve: the least downtime, and a bound on it."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

from grouping.clock import Clock
from grouping.continuous.milp.objective import Aim
from grouping.continuous.search.bounds import counting_bound
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, to_ticks
from grouping.continuous.search.rising import rising_bounds
from grouping.continuous.stages.matheuristic import plan_by_spans
from grouping.continuous.stages.modelling import (
    before_retiming,
    retime,
    solve_by_sequences,
    solve_whole,
)
from grouping.continuous.stages.proof import can_prove, prove
from grouping.continuous.stages.punctual import offer_punctual_plan
from grouping.continuous.stages.run import LineRun
from grouping.continuous.stages.searching import (
    FOR_DOWNTIME,
    anneal,
    find_first_plan,
    mend_from_nothing,
)
from grouping.engine.kernel_tools import Weights
from grouping.engine.matheuristic import SPANS_BEFORE_A_PROOF, is_spent, step_clock

_MOST_TASKS_PROVED_AT_ONCE = 5
_MOST_TASKS_LIKELY_PROVED = 10
_MOST_EXECUTIONS_FOR_WHOLE_MILP = 80
_OPENING_MOVES_PER_EXECUTION = 3000
_STATES_PER_ITERATION = 2
_ITERATIONS_PER_BOUND_ROUND = 2000
_MOST_BOUND_ROUNDS = 5000
_BEAM_BEFORE_A_PROOF, _BEAM, _LAST_BEAM = 8, 256, 2048
"""The widest in which a first plan is looked for."""

# Each share is of the time that is left when its step begins.
_FIRST_PLAN, _SECOND_TRY = 0.5, 0.3
_SEARCH_BEFORE_A_PROOF, _LIKELY_PROOF, _UNLIKELY_PROOF = 0.2, 0.9, 0.3
_SEARCH_BEFORE_THE_MODEL, _SMALL_MODEL = 0.3, 0.7
_RISING_BOUND = 0.85
_SEQUENCES, _FIRST_WHOLE = 0.6, 0.2
_MOST_KEPT_FOR_RETIMING = 0.1
_FIRST_SEQUENCES_SECONDS, _FIRST_WHOLE_SECONDS = 6.0, 2.0


def find_any_plan(run: LineRun) -> None:
    """One quick pass, which matters more than the limit: it has all of that to itself."""
    if run.settings.method == "auto":
        run.raise_bound(counting_bound(run.encoded.line) / TICKS_PER_HOUR)
        is_spent = run.archive.entries and run.clock.lacks(run.archive.check_seconds)
        if not is_spent and not offer_punctual_plan(run):
            find_first_plan(run, run.clock.renewed(run.settings.seconds), widest=1)
    run.keep_back_closing()


def minimise_downtime(run: LineRun, clock: Clock) -> None:
    if run.settings.method == "milp":
        minimise_by_model(run, clock)
        return
    if not run.archive.entries:
        widest = _BEAM_BEFORE_A_PROOF if can_prove(run) else _BEAM
        find_first_plan(run, clock.share(_FIRST_PLAN), widest)
    is_exhausted = run.is_settled or (can_prove(run) and _try_to_prove(run, clock))
    if not run.archive.entries and not run.is_settled and not clock.expired:
        mend_from_nothing(run, clock.share(_SECOND_TRY))
    if not run.archive.entries and not run.is_settled:
        find_first_plan(run, clock.share(_SECOND_TRY), _LAST_BEAM)
    run.keep_back_closing()
    clock = clock.within(run.clock.remaining)
    # Zones know crews and running work only roughly, so the model may have to finish the proof.
    is_small = is_exhausted and run.executions <= _MOST_EXECUTIONS_FOR_WHOLE_MILP
    if is_small:
        _search(run, clock.share(_SEARCH_BEFORE_THE_MODEL), _opening_moves(run))
    if not run.is_settled and (is_small or not run.archive.entries) and not clock.expired:
        solve_whole(run, Aim(), clock.share(_SMALL_MODEL if is_small else _SECOND_TRY))
    if run.archive.entries and not run.is_settled:
        with nullcontext() if is_exhausted else _rising_bound(run, clock.share(_RISING_BOUND)):
            _search(run, clock, run.settings.iterations)
        run.end_at_limit()


def minimise_by_model(run: LineRun, clock: Clock) -> None:
    """A small line is mostly proved at a glance. Else spans give a plan before proofs go on."""

    def glance(share: float, most_seconds: float) -> Clock:
        return step_clock(run, clock, min(most_seconds, share * clock.remaining))

    solve_by_sequences(run, glance(_SEQUENCES, _FIRST_SEQUENCES_SECONDS))
    is_small = run.executions <= _MOST_EXECUTIONS_FOR_WHOLE_MILP
    if is_small and not run.is_settled:
        solve_whole(run, Aim(), glance(_FIRST_WHOLE, _FIRST_WHOLE_SECONDS))
    if not run.is_settled:
        plan_by_spans(run, clock.share(SPANS_BEFORE_A_PROOF if is_small else 1.0))
    solve_by_sequences(run, clock.share(_SEQUENCES))
    if not (run.is_settled or clock.expired or is_spent(run)):
        solve_whole(run, Aim(), clock)


def _try_to_prove(run: LineRun, clock: Clock) -> bool:
    tasks = len(run.encoded.line.tasks)
    if tasks > _MOST_TASKS_PROVED_AT_ONCE:
        _search(run, clock.share(_SEARCH_BEFORE_A_PROOF), _opening_moves(run))
    iterations = run.settings.iterations
    most_states = iterations and iterations * _STATES_PER_ITERATION
    share = _LIKELY_PROOF if tasks <= _MOST_TASKS_LIKELY_PROVED else _UNLIKELY_PROOF
    return run.is_settled or prove(run, clock.share(share), most_states)


def _opening_moves(run: LineRun) -> int:
    moves = _OPENING_MOVES_PER_EXECUTION * run.executions
    return min(moves, run.settings.iterations or moves)


@contextmanager
def _rising_bound(run: LineRun, clock: Clock) -> Iterator[None]:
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


def _search(run: LineRun, clock: Clock, moves: int | None) -> None:
    if run.is_settled or not run.archive.entries:
        return
    inner = before_retiming(run, clock, _MOST_KEPT_FOR_RETIMING)
    starts = [run.archive.leanest()]
    with run.phase("search"):
        anneal(run, Weights(), FOR_DOWNTIME, starts, inner, moves, lambda: run.is_settled)
    retime(run, run.archive.leanest(), Aim(), clock)
