"""Crews, pairs, pins, counts and stop overheads as a file or a flag gives them."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from grouping.files.keys.scope import Scope, line_key
from grouping.files.values import units
from grouping.files.values.fields import (
    Entry,
    Fields,
    parse_choice,
    parse_entries,
    parse_list,
    parse_text,
    quote,
    suggestion,
)
from grouping.problem.errors import InputError

if TYPE_CHECKING:
    from grouping.problem.instance import Pin

PIN_KEYS = ("activity", "number", "start")
CALENDAR_PIN_KEYS = ("due",)
SIDES = ("before", "after")
# A comma parts two times unless it is a decimal comma, so it must follow a unit or a bare 0.
_BETWEEN_TIMES = re.compile(r"(?:(?<=\D)|(?<=^0)(?=,0$|, )),")


def read_counting(value: object, scope: Scope) -> str | list[int]:
    if isinstance(value, str) and not re.search(r"\d", value):
        return parse_choice("horizon", "pessimistic")(value)
    parts = value if isinstance(value, list | tuple) else str(value).split(",")
    counts = [units.parse_count(part) for part in parts]
    if len(counts) != len(scope.ids):
        raise InputError(f"{quote(value)} gives {len(counts)} counts for {len(scope.ids)} tasks")
    return counts


_AFTER_A_SIZE = re.compile(r"(?:(?<=\d)|(?<=unlimited)) *[,;]")
UNLIMITED = "unlimited"
"""As a craft's size. Alone, it holds for all that have no other."""


def _is_unlimited(people: object) -> bool:
    return units.fold(str(people)) == UNLIMITED


def crew_table(value: object) -> dict[str, Any]:
    """Crews from a table or from "mechanical=3, electrical=2". A bare number has the craft ""."""
    if isinstance(value, Mapping):
        return dict(value)
    items = (i for part in parse_entries(value) for i in _AFTER_A_SIZE.split(str(part)))
    pairs = [item.rpartition("=") for item in items]
    is_valid = all(craft.strip() or units.is_number(n) or _is_unlimited(n) for craft, _, n in pairs)
    if not is_valid or sum(not craft for craft, _, _ in pairs) > 1:
        raise InputError(f"{quote(value)} is not people per craft, such as mechanical=3")
    return {craft.strip(): people.strip() for craft, _, people in pairs}


def parse_crews(value: object) -> dict[str, int]:
    crews, faults = {}, []
    for craft, people in crew_table(value).items():
        try:
            if not _is_unlimited(people):
                crews[parse_text(craft)] = units.parse_count(people)
        except InputError as error:
            faults.append(f"{quote(craft)}: {error}" if craft else str(error))
    if faults:
        raise InputError(*faults)
    return crews


def read_activity_pairs(value: object, scope: Scope) -> list[tuple[str, ...]]:
    def activity(name: object) -> str:
        if scope.ids and (text := parse_text(name)) not in scope.ids:
            raise InputError(f"names {quote(text)}, which is no task{suggestion(text, scope.ids)}")
        return parse_text(name)

    wanted = "two tasks, as in [['A1', 'A2']] or A1,A2"
    return _pairs(parse_list(value), activity, scope.ids.__contains__, wanted)


def read_line_pairs(value: object, scope: Scope) -> list[tuple[str, ...]]:
    def line(name: object) -> str:
        try:
            return scope.line(name)
        except InputError as error:
            raise InputError(f"names the {error}") from None

    wanted = "two lines, as in [['Pump A', 'Pump B']] or 'Pump A,Pump B'"
    return _pairs(parse_entries(value), line, lambda name: line_key(name) in scope.lines, wanted)


def _pairs(
    entries: list[Any], find: Callable[[object], str], is_known: Callable[[str], bool], wanted: str
) -> list[tuple[str, ...]]:
    pairs, faults = [], []
    for entry in entries:
        where = f" ({entry.place})" if isinstance(entry, Entry) else ""
        entry = list(entry.values()) if where else entry
        pair = _split_pair(entry, is_known) if isinstance(entry, str) else entry
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            faults.append(f"{quote(entry)} must name {wanted}{where}")
            continue
        names = []
        for name in pair:
            try:
                names.append(find(name))
            except InputError as error:
                faults.append(f"{error}{where}")
        pairs.append(tuple(names))
    if faults:
        raise InputError(*faults)
    return pairs


def _split_pair(text: str, is_known: Callable[[str], bool]) -> list[str]:
    """Split at the comma that leaves two names, since a name may hold commas of its own."""
    for comma in re.finditer(",", text):
        pair = [text[: comma.start()].strip(), text[comma.end() :].strip()]
        if all(map(is_known, pair)):
            return pair
    return [part.strip() for part in text.split(",")]


def read_pins(value: object, scope: Scope) -> list[Pin]:
    from grouping.problem.instance import Pin  # It brings NumPy, which `--help` does without.

    pins: list[Pin] = []
    stored: dict[tuple[str, int], Pin] = {}
    for index, entry in enumerate(parse_list(value), start=1):
        label = entry.place if isinstance(entry, Entry) else f"pins entry {index}"
        is_typed = isinstance(entry, str)
        if isinstance(entry, str) and (parts := re.fullmatch(r"(.+?)(?:#(\d+))?=([^=]+)", entry)):
            entry = {"activity": parts[1].strip(), "number": parts[2], "start": parts[3]}
        if not isinstance(entry, Mapping):
            scope.faults.append(f"{label}: {quote(entry)} is not a pin such as A1=2027-03-01")
            continue
        fields = Fields(entry, label, scope.faults)
        fields.allow((*PIN_KEYS, *CALENDAR_PIN_KEYS), required=("activity", "start"))
        name, start = fields.get("activity", parse_text), fields.get("start", scope.timeline.hours)
        number, due = (
            fields.get("number", units.parse_count),
            fields.get("due", scope.timeline.hours),
        )
        if name is None or start is None:
            continue
        job = name, 1 if number is None else number
        if is_typed and job in stored:  # It moves the pin that a replan left on a frozen job.
            pins.remove(earlier := stored.pop(job))
            due = earlier.due_hours
        pins.append(Pin(*job, start, due))
        stored |= {} if is_typed else {job: pins[-1]}
    return pins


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
