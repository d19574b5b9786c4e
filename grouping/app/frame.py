"""The page around the steps: their tabs, Undo, and the news from other tabs."""

from __future__ import annotations

import asyncio
import inspect
import itertools
from functools import partial

from nicegui import app, background_tasks, events, ui

from grouping.app import widgets
from grouping.app.opening import picking
from grouping.app.part import Part
from grouping.app.search_bar import SearchBar
from grouping.app.shared import SharedState
from grouping.app.steps import STEPS, Step
from grouping.app.tab import Tab

_TICK_SECONDS = 0.25
_BY_KEY = {step.key: step for step in STEPS}


class Frame:
    def __init__(self, shared: SharedState) -> None:
        self.shared = shared
        self.tab = Tab(shared, self._show)
        self._step = _BY_KEY["open"]
        self._drawn: Step | None = None
        self._failure = shared.failure
        self._drawing: asyncio.Task[None] | None = None
        with widgets.frame():
            self._header()
            self._search_bar = SearchBar(shared)
            self._trouble = ui.label().classes("notice warn trouble").props("role=alert")
            with widgets.box("notice warn trouble newer") as self._newer:
                self._newer_name = ui.label().classes("grow")
                widgets.button("See what changes", self._review)
                widgets.link_button("Not now", partial(setattr, shared.store, "newer", None))
            self._main = Part("step")
        ui.keyboard(self._on_key, repeating=False, ignore=["input", "select", "textarea"])
        ui.on_exception(self._on_fault)
        self._update_header()

    async def open(self, key: str | None) -> None:
        await ui.context.client.connected()
        if not self.tab.is_open:  # It was fetched, but never shown.
            return
        ui.timer(_TICK_SECONDS, self._tick)
        # The grid's code is large, so it is fetched before the step Open needs it.
        ui.run_javascript('window.requestIdleCallback?.(() => import("nicegui-aggrid"))')
        work, home = self.tab.work, "open"
        if work.plan and work.instance and not work.case.is_in_doubt:
            home = "week" if work.instance.start else "plan"
        self._show(key if key in _BY_KEY else home)

    async def _review(self) -> None:
        if newer := self.shared.store.newer:
            await picking.review(self.tab, *newer)

    def _header(self) -> None:
        with ui.element("header"):
            home = ui.link("pmgroup", "/sites").classes("brand")
            home.props.update({"aria-label": "All sites", "title": "All sites"})
            self._title = ui.link(self.shared.name, "/sites").classes("title")
            self._tabs = {}
            with ui.element("nav").props('role=tablist aria-label="Steps"'):
                numbers = itertools.count(1)
                for step in STEPS:
                    tab = ui.element("button").props("role=tab")
                    if step.is_numbered:
                        tab.props["data-number"] = next(numbers)
                    with tab.on("click", partial(self._show, step.key)):
                        ui.label(step.title)
                    tab.props["aria-label"] = step.title
                    self._tabs[step.key] = tab
            with ui.element("div").classes("tools"):
                self._saved = ui.label().classes("muted saved")
                self._saved.props["title"] = f"In {self.shared.store.path.resolve()}"
                self._undo = widgets.icon_button("undo", "Undo", self.tab.undo)
                self._redo = widgets.icon_button("redo", "Redo", self.tab.redo)
                for button in (self._undo, self._redo):
                    button.props("data-repeats")
                ui.label("Not running").classes("gone")

    def _update_header(self) -> None:
        work, draft = self.tab.work, self.tab.work.case.draft
        saving = "Saving…" if self.tab.lock.locked() else "Saved"
        self._saved.text = saving if draft else ""
        for button, word, change in (
            (self._undo, "Undo", work.undoable),
            (self._redo, "Redo", work.redoable),
        ):
            button.enabled = change is not None
            widgets.set_prop(button, "title", f"{word}: {change}" if change else word)
        for key, tab in self._tabs.items():
            widgets.set_prop(tab, "aria-selected", str(key == self._step.key).lower())
            widgets.set_prop(
                tab, "data-waiting", str(bool(self._prerequisite(_BY_KEY[key]))).lower()
            )
        newer = self.shared.store.newer
        self._newer.visible = newer is not None
        self._newer_name.text = f"{newer[0]} has changed since it was opened." if newer else ""
        self._trouble.text = self.shared.trouble or ""
        self._trouble.visible = bool(self.shared.trouble)

    def _tick(self) -> None:
        latest = self.shared.store.work
        if not self.tab.lock.locked() and latest.revision != self.tab.work.revision:
            self.tab.work = latest
            self.tab.notify(f"Brought up to date. {latest.news}")
            self._show(None)
        elif self.shared.failure is not self._failure and self._step.key == "plan":
            self._show(None)
        self._search_bar.refresh()
        self._update_header()

    def _show(self, key: str | None) -> None:
        self._step = _BY_KEY.get(key or "", self._step)
        self.tab.redraws += 1
        self.tab.is_arriving |= key is not None
        self._failure = self.shared.failure
        if self._drawing:
            self._drawing.cancel()
        if self.tab.is_open:
            drawing = self._main.draw(
                partial(self._draw, self._step), self._step is not self._drawn
            )
            self._drawing = background_tasks.create(drawing, name="draw a step")

    async def _draw(self, step: Step, page: ui.element) -> bool:
        """False if the work has changed meanwhile."""
        async with self.tab.lock:  # A field that was just left is still being saved.
            work, missing = self.tab.work, self._prerequisite(step)
        if not self.tab.is_open:
            return True
        self._drawn = step
        self._update_header()
        for lost in self.tab.unsaved.values():
            self.tab.notify(lost, bad=True)
        self.tab.unsaved.clear()
        self._title.text = self.shared.name
        if step.wide and not missing:
            page.classes("wide")
        ui.navigate.history.replace(step.key)
        try:
            if missing:
                self._show_prerequisite(*missing)
            elif inspect.isawaitable(shown := step.show(self.tab)):
                await shown
        except Exception as error:
            if self.tab.is_open:
                app.handle_exception(error)
        if self.tab.is_open:
            widgets.set_prop(page, "data-step", step.key)
        self.tab.is_arriving = False
        return work is self.tab.work and not self.tab.lock.locked()

    def _prerequisite(self, step: Step) -> tuple[str, str, str] | None:
        """What must be done before the step, the words on its button, and where that leads."""
        case = self.tab.work.case
        if step.needs and case.is_in_doubt:
            return "The task list has questions that need your answer.", "Answer them", "open"
        if step.needs and not case.instance:
            return "There is no task list yet.", "Open a task list", "open"
        if step.needs == "plan" and not case.plan:
            return "There is no plan yet.", "Go to Plan", "plan"
        return None

    def _show_prerequisite(self, sentence: str, action: str, key: str) -> None:
        with ui.element("div").classes("empty"):
            ui.label(sentence).classes("lead")
            widgets.button(action, partial(self._show, key), primary=True)

    async def _on_key(self, event: events.KeyEventArguments) -> None:
        letter, held = event.key.name.lower(), event.modifiers
        if event.action.keydown and (held.ctrl or held.meta) and letter in ("z", "y"):
            await (self.tab.redo() if letter == "y" or held.shift else self.tab.undo())

    def _on_fault(self, error: Exception) -> None:
        said = f"{type(error).__name__}: {error}"
        self.tab.notify(f"Something went wrong in the app ({said}). Your work is safe.", bad=True)
