"""Plans under other rules, side by side with the present one."""

from __future__ import annotations

import asyncio
import itertools
from collections.abc import Mapping
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import following, searching, widgets
from grouping.app.comparing.changes import FORM, show_form
from grouping.app.comparing.figures import Figures, compared, figures_of
from grouping.app.comparing.keeping import change_between, use, with_comparison
from grouping.app.marks import draft_for
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.app.work import Case, Work
from grouping.planning.editing.following import follow_up
from grouping.report import text, wording
from grouping.report.edit_wording import broken_rules
from grouping.results.result import Result

WhatIf = Mapping[str, Any]
_KIND, _CONTROL = "what_ifs", "compare.control"
_MOST = 6
_CONTROLLED = (
    "Each what-if sets out from your plan. Its differences are against the same search without its "
    "change, so a longer search is not counted as a gain."
)


async def show(tab: Tab) -> None:
    work = tab.work
    await show_form(tab, partial(_plan, tab))
    with widgets.while_waiting("Working out the figures…"):
        present = await asyncio.to_thread(figures_of, work.case)
    kept = work.comparisons.get(_KIND, [])
    if not kept and not present:
        return
    controls = [None, *(what_if.get("control") for what_if in kept)]
    card = widgets.card("Side by side", _CONTROLLED if any(controls) else "")
    with card, widgets.box("listing side-by-side"), ui.element("table"):
        with ui.element("tr"):
            ui.element("th")
            _show_head("Your plan", "" if present else "There is none that keeps the rules")
            for what_if in kept:
                is_stale = what_if["basis"] != work.basis
                _show_head(
                    what_if["name"],
                    "From other tasks or rules" if is_stale else what_if.get("since", ""),
                )
        for label, cells in compared(
            [present, *(what_if["figures"] for what_if in kept)], controls
        ):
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
            widgets.link_button("Use this", partial(use, tab, what_if["name"], what_if))
        widgets.icon_button("delete_outline", f"Remove {what_if['name']}", remove)


async def _plan(tab: Tab, name: str, draft: Draft) -> None:
    if not _has_room(tab) or (hours := await following.settled_start(tab)) is None:
        return
    work = tab.work
    assert work.case.draft
    case = await asyncio.to_thread(work.case.redrafted, draft)
    if not (found := await _searched(tab, f"Planning: {name}", case, hours)):
        return
    planned, result = found
    entry: dict[str, Any] = {"change": change_between(work.case.draft, draft)}
    if not result.plan:
        await _keep(tab, name, planned, entry | {"failure": wording.no_plan(result)})
        return
    if work.plan and (hours or not work.result or work.result.status != "optimal"):
        if not (control := await _control(tab, hours)):
            return
        entry["control"] = control[0]
    entry |= await asyncio.to_thread(_remarks, work, case, planned, result, entry.get("control"))
    await _keep(tab, name, planned, entry)


async def _searched(tab: Tab, label: str, case: Case, hours: float) -> tuple[Case, Result] | None:
    """From the case's plan if it has one, whether or not that still keeps the rules."""
    work, result = tab.work, None
    assert case.instance
    if case.plan:
        result = await tab.run_in_worker(
            label,
            follow_up,
            goal=searching.goal_for(tab, case.instance),
            move_price_hours=following.FREE_MOVE_HOURS,
            time_limit=tab.solve_limit,
            **await asyncio.to_thread(following.arguments_for, work, case, hours),
        )
        return (await asyncio.to_thread(case.with_result, result), result) if result else None
    if not (ready := await tab.run_in_thread(following.ready_to_solve, work, case, hours)):
        return None
    assert ready.instance
    solved = await searching.solved(tab, label, ready.instance, None)
    return (await asyncio.to_thread(ready.with_result, solved), solved) if solved else None


async def _control(tab: Tab, hours: float) -> tuple[Figures | None] | None:
    """The figures of the same search without a change, which serve several what-ifs."""
    key = tab.work.case, tab.work.record, hours, tab.time_limit, tab.view.get("aim")
    if tab.view.get(_CONTROL, (None,))[0] != key:
        label = "Searching as long without the change, to compare"
        if not (found := await _searched(tab, label, tab.work.case, hours)):
            return None
        tab.view[_CONTROL] = key, await asyncio.to_thread(figures_of, found[0])
    return (tab.view[_CONTROL][1],)


def _remarks(
    work: Work, changed: Case, planned: Case, result: Result, control: Figures | None
) -> dict[str, Any]:
    remarks: dict[str, Any] = {"marks": following.marks_after(work, result)}
    if work.instance and (start := result.instance.start) and start != work.instance.start:
        remarks["since"] = f"From {start.day} {start:%b} on"
    own, base = figures_of(planned), control or figures_of(work.case)
    is_worse = own and base and (own["downtime"] or 0) > (base["downtime"] or 0) + text.LEAST_HOURS
    if is_worse and changed.instance and changed.plan:
        draft = draft_for(changed.instance, changed.plan)
        remarks["failure"] = "Your plan would still hold, so the extra downtime is the search's."
        if broken := broken_rules(draft.days, draft.violations):
            remarks["failure"] = (
                f"It has more downtime because your plan no longer holds with this change, which "
                f"moves due dates or windows. It would break {text.count(len(broken), 'rule')}, "
                f"the first: {broken[0].sentence}."
            )
    return remarks


async def _keep_present(tab: Tab) -> None:
    if not _has_room(tab):
        return
    title = "Keep a copy of your plan and its rules"
    if name := await widgets.ask_for_name(title, "Before the change", "Keep it"):
        await _keep(tab, name, tab.work.case, {})


def _has_room(tab: Tab) -> bool:
    if is_full := len(tab.work.comparisons.get(_KIND, ())) >= _MOST:
        tab.notify(f"{_MOST} what-ifs fit side by side. Remove one first.", bad=True)
    return not is_full


async def _keep(tab: Tab, name: str, case: Case, entry: Mapping[str, Any]) -> None:
    def revised(work: Work) -> Work:
        kept = work.comparisons.get(_KIND, [])
        files = (f"what-if-{number}" for number in itertools.count(1))
        file = next(file for file in files if all(file != each["file"] for each in kept))
        what_if = {"name": name, "file": file, "case": case, "basis": work.basis}
        what_if |= {"figures": figures_of(case), "failure": None, **entry}
        return with_comparison(work, _KIND, [*kept, what_if])

    if await tab.revise(f"Kept the what-if “{name}”", revised):
        tab.view.pop(FORM, None)
        tab.redraw()
