"""Checks an instance against its rules. Messages use the keys of the instance file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.instance_data import InstanceData
from grouping.rules.base.rule import NEEDS_SHIFTS
from grouping.rules.registry import SETTINGS, TASK_KEYS, rules_for
from grouping.timing.time import time_of


def validate(instance: InstanceData) -> None:
    """Raise one `InputError` with all the faults of the first stage that has any."""
    limits.enforce(len(instance.activities), limits.ACTIVITIES, "tasks")
    rules = rules_for(instance._kind)
    _refuse(fault for rule in rules for fault in rule.value_faults(instance))
    _refuse([*_foreign_keys(instance), *(f for rule in rules for f in rule.faults(instance))])
    time = time_of(instance)
    _refuse(fault for rule in rules for fault in rule.timing_faults(time))
    counts = ((task, instance.fixed_count(task)) for task in instance.activities)
    jobs = sum(time.most_jobs(task) if count is None else count for task, count in counts)
    limits.enforce(jobs, limits.EXECUTIONS, "jobs")
    for line in time.lines.values():  # Laying out the spans enforces their limit.
        line.blackouts(0.0, instance.horizon_hours)


def _refuse(faults: Iterable[str]) -> None:
    if found := list(faults):
        raise InputError(*found)


def _foreign_keys(instance: InstanceData) -> Iterator[str]:
    """Those that belong to another kind of time."""
    refused = defaultdict(list)
    for key, setting in SETTINGS.items():
        if instance._kind not in setting.kinds and setting.refusal and setting.is_used(instance):
            refused[setting.refusal].append(key)
    yield from (refusal.format(", ".join(keys)) for refusal, keys in refused.items())
    first_users = defaultdict(list)
    for key, rule in TASK_KEYS.items():
        if instance._kind not in rule.kinds and (task := next(rule.users(instance), None)):
            first_users[task.id].append(key)
    for name, keys in first_users.items():
        yield f"task {name!r}: {NEEDS_SHIFTS.format(', '.join(keys))}"
