"""What all the tabs of one running app share."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass, field

from grouping.app import calls
from grouping.app.call_queue import Call, CallQueue
from grouping.app.store import Store
from grouping.model.errors import InputError
from grouping.results.result import Result

_WATCH_SECONDS = 0.4


@dataclass(frozen=True)
class Search:
    """The call that the planner is waiting for."""

    label: str
    call: Call
    seconds: float | None
    """The most that it should take."""


@dataclass
class SharedState:
    store: Store
    queue: CallQueue = field(default_factory=CallQueue)
    search: Search | None = None
    failure: tuple[str, Result] | None = None
    """The last solve that gave no plan, and the revision that it was for."""
    trouble: str | None = None
    """What is wrong with the folder."""

    async def catch_up(self) -> None:
        """Take in what other programs have written to the folder."""
        try:
            if not self.store.looks_unchanged:
                await asyncio.to_thread(self.store.refresh)
            self.trouble = self.store.trouble
        except (InputError, OSError) as error:
            self.trouble = str(error)

    async def watch(self) -> None:
        while True:
            await self.catch_up()
            instance = self.store.work.instance
            if self.search is None:  # The kernels are compiled while the planner is still reading.
                self.queue.submit_once(instance and instance._kind, calls.prepare, instance)
            await asyncio.sleep(_WATCH_SECONDS)
