"""Reads the rows of a work-order history."""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from typing import NamedTuple

from grouping.files.lifetimes.forms import RECORD, is_flag
from grouping.files.lifetimes.lives import KindOfWork
from grouping.files.sheets.sheet import Row
from grouping.files.tables.cells import is_blank, switch_in
from grouping.files.tables.table import Guess, Table, rows_named
from grouping.files.tables.work_words import Kind, Status, effect_in, event_in, kind_in, status_in
from grouping.model.errors import Choice
from grouping.rules.base.scope import line_key
from grouping.values.fields import attempt, name_in, quote
from grouping.values.units import fold

EFFECTS = {
    Kind.FAILURE: "it had failed, and was renewed",
    Kind.PREVENTIVE: "it still worked, and was renewed",
    Kind.OTHER: "nothing was renewed",
    Kind.REMOVED: "it was taken out of service",
    Kind.INSTALLED: "it was put into service, new",
}
_OFFERED = {kind.value: effect for kind, effect in EFFECTS.items() if kind != Kind.INSTALLED}
_STATUSES = {"done": "the work was finished", "cancelled": "it was not"}
_MOST_DESCRIPTIONS = 6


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


def status_reader(table: Table) -> Callable[[Row], Status | None]:
    def status_of(cell: object) -> Status | None:
        return Status.DONE if is_blank(cell) else status_in(table.meant(cell))

    return table.meanings("status", status_of, "status", _STATUSES)


def kind_said(table: Table, key: str, cell: object) -> Kind | None:
    """By the user's word, by yes and no under a heading such as "Breakdown", or by the cell's."""
    meant = table.meant(cell)
    if meant is not cell and meant in list(Kind):
        return Kind(str(meant))
    failed = False if is_blank(meant) else switch_in(meant)
    if failed is not None and any(map(is_flag, table.columns.of(key))):
        return Kind.FAILURE if failed else Kind.PREVENTIVE
    return kind_in(meant)


class OrderReader:
    """`orders` are those that were carried out, and `left_out` accounts for the other rows."""

    def __init__(self, table: Table, file_name: str, kind_of_all: str) -> None:
        self.table, self.file_name, self.found = table, file_name, table.columns.by_key
        self.is_record, self._kind_of_all = table.form is RECORD, kind_in(kind_of_all)
        self.row_count, self.left_out = len(table.rows), defaultdict[str, list[int]](list)
        habits = table.habits(table.columns.of("date", "meter"))
        self._date, self._meter = (
            table.reader("date", habits.day),
            table.reader("meter", habits.reading),
        )
        self._effect = functools.cache(self._read_effect)
        table.rows = list(self._carried_out())
        for column in self.found.get("asset", ()):
            if numbers := [row.number for row in table.rows if is_blank(row.at(column.index))]:
                choice = Choice("leave such rows out", {"skip_where": {column.name: [""]}})
                sentence = f"{rows_named(numbers)}: the asset is missing"
                table.faults.append(table.doubt(sentence, "no-id", [choice], "asset", numbers))
        table.meanings("kind", self._kind, "unknown-kind", _OFFERED)
        kinds = {
            row: self._effect(self._text(row, "kind"), self._text(row, "description"))
            for row in table.rows
        }
        table.require_no_faults()
        self.orders = table.read_rows(lambda row: self._order(row, kinds[row]), may_skip=True)
        spellings = Spellings()
        counts = Counter((spellings.of(self._text(o.row, "kind")), o.kind) for o in self.orders)
        self.kinds = [
            KindOfWork(*pair, n) for pair, n in counts.most_common() if "kind" in self.found
        ]

    def _carried_out(self) -> Iterator[Row]:
        table, status_of = self.table, status_reader(self.table)
        clock, lack = (self._date, "date") if "date" in self.found else (self._meter, "reading")
        unmended = set()
        for row in table.rows:
            status = status_of(row)
            if status == Status.OPEN and self._kind(self._text(row, "kind")) == Kind.FAILURE:
                unmended.add(self._text(row, "status"))
            if status != Status.DONE:
                self.left_out["cancelled" if status == Status.CANCELLED else "not done"].append(
                    row.number
                )
            elif attempt(clock, row) is None:
                self.left_out[f"without a {lack}"].append(row.number)
                table.remark(f"left out, having no {lack}", row)
            else:
                yield row
        for text in sorted(text for text in unmended if table.meant(text) is text):
            count = Choice(f"count those that are {quote(text)}", {"meanings": {text: "done"}})
            words = f"failures whose order is {quote(text)} are left out, as not yet mended"
            table.guesses.append(Guess(text, "open", words, [count]))

    def _order(self, row: Row, kind: Kind) -> Order:
        asset, component = self._text(row, "asset"), self._text(row, "component")
        return Order(row, asset, component, kind, self._date(row), self._meter(row))

    def _text(self, row: Row, key: str) -> str:
        cells = (row.at(column.index) for column in self.found.get(key, ()))
        return " ".join(name_in(cell) for cell in cells if not is_blank(cell))

    def _kind(self, cell: object) -> Kind | None:
        if self.is_record:
            event = event_in(cell)
            return event and {"done": Kind.PREVENTIVE, "failed": Kind.FAILURE}.get(
                event, Kind.OTHER
            )
        if "kind" not in self.found:
            return self._kind_of_all or Kind.FAILURE
        return kind_said(self.table, "kind", cell)

    def _read_effect(self, text: str, description: str) -> Kind:
        """Preventive work may be greasing, which renews nothing."""
        kind, table = self._kind(text) or Kind.OTHER, self.table
        if kind != Kind.PREVENTIVE or self.is_record:
            return kind
        if description and (meant := table.meant(description)) in list(Kind):
            return Kind(str(meant))
        if told := effect_in(description) or effect_in(text):
            return told
        if "kind" in self.found and table.meant(text) is text:
            label = f"orders of the kind {quote(text)}"
            choices = [Choice(f"{label} renew nothing", {"meanings": {text: "other"}})]
            if description:
                one, is_likely = {description: "other"}, len(table.guesses) < _MOST_DESCRIPTIONS
                choices.append(
                    Choice(
                        f"{quote(description)} renews nothing", {"meanings": one}, likely=is_likely
                    )
                )
            words = f"{label} that do not say what was done renew the part"
            table.guesses.append(Guess(fold(text), kind, words, choices))
        return kind
