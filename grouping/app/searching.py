"""How long a search may take and what it aims at, for the steps that start one."""

from __future__ import annotations

import asyncio

from grouping.app import calls, widgets
from grouping.app.tab import Tab
from grouping.problem.instance import Instance
from grouping.results.result import Result

_SECONDS = {5: "5 seconds", 30: "30 seconds", 120: "2 minutes", 600: "10 minutes"}


def show_settings(tab: Tab) -> None:
    field = widgets.choice_field("Search for up to", _SECONDS, tab.time_limit).classes("setting")
    field.on_value_change(lambda event: setattr(tab, "time_limit", event.value))


async def solved(tab: Tab, label: str, instance: Instance) -> Result | None:
    """It sets out from the present plan, so where that still holds it does no worse."""
    start = await asyncio.to_thread(tab.work.case.plan_for, instance)
    return await tab.run(label, calls.solve, instance, time_limit=tab.time_limit, start=start)
