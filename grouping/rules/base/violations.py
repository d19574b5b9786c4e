"""How a broken rule is put into words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from grouping.model.violation import Violation, describe_line, describe_time

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.model.job import Job, LineStop
    from grouping.model.plan import Stop
    from grouping.model.visit import Visit


def of_job(instance: InstanceData, job: Job | Visit, rule: str, fault: str) -> Violation:
    message = f"{job.activity.id} at {describe_time(instance, job.start)} {fault}"
    return Violation(rule, message, (job.activity.id,), job.start)


def of_stop(
    instance: InstanceData, stop: Stop | LineStop, rule: str, faults: Sequence[str]
) -> list[Violation]:
    """They share one list of names, since a huge stop may have as many faults as jobs."""
    if not faults:
        return []
    if isinstance(stop, tuple):
        start, names = stop.start, tuple(job.activity.id for job in stop.jobs)
    else:
        start, names = stop.start_hours, tuple(job.activity for job in stop.executions)
    owner = f" of {describe_line(stop.line)}" if stop.line else ""
    subject = f"the stop{owner} at {describe_time(instance, start)}"
    return [Violation(rule, f"{subject} {fault}", names, start) for fault in faults]
