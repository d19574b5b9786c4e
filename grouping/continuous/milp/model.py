"""Builds the model from its rules, and reads a plan from it."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from grouping.clock import Clock
from grouping.continuous.milp import site_rules, stop_rules, timing_rules
from grouping.continuous.milp.jobs import Decisions
from grouping.continuous.milp.objective import Aim, objective_rows
from grouping.continuous.milp.variables import Variables
from grouping.engine import milp
from grouping.engine.milp.backend import Backend, Rows, binding
from grouping.instance import Instance
from grouping.model.plan import STOP_GAP_HOURS, Execution, Plan

Rule = Callable[[Variables], Rows]

RULES: tuple[Rule, ...] = (
    stop_rules.each_job_is_in_one_stop,
    stop_rules.members_share_the_stop_times,
    stop_rules.work_lies_in_its_stop,
    stop_rules.stops_are_apart,
    stop_rules.members_start_together,
    timing_rules.starts_are_in_their_windows,
    timing_rules.pins_are_kept,
    timing_rules.work_due_before_the_horizon_is_planned,
    site_rules.stops_avoid_blackouts,
    site_rules.crews_suffice,
    site_rules.incompatible_work_is_apart,
)
RULES_OF_THE_WHOLE: tuple[Rule, ...] = (
    stop_rules.stops_have_no_idle_gap,
    stop_rules.stops_end_with_their_work,
    timing_rules.lone_executions_start_when_due,
)
"""These can only be judged with all the work in view."""


def build(
    model: Backend,
    instance: Instance,
    decisions: Decisions,
    aim: Aim,
    clock: Clock,
    gap: float = STOP_GAP_HOURS,
) -> Variables:
    """The model of the instance, with `decisions` settled and stops at least `gap` hours apart."""
    variables = Variables(instance, decisions, gap, model)
    for rule in RULES + (() if decisions.part else RULES_OF_THE_WHOLE):
        model.add(rule.__name__, binding(rule(variables), clock))
    model.add("objective_parts", binding(objective_rows(variables, aim), clock))
    return variables


def whole_model(instance: Instance) -> tuple[Any, list[str]]:
    """In Pyomo, with nothing settled. Also what each job's number stands for."""
    backend = milp.pyomo_backend.PyomoBackend()
    variables = build(backend, instance, Decisions(), Aim(), Clock())
    return backend.model, [
        f"job {job.index}: number {job.number} of task {json.dumps(job.activity.id[:30])}"
        if job.activity
        else f"job {job.index}: a planned shutdown"
        for job in variables.jobs
    ]


def read_plan(variables: Variables) -> Plan:
    """The plan in a solved model."""
    executions = []
    value = variables.model.value
    for job in variables.jobs:
        if job.activity and (value(variables.planned(job)) or 0) > 0.5:
            start = value(variables.start(job))
            # The solver never sees the start of running work that no row mentions.
            start = min(max(job.due[0], job.start[0]), job.start[1]) if start is None else start
            executions.append(Execution(job.activity.id, round(start, 9) + 0.0))
    return Plan.from_executions(variables.instance, executions)
