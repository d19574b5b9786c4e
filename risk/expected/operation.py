"""The expected figures of a line or a site: by formula, or by simulation where that is closer."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass

import numpy as np

from risk.errors import ModelError
from risk.expected.formula import expect, rough_error
from risk.expected.wearers import Array
from risk.simulation.line import Line
from risk.simulation.site import Site, lines_in

MOST_ERROR = 0.015
_SLICES = 40_000
_WANTED_STDERR = 0.002
_FIRST_RUNS, _LEAST_RUNS, _MOST_RUNS, _MOST_EVENTS = 200, 4, 400_000, 5_000_000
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
        is_own = _is_own(line)
        scheduled, repair_time = line.length - line.shutdown_time, found.repair_times.sum()
        stopped = max(0.0, scheduled - found.planned_uptime)
        cost += float(found.preventive_costs @ is_own) + line.downtime_cost * stopped
        cost += float(found.corrective_costs @ is_own) + line.downtime_cost * repair_time
        failures += float(found.failures @ is_own)
        availability += getattr(line, "share", 1.0) * (1 - (stopped + repair_time) / scheduled)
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
    events = len(system.components) + sum(1 + len(outage.tasks) for outage in system.outages)
    if events * len(system.components) / _QUICK_COMPONENTS < _MOST_EVENTS / (_LEAST_RUNS + 1):
        return False
    error, failures = rough_error(system)
    return error > 2 * MOST_ERROR and failures < _MOST_EVENTS


def _by_simulation(system: Line | Site, failures: float) -> Expected:
    """The seed is fixed, so that the figures repeat and plans meet the same luck."""
    from risk.simulation.runs import change_rate, simulate_lines  # Only this needs Numba.

    events = failures + sum(
        len(line.components)
        + change_rate(line.components) * line.length
        + sum(1 + len(outage.tasks) for outage in line.outages)
        for line in lines_in(system)
    )
    events *= max(1.0, max(len(line.components) for line in lines_in(system)) / _QUICK_COMPONENTS)
    if failures > _MOST_EVENTS:
        raise ModelError(f"a run would have over {_MOST_EVENTS:,} failures")
    most = int(min(max(_MOST_EVENTS / events, _LEAST_RUNS), _MOST_RUNS))
    first = int(min(max(_FIRST_EVENTS / events, _LEAST_RUNS), _FIRST_RUNS))
    (outcome,) = simulate_lines([system], runs=first)
    shortfall = max(
        (figure.stderr / (_WANTED_STDERR * share * figure.mean)) ** 2 if figure.mean else 0.0
        for figure, share in ((outcome.cost, 1), (outcome.failures, 2))
    )
    if not outcome.failures.mean:
        shortfall = math.inf
    if (runs := int(min(outcome.runs * shortfall, most))) > outcome.runs:
        (outcome,) = simulate_lines([system], runs=runs)
    return Expected(
        cost=outcome.cost.mean,
        failures=outcome.failures.mean,
        availability=outcome.availability.mean,
        length_hours=lines_in(system)[0].length,
        simulated_runs=outcome.runs,
    )


def _is_own(line: Line) -> Array:
    """A component that stops several lines has its failures and costs booked on one."""
    members = getattr(line, "members", range(len(line.components)))
    return np.array([member not in getattr(line, "guests", ()) for member in members], dtype=float)
