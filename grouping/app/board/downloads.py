"""The files that a planner issues. Each is made only from a plan that passes the checker."""

from __future__ import annotations

import io
import re
from datetime import date
from functools import partial
from typing import NamedTuple

from grouping import report
from grouping.app.board.model import crafts_of
from grouping.app.marks import Marks
from grouping.app.work import Work
from grouping.clock import without_collection
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.output import save
from grouping.planning.drafts.draft import Draft
from grouping.planning.replanning.replan import Replan
from grouping.planning.standing.timing import moment_at
from grouping.results.result import Result
from grouping.results.scoring import Score

GOOGLE_BYTES = 1_000_000
"""The largest file that Google Calendar takes."""


class Part(NamedTuple):
    """Of a calendar."""

    craft: str | None = None
    quarter: str | None = None

    def holds(self, instance: Instance, name: str, start: float) -> bool:
        """A job whose task has left the list is cancelled for every craft."""
        task = instance.by_id.get(name)
        is_its_craft = self.craft is None or task is None or self.craft in crafts_of(task)
        return is_its_craft and self.quarter in (None, _quarter(moment_at(instance, start)))


def _quarter(day: date) -> str:
    return f"{day.year} Q{(day.month + 2) // 3}"


def quarters(draft: Draft) -> list[str]:
    dates = (draft.days.date_of(day) for day in sorted(draft.by_day) if draft.by_day[day])
    return list(dict.fromkeys(_quarter(day) for day in dates if day))


def require_valid(work: Work) -> None:
    if work.case.valid_score is None:
        raise InputError(
            f"This is a draft, and cannot be issued: {work.violations[0].message}. "
            "Mend it under Schedule, or undo the change."
        )


@without_collection()
def file_of(work: Work, marks: Marks, extension: str, part: Part) -> bytes:
    require_valid(work)
    subject = _subject(work, marks, extension)
    if extension == "ics":
        return report.plan_ics(subject, partial(part.holds, subject.instance))
    save(subject, content := io.BytesIO(), format=extension)
    return content.getvalue()


def _subject(work: Work, marks: Marks, extension: str) -> Result | Score:
    """A calendar must cancel the jobs that were dropped, and a workbook lists what moved."""
    result, score = work.result, work.score
    assert score is not None
    moves = marks.moves if result else None
    if not (marks.cancelled if extension == "ics" else moves):
        return result or score
    verdict = work.case.verdict or {"status": "feasible", "bound_hours": None, "seconds": 0.0}
    replan = Replan(
        instance=score.instance,
        plan=score.plan,
        status=verdict["status"],
        bound_hours=verdict["bound_hours"],
        seconds=verdict["seconds"],
        notes=tuple(verdict.get("notes", ())),
        moves=tuple(moves or ()),
        cancelled=marks.cancelled,
    )
    vars(replan)["score"] = score  # Scoring a large plan again would take seconds.
    return replan


def file_name(instance: Instance, extension: str, part: Part) -> str:
    """Such as "bottling-plant-plan-2027-01-04.xlsx". The date tells a replan from the first."""
    words = re.findall(r"\w+", instance.name.casefold()[:40])
    dated = [f"{instance.start:%Y-%m-%d}"] if instance.start else []
    own = re.findall(r"\w+", " ".join(filter(None, part)).casefold())
    return "-".join([*words, "plan", *dated, *own]) + f".{extension}"
