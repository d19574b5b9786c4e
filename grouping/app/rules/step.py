"""Lays out the rules in cards, in the order in which a planner thinks of them."""

from __future__ import annotations

import asyncio
import re
from collections import Counter
from functools import partial

from nicegui import ui

from grouping.app import widgets
from grouping.app.rules.form import Form, RowsField
from grouping.app.rules.regions import region_names
from grouping.app.rules.rows import countries, values_of, with_countries
from grouping.app.tab import Tab
from grouping.instance import Instance
from grouping.model.names import needs_of
from grouping.planning.standing.under_way import task_of_remainder
from grouping.report import text
from grouping.rules.base.rule import EXAMPLE_SHIFT, Values
from grouping.rules.crews import crew_table
from grouping.rules.registry import SETTINGS
from grouping.rules.tolerance import TOLERANCE_KEYS

_PLACED = ("shifts", "holidays", "lines", "roster", "shutdowns", "blackouts")
_SATURDAY = {"days": "Sat", "start": "06:00", "end": "12:00"}


async def show(tab: Tab) -> None:
    draft, instance = tab.work.case.draft, tab.work.case.listed
    assert draft and instance
    form = Form(tab, await asyncio.to_thread(values_of, draft, instance), instance)
    with widgets.heading("Rules", "Each is saved when you leave its field. Most may stay empty."):
        widgets.button("Next: the plan", partial(tab.go, "plan"), primary=True)
    with widgets.box("two-columns rules"):
        with widgets.box("stack"):
            _period(form)
            await _working_time(form, is_fixed="shifts" in draft.outcome.stated)
            _crews(form, instance)
            if "roster" in form.settings:
                _list(form, "roster")
            _list(form, "shutdowns")
            _list(form, "blackouts")
        with widgets.box("stack"):
            _tolerances(form)
            _stops(form)
            for key in (key for key in form.settings if key not in _PLACED):
                _list(form, key)
            _costs(form)
            _pins(tab)


def _period(form: Form) -> None:
    is_day = re.fullmatch(r"[\d-]*", form.values.get("start", ""))
    with widgets.card("Period"), widgets.box("fields period"):
        form.field("name")
        form.field("start", "date" if is_day else "text")
        form.field("horizon")


async def _working_time(form: Form, is_fixed: bool) -> None:
    has_shifts = "shifts" in form.settings

    async def switch(wanted: bool) -> None:
        draft = form.tab.work.case.draft
        shifts = (draft and draft.earlier_shifts) or [EXAMPLE_SHIFT]
        rules = {"shifts": shifts if wanted else None}
        await form.save("shifts", lambda _: rules)
        form.tab.redraw()

    async def set_countries(codes: list[str]) -> None:
        widgets.set_fault(field, await form.save("holidays", partial(with_countries, codes)))

    with widgets.card("Working time"):
        if not is_fixed:
            kinds = {True: "In shifts, line by line", False: "One line, round the clock"}
            kind = ui.radio(kinds, value=has_shifts).props("inline dense").classes("kinds")
            kind.on_value_change(lambda event: switch(bool(event.value)))
        if not has_shifts:
            return
        RowsField(form, "shifts", _SATURDAY)
    with widgets.card(SETTINGS["holidays"].label):
        chosen = countries(form.values)
        names = await asyncio.to_thread(region_names)
        known = {code: code for code in chosen} | names
        field = widgets.choice_field("Public holidays of", known, chosen, multiple=True)
        field.on_value_change(lambda event: set_countries(event.value))
        RowsField(form, "holidays")


def _crews(form: Form, instance: Instance) -> None:
    tasks = Counter(craft for task in instance.activities for craft, _ in needs_of(task))
    crafts = [c for c in dict.fromkeys([*instance.crews, *tasks]) if c or "shifts" in form.settings]

    async def resize(craft: str, field: ui.input, people: str) -> None:
        def rules(values: Values) -> Values:
            crews = crew_table(values.get("crews") or {}) | {craft: people}
            return {"crews": {name: size for name, size in crews.items() if size != ""}}

        widgets.set_fault(field, fault := await form.save("crews", rules))
        form.note_unsaved("crews", fault, craft)

    hint = "People at work at any one time. Empty means no limit."
    with widgets.card("Crews", hint if crafts else "No task names a craft."), widgets.box("fields"):
        for craft in crafts:
            label = craft or ("Work without a craft" if len(crafts) > 1 else "People")
            field = widgets.text_field(label, str(instance.crews.get(craft, "")), "No limit")
            field.props["hint"] = text.count(tasks[craft], "task")
            widgets.on_leaving(field, partial(resize, craft, field))
        if "load_limit" in form.settings:
            with widgets.box("whole"):
                form.field("load_limit")


def _tolerances(form: Form) -> None:
    hint = "How far a job may move from its due date. A task's own tolerance comes first."
    with widgets.card("Tolerance", hint):
        with widgets.box("fields"):
            for key in TOLERANCE_KEYS:
                form.field(key)
        with widgets.box("fields wider"):
            form.fields("Timing")


def _stops(form: Form) -> None:
    with widgets.card("Stops and lines" if form.names["line"] else "Stops"):
        form.fields("Stops")
        if form.names["line"]:
            ui.label(SETTINGS["lines"].hint).classes("muted")
            RowsField(form, "lines")


def _list(form: Form, key: str) -> None:
    """Its own card, if there are enough lines or tasks for a row."""
    setting = SETTINGS[key]
    needed = Counter[str](column.kind for column in setting.form if column.is_needed)
    if setting.form and all(len(names) >= needed[kind] for kind, names in form.names.items()):
        with widgets.card(setting.label, setting.hint):
            RowsField(form, key)


def _costs(form: Form) -> None:
    hint = "For the expected cost and the risk, where tasks have failure data."
    with widgets.card("Costs", hint), widgets.box("fields wider"):
        form.fields("Costs")


def _pins(tab: Tab) -> None:
    async def release() -> None:
        assert instance
        own = [pin for pin in instance.pins if pin not in pins]
        await tab.save("Released every pin", instance=instance.replace(pins=own))
        tab.redraw()

    instance = tab.work.instance
    # The others hold work that is owed or under way.
    pins = [
        pin
        for pin in (instance.pins if instance else ())
        if pin.due_hours is None and not task_of_remainder(pin.activity)
    ]
    if pins:
        with widgets.card(SETTINGS["pins"].label), widgets.box("beside"):
            pinned = text.count(len(pins), "job stays", "jobs stay")
            ui.label(f"{pinned} put in any new plan.").classes("grow")
            widgets.button("Release them all", release)
