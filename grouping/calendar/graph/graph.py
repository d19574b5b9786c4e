"""Builds the graphs of a site."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from grouping import model
from grouping.calendar.graph.cells import Cells
from grouping.calendar.graph.crews import Crews
from grouping.calendar.graph.days import line_spans, working_days
from grouping.calendar.graph.nodes import NO_SLOT, build_nodes
from grouping.calendar.graph.order import Order
from grouping.calendar.graph.seconds import HOUR, MARK, seconds
from grouping.calendar.graph.slots import slots_for
from grouping.calendar.graph.stages import OPEN, Stages
from grouping.engine.arrays import joined, ranges, zeros
from grouping.engine.kernel import Floats, Ints, Records
from grouping.model.job import Job
from grouping.model.names import lines_of
from grouping.model.plan import Plan
from grouping.rules.registry import primitives_of
from grouping.timing.calendar.due_dates import DueRule
from grouping.timing.calendar.jobs import calendar_plan
from grouping.timing.calendar.site import Site


class Graph:
    """Every valid way to do each activity, for given first due dates.

    A task is an activity's index. Jobs may be up to `most_late` days late where the rules allow it,
    and statutory ones only if they `may_wait`.
    """

    def __init__(
        self, site: Site, first_days: Mapping[str, int], most_late: int = 0, may_wait: bool = False
    ) -> None:
        instance = site.instance
        self.site, self.first_days, self.most_late = site, first_days, most_late
        self.may_wait = may_wait
        self.activities = instance.activities
        self.primitives = primitives = primitives_of(instance)
        self.task_of = {activity.id: task for task, activity in enumerate(self.activities)}
        self.rules = [
            site.rule(a, first_days[a.id] if a.id in first_days else site.first_day(a) or 0)
            for a in self.activities
        ]
        self.days = working_days(site, _last_date(site, self.rules) + most_late)
        self.lines = [line_spans(line, primitives, self.days) for line in site.lines.values()]
        self.weights = np.array([line.weight for line in site.lines.values()], dtype=float)
        self.line_of = {name: index for index, name in enumerate(site.lines)}
        self.stopped_lines = [
            [] if a.running else [self.line_of[name] for name in lines_of(a)]
            for a in self.activities
        ]
        self.coverers = [
            [self.task_of[name] for name in site.coverers.get(a.id, ())] for a in self.activities
        ]
        self.durations = np.array([seconds(a.duration_hours) for a in self.activities])
        self.crews = Crews(self.activities, primitives, self.days)
        self.order = Order(site, primitives, self.task_of)

        stages = Stages(self.days, most_late, may_wait)
        for task, rule in enumerate(self.rules):
            stages.add(task, rule)
        slots = self.crews.staffed(self._all_slots())
        slots = self.order.reachable(slots, stages.stages, self.coverers)
        self.nodes, self.stages, self.sources = build_nodes(
            stages, slots, self.coverers, len(self.days)
        )
        self.windows = np.array([(o.first, o.last) for o in stages.openings])
        self.slots = self._keep_used(slots)

    @property
    def has_every_plan(self) -> bool:
        """If so, a graph without a plan proves that there is none."""
        site = self.site
        if site.instance.allow_late or (site.has_overdue_statutory_work and not self.may_wait):
            return False
        return not site.has_work_that_may_wait or self.most_late >= site.catch_up_window[1]

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.days, self.lines, self.slots, self.stopped_lines, self.durations)

    @cached_property
    def periods(self) -> Floats:
        """Each task's in days. A one-off job's is the horizon."""
        horizon = self.site.horizon_days
        return np.array([horizon if r.activity.is_once else r.period_days for r in self.rules])

    @cached_property
    def first_slots(self) -> Ints:
        """Each task's first slot, and one more for the end."""
        return np.searchsorted(self.slots["task"], np.arange(len(self.activities) + 1))

    @cached_property
    def cover_slots(self) -> tuple[Ints, Ints]:
        """For each node its first entry, and the entries: the slots whose jobs would cover it."""
        counts = zeros(len(self.nodes))
        entries = [zeros(0)]
        for task, coverers in enumerate(self.coverers):
            if coverers:
                nodes = self.cover_nodes(task)
                counts[nodes], slots = self._slots_that_cover(task, self.nodes[nodes])
                entries.append(slots)
        return np.append(0, np.cumsum(counts)), np.concatenate(entries)

    def cover_nodes(self, task: int) -> Ints:
        """Those at which another task's job stands in for its own."""
        first = self.sources[task] + 1
        return first + np.flatnonzero(self.nodes["slot"][first : self.sources[task + 1]] == NO_SLOT)

    @property
    def step(self) -> int:
        """A grid of starts that loses no plan."""
        return MARK if self.quantum % MARK else self.quantum

    @cached_property
    def quantum(self) -> int:
        """What all times are multiples of, and so each line's downtime in some best plan."""
        times = [self.slots[name] for name in ("earliest", "latest", "elapsed")]
        times += [self.days["opens"], self.stages["start"][self.stages["start"] != OPEN]]
        times += [rows.ravel() for line in self.lines for rows in (line.blackouts, line.shutdowns)]
        times.append(np.array([time for line in self.lines for time in line[:2]]))
        grid = MARK if self.splits_limited_weeks else HOUR
        return math.gcd(grid, *(int(np.gcd.reduce(some)) for some in times))

    @cached_property
    def splits_limited_weeks(self) -> bool:
        """Whether a job's start can decide how much of it counts against each week's limit."""
        weeks, slots = self.days["week"], self.slots
        return (
            self.crews.has_weekly_limits and (weeks[slots["day"]] < weeks[slots["last_day"]]).any()
        )

    def parts(self) -> list[list[int]]:
        """The tasks in groups that share no line, no cover and no order of one-off jobs."""
        lines = [lines_of(activity) for activity in self.activities]
        tied = [(task, *coverers) for task, coverers in enumerate(self.coverers)]
        ties = (
            {name for task in tasks for name in lines[task]}
            for tasks in (*tied, *self.order.one_off_links)
        )
        # NetworkX is slow to import, and most sites have no ties between their lines.
        if links := [names for names in ties if len(names) > 1]:
            groups = model.graphs.groups(self.line_of, links)
        else:
            groups = [[name] for name in self.line_of]
        part_of = {name: part for part, names in enumerate(groups) for name in names}
        parts: list[list[int]] = [[] for _ in groups]
        for task, names in enumerate(lines):
            parts[part_of[names[0]]].append(task)
        return parts

    def plan_of(self, slots: Ints, starts: Ints) -> Plan:
        """The plan with a job in each of these slots."""
        rows, dates = self.slots[slots], self.days["date"]
        jobs = map(
            Job,
            (self.activities[task] for task in rows["task"].tolist()),
            (starts / HOUR).tolist(),
            ((starts + rows["elapsed"]) / HOUR + self._dust[rows["task"]]).tolist(),
            dates[rows["day"]].tolist(),
            dates[rows["last_day"]].tolist(),
        )
        return calendar_plan(self.site, list(jobs), self.first_days)

    def slots_at(self, jobs: Iterable[tuple[str, float]]) -> tuple[Ints, Ints]:
        """The slot and the start of each job, given by activity and hour, that the graph has."""
        known = [(self.task_of[name], hours) for name, hours in jobs if name in self.task_of]
        tasks = np.array([task for task, _ in known], dtype=np.int64)
        starts = np.array([round(hours * HOUR / MARK) * MARK for _, hours in known], dtype=np.int64)
        return self.slots_of(tasks, starts)

    def slots_of(self, tasks: Ints, starts: Ints) -> tuple[Ints, Ints]:
        """The same, for jobs given by task and second."""
        keys = self._slot_keys
        slots = np.searchsorted(keys, self._key(tasks, starts))
        slots, tasks, starts = (some[slots < len(keys)] for some in (slots, tasks, starts))
        fits = (self.slots["task"][slots] == tasks) & (self.slots["earliest"][slots] <= starts)
        return slots[fits], starts[fits]

    def _key(self, tasks: Ints, times: Ints) -> Ints:
        return tasks.astype(np.int64) * (int(self.days["closes"][-1]) + 1) + times

    @cached_property
    def _slot_keys(self) -> Ints:
        return self._key(self.slots["task"], self.slots["latest"])

    @cached_property
    def _dust(self) -> Ints:
        """What rounding to seconds took from each duration, in hours."""
        return np.array([a.duration_hours for a in self.activities]) - self.durations / HOUR

    def _slots_that_cover(self, task: int, nodes: Records) -> tuple[Ints, Ints]:
        """How many slots would cover each of the task's nodes, and those slots node by node.

        A fixed date is met by any job that starts in its window. A floating clock restarts from
        the job, so each of its nodes stands for one first and last day.
        """
        days = len(self.days)

        def key(day: Ints, last_day: Ints | int) -> Ints:
            return day.astype(np.int64) * days + last_day

        if self.rules[task].is_fixed:
            opens, closes = self.windows[self.stages["opening"][nodes["stage"] - 1]].T
            lowest, highest = key(opens, 0), key(closes, days - 1)
        else:
            lowest = highest = key(nodes["day"], nodes["last_day"])
        coverers = np.array(self.coverers[task])
        slots, _ = ranges(self.first_slots[coverers], self.first_slots[coverers + 1])
        keys = key(self.slots["day"][slots], self.slots["last_day"][slots])
        order = np.argsort(keys)
        firsts, ends = np.searchsorted(keys[order], [lowest, highest + 1])
        places, _ = ranges(firsts, ends)
        return ends - firsts, slots[order[places]]

    def _all_slots(self) -> Records:
        kinds = [(line[:2], line.blackouts.tobytes()) for line in self.lines]
        patterns: dict[object, Records] = {}
        rows = []
        for activity, lines, duration in zip(
            self.activities, self.stopped_lines, self.durations.tolist(), strict=True
        ):
            key = duration, frozenset(kinds[line] for line in lines if kinds[line][1])
            if key not in patterns:
                may_pause = self.site.days.may_pause(activity.duration_hours)
                spans = (self.lines[line] for line in lines)
                patterns[key] = slots_for(self.days, duration, may_pause, spans)
            rows.append(patterns[key])
        slots = joined(rows)
        slots["task"] = np.repeat(
            np.arange(len(rows), dtype=np.int32), [len(some) for some in rows]
        )
        return slots

    def _keep_used(self, slots: Records) -> Records:
        own = self.nodes["slot"]
        is_used = np.zeros(len(slots) + 1, dtype=bool)
        is_used[own] = True
        self.nodes["slot"] = np.where(own < 0, NO_SLOT, np.cumsum(is_used, dtype=np.int32)[own] - 1)
        return slots.compress(is_used[:-1])


def _last_date(site: Site, rules: Sequence[DueRule]) -> int:
    """No job starts later, unless it is late."""
    pinned = [pin.day for pins in site.pins.values() for pin in pins.values()]
    tolerated = [r.late for r in rules if r.first_day < r.end or r.activity.id in site.coverers]
    last_window = site.horizon_days + max(tolerated, default=0)
    return max(last_window, site.catch_up_window[1], *pinned)
