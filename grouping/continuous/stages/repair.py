"""The first stage of a replan: the earlier plan, mended."""

from __future__ import annotations

import math
from collections.abc import Mapping

from grouping.clock import Clock
from grouping.continuous.search.draft import to_draft, to_plan
from grouping.continuous.search.line_arrays import encode
from grouping.continuous.search.local.improve import Improver
from grouping.continuous.search.mending.mender import Mender
from grouping.continuous.stages.run import LineRun
from grouping.continuous.stages.searching import FOR_DOWNTIME
from grouping.engine.kernel_tools import Weights
from grouping.engine.steadiness import Steadiness
from grouping.model.pin import Pin
from grouping.model.plan import JobKey, Plan, numbered_starts

_ROUNDS = 8
_LEAST_ATTEMPTS = 4000
_ATTEMPTS_PER_JOB = 6
_NEW_JOBS_WORTH_A_SEARCH = 8
_MENDING, _GROUPING, _MENDING_ONE_GROUPING = 0.7, 0.8, 0.5
"""Shares of the time that is left."""


def repair(run: LineRun, steadiness: Steadiness, clock: Clock) -> bool:
    """Mend the earlier plan, and then group the jobs that it did not have. False on failure."""
    run.need_kernels()  # The model alone cannot mend.
    with run.phase("repair"):
        plan = _mended(run, steadiness, steadiness.starts, clock.share(_MENDING))
        if plan is not None:
            _group_new_jobs(run, steadiness, plan, clock)
    return plan is not None


def bring_home(run: LineRun, steadiness: Steadiness, clock: Clock) -> None:
    """Take back the moves that the plan of least downtime does not need."""
    if run.archive.entries:
        with run.phase("repair"):
            _mended(run, steadiness, numbered_starts(run.archive.leanest().plan), clock)


def _mended(
    run: LineRun, steadiness: Steadiness, starts: Mapping[JobKey, float], clock: Clock
) -> Plan | None:
    mender = Mender(run.instance, steadiness.starts, steadiness.price, run.settings.seed)
    attempts = _LEAST_ATTEMPTS + _ATTEMPTS_PER_JOB * len(starts)
    entry = run.archive.offer(mender.mended(starts, clock, attempts, _ROUNDS))
    return entry.plan if entry else None


def _group_new_jobs(run: LineRun, steadiness: Steadiness, plan: Plan, clock: Clock) -> None:
    """Mending places new jobs one by one. Annealing does better, with all the others pinned."""
    instance = run.instance
    starts = numbered_starts(plan)
    new = [job for job in starts.keys() - steadiness.starts if not instance.by_id[job[0]].running]
    if len(new) < _NEW_JOBS_WORTH_A_SEARCH:
        return
    pinned = steadiness.starts.keys() | {(pin.activity, pin.number) for pin in instance.pins}
    pins = [Pin(*job, start) for job, start in starts.items() if job in pinned]
    encoded = encode(instance.replace(pins=pins))
    improver = Improver(encoded.line, Weights(), FOR_DOWNTIME, run.settings.seed)
    moves = min(FOR_DOWNTIME.moves_per_execution * len(new), run.settings.iterations or math.inf)
    for drafts in improver.rounds([to_draft(encoded, plan)], clock.share(_GROUPING), int(moves)):
        for draft in drafts:
            # Pins lift some rules, so the result is only a start for mending.
            if grouped := to_plan(encoded, draft, clock):
                _mended(
                    run, steadiness, numbered_starts(grouped), clock.share(_MENDING_ONE_GROUPING)
                )
            if clock.expired:
                return
