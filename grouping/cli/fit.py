"""`pmgroup fit`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from grouping.cli import terminal
from grouping.cli.options import Json, Out
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver, refuse_overwriting

if TYPE_CHECKING:
    from grouping.files.options import ReadOptions
    from grouping.fitting.fits import Fits

_Text = str | None
_Texts = list[str] | None
_MOST_LIVES = 12


def _flag(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def fit(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="A spreadsheet of ages (time and failed, or lower and upper), "
            "or of work orders (asset, component, date or meter, kind). Several are read as one.",
        ),
    ],
    by: Annotated[
        _Texts, _flag("--by", "COLUMN", "Fit each group, such as component. May be repeated.")
    ] = None,
    pool: Annotated[
        bool, typer.Option("--pool", help="Fit one law to components or machines that differ.")
    ] = False,
    until: Annotated[
        _Text,
        _flag("--until", "DATE", "The day that a history ends on, or last for its last order."),
    ] = None,
    into: Annotated[
        Path | None, _flag("--into", "TASKS", "Write the fits into a copy of this task list.")
    ] = None,
    copy_to: Annotated[
        Path | None, _flag("--copy-to", "PATH", "Where that copy goes.  [default: TASKS-fitted]")
    ] = None,
    confidence: Annotated[
        str, typer.Option("--confidence", metavar="SHARE", help="Of the intervals and the band.")
    ] = "95%",
    as_json: Json = False,
    out: Out = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Take the proposed meaning of the columns and kinds.")
    ] = False,
    sheets: Annotated[_Texts, _flag("--sheet", "NAME", "The sheet with the records.")] = None,
    columns: Annotated[
        _Texts, _flag("--column", "KEY=HEADING", "A key's column: time=Mileage, meter=Hours.")
    ] = None,
    units: Annotated[_Texts, _flag("--unit", "KEY=UNIT", "Of bare numbers: time=days.")] = None,
    meanings: Annotated[
        _Texts, _flag("--meaning", "CELL=WORD", "What a cell means: PM01=failure, PM05=other.")
    ] = None,
    usage: Annotated[
        _Texts, _flag("--usage", "METER=RATE", 'For --into, a meter\'s rate: "km=120 per day".')
    ] = None,
    skip_rows: Annotated[_Text, _flag("--skip-rows", "ROWS", "Rows to leave out: 7,12-15.")] = None,
    skip_where: Annotated[
        _Texts, _flag("--skip-where", "KEY=CELL", "Rows to leave out: Site=North.")
    ] = None,
    date_order: Annotated[
        _Text, _flag("--date-order", "ORDER", "day-first or month-first.")
    ] = None,
    decimal: Annotated[_Text, _flag("--decimal", "MARK", "point or comma.")] = None,
    encoding: Annotated[_Text, _flag("--encoding", "NAME", "Such as cp1250.")] = None,
    answers: Annotated[
        Path | None, _flag("--answers", "FILE", "Read with these saved answers.")
    ] = None,
    save_answers: Annotated[
        Path | None, _flag("--save-answers", "FILE", "Keep the flags that read FILE, as JSON.")
    ] = None,
) -> None:
    """Estimate Weibull laws from failure records or a work-order history."""
    from grouping.files.keys.failure_parts import parse_share
    from grouping.files.text import blaming
    from grouping.fitting.fit import fit_file
    from grouping.fitting.fits import Fits, handover_of
    from risk.errors import require_share

    level = parse_share(confidence)
    require_share("--confidence", level)
    if copy_to and not into:
        raise typer.BadParameter("--copy-to needs --into, the task list to copy")
    if copy_to and copy_to.resolve() in (path.resolve() for path in out or ()):
        raise typer.BadParameter(f"--copy-to and --out both name {copy_to}")
    file, inputs = files[0], [path for path in (*files, into, answers) if path]
    check_outputs(out, Fits, None, inputs)
    refuse_overwriting([copy_to] if copy_to else [], inputs, "--copy-to")
    refuse_overwriting(
        [save_answers] if save_answers and into else [], inputs[: len(files) + 1], "--save-answers"
    )
    flags = {
        "accept": accept,
        "sheets": sheets,
        "columns": columns,
        "units": units,
        "meanings": meanings,
        "usage": usage,
        "skip_rows": skip_rows,
        "skip_where": skip_where,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "answers": answers,
        "save_answers": save_answers,
    }

    def read(options: ReadOptions, said: Any) -> Fits:
        groups = said.get("by", by or ())
        fits = fit_file(files, options, groups, until, level, bool(into), said.get("pool", pool))
        if into:
            with blaming(file):
                handover_of(fits)  # It may have questions of its own.
        return fits

    source = InstanceSource(file, {}, {key: value for key, value in flags.items() if value})
    fits = source.settled(file, read)
    deliver(fits, out, False, lambda: _report(fits, file, as_json, into, copy_to))


def _report(fits: Fits, file: Path, as_json: bool, into: Path | None, copy: Path | None) -> None:
    """The fits are shown even where the copy cannot be written."""
    from grouping.fitting.copies.writing import write_copy
    from grouping.fitting.fits import handover_of
    from grouping.model.errors import prefixed
    from grouping.report.fits import wording

    if not as_json:
        _print(fits)
    for warning in fits.warnings:
        terminal.warn(prefixed(f"Warning: {file}: ", warning))
    for warning in wording.cautions(fits):
        terminal.warn(f"Warning: {warning}")
    document = fits.to_dict() if as_json else {}
    if into:
        target, matches = write_copy(handover_of(fits), into, copy)
        document["copy"] = {"path": str(target)} | matches.to_dict()
        if not as_json:
            terminal.print_table(*wording.written(matches))
        for warning in matches.warnings:
            terminal.warn(f"Warning: {into}: {warning}")
        terminal.tell(f"Wrote {target}")
    if as_json:
        terminal.print_json(document)


def _print(fits: Fits) -> None:
    from grouping.fitting.fits import evidence_of
    from grouping.report.fits import wording

    lives = evidence_of(fits).lives
    if history := lives.history:
        terminal.print_facts(wording.history_facts(history))
        if history.kinds:
            terminal.print_table(*wording.kinds(history)[:2])
        terminal.print_table(*wording.lives(history, lives.unit, _MOST_LIVES))
        terminal.say()
    terminal.say(wording.headline(fits))
    terminal.print_table(*wording.estimates(fits))
