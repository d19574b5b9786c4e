"""Fields that save a rule as soon as they are left, or show beside them why they cannot."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import widgets
from grouping.app.redrafting import redraft
from grouping.app.rules.rows import rows_of, rules_from, text_of, values_of
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.names import crafts_in
from grouping.planning.standing.timing import moment_at
from grouping.rules.base.rule import Column, Row, Values
from grouping.rules.registry import SETTINGS, settings_for
from grouping.values.dates import parse_date, parse_day_or_moment
from grouping.values.fields import attempt

_FIRST_ROWS = 8
_BEGUN = "rules.begun"


class Form:
    def __init__(self, tab: Tab, values: Values, instance: Instance) -> None:
        self.tab, self.values, self.settings = tab, values, settings_for(instance._kind)
        lines = {name: name for activity in instance.activities for name in activity.line}
        crafts = [*crafts_in(instance.activities), *instance.crews]
        self.names = {
            "line": lines,
            "task": {name: name for name in instance.by_id},
            "craft": {name: name or "Work without a craft" for name in crafts if any(crafts)},
        }
        """What a column of that kind offers."""
        self.redraws = tab.redraws
        if tab.is_arriving:
            tab.view[_BEGUN] = {}

    def fields(self, card: str) -> None:
        for key, setting in self.settings.items():
            if setting.card == card and key != "load_limit":  # That stands with the crews.
                self.field(key)

    async def save(self, key: str, rules: Callable[[Values], Mapping[str, Any]]) -> str | None:
        """Returns why it was not saved, as `redraft` does.

        `rules` is given the values as they stand when its turn comes.
        """

        def edit(draft: Draft) -> Draft:
            instance = draft.outcome.instance
            return draft.with_rules(rules(values_of(draft, instance) if instance else self.values))

        label = SETTINGS[key].label
        fault = await redraft(self.tab, f"Changed the rule “{label}”", edit, strictly=True)
        if self.tab.work.case.is_in_doubt:
            self.tab.redraw()
        return fault

    def note_unsaved(self, key: str, fault: str | None, part: object = "") -> None:
        """So that it is told once more when the step is left."""
        self.tab.unsaved.pop(place := f"{key} {part}", None)
        if fault:
            label = SETTINGS[key].label
            self.tab.unsaved[place] = f"Your change to “{label}” was not saved. {fault}"

    def remark_on(self, row: Row) -> str:
        """Where its dates are all before the plan, or all after it."""
        instance = self.tab.work.instance
        cells = [row.get(key) for key in ("start", "end", "date")]
        days = [attempt(parse_date, cell) for cell in cells if cell]
        dates = [day for day in days if isinstance(day, datetime)]
        if not (instance and instance.start and dates):
            return ""
        first, end = instance.start, moment_at(instance, instance.horizon_hours)
        goes_on = row.get("every") or ("people" in row and not row.get("end"))
        if min(dates) < end and (goes_on or max(dates).date() >= first.date()):
            return ""
        span = f"{first:%Y-%m-%d} to {end - timedelta(minutes=2):%Y-%m-%d}"
        return f"Saved, but it lies outside the plan, which runs from {span}. Is the year right?"

    def field(self, key: str, kind: str = "text") -> None:
        """A switch, a choice or a text, as the setting takes it."""
        setting, value = SETTINGS[key], self.values.get(key)
        label = setting.label

        async def save(new: object) -> None:
            fault = await self.save(key, lambda _: {key: None if new == "" else new})
            self.note_unsaved(key, fault)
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
            on_leaving(field, save)
        if setting.hint:
            field.props["hint"] = setting.hint


class RowsField:
    """A setting that is a list, with a row of fields for each entry. Each row is saved alone."""

    def __init__(self, form: Form, key: str, new: Row | None = None) -> None:
        """With a `new` row, each added one starts as that, and the last row cannot be removed."""
        self._form, self._key, self._new = form, key, new or {}
        self._columns = [
            column._replace(choices={**(column.choices or {}), **names}) if names else column
            for column in SETTINGS[key].form
            if (names := form.names.get("craft" if column.key == "craft" else column.kind)) != {}
        ]
        self._saved: dict[int, Row | None] = dict(enumerate(rows_of(key, form.values)))
        """Each row as it was last sound, or None where it never was."""
        self._begun: list[Row] = form.tab.view.setdefault(_BEGUN, {}).setdefault(key, [])
        """The added rows that were never saved, which outlast a redraw."""
        self._seen = form.tab.work.case
        self._saving = asyncio.Lock()
        self._list = widgets.box("stack")
        self._fault = widgets.fault()
        for index in list(self._saved)[:_FIRST_ROWS]:
            self._show(index)
        hidden = list(self._saved)[_FIRST_ROWS:]
        for row in self._begun:
            self._show_begun(row)
        with widgets.box("beside"):
            widgets.link_button(SETTINGS[key].adding, self._add, repeats=True).props("icon=add")
            if hidden:
                label = f"Show {len(hidden):,} more"
                more = widgets.link_button(label, lambda: self._show_rest(hidden, more))

    def _show_rest(self, indices: Sequence[int], button: ui.button) -> None:
        button.visible = False
        for index in indices:
            self._show(index)

    def _show_begun(self, row: Row) -> tuple[int, ui.label]:
        self._saved[index := len(self._saved)] = None
        return index, self._show(index, row)

    def _show(self, index: int, begun: Row | None = None) -> ui.label:
        row = dict(self._saved[index] or {}) if begun is None else begun

        async def change(key: str, value: str | None) -> None:
            row[key] = value or ""
            if await self._save(index, dict(row), fault):
                self._end(row)

        async def remove() -> None:
            if self._new and not any(own for at, own in self._saved.items() if at != index):
                fault.text = f"A site needs at least one {self._key.removesuffix('s')}."
                return
            shown.visible = False
            self._end(row)
            await self._save(index, {}, self._fault)

        with self._list, widgets.box("entry").props("role=group") as shown:
            with widgets.box("cells"):
                for column in self._columns:
                    cell = _cell(column, row.get(column.key, ""), partial(change, column.key))
                    cell.style(f"flex-grow: {column.width}")
                widgets.icon_button("close", "Remove", remove)
            fault = widgets.fault()
        return fault

    async def _add(self) -> None:
        self._begun.append(row := dict(self._new))
        index, fault = self._show_begun(row)
        if self._new and await self._save(index, self._new, fault):
            self._end(row)

    def _end(self, row: Row) -> None:
        self._begun[:] = [other for other in self._begun if other is not row]

    def _rules(self, rows: Sequence[Row], values: Values) -> Values:
        """They replace the whole list, so that must still be the one that is shown."""
        draft, listed = self._seen.draft, self._seen.listed
        if self._form.redraws != self._form.tab.redraws and draft and listed:
            shown = rows_of(self._key, values_of(draft, listed))
            if shown != rows_of(self._key, values):
                raise InputError(f"“{SETTINGS[self._key].label}” was changed meanwhile.")
        return rules_from(self._key, rows, values)

    async def _save(self, index: int, row: Row, beside: ui.label) -> bool:
        """An empty row is taken away."""
        own = row if any(row.values()) else None
        lacking = [c.label for c in self._columns if own and c.is_needed and not row.get(c.key)]
        async with self._saving:
            fault: str | None
            if lacking:
                fault = f"Fill in “{lacking[0]}” too."
            else:
                rows = list(filter(None, (self._saved | {index: own}).values()))
                fault = await self._form.save(self._key, partial(self._rules, rows))
            if fault is None:
                self._saved[index], self._seen = own, self._form.tab.work.case
        self._form.note_unsaved(self._key, fault, index)
        if not beside.is_deleted:
            remark = self._form.remark_on(row) if own and fault is None else ""
            beside.text = f"Not saved. {fault}" if fault else remark
        return fault is None


def _cell(column: Column, value: str, on_change: Callable[[str | None], Any]) -> ui.element:
    if column.choices is None:
        field = widgets.text_field(column.label, value, column.example, column.kind)
        on_leaving(field, on_change)
        return field
    choices = {**column.choices, value: column.choices.get(value, value)} if value else None
    known = value if value or value in column.choices else None
    picked = widgets.choice_field(column.label, choices or column.choices, known)
    return picked.on_value_change(lambda event: on_change(event.value))


def on_leaving(field: ui.input, changed: Callable[[str], Awaitable[object]]) -> None:
    """A date that can be read in two ways is asked about, for this field alone."""

    async def settled(typed: str) -> None:
        error = attempt(parse_day_or_moment, typed, None)
        if not (isinstance(error, InputError) and error.doubts):
            await changed(typed)
            return
        with widgets.dialog(f"Which day is {typed}?") as dialog:
            for order in ("day-first", "month-first"):
                day = parse_day_or_moment(typed, order)
                widgets.button(f"{day.day} {day:%B %Y}", partial(dialog.submit, day))
        if day := await dialog:
            field.value = f"{day:%Y-%m-%d %H:%M}" if isinstance(day, datetime) else str(day)
        else:
            field.value = ""
        await leave()

    leave = widgets.on_leaving(field, settled)
