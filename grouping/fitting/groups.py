"""Splits lives by their columns, and finds the columns by which they ought to be split."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from grouping.files.lifetimes.lives import Label, Lifetimes
from grouping.files.lifetimes.orders import Spellings
from grouping.files.options import ReadOptions
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.names import name_some
from grouping.values.dates import looks_like_date
from grouping.values.fields import quote, suggestion
from grouping.values.units import is_number
from grouping.values.words import words_of
from risk.fitting.pooling import chance_of_one_law
from risk.fitting.records import Records

_PLAIN_CHANCE = 0.001
_MOST_LEVELS = 200
_MOST_NUMBERED_LEVELS = 12
"""A column with more distinct figures than this holds measurements."""
_MOST_TESTED = 12
_MOST_CHOICES = 8
_MACHINES = {
    "machine",
    "equipment",
    "asset",
    "model",
    "make",
    "maker",
    "manufacturer",
    "component",
    "part",
}


class Group(NamedTuple):
    cells: tuple[str, ...]
    """Under each of the columns that were grouped by."""
    records: Records
    places: np.ndarray
    """Of its records among all."""

    @property
    def name(self) -> str:
        return ": ".join(cell or "(empty)" for cell in self.cells)


class Evidence(NamedTuple):
    """What some fits rest on."""

    file_name: str
    lives: Lifetimes
    options: ReadOptions
    by: tuple[str, ...]
    groups: Mapping[str, Group]


def labels_named(labels: Sequence[Label], names: Sequence[str]) -> list[Label]:
    """By heading, key or letter."""
    found: dict[str, Label] = {}
    for name in names:
        matches = (
            *(label for label in labels if words_of(label.name) == words_of(name)),
            *(label for label in labels if name and label.key == name.lower()),
            *(label for label in labels if label.letter == name.upper()),
        )
        if not matches:
            known = [label.name for label in labels]
            listed = f"; there are {name_some(list(map(quote, known)), 20)}" if known else ""
            hint = suggestion(name, known) or listed
            raise InputError(f"there is no column {quote(name)} to group by{hint}")
        found[matches[0].name] = matches[0]
    return list(found.values())


def split(records: Records, labels: Sequence[Label]) -> list[Group]:
    """In the order of the file. Each failure mode has all the units, as any might have had it."""
    groups = [Group((), records, np.arange(len(records.time)))]
    for label in labels:
        groups = [part for group in groups for part in _parts(group, label)]
    return groups


def pooling_doubts(
    groups: Sequence[Group], by: Sequence[Label], labels: Sequence[Label]
) -> Iterator[Doubt]:
    """For each other column whose values, within some group, plainly have laws of their own.

    Each is tested within those found before it, so one that only repeats another is not told.
    """
    others = [label for label in labels if label not in by and _may_group(label)]
    others.sort(key=_plainest_first)
    for label in (own for rank, own in enumerate(others) if own.key or rank < _MOST_TESTED):
        parted = {group.name: _parts(group, label) for group in groups}
        differing = [
            quote(name)
            for name, parts in parted.items()
            if len(parts) > 1 and (label.key == "component" or _differ(parts, len(groups)))
        ]
        if not differing:
            continue
        within = f" within {name_some(differing)}" if by else ""
        finding = f"the lives{within} differ by {quote(label.name)}"
        if label.key != "component":
            finding += f" (likelihood-ratio test, p < {_PLAIN_CHANCE})"
        by = (*by, label)
        groups = [part for parts in parted.values() for part in parts]
        code = "groups-differ"
        choices = [Choice("fit each", settings={"by": [each.name for each in by]})]
        if label.key or _MACHINES.intersection(words_of(label.name).split()):
            code = "pooled"
            choices.append(Choice("fit one law all the same", settings={"pool": True}))
        yield Doubt(f"{finding}, so one law misleads", code, choices, column=label.name)


def _differ(parts: Sequence[Group], tests: int) -> bool:
    chance = chance_of_one_law([part.records for part in parts])
    return chance * tests < _PLAIN_CHANCE and not _tell_the_outcome(parts)


def changing_doubts(lives: Lifetimes, by: Sequence[Label]) -> Iterator[Doubt]:
    """Where a column names the part and is not known to, any order would renew every part."""
    if not lives.history or "component" in lives.history.columns:
        return
    assets = [life.asset for life in lives.history.lives]
    for label in (label for label in by if not label.key and not label.is_failure_mode):
        if len(set(zip(assets, label.cells, strict=True))) > len(set(assets)):
            sentence = f"{quote(label.name)} changes from order to order of one asset"
            choices = (
                Choice("it names the part", {"columns": {"component": label.name}}),
                Choice("each order renews the whole asset", {"columns": {"component": ""}}),
            )
            yield Doubt(sentence, "missing-column", choices, column=label.name)


def grouping_choices(labels: Sequence[Label]) -> list[Choice]:
    likely = sorted(filter(_may_group, labels), key=_plainest_first)[:_MOST_CHOICES]
    return [Choice(f"fit each {quote(own.name)}", settings={"by": [own.name]}) for own in likely]


def _parts(group: Group, label: Label) -> list[Group]:
    spellings = Spellings()
    places = defaultdict(list)
    for at, place in enumerate(group.places.tolist()):
        if not label.is_failure_mode or group.records.failed[at]:
            places[spellings.of(label.cells[place])].append(at)
    parts = []
    for cell, own in places.items():
        if label.is_failure_mode:
            chosen = np.isin(np.arange(len(group.places)), own)
            records, kept = group.records.only_failing(chosen), group.places
        else:
            records, kept = group.records.where(np.array(own)), group.places[own]
        parts.append(Group((*group.cells, cell), records, kept))
    return parts


def _may_group(label: Label) -> bool:
    values = set(label.cells)
    most = len(label.cells) if label.key else min(len(label.cells) / 2, _MOST_LEVELS)
    if label.is_failure_mode or not 1 < len(values) <= most:
        return False
    are_figures = all(is_number(value) for value in values if value)
    if not label.key and are_figures and len(values) > _MOST_NUMBERED_LEVELS:
        return False
    return are_figures or not any(map(looks_like_date, values))


def _plainest_first(label: Label) -> tuple[bool, int]:
    return label.key != "component", len(set(label.cells))


def _tell_the_outcome(parts: Sequence[Group]) -> bool:
    """A column such as "Result" parts the failures from the survivors, and not the units."""
    return all(not part.records.failures or not part.records.censored for part in parts) and any(
        part.records.censored for part in parts
    )
