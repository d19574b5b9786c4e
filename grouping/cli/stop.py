"""`pmgroup stop`."""

from __future__ import annotations

from grouping.cli import commands, terminal
from grouping.cli.progress import show_progress
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.showing import print_notes, print_title, warn_of_broken_rules
from grouping.report.listings import shortened
from grouping.report.one_stop import words
from grouping.results.scoring import score
from grouping.studies.stop_view import StopView, view_stop
from risk.kernels.numba_hooks import on_compiling

_MOST_JOBS = 40


def run(given: commands.Stop) -> None:
    source = InstanceSource(*given.source)
    instance, plan = source.load_with_plan(given.plan_path)
    check_outputs(given.out, StopView, instance, [*source.inputs, given.plan_path])
    view = view_stop(score(instance, plan), given.number)
    with show_progress(f"Packing stop {view.number}") as line, on_compiling(line.compiling):
        _ = view.savings_hours
    deliver(view, given.out, given.as_json, lambda: _show(view))
    warn_of_broken_rules(instance, plan)


def _show(view: StopView) -> None:
    print_title(view.score.instance, tolerance=False)
    terminal.say(f"{words.title(view)}. {words.summary(view)}", "bold")
    terminal.say(" ".join(words.findings(view, with_savings=True)))
    terminal.print_table(*shortened(words.jobs(view), _MOST_JOBS))
    terminal.print_table(*words.chain(view))
    terminal.print_table(*words.crafts(view, with_savings=True))
    print_notes([words.SAVINGS_NOTE] * any(view.savings_hours.values()))
