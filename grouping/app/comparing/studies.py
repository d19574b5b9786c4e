"""The tolerance sweep and the trade-off: how to start them, and what they last gave."""

from __future__ import annotations

import asyncio
import dataclasses
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from nicegui import ui

from grouping.app import following, widgets
from grouping.app.comparing import calls
from grouping.app.comparing.changes import ALL_THEIR_OWN, for_all_box
from grouping.app.comparing.keeping import change_between, use, with_comparison
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.app.work import Case, Work
from grouping.model.errors import InputError
from grouping.report.listings import Listing
from grouping.results.measures import NAMES
from grouping.results.result import Result
from grouping.results.scoring import can_fail, has_risk_data, is_cost_known
from grouping.rules.tolerance import write_share
from grouping.values.units import parse_tolerance

_TOLERANCES = "0, 5, 10, 15, 20, 30"
_MOST_TOLERANCES = 12
_PLAIN = {
    **{"Status": "Least possible?", "Gap": "At best lower by", "Dominated by": "Beaten by"},
    **{"optimal": "proved", "feasible": "not proved"},
    **{"infeasible": "no plan exists", "unknown": "no plan found"},
}
_PARTS = {"cases": "case", "changes": "change"}


async def show_sweep(tab: Tab) -> None:
    async def start() -> None:
        assert tab.work.case.draft
        try:
            shares = shares_in(field.value)
        except InputError as error:
            widgets.set_fault(field, widgets.sentence(str(error)))
            return
        widgets.set_fault(field, "")
        # A tolerance in days would have become each task's own, and so be left as it is.
        draft = tab.work.case.draft.with_tolerance(None, bool(for_all.value))
        base = await asyncio.to_thread(tab.work.case.redrafted, draft)
        if base.listed and all(task.has_own_tolerance for task in base.listed.activities):
            widgets.set_fault(field, ALL_THEIR_OWN)
            return
        if (hours := await following.settled_start(tab)) is None:
            return
        if not (ready := await tab.run_in_thread(following.ready_to_solve, tab.work, base, hours)):
            return
        present = None
        if ready.plan:
            present = await asyncio.to_thread(following.arguments_for, tab.work, ready, hours)
            present["move_price_hours"] = following.FREE_MOVE_HOURS
        label, seconds = "Sweeping the tolerance", tab.time_limit * len(shares)
        await _run(tab, "sweep", label, ready, calls.sweep, seconds, shares, present)

    hint = "One plan for each tolerance, to see how much a wider one would save."
    with widgets.card("Tolerance sweep", hint), widgets.box("what-if"):
        field = widgets.text_field("Tolerances, in % of the period", _TOLERANCES)
        widgets.kept(field, tab.view, "compare.tolerances")
        field.props["hint"] = "Each gets a search of its own"
        widgets.button("Run the sweep", start, primary=True).classes("searches")
        for_all = for_all_box(tab)
    _show_last(tab, "sweep", "Tolerance")


async def show_tradeoff(tab: Tab) -> None:
    async def start() -> None:
        case = tab.work.case
        label = f"Weighing downtime against {NAMES[against.value]}"
        await _run(tab, "tradeoff", label, case, calls.tradeoff, tab.time_limit, against.value)

    instance = tab.work.instance
    assert instance
    known = {
        "expected-cost": is_cost_known(instance),
        "expected-failures": can_fail(instance),
        "risk": has_risk_data(instance),
    }
    measures = {key: widgets.sentence(name) for key, name in NAMES.items() if known[key]}
    hint = "Plans that accept more downtime for fewer failures, or a lower cost."
    with widgets.card("Trade-off", hint), widgets.box("what-if"):
        if measures:
            against = widgets.choice_field("Downtime against", measures, next(iter(measures)))
            widgets.kept(against, tab.view, "compare.against")
            widgets.button("Find the trade-off", start, primary=True).classes("searches")
        else:
            widgets.notice(
                "This needs failure data. Add the columns Weibull scale, Weibull shape and "
                "Corrective cost to your task list, at least for the tasks that matter most."
            )
    _show_last(tab, "tradeoff", "Plan")


def shares_in(typed: str) -> list[float]:
    """A lone comma between digits is a decimal mark, where something else parts the numbers."""
    groups = [group for group in re.split(r"[\s;%]+|,(?!\d)|(?<!\d),", typed) if group]
    if len(groups) == 1 and groups[0].count(",") == 1 and "." not in groups[0]:
        one, two = groups[0].replace(",", "."), groups[0].replace(",", "; ")
        raise InputError(f"write {one} for one tolerance, or {two} for two")
    parts: list[str] = []
    for group in groups:
        is_one = group.count(",") == 1 and "." not in group
        parts += [group.replace(",", ".")] if is_one else group.split(",")
    if not 0 < len(parts) <= _MOST_TOLERANCES:
        raise InputError(f"give 1 to {_MOST_TOLERANCES} numbers, such as {_TOLERANCES}")
    shares = sorted({parse_tolerance(f"{part}%") for part in parts})
    if shares[0] < 0 or shares[-1] >= 1:
        raise InputError("each must be at least 0 and below 100")
    return shares


async def _run(
    tab: Tab,
    kind: str,
    label: str,
    base: Case,
    call: Callable[..., calls.Study],
    seconds: float,
    *more: object,
) -> None:
    def entry(work: Work, result: Result) -> dict[str, Any] | None:
        assert work.case.draft and base.draft
        if not result.plan:
            return None
        draft = base.draft
        if kind == "sweep":
            draft = draft.with_rules({"tolerance": write_share(result.instance.tolerance)})
        listed = base.listed and base.listed.replace(tolerance=result.instance.tolerance)
        case = dataclasses.replace(base, draft=draft, listed=listed).with_result(result)
        return {"case": case, "change": change_between(work.case.draft, draft)}

    def revised(work: Work) -> Work:
        assert study
        entries = [entry(work, result) for result in study.results]
        stored = {key: [one and one[own] for one in entries] for key, own in _PARTS.items()}
        return with_comparison(work, kind, study.view | stored | {"basis": work.basis})

    study = await tab.run_in_worker(label, call, base.instance, *more, time_limit=seconds)
    if study and await tab.revise(label, revised):
        tab.redraw()


def _in_plain_words(table: Listing) -> Listing:
    rows = [[_PLAIN.get(cell, cell) for cell in row] for row in table.rows]
    return Listing([_PLAIN.get(header, header) for header in table.headers], rows, table.title)


def _show_last(tab: Tab, kind: str, row_name: str) -> None:
    def offer(index: int) -> None:
        if case := study["cases"][index]:
            name = f"{row_name} {table.rows[index][0]}"
            change = study["changes"][index] if "changes" in study else None
            entry = {"case": case, "change": change, "basis": study["basis"]}
            widgets.link_button("Use this", partial(use, tab, name, entry))

    study: Mapping[str, Any] = tab.work.comparisons.get(kind, {})
    if not study:
        return
    table = _in_plain_words(Listing(*study["table"]))
    with widgets.card().props('aria-label="Result"'):
        if study["basis"] != tab.work.basis:
            widgets.notice("Your tasks or rules have changed since this was worked out.", "warn")
        with widgets.box(""):
            ui.label(plainly(" ".join(study["sentences"]))).classes("lead")
            ui.label(plainly(" ".join(study["caveats"]))).classes("muted")
        with widgets.box("beside"):
            for picture in study["pictures"]:
                widgets.picture(picture, "A chart of the figures in the table below")
        widgets.table(table, offer)
