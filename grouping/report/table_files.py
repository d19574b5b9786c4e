"""Any result as CSV or XLSX. pandas is slow to import, so this is loaded lazily."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from grouping.files.sheets.book import tables_xlsx
from grouping.files.sheets.writing import table_csv
from grouping.model.violation import Violation
from grouping.planning.status import Status
from grouping.report import status
from grouping.report.plan_files.work_list import work_list_csv
from grouping.report.plan_files.workbook import plan_xlsx
from grouping.results.front import Front
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.studies.batch import Batch
from grouping.studies.sweep_results import Sweep


def csv(result: Any) -> bytes:
    if isinstance(result, Result | Score):
        return work_list_csv(result)
    if isinstance(result, Sweep | Front | Batch):
        return table_csv(result.table)
    return table_csv(next(iter(result.tables.values())))


def xlsx(result: Any) -> bytes:
    if isinstance(result, Result | Score):
        return plan_xlsx(result)
    if isinstance(result, Sweep | Front | Batch):
        return tables_xlsx({"Summary": result.table} | _stops_of_every_plan(result))
    if isinstance(result, Status):
        summary = [status.scope(result), *status.verdict(result), *result.notes]
        return tables_xlsx(result.tables, summary=summary)
    return tables_xlsx(result.tables)


def violation_table(violations: Sequence[Violation]) -> pd.DataFrame:
    return pd.DataFrame(map(vars, violations), columns=[field.name for field in fields(Violation)])


def _stops_of_every_plan(study: Sweep | Front | Batch) -> dict[str, pd.DataFrame]:
    plans: dict[Any, Result]
    if isinstance(study, Batch):
        column, plans = "file", dict(study.results)
    elif isinstance(study, Sweep):
        column, plans = "tolerance", {r.instance.tolerance: r for r in study.results}
    else:
        column, plans = "plan", dict(enumerate(study.results, start=1))
    stops = {key: result.score.stops for key, result in plans.items() if result.score}
    return {"Stops": pd.concat(stops, names=[column]).reset_index(level=0)} if stops else {}
