"""Describes all that decides a point of a study. Its digest names the point's file.

The description of anything that a release could hold must never change, or the studies that it
saved would be solved again. So the names and orders below are part of the stored format.
"""

from __future__ import annotations

import dataclasses
import hashlib
import pickle
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from grouping.engine.goal import Goal
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.line import Line
from grouping.model.pin import Pin
from grouping.model.spans import Span
from grouping.solving.tradeoff import Point
from grouping.timing.time import time_of


class _Layout(NamedTuple):
    """A field that is in neither list follows them with its name, unless it is at its default."""

    name: str
    always: str
    unless_default: str = ""


_LAYOUTS: Mapping[type, _Layout] = {
    Instance: _Layout(
        "Instance",
        """activities name start horizon_hours tolerance executions move_alone common_start
        downtime_cost_per_hour useful_life_cost_per_hour lone_risk crews incompatible blackouts
        shutdowns overhead_before_hours overhead_after_hours pins""",
        "shifts holidays due_from lines never_down_together catch_up_days allow_late",
    ),
    Activity: _Layout(
        "Activity",
        """id period_hours duration_hours description tolerance early_tolerance late_tolerance
        first_due_hours executions completed craft people running weibull_scale_hours weibull_shape
        corrective_cost preventive_cost weibull_location_hours levels stress modes independent_modes
        repair_duration_hours repair_spread duration_spread recovery recovery_scope
        preventive_recovery cycle_time_hours""",
        "line covers due_from season on until_hours last_done_hours counted_from_hours",
    ),
    Line: _Layout(
        "Line",
        """weight overhead_before_hours overhead_after_hours blackouts shutdowns
        downtime_cost_per_hour""",
    ),
    Pin: _Layout("Pin", "activity number start_hours", "due_hours"),
    Span: _Layout("Span", "start_hours end_hours every_hours name"),
    Goal: _Layout("Goal", "objective ties risk_budget downtime_budget_hours"),
    Point: _Layout("Point", "instance seed most_downtime", "against"),
}


def described(value: Any) -> Any:
    """All that `value` holds, as JSON data. Dataclass fields that do not compare are left out."""
    if value is None or isinstance(value, str | int | float):
        return float(value) if type(value) is int and abs(value) < 2**53 else value
    if isinstance(value, list | tuple):
        return [described(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): described(value[key]) for key in sorted(value, key=str)}
    if dataclasses.is_dataclass(value):
        return [described(part) for part in _parts(value)]
    return hashlib.sha256(pickle.dumps(value)).hexdigest()


def _parts(value: Any) -> Iterator[Any]:
    defaults = _defaults(value.__class__)
    layout = _LAYOUTS.get(type(value)) or _Layout(type(value).__name__, " ".join(defaults))
    held = {name: getattr(value, name) for name in defaults}
    if isinstance(value, Instance):
        held["activities"] = list(map(time_of(value).reduced, value.activities))
    if held.get("time_limit", 0) is None:
        held["time_limit"] = 30.0  # The default, as released studies have it.
    yield layout.name
    yield from (held.pop(name) for name in layout.always.split())
    changed = {name: part for name, part in held.items() if part != defaults[name]}
    yield from (changed.pop(name) for name in layout.unless_default.split() if name in changed)
    yield from changed.items()


@cache
def _defaults(kind: Any) -> dict[str, Any]:
    return {
        field.name: field.default_factory() if callable(field.default_factory) else field.default
        for field in dataclasses.fields(kind)
        if field.compare
    }
