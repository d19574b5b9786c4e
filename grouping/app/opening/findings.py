"""What came of reading the file: questions, faults, warnings, and what the planner has said."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from nicegui import ui

from grouping.app import planning, widgets
from grouping.app.opening.places import place_of
from grouping.app.questions import show_choices, show_missing_rules
from grouping.app.redrafting import redraft
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.model.errors import Doubt
from grouping.model.names import name_some
from grouping.report import text, wording
from grouping.rules.registry import SETTINGS

Pointer = Callable[[str | None, int], None]
_MOST_SHOWN = 12
_MOST_NOTES = 60


def show_findings(tab: Tab, point_at: Pointer) -> None:
    draft = tab.work.case.draft
    assert draft
    instance, causes, account, _ = draft.outcome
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
            widgets.bullets(map(widgets.sentence, account.notes[:_MOST_NOTES]))


def _show_all(tab: Tab, title: str, findings: Sequence[str], point_at: Pointer) -> None:
    if not findings:
        return
    with widgets.card(title):
        for finding in findings[:_MOST_SHOWN]:
            with widgets.box("finding"):
                ui.label(widgets.sentence(finding))
                if isinstance(finding, Doubt):
                    if finding.details:
                        widgets.bullets(map(widgets.sentence, finding.details))
                    show_choices(tab, finding.choices)
                if (place := place_of(finding)).rows:
                    row = place.rows[0]
                    widgets.link_button(f"Go to row {row}", partial(point_at, place.sheet, row))
        if len(findings) > _MOST_SHOWN:
            ui.label(f"And {len(findings) - _MOST_SHOWN:,} more.").classes("muted")


def _show_changes(tab: Tab, draft: Draft) -> None:
    async def take_back(label: str, fields: dict[str, object]) -> None:
        await redraft(tab, f"Took back: {label}", partial(dataclasses.replace, **fields))
        tab.redraw()

    if changes := list(_changes(draft, tab.work.case.is_in_doubt)):
        with widgets.card("Your answers and changes"):
            for label, fields in changes:
                with widgets.box("beside"):
                    ui.label(widgets.sentence(label)).classes("grow")
                    action = partial(take_back, label, fields)
                    widgets.icon_button("close", f"Take back: {label}", action)


def _changes(draft: Draft, with_rules: bool) -> Iterator[tuple[str, dict[str, object]]]:
    """Each in words, with the draft's fields without it.

    The rules are listed while the list cannot be read, since one of them may be the cause.
    """
    for answer in draft.answers:
        yield answer.label, {"answers": tuple(a for a in draft.answers if a is not answer)}
    cells = tuple(c for c in draft.corrections if c.column is not None)
    rows = tuple(c for c in draft.corrections if c.column is None)
    if cells:
        yield f"{text.count(len(cells), 'cell')} corrected", {"corrections": rows}
    if rows:
        yield f"{text.count(len(rows), 'row')} left out", {"corrections": cells}
    if draft.windows:
        yield f"another tolerance for {name_some(list(draft.windows))}", {"windows": {}}
    if draft.has_one_tolerance:
        yield "the tasks' own tolerances are not used", {"has_one_tolerance": False}
    for key in draft.rules if with_rules else ():
        others = {other: value for other, value in draft.rules.items() if other != key}
        yield f"the rule “{SETTINGS[key].label}”", {"rules": others}
