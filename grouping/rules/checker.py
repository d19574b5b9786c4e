"""The rule checker. It shares no logic with the engines, so that it can catch their faults."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from grouping.model.instance_data import InstanceData
from grouping.model.plan import Plan
from grouping.model.violation import Violation
from grouping.model.visit import Visit
from grouping.rules.registry import rules_for
from grouping.timing.time import time_of, trace
from grouping.timing.work import Work


def check(instance: InstanceData, plan: Plan) -> list[Violation]:
    """Every rule of `instance` that `plan` breaks, in order of time. Empty for a valid plan.

    Raises:
        InputError: The plan names a task that the instance lacks.
    """
    return check_traced(instance, plan, lambda: trace(instance, plan))


def check_traced(
    instance: InstanceData, plan: Plan, visits: Callable[[], list[Visit]]
) -> list[Violation]:
    """As `check`, for a caller that needs the plan's trace too. Tracing is half of the work."""
    found = violations_in(time_of(instance).work_of(plan, visits))
    return sorted(found, key=lambda violation: violation.at_hours)


def violations_in(work: Work) -> Iterator[Violation]:
    for rule in rules_for(work.instance._kind):
        yield from rule.check(work)
