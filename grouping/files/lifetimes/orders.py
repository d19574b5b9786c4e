"""Reads the rows of a work-order history."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import NamedTuple

from grouping.files.lifetimes.columns import Found
from grouping.files.lifetimes.lives import KindOfWork
from grouping.files.lifetimes.table import Table, rows_named
from grouping.files.lifetimes.vocabulary import rank_of
from grouping.files.lifetimes.words import (
    Kind,
    Status,
    event_in,
    kind_in,
    meaning_given,
    status_in,
    switch_in,
)
from grouping.files.options import Account
from grouping.files.sheets.sheet import Row
from grouping.files.task_lists.cells import is_blank
from grouping.files.task_lists.rows.values import NO_DATE
from grouping.files.task_lists.vocabulary import meaning_of
from grouping.files.values import units
from grouping.files.values.fields import attempt, name_in, quote
from grouping.files.values.meters import parse_amount
from grouping.files.values.notation import find_habits
from grouping.problem.errors import Choice, InputError, prefixed

EFFECTS = {
    Kind.FAILURE: "it had failed, and was renewed",
    Kind.PREVENTIVE: "it still worked, and was renewed",
    Kind.OTHER: "nothing was renewed",
    Kind.REMOVED: "it was taken out of service",
    Kind.INSTALLED: "it was put into service, new",
}
_OFFERED = (Kind.FAILURE, Kind.PREVENTIVE, Kind.OTHER, Kind.REMOVED)
_MOST_QUESTIONS = 30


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
    """Gives one name, the first that it meets, to cells that differ in case or spacing."""

    def of(self, cell: object) -> str:
        text = "" if is_blank(cell) else name_in(cell)
        return self.setdefault(units.fold(text), text)


class OrderReader:
    """`orders` are those that were carried out, and `left_out` accounts for the other rows."""

    def __init__(self, table: Table, found: Found, account: Account, is_record: bool) -> None:
        self._table, self._found, self._account = table, found, account
        self._index = {key: columns[0].index for key, columns in found.items()}
        valued = [column.index for key in ("date", "meter") for column in found.get(key, ())]
        cells = (row.at(index) for row in table.rows for index in valued)
        self._habits = find_habits(cells, table.options, account)
        self._date = functools.cache(functools.partial(attempt, self._read_date))
        self._kind = functools.cache(_kind_of_event if is_record else self._read_kind)
        self.left_out: dict[str, list[int]] = defaultdict(list)
        rows = list(self._dated(self._done()))
        by_kind = _by_cell(rows, self._index.get("kind"))
        if doubts := [*self._unnamed(rows), *self._unknown_kinds(by_kind)]:
            raise InputError(*doubts[:_MOST_QUESTIONS])
        self.orders = self._orders(rows)
        self.kinds = [
            KindOfWork(text, kind, len(own))
            for text, own in sorted(by_kind.items(), key=lambda pair: -len(pair[1]))
            if (kind := self._kind(text)) and "kind" in found
        ]

    def _done(self) -> Iterator[Row]:
        for text, rows in _by_cell(self._table.rows, self._index.get("status")).items():
            status = status_in(meaning_given(text, self._table.options))
            numbers = [row.number for row in rows]
            if status in (Status.CANCELLED, Status.OPEN):
                self.left_out["cancelled" if status == Status.CANCELLED else "not done"] += numbers
            else:
                yield from rows
            kinds = (self._kind(name_in(row.at(self._index.get("kind")))) for row in rows)
            if status is None and text:
                sentence = f"the status {quote(text)} is unknown, and is taken as done"
                self._doubt_status(sentence, text, Status.CANCELLED, numbers)
            elif status == Status.OPEN and (failures := list(kinds).count(Kind.FAILURE)):
                sentence = (
                    f"orders with the status {quote(text)} are left out as not done, "
                    f"with {failures:,} for a failure among them"
                )
                self._doubt_status(sentence, text, Status.DONE, numbers)

    def _doubt_status(self, sentence: str, text: str, other: Status, rows: list[int]) -> None:
        label = "count them" if other == Status.DONE else "leave such orders out"
        choice = Choice(label, {"meanings": {text: other.value}})
        doubt = self._table.doubt(sentence, "status", [choice], self._found["status"][0], rows)
        self._account.warnings.append(doubt)

    def _dated(self, rows: Iterator[Row]) -> Iterator[Row]:
        key, lack = ("date", "date") if "date" in self._found else ("meter", "reading")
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
        for column in self._found.get(key, ()):
            cell = row.at(column.index)
            if not is_blank(cell) and not (key == "date" and NO_DATE.fullmatch(str(cell))):
                return cell
        return ""

    def _unnamed(self, rows: list[Row]) -> Iterator[str]:
        for column in self._found.get("asset", ()):
            if numbers := [row.number for row in rows if is_blank(row.at(column.index))]:
                choice = Choice("leave such rows out", {"skip_where": {column.name: [""]}})
                sentence = f"{rows_named(numbers)}: the asset is missing"
                yield self._table.doubt(sentence, "no-id", [choice], column, numbers)

    def _unknown_kinds(self, by_kind: dict[str, list[Row]]) -> Iterator[str]:
        described = [c for c in self._table.free if meaning_of(c.heading).key == "description"]
        for text, rows in by_kind.items():
            if self._kind(text) is None:
                numbers = [row.number for row in rows]
                said = (row.at(column.index) for column in described[:1] for row in rows)
                examples = [quote(cell) for cell in dict.fromkeys(said) if cell != ""][:2]
                lack = f"{quote(text)} is unknown" if text else "is missing"
                sentence = f"{rows_named(numbers)}: the kind of work {lack}"
                sentence += f", as in {' and '.join(examples)}" if examples else ""
                choices = [Choice(EFFECTS[k], {"meanings": {text: k.value}}) for k in _OFFERED]
                column = self._found["kind"][0]
                yield self._table.doubt(sentence, "unknown-kind", choices, column, numbers)

    def _orders(self, rows: list[Row]) -> list[Order]:
        orders, faults = [], defaultdict(list)
        assets, components = Spellings(), Spellings()
        for row in rows:
            place = f"{self._table.sheet.place(row)}: "
            when = self._date(self._first_filled(row, "date"))
            reading = attempt(self._read_meter, self._first_filled(row, "meter"))
            if not self._table.sheet.name and any(row.cells[len(self._table.columns) :]):
                faults[row.number].append(f"{place}there are more cells than headings")
            elif isinstance(when, InputError):
                faults[row.number].append(prefixed(f"{place}date ", when.causes[0]))
            elif isinstance(reading, InputError):
                faults[row.number].append(prefixed(f"{place}meter ", reading.causes[0]))
            elif kind := self._kind(name_in(row.at(self._index.get("kind")))):
                asset = assets.of(row.at(self._index.get("asset")))
                component = components.of(row.at(self._index.get("component")))
                orders.append(Order(row, asset, component, kind, when, reading))
        self._table.refuse(faults)
        return orders

    def _read_kind(self, text: str) -> Kind | None:
        if "kind" not in self._found:
            return Kind.FAILURE
        meant = meaning_given(text, self._table.options)
        if meant is not text and meant in list(Kind):
            return Kind(str(meant))
        if rank_of(self._found["kind"][0].heading, "kind") == 2:  # A heading such as "Breakdown".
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


def _kind_of_event(text: str) -> Kind | None:
    event = event_in(text)
    return event and {"done": Kind.PREVENTIVE, "failed": Kind.FAILURE}.get(event, Kind.OTHER)


def _by_cell(rows: list[Row], index: int | None) -> dict[str, list[Row]]:
    found, spellings = defaultdict(list), Spellings()
    for row in rows:
        found[spellings.of(row.at(index))].append(row)
    return found
