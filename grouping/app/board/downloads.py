"""The files that a planner issues. Each is made only from a plan that passes the checker."""

from __future__ import annotations

import io
import re

from grouping.app.board.marks import Marks
from grouping.app.work import Work
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.output import save
from grouping.planning.replanning.replan import Replan
from grouping.results.result import Result
from grouping.results.scoring import Score


def require_valid(work: Work) -> None:
    if work.violations:
        raise InputError(
            f"This is a draft, and cannot be issued: {work.violations[0].message}. "
            "Mend it under Schedule, or undo the change."
        )


def file_of(work: Work, marks: Marks, extension: str) -> bytes:
    require_valid(work)
    save(_subject(work, marks, extension), content := io.BytesIO(), format=extension)
    return content.getvalue()


def _subject(work: Work, marks: Marks, extension: str) -> Result | Score:
    """A calendar must cancel the jobs that were dropped, and a workbook lists what moved."""
    result, score = work.result, work.score
    assert score is not None
    moves = marks.moves if result else None
    if not (marks.cancelled if extension == "ics" else moves):
        return result or score
    verdict = work.case.verdict or {"status": "feasible", "bound_hours": None, "seconds": 0.0}
    return Replan(
        instance=score.instance,
        plan=score.plan,
        status=verdict["status"],
        bound_hours=verdict["bound_hours"],
        seconds=verdict["seconds"],
        notes=tuple(verdict.get("notes", ())),
        moves=tuple(moves or ()),
        cancelled=marks.cancelled,
    )


def file_name(instance: Instance, extension: str) -> str:
    """Such as "bottling-plant-plan-2027-01-04.xlsx". The date tells a replan from the first."""
    words = re.findall(r"\w+", instance.name.casefold()[:40])
    dated = [f"{instance.start:%Y-%m-%d}"] if instance.start else []
    return "-".join([*words, "plan", *dated]) + f".{extension}"
