"""What all the tabs of one running app share: for each site, and for all sites together."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass
from datetime import date, datetime, time

from grouping.app import calls
from grouping.app.call_queue import Call, CallQueue
from grouping.app.sites import FIRST, Sites
from grouping.app.source.drafts import Draft
from grouping.app.source.tables import sheet_names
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
    """Of one site."""

    app: OpenSites
    key: str
    store: Store
    search: Search | None = None
    failure: tuple[str, Result] | None = None
    """The last solve that gave no plan, and the revision that it was for."""
    trouble: str | None = None
    """What is wrong with the folder."""

    @property
    def queue(self) -> CallQueue:
        return self.app.queue

    @property
    def name(self) -> str:
        draft, listed = self.store.work.case.draft, self.store.work.case.listed
        given = self.app.sites.site(self.key).name
        return given or (listed and listed.name) or (draft.name if draft else "")

    async def catch_up(self) -> None:
        """Take in what other programs have written to the folder."""
        try:
            if not self.store.looks_unchanged:
                await asyncio.to_thread(self.store.refresh)
            self.trouble = self.store.trouble
        except (InputError, OSError) as error:
            self.trouble = str(error)


class OpenSites:
    """A site is read when it is first asked for. All of them share one worker."""

    def __init__(self, first: Store) -> None:
        self.sites, self.queue = Sites(first.path), CallQueue()
        self._states = {FIRST: SharedState(self, FIRST, first)}

    def today(self) -> date:
        return date.today()

    def state(self, key: str) -> SharedState:
        if key not in self._states:
            self._states.setdefault(key, SharedState(self, key, Store(self.sites.path(key))))
        return self._states[key]

    def create(self, name: str, content: bytes) -> str:
        """A new site from a file. Returns its key."""
        draft = Draft(name, content, opened=datetime.combine(self.today(), time()))
        error = InputError(*draft.outcome.causes, source=name)
        if error.causes and not error.doubts and not sheet_names(draft):
            raise error  # There would be nothing to see or to correct.
        store = self.state(key := self.sites.new_key()).store
        store.save(f"Opened {name}", store.refresh().redrafted(draft))
        return key

    def erase(self, key: str) -> None:
        if key != FIRST:
            self._states.pop(key, None)
        self.sites.erase(key)

    async def watch(self) -> None:
        while True:
            for key, state in list(self._states.items()):
                if not state.store.path.exists() and key != FIRST:
                    self._states.pop(key, None)
                    continue
                await state.catch_up()
                instance = state.store.work.instance
                if not any(other.search for other in self._states.values()):
                    # The kernels are compiled while the planner is still reading.
                    self.queue.submit_once(instance and instance._kind, calls.prepare, instance)
            await asyncio.sleep(_WATCH_SECONDS)


def address_of(key: str, step: str = "") -> str:
    return f"/{step or 'site'}" if key == FIRST else f"/sites/{key}/{step}"
