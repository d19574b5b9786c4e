"""The replan from today. What is chosen for it outlasts a redraw, until it is used."""

from __future__ import annotations

from datetime import date, timedelta

from nicegui import ui

from grouping.app import following, widgets
from grouping.app.part import Part
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.model.errors import InputError
from grouping.model.times import DAY_HOURS
from grouping.planning.editing.ticks import first_open_day
from grouping.planning.kinds import days_of
from grouping.report import day_labels, wording
from grouping.results.result import Result

_FREEZES = {0: "Nothing", 7: "Its first week", 14: "Its first 2 weeks", 28: "Its first 4 weeks"}
_FORM = "week.replan"


def show_replan(tab: Tab) -> Part:
    """Returns a place for what the planner should know first."""
    form = tab.view.setdefault(_FORM, {})

    def name_the_button() -> None:
        button.text = "Replan from that day" if form.get("first") else "Replan from today"

    async def replan() -> None:
        try:
            await _replan(tab, form)
        except InputError as error:
            tab.notify(widgets.sentence(str(error)), bad=True)

    with widgets.card("Replan"):
        notices = Part("stack")
        revision, failure = tab.view.get("week.failure", ("", None))
        if revision == tab.work.revision:
            _show_failure(failure)
        button = widgets.button("", replan, primary=True).classes("searches")
        options = widgets.kept(ui.expansion("Options").props("dense"), form, "is_open")
        with options, widgets.box("fields options"):
            first = widgets.text_field("New plan starts", kind="date")
            first.props["hint"] = "Empty for today"
            widgets.kept(first, form, "first").on_value_change(name_the_button)
            last = widgets.text_field("and ends", kind="date")
            widgets.kept(last, form, "last").props["hint"] = "Empty for as before"
            frozen = widgets.choice_field("Keep as issued", _FREEZES, 7).classes("whole")
            widgets.kept(frozen, form, "frozen")
    name_the_button()
    return notices


def _show_failure(result: Result) -> None:
    remedies = result.conflict.remedies if result.conflict else ()
    with widgets.notice(f"Nothing was changed. {plainly(wording.no_plan(result))}", "bad"):
        widgets.bullets(widgets.sentence(plainly(said)) for said in (*remedies, *result.notes))


async def _replan(tab: Tab, form: dict[str, str]) -> None:
    async with tab.lock:
        work = tab.work
    assert work.instance and work.instance.start
    days, start = days_of(work.instance), work.instance.start.date()
    hours, until = following.from_today(work, tab.today), None
    if form.get("first"):
        chosen = (date.fromisoformat(form["first"]) - start).days
        ticked = following.from_today(work, start)
        if chosen < days.holding(ticked):
            first = day_labels.day_label(days, days.holding(ticked), with_year=True)
            raise InputError(f"the days before {first} are past, so the plan cannot start there")
        hours = max(ticked, days.midnight(chosen))
    if form.get("last"):
        until = days.midnight((date.fromisoformat(form["last"]) + timedelta(days=1) - start).days)
    change = f"Replanned from {day_labels.day_label(days, first_open_day(work.instance, hours))}"
    freeze = int(form.get("frozen", 7)) * DAY_HOURS
    result = await following.replan(
        tab, "Replanning", change, hours, until_hours=until, freeze_hours=freeze
    )
    if result and result.plan:
        del tab.view[_FORM]
        tab.view["board"]["kind"] = "week"
        tab.go("schedule")
    elif result:
        tab.view["week.failure"] = work.revision, result
        tab.redraw()
