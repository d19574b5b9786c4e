"""The executions that the model reasons about, and the times that each can take."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from grouping.continuous.milp.decisions import Decisions, Member, Part
from grouping.engine.milp.backend import Contradiction
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.due import due_after
from grouping.model.instance_data import InstanceData
from grouping.model.plan import JobKey
from grouping.model.spans import Interval
from grouping.model.times import DUST_HOURS, EQUAL_HOURS
from grouping.model.visit import Window
from grouping.timing.continuous.windows import Windows, windows_of

_TIGHTENING_PASSES = 6
_MOST_JOBS_TO_TIGHTEN = 1500


@dataclass(eq=False)
class Job:
    """One execution, or one planned shutdown. Ranges are hours, lowest and highest."""

    index: int
    activity: Activity | None
    number: int = 1
    previous: Job | None = field(default=None, repr=False)
    lead_time: float = 0.0
    """How long before its start the line goes down."""
    length: float = 0.0
    """How long the line is down for it."""
    window: Window = field(default_factory=lambda: Window(0.0, 0.0, True))
    is_relative: bool = False
    """Whether `window` counts from the due time rather than from time 0."""
    optional: bool = False
    """Whether it may fall due after the horizon."""
    stop: int | None = None
    """Its stop, where that is settled."""
    known_start: float | None = None
    """Its start in the plan whose order is kept."""
    spare: float = 0.0
    """The most by which its stop can be longer than itself."""
    due: Interval = (0.0, 0.0)
    start: Interval = (0.0, 0.0)
    stop_start: Interval = (0.0, 0.0)
    stop_end: Interval = (0.0, math.inf)

    @property
    def key(self) -> JobKey:
        """A shutdown has no task's id."""
        return self.activity.id if self.activity else "", self.number

    @property
    def stops_line(self) -> bool:
        return self.activity is None or not self.activity.running

    @property
    def down(self) -> Interval:
        """From the earliest that the line can go down for it to the latest that it can end."""
        return self.start[0] - self.lead_time, self.start[1] - self.lead_time + self.length


def list_jobs(instance: Instance, decisions: Decisions) -> list[Job]:
    windows = windows_of(instance)
    stops_of: dict[Member, list[int]] = defaultdict(list)
    for index, members in enumerate(decisions.stops or ()):
        for member in members:
            stops_of[member].append(index)
    known_starts = defaultdict(list)
    if decisions.order_of:
        for execution in decisions.order_of.executions():
            known_starts[execution.activity].append(execution.start_hours)

    jobs: list[Job] = []
    for activity in instance.activities:
        if decisions.part and activity.id not in decisions.part.activities:
            continue
        count = instance.fixed_count(activity) if windows.is_ever_planned(activity) else 0
        if decisions.order_of:
            count = len(known_starts[activity.id])
        elif decisions.stops is not None and not activity.running:
            count = len(stops_of[activity.id])
        chain = _chain(windows, activity, count, decisions.part, len(jobs))
        for job, stop in zip(chain, stops_of[activity.id], strict=False):
            job.stop = stop
        for job, start in zip(chain, known_starts[activity.id], strict=False):
            job.known_start = start
        jobs += chain
    for start, end in instance.shutdown_intervals:
        job = Job(len(jobs), None, length=end - start, window=Window(start, start, True))
        job.stop = next(iter(stops_of[start, end]), None)
        job.known_start = start
        jobs.append(job)
    _bound_times(instance, jobs, decisions)
    return jobs


def _chain(
    windows: Windows, activity: Activity, count: int | None, part: Part | None, first_index: int
) -> list[Job]:
    """An activity's jobs: `count` of them, or all that can fall due before the horizon."""
    instance = windows.instance
    early, late = instance.allowance_hours(activity)
    chain: list[Job] = []
    while count is None or len(chain) < count:
        number = len(chain) + 1
        job = Job(first_index + len(chain), activity, number, chain[-1] if chain else None)
        job.length = activity.duration_hours
        if not activity.running:
            job.length += instance.overhead_hours
            job.lead_time = instance.overhead_before_hours
        job.is_relative = number > max(1, windows.committed(activity))
        job.window = windows.of(activity, number, instance.first_due_hours(activity))
        if job.is_relative:
            free = instance.move_alone or activity.running or (activity.id, number) in windows.pins
            job.window = Window(-early, late, free)
        _bound_start(instance, job)
        job.optional = count is None and number > max(1, windows.last_pinned(activity))
        if job.optional and job.due[0] >= instance.horizon_hours - DUST_HOURS:
            break
        if part and job.start[0] > part.until_hours:
            break
        chain.append(job)
    return chain


def _bound_start(instance: InstanceData, job: Job) -> None:
    if job.activity is not None:
        job.due = (instance.first_due_hours(job.activity),) * 2
        if job.previous:
            soonest, latest = job.previous.stop_end
            job.due = (due_after(job.activity, soonest), due_after(job.activity, latest))
    base = job.due if job.is_relative else (0.0, 0.0)
    job.start = (base[0] + job.window.earliest, base[1] + job.window.latest)
    job.stop_end = (job.down[0] + job.length, job.stop_end[1])


def _bound_times(instance: Instance, jobs: list[Job], decisions: Decisions) -> None:
    """Propagate the windows along each activity. Tight ranges keep every big-M small."""
    totals: dict[int | None, float] = defaultdict(float)
    for job in jobs:
        totals[job.stop] += job.length

    for job in jobs:
        longest = instance.longest_stop_hours if job.stop is None else totals[job.stop]
        job.spare = max(0.0, longest - job.length) if job.stops_line else 0.0
        _bound_start(instance, job)
        _bound_stop(job, job.down[0] - job.spare, job.down[1] + job.spare)
    is_whole = decisions.stops is None and not (decisions.part or decisions.slots)
    if is_whole and len(jobs) <= _MOST_JOBS_TO_TIGHTEN:
        for _ in range(_TIGHTENING_PASSES):
            _tighten_stops(instance, [job for job in jobs if job.stops_line])
    for job in jobs:
        if decisions.sequences:
            narrow(
                instance, job, None if job.optional else decisions.sequences.stops.get(job.index)
            )
        job.optional = job.optional and job.due[1] >= instance.horizon_hours - 1.0


def narrow(instance: Instance, job: Job, stop: tuple[Interval, Interval] | None) -> None:
    """To what follows from the job before, and from the ranges of its stop's start and end."""
    starts, ends = job.stop_start, job.stop_end
    if stop:
        starts, ends = _common(starts, stop[0]), _common(ends, stop[1])
    _bound_start(instance, job)
    job.start = _common(
        job.start, (starts[0] + job.lead_time, ends[1] - job.length + job.lead_time)
    )
    job.spare = max(0.0, min(job.spare, ends[1] - starts[0] - job.length))
    _bound_stop(job, job.down[0] - job.spare, job.down[1] + job.spare)
    job.stop_start, job.stop_end = _common(job.stop_start, starts), _common(job.stop_end, ends)


def _common(one: Interval, other: Interval) -> Interval:
    low, high = max(one[0], other[0]), min(one[1], other[1])
    if low > high + EQUAL_HOURS:
        raise Contradiction
    return min(low, high), max(low, high)


def chains_of(jobs: Sequence[Job]) -> list[list[Job]]:
    """The jobs that stop the line, by task. The shutdowns count as one task."""
    chains = defaultdict(list)
    for job in jobs:
        if job.stops_line:
            chains[job.activity and job.activity.id].append(job)
    return list(chains.values())


def _bound_stop(job: Job, earliest: float, latest: float) -> None:
    job.stop_start = (max(0.0, earliest), job.down[1] - job.length)
    job.stop_end = (job.down[0] + job.length, latest)


def _tighten_stops(instance: Instance, jobs: list[Job]) -> None:
    """A stop grows past one job only through others whose ranges meet it, each activity once."""
    lengths = np.array([job.length for job in jobs])
    owners = np.cumsum([job.previous is None for job in jobs])
    down = np.array([job.down for job in jobs])
    for position in sorted(range(len(jobs)), key=lambda position: down[position, 0]):
        job = jobs[position]
        _bound_start(instance, job)
        down[position] = job.down
        near = down[:, 0] <= job.stop_end[1] + DUST_HOURS
        near &= down[:, 1] >= job.stop_start[0] - DUST_HOURS
        near &= owners != owners[position]
        job.spare = spare = (
            lengths[near][np.unique(owners[near], return_index=True)[1]].sum().item()
        )
        first, last = job.down
        _bound_stop(
            job,
            max(job.stop_start[0], first - spare, down[near, 0].min(initial=first).item()),
            min(job.stop_end[1], last + spare, down[near, 1].max(initial=last).item()),
        )


def shares_of(instance: Instance, job: Job) -> dict[object, float]:
    """How much of each crew it holds while it lasts. An incompatible pair is as a crew of one."""
    if (task := job.activity) is None:
        return {}
    shares: dict[object, float] = {
        frozenset((task.id, other)): 1 for other in instance.rivals(task)
    }
    if task.craft and task.craft in instance.crews:
        shares[task.craft] = task.people / instance.crews[task.craft]
    return shares
