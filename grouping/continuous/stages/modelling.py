"""The stages that go through the Pyomo model."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from grouping.clock import Clock
from grouping.continuous.milp.decisions import Decisions, Member, Sequences
from grouping.continuous.milp.objective import Aim
from grouping.continuous.milp.sequences import Network
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR
from grouping.continuous.search.running import place_running_work
from grouping.continuous.stages.run import LineRun
from grouping.engine.archive import Entry
from grouping.engine.milp.backend import ABSOLUTE_GAP, TooLarge
from grouping.model.plan import STOP_GAP_HOURS, Plan
from grouping.model.times import EQUAL_HOURS
from grouping.results.result import PROOF_HOURS

_LEAST_SECONDS, _SECONDS_PER_EXECUTION = 0.1, 8e-4
"""A cautious figure for building and solving the model when only times are left to decide."""
_WORTH_TRYING = 0.6
"""The share of that figure below which it is not tried."""
_GAPS = (STOP_GAP_HOURS, 1.01 * EQUAL_HOURS)
_LEAST_GAIN = 2 * ABSOLUTE_GAP
_FIRST_STEPS, _MORE_STEPS, _MOST_STEPS = 60, 2, 20_000
_WIDER = 1.05
"""Each network holds plans of up to so many times the bound."""


def before_retiming(run: LineRun, clock: Clock, most_share: float) -> Clock:
    """A clock that leaves time for `retime`, unless that would take `most_share` of it."""
    seconds = _retiming_seconds(run)
    return clock.leaving(seconds) if seconds < most_share * clock.remaining else clock


def _retiming_seconds(run: LineRun) -> float:
    return _LEAST_SECONDS + _SECONDS_PER_EXECUTION * run.executions


def solve_whole(run: LineRun, aim: Aim, clock: Clock) -> Entry | None:
    """The whole MILP, with nothing settled."""
    is_plain = aim == Aim()
    with run.phase("model"):
        listener = run.hear_solver if is_plain and not run.archive.has_own_objective else None
        better = _better_than_known(run) if is_plain else aim
        optimum = run.optimiser.run(Decisions(), better, clock, on_bounds=listener)
    if is_plain:
        run.raise_objective_bound(min(optimum.bound, _cap_of(better)))
    run.end(optimum.ended_by)
    if optimum.too_large and is_plain:
        run.note_too_large()
    return offer(run, optimum.plan)


def _better_than_known(run: LineRun) -> Aim:
    least = run.archive.least_objective
    return Aim(most_downtime=None if least is None else least - _LEAST_GAIN)


def _cap_of(aim: Aim) -> float:
    return math.inf if aim.most_downtime is None else aim.most_downtime


def solve_by_sequences(run: LineRun, clock: Clock) -> None:
    """The model on ever more of the sequences of stops, those that may have least downtime first.

    It ends early where the line is too large for that.
    """
    if run.is_settled or clock.expired:
        return
    with run.phase("model"), suppress(TooLarge):
        network = Network(run.instance, run.probes)
        every = network.roughly(network.most_downtime + 1, clock)
        run.raise_bound(every.through.min(initial=math.inf))
        done, size = run.bound, _FIRST_STEPS
        while not run.is_settled and done < math.inf:
            cap = _WIDER * done + 1
            if not run.archive.has_own_objective:
                cap = min(cap, _cap_of(_better_than_known(run)))
            paths = network.within(cap, clock)
            through = np.sort(paths.through[paths.through < cap])
            done = max(done, through.min(initial=cap))
            while not _rule_out(run, done, clock) and done < cap:
                done = through[size:][through[size:] > done + PROOF_HOURS].min(initial=cap)
                size = _MORE_STEPS * int((through < done).sum())
                if size > _MOST_STEPS or not _exhaust(
                    run, network.sequences(paths, done), done, clock
                ):
                    return
            if done > network.most_downtime + PROOF_HOURS:
                _rule_out(run, done := math.inf, clock)


def _exhaust(run: LineRun, sequences: Sequences, downtime: float, clock: Clock) -> bool:
    """Whether the model got to the end of these, which hold every plan of less downtime."""
    aim = _better_than_known(run)
    optimum = run.optimiser.run(Decisions(sequences=sequences), aim, clock)
    offer(run, optimum.plan)
    run.end(optimum.ended_by)
    _rule_out(run, downtime, clock, optimum.bound)
    return optimum.bound >= _cap_of(_better_than_known(run))


def _rule_out(run: LineRun, downtime: float, clock: Clock, least: float = math.inf) -> bool:
    """No plan of less downtime is below `least` or the best known. True if that settles it."""
    if (extension := run.archive.extension) and downtime < math.inf:
        downtime = extension.bound(downtime, clock)
    run.raise_objective_bound(min(downtime, least, _cap_of(_better_than_known(run))))
    return run.is_settled


def time_sequence(run: LineRun, stops: list[int], clock: Clock) -> Entry | None:
    """Exact times of least downtime for a sequence from the zone search, if it has any."""
    encoded = run.encoded
    shutdowns = {round(s * TICKS_PER_HOUR): (s, e) for s, e in run.instance.shutdown_intervals}
    members: list[Member] = [
        activity.id if activity else shutdowns[task["first_due"]]
        for task, activity in zip(encoded.line.tasks, encoded.activities, strict=True)
    ]
    decisions = Decisions(stops=[[m for i, m in enumerate(members) if s >> i & 1] for s in stops])
    with run.phase("model"):
        for gap in _GAPS:
            if entry := offer(run, run.optimiser.run(decisions, Aim(), clock, gap).plan):
                return entry
    return None


def retime(run: LineRun, entry: Entry, aim: Aim, clock: Clock) -> Entry:
    """Let the model choose the plan's times anew. Returns the plan itself if there is no time."""
    if clock.lacks(_WORTH_TRYING * _retiming_seconds(run)):
        return entry
    return retimed(run, entry.plan, replace(aim, near=entry.plan), clock) or entry


def retimed(run: LineRun, plan: Plan, aim: Aim, clock: Clock) -> Entry | None:
    with run.phase("model"):
        optimum = run.optimiser.run(Decisions.of_plan(run.instance, plan), aim, clock)
    return offer(run, optimum.plan)


def offer(run: LineRun, plan: Plan | None) -> Entry | None:
    """The model leaves running work anywhere that the rules allow. Planners want it near its due
    time and outside blackouts, so it is placed again where that works."""
    if plan is not None and plan.running:
        stopped = [execution for stop in plan.stops for execution in stop.executions]
        running, has_room = place_running_work(run.instance, stopped)
        entry = run.archive.offer(Plan(plan.stops, tuple(running)) if has_room else None)
        if entry and not run.archive.has_own_objective:
            return entry
    return run.archive.offer(plan)
