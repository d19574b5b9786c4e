"""A setting that is a list of pairs of names."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.errors import InputError
from grouping.rules.base.remedy import Remedy
from grouping.rules.base.rule import Fact, Row, Setting, Values
from grouping.rules.base.scope import Scope
from grouping.values.fields import Entry, attempt, parse_entries, quote, suggestion

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time


class Pairs(Setting):
    metavar = "A,B"
    adds = True
    noun: str
    """What is named: "task" or "line"."""
    example: str

    def find(self, name: object, scope: Scope) -> str:
        """The name as the tasks spell it. Raises an `InputError` if they do not know it."""
        raise NotImplementedError

    def names(self, instance: InstanceData) -> Collection[str]:
        raise NotImplementedError

    def settled(self, value: Any) -> Any:
        return tuple(map(tuple, value))

    def read(self, value: Any, scope: Scope) -> list[tuple[str, ...]]:
        pairs, faults = [], []
        for entry in parse_entries(value):
            where = f" ({entry.place})" if isinstance(entry, Entry) else ""
            entry = list(entry.values()) if where else entry
            pair = self._split(entry, scope) if isinstance(entry, str) else entry
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                wanted = f"two {self.noun}s, as in {self.example}"
                faults.append(f"{quote(entry)} must name {wanted}{where}")
                continue
            names = [attempt(self.find, name, scope) for name in pair]
            faults += [f"{name}{where}" for name in names if isinstance(name, InputError)]
            pairs.append(tuple(map(str, names)))
        if faults:
            raise InputError(*faults)
        return pairs

    def _split(self, text: str, scope: Scope) -> list[str]:
        """Split at the comma that leaves two names, since a name may hold commas of its own."""
        for comma in re.finditer(",", text):
            pair = [text[: comma.start()].strip(), text[comma.end() :].strip()]
            if all(isinstance(attempt(self.find, name, scope), str) for name in pair):
                return pair
        return [part.strip() for part in text.split(",")]

    def write(self, value: Any, instance: InstanceData) -> list[list[str]]:
        return [list(pair) for pair in value]

    def from_form(self, rows: list[Row], stated: Values) -> Values:
        return {self.key: [list(row.values()) for row in rows]}

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        pairs = self.value_in(instance)
        known = self.names(instance) if pairs else ()
        for pair in pairs:
            if len(pair) != 2 or pair[0] == pair[1]:
                yield f"{self.key}: {list(pair)} must name two different {self.noun}s"
            for name in pair:
                if name not in known:
                    advice = suggestion(str(name), list(map(str, known)))
                    yield f"{self.key}: there is no {self.noun} {name!r}{advice}"

    def facts(self, time: Time) -> Iterable[Fact]:
        yield self.title, "; ".join(" and ".join(pair) for pair in self.value_in(time.instance))

    def without(self, instance: InstanceData, pair: tuple[str, str], text: str) -> Remedy:
        others = [other for other in self.value_in(instance) if set(other) != set(pair)]
        return Remedy(self.code, text, {self.key: others})
