"""A plan as JSON, and as the work list that a planner edits and gives back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from grouping.files.plans.basis import stamps_of
from grouping.files.plans.form import TIMES
from grouping.files.sheets.writing import table_csv
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.results.basis import basis_of
from grouping.results.job_ids import uids_of
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.results.tables import RISK_COLUMNS

if TYPE_CHECKING:
    import pandas as pd


def work_list_csv(result: Result | Score) -> bytes:
    return table_csv(work_list(score_of(result)))


def work_list(score: Score) -> pd.DataFrame:
    """The executions, with an empty `done` column to fill in, the `as_issued` stamp and the id."""
    table = score.executions
    table["done"] = None
    rows = sorted(score.visits, key=lambda visit: visit.start)
    carried = stamps_of(basis_of(score.instance, score.plan, ()), rows)
    table["as_issued"] = [
        _stamp(score.instance, v.start, c) for v, c in zip(rows, carried, strict=True)
    ]
    if score.instance.start:
        uids = uids_of(score.instance, score.plan, score.visits)
        table["uid"] = [
            uids[job] for job in zip(table["activity"], table["start_hours"], strict=True)
        ]
    columns = (
        *(("stop", "line") if score.instance.shifts else ("stop",)),
        *("activity", "description", "number"),
        *(TIMES if score.instance.start else ()),
        *(f"{time}_hours" for time in TIMES),
        *("shift_hours", "craft", "people", "overdue"),
        *(("days_late",) if any(visit.days_late for visit in score.visits) else ()),
        *(("statutory",) if "statutory" in table else ()),
        *(RISK_COLUMNS if score.risk else ()),
        *("done", "as_issued"),
        *(("uid",) if score.instance.start else ()),
    )
    return table[list(columns)]


def score_of(result: Result | Score) -> Score:
    score = result.score if isinstance(result, Result) else result
    if score is None:
        raise InputError("there is no plan to write")
    return score


def _stamp(instance: Instance, hours: float, basis: str) -> str:
    """The start as text, which no spreadsheet rounds or reformats. It shows what was edited."""
    origin = f" from {instance.start.isoformat()}" if instance.start else ""
    return f"hour {float(hours)!r}{origin} {basis}".rstrip()
