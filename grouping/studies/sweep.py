"""Solves one instance at many tolerances, and says which tolerance to choose."""

from __future__ import annotations

import dataclasses
import itertools
import os
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from grouping.clock import Cancel
from grouping.engine.goal import Goal, measure_of, require_data_for
from grouping.engine.progress import Progress, ProgressListener
from grouping.instance import Instance
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.results.front import days_late, lateness, result_table
from grouping.results.measures import MEASURES, Measure, require_choice
from grouping.results.result import PROOF_HOURS, Ending, Result, plan_format
from grouping.results.scoring import Score, has_risk_data, is_cost_known
from grouping.rules.checker import check
from grouping.studies import decision
from grouping.studies.checkpoints import Checkpoint, as_checkpoint
from grouping.studies.executors import InProcess, LocalProcesses
from grouping.studies.points import Point, solve_points
from grouping.timing.time import nominal_plan
from risk.simulation.threads import Executor

if TYPE_CHECKING:
    import pandas as pd

    from grouping.studies.simulation_results import Simulation

_SIMULATED = ("failures", "availability", "cost")
_OTHER_FIRST_DATES = (
    "This plan is from a smaller tolerance. No bound is known here for its first due dates."
)


@dataclass(frozen=True)
class Sweep:
    """A result for each tolerance."""

    instance: Instance
    """As it was given. Each result's own has that row's tolerance."""
    results: tuple[Result, ...]
    """By rising tolerance. After Ctrl-C, for those that were reached."""
    goal: Goal = field(default_factory=Goal)
    """Its budgets are those of `answers`."""
    common: tuple[Result, ...] = ()
    """The same tolerances under common start, if they were compared."""
    simulations: tuple[Simulation | None, ...] = ()
    """Each plan in operation, if they were simulated."""
    seconds: float = 0.0
    """How long the whole sweep took."""
    ended_by: Ending = "finished"
    """Either "finished" or "interrupt"."""
    against: Measure = "risk"
    """What `dominated_by` and the chart set against downtime."""

    def least_downtime(self, risk_budget: float | None = None) -> Result | None:
        """The plan of least downtime, and then least risk, within `risk_budget`, if any is."""
        allowed = decision.within(self.results, Goal(risk_budget=risk_budget))
        return decision.least(allowed, decision.downtime, decision.risk)

    def least_risk(self, downtime_budget_hours: float | None = None) -> Result | None:
        """The plan of least risk, and then least downtime, within `downtime_budget_hours`."""
        allowed = decision.within(self.results, Goal(downtime_budget_hours=downtime_budget_hours))
        return decision.least(allowed, decision.risk, decision.downtime)

    def smallest_tolerance(
        self, risk_budget: float | None = None, downtime_budget_hours: float | None = None
    ) -> Result | None:
        """The first plan within `risk_budget` and `downtime_budget_hours`, if any is.

        With no downtime budget, it is the first of least downtime.
        """
        budgets = Goal(risk_budget=risk_budget, downtime_budget_hours=downtime_budget_hours)
        measures = [decision.downtime] if downtime_budget_hours is None else []
        return decision.least(decision.within(self.results, budgets), *measures)

    @property
    def answers(self) -> dict[str, Result | None]:
        """The choices within the goal's budgets; None where no tolerance meets them."""
        goal = self.goal
        allowed = Sweep(self.instance, tuple(decision.within(self.results, goal)))
        answers = {
            "least_downtime": allowed.least_downtime(),
            "smallest_tolerance": allowed.smallest_tolerance(None, goal.downtime_budget_hours),
        }
        if has_risk_data(self.instance):
            answers["least_risk"] = allowed.least_risk()
        if goal.objective == "cost":
            answers["least_cost"] = decision.least(allowed.results, decision.cost)
        for measure in MEASURES[1:]:
            is_priced = measure == "expected-cost" and is_cost_known(self.instance)
            if is_priced or measure == self.against:
                figures = decision.by(measure), decision.downtime
                answers[f"least_{measure.replace('-', '_')}"] = decision.least(
                    allowed.results, *figures
                )
        return answers

    @cached_property
    def dominated_by(self) -> tuple[float | None, ...]:
        """For each result, a tolerance that does better, or as well and is smaller."""
        found = decision.dominators(self.results, self.against)
        return tuple(result.instance.tolerance if result else None for result in found)

    @cached_property
    def nominal(self) -> tuple[Score, ...]:
        """The nominal plan at each tolerance, which pessimistic counts make depend on it."""
        return tuple(Score(r.instance, nominal_plan(r.instance)) for r in self.results)

    @property
    def table(self) -> pd.DataFrame:
        """One row per tolerance, with the columns of `Front.table`, `tolerance` and `dominated`."""
        import pandas as pd

        table = result_table(self.results)
        table.insert(0, "tolerance", [result.instance.tolerance for result in self.results])
        return table.join(pd.json_normalize(self._extras(), sep="_").filter(regex="^(?!nominal_d)"))

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup sweep --json` prints."""
        rows = zip(self.results, self._extras(), strict=True)
        return {
            "format": plan_format(self.instance),
            "seconds": self.seconds,
            "ended_by": self.ended_by,
            "against": self.against,
            "risk_budget": self.goal.risk_budget,
            "downtime_budget_hours": self.goal.downtime_budget_hours,
            "answers": {
                question: result and {"tolerance": result.instance.tolerance} | _brief(result)
                for question, result in self.answers.items()
            },
            "rows": [result.to_dict() | extras for result, extras in rows],
        }

    def _extras(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [
            {"dominated": better is not None, "dominated_by": better}
            for better in self.dominated_by
        ]
        nominals = self.nominal if self.common else ()
        for row, common, nominal in zip(rows, self.common, nominals, strict=False):
            row["common_start"] = _brief(common)
            row["nominal"] = {
                "downtime_hours": nominal.indicators.downtime_hours,
                "total_risk": nominal.risk.total if nominal.risk else None,
            }
        for row, run in zip(rows, self.simulations, strict=False):
            if run:
                row["simulated"] = {name: getattr(run, name).to_dict() for name in _SIMULATED}
        return rows


def sweep(
    instance: Instance,
    tolerances: Iterable[float],
    goal: Goal | None = None,
    *,
    against: Measure | None = None,
    compare: bool = False,
    runs: int | None = None,
    method: Literal["auto", "milp"] = "auto",
    time_limit: float = 30.0,
    iterations: int | None = None,
    seed: int = 0,
    solver: str = "highs",
    workers: int | None = None,
    progress: ProgressListener | None = None,
    executor: Executor | None = None,
    checkpoint: Checkpoint | str | os.PathLike[str] | None = None,
    cancel: Cancel | None = None,
) -> Sweep:
    """Solve at each of several tolerances. On Ctrl-C, return those that were reached.

    Args:
        instance: The tasks and rules. A task that gives its own tolerance keeps it.
        tolerances: Fractions of the period; at most 1,000.
        goal: Its budgets choose among the rows, in `Sweep.answers`; they do not bind the solves.
        against: The figure to set against downtime; by default the goal's. It replaces the default
            rule for ties.
        compare: Solve under common start too. Not with shifts.
        runs: Simulate each plan this many times.
        time_limit: Seconds for each tolerance.
        method, iterations, seed, solver, progress: As for `solve`.
        workers: Threads for each solve; by default all cores here, and 1 in other processes.
        executor: Where the solves run; by default here, one after the other.
        checkpoint: A folder that keeps each finished solve, for a later call to take from there.
        cancel: As for `solve`. In other processes, the solves that are under way finish.

    Raises:
        InputError: As for `solve`, or a tolerance is out of range.
        ModelError: `runs` is not from 2 to 100 million.
    """
    began, goal = time.monotonic(), goal or Goal()
    against = against or measure_of(goal)
    require_choice("against", against, MEASURES)
    require_data_for(Goal(ties=against), instance)
    goal = dataclasses.replace(goal, ties=against) if goal.ties == "risk" else goal
    variants = _at_tolerances(instance, tolerances)
    _refuse_early(instance, goal, compare, runs)
    # Common start comes first at each tolerance, since its plan is a start for the relaxed one.
    if compare:
        variants = [v.replace(common_start=common) for v in variants for common in (True, False)]
    unbounded = dataclasses.replace(goal, risk_budget=None, downtime_budget_hours=None)
    settings = (unbounded, method, time_limit, iterations, seed, solver, workers)
    points = [Point(variant, *settings) for variant in variants]

    def start_for(index: int, done: dict[int, Result]) -> Plan | None:
        earlier = [done[i] for i in sorted(done) if i < index][-4:]
        best = _best_valid(variants[index], earlier, goal)
        return best.plan if best else None

    done, interrupted = solve_points(
        points, executor, as_checkpoint(checkpoint), progress, start_for, cancel
    )
    carried = _carry_forward(done, goal)
    rows = [index for index in carried if not compare or index % 2]
    results = tuple(carried[index] for index in rows)
    common = tuple(carried.get(i - 1) or _not_reached(variants[i - 1]) for i in rows if compare)
    simulations: tuple[Simulation | None, ...] = ()
    if runs is not None and not interrupted and any(result.plan for result in results):
        # On this machine the simulator's own threads beat any processes.
        elsewhere = None if isinstance(executor, InProcess | LocalProcesses) else executor
        where = {"runs": runs, "seed": seed, "workers": workers, "executor": elsewhere}
        simulations = _simulate(instance, results, progress, cancel, where)
        interrupted = not any(run and run.runs == runs for run in simulations)
    ending: Ending = "interrupt" if interrupted else "finished"
    seconds = time.monotonic() - began
    return Sweep(instance, results, goal, common, simulations, seconds, ending, against)


def _at_tolerances(instance: Instance, tolerances: Iterable[float]) -> list[Instance]:
    given = list(itertools.islice(tolerances, 100 * limits.SWEEP_POINTS))
    limits.enforce(len(given), limits.SWEEP_POINTS, "sweep points")
    if not given:
        raise InputError("a sweep needs at least one tolerance")
    variants = [instance.replace(tolerance=tolerance) for tolerance in dict.fromkeys(given)]
    return sorted(variants, key=lambda variant: variant.tolerance)


def _refuse_early(instance: Instance, goal: Goal, compare: bool, runs: int | None) -> None:
    """What would otherwise fail only after every point is solved."""
    decision.within([_not_reached(instance)], goal)
    if compare and instance.shifts:
        raise InputError(
            "compare sets relaxed start beside common start, which cannot go with shifts: crews "
            "work through a stop's jobs in turn. Each row has its saving over the baseline anyway"
        )
    if compare and instance.common_start:
        raise InputError("compare sets relaxed start beside common start: turn common_start off")
    if runs is not None:
        from grouping.studies.simulation import simulate
        from risk.simulation.runs import require_runs

        require_runs(runs, seed=0)
        simulate(instance, Plan(()), runs=2, crosscheck=False)  # Refuses if nothing can fail.


def _best_valid(instance: Instance, results: Sequence[Result], goal: Goal) -> Result | None:
    """The best result whose plan keeps the instance's rules; of equals, the last."""
    first = {"downtime": decision.downtime, "cost": decision.cost}
    measures = [first.get(goal.objective, decision.by("expected-cost"))]
    if goal.ties != "any":
        measures.append(decision.by(goal.ties))
    left = [result for result in reversed(results) if result.plan]
    if instance.allow_late:  # How late a plan is depends on the tolerance.
        left = [dataclasses.replace(result, instance=instance) for result in left]
    while (best := decision.least(left, *measures)) and best.plan and check(instance, best.plan):
        left = [result for result in left if result is not best]
    return best


def _carry_forward(done: dict[int, Result], goal: Goal) -> dict[int, Result]:
    """Give each point an earlier one's plan where that is valid and better.

    Points that ran at the same time could not start from each other.
    """
    carried: dict[int, Result] = {}
    for index, result in sorted(done.items()):
        best = _best_valid(result.instance, [*list(carried.values())[-4:], result], goal)
        carried[index] = _with_plan(result, best.plan) if best and best.plan else result
    return carried


def _with_plan(result: Result, plan: Plan) -> Result:
    """The result with a better plan, and as much of its proof as holds for that one."""
    if plan is result.plan:
        return result
    taken = dataclasses.replace(result, plan=plan, conflict=None)
    hours, late = decision.downtime(taken), days_late(taken)
    bound = min(result.bound_hours or 0.0, hours)
    is_as_late = result.plan is not None and late == days_late(result)
    notes = result.notes if is_as_late else ()
    if dict(plan.first_due) != dict(result.plan.first_due if result.plan else ()):
        bound, notes = 0.0, (*notes, _OTHER_FIRST_DATES)
    is_least_late = not late or (is_as_late and result.status == "optimal")
    is_proved = is_least_late and hours - bound <= PROOF_HOURS
    return dataclasses.replace(
        taken, status="optimal" if is_proved else "feasible", bound_hours=bound, notes=notes
    )


def _simulate(
    instance: Instance,
    results: Sequence[Result],
    progress: ProgressListener | None,
    cancel: Cancel | None,
    options: dict[str, Any],
) -> tuple[Simulation | None, ...]:
    """Every plan on common random numbers; none if Ctrl-C comes before the first runs."""
    from grouping.studies.simulation import compare

    began = time.monotonic()

    def report(done: int, runs: int) -> None:
        if cancel is not None and cancel.is_set():
            raise KeyboardInterrupt  # On which the simulator keeps the runs that it has.
        if progress:
            progress(Progress(f"simulated {done:,} of {runs:,} runs", time.monotonic() - began))

    plans = {str(index): result.plan for index, result in enumerate(results) if result.plan}
    try:
        found = compare(instance, plans, crosscheck=False, progress=report, **options).simulations
    except KeyboardInterrupt:
        return ()
    return tuple(found.get(str(index)) for index in range(len(results)))


def _not_reached(instance: Instance) -> Result:
    return Result(
        instance=instance,
        status="unknown",
        plan=None,
        bound_hours=None,
        seconds=0.0,
        ended_by="interrupt",
    )


def _brief(result: Result) -> dict[str, Any]:
    total = result.risk.total if result.risk else None
    brief = {"status": result.status, "downtime_hours": result.downtime_hours, "total_risk": total}
    return brief | {"expected_cost": result.expected and result.expected.cost} | lateness(result)
