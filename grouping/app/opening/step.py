"""Lays out the step, and keeps its table and its questions in step with the work."""

from __future__ import annotations

import asyncio
from functools import partial

from nicegui import ui

from grouping.app import widgets
from grouping.app.opening import picking
from grouping.app.opening.findings import show_findings
from grouping.app.opening.grid import SourceGrid, show_tasks
from grouping.app.opening.own_tasks import ask_for_task, ask_for_task_rules
from grouping.app.part import Part
from grouping.app.source.tables import sheet_names
from grouping.app.tab import Tab

_FILE, _TASKS = "Your file", "Tasks as understood"


async def show(tab: Tab) -> None:
    draft = tab.work.case.draft
    if draft is None:
        ui.navigate.to("/sites")
        return
    sheets = await asyncio.to_thread(sheet_names, draft)
    is_understood = tab.view.get("open.view") == _TASKS and not tab.work.case.is_in_doubt
    sheet = tab.view.get("open.sheet")
    sheet = sheet if sheet in sheets else next(iter(sheets), None)

    def choose(**view: str) -> None:
        tab.view.update({f"open.{key}": value for key, value in view.items()})
        tab.redraw()

    def point_at(place: str | None, row: int) -> None:
        if grid and place in (None, sheet):
            grid.point_at(row)
        else:
            choose(view=_FILE, sheet=place or sheets[0], row=str(row))

    async def add_task() -> None:
        if await ask_for_task(tab):
            choose(view=_TASKS)

    def draw_findings(aside: ui.element) -> None:
        aside.props('aria-label="Findings"')
        view.enabled = not tab.work.case.is_in_doubt
        show_findings(tab, point_at)

    grid = None
    with widgets.box("opening"):
        with widgets.heading(draft.name, "What you correct here leaves your own file as it is."):
            if listed := tab.work.case.listed:
                widgets.link_button("Add a task", add_task)
                if listed.shifts:
                    widgets.link_button("A task's own rules", partial(ask_for_task_rules, tab))
            picking.show_picker(tab)
        findings = Part("stack", "aside")
        with widgets.card():
            with widgets.box("beside") as tools:
                view = ui.toggle([_FILE, _TASKS], value=_TASKS if is_understood else _FILE)
                view.props("no-caps unelevated dense").classes("views")
                view.on_value_change(lambda event: choose(view=str(event.value)))
                if len(sheets) > 1 and not is_understood:
                    picked = ui.select(sheets, label="Sheet", value=sheet).props("dense outlined")
                    picked.on_value_change(lambda event: choose(sheet=event.value))
            if is_understood:
                await show_tasks(tab, tools)
            elif sheet is not None:
                grid = SourceGrid(tab, sheet, partial(findings.draw, draw_findings))
                await grid.show(tools)
    await findings.draw(draw_findings)
