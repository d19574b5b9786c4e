"""The keys of an instance file as a workbook that a planner can go on editing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from grouping.files import sheets
from grouping.files.keys.activity import DATE_KEYS
from grouping.files.sheets.writing import heading_of
from grouping.files.task_lists.form import OWN_KEYS
from grouping.files.task_lists.rows.names import cell_of_names
from grouping.files.task_lists.rule_sheets import SETTINGS_COLUMNS
from grouping.model.errors import InputError
from grouping.model.kind import Kind
from grouping.rules.base.rule import Setting
from grouping.rules.needs import needs_text
from grouping.rules.registry import SETTINGS, TASK_DATE_KEYS, TASK_KEYS
from grouping.rules.stop_overhead import SIDES
from grouping.values.dates import looks_like_date, parse_day_or_moment

_DATE_KEYS = ("start", "end", "due", *DATE_KEYS, *TASK_DATE_KEYS)
_COLUMNS = tuple(dict.fromkeys(("id", "description", "line", *OWN_KEYS, *TASK_KEYS)))
_PLAIN = {"num_format": "General", "align": "left"}


def instance_xlsx(document: Mapping[str, Any], about: Sequence[str] = ()) -> bytes:
    """`about` holds paragraphs for a sheet that is not read."""
    book = sheets.Book()
    activities = document["activities"]
    used = dict.fromkeys(key for table in activities for key in table)
    unfit = [key for key in used if key not in _COLUMNS]
    if any(_names_no_line(setting, document) for setting in SETTINGS.values()):
        unfit.append("rules for the unnamed line")
    if unfit:
        raise InputError(f"a workbook cannot hold {', '.join(unfit)}: save as .toml or .json")
    _add(book, "Activities", [key for key in _COLUMNS if key in used], map(_task, activities))
    add_site_sheets(book, document, about)
    return book.close()


def add_site_sheets(book: sheets.Book, document: Mapping[str, Any], about: Sequence[str]) -> None:
    """The settings and one sheet for each site rule, empty ones included."""
    kind = Kind.of("shifts" in document)
    rows = (
        [("format", document["format"], "The version of this file's layout.")]
        if "format" in document
        else []
    )
    for key, setting in SETTINGS.items():
        is_offered = setting.note and kind in setting.kinds
        if not setting.columns and (is_offered or key in document):
            rows.append((key, _cell(key, document.get(key)), setting.note))
    styles = {"value": {"align": "left"}, "note": {"font_color": "#5B6670"}}
    book.add_table("Settings", (*SETTINGS_COLUMNS, "note"), rows, column_styles=styles)
    for key, setting in SETTINGS.items():
        if setting.columns and kind in setting.kinds:
            _add(book, heading_of(key), setting.columns_in(kind), setting.rows(document))
    if about:
        book.add_table("About", ("about",), [(paragraph,) for paragraph in about])


def _task(table: Mapping[str, Any]) -> dict[str, Any]:
    lists = (key for key, rule in TASK_KEYS.items() if rule.is_list and key in table)
    needs = {"needs": needs_text(table["needs"])} if "needs" in table else {}
    return {**table} | {key: cell_of_names(table[key]) for key in lists} | needs


def _names_no_line(setting: Setting, document: Mapping[str, Any]) -> bool:
    """An empty cell would be read as no value."""
    keys = [column.key for column in setting.form if column.kind == "line"]
    return any(row.get(key) == "" for key in keys for row in setting.rows(document))


def _add(
    book: sheets.Book, name: str, keys: Sequence[str], tables: Iterable[Mapping[str, Any]]
) -> None:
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
