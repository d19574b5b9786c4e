"""Plans under other rules, side by side with the present one."""

from __future__ import annotations

import asyncio
import itertools
from collections.abc import Mapping
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import searching, widgets
from grouping.app.comparing.changes import show_form
from grouping.app.comparing.figures import compared, figures_of, is_proved
from grouping.app.comparing.keeping import use, with_comparison
from grouping.app.rules.words import plainly
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.app.work import Case, Work
from grouping.report import wording

WhatIf = Mapping[str, Any]
_KIND = "what_ifs"
_MOST = 6
_NOT_PROVED = (
    "A difference that is not proved may come from the search and not from the change, since each "
    "what-if searches on from your plan. Make your plan again with a longer search to be surer."
)


async def show(tab: Tab) -> None:
    work = tab.work
    await show_form(tab, partial(_plan, tab))
    with widgets.while_waiting("Working out the figures…"):
        present = await asyncio.to_thread(figures_of, work.case)
    kept = work.comparisons.get(_KIND, [])
    if not kept and not present:
        return
    is_unsure = any(is_proved(present, each["figures"]) is False for each in kept)
    card = widgets.card("Side by side", _NOT_PROVED if is_unsure else "")
    with card, widgets.box("listing side-by-side"), ui.element("table"):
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


async def _plan(tab: Tab, name: str, draft: Draft) -> None:
    instance = draft.outcome.instance
    if not (instance and _has_room(tab)):
        return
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
        tab.notify(f"{_MOST} what-ifs fit side by side. Remove one first.", bad=True)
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
