"""Long-run rates from the engine, with the same random numbers at every interval."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from risk import simulation
from risk.drivers import change_rate
from risk.intervals.best import Point
from risk.intervals.policy import Policy
from risk.simulation import records
from risk.simulation.estimates import Array
from risk.simulation.line import Line, Outage, Task
from risk.simulation.threads import Executor

_MOST_RUNS = 100_000
_RUNS_PER_CONTROL = 5
_LEAST_FAILURES = 5
_EVENTS_PER_RUN = 100_000
_CYCLES_PER_RUN = (50, 2_000)
_CYCLES_TO_SETTLE = 500
"""Imperfect work takes many cycles to reach its steady state."""


@dataclass(frozen=True)
class _Trial:
    policy: Policy
    interval: float
    cycles: int
    runs: int
    seed: int


def simulated_points(
    policy: Policy, intervals: Sequence[float], runs: int, seed: int, executor: Executor
) -> Iterator[Point]:
    """The rates at each interval, as they come in. Each run is a string of whole cycles."""
    simulation.runs.require_runs(runs, seed, _MOST_RUNS)
    part = policy.component
    changes = change_rate([part]) * policy.mean_life
    cycles = int(np.clip(_EVENTS_PER_RUN / (1 + changes), *_CYCLES_PER_RUN))
    if part.preventive_recovery < 1:
        cycles = max(cycles, _CYCLES_TO_SETTLE)
    simulation.chunks.require_few_events(changes * cycles)
    # One short run compiles the engine here, once, rather than in every worker.
    simulation.chunks.run_rows(_line(policy, math.inf, 1), seed, 0, 1)
    trials = [_Trial(policy, interval, cycles, runs, seed) for interval in intervals]
    for _, point in executor.map_unordered(_run_trial, trials):
        yield point


def _run_trial(trial: _Trial) -> Point:
    part = trial.policy.component
    wears_out = part.recovery == 0 or (part.recovery < 1 and part.recovery_scope == "last-run")
    if trial.interval == math.inf and wears_out:
        return trial.policy.worn_out()
    line = _line(trial.policy, trial.interval, trial.cycles)
    rows = simulation.chunks.rows_with_hazard(line, trial.seed, trial.runs)
    # A mode fails on average once for each unit of life that it consumes.
    failures, consumed = np.hsplit(rows[:, records.component_column(1) :], 2)
    controls = (failures - consumed)[:, failures.sum(axis=0) >= _LEAST_FAILURES]
    cost_rate, cost_stderr = _ratio(rows[:, records.COST], rows[:, records.LENGTH], controls)
    availability, stderr = _ratio(rows[:, records.UPTIME], rows[:, records.LENGTH], controls)
    return Point(trial.interval, cost_rate, availability, cost_stderr, stderr)


def _line(policy: Policy, interval: float, cycles: int) -> Line:
    components, downtime_cost = (policy.component,), policy.downtime_cost
    if policy.name == "age" or interval == math.inf:
        return Line(
            components=components,
            downtime_cost=downtime_cost,
            length=math.inf,
            age_limit=interval,
            cycles=cycles,
        )
    starts = [cycle * interval for cycle in range(cycles)]
    return Line(
        components=components,
        downtime_cost=downtime_cost,
        length=cycles * interval,
        outages=tuple(Outage(start, start, (Task(0, start),)) for start in starts),
    )


def _ratio(amounts: Array, lengths: Array, controls: Array) -> tuple[float, float]:
    """Total over total, which runs of unequal length do not bias, and its standard error.

    The columns of `controls` have mean 0, so the part of the noise that they explain is taken out.
    """
    rate = amounts.sum() / lengths.sum()
    errors = (amounts - rate * lengths) / lengths.mean()
    # Too few runs would fit the noise itself.
    if len(errors) < _RUNS_PER_CONTROL * (1 + controls.shape[1]):
        controls = controls[:, :0]
    centred = controls - controls.mean(axis=0)
    slopes = np.linalg.lstsq(centred, errors)[0]
    variance = np.var(errors - centred @ slopes, ddof=1 + controls.shape[1])
    return float(rate - controls.mean(axis=0) @ slopes), math.sqrt(variance / len(errors))
