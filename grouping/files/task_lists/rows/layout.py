"""Tells a sheet's tasks from its other rows: sections, totals, notes and what is switched off."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from grouping.files.columns import TICK, Column
from grouping.files.mapping import Guess
from grouping.files.options import ReadOptions
from grouping.files.sheets.sheet import Row
from grouping.files.task_lists.cells import is_blank, is_inactive, is_ticked, squeezed, text_of
from grouping.files.task_lists.columns.judging import Judged
from grouping.files.task_lists.columns.profiles import TESTS, Test, is_unit
from grouping.files.task_lists.rows.task import Remark, Remarks
from grouping.files.task_lists.vocabulary import NAMING_KEYS
from grouping.files.values.units import fold
from grouping.problem.errors import Choice

AS_ASKED = Remark("left out as asked", is_routine=True)
_WITH_WHERE = Remark("left out for what they hold, as asked")
_REPEATED = Remark("left out as repeated headings", is_routine=True)
_RULED = Remark("left out as ruled lines", is_routine=True)
_INACTIVE = Remark("left out as inactive")
_TOTALS = Remark("left out as totals or remarks")
_SECTION = Remark("left out as section headings, having no period or duration")
_DETAIL = Remark("left out, having no name, period or duration")
_NOTES = Remark("left out as notes on the headings")

_TEXT_KEYS = (*NAMING_KEYS, "craft", "active", "line", "covers", "due_from", "season", "on")
TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?")
_FOOTER = re.compile(r"(?:grand |sub-?)?total|page \d|printed|generated|exported|end of|#")
_SECTION_MARK = re.compile(r"(?:[A-Z]|[IVX]{1,5})[.)]?")
_WORD = re.compile(r"\w")
_UNSURE_STATUS = re.compile(
    r"draft|closed|completed?|done|on ?hold|hold|pending.*|waiting.*|scrap.*|expired"
)


class Layout:
    def __init__(self, judged: Judged, rows: Sequence[Row], options: ReadOptions) -> None:
        columns = self.columns = judged.columns
        self.rows, self._profiles = rows, judged.profiles
        self.valued = [c for c in columns if c.key and c.key not in _TEXT_KEYS]
        """The columns of numbers, times and dates."""
        self.is_outline = False
        """Whether the sections are lettered or numbered, so that each starts its tasks anew."""
        self._numbers = set(options.skip_rows)
        self._headings = [row.filled for row in columns.rows]
        self._periods, self._named = columns.of("period", TICK), columns.of(*NAMING_KEYS)
        self._switched_off = [
            *self._cells_where(is_inactive, columns.of("active")),
            *self._cells_where(is_ticked, columns.of("inactive")),
        ]
        self._unwanted = [
            (columns.of(name) or columns.named(name), set(map(squeezed, cells)))
            for name, cells in options.skip_where.items()
            if name not in ("id", "period")  # Those are known only once the row is read.
        ]
        self._reasons = self._judged_rows()

    @property
    def left_out(self) -> set[int]:
        """A row that lost its values to flawed cells looks like a section, so those are not."""
        excuses = (AS_ASKED, _WITH_WHERE, _INACTIVE, _TOTALS)
        return self._numbers | {n for n, reason in self._reasons.items() if reason in excuses}

    def task_rows(self, remarks: Remarks) -> Iterator[tuple[Row, str]]:
        """Each with the title of its section."""
        section = ""
        for row in self.rows:
            if (reason := self._reasons.get(row.number)) is None:
                yield row, section
                continue
            remarks.add(reason, row)
            section = text_of(row.filled[-1]) if reason == _SECTION else section

    def _cells_where(self, test: Test, columns: list[Column]) -> Iterator[tuple[int, set[object]]]:
        for column in columns:
            if cells := set(filter(test, self._profiles[column.index].counts)):
                yield column.index, cells

    def _judged_rows(self) -> dict[int, Remark]:
        reasons, is_at_top = {}, True
        for row, following in zip(self.rows, [*self.rows[1:], None], strict=False):
            reason = self._reason(row, following)
            if reason := reason or (_NOTES if is_at_top and self._explains(row) else None):
                reasons[row.number] = reason
            is_at_top = is_at_top and reason is not None
        return reasons

    def _reason(self, row: Row, following: Row | None) -> Remark | None:
        filled = row.filled
        if row.number in self._numbers:
            return AS_ASKED
        if filled in self._headings:
            return _REPEATED
        for index, cells in self._switched_off:
            if row.at(index) in cells:
                return _INACTIVE
        if all(is_blank(cell) or not _WORD.search(str(cell)) for cell in filled):
            return _RULED
        first = fold(str(filled[0]))
        if TOTAL.fullmatch(first) or (_FOOTER.match(first) and not _fills(row, self._periods)):
            return _TOTALS
        has_values = _fills(row, self.valued)
        if filled.count(filled[0]) == len(filled) and (not has_values or row.cells[0] != ""):
            return _DETAIL if self._is_detail(row) else _SECTION
        if not has_values and len(filled) == 2 and _is_section_mark(filled[0], following):
            self.is_outline = True
            return _SECTION
        if not has_values and self._named and not _fills(row, self._named):
            return _DETAIL
        for columns, unwanted in self._unwanted:
            if columns and all(squeezed(row.at(column.index)) in unwanted for column in columns):
                return _WITH_WHERE
        return None

    def _is_detail(self, row: Row) -> bool:
        """A lone cell to the right of the values goes on from the row above, as a spare part."""
        at = row.cells.index(row.filled[0])
        return bool(self.valued) and at > self.valued[0].index and not _fills(row, self._named)

    def _explains(self, row: Row) -> bool:
        """Templates put a label, a data type or "required" under each heading."""
        if not _fills(row, self._named) and all(map(_is_unit_note, row.filled)):
            return True
        verdicts = [
            TESTS[column.key](row.at(column.index))
            for column in self.valued
            if column.key in TESTS
            and not is_blank(row.at(column.index))
            and self._profiles[column.index].share(TESTS[column.key])
        ]
        return len(verdicts) > 1 and not any(verdicts)

    def unsure_statuses(self, rows: Sequence[Row]) -> Iterator[Guess]:
        """Of the rows that became tasks."""
        for column in self.columns.of("active"):
            for status in filter(_is_unsure, dict.fromkeys(row.at(column.index) for row in rows)):
                skip = Choice(
                    f"leave out the rows with {status!r}", {"skip_where": {column.name: [status]}}
                )
                yield Guess(
                    status, "planned", f"rows with the status {status!r} are planned", [skip]
                )


def _is_unit_note(cell: object) -> bool:
    return is_blank(cell) or is_unit(str(cell).strip("()[]"))


def _is_unsure(status: object) -> bool:
    return _UNSURE_STATUS.fullmatch(fold(str(status))) is not None


def is_unwanted(key: str, cell: object, options: ReadOptions) -> Remark | None:
    """For the id and the period, which may come from any of several columns."""
    cells = options.skip_where.get(key, ())
    return _WITH_WHERE if cells and squeezed(cell) in map(squeezed, cells) else None


def _fills(row: Row, columns: Sequence[Column]) -> bool:
    return any(row.at(column.index) != "" for column in columns)


def _is_section_mark(cell: object, following: Row | None) -> bool:
    """As "A" above 1, 2, 3, or as "2" above 2.1."""
    mark, below = text_of(cell), text_of(following.filled[0]) if following else ""
    if _SECTION_MARK.fullmatch(mark):
        return not _SECTION_MARK.fullmatch(below)
    return mark.rstrip(".").isdecimal() and below.startswith(mark.rstrip(".") + ".")
