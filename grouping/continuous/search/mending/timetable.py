"""A plan that may break rules, laid out for the kernels.

Every execution that a task could have is a job, in or out of the plan. Stops are not stored: they
follow from the starts. Running work has jobs too, and a shutdown is a job that cannot move.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, Encoded, set_pins, to_ticks
from grouping.engine.arrays import record
from grouping.engine.kernel import FAR, NONE, Ints, Records, whole
from grouping.model.plan import Execution, JobKey, Plan
from grouping.model.times import EQUAL_HOURS

OUT = whole(-FAR)
"""The start of a job that is not in the plan."""
EQUAL = whole(to_ticks(EQUAL_HOURS))
GRACE = whole(10)
"""Times read from a plan may be this many ticks out. New times are exact."""


JOB = record(
    "task "
    "done "  # executions of its task before it
    "is_in "
    "is_fixed "
    "start "  # of its work; a job that is out keeps its last one
    "place "  # in `Timetable.order`
    "home "  # its earlier start, or OUT
    "price "  # of not being at home
    "stop_start "
    "stop_end "
    "is_alone "
    "downtime "  # its stop's length, if it opens the stop
    "misfit "  # the shift that its stop asks for: to a common start, or to touch the next stop
    "wait "  # for its crew or incompatible work
    "miss "  # the shift that would mend its fault
    "cost "
    "penalty "  # above 0 while it breaks a rule
    "weight "  # of its fault, which holds during the attempt `weighed_in`
    "weighed_in "
    "attempts "  # at a cheaper plan that began from it
    "listed_at"  # in `Timetable.faulty`
)
TALLY = record("cost penalty faults logged attempt weight longest_turn")


class Timetable(NamedTuple):
    jobs: Records
    """Task after task, each followed by one job that can never come in."""
    order: Ints
    """The jobs by start."""
    faulty: Ints
    log: Ints
    """Rows of (job, start before), by which changes are taken back."""
    chosen: Ints
    """Rows of (job, new start): the change being tried, and the best so far."""
    tally: Records
    dice: Ints


def lay_out(
    encoded: Encoded,
    starts: Mapping[JobKey, float],
    homes: Mapping[JobKey, float],
    price: Callable[[float], float],
    dice: Ints,
) -> Timetable:
    """A timetable with jobs at `starts`, by activity and number. `price` is in hours, by home."""
    line, tasks = encoded.line, encoded.line.tasks
    given = dict(sorted(starts.keys() | homes.keys()))
    parts = []
    for index, (task, activity) in enumerate(zip(tasks, encoded.activities, strict=True)):
        name = activity.id if activity else None
        jobs = np.zeros(_most_jobs(task, given.get(name or "", 0)) + 1, dtype=JOB)
        jobs["task"] = index
        jobs["done"] = np.arange(len(jobs))
        jobs["start"], jobs["home"], jobs["listed_at"] = FAR, OUT, NONE
        jobs["is_fixed"][-1] = 1
        for job in jobs[: min(len(jobs) - 1, given.get(name or "", 0))]:
            key = (name or "", int(job["done"]) + 1)
            if key in homes:
                job["home"], job["price"] = to_ticks(homes[key]), to_ticks(price(homes[key]))
            if key in starts:
                job["start"] = max(to_ticks(starts[key]), task["lead"])
        fixed = set_pins(line, task) if activity else {0: task["first_due"]}
        for done, start in fixed.items():
            jobs[done]["start"] = start + task["lead"]
            jobs[done]["is_fixed"] = 1
        parts.append(jobs)
    jobs = np.concatenate(parts)
    jobs["is_in"] = jobs["start"] < FAR
    order = np.argsort(jobs["start"], kind="stable")
    jobs["place"][order] = np.arange(len(jobs))
    tally = np.zeros(1, dtype=TALLY)
    tally["attempt"] = 1
    tally["longest_turn"] = (tasks["work"] * tasks["takes_turns"]).max()
    typical = np.median(tasks["length"][jobs["task"]])
    tally["weight"] = 2 * (typical + np.median(jobs["price"]))
    log = np.zeros((2 * len(jobs) + 4096, 2), dtype=np.int64)
    chosen = np.zeros((2, len(jobs), 2), dtype=np.int64)
    return Timetable(jobs, order, np.zeros(len(jobs), dtype=np.int64), log, chosen, tally, dice)


def _most_jobs(task: Records, given: int) -> int:
    if task["count"] >= 0:
        return int(task["count"])
    cycle = max(task["earliest"], task["period"] // 2) + task["length"]
    return int(max(given, task["last_pinned"], task["done_from"] // cycle + task["committed"])) + 3


def read_plan(encoded: Encoded, timetable: Timetable, homes: Mapping[JobKey, float]) -> Plan:
    """Jobs at home get their earlier start back, to the last digit."""
    executions = []
    for task, done, start, home in timetable.jobs[timetable.jobs["is_in"] > 0][
        ["task", "done", "start", "home"]
    ].tolist():
        if activity := encoded.activities[task]:
            hours = homes[activity.id, done + 1] if start == home else start / TICKS_PER_HOUR
            executions.append(Execution(activity.id, hours))
    return Plan.from_executions(encoded.instance, executions)
