"""The sheets in which a workbook carries the keys that are not columns of its task list."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from grouping.files.options import Account
from grouping.files.sheets.hazards import Use, flaws_in, vet
from grouping.files.sheets.sheet import Row, Sheet
from grouping.model.kind import Kind
from grouping.rules.base.rule import Setting, Values
from grouping.rules.registry import SETTINGS
from grouping.values.fields import Entry, name_in, quote, suggestion
from grouping.values.words import words_of

SETTINGS_COLUMNS = ("setting", "value")
_ROSTER_TITLES = ("leave", "contractors", "leave_and_contractors", "availability")
"""Under these, a plain count of people is in doubt."""
_ALIASES = {"from": "start", "to": "end", "key": "setting", "notes": "note"}


class _Settings(Setting):
    """The sheet of the keys that have none of their own."""

    key, columns = "settings", SETTINGS_COLUMNS

    def from_sheet(self, rows: list[Entry], faults: list[str]) -> Values:
        known = ("format", *SETTINGS)
        values: dict[str, Any] = {}
        for row in (row for row in rows if "value" in row):
            name = _key_in(name_in(cell := row.get("setting", "")))
            if not name:
                faults.append(f"{row.place}: setting is missing")
            elif name in values:
                faults.append(f"{row.place}: {quote(cell)} is given twice")
            elif name not in known:
                faults.append(
                    f"{row.place}: unknown setting {quote(cell)}{suggestion(name, known)}"
                )
            else:
                values[name] = row["value"]
        return values


_SHEETS = {s.key: s for s in (_Settings(), *SETTINGS.values()) if s.columns}
_SHEETS |= dict.fromkeys(("crew_roster", *_ROSTER_TITLES), _SHEETS["roster"])
_SETTLE_THE_KIND = _SHEETS["settings"], _SHEETS["shifts"]


def read_rule_sheets(
    sheets: list[Sheet], given_kind: Kind, account: Account, faults: list[str]
) -> tuple[dict[str, Any], list[Sheet], Kind]:
    """The keys in the sheets, the other sheets, and the kind of time with those keys."""
    document: dict[str, Any] = {}
    named = {sheet: setting for sheet in sheets if (setting := _setting_of(sheet))}
    kind, taken = given_kind, set()
    for sheet in sorted(named, key=lambda sheet: named[sheet] not in _SETTLE_THE_KIND):
        setting = named[sheet]
        # A roster without shifts is refused, where the other sheets are only warned of.
        if kind in setting.kinds or setting in (*_SETTLE_THE_KIND, _SHEETS["roster"]):
            values = _read_sheet(sheet, setting, kind, account, faults)
            if values is not None:
                _merge(document, values)
                taken.add(sheet)
        kind = max(kind, Kind.of("shifts" in document), key=lambda kind: kind.value)
    return document, [sheet for sheet in sheets if sheet not in taken], kind


def _key_in(cell: object) -> str:
    return words_of(cell).replace(" ", "_")


def _setting_of(sheet: Sheet) -> Setting | None:
    name = _key_in(sheet.name)
    return _SHEETS.get(name) or _SHEETS.get(f"{name}s")


def _read_sheet(
    sheet: Sheet, setting: Setting, kind: Kind, account: Account, faults: list[str]
) -> Values | None:
    """None if it holds something else. A column headed "Note" is for people, and is not read."""
    columns = setting.columns_in(kind)
    heading = next((row for row in sheet.head if _is_heading(row, setting, columns)), None)
    if heading is None:
        faults += [] if sheet.head else flaws_in([sheet])
        return None if sheet.head else {}
    if len(sheet.rows) > 1 or sheet.hazards.flaws:  # An empty sheet may well be hidden.
        used = [index for index, key in enumerate(_keys(heading, setting)) if key in columns]
        vet(Use(sheet, heading, sheet.rows, used), account)
    entries = list(_entries(sheet, heading, setting, columns, faults))
    is_plain = "people" in map(_key_in, heading.cells)
    if entries and is_plain and _key_in(sheet.name) in _ROSTER_TITLES:
        faults.append(
            f"{sheet.place(heading)}: people may be those who are away or hired, or "
            "the whole crew on those days. Give the whole crew, under the heading 'People at work'"
        )
    return setting.from_sheet(entries, faults)


def _merge(document: dict[str, Any], values: Values) -> None:
    for key, value in values.items():
        if value not in ([], {}):
            adds = key in document and key in _SHEETS
            document[key] = _SHEETS[key].combined(document[key], value) if adds else value


def _keys(row: Row, setting: Setting) -> list[str]:
    aliases = {**_ALIASES, **setting.aliases}
    return [aliases.get(key, key) for key in map(_key_in, row.cells)]


def _is_heading(row: Row, setting: Setting, columns: tuple[str, ...]) -> bool:
    keys = _keys(row, setting)
    known = sum(key in columns for key in keys)
    if not setting.telling:
        return known > 1
    # A sheet of that name may be a roster or a task list, which has other columns too.
    is_told = any(key in keys for key in setting.telling)
    return is_told and (known > 1 or set(keys) <= {*columns, "note", ""})


def _entries(
    sheet: Sheet, heading: Row, setting: Setting, columns: tuple[str, ...], faults: list[str]
) -> Iterator[Entry]:
    keys = _keys(heading, setting)
    for key, written in zip(keys, heading.cells, strict=True):
        if key and key != "note" and key not in columns:
            advice = suggestion(key, columns) or f"; the columns are {', '.join(columns)} and note"
            faults.append(f"{sheet.place(heading)}: unknown column {quote(written)}{advice}")
    for row in sheet.rows:
        values = {
            key: row.at(i) for i, key in enumerate(keys) if key in columns and row.at(i) != ""
        }
        if "line" in values:
            values["line"] = name_in(values["line"])
        if row.number > heading.number and values and row.filled != heading.filled:
            yield Entry(sheet.place(row), values)
