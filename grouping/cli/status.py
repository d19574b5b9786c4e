"""`pmgroup status`."""

from __future__ import annotations

from grouping.cli import commands, terminal
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.showing import print_notes
from grouping.files.plans.reading import PlanFile
from grouping.files.text import blaming
from grouping.model.record import Record
from grouping.planning.status import Status, status_under
from grouping.report import status as words
from grouping.report.listings import shortened
from grouping.values.dates import parse_date
from grouping.values.timeline import today

_MOST_OVERDUE, _MOST_ROWS = 15, 6


def run(given: commands.Status) -> None:
    source = InstanceSource(*given.source, needs_crews=False)
    with blaming("--on"):
        day = today() if given.on is None else parse_date(given.on, source.options.date_order)
    plan_file = given.plan_path and PlanFile(given.plan_path, source.options)
    if plan_file:
        listed, record = source.read_for(plan_file, is_moving_on=True)
    else:
        reading, record = source.read_with_record(fallback_start=day, is_moving_on=True)
        source.warn(reading.account.warnings)
        listed = reading.instance
    listed = listed if listed.start else listed.replace(start=day)
    check_outputs(given.out, Status, listed, [*source.inputs, *filter(None, [given.plan_path])])
    found = status_under(listed, record or Record(), day, plan_file.basis if plan_file else None)
    deliver(found, given.out, given.as_json, lambda: _show(found))
    for note in found.notes if given.as_json else ():
        terminal.warn(note)


def _show(found: Status) -> None:
    terminal.say(": ".join(filter(None, (found._listed.name, words.scope(found)))), "dim")
    terminal.say()
    for sentence in words.verdict(found):
        terminal.say(sentence, "bold")
    by_group = (words.compliance(found, by) for by in found._compliance_by)
    others = [words.backlog(found), *by_group, words.hours(found)]
    shown = [
        shortened(words.overdue(found), _MOST_OVERDUE),
        *(shortened(t, _MOST_ROWS) for t in others),
    ]
    for table in (table for table in shown if table.rows):
        terminal.print_table(*table)
    print_notes(found.notes)
