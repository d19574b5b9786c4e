"""The stages that go through the Pyomo model."""

from __future__ import annotations

from dataclasses import replace

from grouping.clock import Clock
from grouping.continuous.milp.jobs import Decisions, Member
from grouping.continuous.milp.objective import Aim
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR
from grouping.continuous.search.running import place_running_work
from grouping.continuous.stages.run import LineRun
from grouping.engine.archive import Entry
from grouping.model.plan import STOP_GAP_HOURS, Plan
from grouping.model.times import EQUAL_HOURS

_LEAST_SECONDS, _SECONDS_PER_EXECUTION = 0.1, 8e-4
"""A cautious figure for building and solving the model when only times are left to decide."""
_WORTH_TRYING = 0.6
"""The share of that figure below which it is not tried."""
_GAPS = (STOP_GAP_HOURS, 1.01 * EQUAL_HOURS)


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
        listener = run.hear_solver if is_plain else None
        optimum = run.optimiser.run(Decisions(), aim, clock, on_bounds=listener)
    if is_plain:
        run.raise_bound(optimum.bound)
    run.end(optimum.ended_by)
    if optimum.too_large and is_plain:
        run.note_too_large()
    return _offer(run, optimum.plan)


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
            if entry := _offer(run, run.optimiser.run(decisions, Aim(), clock, gap).plan):
                return entry
    return None


def retime(run: LineRun, entry: Entry, aim: Aim, clock: Clock) -> Entry:
    """Let the model choose the plan's times anew. Returns the plan itself if there is no time."""
    if clock.lacks(_WORTH_TRYING * _retiming_seconds(run)):
        return entry
    with run.phase("model"):
        decisions = Decisions.of_plan(run.instance, entry.plan)
        optimum = run.optimiser.run(decisions, replace(aim, near=entry.plan), clock)
    return _offer(run, optimum.plan) or entry


def _offer(run: LineRun, plan: Plan | None) -> Entry | None:
    """The model leaves running work anywhere that the rules allow. Planners want it near its due
    time and outside blackouts, so it is placed again where that works."""
    if plan is not None and plan.running:
        stopped = [execution for stop in plan.stops for execution in stop.executions]
        running, has_room = place_running_work(run.instance, stopped)
        plan = Plan(plan.stops, tuple(running)) if has_room else plan
    return run.archive.offer(plan)
