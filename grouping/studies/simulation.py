"""Simulates what a plan does in operation, and compares plans on common random numbers.

The simulator is slow to import, so this is loaded lazily. Its results are in a module apart.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.model.plan import Plan
from grouping.results.model_warnings import failure_warnings
from grouping.results.operated_line import pace_of
from grouping.results.operation import systems_of
from grouping.results.scoring import Score, can_fail, has_downtime_cost, score
from grouping.studies.checkpoints import Checkpoint, as_checkpoint
from grouping.studies.kinds import study_of
from grouping.studies.simulation_results import (
    Comparison,
    CrossCheck,
    SimulatedActivity,
    SimulatedLine,
    Simulation,
)
from grouping.studies.simulation_resuming import ResumingChunks
from grouping.timing.time import time_of
from risk.errors import ModelError
from risk.simulation.crosscheck import ScoredStops
from risk.simulation.line import Line
from risk.simulation.outcome import ComponentOutcome, Outcome
from risk.simulation.runs import RunListener, require_runs, simulate_lines
from risk.simulation.site import Site, lines_in
from risk.simulation.threads import Executor, Threads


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
    """Operate the line or site under a plan many times. This does not check the rules.

    On Ctrl-C, return the runs done so far.

    Args:
        instance: The tasks, with their failure laws and costs.
        plan: The stops to make.
        runs: From 2 to 100 million.
        seed: The result depends on this alone, not on where the runs are done.
        crosscheck: Also simulate the paper's risk, to set beside its closed form.
        workers: Threads; by default one for each core.
        executor: Where the runs go, in place of those threads.
        checkpoint: A folder that keeps the runs done, so that the same call goes on from there.
        progress: Called with the runs done and the runs asked for.

    Raises:
        InputError: Nothing can fail, the plan names an unknown task, or `runs` or `seed` is out of
            range.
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
    """Simulate several plans on common random numbers, and set each against the first.

    All run until the last of them ends, so that their totals can be compared.

    Args:
        plans: By any name.
        instance, runs, seed, crosscheck, workers, executor, checkpoint, progress: As for
            `simulate`.

    Raises:
        InputError: As for `simulate`, or there is no plan.
    """
    if not plans:
        raise InputError("there is no plan to simulate")
    if not can_fail(instance):
        raise InputError(
            "nothing can fail, so there is nothing to simulate: no task gives "
            "weibull_scale and weibull_shape, mtbf or another failure law"
        )
    scores = [score(instance, plan) for plan in plans.values()]
    study = study_of(instance)
    scored = [ScoredStops(*study.priced(each.exposures)) for each in scores if crosscheck]
    try:
        lines = systems_of(instance, list(plans.values()))
        executor = executor or Threads(workers)
        if store := as_checkpoint(checkpoint):
            executor = ResumingChunks(executor, store)
        outcomes = simulate_lines(
            lines, runs=runs, seed=seed, scored=scored, executor=executor, progress=progress
        )
    except ModelError as error:
        raise InputError(str(error)) from None
    paces = [line.pace for line in lines[0].lines] if isinstance(lines[0], Site) else []
    simulations = {
        name: Simulation(
            runs=outcome.runs,
            seed=seed,
            ended_by="runs" if outcome.runs == runs else "interrupt",
            length_hours=lines_in(line)[0].length,
            # A site's uptime is already counted in parts.
            **_figures(outcome, float(any(paces)) if paces else pace_of(instance.activities)),
            crosscheck=_crosscheck(scored_plan, outcome),
            activities=tuple(map(_activity, outcome.components, _scheduled_hours(line))),
            notes=(*_missing_data(instance), *failure_warnings(instance)),
            lines=_lines(instance, outcome, paces),
        )
        for name, line, scored_plan, outcome in zip(plans, lines, scores, outcomes, strict=True)
    }
    differences = [(name, o.differences) for name, o in zip(plans, outcomes, strict=True)]
    return Comparison(simulations, dict(differences[1:]))


def require_simulable(instance: Instance, runs: int) -> None:
    """Refuse at once what `compare` would refuse whatever the plans."""
    require_runs(runs, seed=0)
    simulate(instance, Plan(()), runs=2, crosscheck=False)


def _figures(outcome: Outcome, pace: float) -> dict[str, Any]:
    return {
        "failures": outcome.failures,
        "availability": outcome.availability,
        "cost": outcome.cost,
        "downtime_hours": outcome.downtime,
        "repair_hours": outcome.repair_time,
        "throughput": outcome.uptime.scaled(pace) if pace else None,
    }


def _lines(instance: Instance, outcome: Outcome, paces: list[float]) -> tuple[SimulatedLine, ...]:
    """Only a site's outcome has any."""
    lines = zip(time_of(instance).lines.values(), outcome.lines, paces, strict=False)
    return tuple(SimulatedLine(x.name, x.weight, **_figures(own, pace)) for x, own, pace in lines)


def _scheduled_hours(system: Line | Site) -> list[float]:
    """For each activity, the time in which its first line is meant to run."""
    if not isinstance(system, Site):
        return [system.length - system.shutdown_time] * len(system.components)
    hours = {
        member: line.length - line.shutdown_time
        for line in system.lines
        for member in line.members
        if member not in line.guests
    }
    return [hours[member] for member in range(len(hours))]


def _crosscheck(scored: Score, outcome: Outcome) -> CrossCheck | None:
    if outcome.scored_cost is None or scored.risk is None:
        return None
    return CrossCheck(scored.risk.tentative + scored.risk.grouping, *outcome.scored_cost)


def _activity(part: ComponentOutcome, scheduled_hours: float) -> SimulatedActivity:
    modes = {name or f"mode {n}": failures for n, (name, failures) in enumerate(part.modes, 1)}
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
    if not has_downtime_cost(instance):
        yield "Downtime costs nothing: no downtime_cost."
    yield from study_of(instance).simulation_notes()
