"""The two steps, and the link between their components and a `Session`."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import Any

from nicegui import events, ui

from grouping.app.board.downloads import quarters
from grouping.app.board.model import Json
from grouping.app.board.session import Session, board_of
from grouping.app.tab import Tab
from grouping.app.words import told
from grouping.model.errors import InputError
from grouping.report import text

_REQUESTS = (
    *("look", "remember", "details", "judge", "move", "pin", "undo", "mend"),
    *("tick", "download", "print_week", "chart"),
)


class _Linked(ui.element, esm={"pmgroup-board": "js"}):
    """The browser sends numbered requests. Each gets any number of replies, and then its end."""

    def __init__(self, session: Session, first: Json) -> None:
        super().__init__()
        self._session = session
        self.props["first"] = _printable(first | {"view": session.view})
        self.on("ask", self._answer)
        self.on("go", lambda event: session.tab.go(event.args))

    async def _answer(self, event: events.GenericEventArguments) -> None:
        number, request, arguments = event.args

        def reply(news: Json | None) -> None:
            if not self.is_deleted:
                self.run_method("hear", number, _printable(news))

        try:
            if request in _REQUESTS:
                await getattr(self._session, request)(reply, **arguments)
        except InputError as error:
            self._session.tab.notify(told(error), bad=True)
        finally:
            reply(None)


class _Schedule(_Linked, component="js/schedule.js"):
    pass


class _Issue(_Linked, component="js/issue.js"):
    pass


class _Ticking(_Linked, component="js/ticking.js"):
    pass


def _printable(value: Any) -> Any:
    """Spells out control characters, so that no name can hide or reorder the text around it."""
    if isinstance(value, dict):
        return {key: item if key == "page" else _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_printable, value))
    return text.printable(value) if isinstance(value, str) else value


async def _session(tab: Tab, view: str = "board") -> Session:
    work = tab.work
    return Session(tab, work, await asyncio.to_thread(board_of, work, tab.today), view)


async def show_schedule(tab: Tab) -> None:
    session = await _session(tab)
    _Schedule(session, {"screen": await asyncio.to_thread(session.screen)})


async def show_issue(tab: Tab) -> None:
    session = await _session(tab)
    screen = await asyncio.to_thread(session.screen, "list")
    parts = quarters(session.board.draft)
    _Issue(session, {"screen": screen, "overruled": session.overruled(), "parts": parts})


async def show_jobs(tab: Tab, on_tick: Callable[[], None]) -> None:
    """This week's, to be ticked."""
    session = await _session(tab, "this week")
    session.on_tick = on_tick
    _Ticking(session, {"screen": await asyncio.to_thread(session.screen, "list")})
