"""A job that holds several crafts at once. A tool or a permit is a craft too."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from grouping.model.errors import InputError
from grouping.rules.base import ranges
from grouping.rules.base.rule import TaskKey
from grouping.rules.base.scope import Scope, craft_key
from grouping.values import units
from grouping.values.fields import parse_entries, parse_text, quote, remembered

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData

_BETWEEN = re.compile(r"[;\n+]|(?<!\d),|,(?!\d+(?:$|[;,\n+]))")
_FORMS = (
    re.compile(r"(?P<craft>.+?) ?(?:[=:] ?| [x×*] ?|\()(?P<people>-?[\d.,]+)\)?"),
    re.compile(r"(?P<people>-?[\d.,]+)(?: ?[x×*])? (?P<craft>.+)"),
    re.compile(r"(?P<craft>[^=:]*[^=:\d\s][^=:]*)(?P<people>)"),
)


class Needs(TaskKey):
    key = "needs"

    def read(self, value: Any, scope: Scope) -> tuple[tuple[str, int], ...]:
        return parse_needs(value)

    def write(self, value: Any, instance: InstanceData) -> dict[str, int]:
        return {craft: int(people) for craft, people in value}

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        for task in self.users(instance):
            for craft, people in task.needs:
                if not isinstance(craft, str):
                    yield f"task {task.id!r}: needs must name crafts, not {craft!r}"
                faults = ranges.faults_in(f"needs: {craft!r}", people, ranges.HEADS)
                yield from (f"task {task.id!r}: {fault}" for fault in faults)

    def task_faults(self, task: Activity) -> Iterator[str]:
        if task.craft or task.people != 1:
            yield "needs stands in place of craft and people: give one or the other"


@remembered
def parse_needs(value: object) -> tuple[tuple[str, int], ...]:
    """From a table, "fitter=2, crane=1" or "2 fitter + crane". A need of 0 is none."""
    if isinstance(value, Mapping):
        pairs = list(value.items())
    else:
        parts = (p for entry in parse_entries(value) for p in _BETWEEN.split(parse_text(entry)))
        pairs = [_need(part) for part in parts if part.strip()]
    needs = [(parse_text(craft).strip(), units.parse_count(people)) for craft, people in pairs]
    for craft, uses in Counter(craft_key(craft) for craft, _ in needs).items():
        if uses > 1:
            raise InputError(f"names {quote(craft)} twice")
    return tuple(need for need in needs if need[1])


def _need(text: str) -> tuple[str, str]:
    for form in _FORMS:
        if parts := form.fullmatch(" ".join(text[:200].split())):
            return parts["craft"], parts["people"] or "1"
    raise InputError(f"{quote(text.strip())} is not people of a craft, such as fitter=2")
