"""`pmgroup score`."""

from __future__ import annotations

from typing import Annotated

import typer

from grouping.cli import terminal
from grouping.cli.options import Json, Out, PlanFile
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_outputs, deliver


@reads_instance
def score(
    source: InstanceSource,
    plan_path: PlanFile,
    stop: Annotated[
        int | None,
        typer.Option("--stop", metavar="N", help="Show this stop's work and failure scenarios."),
    ] = None,
    scenarios: Annotated[
        int,
        typer.Option(
            "--scenarios", metavar="N", min=1, max=10_000, help="How many of them, costliest first."
        ),
    ] = 31,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Give a plan's expected cost, and the paper's risk in total, per stop and per task."""
    from grouping.cli.showing import print_score, print_stop
    from grouping.output import document
    from grouping.report.wording import broken_rules
    from grouping.results.scoring import Score, score
    from grouping.rules.checker import check

    instance, plan = source.load_with_plan(plan_path)
    check_outputs(out, Score, instance, [*source.inputs, plan_path])
    scored = score(instance, plan)
    listed = (
        {} if stop is None else {"scenarios": scored.scenarios(stop, scenarios).to_dict("records")}
    )

    def show() -> None:
        if as_json:
            terminal.print_json(document(scored) | listed)
        elif stop is None:
            print_score(scored)
        else:
            print_stop(scored, stop, scenarios)

    deliver(scored, out, False, show)
    if violations := check(instance, plan):
        terminal.warn(f"Warning: {broken_rules(violations)} `pmgroup check` lists them all.")
