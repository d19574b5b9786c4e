"""Where a failure model, or the paper's score of it, may not mean what its author expects."""

from __future__ import annotations

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import name_some
from risk.laws import Weibull

_SATURATED = 1.5
"""Life consumed in a period. From here on, more than three periods in four have a failure."""
_FAR_OFTENER = 3


def failure_warnings(instance: Instance) -> list[str]:
    failing = [activity for activity in instance.activities if activity.lifetime]
    return [
        warning.format(name_some(names))
        for applies, warning in _WARNINGS
        if (names := [activity.id for activity in failing if applies(activity)])
    ]


def _saturates(activity: Activity) -> bool:
    assert activity.lifetime is not None
    if activity.is_once:
        return False
    return bool(activity.lifetime.cumulative_hazard(activity.period_hours) >= _SATURATED)


def _has_no_age(activity: Activity) -> bool:
    return activity.is_once and (activity.renewed_hours, activity.last_done_hours) == (None, None)


def _never_wears(activity: Activity) -> bool:
    return all(law.shape <= 1 and not law.location for law in _laws(activity))


def _wear_is_masked(activity: Activity) -> bool:
    laws = _laws(activity)
    if len(laws) < 2 or activity.independent_modes or not activity.recovery:
        return False
    lives = [law.age_at(1.0) for law in laws]
    soonest = min(lives) * _FAR_OFTENER
    masked = (law.shape > 1 and life > soonest for law, life in zip(laws, lives, strict=True))
    return min(lives) < activity.period_hours and any(masked)


def _laws(activity: Activity) -> list[Weibull]:
    return [mode.mean_law for mode in activity.component.modes]


_WARNINGS = (
    (
        _saturates,
        "The paper's score saturates for {}: it counts at most one failure per interval, and most "
        "intervals have one or more. Go by the expected cost.",
    ),
    (
        _has_no_age,
        "What {} maintains is taken as new at the start, since a one-off job has no period to tell "
        "its age. Give the date as renewed.",
    ),
    (
        _never_wears,
        "Preventive work prevents no failure of {}: a Weibull shape of 1 or below gains nothing "
        "from renewal.",
    ),
    (
        _wear_is_masked,
        "Each repair of {} restores all its modes, so a frequent mode keeps a slow one from "
        "wearing out. If a repair mends only what failed, set independent_modes.",
    ),
)
