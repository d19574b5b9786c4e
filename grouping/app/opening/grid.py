"""The file's cells, which can be typed over, and the tasks that they give."""

from __future__ import annotations

import asyncio
import dataclasses
from collections import defaultdict
from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import events, ui

from grouping.app import grids, widgets
from grouping.app.grids import Rows
from grouping.app.opening.columns import ask_for_use, use_in_words
from grouping.app.opening.places import place_of
from grouping.app.redrafting import redraft
from grouping.app.source.drafts import Draft
from grouping.app.source.tables import SourceTable, source_table
from grouping.app.tab import Tab
from grouping.files.sheets.corrections import Correction
from grouping.files.sheets.sheet import column_letter
from grouping.model.errors import InputError
from grouping.report.overview import activity_table


async def show_tasks(tab: Tab, tools: ui.element) -> None:
    instance = tab.work.case.listed
    assert instance
    table = await asyncio.to_thread(activity_table, instance)
    for row, task in zip(table, instance.activities, strict=True):
        row["Task"] = f"{task.id} {task.description}".strip()
    headings = list(table[0])
    rows = [{str(i): "" if v is None else str(v) for i, v in enumerate(r.values())} for r in table]
    columns = [grids.column(index, heading, rows) for index, heading in enumerate(headings)]
    grid = grids.grid(tools, {"columnDefs": columns}, tab.view, "open.search tasks")
    grid.on("gridReady", lambda: grids.send(grid, "rowData", rows), [])


class SourceGrid:
    def __init__(self, tab: Tab, sheet: str, on_change: Callable[[], Awaitable[None]]) -> None:
        self._tab, self._sheet, self._on_change = tab, sheet, on_change

    async def show(self, tools: ui.element) -> None:
        await self._load()
        options = {
            "columnDefs": self._columns,
            "headerHeight": 46 if self._table.has_headings else 32,
            ":getRowId": "params => String(params.data.row)",
            "rowClassRules": {"left-out": "data.out"},
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
        }
        self._grid = grids.grid(tools, options, self._tab.view, f"open.search in {self._sheet}")
        self._grid.on("gridReady", lambda: self._fill(int(self._tab.view.pop("open.row", 0))), [])
        self._grid.on("cellValueChanged", self._correct, ["rowId", "colId", "newValue"])
        with tools:
            widgets.link_button("Leave out a row", self._leave_out, repeats=True)
            if self._table.has_headings:
                widgets.link_button("Columns", lambda: self._ask_for_use("0"))
                self._grid.on(
                    "columnHeaderClicked", lambda e: self._ask_for_use(e.args["colId"]), ["colId"]
                )
        hint = "Double-click a cell to correct it. The empty last row takes a new task."
        ui.label(hint).classes("muted")

    def point_at(self, row: int) -> None:
        if row in self._table.rows:
            index = list(self._table.rows).index(row)
            column = next(iter(self._rows[index].get("doubted", ())), "0")
            self._grid.run_grid_method("ensureIndexVisible", index, "middle")
            self._grid.run_grid_method("ensureColumnVisible", column)
            self._grid.run_grid_method("setFocusedCell", index, column)

    def _fill(self, row: int = 0) -> None:
        grids.send(self._grid, "rowData", self._rows)
        self.point_at(row)

    async def _load(self) -> None:
        draft = self._tab.work.case.draft
        assert draft
        self._content = draft.content
        self._table = await asyncio.to_thread(source_table, draft, self._sheet)
        self._rows = _rows(draft, self._sheet, self._table)
        self._columns = _columns(self._table, self._rows)

    async def _save(self, change: str, edit: Callable[[Draft], Draft]) -> None:
        """The grid stays, and with it the planner's place in it."""

        def as_seen(draft: Draft) -> Draft:
            if draft.content != self._content:
                raise InputError("The list was replaced meanwhile, so that row may be another.")
            return edit(draft)

        if await redraft(self._tab, change, as_seen) is None:
            headings = [column["headerName"] for column in self._columns]
            await self._load()
            if not self._grid.is_deleted:
                if headings != [column["headerName"] for column in self._columns]:
                    grids.send(self._grid, "columnDefs", self._columns)
                self._fill()
                await self._on_change()

    async def _correct(self, event: events.GenericEventArguments) -> None:
        row, column = int(event.args["rowId"]), int(event.args["colId"])
        cell = Correction(self._sheet, row, column, str(event.args.get("newValue") or ""))
        await self._save(
            f"Corrected cell {column_letter(column)}{row}", lambda d: d.corrected(cell)
        )

    async def _leave_out(self) -> None:
        if not (number := await grids.focused_row(self._grid)):
            self._tab.notify("First click a cell in the row. The same puts a row back.")
            return
        row = Correction(self._sheet, number, None)

        def toggled(draft: Draft) -> Draft:
            others = tuple(other for other in draft.corrections if other != row)
            is_out = row in draft.corrections
            return dataclasses.replace(draft, corrections=others if is_out else (*others, row))

        await self._save(f"Left out or put back row {number}", toggled)

    async def _ask_for_use(self, column: str) -> None:
        if column.isdecimal():
            with self._tab.client:
                await ask_for_use(self._tab, self._table.columns, int(column))


def _columns(table: SourceTable, rows: Rows) -> list[dict[str, Any]]:
    columns = [{"field": "row", "headerName": "Row", "width": 64, "pinned": "left"}]
    marks = {mark: f"data.{mark}?.includes(colDef.field)" for mark in ("typed", "doubted")}
    for index, (heading, use) in enumerate(table.columns):
        heading = " ".join(heading.split()) + ("" if use is None else f"\n{use_in_words(use)}")
        looks = {"cellClassRules": marks, "cellClass": "unused" if use == "" else ""}
        columns.append(grids.column(index, heading, rows) | looks | {"editable": True})
    return columns


def _rows(draft: Draft, sheet: str, table: SourceTable) -> Rows:
    marks: dict[int, dict[str, Any]] = defaultdict(lambda: defaultdict(list))
    for name, row, column, _ in draft.corrections:
        if name == sheet:
            marks[row]["out" if column is None else "typed"].append(str(column))
    for place in map(place_of, draft.outcome.causes):
        fields = [str(i) for i, each in enumerate(table.columns) if each.heading == place.column]
        for row in place.rows if place.sheet in (None, sheet) else ():
            marks[row]["doubted"] += fields or map(str, range(len(table.columns)))
    return [
        {"row": number, **{str(i): c for i, c in enumerate(cells) if c}, **marks.get(number, {})}
        for number, cells in table.rows.items()
    ]
