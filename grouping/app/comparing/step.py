"""Lays out the step."""

from __future__ import annotations

from nicegui import ui

from grouping.app import searching, widgets
from grouping.app.comparing import studies, what_ifs
from grouping.app.tab import Tab

_VIEWS = {
    "What-ifs": what_ifs.show,
    "Tolerance sweep": studies.show_sweep,
    "Trade-off": studies.show_tradeoff,
}


async def show(tab: Tab) -> None:
    def choose(view: object) -> None:
        tab.view["compare"] = view
        tab.redraw()

    view = tab.view.get("compare", next(iter(_VIEWS)))
    with widgets.heading("Compare", "Nothing here changes your plan until you choose to use it."):
        views = ui.toggle(list(_VIEWS), value=view, on_change=lambda event: choose(event.value))
        views.props("no-caps unelevated dense").classes("views")
        searching.show_settings(tab, with_aim=_VIEWS[view] is what_ifs.show)
    await _VIEWS[view](tab)
