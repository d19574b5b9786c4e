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

_QUOTED = r'"(?:[^"]|"")*"'
_BETWEEN = re.compile(
    rf"({_QUOTED})|[;\n+]|(?<!\d),|,(?!\d+(?:$|[;,\n+]))"
    # "Mech/Elec" and "E & I" are one craft each, so these part only beside a count.
    r"|(?: and |[&/])(?= ?\d)|(?<=[\d)])(?: and | ?[&/])|(?<==\d) (?=[^=]+=)"
)
_COUNT = r"(?P<people>-?[\d.,]+)"
_FORMS = (
    re.compile(rf"(?P<craft>{_QUOTED}|[^=]+?) ?(?:[=:] ?| x ?|[×*] ?|\(){_COUNT}\)?"),
    re.compile(rf"{_COUNT}(?! (?:t|tons?|tonnes?|m|kg) )(?: ?[x×*] | ?[×*]| )(?P<craft>[^=]+)"),
    re.compile(rf"(?P<craft>{_QUOTED}|[^=:]*[^\W\d][^=:]*)(?P<people>)"),
)
_LONGEST_CELL, _LONGEST_NEED = 4000, 200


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
        pairs = [_need(part) for entry in parse_entries(value) for part in _parts(entry)]
    needs = [(parse_text(craft).strip(), units.parse_count(people)) for craft, people in pairs]
    for craft, uses in Counter(craft_key(craft) for craft, _ in needs).items():
        if uses > 1:
            raise InputError(f"names {quote(craft)} twice")
    return tuple(need for need in needs if need[1])


def needs_text(needs: Mapping[str, int]) -> str:
    """The text that `parse_needs` reads back as these."""

    def written(craft: str) -> str:
        is_plain = re.fullmatch(r"[^\W\d]+(?:[ -][^\W\d]+)*", craft)
        return craft if is_plain else '"' + craft.replace('"', '""') + '"'

    return ", ".join(f"{written(craft)}={people}" for craft, people in needs.items())


def _parts(entry: object) -> list[str]:
    if len(text := parse_text(entry)) > _LONGEST_CELL:
        raise InputError(f"{quote(text)} is too long for a list of crafts")
    parts = _BETWEEN.sub(lambda found: found[1] or "\0", text).split("\0")
    return [" ".join(part.split()) for part in parts if part.strip()]


def _need(text: str) -> tuple[str, str]:
    for form in _FORMS if len(text) <= _LONGEST_NEED else ():
        if parts := form.fullmatch(text):
            craft = parts["craft"]
            is_quoted = re.fullmatch(_QUOTED, craft)
            return craft[1:-1].replace('""', '"') if is_quoted else craft, parts["people"] or "1"
    raise InputError(f"{quote(text)} is not people of a craft, such as fitter=2")
