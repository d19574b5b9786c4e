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
        self.preventive_costs = np.zeros(len(line.components))
        halts, tasks = [(0.0, 0.0), (line.length, line.length)], []
        for outage in line.outages:
            if outage.start > line.length:
                break
            end = outage.end
            for task in outage.tasks:
                tasks.append((task.component, outage.start, outage.halts))
                if not isinstance(task, IncludedTask):
                    component = line.components[task.component]
                    self.preventive_costs[task.component] += component.preventive_cost
                    end = max(end, task.start + component.maintenance.mean + outage.restart)
            if outage.halts:
                halts.append((outage.start, end))
        starts, ends = np.clip(np.array(sorted(halts)), 0.0, line.length).T
        ends = np.maximum.accumulate(ends)
        self.runs_from, self.runs_to = ends[:-1], np.maximum(starts[1:], ends[:-1])
        self._before = np.concatenate([[0.0], np.cumsum(self.runs_to - self.runs_from)])
        self.uptime = float(self._before[-1])
        tasks += [(component, line.length, True) for component in range(len(line.components))]
        self.intervals = self._intervals(np.array(tasks).reshape(-1, 3))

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
