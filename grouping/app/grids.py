"""Tables of thousands of rows, with a search."""

from __future__ import annotations

import json
from typing import Any

from nicegui import ui

from grouping.app import widgets

Rows = list[dict[str, Any]]
_SAMPLE_ROWS = 60


def grid(tools: ui.element, options: dict[str, Any], view: dict[str, Any], key: str) -> ui.aggrid:
    """Its search goes among the `tools`, and is kept in the `view`."""
    shared = {"rowHeight": 30, "headerHeight": 32, "suppressMovableColumns": True}
    default = {"cellDataType": False, "sortable": False}
    options = options | {"quickFilterText": view.get(key, "")}
    made = ui.aggrid(shared | {"defaultColDef": default} | options, auto_size_columns=False)
    with tools:
        widgets.box("grow")
        search = ui.input(placeholder="Search").props(
            'dense outlined debounce=200 aria-label="Search"'
        )
        widgets.kept(search, view, key)
        search.on_value_change(lambda event: send(made, "quickFilterText", event.value))
    return made


def send(grid: ui.aggrid, option: str, value: object) -> None:
    """Past the element's properties, which would wrap and watch each of 2,000 rows."""
    name, content = json.dumps(option), json.dumps(json.dumps(value))
    grid.client.run_javascript(
        f"void getElement({grid.id})?.api.setGridOption({name}, JSON.parse({content}))"
    )


def column(index: int, heading: str, rows: Rows) -> dict[str, Any]:
    texts = [*heading.split("\n"), *(str(row.get(str(index), "")) for row in rows[:_SAMPLE_ROWS])]
    width = min(260, 30 + 7 * max(map(len, texts)))
    return {"field": str(index), "headerName": heading, "initialWidth": max(64, width)}


async def focused_row(grid: ui.aggrid) -> int | None:
    """Its id."""
    api = f"getElement({grid.id}).api"
    script = f"{api}.getDisplayedRowAtIndex({api}.getFocusedCell()?.rowIndex)?.id"
    number = await grid.client.run_javascript(script, timeout=30)
    return int(number) if number else None
