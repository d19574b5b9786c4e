"""`pmgroup fit`."""

from __future__ import annotations

from typing import Any

import typer

from grouping.cli import commands, terminal
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver, refuse_overwriting
from grouping.files.keys.failure_parts import parse_share
from grouping.files.options import ReadOptions
from grouping.files.text import blaming
from grouping.fitting.copies.writing import write_copy
from grouping.fitting.fit import fit_file
from grouping.fitting.fits import Fits, evidence_of, handover_of
from grouping.model.errors import prefixed
from grouping.report.fits import wording
from risk.errors import require_share

_MOST_LIVES = 12


def run(given: commands.Fit) -> None:
    level = parse_share(given.confidence)
    require_share("--confidence", level)
    _check_paths(given)
    file = given.files[0]

    def read(options: ReadOptions, said: Any) -> Fits:
        groups = said.get("by", given.by or ())
        pool = said.get("pool", given.pool)
        fits = fit_file(given.files, options, groups, given.until, level, bool(given.into), pool)
        if given.into:
            with blaming(file):
                handover_of(fits)  # It may have questions of its own.
        return fits

    flags = {key: value for key, value in vars(given.reading).items() if value}
    fits = InstanceSource(file, {}, flags).settled(file, read)
    deliver(fits, given.out, False, lambda: _report(fits, given))


def _check_paths(given: commands.Fit) -> None:
    inputs = [path for path in (*given.files, given.into, given.reading.answers) if path]
    if copy := given.copy_to:
        if not given.into:
            raise typer.BadParameter("--copy-to needs --into, the task list to copy")
        if copy.resolve() in (path.resolve() for path in given.out or ()):
            raise typer.BadParameter(f"--copy-to and --out both name {copy}")
        refuse_overwriting([copy], inputs, "--copy-to")
    check_outputs(given.out, Fits, None, inputs)
    if given.into and (answers := given.reading.save_answers):
        refuse_overwriting([answers], [*given.files, given.into], "--save-answers")


def _report(fits: Fits, given: commands.Fit) -> None:
    """The fits are shown even where the copy cannot be written."""
    if not given.as_json:
        _print(fits)
    for warning in fits.warnings:
        terminal.warn(prefixed(f"Warning: {given.files[0]}: ", warning))
    for warning in wording.cautions(fits):
        terminal.warn(f"Warning: {warning}")
    document = fits.to_dict() if given.as_json else {}
    if given.into:
        target, matches = write_copy(handover_of(fits), given.into, given.copy_to)
        document["copy"] = {"path": str(target)} | matches.to_dict()
        if not given.as_json:
            terminal.print_table(*wording.written(matches))
        for warning in matches.warnings:
            terminal.warn(f"Warning: {given.into}: {warning}")
        terminal.tell(f"Wrote {target}")
    if given.as_json:
        terminal.print_json(document)


def _print(fits: Fits) -> None:
    lives = evidence_of(fits).lives
    if history := lives.history:
        terminal.print_facts(wording.history_facts(history))
        if history.kinds:
            terminal.print_table(*wording.kinds(history)[:2])
        terminal.print_table(*wording.lives(history, lives.unit, _MOST_LIVES))
        terminal.say()
    terminal.say(wording.headline(fits))
    terminal.print_table(*wording.estimates(fits))
