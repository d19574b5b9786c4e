"""The variables that the rules share: which slots hold a job, and when each job starts."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.engine.kernel import FAR, Flags, Floats
from grouping.engine.milp.backend import Backend, Range
from grouping.engine.milp.extension import Extension

END = -1


class RouteCosts(NamedTuple):
    """An objective in place of the downtime."""

    lines: Sequence[float]
    """Per hour of each line's downtime."""
    arc: Callable[[int, int, int], float]
    """What it costs a task to go from one node to the next, or to END."""
    aging: Collection[int]
    """The tasks for which that depends on the first of the two."""
    most_downtime: float


@dataclass(frozen=True)
class Scope:
    """What a model holds. Leaving out tasks or timed days makes it a relaxation."""

    tasks: Sequence[int] = ()
    """These get a route."""
    timed_days: Collection[int] = ()
    """Jobs on these days get a start. Elsewhere a stop's length is only bounded from below."""
    settled: Mapping[int, int | None] | None = None
    """The slots that hold a job without a route, each with its start if a pin sets one."""
    most_late: int | None = 0
    """A limit on the days late in total. None minimises them in place of the downtime."""
    costs: RouteCosts | None = None
    extension: Extension | None = None
    is_exact: bool = False
    """Whether the downtime is bounded from above too, as a user who asks for more of it needs."""
    is_soft: bool = False
    """Whether jobs may be late, crews overworked and a user's constraints broken, at a price."""
    has_lengths: bool = True
    """Whether the stops of untimed days cost their hours."""
    other_hours: float = 0.0
    """The downtime of the lines that it leaves out."""
    open_slots: Flags | None = None
    """By slot: whether a route may use it. By default all."""
    slot_prices: Floats | None = None
    """By slot: what a job in it adds to the objective."""
    relaxed_from: int = FAR
    """From this day on, jobs and stops may be fractions."""
    until: int = FAR
    """A route may end where its next job could be on this day or later."""


class Slot(NamedTuple):
    earliest: int
    latest: int
    elapsed: int
    task: int
    day: int
    last_day: int


class Fork(NamedTuple):
    """The nodes that have the same choices next, so that they can share one set of arcs."""

    nodes: list[int]
    arcs: dict[int, Any]
    """The flow to each next node, or to END."""


class Variables:
    """Times in the model are hours from the opening of the day that they belong to."""

    def __init__(self, model: Backend, graph: Graph, scope: Scope) -> None:
        self.graph = graph
        self.scope = scope
        self.model = model
        self.step = MARK if scope.is_exact else graph.step
        self.opens: list[int] = graph.days["opens"].tolist()
        self.closes: list[int] = graph.days["closes"].tolist()
        self.forks: dict[int, list[Fork]] = {}
        self.visited: dict[int, Any] = {}
        """By node: 1 if its task's route passes through it."""
        self.jobs: dict[int, Any] = dict.fromkeys(scope.settled or (), 1)
        """By slot: 1 if it holds a job."""
        self.slots: dict[int, Slot] = {}
        self.delays: dict[int, Any] = {}
        """For each timed slot: the steps from its earliest start to its job's."""
        self.rough_delays: dict[int, Any] = {}
        self.line_costs: dict[int, list[Any]] = defaultdict(list)
        self.exact_costs: dict[int, list[Any]] = {}
        """By line: bounds on the hours of all its days, and the hours of its timed days."""
        self.counted: set[int] = set()
        """The tasks whose routes have no arcs, since counting their jobs says as much."""
        self.count = 0
        self.leeways: list[Any] = []
        self.downtime: Any = 0
        self.objective: Any = 0
        self.day_costs: dict[int, Any] = {}
        """By cell, where a bound on its hours has a variable that the exact hours can share."""

    def new(self, name: str, bounds: Range = (0, math.inf), is_whole: bool = False) -> Any:
        self.count += 1
        return self.model.variable(name, bounds, is_whole)

    def flag(self, name: str, day: int = 0) -> Any:
        return self.new(name, (0, 1), self.is_whole(day))

    def leeway(self) -> Any:
        """In a soft scope: the hours or people by which a crew's limit may be passed."""
        self.leeways += [self.new("leeway")] if self.scope.is_soft else []
        return self.leeways[-1] if self.scope.is_soft else 0

    def is_whole(self, day: int) -> bool:
        return day < self.scope.relaxed_from

    def value(self, expression: Any) -> float:
        """The solver may never see a variable that no row mentions."""
        return self.model.value(expression) or 0.0

    def declare_routes(self) -> Iterator[None]:
        """Yields after each task, so that the caller can watch the clock."""
        graph, scope = self.graph, self.scope
        for task in scope.tasks:
            is_aging = scope.costs is not None and task in scope.costs.aging
            self.forks[task] = forks = forks_of(graph, scope, task, is_aging)
            if not (scope.costs or graph.most_late) and _is_monotone(graph, task, forks):
                self.counted.add(task)
            self._declare_visits(forks, has_arcs=task not in self.counted)
            yield
        by_slot, slots = defaultdict(list), graph.nodes["slot"][list(self.visited)].tolist()
        for slot, visit in zip(slots, self.visited.values(), strict=True):
            by_slot[slot].append(visit)
        self.jobs |= {slot: sum(visits) for slot, visits in by_slot.items() if slot >= 0}

    def _declare_visits(self, forks: list[Fork], has_arcs: bool) -> None:
        ways_in, days = defaultdict(list), self.graph.nodes["day"]
        for fork in forks:
            for node in fork.arcs:
                ways_in[node].append(fork)
        for node, origins in ways_in.items():
            if node != END:
                self.visited[node] = self.flag("visit", days[node])
            for fork in origins if has_arcs else ():
                is_only_way = len(origins) == 1 and node != END
                fork.arcs[node] = self.visited[node] if is_only_way else self.new("arc")

    def declare_starts(self) -> Iterator[None]:
        for index in self.jobs:
            self.slots[index] = slot = Slot(*self.graph.slots[index].tolist())
            if any(day in self.scope.timed_days for day in range(slot.day, slot.last_day + 1)):
                steps = self.steps_in(index)
                self.delays[index] = steps and self.new("delay", (0, steps), is_whole=True)
                yield

    def steps_in(self, index: int) -> int:
        return (self.slots[index].latest - self.slots[index].earliest) // self.step

    def delay_hours(self, index: int) -> Any:
        """An untimed job that pauses has one too, which shares its work between its days."""
        if index not in self.delays and index not in self.rough_delays:
            self.rough_delays[index] = self.new("rough_delay", (0, self.steps_in(index)))
        return (
            self.step / HOUR * (self.delays if index in self.delays else self.rough_delays)[index]
        )

    def hours_on(self, index: int, day: int) -> Any:
        """How long the job of a slot works on one of its days."""
        slot = self.slots[index]
        begins = slot.earliest if day == slot.day else self.opens[day]
        ends = slot.earliest + slot.elapsed if day == slot.last_day else self.closes[day]
        slope = (day == slot.last_day) - (day == slot.day)
        hours = (ends - begins) / HOUR * self.jobs[index]
        return hours + slope * self.delay_hours(index) if slope else hours


def forks_of(graph: Graph, scope: Scope, task: int, is_aging: bool) -> list[Fork]:
    """Only nodes that lie on some path from the source to an end. Aging ones share no arcs."""
    source = int(graph.sources[task])
    rows = graph.nodes[source : graph.sources[task + 1]]
    is_own = (rows["slot"] >= 0).tolist()
    names = ["next_first", "next_end", "cover_first", "cover_end", "may_end", "deadline"]
    choices = rows[names].tolist()
    onward: dict[Any, list[int]] = {}
    is_alive = [False] * len(rows)
    is_open = rows["day"] < scope.until
    if scope.open_slots is not None:
        is_open &= np.append(scope.open_slots, True)[rows["slot"]]
    days = rows["day"].tolist()
    for at in np.flatnonzero(is_open)[::-1].tolist():
        own_first, own_end, cover_first, cover_end, may_end, _ = key = choices[at]
        if key not in onward:
            nodes = [n for n in range(own_first, own_end) if is_own[n - source]]
            nodes += [n for n in range(cover_first, cover_end) if not is_own[n - source]]
            may_end = may_end or any(days[n - source] >= scope.until for n in nodes)
            onward[key] = [n for n in nodes if is_alive[n - source]] + [END] * may_end
        is_alive[at] = bool(onward[key])
    forks: dict[Any, Fork] = {}
    reached = {source}
    for node, key in enumerate(choices, start=source):
        if node in reached:
            label = node if is_aging else key
            if label not in forks:
                forks[label] = Fork([], dict.fromkeys(onward[key]))
                reached.update(onward[key])
            forks[label].nodes.append(node)
    return list(forks.values())


def _is_monotone(graph: Graph, task: int, forks: list[Fork]) -> bool:
    """Whether a later job never has an earlier window next, as on a plain floating clock."""
    if graph.rules[task].is_fixed or graph.coverers[task] or not all(fork.arcs for fork in forks):
        return False
    choices = sorted((node, list(fork.arcs)) for fork in forks for node in fork.nodes)
    windows = [[FAR if node == END else node for node in (own[0], own[-1])] for _, own in choices]
    return bool((np.diff(windows, axis=0) >= 0).all())
