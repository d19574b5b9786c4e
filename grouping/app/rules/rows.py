"""Turns the settings of an instance into the texts and rows of a form, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from grouping.files.instances.drafts import Draft
from grouping.files.instances.writing import written_settings
from grouping.files.keys.activity import TOLERANCE_KEYS
from grouping.files.keys.lines import LINE_KEYS, SPAN_LISTS
from grouping.files.keys.rules import SIDES
from grouping.files.keys.settings import SETTINGS
from grouping.files.keys.spans import span_table
from grouping.files.keys.working_time import shift_table
from grouping.files.values.fields import name_in
from grouping.problem.instance import Instance

Row = dict[str, str]
Values = Mapping[str, Any]
_AS_TYPED = ("horizon", "stop_overhead", "holidays", "lines", *SPAN_LISTS)
"""An instance would spell out "weekends" or "every year"."""


def values_of(draft: Draft, instance: Instance) -> dict[str, Any]:
    """Every setting that is in force."""
    defaults = {
        key: setting.write(getattr(instance, setting.field_names[0]), instance)
        for key, setting in SETTINGS.items()
        if key in ("tolerance", "due_from", "catch_up", "executions", "lone_risk")
    }
    # An instance holds a tolerance in days, or of one side, only in its activities.
    stated = {**draft.outcome.stated, **draft.rules}
    typed = {key: stated.get(key) for key in TOLERANCE_KEYS}
    typed = {key: value for key, value in typed.items() if not isinstance(value, int | float)}
    typed |= {key: draft.rules.get(key) for key in _AS_TYPED}
    sides = {key: stated.get(key) for key in TOLERANCE_KEYS[1:]}
    return sides | defaults | written_settings(instance) | {k: v for k, v in typed.items() if v}


def text_of(value: object) -> str:
    if isinstance(value, Mapping):  # The two sides of an overhead.
        return ", ".join(f"{value[side]} {side}" for side in SIDES if side in value)
    return "" if value is None else name_in(value)


def rows_of(key: str, values: Values) -> list[Row]:
    entries, lines = values.get(key) or [], values.get("lines") or {}
    tables: Sequence[Mapping[str, Any]]
    if key == "shifts":
        tables = list(map(shift_table, entries))
    elif key == "holidays":
        tables = [table for table in map(_holiday, entries) if "country" not in table]
    elif key == "lines":
        tables = [
            {"line": name} | {k: own.get(k) for k in LINE_KEYS} for name, own in lines.items()
        ]
    elif key in SPAN_LISTS:
        own = ({"line": name, **span} for name in lines for span in lines[name].get(key, ()))
        tables = [*entries, *own]
    else:
        tables = [dict(zip(SETTINGS[key].columns, pair, strict=True)) for pair in entries]
    return [{column: text_of(cell) for column, cell in table.items()} for table in tables]


def rules_from(key: str, rows: Sequence[Row], values: Values) -> dict[str, Any]:
    """The keys that change when the form has these rows. Empty cells and rows do not count."""
    tables = [{column: cell for column, cell in row.items() if cell} for row in rows]
    tables = [table for table in tables if table]
    lines = values.get("lines") or {}
    if key == "shifts":
        return {key: tables or [{}]}
    if key == "holidays":
        return {key: [*({"country": code} for code in countries(values)), *tables]}
    if key == "lines":
        lines = {name: {k: own[k] for k in SPAN_LISTS if k in own} for name, own in lines.items()}
        for table in tables:
            lines.setdefault(table.pop("line", ""), {}).update(table)
        return {key: {name: own for name, own in lines.items() if own}}
    if key in SPAN_LISTS:
        shared = [table for table in tables if "line" not in table]
        lines = {name: {k: v for k, v in own.items() if k != key} for name, own in lines.items()}
        for table in (table for table in tables if "line" in table):
            lines.setdefault(table.pop("line"), {}).setdefault(key, []).append(table)
        return {key: shared} | ({"lines": lines} if lines else {})
    return {key: [list(table.values()) for table in tables]}


def countries(values: Values) -> list[str]:
    tables = map(_holiday, values.get("holidays") or ())
    return [table["country"] for table in tables if "country" in table]


def with_countries(codes: Sequence[str], values: Values) -> dict[str, Any]:
    others = {**values, "holidays": [{"country": code} for code in codes]}
    return rules_from("holidays", rows_of("holidays", values), others)


def _holiday(entry: Any) -> Mapping[str, str]:
    if not isinstance(entry, str):
        return entry
    return {"country": entry} if entry[:1].isalpha() else span_table(entry)
