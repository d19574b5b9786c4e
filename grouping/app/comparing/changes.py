"""The form in which the planner says what a what-if changes."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import ui

from grouping.app import widgets
from grouping.app.redrafting import new_faults
from grouping.app.rules.rows import text_of, values_of
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.rules.registry import settings_for

Change = Callable[[Draft, Any], tuple[str, Draft]]
"""From a field's value to the change in words, and the draft with it."""
FORM = "compare.what if"
ALL_THEIR_OWN = "Every task has its own tolerance. Tick the box below to replace those too."


def for_all_box(tab: Tab) -> ui.checkbox:
    assert tab.work.case.listed
    box = ui.checkbox("Replace the tasks' own tolerances too").props("dense")
    box.visible = any(task.has_own_tolerance for task in tab.work.case.listed.activities)
    return widgets.kept(box, tab.view, "compare.for all")


async def show_form(tab: Tab, plan: Callable[[str, Draft], Awaitable[None]]) -> None:
    """Each field that is filled in adds a change. `plan` is given their name and their draft."""
    base, instance = tab.work.case.draft, tab.work.case.listed
    assert base and instance
    values = await asyncio.to_thread(values_of, base, instance)
    tolerance = text_of(values["tolerance"])
    form = tab.view.setdefault(FORM, {})
    changes: dict[ui.input | ui.select, Change] = {}

    def one_more(draft: Draft, craft: str) -> tuple[str, Draft]:
        crews = {**instance.crews, craft: instance.crews[craft] + 1}
        return f"one more {craft or 'person'}", draft.with_rules({"crews": crews})

    def wider(draft: Draft, share: str) -> tuple[str, Draft]:
        name = f"tolerance {share}{' for all' if for_all.value else ''}"
        return name, draft.with_tolerance(share, bool(for_all.value))

    def with_shift(draft: Draft, shift: str) -> tuple[str, Draft]:
        return f"shift {shift}", draft.with_rules({"shifts": [*values["shifts"], shift]})

    async def start() -> None:
        names: list[str] = []
        draft = base
        for field, change in changes.items():
            widgets.set_fault(field, "")
            value = field.value
            if isinstance(field, ui.input):
                value = (value or "").strip() or None
            if value is not None:
                name, changed = change(draft, value)
                if fault := await asyncio.to_thread(_fault, draft, changed, change is wider):
                    widgets.set_fault(field, fault)
                    return
                names.append(name)
                draft = changed
        if names:
            await plan(widgets.sentence(", ".join(names)), draft)
        else:
            tab.notify("Fill in at least one of the changes first.")

    hint = "For any other change, keep a copy of your plan, change the rules and plan again."
    with widgets.card("What if…", hint), widgets.box("what-if"):
        if instance.crews:
            crews = {c: f"{c or 'Person'}: {n} to {n + 1}" for c, n in instance.crews.items()}
            craft = widgets.choice_field("…we had one more", crews, None).props("clearable")
            changes[craft] = one_more
        changes[widgets.text_field("…the tolerance were", "", f"Now {tolerance}")] = wider
        if "shifts" in settings_for(instance._kind):
            shift = widgets.text_field("…we also worked", "", "Such as Sat 06:00-12:00")
            changes[shift] = with_shift
        for field in changes:
            widgets.kept(field, form, field.props["label"])
        widgets.button("Plan this what-if", start, primary=True).classes("searches")
        for_all = for_all_box(tab)


def _fault(old: Draft, new: Draft, is_tolerance: bool) -> str:
    before, after = old.outcome.instance, new.outcome.instance
    if not (before and after):
        return new_faults(old, new) or widgets.sentence(new.outcome.causes[0])
    windows = ([each.tolerances(task) for task in each.activities] for each in (before, after))
    if is_tolerance and next(windows) == next(windows):
        has_own = all(task.has_own_tolerance for task in after.activities)
        return ALL_THEIR_OWN if has_own and not new.has_one_tolerance else "That changes nothing."
    return ""
