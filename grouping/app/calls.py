"""The library calls that the worker runs for the steps."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import grouping
from grouping.engine.goal import Goal
from grouping.engine.progress import ProgressListener
from grouping.files.instances.templates import example_path
from grouping.instance import Instance
from grouping.report import listings, study_listings, wording
from grouping.results.result import Result
from grouping.results.scoring import is_cost_known

if TYPE_CHECKING:
    from grouping.results.front import Front
    from grouping.results.measures import Measure
    from grouping.studies.sweep import Sweep

_CHART_WIDTH = 500


class Study(NamedTuple):
    view: dict[str, Any]
    """Its `sentences`, `caveats`, `table` and `pictures`, which are SVG."""
    results: list[Result]
    """One for each row of the table."""


def prepare(instance: Instance | None, progress: ProgressListener) -> None:
    """Compile or load the kernels for this kind of instance, or else for a site."""
    from grouping.solving.solve import warm_up

    warm_up(progress, instance or grouping.load(example_path("bottling-plant")))


def solve(instance: Instance, goal: Goal, **solving: Any) -> Result:
    return grouping.solve(instance, goal, **solving)


def sweep(
    instance: Instance, tolerances: Sequence[float], time_limit: float, **solving: Any
) -> Study:
    """`time_limit` is for the whole sweep."""
    from grouping.report.curves import sweep_panels

    goal = Goal(ties="expected-cost") if is_cost_known(instance) else Goal()
    each = time_limit / len(tolerances)
    study = grouping.sweep(instance, tolerances, goal, time_limit=each, **solving)
    cut = ["Stopped before the last tolerance was done."] * (study.ended_by == "interrupt")
    caveats = [*cut, wording.study_proof(study.results), *wording.sweep_caveats(study)]
    has_plans = any(result.plan for result in study.results)
    panels = sweep_panels(study, _CHART_WIDTH) if has_plans else []
    titles = ("Downtime (h)", "Expected cost" if is_cost_known(instance) else "Expected failures")
    charts = [panel for panel in panels if panel.title in titles]
    return _study(study, caveats, study_listings.sweep_rows(study), charts, study.results)


def tradeoff(instance: Instance, against: Measure, **solving: Any) -> Study:
    from grouping.report import charts

    front = grouping.tradeoff(instance, against=against, **solving)
    planned = [result for result in front.results if result.plan]
    caveats = [wording.front_proof(front)] if planned else []
    chart = [charts.tradeoff(front, width=2 * _CHART_WIDTH)] if planned else []
    return _study(front, caveats, study_listings.front_rows(planned), chart, planned)


def _study(
    study: Sweep | Front,
    caveats: list[str],
    table: listings.Listing,
    charts: Sequence[Any],
    results: Sequence[Result],
) -> Study:
    from grouping.report.pictures import render

    view = {
        "sentences": wording.verdict(study),
        "caveats": caveats,
        "table": table,
        "pictures": [render(chart, "svg").decode() for chart in charts],
    }
    return Study(view, [dataclasses.replace(result) for result in results])  # Without scores.
