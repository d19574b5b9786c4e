"""A plan as the work list that a planner edits and gives back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from grouping.files.plans.basis import stamps_of
from grouping.files.plans.form import TIMES
from grouping.files.sheets.writing import table_csv
from grouping.instance import Instance
from grouping.results.basis import basis_of
from grouping.results.job_columns import RISK_COLUMNS
from grouping.results.job_ids import uids_of
from grouping.results.result import Result, score_of
from grouping.results.scoring import Score

if TYPE_CHECKING:
    import pandas as pd


def work_list_csv(result: Result | Score) -> bytes:
    return table_csv(work_list(score_of(result, "write")))


def work_list(score: Score) -> pd.DataFrame:
    """The executions, with an empty `done` column to fill in, the `as_issued` stamp and the id."""
    instance, table = score.instance, score.executions
    if not any(visit.days_late for visit in score.visits):
        table = table.drop(columns="days_late", errors="ignore")
    if not score.risk:
        table = table.drop(columns=list(RISK_COLUMNS))
    table["done"] = None
    visits = sorted(score.visits, key=lambda visit: visit.start)
    carried = stamps_of(basis_of(instance, score.plan, ()), visits)
    table["as_issued"] = [
        _stamp(instance, visit.start, basis) for visit, basis in zip(visits, carried, strict=True)
    ]
    if instance.start:
        uids = uids_of(instance, score.plan, score.visits)
        table["uid"] = [uids[visit.activity.id, visit.start] for visit in visits]
        for time in TIMES:  # The dates come before the hours.
            table.insert(table.columns.get_loc("start_hours"), time, table.pop(time))
    return table


def _stamp(instance: Instance, hours: float, basis: str) -> str:
    """The start as text, which no spreadsheet rounds or reformats. It shows what was edited."""
    origin = f" from {instance.start.isoformat()}" if instance.start else ""
    return f"hour {float(hours)!r}{origin} {basis}".rstrip()
