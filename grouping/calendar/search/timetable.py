"""A plan's jobs with their starts, from which one stop at a time is packed anew."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.stages import OPEN
from grouping.calendar.search.sequencing import Project
from grouping.engine.arrays import zeros
from grouping.engine.kernel import FAR, Ints
from grouping.rules.base.primitives import pairs_in


class StopProject(NamedTuple):
    project: Project
    jobs: Ints
    """Those that may move, in the project's order."""
    origin: int
    """The time of its step 0."""
    steps: int
    """Its present length, or all that its days allow where some job has no start."""
    held_until: int
    """The step at which the stop's other jobs end."""


class Timetable:
    """A job is an index into `slots`. One without a start has a negative one."""

    def __init__(self, graph: Graph, slots: Ints, starts: Ints, step: int) -> None:
        self.graph, self.step = graph, step
        self.slots, self.starts, self.rows = slots.copy(), starts.copy(), graph.slots[slots]
        self._line_counts = np.array(list(map(len, graph.stopped_lines)))
        pinned = graph.stages[graph.stages["start"] != OPEN]
        self._pins = set(pinned[["task", "start"]].tolist())
        self._covering = set().union(*graph.coverers)

    def stops(self, line: int) -> list[Ints]:
        """Each one's jobs."""
        tasks = [task for task, lines in enumerate(self.graph.stopped_lines) if line in lines]
        jobs = np.flatnonzero(np.isin(self.rows["task"], tasks))
        jobs = jobs[np.argsort(self._extents(jobs)[0], kind="stable")]
        (begins, ends), rows = self._extents(jobs), self.rows[jobs]
        is_later_day = rows["day"][1:] > np.maximum.accumulate(rows["last_day"])[:-1]
        overhead = self.graph.lines[line].before + self.graph.lines[line].after
        is_apart = begins[1:] > np.maximum.accumulate(ends)[:-1] + overhead
        return np.split(jobs, 1 + np.flatnonzero(is_later_day & is_apart))

    def project_of(self, stop: Ints, helped: int | None = None) -> StopProject | None:
        """Within its present extent, around all other work. Craft `helped` has one more person.

        None if no job may move.
        """
        graph, rows, step = self.graph, self.rows, self.step
        depths = np.array(graph.order.depths)
        free = np.array([job for job in stop.tolist() if self._may_move(job)], dtype=np.int64)
        if not len(free):
            return None
        free = free[np.argsort(depths[rows["task"][free]], kind="stable")]
        begins, ends = self._extents(stop)
        origin = int(begins.min()) // step * step

        def steps_to(times: Ints) -> Ints:
            return -((origin - times) // step)

        steps = int(steps_to(ends.max()))
        is_near = rows["last_day"] >= rows["day"][stop].min()
        is_near &= (rows["day"] <= rows["last_day"][stop].max()) & (self.starts >= 0)
        others = np.setdiff1d(np.flatnonzero(is_near), free)
        jobs = np.append(free, others)
        firsts = (self.starts[others] - origin) // step
        lasts = steps_to(self.starts[others] + rows["elapsed"][others])

        needs, capacities = self._resources(jobs, len(free), origin + step * np.arange(steps))
        if helped is not None:
            capacities[:, helped] += 1
        for first, last, held in zip(firsts, lasts, needs[len(free) :], strict=True):
            capacities[max(0, first) : max(0, last)] -= held
        needs, capacities = needs[: len(free)], np.maximum(0, capacities)
        binds = needs.sum(axis=0) > capacities.min(axis=0)

        opens, closes = np.array([self._window(job) for job in free.tolist()]).T
        releases, deadlines = np.maximum(0, steps_to(opens)), steps_to(closes)
        links = []
        for earlier, later in self._links(jobs):
            if max(earlier, later) < len(free):
                links.append((earlier, later))
            elif later < len(free):
                releases[later] = max(releases[later], lasts[earlier - len(free)])
            elif earlier < len(free):
                deadlines[earlier] = min(deadlines[earlier], firsts[later - len(free)])
        project = Project(
            steps=-(-rows["elapsed"][free] // step),
            releases=releases,
            deadlines=np.where(deadlines < steps, deadlines, FAR),
            needs=needs[:, binds],
            capacities=np.minimum(capacities, needs.sum(axis=0))[:, binds],
            links=np.array(links, dtype=np.int64).reshape(-1, 2),
        )
        held_until = int(lasts[np.isin(others, stop)].max(initial=0))
        return StopProject(project, free, origin, steps, held_until)

    def move(self, stop: StopProject, steps: Ints) -> None:
        """Start its jobs at these steps, if each has a slot there."""
        starts = stop.origin + self.step * steps
        slots, _ = self.graph.slots_of(self.rows["task"][stop.jobs], starts)
        if len(slots) == len(starts):
            self.slots[stop.jobs], self.starts[stop.jobs] = slots, starts
            self.rows[stop.jobs] = self.graph.slots[slots]

    def _extents(self, jobs: Ints) -> tuple[Ints, Ints]:
        """When each begins and ends, or may do so if it has no start."""
        rows, starts = self.rows[jobs], self.starts[jobs]
        ends = np.where(starts < 0, rows["latest"], starts) + rows["elapsed"]
        return np.where(starts < 0, rows["earliest"], starts), ends

    def _may_move(self, job: int) -> bool:
        """Not one that is pinned, that pauses, or that would change another line's stop."""
        task, elapsed = self.rows[["task", "elapsed"]][job].tolist()
        is_plain = self._line_counts[task] == 1 and elapsed == self.graph.durations[task]
        return is_plain and (task, self.starts[job]) not in self._pins

    def _window(self, job: int) -> tuple[int, int]:
        """Only a one-off job may change its day, since no other job's dates depend on it."""
        graph, task = self.graph, int(self.rows["task"][job])
        first = last = self.rows[job]
        if graph.activities[task].is_once and not (graph.coverers[task] or task in self._covering):
            first, last = graph.slots[graph.first_slots[task : task + 2] - [0, 1]]
        return first["earliest"], last["latest"] + last["elapsed"]

    def _resources(self, jobs: Ints, free: int, times: Ints) -> tuple[Ints, Ints]:
        """What each job needs and each step has of the crafts, the shifts and pairs kept apart."""
        graph, tasks = self.graph, self.rows["task"][jobs]
        crafts = zeros(len(jobs), len(graph.crews.names))
        needs, places = graph.crews.limited_needs_of(tasks)
        crafts[places, needs["craft"]] = needs["people"]
        days = np.searchsorted(graph.days["closes"], times, "right")
        in_shifts = free * (times >= graph.days["opens"][days])
        moving = {graph.activities[task].id for task in tasks[:free].tolist()}
        pairs = [pair for pair in pairs_in(graph.primitives.tasks_apart) if moving & {*pair}]
        apart = [np.isin(tasks, [graph.task_of[name] for name in pair]) for pair in pairs]
        return (
            np.column_stack([crafts, np.arange(len(jobs)) < free, *apart]),
            np.column_stack(
                [graph.crews.sizes[days], in_shifts, 1 + zeros(len(times), len(pairs))]
            ),
        )

    def _links(self, jobs: Ints) -> Iterator[tuple[int, int]]:
        """The places among `jobs` of each two that must be in order."""
        activities = self.graph.activities
        rows = self.rows[["task", "day", "last_day"]][jobs].tolist()
        places = defaultdict(list)
        for place, (task, _, _) in enumerate(rows):
            places[task].append(place)
        for later, (task, day, _) in enumerate(rows):
            for other in self.graph.order.earlier[task]:
                on_any_day = activities[task].is_once and activities[other].is_once
                for earlier in places[other]:
                    if on_any_day or rows[earlier][1] <= day <= rows[earlier][2]:
                        yield earlier, later
