"""The keys of an instance file as a workbook that a planner can go on editing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from grouping.files.dates import looks_like_date, parse_day_or_moment
from grouping.files.site_sheets import SITE_SHEETS
from grouping.files.tables import Book, heading_of
from grouping.files.vocabulary import OWN_KEYS
from grouping.problem.errors import InputError

SETTING_NOTES = {
    "format": "The version of this file's layout.",
    "name": "The plan's title. Keep it, so that calendar events keep their ids.",
    "start": "The date on which the plan begins.",
    "horizon": "Work that falls due before this time or date is planned.",
    "tolerance": "How far work may move, for activities that give none: 10% or 3 days.",
    "move_alone": "yes lets work move within its window even if it shares no stop.",
    "stop_overhead": "To shut down and restart: 2 h in all, or 1 h, 2 h for before and after.",
    "downtime_cost": "For the risk score, such as 2000 per h.",
    "useful_life_cost": "The cost of doing work before it is due, such as 50 per week.",
}
_DATE_KEYS = ("start", "end", "first_due", "next_due", "last_done")
_PLAIN = {"num_format": "General", "align": "left"}


def instance_xlsx(document: Mapping[str, Any], about: Sequence[str] = ()) -> bytes:
    """`about` holds paragraphs for a sheet that is not read."""
    book = Book()
    activities = document["activities"]
    used = dict.fromkeys(key for table in activities for key in table)
    if nested := [key for key in used if key not in OWN_KEYS]:
        raise InputError(f"a workbook cannot hold {', '.join(nested)}: save as .toml or .json")
    _add(book, "Activities", [key for key in OWN_KEYS if key in used], activities)
    add_site_sheets(book, document, about)
    return book.close()


def add_site_sheets(book: Book, document: Mapping[str, Any], about: Sequence[str]) -> None:
    """The settings and one sheet for each site rule, empty ones included."""
    settings = dict.fromkeys(SETTING_NOTES) | {
        key: value for key, value in document.items() if key not in (*SITE_SHEETS, "activities")
    }
    if isinstance(overhead := settings["stop_overhead"], Mapping):
        settings["stop_overhead"] = ", ".join(overhead.get(k, "0 h") for k in ("before", "after"))
    rows = [(key, _cell(key, value), SETTING_NOTES.get(key)) for key, value in settings.items()]
    styles = {"value": {"align": "left"}, "note": {"font_color": "#5B6670"}}
    book.add_table("Settings", (*SITE_SHEETS["settings"], "note"), rows, column_styles=styles)
    pairs = {
        "crews": document.get("crews", {}).items(),
        "incompatible": document.get("incompatible", ()),
    }
    for name, keys in list(SITE_SHEETS.items())[1:]:
        tables = document.get(name, ())
        if name in pairs:
            tables = [dict(zip(keys, pair, strict=True)) for pair in pairs[name]]
        _add(book, heading_of(name), keys, tables)
    if about:
        book.add_table("About", ("about",), [(paragraph,) for paragraph in about])


def _add(book: Book, name: str, keys: Sequence[str], tables: Sequence[Mapping[str, Any]]) -> None:
    rows = [[_cell(key, table.get(key)) for key in keys] for table in tables]
    styles = {key: _PLAIN for key in keys if key not in _DATE_KEYS}
    book.add_table(name, keys, rows, headings=keys, column_styles=styles)


def _cell(key: str, value: Any) -> Any:
    if isinstance(value, float) and float(f"{value:.15g}") != value:
        return repr(value)  # A number cell would round it.
    return parse_day_or_moment(value) if key in _DATE_KEYS and looks_like_date(value) else value
