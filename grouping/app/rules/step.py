"""Lays out the rules in cards, in the order in which a planner thinks of them."""

from __future__ import annotations

import asyncio
import functools
import re
from collections import Counter
from functools import partial

from nicegui import ui

from grouping.app import widgets
from grouping.app.rules.form import Column, Form, RowsField
from grouping.app.rules.rows import Values, countries, values_of, with_countries
from grouping.app.rules.words import LABELS
from grouping.app.tab import Tab
from grouping.files.keys.activity import TOLERANCE_KEYS
from grouping.files.keys.rules import crew_table
from grouping.files.keys.working_time import EXAMPLE_SHIFT
from grouping.problem.calendar.site import craft_of
from grouping.problem.instance import Instance
from grouping.report import text

_SATURDAY = {"days": "Sat", "start": "06:00", "end": "12:00"}


async def show(tab: Tab) -> None:
    draft, instance = tab.work.case.draft, tab.work.instance
    assert draft and instance
    form = Form(tab, await asyncio.to_thread(values_of, draft, instance), bool(instance.shifts))
    lines = {name: name for activity in instance.activities for name in activity.line}
    with widgets.heading("Rules", "Each is saved when you leave its field. Most may stay empty."):
        widgets.button("Next: the plan", partial(tab.go, "plan"), primary=True)
    with widgets.box("two-columns rules"):
        with widgets.box("stack"):
            _period(form)
            await _working_time(form, is_fixed="shifts" in draft.outcome.stated)
            _crews(form, instance)
            _spans(form, "shutdowns", "A line is down anyway, so work then is free.", lines)
            _spans(form, "blackouts", "A line must run.", lines)
        with widgets.box("stack"):
            _tolerances(form)
            _stops(form, lines)
            _pairs(form, instance, lines)
            _costs(form)
            _pins(form, instance)


def _period(form: Form) -> None:
    is_day = re.fullmatch(r"[\d-]*", form.values.get("start", ""))
    with widgets.card("Period"), widgets.box("fields period"):
        form.field("name")
        form.field("start", "date" if is_day else "text")
        form.field("horizon")


async def _working_time(form: Form, is_fixed: bool) -> None:
    async def switch(has_shifts: bool) -> None:
        rules = {"shifts": [EXAMPLE_SHIFT] if has_shifts else None}
        await form.save("shifts", lambda _: rules)
        form.tab.redraw()

    async def set_countries(codes: list[str]) -> None:
        widgets.set_fault(field, await form.save("holidays", partial(with_countries, codes)))

    with widgets.card("Working time"):
        if not is_fixed:
            kinds = {True: "In shifts, line by line", False: "One line, round the clock"}
            kind = ui.radio(kinds, value=form.has_shifts).props("inline dense").classes("kinds")
            kind.on_value_change(lambda event: switch(bool(event.value)))
        if not form.has_shifts:
            return
        clocks = Column("start", "From", "06:00"), Column("end", "To", "16:00")
        days = Column("days", "Days", "Mon-Fri")
        RowsField(form, "shifts", (days, *clocks), "Add a shift", _SATURDAY)
    with widgets.card(LABELS["holidays"]):
        chosen = countries(form.values)
        known = {code: code for code in chosen} | await asyncio.to_thread(country_names)
        field = widgets.choice_field("Public holidays of", known, chosen, multiple=True)
        field.on_value_change(lambda event: set_countries(event.value))
        columns = (
            Column("start", "First day off", kind="date", is_needed=True),
            Column("end", "Last day, if another", kind="date"),
            Column("every", "Repeats", choices={"": "Once", "year": "Every year"}),
        )
        RowsField(form, "holidays", columns, "Add days off")


@functools.cache
def country_names() -> dict[str, str]:
    """Each code that has public holidays, with the name of its country and region."""
    from holidays import list_supported_countries
    from holidays.registry import COUNTRIES

    regions, found = list_supported_countries(include_aliases=False), {}
    for name, code, *_ in COUNTRIES.values():
        country = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
        found[code] = f"{country} ({code})"
        found |= {f"{code}-{part}": f"{country} ({code}-{part})" for part in regions.get(code, ())}
    return found


def _crews(form: Form, instance: Instance) -> None:
    tasks = Counter(map(craft_of, instance.activities))
    crafts = [c for c in dict.fromkeys([*instance.crews, *tasks]) if c or form.has_shifts]

    async def resize(craft: str, field: ui.input, people: str) -> None:
        def rules(values: Values) -> Values:
            crews = crew_table(values.get("crews") or {}) | {craft: people}
            return {"crews": {name: size for name, size in crews.items() if size != ""}}

        widgets.set_fault(field, await form.save("crews", rules))

    hint = "People at work at any one time. Empty means no limit."
    with widgets.card("Crews", hint if crafts else "No task names a craft."), widgets.box("fields"):
        for craft in crafts:
            label = craft or ("Work without a craft" if len(crafts) > 1 else "People")
            field = widgets.text_field(label, str(instance.crews.get(craft, "")), "No limit")
            field.props["hint"] = text.count(tasks[craft], "task")
            widgets.on_leaving(field, partial(resize, craft, field))


def _tolerances(form: Form) -> None:
    hint = "How far a job may move from its due date. A task's own tolerance comes first."
    with widgets.card("Tolerance", hint):
        with widgets.box("fields"):
            for key in TOLERANCE_KEYS:
                form.field(key)
        with widgets.box("fields wider"):
            for key in ("due_from", "catch_up", "allow_late", "move_alone", "common_start"):
                form.field(key)


def _stops(form: Form, lines: dict[str, str]) -> None:
    with widgets.card("Stops and lines" if lines else "Stops"):
        form.field("stop_overhead")
        if lines:
            ui.label("A line may differ. An hour on one of weight 2 counts double.").classes(
                "muted"
            )
            columns = (
                Column("line", "Line", choices=lines, is_needed=True, width=4),
                Column("weight", "Weight", "1", width=2),
                Column("stop_overhead", "Shut down, restart"),
                Column("downtime_cost", "Cost of downtime"),
            )
            RowsField(form, "lines", columns, "Add a line's own rules")


def _spans(form: Form, key: str, hint: str, lines: dict[str, str]) -> None:
    columns = [
        Column("start", "From", "2027-08-02", is_needed=True),
        Column("end", "To", "2027-08-06"),
        Column("every", "Every", width=2),
        Column("name", "Name", width=4),
    ]
    if lines:
        columns.insert(0, Column("line", "Line", choices={"": "All lines"} | lines, width=4))
    with widgets.card(LABELS[key], f"{hint} Give dates, or weekdays such as Fri 18:00."):
        RowsField(form, key, columns, f"Add a {key.removesuffix('s')}")


def _pairs(form: Form, instance: Instance, lines: dict[str, str]) -> None:
    tasks = {name: name for name in instance.by_id}
    for key, word, names in (
        ("never_down_together", "line", lines),
        ("incompatible", "task", tasks),
    ):
        if len(names) > 1:
            first = "activity" if word == "task" else word
            columns = (
                Column(first, word.capitalize(), choices=names, is_needed=True),
                Column(f"other_{first}", f"Other {word}", choices=names, is_needed=True),
            )
            with widgets.card(LABELS[key]):
                RowsField(form, key, columns, f"Add a pair of {word}s")


def _costs(form: Form) -> None:
    hint = "For the expected cost and the risk, where tasks have failure data."
    with widgets.card("Costs", hint), widgets.box("fields wider"):
        for key in ("downtime_cost", "useful_life_cost", "lone_risk", "executions"):
            form.field(key)


def _pins(form: Form, instance: Instance) -> None:
    async def release() -> None:
        await form.save("pins", lambda _: {"pins": None})
        form.tab.redraw()

    if instance.pins:
        with widgets.card(LABELS["pins"]), widgets.box("beside"):
            pinned = text.count(len(instance.pins), "job stays", "jobs stay")
            ui.label(f"{pinned} put in any new plan.").classes("grow")
            widgets.button("Release them all", release)
