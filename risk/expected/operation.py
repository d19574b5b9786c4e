"""The expected figures of a line or a site: by formula, or by simulation where that is closer."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass

import numpy as np

from risk import simulation
from risk.drivers import change_rate
from risk.errors import ModelError
from risk.expected.formula import expect, rough_error
from risk.expected.wearers import Array
from risk.simulation.estimates import Estimate
from risk.simulation.line import Line, planned_events
from risk.simulation.site import Site, SiteLine, lines_in

MOST_ERROR = 0.015
_SLICES = 40_000
_COST_STDERR, _FAILURES_STDERR = 0.002, 0.004
_LEAST_RUNS, _FIRST_RUNS, _MOST_RUNS = 4, 200, 400_000
_MOST_EVENTS = 5_000_000
_FIRST_EVENTS = 500_000
"""A run of a large plan averages over many jobs itself, so a few runs may be enough."""
_QUICK_COMPONENTS = 2000
"""On a line of more, each event takes longer."""


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What operating under a plan comes to on average, from time 0 to `length_hours`."""

    cost: float
    """Preventive work, planned stops at the downtime rate, and failures with their repair time."""
    failures: float
    """The number of failures."""
    availability: float
    """Uptime as a fraction of the time outside planned shutdowns."""
    length_hours: float
    """The horizon, or up to the end of a later stop."""
    simulated_runs: int = 0
    """0 where the figures come from the formula."""

    def to_dict(self) -> dict[str, float]:
        """Its fields by name."""
        return asdict(self)


def by_formula(system: Line | Site, slices: int = _SLICES) -> tuple[Expected, float]:
    """The figures, and the share by which those of failures may be off."""
    lines = lines_in(system)
    size = sum(len(line.components) for line in lines)
    cost = failures = availability = error = 0.0
    for line in lines:
        found = expect(line, slices * len(line.components) // size)
        share, is_own = _part_in_system(line)
        scheduled = line.length - line.shutdown_time
        repair_time = found.repair_times.sum()
        stopped = max(0.0, scheduled - found.planned_uptime)
        cost += float(found.preventive_costs @ is_own) + line.downtime_cost * stopped
        cost += float(found.corrective_costs @ is_own) + line.downtime_cost * repair_time
        failures += float(found.failures @ is_own)
        availability += share * (1 - (stopped + repair_time) / scheduled)
        error = max(error, found.error)
    expected = Expected(
        cost=float(cost),
        failures=failures,
        availability=float(availability),
        length_hours=lines[0].length,
    )
    return expected, error


def expected_of(system: Line | Site) -> Expected:
    if _is_far_past_the_formula(system):
        return _by_simulation(system, 0.0)
    estimate, error = by_formula(system)
    return estimate if error <= MOST_ERROR else _by_simulation(system, estimate.failures)


def _is_far_past_the_formula(system: Line | Site) -> bool:
    """A line so large that it gets the fewest runs, however often it fails, is simulated in a
    fifth of the time that the formula would take to find itself too far off."""
    if isinstance(system, Site):
        return False
    events = planned_events(system)
    if events * len(system.components) / _QUICK_COMPONENTS < _MOST_EVENTS / (_LEAST_RUNS + 1):
        return False
    error, failures = rough_error(system)
    return error > 2 * MOST_ERROR and failures < _MOST_EVENTS


def _by_simulation(system: Line | Site, failures: float) -> Expected:
    """The seed is fixed, so that the figures repeat and plans get the same draws."""
    lines = lines_in(system)
    events = failures + sum(
        planned_events(line) + change_rate(line.components) * line.length for line in lines
    )
    events *= max(1.0, max(len(line.components) for line in lines) / _QUICK_COMPONENTS)
    if failures > _MOST_EVENTS:
        raise ModelError(f"a run would have over {_MOST_EVENTS:,} failures")
    most = int(min(max(_MOST_EVENTS / events, _LEAST_RUNS), _MOST_RUNS))
    first = int(min(max(_FIRST_EVENTS / events, _LEAST_RUNS), _FIRST_RUNS))
    (outcome,) = simulation.runs.simulate_lines([system], runs=first)
    shortfall = math.inf
    if outcome.failures.mean:
        shortfall = max(
            _shortfall(outcome.cost, _COST_STDERR), _shortfall(outcome.failures, _FAILURES_STDERR)
        )
    if (runs := int(min(outcome.runs * shortfall, most))) > outcome.runs:
        (outcome,) = simulation.runs.simulate_lines([system], runs=runs)
    return Expected(
        cost=outcome.cost.mean,
        failures=outcome.failures.mean,
        availability=outcome.availability.mean,
        length_hours=lines[0].length,
        simulated_runs=outcome.runs,
    )


def _shortfall(figure: Estimate, wanted_stderr: float) -> float:
    """How many times the runs would bring the standard error down to that share of the mean."""
    return (figure.stderr / (wanted_stderr * figure.mean)) ** 2 if figure.mean else 0.0


def _part_in_system(line: Line) -> tuple[float, Array]:
    """Its share of the availability, and 1 for each component whose figures are booked on it."""
    if isinstance(line, SiteLine):
        return line.share, np.array([member not in line.guests for member in line.members], float)
    return 1.0, np.ones(len(line.components))
