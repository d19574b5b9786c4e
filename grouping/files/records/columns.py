"""What each column of a record or a work-order export gives."""

from grouping.files.lifetimes import forms
from grouping.files.options import RECORD_PREFIX
from grouping.files.tables.columns import Column
from grouping.files.tables.forms import Form, Hint, Role
from grouping.files.tables.mapping import note_guesses, propose, take_known
from grouping.files.tables.table import Table
from grouping.files.task_lists.form import FORM as TASK_LIST
from grouping.files.task_lists.form import NAMING_KEYS
from grouping.model.errors import InputError
from grouping.values.fields import quote
from grouping.values.units import HOUR, unit_hours

_DATES = ", ".join((forms.ENDED_ON, forms.DATED, forms.FAILED_ON, forms.STARTED_ON))
FORM = Form(
    (
        Role("task", "task, activity"),
        Role("date", _DATES, forms.is_dated, unless=forms.is_planned, several=True),
        Role(
            "date",
            "date, done, finished, completed, last done, done (?:hours|h)",
            forms.is_dated,
            if_odd="take",
        ),
        Role("event", "event"),
        forms.KIND._replace(key="event"),
        forms.FLAG._replace(key="event"),
        Role("due", "due, due date"),
        Role(
            "hours",
            "hours, hours taken, actual hours, actual duration",
            units=lambda unit: unit_hours(unit) == HOUR,
            unless=lambda column: column.says("ESTIMATE"),
        ),
        Role("reading", "reading, meter, meter reading"),
        Role("note", "notes?, comments?, remarks?"),
        forms.STATUS,
    ),
    "no row has the headings of a record: task and date",
    forms.ORDERS.fillers,
    RECORD_PREFIX,
)


def merit(table: Table) -> int:
    take_known(table)
    return bool(table.columns.of("date")) and 1 + bool(table.columns.of("task", "event"))


def map_columns(table: Table) -> None:
    columns = table.columns
    if unknown := table.options.columns.keys() - FORM.by_key.keys():
        raise InputError(
            f"a record's columns are {', '.join(FORM.by_key)}, not {quote(min(unknown))}"
        )
    take_known(table)
    propose(table, [Hint("event", cells=forms.holds_kinds)])
    if not columns.of("date"):
        dated = filter(forms.holds_dates, columns.unused)
        table.lacks("date", "no column gives the date on which the work ended", dated)
    if not (columns.of("task") or naming_columns(table)):
        table.lacks("task", "no column names the task", columns.unused)
    table.require_no_faults()
    note_guesses(table, [Hint("status", cells=forms.holds_statuses)])


def naming_columns(table: Table) -> list[Column]:
    """Those that may name an order's task, where no column is headed for that."""
    return [
        column
        for column in table.columns.of(None)
        if forms.ORDERS.knows(column, "asset", "component") or TASK_LIST.knows(column, *NAMING_KEYS)
    ]
