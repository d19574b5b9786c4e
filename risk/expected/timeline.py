"""A line's planned uptime, and each component's intervals between its preventive tasks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from risk.expected.wearers import Array
from risk.simulation.line import IncludedTask, Line


class Intervals(NamedTuple):
    """By component and then by time, in planned uptime."""

    component: Array
    start: Array
    end: Array
    is_first: Array
    ends_repair: Array
    """Whether the task or the end of the run that closes it also ends the component's repair."""


class Timeline:
    """Planned uptime is the time outside the line's outages."""

    def __init__(self, line: Line) -> None:
        lasts = [component.maintenance.mean for component in line.components]
        halts = [(0.0, 0.0), (line.length, line.length)]
        outages = [outage for outage in line.outages if outage.start <= line.length]
        paid: list[int] = []
        for outage in outages:
            own = [task for task in outage.tasks if not isinstance(task, IncludedTask)]
            paid += [task.component for task in own]
            if outage.halts:
                done = [task.start + lasts[task.component] + outage.restart for task in own]
                halts.append((outage.start, max([outage.end, *done])))
        costs = np.array([component.preventive_cost for component in line.components], dtype=float)
        jobs = np.array(paid, dtype=int)
        self.preventive_costs = np.bincount(jobs, costs[jobs], len(costs)).astype(float)
        starts, ends = np.clip(np.array(sorted(halts)), 0.0, line.length).T
        ends = np.maximum.accumulate(ends)
        self.runs_from, self.runs_to = ends[:-1], np.maximum(starts[1:], ends[:-1])
        self._before = np.concatenate([[0.0], np.cumsum(self.runs_to - self.runs_from)])
        self.uptime = float(self._before[-1])
        # The end of the run closes each component's last interval.
        components = [task.component for outage in outages for task in outage.tasks]
        closings = [*((outage.start, outage.halts) for outage in outages), (line.length, True)]
        sizes = [*(len(outage.tasks) for outage in outages), len(costs)]
        tasks = [*components, *range(len(costs))], np.repeat(closings, sizes, axis=0)
        self.intervals = self._intervals(np.column_stack(tasks))

    def _intervals(self, tasks: Array) -> Intervals:
        component, time, halts = tasks[np.argsort(tasks[:, 0], kind="stable")].T
        end, is_first = self.uptime_at(time), np.diff(component, prepend=-1) > 0
        start = np.where(is_first, 0.0, np.roll(end, 1))
        return Intervals(component.astype(int), start, end, is_first, halts > 0)

    def uptime_at(self, time: Array) -> Array:
        run = np.maximum(np.searchsorted(self.runs_from, time, side="right") - 1, 0)
        inside = np.clip(time, self.runs_from[run], self.runs_to[run]) - self.runs_from[run]
        return self._before[run] + inside

    def time_at(self, uptime: Array) -> Array:
        run = np.clip(np.searchsorted(self._before, uptime) - 1, 0, len(self.runs_from) - 1)
        return self.runs_from[run] + uptime - self._before[run]
