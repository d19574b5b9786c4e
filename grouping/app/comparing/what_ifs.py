"""Plans under other rules, side by side with the present one."""

from __future__ import annotations

import asyncio
import itertools
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import searching, widgets
from grouping.app.comparing.figures import compared, figures_of
from grouping.app.comparing.keeping import use, with_comparison
from grouping.app.redrafting import new_faults
from grouping.app.rules.rows import text_of, values_of
from grouping.app.rules.words import plainly
from grouping.app.tab import Tab
from grouping.app.work import Case, Work
from grouping.problem.instance import Instance
from grouping.report import wording

WhatIf = Mapping[str, Any]
Change = tuple[str, dict[str, Any]]
"""In words, and as rules."""
_KIND = "what_ifs"
_MOST = 6
_NOT_PROVED = (
    "Where a plan's downtime is above its “no plan has under”, a longer search may lower it, "
    "so a small difference can come from the search and not from the change."
)


async def show(tab: Tab) -> None:
    work = tab.work
    assert work.case.draft and work.instance
    present = await asyncio.to_thread(figures_of, work.case)
    values = await asyncio.to_thread(values_of, work.case.draft, work.instance)
    with widgets.card("What if…"):
        _show_form(tab, work.instance, text_of(values["tolerance"]))
    kept = work.comparisons.get(_KIND, [])
    if not kept and not present:
        return
    with widgets.card("Side by side"), widgets.box("listing side-by-side"), ui.element("table"):
        with ui.element("tr"):
            ui.element("th")
            _show_head("Your plan", "" if present else "There is none that keeps the rules")
            for what_if in kept:
                is_stale = what_if["basis"] != work.basis
                _show_head(what_if["name"], "From other tasks or rules" if is_stale else "")
        for label, cells in compared([present, *(what_if["figures"] for what_if in kept)]):
            with ui.element("tr"):
                widgets.words("th", label)
                for value, difference in cells:
                    with widgets.words("td", value, "figures"):
                        widgets.words("span", difference, "difference")
        with ui.element("tr"):
            ui.element("th")
            with ui.element("td").classes("figures"):
                if present:
                    widgets.link_button("Keep a copy", partial(_keep_present, tab))
            for what_if in kept:
                _show_actions(tab, what_if)
    if any(each["figures"] and each["case"]["verdict"] for each in kept):
        ui.label(_NOT_PROVED).classes("muted")
    for what_if in (what_if for what_if in kept if what_if["failure"]):
        widgets.notice(f"{what_if['name']}: {plainly(what_if['failure'])}", "warn")


def _show_head(name: str, remark: str) -> None:
    with widgets.words("th", name, "figures plan"):
        ui.label(remark)


def _show_actions(tab: Tab, what_if: WhatIf) -> None:
    def without(work: Work) -> Work:
        others = [each for each in work.comparisons[_KIND] if each["file"] != what_if["file"]]
        return with_comparison(work, _KIND, others)

    async def remove() -> None:
        if await tab.revise(f"Removed “{what_if['name']}”", without):
            tab.redraw()

    with ui.element("td").classes("figures"):
        if what_if["figures"]:
            widgets.link_button("Use this", partial(use, tab, what_if["name"], what_if["case"]))
        widgets.icon_button("delete_outline", f"Remove {what_if['name']}", remove)


def _show_form(tab: Tab, instance: Instance, tolerance: str) -> None:
    """Each field that is filled in adds a change."""
    changes: list[tuple[ui.input | ui.select, Callable[[Any], Change]]] = []

    def one_more(craft: str) -> Change:
        crews = {**instance.crews, craft: instance.crews[craft] + 1}
        return f"one more {craft or 'person'}", {"crews": crews}

    def wider(share: str) -> Change:
        return f"tolerance {share}", {"tolerance": share}

    def with_shift(shift: str) -> Change:
        return f"shift {shift}", {"shifts": [*instance.shifts, shift]}

    with widgets.box("what-if"):
        if instance.crews:
            crews = {c: f"{c or 'Person'}: {n} to {n + 1}" for c, n in instance.crews.items()}
            field = widgets.choice_field("…we had one more", crews, None).props("clearable")
            changes.append((field, one_more))
        share = widgets.text_field("…the tolerance were", "", f"Now {tolerance}")
        share.props["hint"] = "For tasks without their own"
        changes.append((share, wider))
        if instance.shifts:
            shift = widgets.text_field("…we also worked")
            shift.props["hint"] = "Such as Sat 06:00-12:00"
            changes.append((shift, with_shift))
        action = partial(_try, tab, changes)
        widgets.button("Plan this what-if", action, primary=True).classes("searches")
    advice = "For any other change, keep a copy of your plan, change the rules and plan again."
    ui.label(advice).classes("muted")


async def _try(
    tab: Tab, changes: list[tuple[ui.input | ui.select, Callable[[Any], Change]]]
) -> None:
    base = draft = tab.work.case.draft
    assert base and draft
    names = []
    for field, change in changes:
        widgets.set_fault(field, "")
        value = field.value.strip() or None if isinstance(field, ui.input) else field.value
        if value is not None:
            name, rules = change(value)
            names.append(name)
            draft = draft.ruled(rules)
            if fault := await asyncio.to_thread(new_faults, base, draft):
                widgets.set_fault(field, fault)
                return
    if not names:
        tab.tell("Fill in at least one of the changes first.")
    elif (instance := draft.outcome.instance) and _has_room(tab):
        name = widgets.sentence(", ".join(names))
        if result := await searching.solved(tab, f"Planning: {name}", instance):
            case = await asyncio.to_thread(Case(draft, instance).with_result, result)
            await _keep(tab, name, case, None if result.plan else wording.no_plan(result))


async def _keep_present(tab: Tab) -> None:
    if not _has_room(tab):
        return
    with widgets.dialog("Keep a copy of your plan and its rules") as dialog:
        field = widgets.text_field("Name", "Before the change").props("autofocus")
        field.on("keydown.enter", lambda: dialog.submit(field.value))
        widgets.button("Keep it", lambda: dialog.submit(field.value), primary=True)
    if (name := await dialog) is not None:
        await _keep(tab, name.strip() or "A copy", tab.work.case, None)


def _has_room(tab: Tab) -> bool:
    if is_full := len(tab.work.comparisons.get(_KIND, ())) >= _MOST:
        tab.tell(f"{_MOST} what-ifs fit side by side. Remove one first.", bad=True)
    return not is_full


async def _keep(tab: Tab, name: str, case: Case, failure: str | None) -> None:
    def revised(work: Work) -> Work:
        kept = work.comparisons.get(_KIND, [])
        files = (f"what-if-{number}" for number in itertools.count(1))
        file = next(file for file in files if all(file != each["file"] for each in kept))
        what_if = {"name": name, "file": file, "case": case, "basis": work.basis}
        what_if |= {"figures": figures_of(case), "failure": failure}
        return with_comparison(work, _KIND, [*kept, what_if])

    if await tab.revise(f"Kept the what-if “{name}”", revised):
        tab.redraw()
