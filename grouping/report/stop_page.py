"""One stop as a page to print, which needs no script."""

from __future__ import annotations

from grouping.report import wording
from grouping.report.one_stop.parts import stop_parts
from grouping.report.page import fill
from grouping.rules.checker import check
from grouping.studies.stop_view import StopView


def render_stop(view: StopView, with_savings: bool = True) -> str:
    violations = check(view.score.instance, view.score.plan)
    notes = [wording.broken_rules(violations)] if violations else []
    stop = stop_parts(view, with_savings)
    return fill("stop.html", name=stop["title"], stop=stop, notes=notes)
