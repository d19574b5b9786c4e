"""The front of downtime against total risk, expected cost or expected failures."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace

from grouping.clock import Cancel
from grouping.engine.archive import Entry
from grouping.engine.faults import FaultNote
from grouping.engine.goal import Goal, require_data_for
from grouping.engine.progress import ProgressListener
from grouping.engine.run import Method, Run, Settings
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.results.front import Front
from grouping.results.measures import MEASURES, Measure, require_choice
from grouping.results.result import Result
from grouping.solving.engines import engines_for, start_run
from grouping.solving.solve import solve, to_result
from risk.simulation.threads import Executor

_ROUNDS = 6
_POINTS_PER_ROUND = 6
_OPENING_SHARE = 0.4
"""Of the time limit, for the plan of least downtime."""
_LONGEST_POINT_SHARE = 0.1
_LEAST_POINT_SECONDS, _POINT_SECONDS_PER_JOB = 0.2, 1e-3
_PLACES_IN_A_GAP = (0.5, 1.0, 0.25, 0.75)
"""Where successive probes lie between two neighbours of the front."""
_FADING = 3
"""Each probe that found nothing makes its gap so many times less promising."""
_RESOLUTION = 0.002
"""Plans whose downtime differs by less than this share count as one point."""


@dataclass(frozen=True)
class Point:
    """One search for the lowest risk within a downtime, which can run anywhere."""

    instance: Instance
    settings: Settings = field(compare=False)
    seed: int
    most_downtime: float | None
    start: Plan | None = field(compare=False)
    """None asks for the plan of least downtime."""
    against: Measure = "risk"


def tradeoff(
    instance: Instance,
    *,
    against: Measure = "risk",
    method: Method = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    solver: str = "highs",
    workers: int | None = None,
    progress: ProgressListener | None = None,
    executor: Executor | None = None,
    cancel: Cancel | None = None,
) -> Front:
    """Plans that give up some uptime for less risk, from the least downtime to the lowest risk.

    No plan of the front dominates another, but only the first one's downtime can be proved.

    Args:
        instance: The tasks and rules.
        against: The figure to set against downtime.
        time_limit: Seconds for the whole front; by default 30.
        method, iterations, seed, solver, workers, progress: As for `solve`.
        executor: Where the searches run; by default here.
        cancel: As for `solve`. On an `executor`, the searches that are under way finish.

    Raises:
        InputError: An argument is out of range, or the instance has no data for `against`.
    """
    require_choice("against", against, MEASURES)
    require_data_for(Goal(ties=against, risk_budget=0.0), instance)
    settings = Settings(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        solver=solver,
        workers=workers,
    )
    run = start_run(instance, settings, progress, cancel)
    first: list[Result] = []
    try:
        opening = replace(settings, time_limit=_OPENING_SHARE * settings.seconds)
        first += _search(run, [Point(instance, opening, seed, None, None, against)], executor)
        if first and first[0].plan is None:
            return Front(instance, tuple(first), run.seconds, first[0].ended_by, against)
        _explore(run, executor, against)
    except KeyboardInterrupt:
        if not run.archive.entries:
            raise
        run.clock.interrupted.set()
    results = tuple(to_result(run, entry, Goal()) for entry in _front(run, against))
    return Front(instance, results, run.seconds, results[0].ended_by, against)


def search_point(
    point: Point, progress: ProgressListener | None = None, cancel: Cancel | None = None
) -> list[Result]:
    """The undominated plans met on the way."""
    if point.start is None:
        goal = Goal(ties=point.against)
        return [
            solve(point.instance, goal, progress=progress, cancel=cancel, **asdict(point.settings))
        ]
    run = start_run(point.instance, replace(point.settings, seed=point.seed), None, cancel)
    with run.interruptible():
        run.archive.offer(point.start)
        engines_for(run.instance).minimise_measure(
            run, point.most_downtime, run.clock, point.against
        )
    return [to_result(run, entry, Goal()) for entry in run.archive.front(point.against)]


def _explore(run: Run, executor: Executor | None, against: Measure) -> None:
    """Find the lowest risk at any downtime, then probe the widest gaps of the front."""
    tried: list[float] = []
    seeds = itertools.count(run.settings.seed + 1)
    caps: list[float | None] = [None, None]
    fingerprints: list[float] = []
    for _ in range(_ROUNDS + 1):
        seconds = _seconds_per_point(run)
        if run.clock.expired or not caps:
            return
        if seconds < math.inf:
            caps = caps[: int(run.clock.remaining / seconds)]
        settings = replace(run.settings, time_limit=seconds)
        starts = [(cap, run.archive.within(cap, against)[0].plan) for cap in caps]
        points = [Point(run.instance, settings, next(seeds), *start, against) for start in starts]
        with run.phase("risk"):
            _search(run, points, executor)
        front = [(e.downtime, run.archive.value(e, against)) for e in _front(run, against)]
        fingerprints.append(sum(hours * value for hours, value in front))
        if len(fingerprints) > 2 and math.isclose(fingerprints[-1], fingerprints[-3], rel_tol=1e-4):
            return  # Two rounds have changed nothing.
        caps = list(itertools.islice(_open_gaps(front, tried), _POINTS_PER_ROUND))


def _seconds_per_point(run: Run) -> float:
    limit = run.settings.seconds
    even_share = (1 - _OPENING_SHARE) * limit / (_ROUNDS * _POINTS_PER_ROUND + 2)
    # A large plan takes long just to check, so there a few longer searches do better.
    needed = _LEAST_POINT_SECONDS + _POINT_SECONDS_PER_JOB * run.executions
    seconds = max(even_share, min(_LONGEST_POINT_SHARE * limit, needed))
    if run.settings.iterations:  # These, not the clock, should end each search.
        return max(seconds, run.clock.remaining / (_POINTS_PER_ROUND + 1))
    return seconds


def _open_gaps(front: list[tuple[float, float]], tried: list[float]) -> Iterator[float]:
    """Caps on downtime, first where the most could be hidden between two neighbours."""
    while len(front) > 1:
        gaps = []
        for (low, worse), (high, better) in itertools.pairwise(front):
            top = high * (1 - _RESOLUTION)
            probes = sum(low <= cap < high for cap in tried)
            share = _PLACES_IN_A_GAP[probes % len(_PLACES_IN_A_GAP)]
            area = (high - low) ** 0.5 * (worse - better) / _FADING**probes
            gaps.append((area, low + share * max(0.0, top - low)))
        tried.append(max(gaps)[1])
        yield tried[-1]


def _search(run: Run, points: list[Point], executor: Executor | None) -> list[Result]:
    """Run the points and file their plans in a fixed order, so that a seed repeats the front."""
    answers: dict[int, list[Result]] = {}
    arrivals = (
        executor.map_unordered(search_point, points)
        if executor
        else enumerate(search_point(point, run.progress, run.clock.interrupted) for point in points)
    )
    try:
        for index, results in arrivals:
            answers[index] = results
            if run.clock.interrupted.is_set():
                break
            if any(result.ended_by == "interrupt" for result in results):
                raise KeyboardInterrupt
    finally:
        for _, results in sorted(answers.items()):
            for result in results:
                run.archive.offer(result.plan)
                run.raise_bound(result.bound_hours or 0.0)
                run.end(result.ended_by)
                for note in result.notes:
                    if isinstance(note, FaultNote):
                        run.note(note)
    return [result for results in answers.values() for result in results]


def _front(run: Run, against: Measure) -> list[Entry]:
    return run.archive.front(against, _RESOLUTION * (run.archive.least_downtime or 0.0))
