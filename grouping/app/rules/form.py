"""Fields that save a rule as soon as they are left, or show beside them why they cannot."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import widgets
from grouping.app.redrafting import redraft
from grouping.app.rules.rows import rows_of, rules_from, text_of, values_of
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.instance import Instance
from grouping.rules.base.rule import Column, Row, Values
from grouping.rules.registry import SETTINGS, settings_for

_FIRST_ROWS = 8


class Form:
    def __init__(self, tab: Tab, values: Values, instance: Instance) -> None:
        self.tab, self.values, self.settings = tab, values, settings_for(instance._kind)
        lines = {name: name for activity in instance.activities for name in activity.line}
        self.names = {"line": lines, "task": {name: name for name in instance.by_id}}
        """What a column of that kind offers."""

    def fields(self, card: str) -> None:
        for key, setting in self.settings.items():
            if setting.card == card:
                self.field(key)

    async def save(self, key: str, rules: Callable[[Values], Mapping[str, Any]]) -> str:
        """Returns the fault, if any, which a redraw tells of too.

        `rules` is given the values as they stand when its turn comes.
        """

        def edit(draft: Draft) -> Draft:
            instance = draft.outcome.instance
            return draft.with_rules(rules(values_of(draft, instance) if instance else self.values))

        label = SETTINGS[key].label
        fault = await redraft(self.tab, f"Changed the rule “{label}”", edit, strictly=True)
        self.tab.unsaved.pop(key, None)
        if fault:
            self.tab.unsaved[key] = f"Your change to “{label}” was not saved. {fault}"
        if self.tab.work.case.is_in_doubt:
            self.tab.redraw()
        return fault or ""

    def field(self, key: str, kind: str = "text") -> None:
        """A switch, a choice or a text, as the setting takes it."""
        setting, value = SETTINGS[key], self.values.get(key)
        label = setting.label

        async def save(new: object) -> None:
            fault = await self.save(key, lambda _: {key: None if new == "" else new})
            if not isinstance(field, ui.checkbox):
                widgets.set_fault(field, fault)
            elif fault:
                self.tab.redraw()

        field: ui.checkbox | ui.select | ui.input
        if setting.metavar is None:
            field = ui.checkbox(label, value=bool(value), on_change=lambda e: save(e.value))
            field.props("dense").classes("whole")
        elif setting.choices:
            field = widgets.choice_field(label, setting.choices, value)
            field.on_value_change(lambda event: save(event.value))
        else:
            field = widgets.text_field(label, text_of(value), kind=kind)
            widgets.on_leaving(field, save)
        if setting.hint:
            field.props["hint"] = setting.hint


class RowsField:
    """A setting that is a list, with a row of fields for each entry."""

    def __init__(self, form: Form, key: str, new: Row | None = None) -> None:
        """With a `new` row, each added one starts as that, and the last row cannot be removed."""
        self._form, self._key, self._new = form, key, new or {}
        self._columns = [
            column._replace(choices={**(column.choices or {}), **names}) if names else column
            for column in SETTINGS[key].form
            if (names := form.names.get(column.kind)) != {}
        ]
        self._rows = rows_of(key, form.values)
        self._list = widgets.box("stack")
        self._fault = ui.label().classes("fault").props("role=alert")
        for row in self._rows[:_FIRST_ROWS]:
            self._show(row)
        with widgets.box("beside"):
            widgets.link_button(SETTINGS[key].adding, self._add).props("icon=add")
            if hidden := self._rows[_FIRST_ROWS:]:
                label = f"Show {len(hidden):,} more"
                more = widgets.link_button(label, lambda: self._show_rest(hidden, more))

    def _show_rest(self, rows: Sequence[Row], button: ui.button) -> None:
        button.visible = False
        for row in rows:
            self._show(row)

    def _show(self, row: Row) -> ui.label:
        async def change(key: str, value: str | None) -> None:
            row[key] = value or ""
            await self._save(fault)

        async def remove() -> None:
            if self._new and len(self._rows) == 1:
                fault.text = f"A site needs at least one {self._key.removesuffix('s')}."
                return
            self._rows = [other for other in self._rows if other is not row]
            shown.visible = False
            await self._save(self._fault)

        with self._list, widgets.box("entry").props("role=group") as shown:
            with widgets.box("cells"):
                for column in self._columns:
                    cell = _cell(column, row.get(column.key, ""), partial(change, column.key))
                    cell.style(f"flex-grow: {column.width}")
                widgets.icon_button("close", "Remove", remove)
            fault = ui.label().classes("fault").props("role=alert")
        return fault

    async def _add(self) -> None:
        self._rows.append(row := dict(self._new))
        fault = self._show(row)
        if self._new:
            await self._save(fault)

    async def _save(self, beside: ui.label) -> None:
        needed = [column.key for column in self._columns if column.is_needed]
        rows = [dict(row) for row in self._rows if all(map(row.get, needed))]
        fault = await self._form.save(self._key, partial(rules_from, self._key, rows))
        if not self._list.is_deleted:
            for label in (*self._list.descendants(), self._fault):
                if isinstance(label, ui.label):
                    label.text = f"Not saved. {fault}" if fault and label is beside else ""


def _cell(column: Column, value: str, on_change: Callable[[str | None], Any]) -> ui.element:
    if column.choices is None:
        field = widgets.text_field(column.label, value, column.example, column.kind)
        widgets.on_leaving(field, on_change)
        return field
    known = value if value in column.choices else None
    picked = widgets.choice_field(column.label, column.choices, known)
    return picked.on_value_change(lambda event: on_change(event.value))
