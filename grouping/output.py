"""Writes a result to a file, in the format that the extension names."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from grouping.files.atomic import check_output_path, extension_of, write_atomically
from grouping.files.strict_json import json_bytes
from grouping.files.text import Target, blaming, name_of
from grouping.fitting.fits import Fits
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.violation import Violation
from grouping.planning.status import Status
from grouping.results.front import Front
from grouping.results.result import Result, plan_document, plan_format
from grouping.results.scoring import Score
from grouping.studies.batch import Batch
from grouping.studies.sweep import Sweep
from risk.intervals.best import BestInterval

if TYPE_CHECKING:
    import pandas as pd


@runtime_checkable
class Tabled(Protocol):
    """A result that brings its own tables.

    Such are `Status`, `Simulation`, `Comparison`, `PeriodAdvice`, `Fits`, `risk.Fit` and
    `risk.BestInterval`.
    """

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """By sheet name. A .csv file holds the first."""
        ...

    def to_dict(self) -> dict[str, Any]: ...


Saveable = Result | Score | Sweep | Front | Batch | Tabled

PICTURES = (".png", ".svg")
_TABLES = (".json", ".csv", ".xlsx")
_PAGES = (*_TABLES, ".html", *PICTURES)
_EXTENSIONS: dict[type, tuple[str, ...]] = {
    Result: (*_PAGES, ".ics"),
    Score: (*_PAGES, ".ics"),
    Sweep: _PAGES,
    Front: _PAGES,
    Fits: _PAGES,
    Status: (*_TABLES, ".html"),
    BestInterval: (*_TABLES, *PICTURES),
}


class NoPlanError(InputError):
    """The format can only hold a plan, and there is none."""


def save(result: Saveable, path: Target, *, format: str | None = None) -> None:
    """Write a result to a file, whole or not at all.

    Every result can be .json, .csv or .xlsx. A plan, a sweep, a front or `Fits` can also be .html,
    .png or .svg, and one plan with a start date .ics. A `BestInterval` can be a picture, and a
    `Status` .html.

    Args:
        result: What a solve, a study, a simulation or a fit returns. For a `Plan`, its `score`.
        path: A path, or a binary file such as an `io.BytesIO`, which is left open.
        format: Such as "xlsx". It stands in for the extension.

    Raises:
        InputError: The format cannot hold this result, or writing fails. A result without a plan
            can only be .json or .html.
        TypeError: It is no kind of result.
    """
    if not isinstance(result, Result | Score | Sweep | Front | Batch | Tabled):
        raise TypeError(f"cannot save a {type(result).__name__}: give a result, score or study")
    check_output(type(result), path, format=format)
    extension = extension_of(path, format)
    if isinstance(result, Result) and not result.plan and extension not in (".json", ".html"):
        raise NoPlanError("not written: there is no plan", source=name_of(path))
    with blaming(path) if extension in PICTURES else nullcontext():
        content = _WRITERS[extension](result)
    write_atomically(path, content)


def save_violations(violations: Sequence[Violation], path: Target) -> None:
    """Write what `check` found as .json, .csv or .xlsx."""
    import pandas as pd

    from grouping.files.sheets.writing import table_csv, tables_xlsx

    check_output(Violation, path)
    table = pd.DataFrame(map(vars, violations), columns=[f.name for f in fields(Violation)])
    writers = {
        ".json": lambda: json_bytes({"violations": [found.to_dict() for found in violations]}),
        ".csv": lambda: table_csv(table),
        ".xlsx": lambda: tables_xlsx({"Violations": table}),
    }
    write_atomically(path, writers[extension_of(path)]())


def check_output(
    kind: type, path: Target, instance: Instance | None = None, format: str | None = None
) -> None:
    """Raise now what `save` would raise for a result of this kind."""
    extension = extension_of(path, format)
    allowed = next((_EXTENSIONS[base] for base in kind.__mro__ if base in _EXTENSIONS), _TABLES)
    if extension not in allowed:
        named = "format" if format else "extension"
        cause = f"the {named} must be {', '.join(allowed[:-1])} or {allowed[-1]}"
        if extension in _WRITERS:
            cause += f"; {extension} cannot hold this kind of result"
        raise InputError(cause, source=name_of(path))
    if extension == ".ics" and instance is not None:
        from grouping.report.plan_files.icalendar import require_start

        require_start(instance)
    check_output_path(path)


def document(result: Saveable) -> dict[str, Any]:
    """What a .json file holds, and the commands print as JSON."""
    if not isinstance(result, Score):
        return result.to_dict()
    start = result.instance.start
    head = {"format": plan_format(result.instance), "start": start.isoformat() if start else None}
    return head | result.to_dict() | plan_document(result)


def _csv(result: Saveable) -> bytes:
    from grouping.files.sheets.writing import table_csv
    from grouping.report.plan_files.work_list import work_list_csv

    if isinstance(result, Result | Score):
        return work_list_csv(result)
    if isinstance(result, Sweep | Front | Batch):
        return table_csv(result.table)
    return table_csv(next(iter(result.tables.values())))


def _xlsx(result: Saveable) -> bytes:
    from grouping.files.sheets.writing import tables_xlsx
    from grouping.report.plan_files.workbook import plan_xlsx

    if isinstance(result, Result | Score):
        from grouping.report.wording import verdict

        return plan_xlsx(result, verdict(result))
    if isinstance(result, Sweep | Front | Batch):
        return tables_xlsx({"Summary": result.table} | _stops_of_every_plan(result))
    if isinstance(result, Status):
        from grouping.report.status import scope
        from grouping.report.status import verdict as status_verdict

        lines = [scope(result), *status_verdict(result), *result.notes]
        return tables_xlsx(result.tables, summary=lines)
    return tables_xlsx(result.tables)


def _stops_of_every_plan(study: Sweep | Front | Batch) -> dict[str, pd.DataFrame]:
    import pandas as pd

    plans: dict[Any, Result]
    if isinstance(study, Batch):
        column, plans = "file", dict(study.results)
    elif isinstance(study, Sweep):
        column, plans = "tolerance", {r.instance.tolerance: r for r in study.results}
    else:
        column, plans = "plan", dict(enumerate(study.results, start=1))
    stops = {key: result.score.stops for key, result in plans.items() if result.score}
    return {"Stops": pd.concat(stops, names=[column]).reset_index(level=0)} if stops else {}


def _ics(result: Result | Score) -> bytes:
    from grouping.report.plan_files.icalendar import plan_ics

    return plan_ics(result)


def _html(result: Result | Score | Sweep | Front | Fits | Status) -> bytes:
    if isinstance(result, Status):
        from grouping.report.status_page import render_status

        return render_status(result).encode()
    if isinstance(result, Fits):
        from grouping.report.fits.page import render_fits

        return render_fits(result).encode()
    from grouping.report.page import render_page

    return render_page(result).encode()


def _picture(kind: str) -> Callable[[Any], bytes]:
    def draw(result: Any) -> bytes:
        from grouping.report.pictures import picture

        return picture(result, kind)

    return draw


_WRITERS: dict[str, Callable[[Any], bytes]] = {
    ".json": lambda result: json_bytes(document(result)),
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".ics": _ics,
    ".html": _html,
    ".png": _picture("png"),
    ".svg": _picture("svg"),
}
