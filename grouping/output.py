"""Writes a result to a file, in the format that the extension names."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from grouping import report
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
from grouping.studies.stop_view import StopView
from grouping.studies.sweep_results import Sweep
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


Saveable = Result | Score | Sweep | Front | Batch | StopView | Tabled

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
    StopView: (*_TABLES, ".html"),
    BestInterval: (*_TABLES, *PICTURES),
}


class NoPlanError(InputError):
    """The format can only hold a plan, and there is none."""


def save(result: Saveable, path: Target, *, format: str | None = None) -> None:
    """Write a result to a file, whole or not at all.

    Every result can be .json, .csv or .xlsx. A plan, a sweep, a front or `Fits` can also be .html,
    .png or .svg, and one plan with a start date .ics. A `BestInterval` can be a picture, and a
    `Status` or `StopView` .html.

    Args:
        result: What a solve, a study, a simulation or a fit returns. For a `Plan`, its `score`.
        path: A path, or a binary file such as an `io.BytesIO`, which is left open.
        format: Such as "xlsx". It stands in for the extension.

    Raises:
        InputError: The format cannot hold this result, or writing fails. A result without a plan
            can only be .json or .html.
        TypeError: It is no kind of result.
    """
    if not isinstance(result, Saveable):
        raise TypeError(f"cannot save a {type(result).__name__}: give a result, score or study")
    check_output(type(result), path, format=format)
    extension = extension_of(path, format)
    if isinstance(result, Result) and not result.plan and extension not in (".json", ".html"):
        raise NoPlanError("not written: there is no plan", source=name_of(path))
    with blaming(path) if extension in PICTURES else nullcontext():
        content = _WRITERS[extension](result)
    write_atomically(path, content)


@dataclass(frozen=True)
class _Violations:
    found: Sequence[Violation]

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        return {"Violations": report.table_files.violation_table(self.found)}

    def to_dict(self) -> dict[str, Any]:
        return {"violations": [violation.to_dict() for violation in self.found]}


def save_violations(violations: Sequence[Violation], path: Target) -> None:
    """Write what `check` found as .json, .csv or .xlsx."""
    save(_Violations(violations), path)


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
        report.require_start(instance)
    check_output_path(path)


def document(result: Saveable) -> dict[str, Any]:
    """What a .json file holds, and the commands print as JSON."""
    if not isinstance(result, Score):
        return result.to_dict()
    start = result.instance.start
    head = {"format": plan_format(result.instance), "start": start.isoformat() if start else None}
    return head | result.to_dict() | plan_document(result)


def _html(result: Result | Score | Sweep | Front | Fits | Status | StopView) -> str:
    if isinstance(result, StopView):
        return report.render_stop(result)
    if isinstance(result, Status):
        return report.render_status(result)
    if isinstance(result, Fits):
        return report.render_fits(result)
    return report.render_page(result)


# Each writer's libraries are loaded only when it is called.
_WRITERS: dict[str, Callable[[Any], bytes]] = {
    ".json": lambda result: json_bytes(document(result)),
    ".csv": lambda result: report.table_files.csv(result),
    ".xlsx": lambda result: report.table_files.xlsx(result),
    ".ics": lambda result: report.plan_ics(result),
    ".html": lambda result: _html(result).encode(),
    ".png": lambda result: report.picture(result, "png"),
    ".svg": lambda result: report.picture(result, "svg"),
}
