"""Refuses the cells in use that have no value, and names what is in use but cannot be seen."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from grouping.files.options import Account
from grouping.files.sheets.sheet import Defect, Flaw, Position, Row, Sheet, column_letter
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.names import name_some
from grouping.values.fields import quote

_RECALCULATE = "open the workbook, recalculate it (in LibreOffice, Ctrl+Shift+F9) and save it"
_DEFECTS = {
    Defect.ERROR: ("an error", "mend or empty"),
    Defect.UNCALCULATED: ("a formula that was never calculated", ""),
    Defect.DATE_1900: (
        "a date around 1900, which is how 0 or a small number looks as a date",
        "correct or empty",
    ),
}
_MOST_NAMED = 20


@dataclass(frozen=True)
class Use:
    """The part of a sheet that a reader takes values from."""

    sheet: Sheet
    heading: Row
    """The last row of headings."""
    rows: Sequence[Row]
    """Those below the headings."""
    columns: Collection[int]
    left_out: Collection[int] = ()
    """The numbers of the rows below the headings that are not read, such as totals."""
    skipped: Sequence[int] | None = None
    """The option `skip_rows`, where adding to it would leave out rows of this sheet alone."""

    def takes_row(self, number: int) -> bool:
        return number > self.heading.number and number not in self.left_out


def vet(use: Use, account: Account) -> None:
    """Raise or warn, once all the sheet's rows have been read."""
    _refuse_flaws(use)
    account.warnings += [new for new in _warnings(use) if new not in account.warnings]


def _refuse_flaws(use: Use) -> None:
    flaws = {
        (number, index): flaw
        for (number, index), flaw in use.sheet.hazards.flaws.items()
        if index in use.columns and use.takes_row(number)
    }
    if flaws:
        raise InputError(*_causes(use.sheet, flaws, use))


def flaws_in(sheets: Iterable[Sheet]) -> list[str]:
    """For sheets in which no headings were found, which may be for this reason."""
    return [cause for sheet in sheets for cause in _causes(sheet, sheet.hazards.flaws)]


def _causes(sheet: Sheet, flaws: dict[Position, Flaw], use: Use | None = None) -> Iterator[str]:
    by_defect = defaultdict(list)
    for position, flaw in flaws.items():
        by_defect[flaw.defect].append(position)
    for defect, positions in by_defect.items():
        what, remedy = _DEFECTS[defect]
        if texts := list(dict.fromkeys(flaws[p].text for p in positions if flaws[p].text)):
            what += f" ({name_some(texts)})"
        them = "it" if len(positions) == 1 else "them"
        advice = f"{remedy} {them}" if remedy else _RECALCULATE
        sentence = f"{_where(sheet)}{_cells_hold(positions)} {what}: {advice}"
        rows = sorted({number for number, _ in positions})
        if use and remedy and (choices := _leaving_out(use, rows)):
            yield Doubt(sentence, defect.value, choices, sheet=sheet.name, rows=rows)
        else:
            yield sentence


def _warnings(use: Use) -> Iterator[str]:
    sheet, hazards, where = use.sheet, use.sheet.hazards, _where(use.sheet)
    if sheet.hidden:
        yield f"sheet {sheet.name!r} is hidden, and is read all the same"
    hidden = [row.number for row in _rows_in_use(use) if row.number in hazards.hidden_rows]
    if hidden:
        subject = f"row {hidden[0]} is" if len(hidden) == 1 else f"rows {_ranges(hidden)} are"
        sentence = f"{where}{subject} hidden or filtered out, and read all the same"
        choices = _leaving_out(use, hidden)
        yield Doubt(sentence, "hidden-rows", choices, sheet=sheet.name, rows=hidden)
    if columns := _columns_are(use, hazards.hidden_columns):
        yield f"{where}{columns} hidden, and read all the same"
    if columns := _columns_are(use, hazards.columns_with_unit_rules):
        yield (
            f"{where}{columns} read without the unit that conditional formatting may show: "
            "write the unit in the cells or in a column of its own"
        )
    # A zero may be the very reason why its row is left out.
    zeros = [p for p in hazards.doubtful_zeros if p[1] in use.columns and p[0] > use.heading.number]
    if zeros:
        yield (
            f"{where}{_cells_hold(zeros)} a formula with the result 0 or none, which is read, "
            f"but may never have been calculated: to be sure, {_RECALCULATE}"
        )
    if headings := [p for p in hazards.flaws if p[0] == use.heading.number]:
        yield (
            f"{where}{_cells_hold(headings)} an error or an uncalculated formula "
            "in place of a heading"
        )


def _rows_in_use(use: Use) -> Iterator[Row]:
    return (row for row in use.rows if use.takes_row(row.number))


def _leaving_out(use: Use, rows: Sequence[int]) -> list[Choice]:
    """No choice, where it would leave nothing to read."""
    if use.skipped is None or not {row.number for row in _rows_in_use(use)} - set(rows):
        return []
    label = f"leave {'that row' if len(rows) == 1 else 'those rows'} out"
    return [Choice(label, {"skip_rows": sorted({*use.skipped, *rows})})]


def _where(sheet: Sheet) -> str:
    return f"sheet {sheet.name!r}: " if sheet.name else ""


def _cells_hold(positions: Iterable[Position]) -> str:
    names = [f"{column_letter(index)}{number}" for number, index in sorted(positions)]
    return f"cell {names[0]} holds" if len(names) == 1 else f"cells {_some(names)} hold"


def _columns_are(use: Use, among: set[int]) -> str:
    indices = sorted(among.intersection(use.columns))
    names = [f"{column_letter(index)} {quote(use.heading.at(index))}" for index in indices]
    if len(names) > 1:
        return f"columns {_some(names)} are"
    return f"column {names[0]} is" if names else ""


def _ranges(numbers: Sequence[int]) -> str:
    runs = itertools.groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    listed = ([number for _, number in run] for _, run in runs)
    return _some([f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in listed])


def _some(names: list[str]) -> str:
    return name_some(names, _MOST_NAMED)
