"""The parts that a failure model's tables share: laws, durations and nested tables."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from grouping.model.errors import InputError
from grouping.values import units
from grouping.values.fields import Fields, parse_choice, parse_list, quote
from risk.durations import FIXED, SPREAD_LAWS, Duration, Spread
from risk.errors import BadValue, ModelError
from risk.laws import Weibull

T = TypeVar("T")

LAW_KEYS = ("weibull_scale", "weibull_shape", "weibull_location", "mtbf")


def spread_keys(prefix: str) -> tuple[str, str, str]:
    return f"{prefix}_law", f"{prefix}_sd", f"{prefix}_stages"


def parse_duration(value: object) -> float:
    return units.parse_time(value, m=units.MINUTE)


def parse_share(value: object) -> float:
    """The fraction in 0.5 or "50%"."""
    try:
        return units.parse_tolerance(value)
    except InputError:
        raise InputError(f"{quote(value)} is not a share such as 0.5 or '50%'") from None


def parse_table(value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{quote(value)} is not a table")
    return value


def nested(fields: Fields, key: str) -> Fields | None:
    """The table under `key`."""
    table = fields.get(key, parse_table)
    return None if table is None else Fields(table, fields.prefix + key, fields.faults)


def entries(
    fields: Fields, key: str, known: Collection[str], required: Collection[str] = ()
) -> Iterator[Fields]:
    """The tables in the list under `key`."""
    for number, table in enumerate(fields.get(key, parse_list) or (), start=1):
        if not isinstance(table, Mapping):
            fields.fault(f"{key} entry {number}: {quote(table)} is not a table")
            continue
        entry = Fields(table, f"{fields.prefix}{key} entry {number}", fields.faults)
        entry.allow(known, required)
        yield entry


def build(fields: Fields, make: Callable[..., T], *values: Any, **optional: Any) -> T | None:
    """A model object, or None and a fault.

    A None among `values` is a fault already reported; among `optional` it takes the default.
    """
    if any(value is None for value in values):
        return None
    try:
        return make(*values, **{key: v for key, v in optional.items() if v is not None})
    except ModelError as error:
        fields.fault(fields.as_written(error.args[0]))
        return None


def read_law(fields: Fields) -> Weibull | None:
    """The law that a table gives by its Weibull keys or by `mtbf`."""
    location = fields.get("weibull_location", units.parse_time)
    if "mtbf" in fields:
        if any(key in fields for key in LAW_KEYS[:3]):
            fields.fault("mtbf and the Weibull keys each give a law: keep one")
        return build(fields, Weibull.exponential, fields.get("mtbf", units.parse_time))
    if any(key in fields for key in LAW_KEYS):
        for key in LAW_KEYS[:2]:
            if key not in fields:
                fields.fault(f"{key} is missing")
    scale = fields.get("weibull_scale", units.parse_time)
    shape = fields.get("weibull_shape", units.parse_number)
    return build(fields, Weibull, scale, shape, location=location)


def write_law(law: Weibull | None) -> dict[str, Any]:
    if law is None:
        return {}
    keys = {"weibull_scale": units.format_time(law.scale), "weibull_shape": law.shape}
    return keys | ({"weibull_location": units.format_time(law.location)} if law.location else {})


def read_spread(fields: Fields, prefix: str) -> Spread:
    law_key, sd_key, stages_key = spread_keys(prefix)
    before = len(fields.faults)
    law: Any = fields.get(law_key, parse_choice(*SPREAD_LAWS)) or "fixed"
    sd, stages = fields.get(sd_key, parse_duration), fields.get(stages_key, units.parse_count)
    try:
        return Spread(law, sd, stages) if len(fields.faults) == before else FIXED
    except ModelError as error:
        if isinstance(fault := error.args[0], BadValue):
            fault = BadValue(f"{prefix}_{fault.key}", fault.wanted, fault.shown)
            fields.fault(fields.as_written(fault))
        else:
            fields.fault(f"{prefix}_{fault} (see {law_key})")
        return FIXED


def write_spread(spread: Spread, prefix: str) -> dict[str, Any]:
    if spread == FIXED:
        return {}
    values = (spread.law, spread.sd and units.format_time(spread.sd), spread.stages)
    return {key: value for key, value in zip(spread_keys(prefix), values, strict=True) if value}


def read_duration(fields: Fields, key: str, prefix: str) -> Duration | None:
    """A duration whose mean is under `key`, and whose spread keys begin with `prefix`."""
    if key not in fields and any(name in fields for name in spread_keys(prefix)):
        fields.fault(f"{key} is missing")
    return build(fields, Duration, fields.get(key, parse_duration), read_spread(fields, prefix))


def write_duration(duration: Duration | None, key: str, prefix: str) -> dict[str, Any]:
    if duration is None:
        return {}
    return {key: units.format_time(duration.mean)} | write_spread(duration.spread, prefix)
