"""Long-run rates without simulation, for the policies and models that allow it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable

import numpy as np
from scipy import interpolate, special

from risk.covariate import Covariate
from risk.intervals.best import Point
from risk.intervals.policy import Policy
from risk.intervals.seasons import seasonal_age_rates
from risk.laws import FirstOf
from risk.simulation.estimates import Array
from risk.stress import RandomUsage

Rates = Callable[[float], Point]

_RENEWAL_STEPS = 8_000
_RENEWAL_LIVES = 10
_NODES, _WEIGHTS = special.roots_legendre(200)


def exact_rates(policy: Policy) -> Rates | None:
    """The rates at any interval, or None where only simulation can give them."""
    part = policy.component
    is_uniform = all(mode.repair is None and mode.corrective_cost is None for mode in part.modes)
    renews = part.repair_renews
    if not is_uniform or part.preventive_recovery != 1:
        return None
    if policy.name != "age":
        can_count = part.repair.mean == 0 and not part.maintenance.is_random
        return _block_rates(policy) if can_count and (renews or part.recovery == 0) else None
    if renews and all(mode.is_steady for mode in part.modes):
        return lambda interval: _age_point(policy, interval)
    if renews and len(part.modes) == 1 and isinstance(part.modes[0].stress, Covariate):
        return seasonal_age_rates(policy, part.modes[0].stress)
    return None


def _age_point(policy: Policy, interval: float) -> Point:
    failed = float(policy.law.failure_probability(interval))
    return policy.age_point(interval, policy.mean_service(interval), failed)


def _block_rates(policy: Policy) -> Rates | None:
    """Repairs take no time, so the failures in an interval depend on its running time alone."""
    part = policy.component
    usage = part.modes[0].stress
    if all(mode.is_steady for mode in part.modes):
        usage, running = None, policy
    elif isinstance(usage, RandomUsage) and all(
        mode.stress == usage and mode.step_laws[1] is None for mode in part.modes
    ):
        modes = [
            dataclasses.replace(m, law=m.step_laws[0], levels=(), stress=None) for m in part.modes
        ]
        running = Policy(policy.name, dataclasses.replace(part, modes=tuple(modes)))
    else:
        return None
    failures_in: Callable[[Array], Array] = running.law.cumulative_hazard
    if part.recovery == 1:
        failures_in = _renewal_function(running.law, running.mean_life)

    def rates(interval: float) -> Point:
        if interval == math.inf and part.recovery == 0:
            return policy.worn_out()
        if interval == math.inf:
            return policy.point(interval, policy.mean_life, 0, 1)
        times, chances = np.array([interval - policy.dead_time]), np.ones(1)
        if usage is not None:
            times, chances = _on_time(usage, interval - policy.dead_time)
        return policy.point(
            interval, interval, 1, float(chances @ np.minimum(failures_in(times), 1e250))
        )

    return rates


def _renewal_function(law: FirstOf, mean_life: float) -> Callable[[Array], Array]:
    """The mean number of failures by a time, when each repair is as good as new."""
    reach = _RENEWAL_LIVES * mean_life
    times = np.linspace(0.0, reach, _RENEWAL_STEPS + 1)
    failed = law.failure_probability(times)
    # The renewal equation M = F + F * M, with each step of M taken at its midpoint.
    backwards = law.failure_probability(times[1:] - times[1] / 2)[::-1].copy()
    gains = np.zeros(_RENEWAL_STEPS)
    total = 0.0
    for step in range(_RENEWAL_STEPS):
        earlier = np.einsum("i,i", gains[:step], backwards[-step - 1 : -1])
        gains[step] = (failed[step + 1] + earlier - total) / max(1 - backwards[-1], 1e-12)
        total += gains[step]
    repeats = np.concatenate(([0.0], np.cumsum(gains))) - failed
    curve = interpolate.CubicSpline(times / reach, repeats)

    def failures_in(time: Array) -> Array:
        within = np.minimum(time, reach)
        return law.failure_probability(within) + curve(within / reach) + (time - within) / mean_life

    return failures_in


def _on_time(usage: RandomUsage, span: float) -> tuple[Array, Array]:
    """Nodes and probabilities for the time spent on within `span`, from a stationary start."""
    stops, starts = span / usage.mean_on, span / usage.mean_off
    share = starts / (stops + starts)
    # Fast switching puts all the mass in a narrow peak, which the nodes must not miss.
    reach = 12 * math.sqrt(2 * share * (1 - share) / (stops + starts)) + 40 / (stops + starts)
    low, high = max(0.0, share - reach), min(1.0, share + reach)
    on = low + (high - low) * (_NODES + 1) / 2
    off = 1 - on
    coupling = 2 * np.sqrt(stops * starts * on * off)
    decay = np.exp(-((np.sqrt(stops * on) - np.sqrt(starts * off)) ** 2))
    odd_changes = (share * stops + (1 - share) * starts) * special.i0e(coupling)
    even_changes = (share / off + (1 - share) / on) * coupling / 2 * special.i1e(coupling)
    chances = decay * (odd_changes + even_changes) * _WEIGHTS * (high - low) / 2
    return np.append(on, 1.0) * span, np.append(chances, share * math.exp(-stops))
