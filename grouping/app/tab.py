"""What a step can do from one browser tab: save, run long work, and speak to the planner."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

from nicegui import ui

from grouping.app import widgets
from grouping.app.call_queue import CrashError
from grouping.app.shared import Search, SharedState
from grouping.app.store import OutdatedError
from grouping.app.words import told
from grouping.app.work import Work
from grouping.clock import without_collection
from grouping.engine.closing import DEFAULT_SECONDS
from grouping.model.errors import InputError

T = TypeVar("T")


class Tab:
    def __init__(self, shared: SharedState, show: Callable[[str | None], None]) -> None:
        self.shared = shared
        self.work = shared.store.work
        """The revision that this tab shows, which may not be the latest."""
        self.view: dict[str, Any] = {}
        """Filters and the like, which outlast a redraw."""
        self.unsaved: dict[str, str] = {}
        """For each field that shows a fault, what is lost when the step is left."""
        self.is_arriving = True
        """Whether the step was just gone to, and is not merely drawn again."""
        self.redraws = 0
        """How many were asked for. A page that was drawn at a lower count is on its way out."""
        self.time_limit: float = DEFAULT_SECONDS
        self.lock = asyncio.Lock()
        """Held while `work` is being replaced."""
        self._show, self.client = show, ui.context.client

    @property
    def is_open(self) -> bool:
        """Work that a tab has begun goes on after it is closed."""
        return not self.client.is_deleted

    @property
    def today(self) -> date:
        return self.shared.app.today()

    def go(self, step: str | None) -> None:
        self._show(step)

    def redraw(self) -> None:
        self._show(None)

    async def save(self, change: str, **parts: Any) -> bool:
        """Save the parts, as `Work.changed` takes them, as one step that can be undone."""
        return await self.revise(change, lambda work: work.changed(**parts))

    async def revise(self, change: str, revised: Callable[[Work], Work | None]) -> bool:
        """Save what `revised` makes of the work, unless that is None. It runs in a thread."""

        def write(work: Work) -> Work | None:
            return (new := revised(work)) and self.shared.store.save(change, new)

        return await self._write(write)

    async def undo(self) -> None:
        await self._step_through_history(self.shared.store.undo)

    async def redo(self) -> None:
        await self._step_through_history(self.shared.store.redo)

    @property
    def solve_limit(self) -> float | None:
        """For one solve, which by default may end sooner."""
        return None if self.time_limit == DEFAULT_SECONDS else self.time_limit

    async def run_in_worker(
        self, label: str, function: Callable[..., T], /, *args: Any, **kwargs: Any
    ) -> T | None:
        """Call in the worker, with progress and Stop. None after saying why there is no answer."""
        async with self.lock:
            if self._is_blocked():
                return None
            seen = self.work.revision
            call = self.shared.queue.submit(function, args, kwargs)
            seconds = (kwargs["time_limit"] or DEFAULT_SECONDS) if "time_limit" in kwargs else None
            self.shared.search = Search(label, call, seconds)
        try:
            answer = await asyncio.wrap_future(call.answer)
        except InputError as error:
            self.notify(told(error), bad=True)
        except CrashError as error:
            self.notify(f"{label} failed: {error}. Your work is safe; please try again.", bad=True)
        else:
            if answer is None and call.is_stopping:
                self.notify("Stopped before there was anything to keep.")
            elif seen != (latest := self.shared.store.work).revision:
                self.notify(
                    f"{label} was for work that has changed since ({latest.news}).", bad=True
                )
            else:
                return answer
        finally:
            self.shared.search = None
        return None

    async def run_in_thread(
        self, function: Callable[..., T], *args: Any, **kwargs: Any
    ) -> T | None:
        """Call in a thread, where nothing may be solved. None after telling of bad input."""
        try:
            return await asyncio.to_thread(function, *args, **kwargs)
        except InputError as error:
            self.notify(told(error), bad=True)
            return None

    def notify(self, text: str, bad: bool = False) -> None:
        if self.is_open:
            with self.client:
                widgets.toast(text, bad)

    def download(self, content: bytes, name: str) -> None:
        if self.is_open:
            with self.client:
                ui.download.content(content, name)

    async def _step_through_history(self, move: Callable[[Work], Work]) -> None:
        before = self.work
        if await self._write(move) and self.work is not before:
            self.notify(self.work.news)
            self.redraw()

    async def _write(self, write: Callable[[Work], Work | None]) -> bool:
        async with self.lock:
            try:
                if not self._is_blocked():
                    written = await asyncio.to_thread(without_collection()(write), self.work)
                    self.work = written or self.work
                    return written is not None
            except OutdatedError as news:
                self.notify(
                    f"Not saved, since the work was just changed elsewhere ({news}). "
                    "You now see that version.",
                    bad=True,
                )
            except (InputError, OSError) as error:
                self.notify(f"Not saved. {told(error)}", bad=True)
            self.work = self.shared.store.work
        self.redraw()
        return False

    def _is_blocked(self) -> bool:
        """A search's answer is for the work as it was when the search began."""
        if search := self.shared.search:
            self.notify(f"Not now: wait for “{search.label}” to end, or stop it.", bad=True)
        return search is not None
