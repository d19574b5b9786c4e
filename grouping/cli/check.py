"""`pmgroup check`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from grouping.cli import terminal
from grouping.cli.options import Json, PlanFile
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import refuse_overwriting

_MOST_SHOWN = 100


@reads_instance
def check(
    source: InstanceSource,
    plan_path: PlanFile,
    as_json: Json = False,
    out: Annotated[
        list[Path] | None,
        typer.Option("--out", metavar="PATH", help="Write the list as .json, .csv or .xlsx."),
    ] = None,
) -> None:
    """List the rules that a plan breaks. Exit 1 if there are any."""
    from grouping.output import save_violations
    from grouping.report import text, wording
    from grouping.results.lateness import late_document
    from grouping.results.scoring import Score
    from grouping.rules.checker import check

    instance, plan = source.load_with_plan(plan_path)
    refuse_overwriting(out or [], [*source.inputs, plan_path])
    violations = check(instance, plan)
    for path in out or ():
        save_violations(violations, path)
    scored = Score(instance, plan)
    for sentence in () if as_json else wording.lateness(scored):
        terminal.say(sentence, "bold yellow")
    if as_json:
        late = {"late": late_document(instance, scored._late_jobs)} if scored._late_jobs else {}
        terminal.print_json({"violations": [found.to_dict() for found in violations]} | late)
    elif violations:
        terminal.say(f"The plan has {text.count(len(violations), 'violation')}.", "bold red")
        shown = [(violation.rule, violation.message) for violation in violations[:_MOST_SHOWN]]
        terminal.print_table(("Rule", "Violation"), shown)
        if len(violations) > _MOST_SHOWN:
            terminal.say(f"And {len(violations) - _MOST_SHOWN:,} more; --json lists them all.")
    else:
        size = text.count(sum(1 for _ in plan.executions()), "job")
        stops = text.count(len(plan.stops), "stop")
        terminal.say(f"The plan keeps every rule: {size}, {stops}.", "bold green")
    if violations:
        raise typer.Exit(1)
