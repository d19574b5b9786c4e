"""What each column of a record or a work-order export gives."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from grouping.files.columns import Column
from grouping.files.lifetimes.columns import (
    date_columns,
    kind_column,
    missing,
    status_column,
)
from grouping.files.lifetimes.table import Table
from grouping.files.lifetimes.unsure import may_be_status
from grouping.files.lifetimes.vocabulary import rank_of
from grouping.files.mapping import Guess, left_unused, taken_for
from grouping.files.options import RECORD_PREFIX
from grouping.files.sheets.hazards import flaws_in
from grouping.files.task_lists.vocabulary import NAMING_KEYS, meaning_of
from grouping.files.values.fields import quote
from grouping.files.values.words import words_of
from grouping.problem.errors import Choice, InputError

_HEADINGS = {
    "task": ("task", "activity"),
    "date": ("date", "done", "finished", "completed", "last done", "done hours", "done h"),
    "event": ("event",),
    "due": ("due", "due date"),
    "hours": ("hours", "hours taken", "actual hours", "actual duration", "actual duration h"),
    "reading": ("reading", "meter", "meter reading"),
    "note": ("note", "notes", "comment", "comments", "remark", "remarks"),
    "status": ("status",),
}
KEYS = tuple(_HEADINGS)
_ENDED_FIRST = (2, 1, 0, 3)
"""The ranks of dates in a history: the finish, a plain date, the failure, and the start."""


class Columns(NamedTuple):
    by_key: dict[str, Column]
    dates: list[Column]
    """Of which a row's first filled one counts."""
    names: list[Column]
    """Those that may name an order's task, where no column is headed for that."""
    others: list[Column]


def columns_of(table: Table, chosen: dict[str, str]) -> Columns:
    """`chosen` has the user's heading for some of the keys, or "" for none."""
    if unknown := chosen.keys() - KEYS:
        raise InputError(f"a record's columns are {', '.join(KEYS)}, not {quote(min(unknown))}")
    for key, name in chosen.items():
        if name and not table.named(name):
            raise _missing(table, f"there is no column {quote(name)} to read {key} from", key, [])
    found = {
        key: table.named(chosen[key])[:1] if key in chosen else _headed(table, key) for key in KEYS
    }
    if "event" not in chosen:
        found["event"] = found["event"] or kind_column(table, found)
    if "status" not in chosen:
        found["status"] = status_column(table, found["event"]) or found["status"]
    dates = found["date"] if "date" in chosen else _dates(table, found)
    used = [*dates, *(column for columns in found.values() for column in columns)]
    others = [column for column in table.free if column not in used]
    names = [column for column in others if _may_name(column)]
    if not dates:
        sentence = "no column gives the date on which the work ended"
        raise _missing(table, sentence, "date", date_columns(table))
    if not (found["task"] or names):
        raise _missing(table, "no column names the task", "task", others)
    return Columns(
        {key: columns[0] for key, columns in found.items() if columns}, dates, names, others
    )


def _headed(table: Table, key: str) -> list[Column]:
    for name in _HEADINGS[key]:
        found = [column for column in table.free if words_of(column.heading) == name]
        if len(found) > 1:
            sentence = f"columns {found[0].name} and {found[1].name} may each be {key}"
            raise InputError(table.doubt(sentence, "two-columns", [_choice(key, c) for c in found]))
        if found:
            return found
    return []


def _dates(table: Table, found: dict[str, list[Column]]) -> list[Column]:
    if found["task"] and found["date"] and words_of(found["date"][0].heading) != "date":
        return found["date"]
    empty = (column for column in table.free if not table.sample(column))  # All may be open.
    dated = dict.fromkeys((*date_columns(table), *found["date"], *empty))
    ranks = {c: rank for c in dated if (rank := rank_of(c.heading, "date")) is not None}
    return sorted(ranks, key=lambda column: _ENDED_FIRST.index(ranks[column]))


def _may_name(column: Column) -> bool:
    is_a_part = any(rank_of(column.heading, key) is not None for key in ("asset", "component"))
    return is_a_part or meaning_of(column.heading).key in NAMING_KEYS


def _choice(key: str, column: Column) -> Choice:
    return column.read_as(RECORD_PREFIX + key, f"{quote(column.name)} is the {key}")


def _missing(table: Table, sentence: str, key: str, likely: list[Column]) -> InputError:
    doubt = missing(table, sentence, RECORD_PREFIX + key, [_choice(key, c) for c in likely])
    return InputError(doubt, *flaws_in([table.sheet]))


def guesses_in(table: Table, columns: Columns, chosen: dict[str, str]) -> Iterator[Guess]:
    """A kind of work that only its cells tell, and a status that may lie in an unused column."""
    event = columns.by_key.get("event")
    if event and "event" not in chosen and rank_of(event.heading, "kind") is None:
        yield taken_for(RECORD_PREFIX + "event", event, table.columns)
    for column in columns.others if not {"status"} & {*chosen, *columns.by_key} else ():
        if may_be_status(table, column):
            yield left_unused(column, table.columns, [RECORD_PREFIX + "status"])
