"""The report: one HTML page that holds everything it needs."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import jinja2
import vl_convert
from markupsafe import Markup

from grouping.report import charts, listings, savings, study_listings, text, wording
from grouping.report.curves import sweep_panels
from grouping.report.gantt_rows import row_choices
from grouping.report.kinds import layout_of
from grouping.report.pictures import VEGA_LITE, specification
from grouping.results.front import Front
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.results.site_totals import is_weighted
from grouping.rules.checker import check
from grouping.studies.simulation_results import DIFFERENT_VIEWS
from grouping.studies.sweep_results import Sweep

_MOST_LISTED_EXECUTIONS = 20_000
"""Past this, over all plans together, only the plan that the page opens on lists its work."""


@dataclass(frozen=True)
class _Shown:
    """One plan of the page."""

    index: int
    label: str
    score: Score
    result: Result | None = None
    exchange: str | None = None
    """For a plan that has more than the least downtime on purpose: what that buys."""


def render_page(subject: Result | Score | Sweep | Front) -> str:
    plans = list(_plans(subject))
    first = _first_shown(subject, plans)
    list_all = sum(len(plan.score.visits) for plan in plans) <= _MOST_LISTED_EXECUTIONS
    study = _study_view(subject, first) if isinstance(subject, Sweep | Front) else {}
    views = [_plan_view(plan, list_all, plan.index == first) for plan in plans]
    specs = {
        "plans": {view["index"]: view.pop("specs") for view in views},
        "study": study.pop("specs", {}),
        "first": first,
    }
    failed = subject.results[0] if isinstance(subject, Front) else subject
    instance = subject.instance
    return fill(
        "page.html",
        name=instance.name or "Maintenance plan",
        scope=wording.scope(instance),
        tolerance=None if isinstance(subject, Sweep) else wording.tolerance_in_force(instance),
        verdict=wording.verdict(subject),
        layout=layout_of(instance),
        study=study,
        failed=failed if isinstance(failed, Result) and not plans else None,
        plans=views,
        first=first,
        specs=specs,
        vega=Markup(_vega() if plans else ""),
    )


def fill(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("grouping.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = text.is_figure
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(template).render(values, version=version("pmgroup"))


def _plans(subject: Result | Score | Sweep | Front) -> Iterator[_Shown]:
    if isinstance(subject, Score):
        yield _Shown(0, "", subject)
        return
    for index, result in enumerate([subject] if isinstance(subject, Result) else subject.results):
        label = ""
        exchange = None
        if isinstance(subject, Sweep):
            label = f"The plan at {text.tolerance(result.instance.tolerance)} tolerance"
        elif isinstance(subject, Front):
            label = f"Plan {index + 1}"
            exchange = wording.exchange(result, subject) if index else None
        if result.score:
            yield _Shown(index, label, result.score, result, exchange)


def _first_shown(subject: object, plans: list[_Shown]) -> int | None:
    best = subject.cheapest if isinstance(subject, Front) else None
    if isinstance(subject, Sweep):
        questions = ["least_cost", "least_expected_cost", "least_risk", "least_downtime"]
        if subject.goal.downtime_budget_hours is None:
            questions.remove("least_risk")
        best = next(filter(None, map(subject.answers.get, questions)), None)
    indices = [plan.index for plan in plans if plan.result is best] or [p.index for p in plans]
    return indices[0] if indices else None


def _study_view(study: Sweep | Front, first: int | None) -> dict[str, Any]:
    specs = {} if first is None else {"tradeoff": specification(charts.tradeoff(study, first))}
    if isinstance(study, Front):
        view: dict[str, Any] = {
            "proof": wording.front_proof(study),
            "rows": study_listings.front_rows(study.results),
            "specs": specs,
        }
        return view if specs else {}
    panels = {f"curve{n}": specification(p) for n, p in enumerate(sweep_panels(study, 400))}
    return {
        "proof": wording.study_proof(study.results),
        "rows": study_listings.sweep_rows(study),
        "answers": wording.sweep_answers(study) if specs else [],
        "notes": wording.sweep_caveats(study),
        "curves": list(panels),
        "details": study_listings.sweep_details(study),
        "simulation_note": DIFFERENT_VIEWS if any(study.simulations) else None,
        "specs": specs | panels,
    }


def _plan_view(plan: _Shown, list_all: bool, is_first: bool) -> dict[str, Any]:
    score, result, list_work = plan.score, plan.result, list_all or is_first
    notes = wording.caveats(result or score)
    if result is None and (violations := check(score.instance, score.plan)):
        notes.insert(0, wording.broken_rules(violations))
    layout = layout_of(score.instance)
    parts = layout.page_parts(score, list_work)
    # Savings take the search's kernels, which a plan that was only scored may have to compile.
    with_savings = is_first and result is not None
    specs = {"gantt": specification(charts.gantt(score))}
    if score.risk and parts.get("stops"):
        specs["risk"] = specification(charts.risk_per_stop(score))
    return parts | {
        "specs": specs,
        "index": plan.index,
        "label": plan.label,
        "verdict": wording.verdict(score),
        "proof": plan.exchange or (wording.proof(result) if result else "Scored as it was given."),
        "cards": list(cards(score, None if plan.exchange else result)),
        "facts": list(listings.facts(score)),
        "notes": notes,
        "longest_stops": layout.longest_stops(score, with_savings) if list_work else [],
        "has_savings": with_savings,
        "row_choices": row_choices(score.instance),
        "stop_names": list(_stop_names(score)),
    }


def _stop_names(score: Score) -> Iterator[str]:
    unit = "" if score.instance.start else " h"
    for number, stop in enumerate(score.plan.stops, start=1):
        name = f"Stop {number}: {text.moment(score.instance, stop.start_hours)}{unit}"
        yield f"{name}, {stop.line}" if stop.line else name


def cards(score: Score, result: Result | None) -> Iterator[tuple[str, str, str]]:
    """Label, figure and remark."""
    figures = score.indicators
    if late := score._late_jobs:
        longest = text.count(max(job.days for job in late), "day")
        yield "Late jobs", f"{len(late):,}", f"by up to {longest}"
    remark = f"{text.percent(figures.unavailability)} of the horizon"
    if result and result.objective is None:
        proved = result.status == "optimal"
        remark += ", proved least" if proved else f", gap {text.percent(result.gap, 0)}"
    label = "Weighted downtime" if is_weighted(score.instance) else "Downtime"
    yield label, _tenths(figures.downtime_hours), remark
    if round(figures.saving_hours, 2) > 0:
        sharing, fewer = figures.saving_from_sharing_hours, figures.saving_from_fewer_jobs_hours
        parts = f"{_tenths(sharing)} by sharing stops, {_tenths(fewer)} by fewer jobs"
        yield "Saving", savings.saving_share(figures), parts
    else:
        yield "Saving", "None", f"the baseline has {_tenths(figures.nominal_downtime_hours)}"
    yield "Stops", f"{figures.stops:,}", f"and {text.count(figures.executions, 'job')} in all"
    if expected := score.expected:
        remark = f"with {text.number(expected.failures)} failures expected"
        yield "Expected cost", text.money(expected.cost), remark
    elif score.risk:
        yield "Paper's risk", text.money(score.risk.total), "useful life given up"


def _tenths(hours: float) -> str:
    return f"{text.hours(round(hours, 1))} h"


def _printable(value: object) -> object:
    return text.printable(value) if type(value) is str else value


@functools.cache
def _vega() -> str:
    bundle = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;", vl_version=VEGA_LITE)
    return bundle.replace("</script", r"<\/script").replace("<!--", r"\x3c!--")
