"""`pmgroup tradeoff`."""

from __future__ import annotations

import dataclasses

import typer

from grouping.cli import commands
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.showing import print_front
from grouping.cli.solving import StudyCheckpoint, goal_of, study_settings
from grouping.engine.closing import DEFAULT_SECONDS
from grouping.engine.goal import Goal
from grouping.results.front import Front
from grouping.solving.tradeoff import tradeoff
from grouping.studies.checkpoints import Resuming
from grouping.studies.decision import within

_POINTS = 1_000
"""A front has work for as many processes as there are cores."""


def run(given: commands.Tradeoff) -> None:
    source = InstanceSource(*given.source)
    goal = goal_of(given.solving)
    instance = source.load()
    check_outputs(given.out, Front, instance, source.inputs)
    saved = StudyCheckpoint(given.checkpoint)
    with study_settings("Trading off", given.solving, given.scheduler, _POINTS) as settings:
        if saved.checkpoint:
            seconds = given.solving.time_limit or DEFAULT_SECONDS
            key = given.solving.settings | {"workers": None, "time_limit": seconds}
            settings["executor"] = Resuming(settings["executor"], saved.checkpoint, instance, key)
        # The first solve runs alone, and can use every core.
        settings["workers"] = given.solving.workers
        front = _within(tradeoff(instance, against=given.against or "risk", **settings), goal)
    deliver(front, given.out, given.as_json, lambda: print_front(front))
    saved.end(front.ended_by)
    if front.results[0].plan is None:
        raise typer.Exit(1)


def _within(front: Front, budgets: Goal) -> Front:
    first = front.results[0]
    if first.plan is None:
        return front
    note = "None of the plans found is within the budgets."
    none = dataclasses.replace(first, status="unknown", plan=None, notes=(note,))
    return dataclasses.replace(front, results=tuple(within(front.results, budgets)) or (none,))
