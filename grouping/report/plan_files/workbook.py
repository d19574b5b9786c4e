"""A plan as a workbook to issue: summary, stops, work list and risk."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from grouping.files.plans.form import TIMES
from grouping.files.sheets.book import Book
from grouping.files.sheets.writing import plain_rows
from grouping.planning.replanning.replan import Replan
from grouping.report import wording
from grouping.report.kinds import layout_of
from grouping.report.plan_files.work_list import work_list
from grouping.results.job_columns import RISK_COLUMNS
from grouping.results.result import Result, score_of
from grouping.results.scoring import Score
from grouping.results.site_totals import is_weighted, overdue_jobs
from grouping.timing.time import time_of

if TYPE_CHECKING:
    import pandas as pd

_AMOUNT, _SHARE = "#,##0.0", "0.0%"
_SUMMARY_WIDTH = 90
_EDITABLE = {"bg_color": "#FFF6D6"}
_ALERT = {"bold": True, "font_color": "#B3261E"}
_STATUS = {
    "optimal": "optimal: no plan has less downtime",
    "feasible": "feasible: it obeys every rule, but a plan with less downtime may exist",
}
_HOW_TO_EDIT = (
    "To move work, change its start in the yellow column of the work list, then give this file "
    "to pmgroup check or score. For pmgroup replan, put x or the date under Done."
)


def plan_xlsx(result: Result | Score) -> bytes:
    """A replan gets one more sheet, of what moved."""
    score = score_of(result, "write")
    layout = layout_of(score.instance)
    unscored = [] if score.risk else list(RISK_COLUMNS)
    book = Book()
    _add_summary(book, result, score)
    layout.add_week_sheets(book, score)
    _add(book, "Stops", score.stops.drop(columns=unscored))
    _add_work_list(book, score)
    layout.add_list_sheets(book, score)
    _add(book, "Risk" if score.risk else "Next due", score.activities.drop(columns=unscored))
    if isinstance(result, Replan):
        _add(book, "Moves", result.move_table)
    return book.close()


def _add(book: Book, name: str, table: pd.DataFrame) -> None:
    shown = _dates_for_hours(table)
    book.add_table(name, list(shown.columns), plain_rows(shown))


def _dates_for_hours(table: pd.DataFrame) -> pd.DataFrame:
    """Where a time is there both as a date and in hours, the date takes the hours' place."""
    names = (name.removesuffix("_hours") for name in table.columns)
    shown = (name if name in table else f"{name}_hours" for name in names)
    return table[list(dict.fromkeys(shown))]


def _add_work_list(book: Book, score: Score) -> None:
    table = _dates_for_hours(work_list(score).drop(columns=list(RISK_COLUMNS), errors="ignore"))
    for mark in table.columns.intersection(["once", "overdue", "statutory"]):
        table[mark] = [mark.upper() if is_marked else None for is_marked in table[mark]]
    table["stop"] = table["stop"].astype(object).where(table["stop"].notna(), "running")
    if not any(table["description"]):
        table = table.drop(columns="description")
    if "days_late" in table:
        table["days_late"] = table["days_late"].astype(object).where(table["days_late"] > 0)
    layout = layout_of(score.instance)
    groups = layout.work_groups(table)
    rules = [
        {"top": 1, "top_color": "#B8C2CC"} if group != previous else {}
        for previous, group in itertools.pairwise([None, *groups])
    ]
    styles: dict[str, dict[str, Any]] = {
        TIMES[0] if score.instance.start else "start_hours": _EDITABLE,
        "stop": {"align": "left"},
        "done": _EDITABLE,
        "overdue": _ALERT,
        "days_late": _ALERT,
        "statutory": {"bold": True},
        **{key: {"font_color": "#8A939C"} for key in ("as_issued", "uid")},
    }
    keys = list(table.columns)
    sheet = book.add_table(
        "Work list", keys, plain_rows(table), column_styles=styles, row_styles=rules
    )
    sheet.freeze_panes(1, keys.index("activity") + 1)
    sheet.set_column(keys.index("done"), keys.index("done"), 17)
    sheet.print_area(0, 0, len(groups), keys.index("done"))
    for column in map(keys.index, layout.hidden_columns):
        sheet.set_column(column, column, None, None, {"hidden": True})


def _add_summary(book: Book, result: Result | Score, score: Score) -> None:
    sheet = book.add_sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 36)
    sheet.set_column(1, 1, _SUMMARY_WIDTH)
    book.write(sheet, 0, 0, result.instance.name or "Maintenance plan", bold=True, font_size=15)
    for row, (label, value, number_format) in enumerate(_summary(result, score), start=2):
        style = {"num_format": number_format} if number_format else {}
        book.write(sheet, row, 0, label, bold=True)
        book.write(sheet, row, 1, value, align="left", text_wrap=True, **style)
        if isinstance(value, str) and len(value) > _SUMMARY_WIDTH:
            book.fit_row(sheet, row, math.ceil(len(value) / _SUMMARY_WIDTH))


def _summary(result: Result | Score, score: Score) -> Iterator[tuple[str, Any, str]]:
    """Each row's label, value and number format."""
    instance, figures = score.instance, score.indicators
    layout = layout_of(instance)
    for number, sentence in enumerate(wording.verdict(score)):
        yield "" if number else "Result", sentence, ""
    if isinstance(result, Result):
        meanings = _STATUS if result.objective is None else {}
        yield "Status", meanings.get(result.status, result.status), ""
    for label, value in layout.horizon_cells().items():
        yield label, value, _AMOUNT if isinstance(value, float) else ""
    yield "Stops", figures.stops, ""
    yield "Jobs", figures.executions, ""
    yield "Most people at work at once", figures.most_people, ""
    counts = {
        "Late jobs": len(score._late_jobs),
        "Overdue jobs": len(overdue_jobs(score)),
        "First due dates chosen": len(score.plan.first_due),
    }
    yield from ((label, count, "") for label, count in counts.items() if count)
    weighted = ", weighted by line" if is_weighted(instance) else ""
    yield f"Downtime{weighted} (h)", figures.downtime_hours, _AMOUNT
    if isinstance(result, Result):
        yield "Lower bound (h)", result.bound_hours, _AMOUNT
    baseline = time_of(instance).baseline_name.capitalize()
    yield f"{baseline} (h)", figures.nominal_downtime_hours, _AMOUNT
    yield "Saving", figures.saving, _SHARE
    yield "Saved by sharing stops (h)", figures.saving_from_sharing_hours, _AMOUNT
    yield "Saved by doing fewer jobs (h)", figures.saving_from_fewer_jobs_hours, _AMOUNT
    yield "Unavailability", figures.unavailability, _SHARE
    if score.expected:
        yield "Expected cost", score.expected.cost, _AMOUNT
        yield "Expected failures", score.expected.failures, _AMOUNT
        yield "Expected availability", score.expected.availability, _SHARE
    if score.risk:
        for key, amount in zip(RISK_COLUMNS, score.risk.to_dict().values(), strict=True):
            yield key.replace("_", " ").capitalize(), amount, _AMOUNT
    notes = score.unscored + score.warnings
    if isinstance(result, Result):
        notes += result.notes
    yield from (("Note", note, "") for note in dict.fromkeys(notes))
    yield "Editing", _HOW_TO_EDIT, ""
    yield from (("", note, "") for note in layout.editing_notes)
