"""Lays out the step: the entries, or the status with its charts."""

from __future__ import annotations

import asyncio
import dataclasses
from datetime import date, datetime
from functools import partial

from nicegui import events, ui

from grouping import report
from grouping.app import grids, widgets
from grouping.app.record_files import record_sheet
from grouping.app.records.entries import EVENTS, ask_for_entry
from grouping.app.records.importing import show_drop_zone
from grouping.app.records.status import status_of
from grouping.app.redrafting import redraft
from grouping.app.tab import Tab
from grouping.app.work import Work
from grouping.model.record import Entry
from grouping.report import text

_ENTRIES, _STATUS = "Entries", "Compliance"
_HEADINGS = ("Date", "Task", "Description", "What happened", "Due", "Hours", "Reading", "Note")


async def show(tab: Tab) -> None:
    work = tab.work
    assert work.case.listed and work.case.draft
    if work.case.listed.start is None:
        with widgets.box("empty"):
            ui.label("A record has dates, so the site needs a first day.").classes("lead")
            widgets.button("Go to Rules", partial(tab.go, "rules"), primary=True)
        return
    entries = text.count(len(work.record.entries), "entry", "entries")
    with widgets.box("record"):
        with widgets.heading("Record", f"{entries}. No change to the plan or the rules alters it."):
            show_drop_zone(tab)
        with widgets.card():
            with widgets.box("beside") as tools:
                view = ui.toggle([_ENTRIES, _STATUS], value=_ENTRIES).classes("views")
                widgets.kept(view.props("no-caps unelevated dense"), tab.view, "record.view")
                view.on_value_change(tab.redraw)
            await (_show_entries if view.value == _ENTRIES else _show_status)(tab, tools)


async def _show_entries(tab: Tab, tools: ui.element) -> None:
    work = tab.work
    entries = work.record.entries[::-1]

    async def correct(event: events.GenericEventArguments) -> None:
        if event.args.get("rowId", "").isdecimal():
            await ask_for_entry(tab, entries[int(event.args["rowId"])])

    async def correct_focused() -> None:
        if (row := await grids.focused_row(grid)) is None:
            tab.notify("First click a cell of the entry.")
        else:
            await ask_for_entry(tab, entries[row])

    async def forget() -> None:
        forgotten = partial(dataclasses.replace, record_answers=())
        await redraft(tab, "Forgot the answers about exports", forgotten)
        tab.redraw()

    rows = await asyncio.to_thread(lambda: [_row(work, *pair) for pair in enumerate(entries)])
    columns = [grids.column(i, head, rows) | {"sortable": True} for i, head in enumerate(_HEADINGS)]
    columns[-1] |= {"flex": 1, "minWidth": 160}
    options = {
        "columnDefs": columns,
        ":getRowId": "params => String(params.data.row)",
        "localeText": {"noRowsToShow": "Nothing yet. Tick jobs under This week, or drop a file."},
    }
    with tools:
        widgets.link_button("Add an entry", partial(ask_for_entry, tab, None))
        widgets.link_button("Correct an entry", correct_focused)
        for format, name in (("xlsx", "for Excel"), ("csv", "as CSV")):
            widgets.link_button(f"Download {name}", partial(_download, tab, format))
        if work.case.draft and work.case.draft.record_answers:
            widgets.link_button("Forget my answers about exports", forget)
    grid = grids.grid(tools, options, tab.view, "record.search")
    grid.on("gridReady", lambda: grids.send(grid, "rowData", rows), [])
    grid.on("cellDoubleClicked", correct, ["rowId"])


def _row(work: Work, index: int, entry: Entry) -> dict[str, object]:
    task = work.case.listed and work.case.listed.by_id.get(entry.task)
    cells = (
        _written(entry.date),
        entry.task,
        task.description if task else "(not on the list)",
        EVENTS[entry.event],
        _written(entry.due),
        entry.hours,
        entry.reading,
        entry.note,
    )
    return {"row": index} | {str(i): cell for i, cell in enumerate(cells) if cell not in (None, "")}


def _written(when: date | None) -> str:
    return f"{when:%Y-%m-%d %H:%M}" if isinstance(when, datetime) else str(when or "")


async def _download(tab: Tab, format: str) -> None:
    if content := await tab.run_in_thread(record_sheet, tab.work.record, format):
        tab.download(content, f"record-{tab.today}.{format}")


async def _show_status(tab: Tab, tools: ui.element) -> None:
    work, today = tab.work, tab.today
    with widgets.while_waiting("Drawing the charts…"):
        page = await tab.run_in_thread(lambda: report.render_status(status_of(work, today)))
    if page:
        with tools:
            save = partial(tab.download, page.encode(), f"status-{today}.html")
            widgets.link_button("Download this page", save)
        widgets.page(page, "Status")
