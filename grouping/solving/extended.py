"""Solves under a user's own constraints and objective.

They only take plans away. So the plain problem's bound holds, and its plans are starts to repair.
"""

from __future__ import annotations

from dataclasses import replace

from grouping.engine.goal import Goal
from grouping.engine.progress import Progress
from grouping.engine.run import Run
from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.results.result import Conflict
from grouping.solving.engines import engines_for, start_run

_PLAIN_SHARE = 0.25
"""Of the time limit."""


def require_extensible(goal: Goal) -> None:
    if goal.trades_downtime:
        raise InputError(
            "extend goes with the goal of least downtime and no budget: put other costs into "
            "model.objective, and limits into constraints"
        )


def solve_extended(run: Run, goal: Goal, start: Plan | None) -> Conflict | None:
    """Fills the run's archive. If that stays empty, it says why where it can."""
    require_extensible(goal)
    engines, conflicts = engines_for(run.instance), []

    def report(now: Progress) -> None:
        run.report(now.phase)  # Its plans may break the user's constraints.

    def solve_plain() -> Run:
        settings = replace(run.settings, time_limit=max(1e-3, _PLAIN_SHARE * run.clock.remaining))
        plain = start_run(run.instance, settings, report, run.clock.interrupted)
        plain.archive.faults, plain.phase_seconds = run.archive.faults, run.phase_seconds
        plain.clock = replace(plain.clock, cut_short=run.clock.cut_short)
        if start is not None:
            plain.archive.offer_if_valid(start)
        if settings.method == "auto":
            conflicts.append(engines.solve(plain, goal))
            plain.drop_disproved_bound()
        return plain

    engines.solve_extended(run, goal, solve_plain)
    archive = run.archive
    assert archive.extension is not None
    name = archive.extension.name
    if best := archive.best(goal):
        archive.extension.judge(archive.score_of(best.plan), shows=True)
        run.note(f"The plan keeps the constraints of {name}. Its status and bound hold under them.")
        if archive.has_own_objective:
            run.note(f"The status speaks of the objective that {name} sets, and not of downtime.")
        return None
    verdict = "No plan exists" if run.is_settled else "No plan was found"
    own = Conflict(
        (), ("extend",), f"{verdict} that keeps both the rules and the constraints of {name}.", ()
    )
    return next(filter(None, conflicts), own)
