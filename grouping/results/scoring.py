"""Scores a plan: its risk, its indicators and the tables behind them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from grouping import results
from grouping.clock import without_collection
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.instance_data import InstanceData
from grouping.model.names import UNNAMED, lines_of, name_some
from grouping.model.plan import Plan, require_known_activities
from grouping.model.visit import Visit
from grouping.results.indicators import Indicators, indicators
from grouping.results.job_columns import RUNNING, Column, JobColumns, TaskTotal, summed_risks
from grouping.results.kinds import scorer_of
from grouping.results.lateness import LateJob, late_document, late_jobs
from grouping.results.model_warnings import failure_warnings
from grouping.timing.downtime import line_hours, weighted_hours
from grouping.timing.time import time_of, trace
from risk.scenarios import costliest_scenarios
from risk.score import Exposure, Members, Prices, Risk, risk_rows

if TYPE_CHECKING:
    import pandas as pd

    from risk.expected.operation import Expected

EXPECTED = ("cost", "failures", "availability")


@dataclass(frozen=True)
class Score:
    """What a plan costs and risks. Each part is worked out when first asked for."""

    instance: Instance
    """The rules and prices."""
    plan: Plan
    """What is scored."""

    @cached_property
    @without_collection()
    def visits(self) -> list[Visit]:
        """Each job with its due time and window, stop by stop. `executions` is this as a table."""
        return trace(self.instance, self.plan)

    @cached_property
    @without_collection()
    def visit_risks(self) -> list[Risk]:
        """The risk of each of `visits`."""
        if not has_risk_data(self.instance):
            return [Risk()] * len(self.visits)
        return [Risk(*row) for row in self._risk_rows.tolist()]

    @cached_property
    def _columns(self) -> JobColumns:
        return JobColumns(self.instance, self.visits)

    @cached_property
    def _risk_rows(self) -> Column:
        """The parts of each of `visit_risks`."""
        instance, jobs = self.instance, self._columns
        if not has_risk_data(instance):
            return np.zeros((len(self.visits), len(fields(Risk))))
        opens = (np.diff(jobs.stop, prepend=RUNNING) != 0) | (jobs.stop == RUNNING)
        members = Members(
            stop=np.cumsum(opens) - 1,
            failure_probability=jobs.failure_probabilities(),
            duration=jobs.of_task(lambda activity: activity.duration_hours),
            corrective_cost=jobs.of_task(lambda activity: activity.corrective_cost),
            preventive_cost=jobs.of_task(lambda activity: activity.preventive_cost),
            life_left=np.where(jobs.recurs, -jobs.shift, 0.0),
        )
        rates = {name: prices_of(instance, name).downtime for name in self._line_hours}
        own = jobs.of_task(lambda activity: rates[lines_of(activity)[0]])
        return risk_rows(members, prices_of(instance), own[opens][members.stop])

    @cached_property
    def _stop_risks(self) -> list[Risk]:
        stop = self._columns.stop
        is_stopped = stop != RUNNING
        return summed_risks(self._risk_rows[is_stopped], stop[is_stopped], len(self.plan.stops))

    @cached_property
    def _task_totals(self) -> list[TaskTotal]:
        tasks, jobs = self.instance.activities, self._columns
        dues = time_of(self.instance).dues_after(self.plan, self.visits)
        risks = summed_risks(self._risk_rows, jobs.task, len(tasks))
        return list(map(TaskTotal, tasks, jobs.counts(), (dues[task.id] for task in tasks), risks))

    @cached_property
    def _preventive_cost(self) -> float:
        if not any(activity.preventive_cost for activity in self.instance.activities):
            return 0.0  # Without tracing the plan.
        return float(sum(self._columns.of_task(lambda a: a.preventive_cost).tolist()))

    @cached_property
    def exposures(self) -> list[list[Exposure]]:
        """The members of each stop, then each job done while running, by itself."""
        groups = itertools.groupby(self.visits, lambda v: v.stop if v.stop is not None else v)
        return [[exposure_of(visit) for visit in visits] for _, visits in groups]

    @cached_property
    def risk(self) -> Risk | None:
        """The paper's score. None where the instance has no data for it."""
        if not has_risk_data(self.instance):
            return None
        return Risk(*(sum(part, 0.0) for part in self._risk_rows.T.tolist()))

    @property
    def expected(self) -> Expected | None:
        """What `simulate` estimates: cost, failures and availability. None if nothing can fail."""
        return None if isinstance(self._operation, str) else self._operation

    @cached_property
    @without_collection()
    def _operation(self) -> Expected | str | None:
        if not can_fail(self.instance):
            return None
        return results.operation.expected_under(self.instance, self.plan)

    @cached_property
    @without_collection()
    def indicators(self) -> Indicators:
        """Downtime, the saving, and how far the jobs have moved."""
        return indicators(
            self.instance, self.plan, self._columns, self._downtime_hours, self._preventive_cost
        )

    @cached_property
    def _late_jobs(self) -> list[LateJob]:
        return late_jobs(self.instance, self.plan, self.visits)

    @cached_property
    def _line_hours(self) -> dict[str, float]:
        return line_hours(self.instance, self.plan)

    @property
    def _downtime_hours(self) -> float:
        return weighted_hours(self.instance, self._line_hours)

    @property
    def _downtime_cost(self) -> float:
        """Each line's downtime at its rate."""
        lines = self._line_hours.items()
        return sum(hours * prices_of(self.instance, name).downtime for name, hours in lines)

    @cached_property
    def total_cost(self) -> float:
        """The paper's cost: downtime at its rate, plus preventive cost, plus total risk."""
        return self._downtime_cost + self.indicators.preventive_cost + (self.risk or Risk()).total

    @property
    def unscored(self) -> list[str]:
        """One sentence for each kind of data that the score lacks."""
        return list(_missing_data(self.instance))

    @property
    def warnings(self) -> list[str]:
        """One sentence for each way in which the figures may mislead."""
        found = list(self._failure_warnings)
        if isinstance(self._operation, str):
            found.append(f"There is no expected cost: {self._operation}.")
        return found

    @cached_property
    def _failure_warnings(self) -> list[str]:
        return failure_warnings(self.instance)

    @property
    def stops(self) -> pd.DataFrame:
        """One row per stop, numbered from 1: its times, `downtime_hours`, tasks and risk."""
        return results.tables.stop_table(self.instance, self.plan, self._stop_risks)

    @property
    def executions(self) -> pd.DataFrame:
        """The work list: one row per job, in order of time, with its due time, window and risk.

        Times are in columns such as `start_hours` and, given a start date, `start`.
        """
        return results.tables.execution_table(self.instance, self.visits, self.visit_risks)

    @property
    def activities(self) -> pd.DataFrame:
        """One row per task: its number of jobs, its next due time after the plan, and its risk."""
        return results.tables.activity_table(self.instance, self._task_totals)

    def scenarios(self, stop: int, limit: int = 31) -> pd.DataFrame:
        """The ways in which a stop's components may have failed, by falling expected cost.

        Args:
            stop: Its number, counted from 1.
            limit: The most rows to give.

        Returns:
            The columns `failed` (the tasks' ids), `probability`, `cost` and `expected_cost`.

        Raises:
            InputError: There is no such stop.
        """
        if not 1 <= stop <= len(self.plan.stops):
            raise InputError(f"there is no stop {stop}: the plan has {len(self.plan.stops)}")
        rows = np.flatnonzero(self._columns.stop == stop - 1)
        members = [exposure_of(self.visits[row]) for row in rows]
        prices = prices_of(self.instance, self.plan.stops[stop - 1].line or UNNAMED)
        return results.tables.scenario_table(costliest_scenarios(members, prices, limit))

    @without_collection()
    def to_dict(self) -> dict[str, Any]:
        """The figures as JSON values, as they stand in a plan file."""
        instance = self.instance
        return {
            "risk": self.risk.to_dict() if self.risk else dict.fromkeys(Risk().to_dict()),
            "expected": self.expected.to_dict() if self.expected else dict.fromkeys(EXPECTED),
            "indicators": asdict(self.indicators),
            "total_cost": self.total_cost,
            "unscored": self.unscored,
            "warnings": self.warnings,
            "late": late_document(instance, self._late_jobs),
            "statutory": [task.id for task in instance.activities if task.statutory],
            **scorer_of(instance).own_keys(self.plan, self.visits),
        }


def score(instance: Instance, plan: Plan) -> Score:
    """Score any `plan` for `instance`. This does not check the rules; `check` does.

    Raises:
        InputError: The plan names a task that the instance lacks.
    """
    require_known_activities(instance, plan.executions())
    return Score(instance, plan)


def prices_of(instance: InstanceData, *lines: str) -> Prices:
    """Downtime costs what all of `lines` lose, or without any the instance's own rate."""
    rate = instance.downtime_cost_per_hour or 0.0
    if lines:
        known = time_of(instance).lines
        rate = sum(known[name].rate or 0.0 for name in lines if name in known)
    return Prices(
        downtime=rate,
        useful_life=instance.useful_life_cost_per_hour or 0.0,
        lone_at_preventive_cost=instance.lone_risk == "preventive",
    )


def has_downtime_cost(instance: Instance) -> bool:
    rates = (line.downtime_cost_per_hour for line in instance.lines.values())
    return any(rate is not None for rate in (instance.downtime_cost_per_hour, *rates))


def has_risk_data(instance: Instance) -> bool:
    return instance.useful_life_cost_per_hour is not None or can_fail(instance)


def can_fail(instance: InstanceData) -> bool:
    return any(activity.lifetime is not None for activity in instance.activities)


def is_cost_known(instance: Instance) -> bool:
    """Whether the expected cost weighs failures and downtime, so that advice may rest on it."""
    return can_fail(instance) and has_downtime_cost(instance)


def exposure_of(visit: Visit) -> Exposure:
    activity = visit.activity
    return Exposure(
        name=activity.id,
        lifetime=activity.lifetime,
        age=visit.age,
        duration=activity.duration_hours,
        corrective_cost=activity.corrective_cost or 0.0,
        preventive_cost=activity.preventive_cost or 0.0,
        life_left=0.0 if activity.is_once else -visit.shift,  # It brings no later job forward.
    )


def _missing_data(instance: Instance) -> Iterator[str]:
    if not has_risk_data(instance):
        yield "Risk is not scored: no task gives weibull_scale and weibull_shape."
        return
    lawless = [a.id for a in instance.activities if a.lifetime is None and not a.is_once]
    if lawless:
        yield f"Failures of {name_some(lawless)} are not scored: no Weibull parameters."
    unpriced = [a.id for a in instance.activities if a.lifetime and a.corrective_cost is None]
    if unpriced:
        yield f"Repairs of {name_some(unpriced)} are not scored: no corrective_cost."
    if not has_downtime_cost(instance):
        yield "Downtime after a failure is not scored: no downtime_cost."
    if instance.useful_life_cost_per_hour is None:
        yield "Lost useful life is not scored: no useful_life_cost."
