"""Builds the model from its rules, and reads a plan from it."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from grouping.clock import Clock
from grouping.continuous.milp import site_rules, slot_rules, slots, stop_rules, timing_rules
from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.documented import in_model, open_model, tasks_in
from grouping.continuous.milp.objective import Aim, objective_rows
from grouping.continuous.milp.times import Times
from grouping.continuous.milp.variables import Variables
from grouping.engine import milp
from grouping.engine.family import WholeModel
from grouping.engine.milp.backend import Backend, Rows, binding
from grouping.engine.milp.extension import Extension
from grouping.instance import Instance
from grouping.model.plan import STOP_GAP_HOURS, Execution, Plan

_RULES_OF_ANY_FORM: tuple[Callable[[Any], Rows], ...] = (
    timing_rules.work_lies_in_its_stop,
    timing_rules.starts_are_in_their_windows,
    timing_rules.pins_are_kept,
    timing_rules.work_due_before_the_horizon_is_planned,
)
_PAIRWISE_RULES = (
    stop_rules.each_job_is_in_one_stop,
    stop_rules.a_stop_holds_one_job_of_a_task,
    stop_rules.members_share_the_stop_times,
    stop_rules.stops_are_apart,
    stop_rules.members_start_together,
    site_rules.stops_avoid_blackouts,
    site_rules.crews_suffice,
    site_rules.incompatible_work_is_apart,
)
_RULES_OF_THE_WHOLE = (
    stop_rules.stops_have_their_lengths,
    stop_rules.stops_have_no_idle_gap,
    stop_rules.stops_end_with_their_work,
    stop_rules.stops_follow_a_sequence,
    timing_rules.lone_executions_start_when_due,
)
"""These can only be judged with all the work in view."""
_SLOT_RULES = (
    slot_rules.each_job_takes_one_slot,
    slot_rules.a_job_follows_the_one_before,
    slot_rules.a_stop_lasts_as_long_as_its_longest_job,
    slot_rules.stops_are_apart,
    slot_rules.a_job_is_alone_only_when_due,
    slot_rules.stops_leave_time_for_turns,
    slot_rules.timed_jobs_end_with_their_slots,
    slot_rules.jobs_keep_their_lags,
)


def build(
    model: Backend,
    instance: Instance,
    decisions: Decisions,
    aim: Aim,
    clock: Clock,
    gap: float = STOP_GAP_HOURS,
    extension: Extension | None = None,
) -> Times:
    """The model of the instance, with `decisions` settled and stops at least `gap` hours apart."""
    v: Times
    rules: tuple[Callable[[Any], Rows], ...]
    if decisions.slots:
        named = tasks_in(extension.documented if extension else ())
        v, rules = slots.Slotted(instance, decisions, gap, model, named), _SLOT_RULES
    else:
        v = Variables(instance, decisions, gap, model)
        rules = _PAIRWISE_RULES + (() if decisions.part else _RULES_OF_THE_WHOLE)
    for rule in _RULES_OF_ANY_FORM + rules:
        model.add(rule.__name__, binding(rule(v), clock))
    model.add("objective_parts", binding(objective_rows(v, aim, extension), clock))
    return v


def whole_model(instance: Instance, is_open: bool) -> WholeModel:
    backend = milp.pyomo_solver.PyomoSolver()
    v = build(backend, instance, Decisions(), Aim(), Clock())
    if is_open:
        return WholeModel(
            milp.user_model.with_rules(open_model(instance), backend.model, in_model(v)), []
        )
    legend = [
        f"job {job.index}: number {job.number} of task {json.dumps(job.activity.id[:30])}"
        if job.activity
        else f"job {job.index}: a planned shutdown"
        for job in v.jobs
    ]
    return WholeModel(backend.model, legend)


def read_plan(v: Times) -> Plan:
    """The plan in a solved model. From slots it is only a draft."""
    starts, value = {}, v.model.value
    for job in v.jobs:
        if job.activity and (value(v.planned(job)) or 0) > 0.5:
            start = value(v.start(job))
            # The solver never sees the start of running work that no row mentions.
            start = min(max(job.due[0], job.start[0]), job.start[1]) if start is None else start
            starts[job] = round(start, 9) + 0.0
    if isinstance(v, slots.Slotted):
        return v.draft(starts)
    executions = (
        Execution(job.activity.id, start) for job, start in starts.items() if job.activity
    )
    return Plan.from_executions(v.instance, executions)
