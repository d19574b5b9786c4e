"""`pmgroup periods`."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grouping.cli import terminal
from grouping.cli.options import Json, Out
from grouping.cli.progress import show_progress
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_instance_output, check_outputs, deliver
from grouping.cli.solving import SolveFlags, takes_solve_flags

if TYPE_CHECKING:
    from grouping.studies.period_advice import PeriodAdvice


@reads_instance
@functools.partial(takes_solve_flags, without=("risk_budget", "downtime_budget"))
def periods(
    source: InstanceSource,
    flags: SolveFlags,
    save_instance: Annotated[
        Path | None,
        typer.Option(
            "--save-instance",
            metavar="PATH",
            help="Write the instance with the advised periods: .toml, .json or .xlsx.",
        ),
    ] = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Advise the cheapest period of each task that can fail, given that it shares stops.

    Changes are confirmed by solving again, up to three times. The time limit is for each solve.
    """
    from grouping.files.instances import writing
    from grouping.studies.period_advice import PeriodAdvice
    from grouping.studies.periods import advise_periods

    instance = source.load()
    check_outputs(out, PeriodAdvice, instance, source.inputs)
    check_instance_output(save_instance, instance, [*source.inputs, *(out or ())])
    with show_progress("Advising") as progress:
        advice = advise_periods(instance, flags.goal, **flags.settings, progress=progress)
    try:
        deliver(advice, out, as_json, lambda: _print(advice))
    finally:
        if save_instance and advice.before.plan:
            writing.save_instance(advice.instance, save_instance)
            terminal.tell(f"Wrote {save_instance}")
    if advice.before.plan is None:
        raise typer.Exit(1)


def _print(advice: PeriodAdvice) -> None:
    from grouping.cli.showing import print_notes, print_result, print_title
    from grouping.report import period_listings

    if advice.before.plan is None:
        print_result(advice.before)
        return
    print_title(advice.before.instance)
    terminal.say(period_listings.verdict(advice), "bold")
    for listing in period_listings.listings(advice):
        terminal.print_table(*listing)
    print_notes(advice.notes)
