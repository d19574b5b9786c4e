"""Finds the smallest changes that give a plan, by trying them."""

from __future__ import annotations

import bisect
import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from grouping.clock import Clock
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.results.result import Advice
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.registry import remedies_at

_MOST_BOTTLENECKS = 6

Cure = list[Remedy]
"""Changes that give a plan together."""
Sizes = Mapping[int, int]
"""How large a remedy to take of some rows, by their places."""


class Trials:
    """`stuck_in` gives the bottleneck of an instance, or None if it finds a plan."""

    def __init__(
        self, instance: Instance, clock: Clock, stuck_in: Callable[[Instance], Bottleneck | None]
    ) -> None:
        self.instance, self.clock, self.stuck_in = instance, clock, stuck_in
        self.rows: list[Remedies] = []
        self._outcomes: dict[frozenset[tuple[int, int]], Bottleneck | None] = {}

    def cures(self, rows: Iterable[Remedies]) -> list[Cure]:
        """Each row that will do alone, least blunt first; and before that, several together."""
        found: dict[int, Cure] = {}
        too_little = []
        for place in (places := self._add(rows)):
            if self._will_do(sizes := self._greatest([place])):
                found[place] = self._least(sizes)
                continue
            too_little.append(place)
            if not found and self._will_do(sizes := self._greatest(too_little)):
                found[place] = self._least(sizes)
        is_bluntest_or_none = found.keys() <= set(places[-1:])
        if is_bluntest_or_none and (more := self._past_every_bottleneck(too_little)):
            found = {-1: self._least(more), **found}
        return list({tuple(r.text for r in cure): cure for cure in found.values()}.values())

    def _add(self, rows: Iterable[Remedies]) -> range:
        """The places of those that are new."""
        known, first = {row.of_size(row.least).text for row in self.rows}, len(self.rows)
        usable = (row for row in rows if row.least <= row.greatest)
        self.rows += [row for row in usable if row.of_size(row.least).text not in known]
        return range(first, len(self.rows))

    def _greatest(self, places: Iterable[int]) -> Sizes:
        return {place: self.rows[place].greatest for place in places}

    def _past_every_bottleneck(self, places: list[int]) -> Sizes | None:
        """Once one is eased, another may show up elsewhere, with remedies of its own."""
        for _ in range(_MOST_BOTTLENECKS):
            if self._will_do(sizes := self._greatest(places)):
                return sizes
            later = self._outcomes.get(frozenset(sizes.items()))
            if not (later and (more := self._add(remedies_at(self.instance, later)))):
                break
            places = [*places, *more]
        return None

    def _least(self, sizes: Sizes) -> Cure:
        """Without the rows that can be spared, and with the least of each other one."""
        for place in reversed(list(sizes)):
            if self._will_do(others := {p: size for p, size in sizes.items() if p != place}):
                sizes = others
        for place in reversed(list(sizes)):
            sizes = {**sizes, place: self._least_size(sizes, place)}
        return self._remedies(sizes)

    def _least_size(self, sizes: Sizes, place: int) -> int:
        """Small sizes are tried first, since they mostly do and time may run out."""

        def is_enough(size: int) -> bool:
            return self._will_do({**sizes, place: size})

        least = size = self.rows[place].least
        while size < sizes[place] and not is_enough(size):
            least, size = size + 1, 2 * size - self.rows[place].least + 1
        return least + bisect.bisect_left(
            range(least, min(size, sizes[place])), True, key=is_enough
        )

    def _remedies(self, sizes: Sizes) -> Cure:
        return [self.rows[place].of_size(size) for place, size in sizes.items()]

    def _will_do(self, sizes: Sizes) -> bool:
        """Nothing is tried twice, and what changes nothing is not tried."""
        key = frozenset(sizes.items())
        if key not in self._outcomes and not self.clock.expired:
            try:
                changed = with_remedies(self.instance, self._remedies(sizes))
            except InputError:  # A wider tolerance can lower a pessimistic count below a pin.
                return False
            if changed != self.instance:
                self._outcomes[key] = self.stuck_in(changed)
        return key in self._outcomes and self._outcomes[key] is None


def advice_for(instance: Instance, cure: Cure) -> Advice:
    *others, last = (remedy.text for remedy in cure)
    advice = Advice(f"{', '.join(others)}, and {last}" if others else last)
    advice.changed = with_remedies(instance, cure)
    return advice


def with_remedies(instance: Instance, remedies: Sequence[Remedy]) -> Instance:
    changes: dict[str, Any] = {}
    for remedy in remedies:
        for name, value in remedy.changes.items():
            was = getattr(instance, name)
            changes[name] = _merged(was, changes.get(name, was), value)
    return instance.replace(**changes)


def _merged(was: Any, one: Any, other: Any) -> Any:
    """Two changes to one value. Where they clash, the second wins."""
    if one is was or other is was:
        return other if one is was else one
    if isinstance(was, Mapping):
        return {key: _merged(was[key], one[key], other[key]) for key in was}
    if dataclasses.is_dataclass(was) and not isinstance(was, type):
        names = (field.name for field in dataclasses.fields(was))
        values = {n: _merged(getattr(was, n), getattr(one, n), getattr(other, n)) for n in names}
        return dataclasses.replace(was, **values)
    if isinstance(was, tuple) and len(was) == len(one) == len(other):
        return tuple(map(_merged, was, one, other))
    if isinstance(was, tuple):  # Each has dropped some entries.
        return tuple(entry for entry in other if entry in one)
    return one if other == was else other
