"""What maintenance systems call each column of an export of open work orders."""

from dataclasses import replace

from grouping.files.tables.cells import either, is_date, is_day_number
from grouping.files.tables.columns import Column
from grouping.files.tables.forms import Hint, Role
from grouping.files.tables.work_words import status_in
from grouping.files.task_lists.form import FORM as TASK_LIST
from grouping.files.task_lists.form import NAMING_KEYS, NOT_BEFORE, STATE_KEYS, date_role
from grouping.files.task_lists.hints import HINTS as LIST_HINTS
from grouping.values.units import is_switch

_AS_IN_A_LIST = (
    *(*NAMING_KEYS, *STATE_KEYS, "duration", "labour", "minutes", "duration_unit", "labour_unit"),
    *("unit", "craft", "people", "needs", "line", "after", "covers", "statutory", "extended_due"),
    *("preventive_cost", "active", "inactive"),
)
_ORDER = "(?:wo|w o|work ?order|order|ot|ticket|notification|request|defect)"
_is_dated = either(is_date, is_day_number)

FORM = replace(
    TASK_LIST,
    roles=(
        Role("id", f"id, {_ORDER} (?:id|no|nr|num|number|code), {_ORDER}, aufnr|auftrag|orden"),
        Role(
            "status",
            f"status, (?:{_ORDER}|system) status, sttxt|estado|statut",
            several=True,
        ),
        Role(
            "done",
            "done, completed?|closed|finished, completion, actual (?:finish|end), "
            "act finish|actfinish",
            either(is_switch, _is_dated),
        ),
        date_role(
            "next_due",
            "due, due by, next due, first due, (?:required|needed|need|complete|finish) by, "
            "required (?:date|end), date required, deadline, finish no later than|fnlconstraint, "
            "latest (?:finish|end), target (?:finish|end|completion)|targ ?comp ?date|targcompdate",
        ),
        date_role("not_before", f"not before, {NOT_BEFORE}, required start"),
        Role("description", f"{_ORDER} (?:description|title|name), summary, subject, problem"),
        Role("duration", "estdur", TASK_LIST.by_key["duration"].cell),
        *(role for role in TASK_LIST.roles if role.key in _AS_IN_A_LIST),
    ),
    lacks_headings="no row has headings such as work order, description and hours: "
    "put a row of them above the jobs",
)


def _dates(column: Column) -> bool:
    return column.mostly(is_date)


_NO_PLAN = "RECORD LAST actual act status reported"
HINTS = (
    Hint("next_due", "END", _NO_PLAN, _dates),
    Hint("not_before", "START earliest", _NO_PLAN, _dates),
    Hint("status", "status state stage", cells=lambda column: column.mostly(status_in)),
    *LIST_HINTS,
)
