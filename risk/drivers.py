"""The kinds of stress as one thing: a driver, which takes its modes through a series of steps."""

from __future__ import annotations

from collections.abc import Sequence

from risk.component import Component, Stress
from risk.covariate import Covariate
from risk.durations import Duration, Spread
from risk.stress import ProductionMix, RandomUsage, Timetable


def drivers_of(components: Sequence[Component]) -> dict[Stress, list[int]]:
    """Each stress whose changes matter, and the numbers of the modes that follow it."""
    driven: dict[Stress, list[int]] = {}
    for number, mode in enumerate(mode for component in components for mode in component.modes):
        if mode.stress is not None and not mode.is_steady:
            driven.setdefault(mode.stress, []).append(number)
    return driven


def step_durations(stress: Stress) -> list[Duration]:
    if isinstance(stress, Covariate):
        return [Duration(stress.period / stress.steps)] * stress.steps
    if isinstance(stress, RandomUsage):
        return [Duration(m, Spread("erlang", stages=1)) for m in (stress.mean_on, stress.mean_off)]
    if isinstance(stress, ProductionMix):
        return [stress.job or Duration()] * len(stress.shares)
    return [Duration(length) for _, length in stress.steps]


def runs_once(stress: Stress | None) -> bool:
    """Whether its last step holds for ever."""
    return isinstance(stress, Timetable) and not stress.repeat


def reads_hazard(stress: Stress | None) -> bool:
    return isinstance(stress, Covariate) and stress.reading == "hazard"


def change_rate(components: Sequence[Component]) -> float:
    """How often per unit of time a change of stress reschedules a failure."""
    rate = 0.0
    for mode in (mode for component in components for mode in component.modes):
        if mode.stress and not mode.is_steady and not runs_once(mode.stress):
            durations = step_durations(mode.stress)
            rate += len(durations) / sum(duration.mean for duration in durations)
    return rate
