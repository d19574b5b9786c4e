"""A replan of a site: a job moves only if it must, or if the downtime saved pays for the move."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from grouping.calendar.search.budget import Budget
from grouping.calendar.search.search import FOR_PACKING, Aim, Cooling
from grouping.calendar.stages import modelling
from grouping.calendar.stages.archive import SiteArchive
from grouping.calendar.stages.first_plan import may_be_late_by
from grouping.calendar.stages.least_downtime import minimise_downtime
from grouping.calendar.stages.planner import Planner, SiteRun
from grouping.model.plan import Execution, Plan
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import late_turns

_MENDING = Cooling(0.05, 0.002, FOR_PACKING | {"move_job": 3.0, "repack_day": 2.0})
_MENDING_SHARE, _FREE_SHARE = 0.4, 0.6
"""Of the budget: with the price of moves, and without."""
_LATENESS_PROOF_SHARE = 0.3
_LEAST_EFFORT, _EFFORT_PER_JOB = 20_000, 300
_MOVES_PER_DAY_LATE, _STOPS_PER_DAY_LATE = 2, 5
"""A day late is dear, but not worth reshuffling the year."""


class Replanner(Planner):
    """A planner whose search prices each job that is not where the earlier plan had it."""

    def __init__(self, run: SiteRun) -> None:
        super().__init__(run)
        if run.instance.allow_late and run.steadiness and not self.archive.entries:
            jobs = (Execution(name, hours) for (name, _), hours in run.steadiness.starts.items())
            earlier = Plan.from_executions(run.instance, (j for j in jobs if j.start_hours >= 0))
            late = max((days for *_, days in late_turns(self.site, earlier)), default=0)
            room = late + run.instance.catch_up_days
            if late and may_be_late_by(self, room):  # So that its late jobs can stay.
                self.use_graph(self.graph.first_days, room)

    @cached_property
    def aim(self) -> Aim:
        aim, steadiness = super().aim, self.run.steadiness
        if not steadiness:
            return aim
        # A missed job pays the price too, and must not be put off because that falls with time.
        aim.prices.moving[self.graph.days["date"] <= self.site.catch_up_window[1]] = (
            steadiness.move_price_hours
        )
        late = _MOVES_PER_DAY_LATE * steadiness.move_price_hours + _STOPS_PER_DAY_LATE * aim.scale
        if not (self.graph.most_late and self.site.instance.allow_late):
            return aim
        return replace(aim, weights={**aim.weights, "late": late})


def replan(planner: Planner, budget: Budget) -> None:
    """The search must hold a plan. Afterwards it holds the best, moves included."""
    run, archive = planner.run, planner.archive
    effort = _LEAST_EFFORT + _EFFORT_PER_JOB * planner.jobs
    with run.phase("search"):
        planner.search.anneal(planner.aim, _MENDING, budget.share(_MENDING_SHARE).at_most(effort))
    planner.offer()
    with _moving_freely(planner):
        if not archive.is_conclusive and modelling.is_small(planner):
            modelling.prove_lateness(planner, budget.clock.share(_LATENESS_PROOF_SHARE))
        minimise_downtime(planner, budget.share(_FREE_SHARE, time=1.0))
        if planner.is_ahead:
            planner.offer()


@contextmanager
def _moving_freely(planner: Planner) -> Iterator[None]:
    """Search without the price of moves, in an archive of its own, and keep what is found.

    Plans with fewer days late would push out all steadier ones, so those are only reported, unless
    they do statutory work sooner.
    """
    run, steady = planner.run, planner.archive
    free = SiteArchive(steady.instance, list(steady.entries), faults=steady.faults)
    free.days_late, free.least_late = steady.days_late, steady.least_late
    _work_on(planner, free)
    try:
        yield
    finally:
        steady.least_late = free.least_late
        before, after = _days_late(steady), _days_late(free)
        if free.days_late == steady.days_late or after[True] < before[True]:
            steady.entries, steady.days_late = free.entries, free.days_late
        else:
            run.bound = 0.0  # It may hold only for plans with so few days late.
            run.note(
                f"Moving jobs freely (a move price of 0) would cut the days late from "
                f"{before.total():,} to {after.total():,}."
            )
        _work_on(planner, steady)


def _days_late(archive: SiteArchive) -> Counter[bool]:
    """By whether the tasks are statutory."""
    days: Counter[bool] = Counter()
    for entry in archive.entries[:1]:
        for task, _, late in late_turns(site_of(archive.instance), entry.plan):
            days[task.statutory] += late
    return days


def _work_on(planner: Planner, archive: SiteArchive) -> None:
    planner.archive = planner.run.archive = archive
    planner.__dict__.pop("aim", None)
    planner.follow_best()
