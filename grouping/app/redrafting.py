"""Saves a change to the task list or its rules, for every step that makes one."""

from __future__ import annotations

import re
from collections.abc import Callable

from grouping.app import widgets
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.app.work import Work
from grouping.model.errors import Doubt
from grouping.rules.registry import SETTINGS

_KEY_IN_FRONT = re.compile(rf"^(?:{'|'.join(SETTINGS)}):? (?:entry \d+: )?")
_MOST_FAULTS = 3
_OF_A_FIELD = ("start", "date-order")
"""The doubts that are about what was typed, and so must not become questions about the list."""


async def redraft(
    tab: Tab, change: str, edit: Callable[[Draft], Draft], strictly: bool = False
) -> str | None:
    """Returns why it was not saved: "" if the planner has been told, and None if it was saved.

    `strictly` refuses an edit that brings a fault, where it would else be saved and shown.
    """
    faults = ""
    had_plan = tab.work.plan is not None

    def revised(work: Work) -> Work | None:
        nonlocal faults
        assert work.case.draft
        draft = edit(work.case.draft)
        faults = new_faults(work.case.draft, draft) if strictly else ""
        return None if faults else work.edited(draft)

    if not await tab.revise(change, revised):
        return faults
    if had_plan and tab.work.plan is None:
        tab.notify("The plan does not carry over to this change. Undo brings it back.")
    return None


def new_faults(old: Draft, new: Draft) -> str:
    """In words that can stand beside a field. A question about the list is no fault."""
    causes = [c for c in new.outcome.causes if not isinstance(c, Doubt) or c.code in _OF_A_FIELD]
    known = set(map(str, old.outcome.causes)) if causes else ()
    fresh = [_KEY_IN_FRONT.sub("", cause) for cause in causes if str(cause) not in known]
    return "\n".join(widgets.sentence(plainly(fault)) for fault in fresh[:_MOST_FAULTS])
