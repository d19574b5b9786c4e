"""`pmgroup tradeoff`."""

from __future__ import annotations

import dataclasses
import functools
from typing import TYPE_CHECKING

import typer

from grouping.cli.options import Json, Out, Scheduler
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_outputs, deliver
from grouping.cli.solving import Against, SolveFlags, takes_solve_flags
from grouping.cli.studying import CheckpointFolder, Resumption, study_place

if TYPE_CHECKING:
    from grouping.engine.goal import Goal
    from grouping.results.front import Front

_POINTS = 1_000
"""A front has work for as many processes as there are cores."""


@reads_instance
@functools.partial(takes_solve_flags, without=("objective", "ties"))
def tradeoff(
    source: InstanceSource,
    flags: SolveFlags,
    against: Against = None,
    as_json: Json = False,
    out: Out = None,
    scheduler: Scheduler = None,
    checkpoint: CheckpointFolder = None,
) -> None:
    """Find the plans that give up some uptime for less risk, cost or failures.

    The time limit is for the whole front. The budgets leave out the plans beyond them.
    """
    from grouping.cli.showing import print_front
    from grouping.results.front import Front
    from grouping.solving.tradeoff import tradeoff
    from grouping.studies.checkpoints import Resuming

    instance, goal = source.load(), flags.goal
    check_outputs(out, Front, instance, source.inputs)
    resumption = Resumption(checkpoint)
    with study_place("Trading off", flags, scheduler, _POINTS) as place:
        if kept := resumption.checkpoint:
            settings = dataclasses.replace(flags, workers=None).settings
            place["executor"] = Resuming(place["executor"], kept, instance, settings)
        place["workers"] = flags.workers  # The first solve runs alone, and can use every core.
        front = _within(tradeoff(instance, against=against or "risk", **place), goal)
    deliver(front, out, as_json, lambda: print_front(front))
    resumption.end(front.ended_by)
    if front.results[0].plan is None:
        raise typer.Exit(1)


def _within(front: Front, budgets: Goal) -> Front:
    from grouping.studies.decision import within

    first = front.results[0]
    if first.plan is None:
        return front
    note = "None of the plans found is within the budgets."
    none = dataclasses.replace(first, status="unknown", plan=None, notes=(note,))
    return dataclasses.replace(front, results=tuple(within(front.results, budgets)) or (none,))
