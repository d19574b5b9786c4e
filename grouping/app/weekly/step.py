"""Lays out the step."""

from __future__ import annotations

import asyncio
from functools import partial

from nicegui import background_tasks, ui

from grouping.app import following, widgets
from grouping.app.board.elements import show_jobs
from grouping.app.opening.own_tasks import ask_for_task
from grouping.app.part import Part
from grouping.app.records.entries import ask_for_entry
from grouping.app.records.importing import show_drop_zone
from grouping.app.records.status import status_of
from grouping.app.redrafting import redraft
from grouping.app.tab import Tab
from grouping.app.weekly import line_down
from grouping.app.weekly.replanning import show_replan
from grouping.app.work import Work
from grouping.model.activity import Activity
from grouping.planning.standing.timing import hours_at
from grouping.planning.status import TaskStatus
from grouping.report import text
from grouping.report.day_labels import day_label
from grouping.timing.time import time_of

_MOST_OVERDUE, _MOST_AT_ALL = 5, 200


async def show(tab: Tab) -> None:
    instance = tab.work.instance
    assert instance
    if instance.start is None:
        _ask_for_first_day(tab)
        return
    with widgets.box("weekly"):
        with widgets.box("stack aside"):
            overdue = widgets.card("Overdue")
            standing = _Standing(tab, overdue, show_replan(tab))
            with widgets.card("Something has come up"), widgets.box("beside"):
                if instance.shifts:
                    widgets.button("Add a one-off job", partial(_add_one_off, tab))
                widgets.button("A line is down now", partial(line_down.ask, tab))
            show_drop_zone(tab)
        if tab.is_arriving:  # At today's week, and not where an earlier look had ended.
            tab.view.get("this week", {}).pop("span", None)
        await show_jobs(tab, standing.refresh_soon)
    await standing.refresh()


class _Standing:
    """The parts of the page that follow each tick, without a redraw of the jobs."""

    def __init__(self, tab: Tab, card: ui.element, unticked: Part) -> None:
        self._tab, self._unticked = tab, unticked
        with card:
            self._overdue = Part("stack overdue")

    def refresh_soon(self) -> None:
        background_tasks.create_lazy(self.refresh(), name=f"standing {id(self)}")

    async def refresh(self) -> None:
        tab, work = self._tab, self._tab.work
        if not (work.instance and work.plan):
            return
        hours = hours_at(work.instance, tab.today)
        late = await tab.run_in_thread(lambda: status_of(work, tab.today)._overdue)
        unticked = await asyncio.to_thread(following.unticked_before, work, hours)
        if work is tab.work:
            await asyncio.gather(
                self._overdue.draw(lambda _: self._show_overdue(late or [])),
                self._unticked.draw(lambda _: self._show_unticked(work, len(unticked), hours)),
            )

    def _show_unticked(self, work: Work, unticked: int, hours: float) -> None:
        if work.case.verdict is None and not work.marks.get("by_hand"):
            self._warn_of_a_draft(work)
        if unticked:
            jobs = text.count(unticked, "job before today has", "jobs before today have")
            with widgets.notice(f"{jobs} no tick. Work without one was not done.", "warn"):
                widgets.button("All as planned", partial(self._all_as_planned, hours))

    def _warn_of_a_draft(self, work: Work) -> None:
        if following.ticks_of(work).draft.violations:
            widgets.notice("The plan no longer fits the list and the rules. Replan it.", "warn")

    async def _all_as_planned(self, hours: float) -> None:
        if await following.record_as_planned(self._tab, hours):
            self._tab.redraw()

    def _show_overdue(self, late: list[tuple[Activity, TaskStatus]]) -> None:
        tab = self._tab
        most = _MOST_AT_ALL if tab.view.get("week.all") else _MOST_OVERDUE
        if not late:
            ui.label("Nothing is overdue.").classes("muted")
        for task, own in late[:most]:
            with widgets.box("beside").props("role=group") as row:
                widgets.set_prop(row, "aria-label", task.id)
                with widgets.box("grow"):
                    with widgets.box("beside name"):
                        ui.label(text.printable(task.id)).classes("strong")
                        if task.statutory:
                            ui.label("statutory").classes("badge")
                        ui.label(text.printable(task.description)).classes("grow")
                    late_by = f"{text.count(own.days_late, 'day')} late"
                    ui.label(f"{late_by} · {_next_job(self._tab, task)}").classes("muted")
                widgets.link_button("Done…", partial(ask_for_entry, tab, None, task.id))
        if len(late) > most and most == _MOST_OVERDUE:
            widgets.link_button(f"Show {len(late) - most:,} more", self._show_all)
        elif len(late) > most:
            widgets.link_button(f"The record lists all {len(late):,}", partial(tab.go, "record"))

    def _show_all(self) -> None:
        self._tab.view["week.all"] = True
        self.refresh_soon()


def _next_job(tab: Tab, task: Activity) -> str:
    """Its own, or one that covers it."""
    ticks = following.ticks_of(tab.work)
    draft = ticks.draft
    names = (task.id, *time_of(draft.instance).coverers.get(task.id, ()))
    today = draft.days.holding(hours_at(draft.instance, tab.today))
    jobs = (job for name in names for job in draft.by_task.get(name, ()))
    days = [job.day for job in jobs if job.day >= today and not ticks.entry_of(job)]
    return f"next planned {day_label(draft.days, min(days))}" if days else "not planned again yet"


async def _add_one_off(tab: Tab) -> None:
    if not (name := await ask_for_task(tab, is_once=True)):
        return
    tab.redraw()
    if (hours := await following.settled_start(tab, following.from_today)) is None:
        return
    result = await following.replan(tab, f"Fitting in {name}", f"Fitted in {name}", hours)
    if result and result.plan:
        tab.go("schedule")
    elif result:
        tab.view["week.failure"] = tab.work.revision, result
        tab.redraw()


def _ask_for_first_day(tab: Tab) -> None:
    async def give() -> None:
        rules = {"start": field.value or None}
        if fault := await redraft(tab, "Gave a first day", lambda d: d.with_rules(rules), True):
            widgets.set_fault(field, fault)
        else:
            tab.redraw()

    with widgets.box("empty"):
        ui.label("To tick work off, the plan needs dates. Which is its day 1?").classes("lead")
        field = widgets.text_field("First day", tab.today.isoformat(), kind="date")
        widgets.kept(field, tab.view, "week.first day")
        widgets.button("Use this day", give, primary=True)
