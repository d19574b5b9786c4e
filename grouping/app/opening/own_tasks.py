"""Forms for what the planner's file has no row or no column for."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from nicegui import ui

from grouping.app import widgets
from grouping.app.redrafting import redraft
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.instance import Instance
from grouping.model.names import crafts_in, lines_in
from grouping.rules.registry import TASK_KEYS

Fields = dict[str, ui.input | ui.select | ui.checkbox]
_RULES = ("needs", "after", "on", "not_before")


async def ask_for_task(tab: Tab, is_once: bool = False) -> str | None:
    """Adds one of the planner's own, and gives its id."""
    listed = tab.work.case.listed
    assert listed

    def added(draft: Draft) -> Draft:
        task = {key: value for key, value in _values(fields).items() if value}
        task |= {"period": "once"} if is_once else {}
        return dataclasses.replace(draft, own_tasks=(*draft.own_tasks, task))

    async def submit() -> None:
        name = _values(fields)["id"] or ""
        if not name:
            fault.text = "Give it a name."
        elif name.casefold() in map(str.casefold, listed.by_id):
            fault.text = f"There is a task {name} already. Give this one another name."
        elif await _is_saved(tab, f"Added {name}", added, fault):
            dialog.submit(name)

    with tab.client, widgets.dialog("Add a one-off job" if is_once else "Add a task") as dialog:
        with widgets.box("fields"):
            fields: Fields = {"id": widgets.text_field("Name").props("autofocus")}
            fields["duration"] = widgets.text_field("Takes", example="Such as 3 h")
            fields["description"] = widgets.text_field("Description").classes("whole")
            if not is_once:
                fields["period"] = widgets.text_field("Every", example="Such as 4 weeks")
            due = "Due by" if is_once else "Next due"
            fields["first_due"] = widgets.text_field(due, kind="date" if listed.start else "text")
            if lines := {name: name for name in lines_in(listed.activities) if name}:
                fields["line"] = widgets.choice_field("Line", lines, None).props("clearable")
            if listed.shifts:
                fields |= _rule_fields(listed, is_once, {})
            fields["running"] = ui.checkbox("Done while running").props("dense")
            fields["statutory"] = ui.checkbox("Statutory").props("dense")
        fault = widgets.fault()
        widgets.button("Add it", submit, primary=True)
    return await dialog


async def ask_for_task_rules(tab: Tab) -> None:
    """They take the place of the task's own, also in a newer export."""
    listed = tab.work.case.listed
    assert listed
    fields: Fields = {}
    shown: dict[str, Any] = {}

    def show_fields() -> None:
        task = listed.by_id[name.value]
        rules = ((key, TASK_KEYS[key], getattr(task, TASK_KEYS[key].field)) for key in _RULES)
        own = {key: rule.write(v, listed) for key, rule, v in rules if v not in (None, ())}
        fields.clear()
        with box.clear():
            fields.update(_rule_fields(listed, task.is_once, own))
        shown.update(_values(fields))

    async def submit() -> None:
        keys = {key: value for key, value in _values(fields).items() if value != shown[key]}
        change = f"Changed the rules of {name.value}"
        if not keys or await _is_saved(
            tab, change, lambda draft: draft.with_task_rules(name.value, keys), fault
        ):
            dialog.submit(True)

    with tab.client, widgets.dialog("A task's own rules") as dialog:
        name = widgets.choice_field("Task", {name: name for name in listed.by_id}, None)
        name.on_value_change(show_fields)
        box = widgets.box("fields")
        fault = widgets.fault()
        widgets.button("Save its rules", submit, primary=True)
    if await dialog:
        tab.redraw()


def _rule_fields(listed: Instance, is_once: bool, own: Mapping[str, Any]) -> Fields:
    craft = next(filter(None, crafts_in(listed.activities)), "fitter")
    needs = ", ".join(f"{name}={people}" for name, people in own.get("needs", {}).items())
    fields: Fields = {}
    if is_once:
        first = own.get("not_before", "")[: len("2027-01-04")]
        fields["not_before"] = widgets.text_field("Not before", first, kind="date")
    else:
        days = ", ".join(map(str, own.get("on", ())))
        fields["on"] = widgets.text_field("Falls due on", days, "Such as 2nd Tue")
    fields["needs"] = widgets.text_field("Needs", needs, f"Such as {craft}=2, crane=1")
    tasks = {name: name for name in listed.by_id}
    fields["after"] = widgets.choice_field("Comes after", tasks, own.get("after", []), True)
    fields["after"].classes("whole")
    return fields


def _values(fields: Fields) -> dict[str, Any]:
    values = {key: field.value for key, field in fields.items()}
    return {key: (v.strip() if isinstance(v, str) else v) or None for key, v in values.items()}


async def _is_saved(tab: Tab, change: str, edit: Callable[[Draft], Draft], fault: ui.label) -> bool:
    found = await redraft(tab, change, edit, strictly=True)
    fault.text = found or ""
    return found is None
