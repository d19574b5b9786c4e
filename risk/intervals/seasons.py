"""The age policy under a periodic covariate, by quadrature.

A cycle's cost and length depend on the phase at which it starts. The phases form a Markov chain
on the covariate's steps, and both are averaged over its stationary law.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from risk.covariate import Covariate
from risk.intervals.best import Point
from risk.intervals.policy import Policy
from risk.simulation.estimates import Array

_MOST_PHASES = 400
_MOST_ITERATIONS = 1_000
_STEPS_PER_LIFE = (100, 5_000)
"""With fewer the grid is too coarse, and with more the tables are too large."""
_RESTART_CHANCE = 1e-9
"""Keeps the chain irreducible where the interval locks onto the period."""


def seasonal_age_rates(policy: Policy, covariate: Covariate) -> Callable[[float], Point] | None:
    """The rates at any interval, or None where the covariate's steps do not suit the method."""
    part, step = policy.component, covariate.period / covariate.steps
    longest_life = covariate.scales.max() * 30 ** (1 / max(covariate.response.shape, 0.1))
    if (
        covariate.steps > _MOST_PHASES
        or policy.mean_life < _STEPS_PER_LIFE[0] * step
        or longest_life > _STEPS_PER_LIFE[1] * step
        or part.repair.is_random
        or part.maintenance.is_random
    ):
        return None
    survival = _survival(covariate, math.ceil(longest_life / step))
    last_age = survival.shape[1] - 1

    @functools.cache
    def cycle(ages: int) -> Array:
        """The mean time in service and the share of failures, with a limit of `ages` steps."""
        alive = survival[:, : ages + 1]
        starts = _stationary(alive, part.repair.mean / step, part.maintenance.mean / step)
        mean_alive = np.einsum("i,ij", starts, alive)
        return np.array([np.trapezoid(mean_alive, dx=step), 1 - mean_alive[-1]])

    def rates(interval: float) -> Point:
        beyond, whole = math.modf(min(interval / step, last_age))
        ages = int(whole)
        service, failed = (1 - beyond) * cycle(ages) + beyond * cycle(min(ages + 1, last_age))
        return policy.age_point(interval, float(service), float(failed))

    return rates


def _survival(covariate: Covariate, ages: int) -> Array:
    """The chance to survive 0 to `ages` steps (columns) from each starting phase (rows)."""
    phases, shape = covariate.steps, covariate.response.shape
    speed = covariate.period / phases / covariate.scales
    speeds = speed[(np.arange(phases)[:, None] + np.arange(ages)) % phases]
    with np.errstate(over="ignore"):
        if covariate.reading == "exposure":
            consumed = np.cumsum(speeds, axis=1) ** shape
        else:
            ends = np.arange(1, ages + 1)
            gains = (speeds * ends) ** shape * (1 - (1 - 1 / ends) ** shape)
            consumed = np.cumsum(gains, axis=1)
    return np.hstack([np.ones((phases, 1)), np.exp(-consumed)])


def _stationary(alive: Array, repair_steps: float, maintenance_steps: float) -> Array:
    """The long-run share of cycles that start at each phase.

    Strings of survivals are summed by a sparse solve. What is iterated is the move from one
    failure to the next, which forgets its phase quickly.
    """
    phases, ages = alive.shape[0], alive.shape[1] - 1
    failing = np.zeros((phases, (ages // phases + 1) * phases))
    failing[:, :ages] = alive[:, :-1] - alive[:, 1:]
    by_phase = failing.reshape(phases, -1, phases).sum(axis=1)
    rows = np.arange(phases)[:, None]
    failures = by_phase[rows, (np.arange(phases) - rows) % phases]
    repair = _later(phases, 0.5 + repair_steps)
    survivals = _later(phases, ages + maintenance_steps) @ sparse.diags_array(alive[:, -1])
    strings = splu(sparse.csc_array(sparse.eye_array(phases) - (1 - _RESTART_CHANCE) * survivals))
    starts = np.full(phases, 1 / phases)
    for _ in range(_MOST_ITERATIONS):
        after_failure = repair @ np.einsum("i,ij", starts, failures)
        previous, starts = starts, strings.solve(after_failure + _RESTART_CHANCE / phases)
        starts /= starts.sum()
        if np.abs(starts - previous).sum() < 1e-10:
            break
    return starts


def _later(phases: int, steps: float) -> sparse.csr_array:
    """Moves a law of phases on by `steps`, shared between the two nearest phases."""
    beyond, whole = math.modf(steps)
    origins = np.tile(np.arange(phases), 2)
    targets = (origins + np.repeat([int(whole), int(whole) + 1], phases)) % phases
    return sparse.csr_array((np.repeat([1 - beyond, beyond], phases), (targets, origins)))
