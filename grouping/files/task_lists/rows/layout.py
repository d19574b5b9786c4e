"""Tells a sheet's tasks from its other rows: sections, notes and what is switched off."""

import re
from collections.abc import Iterator, Sequence

from grouping.files.sheets.sheet import Row
from grouping.files.tables.cells import is_blank, is_inactive, is_ticked, is_unit, text_of
from grouping.files.tables.columns import Column
from grouping.files.tables.table import TOTALS, Guess, Table
from grouping.files.task_lists.form import FORM, NAMING_KEYS, TEXT_KEYS, TICK, is_backlog
from grouping.model.errors import Choice
from grouping.values.units import fold

_FOOTER = re.compile(r"(?:grand |sub-?)?total|page \d|printed|generated|exported|end of|#")
_SECTION_MARK = re.compile(r"(?:[A-Z]|[IVX]{1,5})[.)]?")
_UNSURE_STATUS = re.compile(
    r"draft|closed|completed?|done|on ?hold|hold|pending.*|waiting.*|scrap.*|expired"
)


class Layout:
    def __init__(self, table: Table) -> None:
        self._table, columns = table, table.columns
        self.valued = [column for column in columns if column.key not in (None, *TEXT_KEYS)]
        """The columns of numbers, times and dates."""
        self.is_outline = False
        """Whether the sections are lettered or numbered, so that each starts its tasks anew."""
        self._named, periods = columns.of(*NAMING_KEYS), columns.of("period", TICK)
        for column in columns.of("active", "inactive"):
            off = set(filter(is_inactive if column.key == "active" else is_ticked, column.counts))
            table.leave_out(lambda row: row.at(column.index) in off, "left out as inactive")  # noqa: B023

        def is_footer(row: Row) -> bool:
            is_task = len(row.filled) > 2 if is_backlog(table) else _fills(row, periods)
            return not is_task and bool(_FOOTER.match(fold(str(row.first))))

        table.leave_out(is_footer, TOTALS)
        table.leave_out_unwanted(but=("id", "period"))  # Those are known only once a row is read.

    def task_rows(self) -> Iterator[tuple[Row, str]]:
        """Each with the title of its section."""
        section, is_at_top, rows = "", True, self._table.rows
        for row, following in zip(rows, [*rows[1:], None], strict=False):
            filled, has_values = row.filled, _fills(row, self.valued)
            is_lone = filled.count(filled[0]) == len(filled) and (
                not has_values or row.cells[0] != ""
            )
            is_marked = (
                not has_values and len(filled) == 2 and _is_section_mark(filled[0], following)
            )
            if (is_lone and not self._is_detail(row)) or (is_marked and not is_lone):
                self._table.remark(
                    "left out as section headings, having no period or duration", row
                )
                section, self.is_outline = text_of(filled[-1]), self.is_outline or not is_lone
            elif is_lone or (not has_values and self._named and not _fills(row, self._named)):
                self._table.remark("left out, having no name, period or duration", row)
            elif is_at_top and self._explains(row):
                self._table.remark("left out as notes on the headings", row)
            else:
                is_at_top = False
                yield row, section

    def doubt_statuses(self, rows: Sequence[Row]) -> None:
        """Of the rows that became tasks."""
        for column in self._table.columns.of("active"):
            for status in dict.fromkeys(row.at(column.index) for row in rows):
                if _UNSURE_STATUS.fullmatch(fold(str(status))):
                    where = {"skip_where": {column.name: [status]}}
                    skip = Choice(f"leave out the rows with {status!r}", where)
                    words = f"rows with the status {status!r} are planned"
                    self._table.guesses.append(Guess(status, "planned", words, [skip]))

    def _is_detail(self, row: Row) -> bool:
        """A lone cell to the right of the values goes on from the row above, as a spare part."""
        at = row.cells.index(row.first)
        return bool(self.valued) and at > self.valued[0].index and not _fills(row, self._named)

    def _explains(self, row: Row) -> bool:
        """Templates put a label, a data type or "required" under each heading."""
        are_units = (is_blank(cell) or is_unit(str(cell).strip("()[]")) for cell in row.filled)
        if not _fills(row, self._named) and all(are_units):
            return True
        tests = ((c, FORM.by_key[str(c.key)].cell) for c in self.valued if c.key in FORM.by_key)
        cells = ((row.at(c.index), test) for c, test in tests if test is not str and c.share(test))
        verdicts = [test(cell) for cell, test in cells if not is_blank(cell)]
        return len(verdicts) > 1 and not any(verdicts)


def _fills(row: Row, columns: Sequence[Column]) -> bool:
    return any(row.at(column.index) != "" for column in columns)


def _is_section_mark(cell: object, following: Row | None) -> bool:
    """As "A" above 1, 2, 3, or as "2" above 2.1."""
    mark, below = text_of(cell), text_of(following.first) if following else ""
    if _SECTION_MARK.fullmatch(mark):
        return not _SECTION_MARK.fullmatch(below)
    return mark.rstrip(".").isdecimal() and below.startswith(mark.rstrip(".") + ".")
