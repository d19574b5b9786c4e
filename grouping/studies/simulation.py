"""Simulates what a plan does in operation, and compares plans on common random numbers."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.plan import Plan
from grouping.results.scoring import Score, name_some, prices_of, score
from grouping.studies.checkpoints import Checkpoint, as_checkpoint
from grouping.studies.simulation_line import length_hours, line_of
from grouping.studies.simulation_results import (
    DIFFERENT_VIEWS,
    Comparison,
    CrossCheck,
    SimulatedActivity,
    Simulation,
)
from risk.errors import ModelError
from risk.simulation.threads import Executor, Threads

if TYPE_CHECKING:
    from risk.simulation.outcome import ComponentOutcome, Outcome
    from risk.simulation.runs import RunListener

__all__ = ["DIFFERENT_VIEWS", "Comparison", "Simulation", "compare", "simulate"]


def simulate(
    instance: Instance,
    plan: Plan,
    *,
    runs: int = 10_000,
    seed: int = 0,
    crosscheck: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: Checkpoint | str | os.PathLike[str] | None = None,
    progress: RunListener | None = None,
) -> Simulation:
    """Operate the line under the plan `runs` times. This does not check the rules.

    The runs go to `executor`, or else to `workers` threads; the result depends on the seed
    alone. `progress` hears the runs done and asked for. Ctrl-C keeps the runs done so far,
    and with a `checkpoint` folder the same call later goes on from there.
    """
    comparison = compare(
        instance,
        {"plan": plan},
        runs=runs,
        seed=seed,
        crosscheck=crosscheck,
        workers=workers,
        executor=executor,
        checkpoint=checkpoint,
        progress=progress,
    )
    return comparison.simulations["plan"]


def compare(
    instance: Instance,
    plans: Mapping[str, Plan],
    *,
    runs: int = 10_000,
    seed: int = 0,
    crosscheck: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: Checkpoint | str | os.PathLike[str] | None = None,
    progress: RunListener | None = None,
) -> Comparison:
    """Simulate the named plans as `simulate` does, and set each against the first.

    All run until the last of them ends, so that their totals can be compared.
    """
    # Numba is slow to import, and the report needs this module's names without it.
    from grouping.studies.simulation_resuming import ResumingChunks
    from risk.simulation.crosscheck import ScoredStops
    from risk.simulation.runs import simulate_lines

    if not plans:
        raise InputError("there is no plan to simulate")
    if not any(activity.lifetime for activity in instance.activities):
        raise InputError(
            "nothing can fail, so there is nothing to simulate: no activity gives "
            "weibull_scale and weibull_shape, mtbf or another failure law"
        )
    length = max(length_hours(instance, plan) for plan in plans.values())
    scores = [score(instance, plan) for plan in plans.values()]
    scored = [
        ScoredStops(tuple(map(tuple, each.exposures)), prices_of(instance))
        for each in (scores if crosscheck else ())
    ]
    try:
        lines = [line_of(instance, plan, length) for plan in plans.values()]
        executor = executor or Threads(workers)
        if store := as_checkpoint(checkpoint):
            executor = ResumingChunks(executor, store)
        outcomes = simulate_lines(
            lines, runs=runs, seed=seed, scored=scored, executor=executor, progress=progress
        )
    except ModelError as error:
        raise InputError(str(error)) from None
    cycle_time = max(activity.cycle_time_hours or 0.0 for activity in instance.activities)
    simulations = {
        name: Simulation(
            runs=outcome.runs,
            seed=seed,
            ended_by="runs" if outcome.runs == runs else "interrupt",
            length_hours=length,
            failures=outcome.failures,
            availability=outcome.availability,
            cost=outcome.cost,
            downtime_hours=outcome.downtime,
            repair_hours=outcome.repair_time,
            throughput=outcome.uptime.scaled(1 / cycle_time) if cycle_time else None,
            crosscheck=_crosscheck(scored_plan, outcome),
            activities=tuple(_activity(c, length - line.shutdown_time) for c in outcome.components),
            notes=tuple(_missing_data(instance)),
        )
        for name, line, scored_plan, outcome in zip(plans, lines, scores, outcomes, strict=True)
    }
    differences = [(name, o.differences) for name, o in zip(plans, outcomes, strict=True)]
    return Comparison(simulations, dict(differences[1:]))


def _crosscheck(scored: Score, outcome: Outcome) -> CrossCheck | None:
    if outcome.scored_cost is None or scored.risk is None:
        return None
    return CrossCheck(scored.risk.tentative + scored.risk.grouping, *outcome.scored_cost)


def _activity(part: ComponentOutcome, scheduled_hours: float) -> SimulatedActivity:
    modes = {}
    for number, (name, failures) in enumerate(part.modes, start=1):
        modes[name or f"mode {number}"] = failures
    return SimulatedActivity(
        activity=part.name,
        failures=part.failures,
        availability=part.repair_time.scaled(-1 / scheduled_hours, 1.0),
        repair_hours=part.repair_time,
        cost=part.cost,
        modes=modes if len(part.modes) > 1 else {},
    )


def _missing_data(instance: Instance) -> Iterator[str]:
    if lawless := [a.id for a in instance.activities if a.lifetime is None]:
        yield f"Failures of {name_some(lawless)} are not simulated: no failure law."
    unpriced = [
        activity.id
        for activity in instance.activities
        if activity.corrective_cost is None
        and any(mode.corrective_cost is None for mode in activity.component.modes)
    ]
    if unpriced:
        yield f"Repairs of {name_some(unpriced)} cost nothing: no corrective_cost."
    if instance.downtime_cost_per_hour is None:
        yield "Downtime costs nothing: no downtime_cost."
