"""Solves an instance."""

from __future__ import annotations

import math
from dataclasses import replace

from grouping import solving
from grouping.clock import Cancel, without_collection
from grouping.engine.archive import Entry
from grouping.engine.closing import OtherWork
from grouping.engine.goal import Goal, require_data_for
from grouping.engine.milp.extension import Extend
from grouping.engine.notes import budget_notes
from grouping.engine.progress import Progress, ProgressListener
from grouping.engine.run import Method, Run, Settings
from grouping.engine.steadiness import Steadiness
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.results.basis import basis_of
from grouping.results.result import PROOF_HOURS, Conflict, Result, Status
from grouping.results.scoring import can_fail
from grouping.solving.engines import engines_for, start_run

_LEAST_DOWNTIME = Goal()


def solve(
    instance: Instance,
    goal: Goal = _LEAST_DOWNTIME,
    *,
    method: Method = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Plan | None = None,
    solver: str = "highs",
    workers: int | None = None,
    progress: ProgressListener | None = None,
    cancel: Cancel | None = None,
    extend: Extend | None = None,
) -> Result:
    """Find the best plan for a goal. On Ctrl-C, return the best so far.

    Do not solve in several threads or after a fork, since Pyomo and HiGHS hang there. Use an
    `Executor`.

    Args:
        instance: The tasks and rules.
        goal: What to minimise, and within which budgets.
        method: With "auto" the compiled searches lead the model; "milp" is the model alone.
        time_limit: Seconds for the whole solve. By default at most 30, and on a site less where
            more seldom pays. The first run's compiling comes on top.
        iterations: Annealing moves per chain and stage, with the other stages scaled to it. If this
            limit ends the solve, the result repeats on any number of workers.
        seed: Of the search's random numbers.
        start: A plan to improve on. It is ignored if it breaks a rule.
        solver: An installed solver that Pyomo knows.
        workers: Threads; by default one for each core.
        progress: Called from time to time while the solve runs.
        cancel: Such as a `threading.Event`. Once it is set, the solve ends as on Ctrl-C.
        extend: A function that adds linear constraints, variables or a term of the objective to
            the Pyomo model that it is given. See `build_model`.

    Returns:
        A result even where there is no plan. Its `status` and `conflict` then say why.

    Raises:
        InputError: An argument is out of range, or the goal needs costs or failure laws that the
            instance lacks. Or `extend` raises, or adds what HiGHS cannot take.
    """
    settings = Settings(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        solver=solver,
        workers=workers,
    )
    return solve_with(instance, goal, settings, progress, start, cancel, None, extend)


def solve_with(
    instance: Instance,
    goal: Goal,
    settings: Settings,
    progress: ProgressListener | None,
    start: Plan | None = None,
    cancel: Cancel | None = None,
    other_work: OtherWork | None = None,
    extend: Extend | None = None,
) -> Result:
    run, conflict = run_engines(
        instance, goal, settings, progress, start, None, cancel, other_work, extend
    )
    chosen = run.archive.best(goal)
    if (
        chosen
        and can_fail(instance)
        and not run.archive.has_own_objective
        and not run.clock.interrupted.is_set()
    ):
        for note in solving.cost_notes.notes_on(run, goal, chosen):
            run.note(note)
    return to_result(run, chosen, goal, conflict)


def run_engines(
    instance: Instance,
    goal: Goal,
    settings: Settings,
    progress: ProgressListener | None,
    start: Plan | None,
    steadiness: Steadiness | None = None,
    cancel: Cancel | None = None,
    other_work: OtherWork | None = None,
    extend: Extend | None = None,
) -> tuple[Run, Conflict | None]:
    """The finished run, and why it has no plan if that is known."""
    require_data_for(goal, instance)
    run = start_run(instance, settings, progress, cancel, other_work)
    run.archive.steadiness, run.extend = steadiness, extend
    with run.interruptible():
        if extend is not None:
            return run, solving.extended.solve_extended(run, goal, start)
        if start is not None:
            run.archive.offer_if_valid(start)
        return run, engines_for(instance).solve(run, goal)


def warm_up(progress: ProgressListener | None = None, instance: Instance | None = None) -> None:
    """Compile the kernels unless they are cached, so that worker processes need not."""
    engines_for(instance).run_type.load_kernels(
        lambda: progress(Progress("compiling", 0.0)) if progress else None
    )


@without_collection()
def to_result(
    run: Run, entry: Entry | None, goal: Goal, conflict: Conflict | None = None
) -> Result:
    run.drop_disproved_bound()
    least, budget = run.archive.least_downtime, goal.downtime_budget_hours
    # The model keeps stops a little apart, so its bound may lie a hair above a plan's downtime.
    bound = run.bound if least is None else min(run.bound, least)
    status: Status = "unknown"
    objective = objective_bound = None
    if entry is not None:
        room = entry.downtime - bound
        if run.archive.has_own_objective:
            objective = round(entry.objective, 6)
            objective_bound = min(objective, round(run.objective_bound, 6))
            room = objective - objective_bound
        is_proved = room <= PROOF_HOURS and run.archive.is_conclusive
        status = "optimal" if is_proved else "feasible"
    elif bound == math.inf or (budget is not None and bound > budget + 1e-6):
        status = "infeasible"
    plan = score = None
    if entry is not None:
        score = run.archive.score_of(entry.plan)
        plan = replace(score.plan, _basis=basis_of(run.instance, score.plan, score.visits))
    result = Result(
        instance=run.instance,
        status=status,
        plan=plan,
        bound_hours=None if bound == math.inf else round(bound, 6),
        seconds=run.seconds,
        ended_by=run.ended_by,
        notes=(
            *engines_for(run.instance).notes(run.instance),
            *run.notes,
            *run.archive.faults.notes(),
            *budget_notes(run, goal, entry),
        ),
        conflict=conflict,
        phase_seconds=dict(run.phase_seconds),
        objective=objective,
        objective_bound=None if objective_bound == -math.inf else objective_bound,
    )
    vars(result)["score"] = score  # Scoring a large plan again would take seconds.
    return result
