"""The columns of a work list, and of the other sheets of a plan that are read back."""

from collections.abc import Iterable, Iterator

from grouping.files.options import PLAN_PREFIX, Account, ReadOptions
from grouping.files.sheets.sheet import Sheet
from grouping.files.tables.cells import is_date
from grouping.files.tables.finding import find_headings
from grouping.files.tables.forms import Form, Hint, Role, own_heading
from grouping.files.tables.mapping import take_known
from grouping.files.tables.table import Table

TIMES = ("start", "end", "due", "earliest", "latest")
_KEYS = (
    *(f"{time}{unit}" for time in TIMES for unit in ("", "_hours")),
    *("stop", "line", "description", "number", "shift_hours", "craft", "people", "needs", "after"),
    *("done", "as_issued", "uid", "first_due", "activities"),
)
FORM = Form(
    (
        Role("activity", "activity, task, id"),
        *(Role(key, f"{own_heading(key)}, {key} date") for key in _KEYS),
    ),
    "this is not a plan: expected JSON with stops, or a work list with the columns "
    "'activity' and 'start' or 'start_hours'",
    prefix=PLAN_PREFIX,
)
SUSPICIONS = (
    Hint("done", "LAST END actual status", "RECORD", bool, further=True),
    Hint("start", "", "RECORD", lambda column: column.mostly(is_date), further=True),
)
"""A planner may add a column of their own, and mean it to be read."""


def tables_in(
    sheets: Iterable[Sheet],
    options: ReadOptions,
    account: Account,
    *needed: str,
    whole: bool = True,
) -> Iterator[Table]:
    """Those with a column for each key `needed`, as a date or in hours."""
    for sheet in sheets:
        if not (headings := find_headings(sheet, FORM, options)):
            continue
        table = Table(sheet, headings, sheet.head, FORM, options, account)
        take_known(table)
        if all(table.columns.of(key, f"{key}_hours") for key in needed):
            if whole:
                take_known(table := Table(sheet, headings, sheet.rows, FORM, options, account))
                table.require_no_faults()
            yield table


def is_issued(sheet: Sheet) -> bool:
    return any(tables_in([sheet], ReadOptions(), Account(), "activity", "as_issued", whole=False))
