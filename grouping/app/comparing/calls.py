"""The studies as the worker runs them. They are apart from a solve, which needs no charts."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import grouping
from grouping.engine.goal import Goal, measure_of
from grouping.instance import Instance
from grouping.planning.editing.following import follow_up
from grouping.report import charts, listings, study_listings, wording
from grouping.report.curves import sweep_panels
from grouping.report.pictures import render
from grouping.results.front import Front
from grouping.results.measures import Measure
from grouping.results.result import Ending, Result
from grouping.results.scoring import is_cost_known
from grouping.studies.sweep import carry_forward
from grouping.studies.sweep_results import Sweep

_CHART_WIDTH = 500


class Study(NamedTuple):
    view: dict[str, Any]
    """Its `sentences`, `caveats`, `table` and `pictures`, which are SVG."""
    results: list[Result]
    """One for each row of the table."""


def sweep(
    instance: Instance,
    tolerances: Sequence[float],
    present: Mapping[str, Any] | None,
    time_limit: float,
    **solving: Any,
) -> Study:
    """`time_limit` is for the whole sweep. `present` has the arguments of `follow_up`, if there is
    a plan to set out from.
    """
    goal = Goal(ties="expected-cost") if is_cost_known(instance) else Goal()
    each = time_limit / len(tolerances)
    if present:
        study = _swept_from(present, instance, tolerances, goal, time_limit=each, **solving)
    else:
        study = grouping.sweep(instance, tolerances, goal, time_limit=each, **solving)
    caveats = [wording.study_proof(study.results), *wording.sweep_caveats(study)]
    if study.ended_by == "interrupt":
        caveats.insert(0, "Stopped before the last tolerance was done.")
    has_plans = any(result.plan for result in study.results)
    panels = sweep_panels(study, _CHART_WIDTH) if has_plans else []
    titles = ("Downtime (h)", "Expected cost" if is_cost_known(instance) else "Expected failures")
    shown = [panel for panel in panels if panel.title in titles]
    return _study(study, caveats, study_listings.sweep_rows(study), shown, study.results)


def _swept_from(
    present: Mapping[str, Any],
    instance: Instance,
    tolerances: Sequence[float],
    goal: Goal,
    **solving: Any,
) -> Sweep:
    began, done = time.monotonic(), dict[int, Result]()
    ending: Ending = "finished"
    for index, tolerance in enumerate(tolerances):
        listed = present["listed"].replace(tolerance=tolerance)
        done[index] = follow_up(**{**present, "listed": listed}, goal=goal, **solving)
        if done[index].ended_by == "interrupt":
            ending = "interrupt"
            break
    results, seconds = tuple(carry_forward(done, goal).values()), time.monotonic() - began
    return Sweep(instance, results, goal, (), (), seconds, ending, measure_of(goal))


def tradeoff(instance: Instance, against: Measure, **solving: Any) -> Study:
    front = grouping.tradeoff(instance, against=against, **solving)
    planned = [result for result in front.results if result.plan]
    caveats = [wording.front_proof(front)] if planned else []
    chart = [charts.tradeoff(front, width=2 * _CHART_WIDTH)] if planned else []
    return _study(front, caveats, study_listings.front_rows(planned), chart, planned)


def _study(
    study: Sweep | Front,
    caveats: list[str],
    table: listings.Listing,
    figures: Sequence[Any],
    results: Sequence[Result],
) -> Study:
    view = {
        "sentences": wording.verdict(study),
        "caveats": caveats,
        "table": table,
        "pictures": [render(chart, "svg").decode() for chart in figures],
    }
    return Study(view, [dataclasses.replace(result) for result in results])  # Without scores.
