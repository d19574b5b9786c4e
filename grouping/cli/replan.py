"""`pmgroup replan`."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path

import typer

from grouping.cli import commands, terminal
from grouping.cli.progress import show_progress
from grouping.cli.reading import InstanceSource, numbers_in
from grouping.cli.results import check_instance_output, check_outputs, deliver
from grouping.cli.showing import print_notes, print_result, print_title
from grouping.cli.solving import goal_of
from grouping.cli.stopwatch import Stopwatch
from grouping.files.instances.writing import save_instance
from grouping.files.plans.earlier import earlier_plan
from grouping.files.plans.reading import PlanFile
from grouping.files.plans.ticks import parse_done
from grouping.files.records.reading import RecordFile
from grouping.files.records.writing import check_record_path, require_nothing_lost, write_record
from grouping.files.text import blaming
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.record import Entry, Record
from grouping.planning.replanning.recording import Reported
from grouping.planning.replanning.replan import Replan, replan_from, require_price
from grouping.planning.replanning.situation import require_same_start, situation_at
from grouping.planning.standing.timing import moment_at
from grouping.report import listings, replan_listings, text, wording
from grouping.solving.engines import engines_for
from grouping.values.fields import quote
from grouping.values.timeline import Timeline
from grouping.values.units import parse_time

_ROWS, _LEAST_ROWS = 15, 3
"""For all tables together, and for each."""
_MOST_RELEASES = 2
_LONGEST_FILE_NAME = 255


def run(given: commands.Replan) -> None:
    stopwatch = Stopwatch()
    source = InstanceSource(*given.source)
    goal = goal_of(given.solving)
    written = PlanFile(given.plan_path, source.options)
    listed, record = source.read_for(written, is_moving_on=given.new_start is not None)
    if record is None:
        with blaming(given.plan_path):
            require_same_start(listed, written.basis.start)
    plan, ticks = earlier_plan(written, listed, record or Record())
    source.warn(written.account.warnings, given.plan_path)
    timeline = Timeline(written.basis.start or listed.start, source.options.date_order)
    with blaming("--from"):
        from_hours = 0.0 if given.new_start is None else timeline.hours(given.new_start)
    with blaming("--until"):
        until_hours = None if given.until is None else timeline.hours(given.until)
    with blaming("--freeze"):
        freeze_hours = parse_time(given.freeze)
    with blaming("--move-price"):
        price_hours = None if given.move_price is None else parse_time(given.move_price)
        price_hours = require_price(price_hours)
    kept = numbers_in("--keep", given.keep) if given.keep else ()
    if given.missed and not given.as_planned:
        raise InputError("--missed names exceptions to --as-planned: give that too")
    is_told = given.as_planned or given.done or any(ticks) or record is not None
    if not is_told and any(e.start_hours < from_hours for e in plan.executions()):
        raise InputError(
            "say what was done before --from: give --record FILE, --as-planned or --done ID=DATE, "
            "or fill in the Done column of the work list"
        )
    entries = [*ticks.entries, *_entries(source, listed, timeline.start, given.done or [])]
    told = Reported(entries, given.as_planned, [*ticks.missed, *(given.missed or ())])
    situation = situation_at(
        listed, plan, record, told, from_hours, until_hours, freeze_hours, kept
    )

    others = [source.path, given.plan_path, *map(Path, given.done or ())]
    inputs = [*others, *source.records, *filter(None, [given.save_record])]
    check_outputs(given.out, Replan, listed, inputs)
    check_instance_output(given.save_instance, listed, [*inputs, *(given.out or ())])
    if given.save_record:  # Before the search, so that nothing there can lose an entry.
        _save_record(
            situation.record, given.save_record, source, listed, [*others, *(given.out or ())]
        )
    with show_progress("Replanning") as progress:
        other_work = stopwatch.other_work(given.solving.time_limit, given.out, given.as_json)
        result = replan_from(
            situation,
            goal,
            price_hours,
            progress=progress,
            _other_work=other_work,
            **given.solving.settings,
        )
    try:
        if given.save_instance:
            save_instance(result.instance, given.save_instance)
    finally:
        deliver(result, given.out, given.as_json, lambda: _print(result))
    if given.save_instance:
        terminal.tell(f"Wrote {given.save_instance}")
    elif given.out and not given.save_record and situation.record != record:
        terminal.warn("check, score and the next replan need the record from --save-record.")
    if result.plan is None:
        raise typer.Exit(1)


def _save_record(
    record: Record, path: Path, source: InstanceSource, listed: Instance, others: list[Path]
) -> None:
    check_record_path(path)
    if listed.start is None:
        raise InputError("a record has dates, so --save-record needs a start date")
    if any(path.resolve() == other.resolve() for other in others):
        raise InputError("--save-record needs a file of its own", source=str(path))
    require_nothing_lost(record, path, source.options, listed)
    write_record(record, path)
    terminal.tell(f"Wrote {path}")


def _entries(
    source: InstanceSource, listed: Instance, start: datetime | None, done: list[str]
) -> list[Entry]:
    """`start` is the earlier plan's."""
    entries = []
    origin = start or moment_at(listed, 0.0)
    for written in done:
        if "=" in written and not Path(written[:_LONGEST_FILE_NAME]).exists():
            with blaming(f"--done {quote(written)}"):
                entries.append(parse_done(written, listed, start, source.options))
            continue
        file = RecordFile(written, source.options, origin)
        found = file.record_for(listed).entries
        if file.is_work_list and not found:
            raise InputError("nothing is filled in under Done", source=written)
        source.warn(file.account.warnings, Path(written))
        entries += found
    return entries


def _print(result: Replan) -> None:
    """On one screen: what is late, what was missed and where it went, and what moved."""
    if (score := result.score) is None:
        print_result(result)
        return
    print_title(result.instance)
    changed = text.count(len(result.moves), "job") if result.moves else "Nothing"
    for sentence in (
        *wording.lateness(score),
        f"{changed} changed; {result.unchanged:,} stayed as planned.",
    ):
        terminal.say(sentence, "bold")
    proof = "proved least"
    if result.status != "optimal":
        proof = f"at most {text.percent(result.gap)} above the least"
    terminal.say(f"Downtime from here on is {text.hours(result.downtime_hours)} h, {proof}.")
    terminal.say(f"People at work at once: at most {score.indicators.most_people:,}.")
    changes = replan_listings.changes_of(result)
    tables = [
        listings.late(score),
        replan_listings.missed(result, changes.missed),
        replan_listings.moved(
            result, changes.into_shutdowns, "Pull into a shutdown, where the line is down anyway"
        ),
        replan_listings.moved(result, changes.others, "What moved"),
    ]
    tables = [table for table in tables if table.rows]
    most = max(_LEAST_ROWS, _ROWS // max(1, len(tables)))
    for table in tables:
        terminal.print_table(*listings.shortened(table, most))
    if any(len(table.rows) > most for table in tables):
        terminal.say("The .xlsx and .json files of --out have every row.", "dim")
    print_notes(_own_notes(result))


def _own_notes(result: Replan) -> list[str]:
    """Without those that the tables say, or that were as true of the earlier plan."""
    standing = set(engines_for(result.instance).notes(result.instance))
    notes = [note for note in result.notes if note not in standing]
    releases = [note for note in notes if " is not kept at " in note][_MOST_RELEASES:]
    notes = [note for note in notes if note not in releases]
    if releases:
        notes.append(f"{text.count(len(releases), 'more job is', 'more jobs are')} not kept.")
    return notes
