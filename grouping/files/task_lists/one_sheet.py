"""Reads the tasks of one sheet, and accounts for every other row and column."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from grouping.files.keys.activity import STAND_IN_PERIOD
from grouping.files.options import ColumnUse
from grouping.files.sheets.sheet import column_letter
from grouping.files.tables.columns import Column
from grouping.files.tables.mapping import ROWS_SHOWN, mapping_doubts, note_guesses
from grouping.files.tables.table import Table
from grouping.files.task_lists.columns import likely_columns
from grouping.files.task_lists.form import NAMING_KEYS, TICK
from grouping.files.task_lists.hints import SUSPICIONS
from grouping.files.task_lists.rows.dates import Repetitions, by_months, from_start
from grouping.files.task_lists.rows.layout import Layout
from grouping.files.task_lists.rows.one_row import RowReader
from grouping.files.task_lists.rows.repeats import Repeats
from grouping.files.task_lists.rows.site import SiteColumns
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.values import Cells
from grouping.model.errors import Doubt, prefixed
from grouping.model.kind import Kind
from grouping.model.names import name_some
from grouping.values.fields import Given, quote

_SOURCES = {
    "id": NAMING_KEYS,
    "period": ("period", TICK, "months"),
    "duration": ("duration", "labour"),
}


@dataclass
class Found:
    """What the sheets that are read so far have given."""

    faults: list[str]
    tasks: list[Task] = field(default_factory=list)
    names_met: set[str] = field(default_factory=set)
    """Of the places and classes that the options name, those that some row has."""


def read_sheet(table: Table, kind: Kind, found: Found) -> None:
    """Its columns have their keys."""
    site, layout = SiteColumns(table, kind), Layout(table)
    _vet(table)
    if table.faults:  # Until these are settled, the rows' faults may be only their consequences.
        found.faults += (_placed(table, fault) for fault in (*table.faults, *site.faults))
        return
    reader = RowReader(table, Cells(table.options, table.habits(layout.valued)), site)
    repeats, tasks = Repeats(table), []
    for row, section in layout.task_rows():
        if excess := table.excess(row):
            table.faults.append(excess)
        elif task := reader.task(row, section):
            tasks.append(task)
    tasks = [part for task in Repetitions(table).merged(tasks) for part in by_months(task, table)]
    for task in tasks:
        from_start(task, table)
    tasks = repeats.settled(tasks)
    for task in tasks if layout.is_outline and not table.columns.of("id") else ():
        if task.section and task.value("id"):
            task["id"] = f"{task.section}: {task['id']}"
    tasks = list(filter(reader.complete, tasks))
    served = dict.fromkeys(repeats.places_used, "place") | dict.fromkeys(
        reader.classes.columns, "class"
    )
    note_guesses(table, SUSPICIONS, served)
    layout.doubt_statuses([task.source for task in tasks if "first_due" not in task])
    mapping = list(mapping_doubts(table, {t.row: t.in_words() for t in tasks[:ROWS_SHOWN]}))
    first = (*_missing_columns(table, tasks), *mapping, *site.faults)
    found.faults[:] = (*(_placed(table, fault) for fault in first), *found.faults, *table.faults)
    found.tasks += tasks
    found.names_met |= reader.periods.usage.places_met | reader.classes.met
    table.tell()
    table.account.warnings += (_placed(table, advice) for advice in site.advice)
    _account_for_columns(table, served)


def _vet(table: Table) -> None:
    """A known column that is nothing but flaws looks empty, and is refused all the same."""
    form = table.form
    keys, sheets = form.by_key.keys() - table.options.columns.keys(), table.options.sheets
    used = (c for c in table.columns if c.key or (not c.counts and form.knows(c, *keys)))
    table.vet(used, may_skip=len(sheets) < 2 and "all" not in sheets)


def _missing_columns(table: Table, tasks: list[Task]) -> Iterator[str]:
    """One doubt for a column that is not there, in place of one for each row."""
    columns = table.columns
    for key, sources in _SOURCES.items():
        is_lacking = all(isinstance(t[key], Given) and t[key].written == "" for t in tasks)
        if not tasks or not is_lacking or columns.of(*sources):
            continue
        (doubt,) = tasks[0][key].value.doubts
        likely = [column.read_as(key) for column in likely_columns(key, columns)]
        likely += [choice for choice in doubt.choices if "skip_where" not in choice.options]
        for task in tasks:
            task[key] = {"id": task.place, "period": STAND_IN_PERIOD, "duration": "1 h"}[key]
        yield Doubt(
            f"no column gives the {key}; {columns.listed}", doubt.code, columns.offers(key, likely)
        )


def _account_for_columns(table: Table, served: dict[Column, str]) -> None:
    if names := [quote(column.name) for column in table.columns.unused if column not in served]:
        table.account.warnings.append(_placed(table, f"columns not used: {name_some(names, 12)}"))
    for column in sorted(table.columns, key=lambda column: column.index):
        if column.heading or column.key:
            letter, key = column_letter(column.index), column.key or served.get(column)
            is_measured = column.key not in (None, *NAMING_KEYS)
            use = ColumnUse(
                table.sheet.name, letter, column.heading, key, column.unit * is_measured
            )
            table.account.columns.append(use)


def _placed(table: Table, fault: str) -> str:
    name = table.sheet.name
    fault = replace(fault, sheet=name) if isinstance(fault, Doubt) else fault
    return prefixed(f"sheet {name!r}: " if name else "", fault)
