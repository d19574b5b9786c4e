"""A line's expected failures, from each wearer's curve over each of its intervals.

Nothing ages during another's repair, so each interval is shorter than its planned uptime by the
others' expected repairs. Those depend on the ages in turn, and a few rounds settle both.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from risk.expected import stress
from risk.expected.curves import ALL_COLUMNS, COST, FAILURES, REPAIR_TIME, Curves
from risk.expected.slices import Slices
from risk.expected.timeline import Timeline
from risk.expected.wearers import Array, Modes, Wearer, wearers_of
from risk.simulation.line import Line

_UNDAMPED_ROUNDS, _MOST_ROUNDS = 3, 40
_SETTLED = 2e-5
_NUDGE = 0.02
_ROUGH_ROUNDS = 8


class Expectation(NamedTuple):
    """Arrays are by component."""

    failures: Array
    corrective_costs: Array
    repair_times: Array
    """What each one's repairs add to the planned outages."""
    slopes: Array
    """For each column of the curves: what an hour more of uptime adds, on average over the run."""
    preventive_costs: Array
    planned_uptime: float
    error: float
    """A cautious figure for the share by which failures and their cost may be off."""


def expect(line: Line, slices: int) -> Expectation:
    """`slices` is about how many pieces all the intervals together are cut into."""
    timeline = Timeline(line)
    wearers = list(wearers_of(line.components))
    size = len(line.components)
    if not wearers or timeline.uptime <= 0:
        none, slopes = np.zeros(size), np.zeros((size, 3))
        return Expectation(none, none, none, slopes, timeline.preventive_costs, timeline.uptime, 0)
    sliced = Slices(timeline, wearers, slices)
    owners = np.array([wearer.owner for wearer in wearers])
    spans = np.zeros(len(wearers))
    np.maximum.at(spans, sliced.wearer[:, 0], (sliced.width * sliced.pace).sum(axis=1))
    curves = Curves(wearers, spans)
    ages, lost, is_settled = _settle(sliced, curves)
    # The ends of each interval, and just around them.
    ends = curves.at(
        ALL_COLUMNS, sliced.wearer, sliced.is_first, ages[:, -1:] * [1 - _NUDGE, 1, 1 + _NUDGE]
    )
    failures, costs, repairs = (
        np.bincount(sliced.wearer[:, 0], each, len(wearers)).astype(float)
        for each in (ends[FAILURES, :, 1], ends[COST, :, 1], lost.sum(axis=1))
    )
    # An hour falls in an interval by its length, and adds to that interval's end.
    slopes = np.zeros((size, 3))
    np.add.at(slopes, owners[sliced.wearer[:, 0]], (ends[..., 2] - ends[..., 0]).T / (2 * _NUDGE))
    errors = np.where(
        curves.is_truncated, 1.0, _errors(line, timeline, wearers, sliced, failures, repairs)
    )
    weights = (failures, costs + line.downtime_cost * repairs)
    error = max(
        (float(np.minimum(errors, 1.0) @ s / s.sum()) for s in weights if s.any()), default=0.0
    )
    return Expectation(
        failures=np.bincount(owners, failures, size),
        corrective_costs=np.bincount(owners, costs, size),
        repair_times=np.bincount(owners, repairs, size),
        slopes=slopes / max(timeline.uptime - repairs.sum(), 1e-9),
        preventive_costs=timeline.preventive_costs,
        planned_uptime=timeline.uptime,
        error=error if is_settled and not _has_other_rules(line) else 1.0,
    )


def rough_error(line: Line) -> tuple[float, float]:
    """A quick guess at `Expectation.error`, and a high one at the failures.

    It lets each interval fail at most once, and lose the same share to repairs as all others.
    It is 0 for a line with stress, or with several modes to a component.
    """
    timeline = Timeline(line)
    wearers = list(wearers_of(line.components))
    is_plain = all(len(w.component.modes) == 1 and not w.modes[0].stress for w in wearers)
    if not (wearers and is_plain and timeline.uptime > 0):
        return 0.0, 0.0
    places = np.full(len(line.components), -1)
    places[[wearer.owner for wearer in wearers]] = np.arange(len(wearers))
    intervals = timeline.intervals
    modes = Modes(*(array.ravel() for array in Modes.of(wearers)))
    rows = np.flatnonzero(places[intervals.component] >= 0)
    wearer = places[intervals.component[rows]]
    length = (intervals.end - intervals.start)[rows]
    age = np.array([w.component.initial_age for w in wearers])[wearer] * intervals.is_first[rows]
    laws = modes.of_rows(wearer)
    low, high = 0.0, 1.0
    survived = laws.hazard(age)
    for _ in range(_ROUGH_ROUNDS):  # Halve the way to the share of uptime that repairs leave.
        free = (low + high) / 2
        failures = np.bincount(wearer, -np.expm1(survived - laws.hazard(age + free * length)))
        own = failures * modes.repair / timeline.uptime
        if free < 1 - own.sum():
            low = free
        else:
            high = free
    life = timeline.uptime / (np.bincount(wearer) + failures)
    errors = _second_order(np.maximum(modes.shape, 1.0), life, own, modes.repair)
    most = laws.hazard(age + length).sum() + (length / laws.scale).sum()
    return float(np.minimum(errors, 1.0) @ failures / max(failures.sum(), 1e-300)), float(most)


def _settle(sliced: Slices, curves: Curves) -> tuple[Array, Array, bool]:
    """Each slice's age at its end and its repair time, and whether the two have come to agree."""
    lengths = sliced.width * sliced.pace
    free, hidden = np.ones_like(lengths), np.zeros_like(lengths)
    has_failed = -np.expm1(
        -curves.at(FAILURES, sliced.wearer, sliced.is_first, lengths.cumsum(axis=1))
    )
    for done in range(_MOST_ROUNDS):
        ages = np.cumsum(lengths * free + hidden, axis=1)
        repairs = np.diff(curves.at(REPAIR_TIME, sliced.wearer, sliced.is_first, ages), prepend=0.0)
        lost = repairs * sliced.exposed
        # The curves take all of an own repair out of the interval, even the part within a stop.
        hidden = (repairs - lost) * has_failed * ~sliced.meets_task
        # Unlike 1 less the others' share, this stays positive on a line that is mostly down.
        settled = free / (free + sliced.others_share(lost))
        if done and np.abs(settled - free).mean() < _SETTLED:
            return ages, lost, True
        free = settled if done < _UNDAMPED_ROUNDS else np.sqrt(free * settled)
    return ages, lost, False


def _errors(
    line: Line,
    timeline: Timeline,
    wearers: list[Wearer],
    sliced: Slices,
    failures: Array,
    lost: Array,
) -> Array:
    """For each wearer, the size of the second-order terms that the formula leaves out."""
    uptime = timeline.uptime
    down_share = 1 - uptime / line.length
    life = uptime / (np.bincount(sliced.wearer[:, 0]) + failures)
    shape = np.array([max(1.0, *(m.mean_law.shape for m in w.modes)) for w in wearers])
    own = lost / uptime
    repair = sliced.repair_square / np.maximum(sliced.repair, 1e-9)
    errors = _second_order(shape, life, own, repair)
    for index, wearer in enumerate(wearers):
        if stress.is_followed(wearer):
            errors[index] += own[index]
        elif any(mode.stress for mode in wearer.modes):
            each = (stress.error_of_mean_law(m, life[index], down_share) for m in wearer.modes)
            errors[index] += max(each)
    return errors


def _second_order(shape: Array, life: Array, own: Array, repair: Array) -> Array:
    """`own` is the share of uptime that a wearer's repairs take, and `repair` their length."""
    others, unevenness = own.sum() - own, own @ repair - own * repair
    errors = shape * unevenness / life / np.maximum(1 - others, 0.05) / 2
    return errors + own * shape * (others + repair / life) / 2


def _has_other_rules(line: Line) -> bool:
    return any(
        (part.preventive_recovery < 1 and part.modes) or part.maintenance.is_random
        for part in line.components
    )
