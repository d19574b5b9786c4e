"""Stress as a change of pace. Where its levels share one shape, they only speed up ageing."""

from __future__ import annotations

import math

import numpy as np

from risk.component import Mode
from risk.covariate import Covariate
from risk.drivers import reads_hazard, runs_once, step_durations
from risk.expected.timeline import Timeline
from risk.expected.wearers import Array, Wearer, moments
from risk.stress import ProductionMix, RandomUsage, Timetable


def is_followed(wearer: Wearer) -> bool:
    """Whether the wearer's stress is a known pace on the calendar, which `aged_by` gives."""
    mode, *others = wearer.modes
    if others or mode.is_steady or not _only_changes_pace(mode):
        return False
    return isinstance(mode.stress, Timetable | Covariate)


def aged_by(mode: Mode, timeline: Timeline, uptime: Array) -> Array:
    """The time under the mean stress that ages the mode as much as this planned uptime does."""
    assert mode.stress is not None
    lengths = np.array([duration.mean for duration in step_durations(mode.stress)])
    paces = _paces(mode)
    edges, totals = (np.concatenate([[0.0], np.cumsum(x)]) for x in (lengths, lengths * paces))

    def through(time: Array) -> Array:
        if runs_once(mode.stress):
            return np.interp(time, edges, totals) + paces[-1] * np.maximum(time - edges[-1], 0.0)
        turns, within = np.divmod(time, edges[-1])
        return turns * totals[-1] + np.interp(within, edges, totals)

    skipped = np.cumsum(through(timeline.runs_from) - through(np.append(0, timeline.runs_to[:-1])))
    time = timeline.time_at(uptime)
    run = np.minimum(np.searchsorted(timeline.runs_to, time - 1e-9), len(skipped) - 1)
    return through(time) - skipped[run]


def error_of_mean_law(mode: Mode, life: float, down_share: float) -> float:
    """About what share of the mode's failures the mean law is off by.

    `life` is the usual time between two restorations. Stops may all fall on one level.
    """
    if mode.stress is None or mode.is_steady:
        return 0.0
    if not _only_changes_pace(mode) or runs_once(mode.stress):
        return math.inf
    paces = _paces(mode)
    shape = max(mode.mean_law.shape, 1)
    shares = [share for _, share in getattr(mode.stress, "shares", ())]
    variance = float(np.average((paces - 1) ** 2, weights=shares or None))
    if isinstance(mode.stress, ProductionMix) and mode.stress.job:
        mean, spread = moments(mode.stress.job)
        memory = mean + spread / mean
    elif isinstance(mode.stress, RandomUsage):
        memory = 2 / (1 / mode.stress.mean_on + 1 / mode.stress.mean_off)
    else:
        cycle = sum(duration.mean for duration in step_durations(mode.stress))
        return shape * math.sqrt(variance) * (cycle / life / 4 + down_share)
    return shape**2 / 2 * variance * memory / life


def _only_changes_pace(mode: Mode) -> bool:
    laws = [law for law in mode.step_laws if law]
    forms = {(law.shape, law.location / law.scale) for law in laws}
    return len(forms) == 1 and not reads_hazard(mode.stress)


def _paces(mode: Mode) -> Array:
    return np.array([mode.mean_law.scale / law.scale if law else 0.0 for law in mode.step_laws])
