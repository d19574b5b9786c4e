"""Replans by the record, for each step that changes a plan which is being worked to."""

from __future__ import annotations

import asyncio
import dataclasses
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import widgets
from grouping.app.marks import Marks, draft_for
from grouping.app.tab import Tab
from grouping.app.work import Case, Work
from grouping.model.job import Job
from grouping.model.plan import JobStart
from grouping.model.record import Record
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing import following
from grouping.planning.editing.pinning import pinned
from grouping.planning.editing.ticks import Ticks, first_open_day, open_from
from grouping.planning.kinds import days_of
from grouping.planning.replanning.replan import Replan
from grouping.planning.standing.timing import hours_at, moment_at
from grouping.planning.status import status
from grouping.report import text
from grouping.results.result import Result

_MEND_SECONDS = 1.5
"""A mend needs far less time than a first plan."""
FREE_MOVE_HOURS = 0.001
"""A move price at which a search sets out from the present plan, but is not held back by it."""


def ticks_of(work: Work) -> Ticks:
    assert work.instance and work.plan
    return Ticks(draft_for(work.instance, work.plan), work.case.basis, work.record)


def from_today(work: Work, today: date) -> float:
    assert work.instance
    return open_from(work.instance, work.record, work.missed, today)


def open_hours(work: Work, today: date) -> float:
    """From when the plan may change. One that nobody has worked to has no past."""
    case, instance = work.case, work.instance
    if not (instance and case.listed):
        return 0.0
    is_followed = work.record.entries or work.missed or instance.start != case.listed.start
    return from_today(work, today) if is_followed else 0.0


def unticked_before(work: Work, hours: float) -> list[Job]:
    ticks = ticks_of(work)
    return ticks.unticked_before(ticks.draft.days.holding(hours), set(work.missed))


async def record_as_planned(tab: Tab, hours: float) -> bool:
    """Every job that was to end before that day, and has no tick."""
    today = tab.today

    def revised(work: Work) -> Work:
        ticks = ticks_of(work)
        entries = (ticks.entry_for(job, "done", today) for job in unticked_before(work, hours))
        return work.changed(record=work.record + Record(entries))

    return await tab.revise("Ticked the earlier jobs as done as planned", revised)


async def settled_start(
    tab: Tab, start_of: Callable[[Work, date], float] = open_hours
) -> float | None:
    """That time, once the planner has said what became of the jobs before. None to cancel."""
    hours = start_of(tab.work, tab.today)
    if not (tab.work.plan and hours):
        return hours
    if not (jobs := await asyncio.to_thread(unticked_before, tab.work, hours)):
        return hours
    title = f"{text.count(len(jobs), 'earlier job has', 'earlier jobs have')} no tick"
    with tab.client, widgets.dialog(title) as dialog:
        ui.label("The past is closed, so work that was not done is planned again.")
        widgets.button("They were not done", partial(dialog.submit, "owed"), primary=True)
        widgets.button("They all went as planned", partial(dialog.submit, "done"))
    answer = await dialog
    if answer is None or (answer == "done" and not await record_as_planned(tab, hours)):
        return None
    return start_of(tab.work, tab.today)


def arguments_for(work: Work, case: Case, hours: float) -> dict[str, Any]:
    """Those of `follow_up`. A plan that is over goes on for as long as the list's."""
    assert case.instance and case.listed
    is_over = hours >= case.instance.horizon_hours
    return {
        "listed": case.metered,
        "plan": case.plan,
        "record": work.record,
        "from_hours": hours,
        "missed": work.missed,
        "until_hours": hours + case.listed.horizon_hours if is_over else None,
    }


def ready_to_solve(work: Work, case: Case, hours: float) -> Case:
    """Without a plan, the record still says what is done."""
    if case.plan or not (work.record.entries and case.listed and case.listed.start):
        return case
    listed = case.metered
    since = moment_at(listed, max(hours, days_of(listed).midnight(first_open_day(listed, hours))))
    instance = status(listed, work.record, since).instance
    return dataclasses.replace(case, instance=instance, known=work.record)


async def replan(
    tab: Tab, label: str, change: str, hours: float, **replanning: Any
) -> Replan | None:
    """Saves the new plan if there is one. The jobs that were moved by hand stay where they are.

    Without a `time_limit` it takes the planner's whole time only if a short search is not enough.
    """
    work = tab.work
    prepared = await tab.run_in_thread(_with_moves_pinned, work, hours)
    if prepared is None:
        return None
    case, may_pin = prepared
    arguments = await asyncio.to_thread(arguments_for, work, case, hours)
    arguments |= {key: value for key, value in replanning.items() if value is not None}
    limits = [tab.solve_limit] if arguments["until_hours"] else [_MEND_SECONDS, tab.solve_limit]
    for seconds in [arguments.pop("time_limit")] if "time_limit" in arguments else limits:
        if tab.work is not work:
            return None
        result = await tab.run_in_worker(
            label, following.follow_up, may_pin=may_pin, time_limit=seconds, **arguments
        )
        if not result or result.plan or result.status == "infeasible":
            break
        if result.ended_by == "interrupt":
            break
    if result and result.plan and not await adopt(tab, change, case, result):
        return None
    return result


def _with_moves_pinned(work: Work, hours: float) -> tuple[Case, Sequence[JobStart]]:
    """And the earlier jobs that may have to be pinned for that."""
    case = work.case
    assert case.instance and case.plan
    if not work.marks.get("by_hand"):
        return case, ()
    draft, first = draft_for(case.instance, case.plan), days_of(case.instance).holding(hours)
    moved = (draft.job(*job) for job in Marks.read(work.marks, draft).by_hand)
    jobs = [job for job in moved if job.day >= first]
    earlier = [key_of(one) for job in jobs for one in draft.jobs_to_pin_first(job)]
    return case.with_change(case.instance, pinned(draft, jobs)), earlier


def marks_after(work: Work, result: Result) -> dict[str, Any]:
    old, new = work.instance, result.instance
    if not (isinstance(result, Replan) and old):
        return {}
    hours_on = hours_at(old, new.start) if new.start else 0.0
    marks = Marks.of(work.marks, old.start)
    return marks.after_replan(result, hours_on).to_json(new.start)


async def adopt(tab: Tab, change: str, case: Case, result: Replan) -> bool:
    def revised(work: Work) -> Work:
        return work.changed(case=case.with_result(result), marks=marks_after(work, result))

    if is_saved := await tab.revise(change, revised):
        tab.view.setdefault("board", {})["panel"] = "moves"
    return is_saved
