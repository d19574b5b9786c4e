"""The time to shut a line down before the work, and to restart it afterwards."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from grouping.model.errors import InputError
from grouping.rules.base import ranges
from grouping.rules.base.rule import Fact, Setting
from grouping.rules.base.scope import Scope
from grouping.values import units
from grouping.values.fields import Fields, quote

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time


SIDES = ("before", "after")
# A comma parts two times unless it is a decimal comma, so it must follow a unit or a bare 0.
_BETWEEN_TIMES = re.compile(r"(?:(?<=\D)|(?<=^0)(?=,0$|, )),")


class StopOverhead(Setting):
    key, label, card = "stop_overhead", "Time to shut down and restart", "Stops"
    metavar = "TIME"
    help = 'Per stop: "2 h", or before and after: "1 h,2 h".'
    note = "To shut down and restart: 2 h in all, or 1 h, 2 h for before and after."
    hint = "For each stop: 2 h in all, or 30 min, 1 h for before and after"
    allowed = {"overhead_before_hours": ranges.WAIT, "overhead_after_hours": ranges.WAIT}

    def read(self, value: Any, scope: Scope) -> tuple[float | None, float | None]:
        return parse_overhead(value)

    def write(self, value: Any, instance: InstanceData) -> dict[str, str]:
        return write_overhead(hours or None for hours in value)

    def facts(self, time: Time) -> Iterable[Fact]:
        yield self.title, describe_overhead(*self.value_in(time.instance))


def describe_overhead(before: float, after: float) -> str:
    return f"{units.format_time(before)} before, {units.format_time(after)} after"


def parse_overhead(value: object) -> tuple[float | None, float | None]:
    """Hours before and after the work, from "2 h" in all, "1 h,2 h" or "1 h before"."""

    def wait(part: object) -> float:
        hours = units.parse_time(part, m=units.MINUTE)
        if hours < 0:
            raise InputError(f"must be 0 or more, not {quote(part)}")
        return hours

    if isinstance(value, str):
        parts = _BETWEEN_TIMES.split(value)
        sides = {part.rpartition(" ")[2]: part.rpartition(" ")[0] for part in parts}
        if len(sides) == len(parts) and sides.keys() <= set(SIDES):
            value = sides
        elif len(parts) == 2:
            value = dict(zip(SIDES, parts, strict=True))
    if not isinstance(value, Mapping):
        return wait(value) / 2, wait(value) / 2
    faults: list[str] = []
    fields = Fields(value, "", faults)
    fields.allow(SIDES)
    before, after = fields.get("before", wait), fields.get("after", wait)
    if faults:
        raise InputError(*faults)
    return before, after


def write_overhead(sides: Iterable[float | None]) -> dict[str, str]:
    given = zip(SIDES, sides, strict=True)
    return {side: units.format_time(hours) for side, hours in given if hours is not None}
