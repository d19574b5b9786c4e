"""Reads the tasks of one sheet, and accounts for every other row and column."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from grouping.files.columns import TICK, Columns
from grouping.files.keys.activity import STAND_IN_PERIOD
from grouping.files.mapping import ROWS_SHOWN, mapping_doubts
from grouping.files.options import Account, ColumnUse, ReadOptions
from grouping.files.sheets.hazards import Use, vet
from grouping.files.sheets.sheet import Row, Sheet, column_letter
from grouping.files.task_lists.columns.doubts import candidates, column_faults
from grouping.files.task_lists.columns.judging import Judged
from grouping.files.task_lists.columns.site import without_site_columns
from grouping.files.task_lists.columns.unsure import guesses_in
from grouping.files.task_lists.rows.dates import Repetitions, by_months, from_start
from grouping.files.task_lists.rows.layout import Layout
from grouping.files.task_lists.rows.one_row import RowReader
from grouping.files.task_lists.rows.repeats import Repeats
from grouping.files.task_lists.rows.site import SiteColumns
from grouping.files.task_lists.rows.task import Remark, Remarks, Task
from grouping.files.task_lists.rows.values import Cells
from grouping.files.task_lists.vocabulary import NAMING_KEYS, meaning_of
from grouping.files.values.fields import Given, quote
from grouping.files.values.notation import find_habits
from grouping.problem import limits
from grouping.problem.errors import Doubt, InputError, prefixed
from grouping.results.scoring import name_some

_ABOVE = Remark("left out as being above the headings", is_routine=True)
_SOURCES = {
    "id": NAMING_KEYS,
    "period": ("period", TICK, "months"),
    "duration": ("duration", "labour"),
}


@dataclass
class Found:
    """What the sheets that are read so far have given."""

    account: Account
    faults: list[str]
    tasks: list[Task] = field(default_factory=list)
    names_met: set[str] = field(default_factory=set)
    """Of the places and classes that the options name, those that some row has."""


class SheetReader:
    def __init__(
        self, sheet: Sheet, headings: Columns, options: ReadOptions, has_shifts: bool, found: Found
    ) -> None:
        self.sheet, self.options, self.found = sheet, options, found
        self.remarks = Remarks(sheet)
        rows = _rows_within_limit(sheet)
        for row in (row for row in sheet.head if row.number < headings.rows[0].number):
            self.remarks.add(_ABOVE, row)
        self.rows = [row for row in rows if row.number > headings.rows[-1].number]
        self.judged = Judged(headings, self.rows, without_site_columns(options))
        self.columns = self.judged.columns
        self.site = SiteColumns(self.judged, options, has_shifts)
        self.layout = Layout(self.judged, self.rows, options)
        self._uses: dict[int, str] = {}
        """Of the columns that have no key, what some served for."""

    def read(self) -> None:
        self._vet()
        plain = without_site_columns(self.options)
        if faults := list(column_faults(self.judged, plain)):
            self.found.faults += map(self._placed, (*faults, *self.site.faults))
            return
        profiles = self.judged.profiles
        valued = (cell for c in self.layout.valued for cell in profiles[c.index].counts)
        cells = Cells(self.options, find_habits(valued, self.options, self.found.account))
        reader = RowReader(self.sheet, self.judged, cells, self.site, self.remarks)
        tasks = [task for task in self._joined(list(self._tasks(reader))) if reader.complete(task)]
        self._uses |= dict.fromkeys(reader.classes.columns, "class")
        mapping = list(self._mapping(tasks))
        # These come first, as the other faults may be only their consequences.
        first = (*self._missing_columns(tasks), *mapping, *self.site.faults)
        self.found.faults[:0] = map(self._placed, first)
        self.found.tasks += tasks
        self.found.names_met |= reader.periods.usage.places_met | reader.classes.met
        self._account()

    def _vet(self) -> None:
        """A known column that is nothing but flaws looks empty, and is refused all the same."""
        used = {
            column.index
            for column in self.columns
            if column.key
            or (
                meaning_of(column.heading).key not in (None, *self.options.columns)
                and not self.judged.profiles[column.index].filled
            )
        }
        is_only_list = len(self.options.sheets) < 2 and "all" not in self.options.sheets
        skipped = self.options.skip_rows if is_only_list else None
        use = Use(self.sheet, self.columns.rows[-1], self.rows, used, self.layout.left_out, skipped)
        vet(use, self.found.account)

    def _tasks(self, reader: RowReader) -> Iterator[Task]:
        account = self.found.account
        for row, section in self.layout.task_rows(self.remarks):
            if account.kind == "csv" and any(row.cells[self.judged.headed :]):
                self.found.faults.append(
                    f"{self.sheet.place(row)} has more cells than there are headings, the last "
                    f"being {quote(row.filled[-1])}: put quotes round a value that holds "
                    f"{account.separator!r}"
                )
            elif task := reader.task(row, section):
                yield task

    def _joined(self, tasks: list[Task]) -> list[Task]:
        """From one task for each row to one for each id."""
        repetitions = Repetitions(self.columns, self.judged.profiles, self.options, self.remarks)
        tasks = [part for t in repetitions.merged(tasks) for part in by_months(t, self.remarks)]
        for task in tasks:
            from_start(task, self.columns, self.remarks)
        repeats = Repeats(self.columns, self.options, self.remarks)
        tasks = repeats.settled(tasks)
        self._uses |= dict.fromkeys(repeats.places_used, "place")
        self.found.faults += repetitions.doubts + repeats.doubts
        for task in tasks if self.layout.is_outline and not self.columns.of("id") else ():
            if task.section and task.value("id"):
                task["id"] = f"{task.section}: {task['id']}"
        return tasks

    def _missing_columns(self, tasks: list[Task]) -> Iterator[str]:
        """One doubt for a column that is not there, in place of one for each row."""
        for key, sources in _SOURCES.items():
            givens = [task[key] for task in tasks]
            is_lacking = all(isinstance(g, Given) and g.written == "" for g in givens)
            if not tasks or not is_lacking or self.columns.of(*sources):
                continue
            (doubt,) = givens[0].value.doubts
            choices = candidates(key, self.columns, self.judged.profiles)
            choices += [choice for choice in doubt.choices if "skip_where" not in choice.options]
            choices.sort(key=lambda choice: not choice.likely)
            for task in tasks:
                task[key] = {"id": task.place, "period": STAND_IN_PERIOD, "duration": "1 h"}[key]
            sentence = f"no column gives the {key}; {self.columns.listed}"
            yield Doubt(sentence, doubt.code, choices)

    def _account(self) -> None:
        account, profiles = self.found.account, self.judged.profiles
        self.remarks.tell(account)
        unused = [c for c in self.columns.of(None) if c.index not in self._uses]
        names = [quote(column.name) for column in unused if profiles[column.index].filled]
        warnings = [*self.site.advice, *[f"columns not used: {name_some(names, 12)}"] * bool(names)]
        account.warnings += map(self._placed, warnings)
        account.columns += [
            ColumnUse(
                self.sheet.name,
                column_letter(column.index),
                column.heading,
                column.key or self._uses.get(column.index),
                column.unit.strip("?") if column.key else "",
            )
            for column in self.site.all_columns
            if column.heading or column.key
        ]

    def _mapping(self, tasks: list[Task]) -> Iterator[Doubt]:
        has_shifts, profiles = self.site.has_shifts, self.judged.profiles
        guesses = [
            *guesses_in(self.columns, profiles, self.options, has_shifts, self._uses),
            *self.layout.unsure_statuses([t.source for t in tasks if "first_due" not in t]),
        ]
        rows = {task.row: task.in_words() for task in tasks[:ROWS_SHOWN]}
        return mapping_doubts(guesses, self.site.all_columns, rows, self.options, self.sheet.name)

    def _placed(self, fault: str) -> str:
        fault = replace(fault, sheet=self.sheet.name) if isinstance(fault, Doubt) else fault
        return prefixed(f"sheet {self.sheet.name!r}: " if self.sheet.name else "", fault)


def _rows_within_limit(sheet: Sheet) -> list[Row]:
    """Refuses a list that is clearly too long, before any of it is parsed."""
    rows, weight = [], 0.0
    for row in sheet.stream():
        rows.append(row)
        weight += (
            1.0 if len(row.cells) - row.cells.count("") > 1 else 0.01
        )  # A section row is no activity.
        if weight > 1.05 * limits.ACTIVITIES:
            raise InputError(f"the rows are over the limit of {limits.ACTIVITIES:,} tasks")
    return rows
