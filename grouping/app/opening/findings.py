"""What came of reading the file: questions, faults, warnings, and what the planner has said."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import planning, widgets
from grouping.app.opening.places import place_of
from grouping.app.questions import show_doubt, show_missing_rules
from grouping.app.redrafting import redraft
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.app.words import key_in_words, plainly
from grouping.files.options import BACKLOG
from grouping.model.errors import Doubt
from grouping.model.names import name_some
from grouping.report import text, wording
from grouping.rules.registry import SETTINGS

Pointer = Callable[[str | None, int], None]
Edit = Callable[[Draft], Draft]
_MOST_SHOWN = 12
_MOST_NOTES = 60


def show_findings(tab: Tab, point_at: Pointer) -> None:
    draft = tab.work.case.draft
    assert draft
    instance, causes, account, *_ = draft.outcome
    doubts = [cause for cause in causes if isinstance(cause, Doubt) and cause.choices]
    faults = [cause for cause in causes if cause not in doubts]
    if instance:
        read = f"Read: {wording.scope(instance)}.".replace(" from ", "\nfrom ")
        with widgets.notice(read, "good"), widgets.box("beside"):
            widgets.button("Next: the rules", partial(tab.go, "rules"), primary=True)
            if not tab.work.plan:
                widgets.button("Make the plan now", partial(planning.begin, tab))
        show_missing_rules(tab)
    _show_all(tab, f"{text.count(len(doubts), 'question')} to answer", doubts, point_at)
    _show_all(tab, f"{text.count(len(faults), 'fault')} to correct", faults, point_at)
    _show_all(tab, "Worth a look", account.warnings, point_at)
    _show_changes(tab, draft)
    if account.notes:
        with ui.expansion(text.count(len(account.notes), "routine decision")).props("dense"):
            widgets.bullets(widgets.sentence(plainly(note)) for note in account.notes[:_MOST_NOTES])


def _show_all(tab: Tab, title: str, findings: Sequence[str], point_at: Pointer) -> None:
    if not findings:
        return
    with widgets.card(title):
        for finding in findings[:_MOST_SHOWN]:
            with widgets.box("finding"):
                show_doubt(tab, finding)
                if (place := place_of(finding)).rows and place.sheet != BACKLOG:
                    row = place.rows[0]
                    widgets.link_button(f"Go to row {row}", partial(point_at, place.sheet, row))
        if len(findings) > _MOST_SHOWN:
            ui.label(f"And {len(findings) - _MOST_SHOWN:,} more.").classes("muted")


def _show_changes(tab: Tab, draft: Draft) -> None:
    async def take_back(label: str, edit: Edit) -> None:
        await redraft(tab, f"Took back: {label}", edit)
        tab.redraw()

    if changes := list(_changes(draft, tab.work.case.is_in_doubt)):
        with widgets.card("Your answers and changes"):
            for label, edit in changes:
                with widgets.box("beside"):
                    ui.label(widgets.sentence(label)).classes("grow")
                    action = partial(take_back, label, edit)
                    widgets.icon_button("close", f"Take back: {label}", action)


def _changes(draft: Draft, with_rules: bool) -> Iterator[tuple[str, Edit]]:
    """Each in words, with what takes it back from the draft as that then is.

    The rules are listed while the list cannot be read, since one of them may be the cause.
    """
    for answer in draft.answers:
        yield answer.label, partial(Draft.without_answer, answer=answer)
    if cells := [c for c in draft.corrections if c.column is not None]:
        yield f"{text.count(len(cells), 'cell')} corrected", _without("corrections", cells)
    if rows := [c for c in draft.corrections if c.column is None]:
        yield f"{text.count(len(rows), 'row')} left out", _without("corrections", rows)
    if draft.backlog_name:
        without = partial(dataclasses.replace, backlog_name="", backlog=b"")
        yield f"the backlog {draft.backlog_name}", without
    for task in draft.own_tasks:
        kind = "one-off job" if task.get("period") == "once" else "task"
        yield f"your {kind} {task['id']}", _without("own_tasks", [task])
    for name, keys in draft.task_rules.items():
        yield f"for {name}: {', '.join(map(key_in_words, keys))}", _without("task_rules", [name])
    if names := list(draft.windows):
        yield f"another tolerance for {name_some(names)}", _without("windows", names)
    if draft.has_one_tolerance:
        restored = partial(dataclasses.replace, has_one_tolerance=False)
        yield "the tasks' own tolerances are not used", restored
    for key in draft.rules if with_rules else ():
        yield f"the rule “{SETTINGS[key].label}”", _without("rules", [key])


def _without(field: str, items: Sequence[object]) -> Edit:
    def edit(draft: Draft) -> Draft:
        held = getattr(draft, field)
        others = tuple(item for item in held if item not in items)
        left: Any = {key: held[key] for key in others} if isinstance(held, dict) else others
        return dataclasses.replace(draft, **{field: left})

    return edit
