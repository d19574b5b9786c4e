"""`pmgroup replan`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grouping.cli import terminal
from grouping.cli.options import Json, Out, PlanFile
from grouping.cli.progress import show_progress
from grouping.cli.reading import InstanceSource, numbers_in, reads_instance
from grouping.cli.results import check_instance_output, check_outputs, deliver
from grouping.cli.solving import SolveFlags, takes_solve_flags
from grouping.cli.stopwatch import Stopwatch

if TYPE_CHECKING:
    from datetime import datetime

    from grouping.instance import Instance
    from grouping.model.record import Entry


@reads_instance
@takes_solve_flags
def replan(
    source: InstanceSource,
    flags: SolveFlags,
    plan_path: PlanFile,
    new_start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="DATE",
            help="The new start: a date, or a time in PLAN.  [default: the old]",
        ),
    ] = None,
    done: Annotated[
        list[str] | None,
        typer.Option(
            "--done",
            metavar="FILE|ID=DATE",
            help="More that was done: a file as for --record, or one job.",
        ),
    ] = None,
    as_planned: Annotated[
        bool, typer.Option("--as-planned", help="All else before --from was done as planned.")
    ] = False,
    missed: Annotated[
        list[str] | None,
        typer.Option("--missed", metavar="ID", help="Its latest job was not done."),
    ] = None,
    freeze: Annotated[
        str, typer.Option("--freeze", metavar="TIME", help="Work that starts this soon stays put.")
    ] = "1 week",
    keep: Annotated[
        str | None, typer.Option("--keep", metavar="STOPS", help="Stops that stay put: 7,12-15.")
    ] = None,
    move_price: Annotated[
        str | None,
        typer.Option(
            "--move-price",
            metavar="TIME",
            help="Downtime that moving a job must save, a quarter of it for distant jobs. "
            "0 plans afresh.  [default: 4 h]",
        ),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option("--until", metavar="DATE", help="The new horizon's end.  [default: the old]"),
    ] = None,
    save_instance: Annotated[
        Path | None,
        typer.Option(
            "--save-instance",
            metavar="PATH",
            help="Write the list with the record worked into it: .toml, .json or .xlsx.",
        ),
    ] = None,
    save_record: Annotated[
        Path | None,
        typer.Option(
            "--save-record",
            metavar="PATH",
            help="Write the whole record, with all that was added to it: .csv or .xlsx.",
        ),
    ] = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Mend a plan after missed work, edits or a changed list, and show what moved.

    FILE is the list, the same every week or a newer export. Say what was done with --record,
    --as-planned, --done or the Done column of PLAN. Starts edited in PLAN are pinned.
    """
    stopwatch = Stopwatch()
    from grouping.cli.replan_showing import print_replan
    from grouping.files.instances import writing as instance_writer
    from grouping.files.plans.earlier import earlier_plan
    from grouping.files.plans.reading import PlanFile as WrittenPlan
    from grouping.files.records.writing import check_record_path, require_nothing_lost, write_record
    from grouping.files.text import blaming
    from grouping.model.errors import InputError
    from grouping.model.record import Record
    from grouping.planning.outset import require_same_start, set_out
    from grouping.planning.recording import Told
    from grouping.planning.replan import replan_from, require_price
    from grouping.results.result import Result
    from grouping.values.timeline import Timeline
    from grouping.values.units import parse_time

    stopwatch.loaded()
    written = WrittenPlan(plan_path, source.options)
    listed, record = source.read_for(written, is_moving_on=new_start is not None)
    if record is None:
        with blaming(plan_path):
            require_same_start(listed, written.basis.start)
    plan, ticks = earlier_plan(written, listed, record or Record())
    source.warn(written.account.warnings, plan_path)
    timeline = Timeline(written.basis.start or listed.start, source.options.date_order)
    with blaming("--from"):
        from_hours = 0.0 if new_start is None else timeline.hours(new_start)
    with blaming("--until"):
        until_hours = None if until is None else timeline.hours(until)
    with blaming("--freeze"):
        freeze_hours = parse_time(freeze)
    with blaming("--move-price"):
        price_hours = require_price(None if move_price is None else parse_time(move_price))
    kept = numbers_in("--keep", keep) if keep else ()
    if missed and not as_planned:
        raise InputError("--missed names exceptions to --as-planned: give that too")
    is_told = as_planned or done or any(ticks) or record is not None
    if not is_told and any(e.start_hours < from_hours for e in plan.executions()):
        raise InputError(
            "say what was done before --from: give --record FILE, --as-planned or --done ID=DATE, "
            "or fill in the Done column of the work list"
        )
    entries = [*ticks.entries, *_entries(source, listed, timeline.start, done or [])]
    told = Told(entries, as_planned, [*ticks.missed, *(missed or ())])
    outset = set_out(listed, plan, record, told, from_hours, until_hours, freeze_hours, kept)

    others = [source.path, plan_path, *map(Path, done or ())]
    inputs = [*others, *source.records, *filter(None, [save_record])]
    check_outputs(out, Result, listed, inputs)
    check_instance_output(save_instance, listed, [*inputs, *(out or ())])
    if save_record:  # Before the search, so that nothing that happens there can lose an entry.
        check_record_path(save_record)
        if listed.start is None:
            raise InputError("a record has dates, so --save-record needs a start date")
        if any(save_record.resolve() == path.resolve() for path in (*others, *(out or ()))):
            raise InputError("--save-record needs a file of its own", source=str(save_record))
        require_nothing_lost(outset.record, save_record, source.options, listed)
        write_record(outset.record, save_record)
        terminal.tell(f"Wrote {save_record}")
    with show_progress("Replanning") as progress:
        other_work = stopwatch.other_work(flags.time_limit, out, as_json)
        result = replan_from(
            outset,
            flags.goal,
            price_hours,
            progress=progress,
            _other_work=other_work,
            **flags.settings,
        )
    try:
        if save_instance:
            instance_writer.save_instance(result.instance, save_instance)
    finally:
        deliver(result, out, as_json, lambda: print_replan(result))
    if save_instance:
        terminal.tell(f"Wrote {save_instance}")
    elif out and not save_record and outset.record != record:
        terminal.warn("check, score and the next replan need the record from --save-record.")
    if result.plan is None:
        raise typer.Exit(1)


def _entries(
    source: InstanceSource, listed: Instance, start: datetime | None, done: list[str]
) -> list[Entry]:
    """`start` is the earlier plan's."""
    from grouping.files.plans.ticks import parse_done
    from grouping.files.records.reading import RecordFile
    from grouping.files.text import blaming
    from grouping.model.errors import InputError
    from grouping.planning.timing import moment_at
    from grouping.values.fields import quote

    entries, origin = [], start or moment_at(listed, 0.0)
    for text in done:
        if "=" in text and not Path(text[:255]).exists():
            with blaming(f"--done {quote(text)}"):
                entries.append(parse_done(text, listed, start, source.options))
            continue
        file = RecordFile(text, source.options, origin)
        found = file.record_for(listed).entries
        if file.is_work_list and not found:
            raise InputError("nothing is filled in under Done", source=text)
        source.warn(file.account.warnings, Path(text))
        entries += found
    return entries
