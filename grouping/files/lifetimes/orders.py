"""Reads the rows of a work-order history."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time
from typing import NamedTuple

from grouping.files.columns import Column
from grouping.files.keys.scope import line_key
from grouping.files.lifetimes.columns import Found
from grouping.files.lifetimes.lives import KindOfWork
from grouping.files.lifetimes.table import Table, rows_named
from grouping.files.lifetimes.vocabulary import rank_of
from grouping.files.lifetimes.words import (
    Kind,
    Status,
    effect_in,
    event_in,
    kind_in,
    meaning_given,
    status_in,
    switch_in,
)
from grouping.files.mapping import Guess
from grouping.files.options import Account
from grouping.files.sheets.sheet import Row
from grouping.files.task_lists.cells import is_blank
from grouping.files.task_lists.rows.values import NO_DATE
from grouping.files.values import units
from grouping.files.values.fields import attempt, name_in, quote
from grouping.files.values.meters import parse_amount
from grouping.files.values.notation import find_habits
from grouping.problem.errors import Choice, Doubt, InputError, prefixed

EFFECTS = {
    Kind.FAILURE: "it had failed, and was renewed",
    Kind.PREVENTIVE: "it still worked, and was renewed",
    Kind.OTHER: "nothing was renewed",
    Kind.REMOVED: "it was taken out of service",
    Kind.INSTALLED: "it was put into service, new",
}
_OFFERED = (Kind.FAILURE, Kind.PREVENTIVE, Kind.OTHER, Kind.REMOVED)
_MOST_QUESTIONS, _MOST_DESCRIPTIONS = 30, 6
STATUS_CHOICES = {"done": "the work was finished", "cancelled": "it was not"}


class Order(NamedTuple):
    row: Row
    asset: str
    component: str
    kind: Kind
    when: date | None
    reading: float | None

    @property
    def moment(self) -> datetime:
        return moment_of(self.when or date.min)


def moment_of(when: date) -> datetime:
    return when if isinstance(when, datetime) else datetime.combine(when, time())


class Spellings(dict[str, str]):
    """Gives the first name that it meets to cells that differ in case, spacing or a full stop."""

    def of(self, cell: object) -> str:
        text = "" if is_blank(cell) else name_in(cell)
        return self.setdefault(line_key(text), text)


class OrderReader:
    """`orders` are those that were carried out, and `left_out` accounts for the other rows."""

    def __init__(self, table: Table, found: Found, account: Account, is_record: bool) -> None:
        self.table, self.found, self.is_record, self._account = table, found, is_record, account
        self._index = {key: columns[0].index for key, columns in found.items()}
        valued = [column.index for key in ("date", "meter") for column in found.get(key, ())]
        cells = (row.at(index) for row in table.rows for index in valued)
        self._habits = find_habits(cells, table.options, account)
        self._date = functools.cache(functools.partial(attempt, self._read_date))
        self._kind = functools.cache(_kind_of_event if is_record else self._read_kind)
        self._effect = functools.cache(self._read_effect)
        self.left_out: dict[str, list[int]] = defaultdict(list)
        self.guesses: list[Guess] = []
        self._doubts: list[str] = []
        rows = list(self._dated(self._done()))
        by_kind = _by_cell(rows, self._index.get("kind"))
        if doubts := [*self._doubts, *self._unnamed(rows), *self._unknown_kinds(by_kind)]:
            raise InputError(*doubts[:_MOST_QUESTIONS])
        self.orders = self._orders(rows)
        counts = Counter((name_in(o.row.at(self._index.get("kind"))), o.kind) for o in self.orders)
        spellings, joined = Spellings(), Counter[tuple[str, Kind]]()
        for (text, kind), count in counts.items():
            joined[spellings.of(text), kind] += count
        self.kinds = [KindOfWork(*pair, n) for pair, n in joined.most_common() if "kind" in found]

    def _done(self) -> Iterator[Row]:
        for text, rows in _by_cell(self.table.rows, self._index.get("status")).items():
            meant = meaning_given(text, self.table.options)
            status, numbers = (
                status_in(meant) if text else Status.DONE,
                [row.number for row in rows],
            )
            kinds = (self._kind(name_in(row.at(self._index.get("kind")))) for row in rows)
            if status is None:
                self._doubts.append(
                    unknown_word(self.table, self.found["status"][0], "status", text, numbers)
                )
            elif status == Status.DONE:
                yield from rows
            else:
                self.left_out["cancelled" if status == Status.CANCELLED else "not done"] += numbers
            if status == Status.OPEN and meant is text and Kind.FAILURE in kinds:
                count = Choice(f"count those that are {quote(text)}", {"meanings": {text: "done"}})
                words = f"failures whose order is {quote(text)} are left out, as not yet mended"
                self.guesses.append(Guess(text, "open", words, [count]))

    def _dated(self, rows: Iterator[Row]) -> Iterator[Row]:
        key, lack = ("date", "date") if "date" in self.found else ("meter", "reading")
        lacking = []
        for row in sorted(rows, key=lambda row: row.number):
            if self._first_filled(row, key) == "":
                lacking.append(row.number)
            else:
                yield row
        if lacking:
            self.left_out[f"without a {lack}"] = lacking
            self._account.warnings.append(f"{rows_named(lacking)}: left out, having no {lack}")

    def _first_filled(self, row: Row, key: str) -> object:
        for column in self.found.get(key, ()):
            cell = row.at(column.index)
            if not is_blank(cell) and not (key == "date" and NO_DATE.fullmatch(str(cell))):
                return cell
        return ""

    def _unnamed(self, rows: list[Row]) -> Iterator[str]:
        for column in self.found.get("asset", ()):
            if numbers := [row.number for row in rows if is_blank(row.at(column.index))]:
                choice = Choice("leave such rows out", {"skip_where": {column.name: [""]}})
                sentence = f"{rows_named(numbers)}: the asset is missing"
                yield self.table.doubt(sentence, "no-id", [choice], column, numbers)

    def _unknown_kinds(self, by_kind: dict[str, list[Row]]) -> Iterator[str]:
        described = self.found.get("description", [])
        for text, rows in by_kind.items():
            if self._kind(text) is None:
                numbers = [row.number for row in rows]
                said = (row.at(column.index) for column in described[:1] for row in rows)
                examples = [quote(cell) for cell in dict.fromkeys(said) if cell != ""][:2]
                lack = f"{quote(text)} is unknown" if text else "is missing"
                sentence = f"{rows_named(numbers)}: the kind of work {lack}"
                sentence += f", as in {' and '.join(examples)}" if examples else ""
                choices = [Choice(EFFECTS[k], {"meanings": {text: k.value}}) for k in _OFFERED]
                column = self.found["kind"][0]
                yield self.table.doubt(sentence, "unknown-kind", choices, column, numbers)

    def _orders(self, rows: list[Row]) -> list[Order]:
        orders, faults = [], defaultdict(list)
        for row in rows:
            place = f"{self.table.sheet.place(row)}: "
            when = self._date(self._first_filled(row, "date"))
            reading = attempt(self._read_meter, self._first_filled(row, "meter"))
            if not self.table.sheet.name and any(row.cells[len(self.table.columns) :]):
                faults[row.number].append(f"{place}there are more cells than headings")
            elif isinstance(when, InputError):
                faults[row.number].append(prefixed(f"{place}date ", when.causes[0]))
            elif isinstance(reading, InputError):
                faults[row.number].append(prefixed(f"{place}meter ", reading.causes[0]))
            else:
                kind, about = (name_in(row.at(self._index.get(k))) for k in ("kind", "description"))
                asset, component = (self._name(row, key) for key in ("asset", "component"))
                orders.append(
                    Order(row, asset, component, self._effect(kind, about), when, reading)
                )
        self.table.refuse(faults)
        return orders

    def _name(self, row: Row, key: str) -> str:
        cells = (row.at(column.index) for column in self.found.get(key, ()))
        return " ".join(name_in(cell) for cell in cells if not is_blank(cell))

    def _read_effect(self, text: str, description: str) -> Kind:
        """Preventive work may be greasing, which renews nothing."""
        kind, options = self._kind(text) or Kind.OTHER, self.table.options
        if kind != Kind.PREVENTIVE or self.is_record:
            return kind
        if description and (meant := meaning_given(description, options)) in list(Kind):
            return Kind(str(meant))
        if told := effect_in(description) or effect_in(text):
            return told
        if "kind" in self.found and meaning_given(text, options) is text:
            label = f"orders of the kind {quote(text)}"
            choices = [Choice(f"{label} renew nothing", {"meanings": {text: "other"}})]
            if description:
                one = {"meanings": {description: "other"}}
                is_likely = len(self.guesses) < _MOST_DESCRIPTIONS
                choices.append(
                    Choice(f"{quote(description)} renews nothing", one, likely=is_likely)
                )
            words = f"{label} that do not say what was done renew the part"
            self.guesses.append(Guess(units.fold(text), kind, words, choices))
        return kind

    def _read_kind(self, text: str) -> Kind | None:
        if "kind" not in self.found:
            return kind_in(self.table.kind_of_all or "") or Kind.FAILURE
        meant = meaning_given(text, self.table.options)
        if meant is not text and meant in list(Kind):
            return Kind(str(meant))
        if rank_of(self.found["kind"][0].heading, "kind") == 2:  # A heading such as "Breakdown".
            failed = False if is_blank(meant) else switch_in(meant)
            if failed is not None:
                return Kind.FAILURE if failed else Kind.PREVENTIVE
        return kind_in(meant)

    def _read_date(self, cell: object) -> date | None:
        if cell == "":
            return None
        found = self._habits.date(cell)
        return found if isinstance(found, date) else units.parse_date(cell)

    def _read_meter(self, cell: object) -> float | None:
        if cell == "":
            return None
        cell = self._habits.settled_numbers(cell, is_large=True)
        amount = parse_amount(str(cell))
        reading = amount.amount if amount else units.parse_number(cell)
        if reading < 0:
            raise InputError(f"must be 0 or more, not {quote(cell)}")
        return reading


def unknown_word(
    table: Table,
    column: Column,
    key: str,
    text: str,
    rows: list[int],
    labels: Mapping[str, str] = STATUS_CHOICES,
) -> Doubt:
    choices = [Choice(label, {"meanings": {text: word}}) for word, label in labels.items()]
    sentence = f"{rows_named(rows)}: the {key} {quote(text)} is unknown"
    return table.doubt(
        sentence, "status" if key == "status" else "unknown-kind", choices, column, rows
    )


def _kind_of_event(text: str) -> Kind | None:
    event = event_in(text)
    return event and {"done": Kind.PREVENTIVE, "failed": Kind.FAILURE}.get(event, Kind.OTHER)


def _by_cell(rows: list[Row], index: int | None) -> dict[str, list[Row]]:
    found, spellings = defaultdict(list), Spellings()
    for row in rows:
        found[spellings.of(row.at(index))].append(row)
    return found
