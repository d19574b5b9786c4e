"""`pmgroup score`."""

from __future__ import annotations

from grouping.cli import commands, terminal
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.showing import print_score, print_stop, warn_of_broken_rules
from grouping.output import document
from grouping.results.scoring import Score, score


def run(given: commands.Score) -> None:
    source = InstanceSource(*given.source)
    instance, plan = source.load_with_plan(given.plan_path)
    check_outputs(given.out, Score, instance, [*source.inputs, given.plan_path])
    scored = score(instance, plan)
    listed = {}
    if given.stop is not None:
        listed["scenarios"] = scored.scenarios(given.stop, given.scenarios).to_dict("records")

    def show() -> None:
        if given.as_json:
            terminal.print_json(document(scored) | listed)
        elif given.stop is None:
            print_score(scored)
        else:
            print_stop(scored, given.stop, given.scenarios)

    deliver(scored, given.out, False, show)
    warn_of_broken_rules(instance, plan)
