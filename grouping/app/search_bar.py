"""The strip under the header that shows how a search is going, with its Stop."""

from __future__ import annotations

import time

from nicegui import ui

from grouping.app import widgets
from grouping.app.shared import Search, SharedState
from grouping.report import text

_PHASES = {
    "search": "Looking for better plans",
    "repair": "Mending the plan",
    "proof": "Working out how much better a plan could be",
    "model": "Working out how much better a plan could be",
    "levelling": "Levelling the weeks",
    "risk": "Weighing failures",
    "conflict": "No plan so far. Looking for the cause and its remedies",
}
_PATIENCE_SECONDS = 5
_COMPILING = "Preparing the planner for this computer. That takes a minute or two, only once."


class SearchBar:
    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        self._bar = ui.element("div").classes("search-bar").props('role=status aria-label="Search"')
        with self._bar:
            with ui.element("div").classes("beside"):
                ui.spinner(size="20px")
                self._label = ui.label().classes("strong")
                self._doing = ui.label().classes("muted grow")
                self._best = ui.label().classes("best")
                self._stop = widgets.button("Stop", self._on_stop)
            self._share = ui.linear_progress(show_value=False, size="3px").props("instant-feedback")
        self.refresh()

    def refresh(self) -> None:
        search = self._shared.search
        self._bar.visible = search is not None
        if search is None:
            self._doing.text = self._best.text = ""
            return
        call, is_compiling = search.call, self._shared.queue.is_compiling
        seconds = 0.0 if is_compiling or not call.progress else time.monotonic() - call.began
        best = call.progress.downtime_hours if call.progress else None
        self._label.text = search.label
        self._doing.text = _COMPILING if is_compiling else _doing(search, seconds)
        self._best.text = "" if best is None else f"Best so far: {text.hours(best)} h of downtime"
        is_stuck = call.is_stopping and time.monotonic() - call.stopped > _PATIENCE_SECONDS
        self._stop.text = "Give up" if is_stuck else "Stop"
        self._stop.enabled = is_stuck or not call.is_stopping
        tip = "End at once, and keep nothing" if is_stuck else "Keep the best so far"
        widgets.set_prop(self._stop, "title", tip)
        self._share.value = min(1.0, round(seconds / search.seconds, 3)) if search.seconds else 0.0

    def _on_stop(self) -> None:
        if search := self._shared.search:
            if self._stop.text == "Stop":
                self._shared.queue.stop(search.call)
            else:
                self._shared.queue.give_up(search.call)
            self.refresh()


def _doing(search: Search, seconds: float) -> str:
    if search.call.is_stopping:
        return "Stopping, and keeping the best so far…"
    if search.call.progress is None:
        return ""
    parts = (_PHASES.get(part, part) for part in search.call.progress.phase.split(", "))
    limit = f" of at most {search.seconds:,.0f} s" if search.seconds else ""
    return f"{' · '.join(parts)} · {seconds:,.0f} s{limit}"
