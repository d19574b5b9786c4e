"""`pmgroup status`."""

from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grouping.cli import terminal
from grouping.cli.options import Json, Out
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_outputs, deliver

if TYPE_CHECKING:
    from grouping.planning.status import Status

_MOST_OVERDUE, _MOST_ROWS = 15, 6


@reads_instance
def status(
    source: InstanceSource,
    on: Annotated[
        str | None,
        typer.Option("--on", metavar="DATE", help="The morning to look from.  [default: today]"),
    ] = None,
    plan_path: Annotated[
        Path | None,
        typer.Option(
            "--plan", metavar="PLAN", help="The plan in force, for the due dates that it set."
        ),
    ] = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Show what is overdue, how the due dates were kept, and the hours that the work took."""
    from grouping.files.plans.reading import PlanFile
    from grouping.files.text import blaming
    from grouping.model.record import Record
    from grouping.planning.status import Status, status_under
    from grouping.values.dates import parse_date
    from grouping.values.timeline import today

    source = dataclasses.replace(source, needs_crews=False)
    with blaming("--on"):
        day = today() if on is None else parse_date(on, source.options.date_order)
    plan_file = plan_path and PlanFile(plan_path, source.options)
    if plan_file:
        listed, record = source.read_for(plan_file, is_moving_on=True)
    else:
        reading, record = source.read_with_record(fallback_start=day, is_moving_on=True)
        source.warn(reading.account.warnings)
        listed = reading.instance
    listed = listed if listed.start else listed.replace(start=day)
    check_outputs(out, Status, listed, [*source.inputs, *filter(None, [plan_path])])
    found = status_under(listed, record or Record(), day, plan_file.basis if plan_file else None)
    deliver(found, out, as_json, lambda: _show(found))
    for note in found.notes if as_json else ():
        terminal.warn(note)


def _show(found: Status) -> None:
    from grouping.cli.showing import print_notes
    from grouping.report import status as words
    from grouping.report.listings import shortened

    terminal.say(": ".join(filter(None, (found._listed.name, words.scope(found)))), "dim")
    terminal.say()
    for sentence in words.verdict(found):
        terminal.say(sentence, "bold")
    others = [*(words.compliance(found, by) for by in found._compliance_by), words.hours(found)]
    shown = [
        shortened(words.overdue(found), _MOST_OVERDUE),
        *(shortened(t, _MOST_ROWS) for t in others),
    ]
    for table in (table for table in shown if table.rows):
        terminal.print_table(*table)
    print_notes(found.notes)
