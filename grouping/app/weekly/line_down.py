"""A line is down anyway: which jobs to pull into that time."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

from nicegui import ui

from grouping.app import following, widgets
from grouping.app.redrafting import new_faults
from grouping.app.rules.rows import rows_of, rules_from, values_of
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.app.work import Case
from grouping.model.errors import InputError
from grouping.model.names import lines_in, needs_of
from grouping.planning.editing.following import follow_up
from grouping.planning.kinds import days_of
from grouping.planning.replanning.moves import Move
from grouping.planning.replanning.replan import Replan
from grouping.planning.standing.timing import hours_at
from grouping.report import listings, replan_listings, text, wording
from grouping.report.day_labels import clock, day_label
from grouping.report.listings import Listing
from grouping.results.workload import describe_needs
from grouping.values.units import HOUR, MINUTE, parse_time

_SECONDS, _MOST_ROWS = 5.0, 30
_MOVE_PRICE_HOURS = 0.25
"""The crews are being sent anew anyway, so even a small saving is worth a move."""


async def ask(tab: Tab) -> None:
    listed = tab.work.case.listed
    assert listed
    lines = {name: name for name in lines_in(listed.activities) if name}
    now = datetime.combine(tab.today, datetime.now().time())
    now = now.replace(minute=now.minute // 5 * 5)

    async def go_on() -> None:
        try:
            if lines and not line.value:
                raise InputError("choose the line")
            if not since.value or not length.value:
                raise InputError("say from when it is down, and for how long")
            start = datetime.fromisoformat(since.value)
            end = start + timedelta(hours=parse_time(length.value, HOUR, m=MINUTE))
            case = await asyncio.to_thread(_with_shutdown, tab.work.case, line.value, start, end)
        except (InputError, OverflowError) as error:
            widgets.set_fault(length, widgets.sentence(plainly(str(error))))
        else:
            dialog.submit((case, line.value or "The line"))

    with widgets.dialog("A line is down now") as dialog:
        line = widgets.choice_field("Line", lines, next(iter(lines)) if len(lines) == 1 else None)
        line.visible = bool(lines)
        since = widgets.text_field("From", f"{now:%Y-%m-%dT%H:%M}", kind="datetime-local")
        length = widgets.text_field("For about", example="Such as 6 h or 2 days")
        widgets.button("What should we do?", go_on, primary=True)
    if answer := await dialog:
        await _advise(tab, *answer)


def _with_shutdown(case: Case, line: str | None, start: datetime, end: datetime) -> Case:
    assert case.draft and case.listed
    values = values_of(case.draft, case.listed)
    times = {"start": f"{start:%Y-%m-%d %H:%M}", "end": f"{end:%Y-%m-%d %H:%M}"}
    rows = [*rows_of("shutdowns", values), {"line": line, "name": "Breakdown", **times}]
    draft = case.draft.with_rules(rules_from("shutdowns", rows, values))
    if draft.outcome.instance is None:
        raise InputError(new_faults(case.draft, draft))
    return case.redrafted(draft)


async def _advise(tab: Tab, case: Case, line: str) -> None:
    if await following.settled_start(tab, following.from_today) is None:
        return
    work = tab.work
    assert case.instance
    # Today stays open even if it has ticks, since that is when the line is down.
    hours = max(0.0, hours_at(case.instance, tab.today))
    arguments = await asyncio.to_thread(following.arguments_for, work, case, hours)
    result = await tab.run_in_worker(
        f"Looking for work on {line}",
        follow_up,
        move_price_hours=_MOVE_PRICE_HOURS,
        time_limit=_SECONDS,
        **arguments,
    )
    if result is None:
        return
    if result.plan is None:
        tab.notify(wording.no_plan(result), bad=True)
        return
    change = f"Used the time in which {line} is down"
    is_wanted = await _is_wanted(tab, result, line) and tab.work is work
    if is_wanted and await following.adopt(tab, change, case, result):
        tab.view["board"]["kind"] = "week"
        tab.go("schedule")


def _to_do(result: Replan, moves: Sequence[Move]) -> Listing:
    days, rows = days_of(result.instance), []
    for move in moves:
        task = result.instance.by_id[move.activity]
        rows.append(
            [
                clock(days, move.new_start_hours or 0.0),
                f"{task.id} {task.description}",
                describe_needs(needs_of(task)),
                day_label(days, days.holding(move.old_start_hours or 0.0)),
            ]
        )
    return Listing(("Start", "Task", "Needs", "Was planned"), rows, "Jobs to do now")


async def _is_wanted(tab: Tab, result: Replan, line: str) -> bool:
    changes = await asyncio.to_thread(replan_listings.changes_of, result)
    pulled, others = changes.into_shutdowns, len(changes.others) + len(changes.missed)
    with tab.client, widgets.dialog(f"While {line} is down", is_wide=True) as dialog:
        if pulled:
            work = sum(result.instance.by_id[move.activity].duration_hours for move in pulled)
            jobs = f"{text.count(len(pulled), 'job')}, {text.hours(work)} h of work,"
            ui.label(f"Do {jobs} now, and spare the line a later stop for that.").classes("lead")
            widgets.table(listings.shortened(_to_do(result, pulled), _MOST_ROWS))
        else:
            said = "No job is worth moving there, given the windows, the shifts and the crews."
            ui.label(said).classes("lead")
        if others:
            ui.label(f"{text.count(others, 'other job')} would change too.").classes("muted")
        widgets.button("Use this plan", partial(dialog.submit, True), primary=bool(pulled))
    return bool(await dialog)
