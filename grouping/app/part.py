"""A part of a page that can be drawn again without losing a click or a key."""

from __future__ import annotations

import asyncio
import inspect
import math
from collections.abc import Callable

from nicegui import ui

Fill = Callable[[ui.element], object]
"""Builds a version in that element, and may be a coroutine function. False if it is outdated."""


class Part(ui.element, component="static/part.js"):
    """It holds versions, of which the browser shows one. The others are not in the document.

    NiceGUI drops an event whose element is deleted. So a version stays in use, with the handlers
    for what it shows, until the browser has said that the next is in its place. That answer comes
    over the same socket as the events, and thus after the last of them.
    """

    def __init__(self, classes: str, tag: str = "div") -> None:
        super().__init__()
        self._version_classes, self._version_tag = classes, tag
        self._drawing = asyncio.Lock()

    async def draw(self, fill: Fill, is_other: bool = False) -> None:
        """It is filled anew if that is outdated, or if the planner has used the old one meanwhile.

        The first version, and one that `is_other` than the last, show while they are being filled.
        """
        async with self._drawing:
            if is_other or not self.default_slot.children:
                version = await self._replace(lambda _: None, is_leaving=True)
                if version is None or await self._fill(version, fill):
                    return
            await self._replace(fill, is_leaving=False)

    async def _replace(self, fill: Fill, is_leaving: bool) -> ui.element | None:
        """The version that is then shown, or None if the part is gone."""
        if not (self.default_slot.children or self.is_deleted):
            return self._new_version()
        while await self._ask("whenFree", is_leaving):
            version = self._new_version()
            if await self._fill(version, fill) and await self._ask("show", version.id):
                for old in self.default_slot.children[:-1]:
                    old.delete()
                return version
        return None

    def _new_version(self) -> ui.element:
        with self:
            return ui.element(self._version_tag).classes(self._version_classes)

    async def _fill(self, version: ui.element, fill: Fill) -> bool:
        with version:
            answer = fill(version)
            return (await answer if inspect.isawaitable(answer) else answer) is not False

    async def _ask(self, method: str, argument: object) -> bool:
        """False once the part is gone."""
        answer = not self.is_deleted and await self.run_method(method, argument, timeout=math.inf)
        return bool(answer) and not self.is_deleted
