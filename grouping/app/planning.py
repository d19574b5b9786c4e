"""The step Plan: one button, and the result in words or the cause why there is none."""

from __future__ import annotations

import asyncio
import functools
from functools import partial
from typing import NamedTuple

from nicegui import ui

from grouping.app import following, searching, widgets
from grouping.app.questions import show_choices, show_missing_rules
from grouping.app.rules.rows import text_of, values_of
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.app.work import Case, Work
from grouping.clock import without_collection
from grouping.model.errors import Doubt
from grouping.model.record import Record
from grouping.report import listings, site_listings, text, wording
from grouping.report.listings import Listing
from grouping.report.overview import setting_facts
from grouping.report.page import cards
from grouping.results.result import Advice, Result
from grouping.timing.time import time_of

_MOST_ROWS = 12
_MOST_VIOLATIONS = 5
_MOST_FACTS = 24
_CHANGED = "It keeps every rule, and was changed since its search."
_AFRESH = (
    "Making the plan again may move any job that is still to come and is not pinned. "
    "To keep an issued plan steady, replan it under This week."
)


class Summary(NamedTuple):
    sentences: list[str]
    proof: str
    figures: list[tuple[str, str, str]]
    caveats: list[str]
    tables: list[Listing]


async def show(tab: Tab) -> None:
    case, instance = tab.work.case, tab.work.instance
    assert instance
    revision, failure = tab.shared.failure or ("", None)
    with widgets.heading("Plan", widgets.sentence(wording.scope(instance))):
        searching.show_settings(tab)
        label = "Make the plan again" if case.plan else "Make the plan"
        widgets.button(label, partial(_make, tab), primary=not case.result).classes("searches")
    if case.plan and tab.work.record.entries:
        ui.label(_AFRESH).classes("muted")
    with widgets.while_waiting("Working out the figures…"):
        summary = await asyncio.to_thread(summary_of, case)
        rules = [] if case.plan else await asyncio.to_thread(_rules, case)
    if failure and revision == tab.work.revision:
        _show_failure(tab, failure)
    if summary:
        _show_plan(tab, summary)
    elif case.plan:
        _show_broken_rules(tab)
    else:
        with widgets.box("two-columns"):
            show_missing_rules(tab)
        with widgets.card("What the plan will keep to"):
            widgets.facts(rules)
            with widgets.box("beside"):
                widgets.link_button("Change the rules", partial(tab.go, "rules"))


async def begin(tab: Tab) -> None:
    tab.go("plan")
    await _make(tab)


async def _make(tab: Tab) -> None:
    async with tab.lock:
        work = tab.work
    if work.instance is None or work.case.is_in_doubt:
        return
    if open_questions := work.case.draft and work.case.draft.open_questions:
        tab.notify(f"First answer this. {widgets.sentence(open_questions[0])}", bad=True)
        tab.go("open" if work.plan else "plan")
        return
    if (hours := await following.settled_start(tab)) is None:
        return
    work, label, change = tab.work, "Making the plan", "Made a plan"
    result: Result | None = None
    has_news = hours or work.record != (work.case.known or Record())
    if work.plan and work.instance and has_news:
        goal, freely = searching.goal_for(tab, work.instance), following.FREE_MOVE_HOURS
        result = await following.replan(
            tab,
            label,
            change,
            hours,
            goal=goal,
            move_price_hours=freely,
            time_limit=tab.solve_limit,
        )
    elif case := await tab.run_in_thread(following.ready_to_solve, work, work.case, hours):
        assert case.instance
        result = await searching.solved(tab, label, case.instance, case.plan)
        if result and result.plan:
            await tab.save(change, case=case, result=result, marks={})
    if result:
        tab.shared.failure = None if result.plan else (work.revision, result)
        tab.redraw()


@functools.lru_cache(maxsize=4)
@without_collection()
def summary_of(case: Case) -> Summary | None:
    """None unless there is a plan that keeps every rule."""
    score, result = case.valid_score, case.result
    if score is None:
        return None
    has_several_lines = len(time_of(score.instance).lines) > 1
    downtime = site_listings.lines(score) if has_several_lines else listings.stops(score)
    tables = [listings.late(score), downtime]
    if score.instance.start:
        tables.append(site_listings.overdue(score))
    return Summary(
        list(map(plainly, wording.verdict(result or score))),
        plainly(wording.proof(result)) if result else _CHANGED,
        [(label, value, plainly(note)) for label, value, note in cards(score, result)],
        list(map(plainly, wording.caveats(result or score))),
        [listings.shortened(table, _MOST_ROWS) for table in tables if table.rows],
    )


def _rules(case: Case) -> list[tuple[str, str]]:
    assert case.draft and case.listed
    instance = case.listed
    tolerance = text_of(values_of(case.draft, instance)["tolerance"])
    facts = [fact for fact in setting_facts(instance) if fact[0] not in ("Name", "Rules", "Pin")]
    facts = [("Plan for" if label == "Horizon" else label, said) for label, said in facts]
    pins = [("Pins", text.count(len(instance.pins), "job"))] if instance.pins else []
    return [("Tolerance", f"{tolerance}, for tasks without their own"), *facts[:_MOST_FACTS], *pins]


def _show_plan(tab: Tab, summary: Summary) -> None:
    with widgets.card().props('aria-label="Result"'):
        with widgets.box(""):
            ui.label(" ".join(summary.sentences)).classes("lead")
            ui.label(summary.proof).classes("muted")
        with widgets.box("figures-row"):
            for figure in summary.figures:
                widgets.figure(*figure)
        with widgets.box("beside"):
            widgets.button("See the schedule", partial(tab.go, "schedule"), primary=True)
            widgets.button("Try a what-if", partial(tab.go, "compare"))
    if summary.caveats:
        with widgets.notice("Good to know"):
            widgets.bullets(summary.caveats)
    with widgets.box("two-columns"):
        for table in summary.tables:
            with widgets.card(table.title):
                widgets.table(table)


def _show_broken_rules(tab: Tab) -> None:
    broken = tab.work.violations
    places = text.count(len(broken), "place")
    with widgets.notice(f"Since it was changed, the plan breaks the rules in {places}.", "warn"):
        widgets.bullets(plainly(violation.message) for violation in broken[:_MOST_VIOLATIONS])
        ui.label("Make it again for the least downtime, or mend it to move as little as can be.")
        widgets.button("Mend it in the schedule", partial(tab.go, "schedule"))


def _show_failure(tab: Tab, result: Result) -> None:
    async def apply(remedy: Advice) -> None:
        def revised(work: Work) -> Work:
            return work.with_case(work.case.with_change(result.instance, remedy.changed))

        if await tab.revise(widgets.sentence(plainly(remedy)), revised):
            tab.redraw()
            await _make(tab)

    remedies = result.conflict.remedies if result.conflict else ()
    with widgets.notice(plainly(wording.no_plan(result)), "bad").classes("failure"):
        if remedies:
            ui.label("Choose a remedy to change the rules and plan again:").classes("strong")
        for remedy in remedies:
            words = widgets.sentence(plainly(remedy))
            if isinstance(remedy, Advice):
                widgets.button(words, partial(apply, remedy)).classes("choice searches")
            else:
                ui.label(f"{words}.")
                show_choices(tab, remedy.choices if isinstance(remedy, Doubt) else ())
        widgets.bullets(map(plainly, result.notes))
        widgets.link_button("Change the rules yourself", partial(tab.go, "rules"))
