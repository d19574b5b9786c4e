"""Turns the settings of an instance into the texts and rows of a form, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from grouping.app.source.drafts import Draft
from grouping.files.instances.writing import written_settings
from grouping.instance import Instance
from grouping.rules.base.rule import Row, Values
from grouping.rules.base.spans import SPAN_LISTS
from grouping.rules.registry import SETTINGS
from grouping.rules.stop_overhead import SIDES
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values.fields import name_in

_AS_TYPED = ("horizon", "stop_overhead", "holidays", "lines", *SPAN_LISTS)
"""An instance would spell out "weekends" or "every year"."""


def values_of(draft: Draft, instance: Instance) -> dict[str, Any]:
    """Every setting that is in force."""
    defaults = {
        key: setting.write(setting.value_in(instance), instance)
        for key, setting in SETTINGS.items()
        if setting.choices or key in ("tolerance", "catch_up")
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
    rows = (row for row in SETTINGS[key].rows(values) if "country" not in row)
    return [{column: text_of(cell) for column, cell in row.items()} for row in rows]


def rules_from(key: str, rows: Sequence[Row], values: Values) -> Values:
    """The keys that change when the form has these rows. Empty cells and rows do not count."""
    filled = ({column: cell for column, cell in row.items() if cell} for row in rows)
    return SETTINGS[key].from_form([row for row in filled if row], values)


def countries(values: Values) -> list[str]:
    return [row["country"] for row in SETTINGS["holidays"].rows(values) if "country" in row]


def with_countries(codes: Sequence[str], values: Values) -> Values:
    others = {**values, "holidays": [{"country": code} for code in codes]}
    return rules_from("holidays", rows_of("holidays", values), others)
