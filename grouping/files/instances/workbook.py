"""The keys of an instance file as a workbook that a planner can go on editing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from grouping.files.keys.activity import CALENDAR_KEYS, DATE_KEYS
from grouping.files.keys.lines import SPAN_LISTS
from grouping.files.keys.rules import SIDES, crew_table
from grouping.files.keys.settings import FORMAT_NOTE, SETTINGS
from grouping.files.keys.spans import span_table
from grouping.files.keys.working_time import shift_table
from grouping.files.sheets.writing import Book, heading_of
from grouping.files.task_lists.form import OWN_KEYS
from grouping.files.task_lists.rows.names import cell_of_names
from grouping.files.task_lists.rule_sheets import SETTINGS_COLUMNS, columns_of
from grouping.files.values.dates import looks_like_date, parse_day_or_moment
from grouping.problem.errors import InputError

_DATE_KEYS = ("start", "end", "due", *DATE_KEYS)
_TASK_KEYS = tuple(dict.fromkeys(("id", "description", "line", *OWN_KEYS, *CALENDAR_KEYS)))
_PLAIN = {"num_format": "General", "align": "left"}


def instance_xlsx(document: Mapping[str, Any], about: Sequence[str] = ()) -> bytes:
    """`about` holds paragraphs for a sheet that is not read."""
    book = Book()
    activities = document["activities"]
    used = dict.fromkeys(key for table in activities for key in table)
    unfit = [key for key in used if key not in _TASK_KEYS]
    paired = (name for pair in document.get("never_down_together", ()) for name in pair)
    if "" in (*document.get("lines", ()), *paired):
        unfit.append("rules for the unnamed line")
    if unfit:
        raise InputError(f"a workbook cannot hold {', '.join(unfit)}: save as .toml or .json")
    _add(book, "Activities", [key for key in _TASK_KEYS if key in used], map(_task, activities))
    add_site_sheets(book, document, about)
    return book.close()


def add_site_sheets(book: Book, document: Mapping[str, Any], about: Sequence[str]) -> None:
    """The settings and one sheet for each site rule, empty ones included."""
    has_shifts = "shifts" in document
    rows = [("format", document["format"], FORMAT_NOTE)] if "format" in document else []
    for key, setting in SETTINGS.items():
        is_offered = setting.note and setting.applies(has_shifts)
        if not setting.columns and (is_offered or key in document):
            rows.append((key, _cell(key, document.get(key)), setting.note))
    styles = {"value": {"align": "left"}, "note": {"font_color": "#5B6670"}}
    book.add_table("Settings", (*SETTINGS_COLUMNS, "note"), rows, column_styles=styles)
    for key, setting in SETTINGS.items():
        if setting.columns and setting.applies(has_shifts):
            _add(book, heading_of(key), columns_of(key, has_shifts), _tables(key, document))
    if about:
        book.add_table("About", ("about",), [(paragraph,) for paragraph in about])


def _task(table: Mapping[str, Any]) -> dict[str, Any]:
    return {**table} | {
        k: cell_of_names(table[k]) for k in ("line", "covers", "on", "not_due") if k in table
    }


def _tables(key: str, document: Mapping[str, Any]) -> Iterable[Mapping[str, Any]]:
    """The rows of a key's sheet."""
    value, lines = document.get(key, ()), document.get("lines", {})
    if key == "shifts":
        return map(shift_table, value)
    if key == "holidays":
        return (_holiday(entry) if isinstance(entry, str) else entry for entry in value)
    if key == "lines":
        return ({"line": name} | table for name, table in lines.items())
    if key in SPAN_LISTS:
        own = (span | {"line": name} for name, line in lines.items() for span in line.get(key, ()))
        return (*value, *own)
    rows = crew_table(value).items() if key == "crews" else value
    keys = SETTINGS[key].columns
    return (row if isinstance(row, Mapping) else dict(zip(keys, row, strict=True)) for row in rows)


def _holiday(text: str) -> dict[str, str]:
    return span_table(text) if text[:1].isdigit() else {"country": text}


def _add(book: Book, name: str, keys: Sequence[str], tables: Iterable[Mapping[str, Any]]) -> None:
    rows = [[_cell(key, table.get(key)) for key in keys] for table in tables]
    styles = {key: _PLAIN for key in keys if key not in _DATE_KEYS}
    book.add_table(name, keys, rows, headings=keys, column_styles=styles)


def _cell(key: str, value: Any) -> Any:
    if isinstance(value, float) and float(f"{value:.15g}") != value:
        return repr(value)  # A number cell would round it.
    if key == "stop_overhead" and isinstance(value, Mapping):
        is_whole = len(value) == len(SIDES)
        return ", ".join(time if is_whole else f"{time} {side}" for side, time in value.items())
    return parse_day_or_moment(value) if key in _DATE_KEYS and looks_like_date(value) else value
