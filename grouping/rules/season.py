"""The months in which a task falls due."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.errors import InputError
from grouping.rules.base.rule import TaskKey
from grouping.rules.base.scope import Scope
from grouping.values.dates import MONTHS, month_named
from grouping.values.fields import parse_entries, quote, remembered
from grouping.values.units import fold, is_number, parse_count

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData


class Season(TaskKey):
    key = "season"

    def read(self, value: Any, scope: Scope) -> tuple[int, int] | None:
        return parse_season(value)

    def write(self, value: Any, instance: InstanceData) -> str:
        return "..".join(MONTHS[month - 1] for month in value)

    def task_faults(self, task: Activity) -> Iterator[str]:
        season = task.season or ()
        if len(season) != 2 or not set(season) <= set(range(1, 13)):
            yield f"season must be its first and last month, from 1 to 12, not {season!r}"

    def remark(self, task: Activity, instance: InstanceData) -> str:
        return self.write(task.season, instance)


@remembered
def parse_season(value: object) -> tuple[int, int] | None:
    """The first and last month in "Apr..Sep"; None for "all year"."""
    text = fold(value[:100]) if isinstance(value, str) else ""
    if text in ("all", "all year", "any", "year round", "year-round"):
        return None
    ends = re.split(r" ?(?:\.\.+|-|\bto\b) ?", text) if text else parse_entries(value)
    months = [parse_count(end) if is_number(end) else month_named(fold(str(end))) for end in ends]
    if not 1 <= len(months) <= 2 or not set(months) <= set(range(1, 13)):
        raise InputError(f"{quote(value)} is not whole months such as 'Apr..Sep' or 'Nov..Feb'")
    return months[0], months[-1]
