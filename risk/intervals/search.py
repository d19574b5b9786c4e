"""Finds the best interval: a wide grid, since a curve may have several dips, then closer looks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import optimize

from risk.component import Component
from risk.errors import ModelError, require_choice, require_positive, require_whole
from risk.intervals.best import BestInterval, Objective, Point, PolicyName
from risk.intervals.policy import Policy
from risk.intervals.quadrature import Rates, exact_rates
from risk.intervals.simulated import simulated_points
from risk.simulation.threads import Executor, Threads

MOST_INTERVALS = 1_000
_REFINED_DIPS = 3
_CURVE_SHARES = np.arange(4, 41) / 16
"""Where the curve is shown, as multiples of the best running time."""
_ZOOMS, _ZOOM_POINTS = 2, 8
_LEAST_SAVING = 1e-9


class _Grid(NamedTuple):
    size: int
    most_failures: float
    """In the longest interval."""
    most_lives: float
    """The longest interval, in mean lives."""


_EXACT_GRID = _Grid(size=120, most_failures=1e9, most_lives=math.inf)
_SIMULATED_GRID = _Grid(size=24, most_failures=1e3, most_lives=100)


def best_interval(
    component: Component,
    policy: PolicyName = "age",
    *,
    objective: Objective | None = None,
    downtime_cost: float = 0.0,
    intervals: Sequence[float] | None = None,
    simulate: bool = False,
    runs: int = 40,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> BestInterval:
    """The interval with the least long-run cost rate, or the least share of downtime.

    Quadrature is used where it exists. A simulation keeps the best so far on Ctrl-C.

    Args:
        component: Its unit of time is that of all other times and rates.
        policy: With "age" a job comes after an interval in service, and with "block" once every
            interval. "minimal-repair" is "block" with repairs as bad as old.
        objective: By default the cost, where anything has one.
        downtime_cost: Per unit of time.
        intervals: The only candidates, beside running to failure. By default they are searched for.
        simulate: Simulate even where there is a quadrature.
        runs: For each simulated candidate; each run has many cycles.
        seed: Of the random numbers.
        executor: Where the runs go; by default to one thread for each core.
        progress: Called with the simulated candidates that are done, and the number expected.

    Raises:
        ModelError: There is no failure law, nothing is at stake, or a value is out of range.
    """
    rule = Policy(policy, component, downtime_cost)
    search = _Search(rule, objective)
    candidates = None if intervals is None else _checked(rule, intervals)
    rates = None if simulate else exact_rates(rule)
    ended_by: Literal["search", "interrupt"] = "search"
    if rates:
        search.by_quadrature(rates, candidates)
    else:

        def evaluate(batch: Sequence[float], expected: int) -> None:
            for point in simulated_points(rule, batch, runs, seed, executor or Threads()):
                search.points[point.interval] = point
                if progress:
                    progress(len(search.points), max(expected, len(search.points)))

        try:
            search.by_simulation(evaluate, candidates)
        except KeyboardInterrupt:
            if math.inf not in search.points or len(search.points) < 2:
                raise
            ended_by = "interrupt"
    best = search.winner()
    interval = best.interval if best.interval < math.inf else None
    return BestInterval(
        policy=policy,
        objective=search.objective,
        method="quadrature" if rates else "simulation",
        ended_by=ended_by,
        interval=interval,
        period=None if interval is None else interval - rule.dead_time,
        best=best,
        run_to_failure=search.points[math.inf],
        points=tuple(search.curve),
    )


class _Search:
    def __init__(self, policy: Policy, objective: Objective | None) -> None:
        self.policy = policy
        self.points: dict[float, Point] = {}
        is_priced = any(self._losses("cost"))
        self.objective: Objective = objective or ("cost" if is_priced else "downtime")
        require_choice("objective", self.objective, ("cost", "downtime"))
        if not any(self._losses(self.objective)):
            lacking = "repair_duration and duration" if is_priced else "costs"
            raise ModelError(f"every interval is as good as any other: give the {lacking}")

    @property
    def curve(self) -> list[Point]:
        return [self.points[interval] for interval in sorted(self.points) if interval < math.inf]

    def loss(self, point: Point) -> float:
        return point.cost_rate if self.objective == "cost" else 1 - point.availability

    def stderr(self, point: Point) -> float:
        return point.cost_rate_stderr if self.objective == "cost" else point.availability_stderr

    def winner(self) -> Point:
        """Running to failure wins unless some interval is clearly better."""
        best, never = min(self.curve, key=self.loss), self.points[math.inf]
        noise = 2 * math.hypot(self.stderr(best), self.stderr(never))
        return best if self.loss(best) + noise < self.loss(never) * (1 - _LEAST_SAVING) else never

    def by_quadrature(self, rates: Rates, candidates: Sequence[float] | None) -> None:
        def loss_at(interval: float) -> float:
            return self.loss(self.points.setdefault(float(interval), rates(float(interval))))

        for interval in (math.inf, *(candidates or self._grid(_EXACT_GRID))):
            loss_at(interval)
        if candidates:
            return
        for low, high in self._dips(_REFINED_DIPS):
            # Searching in multiples of `low` makes the tolerance relative.
            optimize.minimize_scalar(
                lambda factor, low=low: min(loss_at(low * factor), 1e300),
                bounds=(1.0, high / low),
                method="bounded",
                options={"xatol": 1e-9},
            )
        best = self.winner()
        dead_time = self.policy.dead_time
        if best.interval == math.inf:
            shown = _CURVE_SHARES * self.policy.mean_life
        else:
            shown = _CURVE_SHARES[_CURVE_SHARES != 1] * (best.interval - dead_time)
        self.points = {math.inf: self.points[math.inf], best.interval: best}
        for interval in dead_time + shown:
            loss_at(interval)

    def by_simulation(
        self, evaluate: Callable[[Sequence[float], int], None], candidates: Sequence[float] | None
    ) -> None:
        grid = candidates or self._grid(_SIMULATED_GRID)
        zooms = 0 if candidates else _ZOOMS
        expected = 1 + len(grid) + zooms * _ZOOM_POINTS
        evaluate([math.inf, *grid], expected)
        for _ in range(zooms):
            ((low, high),) = self._dips(1)
            evaluate(np.linspace(low, high, _ZOOM_POINTS + 2)[1:-1].tolist(), expected)

    def _dips(self, count: int) -> list[tuple[float, float]]:
        """The neighbours on either side of the deepest local minima."""
        curve = self.curve
        dips = []
        for index, point in enumerate(curve):
            left, right = curve[max(0, index - 1)], curve[min(index + 1, len(curve) - 1)]
            if self.loss(point) <= min(self.loss(left), self.loss(right)):
                dips.append((self.loss(point), left.interval, right.interval))
        return [(low, high) for _, low, high in sorted(dips)[:count]]

    def _losses(self, objective: Objective) -> tuple[float, float]:
        """What one preventive task and the worst failure lose."""
        part = self.policy.component
        work = [(part.preventive_cost, part.maintenance.mean)]
        work += [(part.corrective_cost_of(mode), part.repair_of(mode).mean) for mode in part.modes]
        if objective == "cost":
            task, *failures = (cost + self.policy.downtime_cost * time for cost, time in work)
        else:
            task, *failures = (time for _, time in work)
        return task, max(failures)

    def _grid(self, limits: _Grid) -> list[float]:
        """Intervals from well below any optimum to where preventive work no longer matters."""
        policy, part = self.policy, self.policy.component
        task, failure = self._losses(self.objective)
        steepest = max(law.shape for law in policy.law.laws)
        if task == 0 and (steepest > 1 or any(law.location for law in policy.law.laws)):
            lacking = "preventive_cost" if self.objective == "cost" else "duration"
            raise ModelError(
                f"preventive work loses nothing, so a shorter interval is always better: "
                f"give a {lacking} above 0"
            )
        # Under minimal repair the best interval consumes odds / (shape - 1) of life.
        odds = task / failure if task and failure else 1.0
        shortest = min(
            policy.age_at(min(odds, 1.0) / (20 * max(steepest, 1))), policy.mean_life / 4
        )
        if part.preventive_recovery < 1 or not all(mode.is_steady for mode in part.modes):
            shortest /= 2
        longest = policy.age_at(30.0)
        if policy.name != "age" or not part.repair_renews:
            longest = 4 * policy.mean_life
        if part.recovery < 1:
            enough = 20 * max(1.0, odds / (steepest - 1) if steepest > 1 else 1.0)
            longest = max(
                policy.age_at(min(enough, limits.most_failures)), longest * min(part.recovery, 0.5)
            )
        longest = min(longest, limits.most_lives * policy.mean_life)
        grid = np.geomspace(shortest, max(longest, 2 * shortest), limits.size).tolist()
        marks = [mark for mark in self._landmarks() if grid[0] < mark < grid[-1]]
        return sorted({policy.dead_time + running for running in grid + marks})

    def _landmarks(self) -> Iterable[float]:
        """Where a dip can be too narrow for the grid: at a kink, or in step with the stress."""
        for mode in self.policy.component.modes:
            yield mode.mean_law.location
            if period := getattr(mode.stress, "period", None):
                for multiple in (0.5, 1, 2, 3):
                    yield multiple * period - self.policy.component.maintenance.mean


def _checked(policy: Policy, intervals: Sequence[float]) -> list[float]:
    require_whole("the number of intervals", len(intervals), 1, MOST_INTERVALS)
    for interval in intervals:
        require_positive("an interval", interval)
        if interval <= policy.dead_time:
            raise ModelError(
                f"an interval of {interval:g} leaves no time to run, "
                f"as the work takes {policy.dead_time:g}"
            )
    return sorted(set(map(float, intervals)))
