"""`pmgroup check`."""

from __future__ import annotations

from collections.abc import Sequence

import typer

from grouping.cli import commands, terminal
from grouping.cli.reading import InstanceSource
from grouping.cli.results import refuse_overwriting
from grouping.model.violation import Violation
from grouping.output import save_violations
from grouping.report import text, wording
from grouping.results.lateness import late_document
from grouping.results.scoring import Score
from grouping.rules.checker import check

_MOST_SHOWN = 100


def run(given: commands.Check) -> None:
    source = InstanceSource(*given.source)
    instance, plan = source.load_with_plan(given.plan_path)
    refuse_overwriting(given.out, [*source.inputs, given.plan_path])
    violations = check(instance, plan)
    for path in given.out or ():
        save_violations(violations, path)
    scored = Score(instance, plan)
    if given.as_json:
        late = {"late": late_document(instance, scored._late_jobs)} if scored._late_jobs else {}
        terminal.print_json({"violations": [found.to_dict() for found in violations]} | late)
    else:
        _print(scored, violations)
    if violations:
        raise typer.Exit(1)


def _print(scored: Score, violations: Sequence[Violation]) -> None:
    for sentence in wording.lateness(scored):
        terminal.say(sentence, "bold yellow")
    if violations:
        terminal.say(f"The plan has {text.count(len(violations), 'violation')}.", "bold red")
        shown = [(violation.rule, violation.message) for violation in violations[:_MOST_SHOWN]]
        terminal.print_table(("Rule", "Violation"), shown)
        if len(violations) > _MOST_SHOWN:
            terminal.say(f"And {len(violations) - _MOST_SHOWN:,} more; --json lists them all.")
    else:
        size = text.count(sum(1 for _ in scored.plan.executions()), "job")
        stops = text.count(len(scored.plan.stops), "stop")
        terminal.say(f"The plan keeps every rule: {size}, {stops}.", "bold green")
