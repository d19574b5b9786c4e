"""`pmgroup periods`."""

from __future__ import annotations

import typer

from grouping.cli import commands, terminal
from grouping.cli.progress import show_progress
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_instance_output, check_outputs, deliver
from grouping.cli.showing import print_notes, print_result, print_title
from grouping.cli.solving import goal_of
from grouping.files.instances.writing import save_instance
from grouping.report import period_listings
from grouping.studies.period_advice import PeriodAdvice
from grouping.studies.periods import advise_periods


def run(given: commands.Periods) -> None:
    source = InstanceSource(*given.source)
    goal = goal_of(given.solving)
    instance = source.load()
    check_outputs(given.out, PeriodAdvice, instance, source.inputs)
    check_instance_output(given.save_instance, instance, [*source.inputs, *(given.out or ())])
    with show_progress("Advising") as progress:
        advice = advise_periods(instance, goal, **given.solving.settings, progress=progress)
    try:
        deliver(advice, given.out, given.as_json, lambda: _print(advice))
    finally:
        if given.save_instance and advice.before.plan:
            save_instance(advice.instance, given.save_instance)
            terminal.tell(f"Wrote {given.save_instance}")
    if advice.before.plan is None:
        raise typer.Exit(1)


def _print(advice: PeriodAdvice) -> None:
    if advice.before.plan is None:
        print_result(advice.before)
        return
    print_title(advice.before.instance)
    terminal.say(period_listings.verdict(advice), "bold")
    for listing in period_listings.listings(advice):
        terminal.print_table(*listing)
    print_notes(advice.notes)
