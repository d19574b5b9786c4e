"""The `stress` table of an activity or a failure mode."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from grouping.files.keys import failure_parts as parts
from grouping.model.errors import InputError
from grouping.values import units
from grouping.values.fields import Fields, parse_choice, parse_list, parse_text
from risk.bearing import Bearing
from risk.component import Stress
from risk.covariate import Covariate, ScaleResponse, ScaleTable, Sine
from risk.stress import ProductionMix, RandomUsage, Timetable

_BEARING_KEYS = ("speed_rpm", "load_rating", "load", "required_viscosity")
_SINE_KEYS = ("mean", "amplitude", "offset")


def read_stress(owner: Fields) -> Stress | None:
    fields = parts.nested(owner, "stress")
    if fields is None:
        return None
    if "kind" not in fields:
        fields.fault(f"kind is missing: give one of {', '.join(_READERS)}")
    kind = fields.get("kind", parse_choice(*_READERS))
    return _READERS[kind](fields) if kind else None


def write_stress(stress: Stress | None) -> dict[str, Any]:
    if stress is None:
        return {}
    table: dict[str, Any]
    if isinstance(stress, Timetable):
        steps = [{"level": level, "duration": units.format_time(t)} for level, t in stress.steps]
        table = {"kind": "timetable" if stress.repeat else "sequence", "steps": steps}
    elif isinstance(stress, ProductionMix):
        table = {"kind": "mix", "shares": dict(stress.shares)}
        table |= parts.write_duration(stress.job, "job", "job")
    elif isinstance(stress, RandomUsage):
        on, off = units.format_time(stress.mean_on), units.format_time(stress.mean_off)
        table = {"kind": "usage", "mean_on": on, "mean_off": off}
    else:
        table = _covariate_keys(stress)
    name = getattr(stress, "name", "")
    return {"stress": table | ({"name": name} if name else {})}


def _read_timetable(fields: Fields, repeat: bool = True) -> Timetable | None:
    before = len(fields.faults)
    fields.allow(("kind", "steps"), required=("steps",))
    steps = [
        (step.get("level", parse_text), step.get("duration", units.parse_time))
        for step in parts.entries(fields, "steps", ("level", "duration"), ("level", "duration"))
    ]
    return parts.build(fields, Timetable, steps, repeat) if len(fields.faults) == before else None


def _read_mix(fields: Fields) -> ProductionMix | None:
    before = len(fields.faults)
    fields.allow(("kind", "name", "shares", "job", *parts.spread_keys("job")), ("shares",))
    listed = parts.nested(fields, "shares")
    shares = {key: listed.get(key, parts.parse_share) for key in listed.table} if listed else {}
    job, name = parts.read_duration(fields, "job", "job"), fields.get("name", parse_text)
    if len(fields.faults) > before:
        return None
    return parts.build(fields, ProductionMix, shares, job=job, name=name)


def _read_usage(fields: Fields) -> RandomUsage | None:
    fields.allow(("kind", "name", "mean_on", "mean_off"), required=("mean_on", "mean_off"))
    on, off = (fields.get(key, units.parse_time) for key in ("mean_on", "mean_off"))
    return parts.build(fields, RandomUsage, on, off, name=fields.get("name", parse_text))


def _read_covariate(fields: Fields) -> Covariate | None:
    known = ("kind", "period", "reading", "steps", "weibull_shape", "bearing", "scales", "values")
    fields.allow(known + _SINE_KEYS, required=("period", "weibull_shape"))
    return parts.build(
        fields,
        Covariate,
        _read_profile(fields),
        fields.get("period", units.parse_time),
        _read_response(fields),
        reading=fields.get("reading", parse_choice("exposure", "hazard")),
        steps=fields.get("steps", units.parse_count),
    )


def _read_profile(fields: Fields) -> Sine | list[float] | None:
    if "values" in fields and not any(key in fields for key in _SINE_KEYS):
        return fields.get("values", lambda given: list(map(units.parse_number, parse_list(given))))
    if "values" in fields or "mean" not in fields:
        fields.fault("give either mean, with amplitude and offset, or values")
    return parts.build(
        fields,
        Sine,
        fields.get("mean", units.parse_number),
        amplitude=fields.get("amplitude", units.parse_number),
        offset=fields.get("offset", units.parse_time),
    )


def _read_response(fields: Fields) -> ScaleResponse | None:
    before = len(fields.faults)
    shape = fields.get("weibull_shape", units.parse_number)
    if ("bearing" in fields) == ("scales" in fields):
        fields.fault("give either bearing or scales")
    if bearing := parts.nested(fields, "bearing"):
        bearing.allow(_BEARING_KEYS, required=_BEARING_KEYS)
        values = [bearing.get(key, units.parse_number) for key in _BEARING_KEYS]
        return parts.build(bearing, Bearing, *values, shape)
    keys = ("value", "weibull_scale")
    points = [
        (point.get("value", units.parse_number), point.get("weibull_scale", units.parse_time))
        for point in parts.entries(fields, "scales", keys, keys)
    ]
    return parts.build(fields, ScaleTable, points, shape) if len(fields.faults) == before else None


def _covariate_keys(covariate: Covariate) -> dict[str, Any]:
    profile, response = covariate.profile, covariate.response
    table: dict[str, Any] = {
        "kind": "covariate",
        "period": units.format_time(covariate.period),
        "reading": covariate.reading,
        "steps": covariate.steps,
        "weibull_shape": response.shape,
    }
    if isinstance(profile, Sine):
        offset = units.format_time(profile.offset)
        table |= {"mean": profile.mean, "amplitude": profile.amplitude, "offset": offset}
    else:
        table["values"] = list(profile)
    if isinstance(response, Bearing):
        return table | {"bearing": {key: getattr(response, key) for key in _BEARING_KEYS}}
    if not isinstance(response, ScaleTable):
        raise InputError(f"the scale response {type(response).__name__} has no form in a file")
    points = [{"value": v, "weibull_scale": units.format_time(s)} for v, s in response.points]
    return table | {"scales": points}


_READERS: dict[str, Callable[[Fields], Stress | None]] = {
    "timetable": _read_timetable,
    "sequence": lambda fields: _read_timetable(fields, repeat=False),
    "mix": _read_mix,
    "usage": _read_usage,
    "covariate": _read_covariate,
}
