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
    from grouping.problem.instance import Instance
    from grouping.studies.replan import Done, Replan

_MOST_MOVES_SHOWN = 60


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
            help="What was done: a sheet of tasks and dates done, a marked work list, or one job.",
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
            help="Write the instance that goes with the new plan: .toml, .json or .xlsx.",
        ),
    ] = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Mend a plan after missed work, edits or a changed list, and show what moved.

    FILE and its flags are those that PLAN was made with, but for your changes. Say what was done
    with --as-planned, --done or the Done column of PLAN. Starts edited in PLAN are pinned.
    """
    stopwatch = Stopwatch()
    from grouping.files.instances import writing as instance_writer
    from grouping.files.plans.earlier import earlier_plan
    from grouping.files.plans.reading import PlanFile as WrittenPlan
    from grouping.files.text import blaming
    from grouping.files.values.timeline import Timeline
    from grouping.files.values.units import parse_time
    from grouping.problem.errors import InputError
    from grouping.results.result import Result
    from grouping.studies.replan import replan
    from grouping.studies.replan_history import done_as_planned

    stopwatch.loaded()
    written = WrittenPlan(plan_path, source.options)
    instance = source.load(fallback_start=written.start)
    earlier = earlier_plan(written, instance)
    source.warn(written.account.warnings, plan_path)
    timeline = Timeline(instance.start, source.options.date_order)
    with blaming("--from"):
        from_hours = 0.0 if new_start is None else timeline.hours(new_start)
    instance, plan = earlier.pinned(instance, from_hours), earlier.plan
    with blaming("--until"):
        until_hours = None if until is None else timeline.hours(until)
    with blaming("--freeze"):
        freeze_hours = parse_time(freeze)
    with blaming("--move-price"):
        price_hours = None if move_price is None else parse_time(move_price)
    kept = numbers_in("--keep", keep) if keep else ()
    records = [*earlier.done, *_records(source, instance, done or [])]
    if as_planned:
        records = done_as_planned(instance, plan, from_hours, missed or (), records)
    elif missed:
        raise InputError("--missed names exceptions to --as-planned: give that too")
    elif not (records or done) and any(e.start_hours < from_hours for e in plan.executions()):
        raise InputError(
            "say what was done before --from: give --as-planned, --done FILE or --done ID=DATE, "
            "or fill in the Done column of the work list"
        )
    inputs = [source.path, plan_path, *map(Path, done or ())]
    check_outputs(out, Result, instance, inputs)
    check_instance_output(save_instance, instance, [*inputs, *(out or ())])
    with show_progress("Replanning") as progress:
        result = replan(
            *(instance, plan, from_hours, records, flags.goal),
            until_hours=until_hours,
            freeze_hours=freeze_hours,
            keep=kept,
            move_price_hours=price_hours,
            progress=progress,
            _errand=stopwatch.errand(flags.time_limit, out, as_json),
            **flags.settings,
        )
    try:
        if save_instance:
            instance_writer.save_instance(result.instance, save_instance)
    finally:
        deliver(result, out, as_json, lambda: _show(result))
    if save_instance:
        terminal.tell(f"Wrote {save_instance}")
    elif out:
        terminal.warn("check, score and the next replan need the instance from --save-instance.")
    if result.plan is None:
        raise typer.Exit(1)


def _records(source: InstanceSource, instance: Instance, done: list[str]) -> list[Done]:
    from grouping.files.options import Account
    from grouping.files.plans.done_lists import load_done, parse_done
    from grouping.files.text import blaming
    from grouping.files.values.fields import quote

    records = []
    for text in done:
        if "=" in text and not Path(text[:255]).exists():
            with blaming(f"--done {quote(text)}"):
                records.append(parse_done(text, instance, source.options))
        else:
            records += load_done(text, instance, source.options, account := Account())
            source.warn(account.warnings, Path(text))
    return records


def _show(result: Replan) -> None:
    from grouping.cli.showing import print_result
    from grouping.report import text

    print_result(result)
    if result.plan is None:
        return
    instance = result.instance
    rows = []
    for move in result.moves[:_MOST_MOVES_SHOWN]:
        old, new = move.old_start_hours, move.new_start_hours
        times = [None if hours is None else text.moment(instance, hours) for hours in (old, new)]
        change = move.change if old is None or new is None else f"{new - old:+,.1f} h"
        rows.append((move.activity, move.number, *times, change))
    if rows:
        headers = [text.moment_header(instance, word) for word in ("Was", "Now")]
        terminal.print_table(("Task", "No.", *headers, "Change"), rows, "What moved")
    if len(result.moves) > len(rows):
        terminal.say(f"and {len(result.moves) - len(rows):,} more, listed in JSON and XLSX output.")
    terminal.say()
    changed = text.count(len(result.moves), "job") if result.moves else "Nothing"
    terminal.say(f"{changed} changed; {result.unchanged:,} stayed as planned.", "bold")
