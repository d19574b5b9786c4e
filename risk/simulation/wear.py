"""The consumed life of one failure mode.

A mode's `wear` is (life consumed)^(1 / shape), which grows by 1 / scale per unit of uptime, so
that most steps need no power. It fails when `wear` reaches `limit`. From -1 to 0, `wear` counts
off the failure-free time instead, so that a change of level keeps the share that is left.
`settled` is the uptime up to which `wear` is counted. The last work left `kept` of consumed life,
and `allowance` more until the threshold.
"""

from __future__ import annotations

import math
from typing import Any

from risk.errors import LARGEST
from risk.kernels.decorators import inline
from risk.simulation import draws


@inline
def _power(base: float, exponent: float) -> float:
    """Quicker than `**`, at a cost in the last bits; 0 for a base of 0 or less."""
    return min(math.exp(exponent * math.log(base)), LARGEST) if base > 0 else 0.0


@inline
def settle(mode: Any, uptime: float) -> None:
    """Count the wear up to `uptime`."""
    elapsed = uptime - mode.settled
    mode.settled = uptime
    if mode.idle:
        return
    if mode.wear < 0:
        free = -mode.wear * mode.location
        if elapsed < free:
            mode.wear += elapsed / mode.location
            return
        elapsed -= free
        mode.wear = 0.0
    mode.wear += elapsed / mode.scale


@inline
def failure_uptime(mode: Any) -> float:
    """The uptime at which the mode fails if nothing changes."""
    if mode.idle:
        return math.inf
    if mode.wear < 0:
        return mode.settled - mode.wear * mode.location + mode.limit * mode.scale
    return mode.settled + max(0.0, mode.limit - mode.wear) * mode.scale


@inline
def _draw_limit(mode: Any, consumed: float) -> None:
    # Exp(1) has no memory, so this equals redrawing until the threshold exceeds `consumed`.
    mode.kept, mode.allowance = consumed, draws.exponential(mode)
    mode.limit = _power(consumed + mode.allowance, 1 / mode.shape)


@inline
def _life_left(mode: Any) -> float:
    return _power(mode.limit, mode.shape) - _power(mode.wear, mode.shape)


@inline
def life_consumed(mode: Any, uptime: float) -> float:
    """Since the last work."""
    settle(mode, uptime)
    return mode.allowance - _life_left(mode)


@inline
def begin(mode: Any, law: Any) -> None:
    """Put the mode in its state at time 0."""
    mode.scale, mode.shape, mode.location = law.scale, law.shape, law.location
    mode.wear, mode.settled, mode.idle = mode.initial_wear, 0.0, False
    _draw_limit(mode, _power(mode.wear, mode.shape))


@inline
def restore(mode: Any, uptime: float, recovery: float, last_run_only: bool) -> None:
    """Give back the share `recovery` of the consumed life, and draw a new threshold."""
    floor = mode.kept if last_run_only else 0.0
    consumed = 0.0
    if recovery == 1 and floor == 0:
        mode.wear, mode.settled = -1.0, uptime
    else:
        settle(mode, uptime)
        if mode.wear <= 0:
            mode.wear = (1 + mode.wear) * (1 - recovery) - 1
        else:
            consumed = floor + (1 - recovery) * (_power(mode.wear, mode.shape) - floor)
            mode.wear = _power(consumed, 1 / mode.shape)
    _draw_limit(mode, consumed)


@inline
def change_law(mode: Any, uptime: float, law: Any) -> None:
    """Move to another stress level. The life left until the threshold carries over."""
    settle(mode, uptime)
    mode.idle = law.scale == math.inf
    if mode.idle:
        return
    if mode.reads_hazard and mode.wear > 0:
        left = _life_left(mode)
        ratio = mode.scale / law.scale
        mode.wear *= ratio
        mode.limit = _power(_power(mode.wear, mode.shape) + left, 1 / mode.shape)
        if mode.kept > 0:
            mode.kept *= _power(ratio, mode.shape)
    elif law.shape != mode.shape:
        mode.limit = _power(mode.limit, mode.shape / law.shape)
        if mode.wear > 0:
            mode.wear = _power(mode.wear, mode.shape / law.shape)
    mode.scale, mode.shape, mode.location = law.scale, law.shape, law.location
