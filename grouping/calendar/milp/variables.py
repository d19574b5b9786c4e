"""The variables that the rules share: which slots hold a job, and when each job starts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR
from grouping.engine.milp.pyomo_backend import pyo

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
    """In place of routes: the slots that hold a job, each with its start if a pin sets one."""
    most_late: int | None = 0
    """A limit on the days late in total. None minimises them in place of the downtime."""
    costs: RouteCosts | None = None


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

    def __init__(self, graph: Graph, scope: Scope) -> None:
        self.graph = graph
        self.scope = scope
        self.model = pyo.ConcreteModel()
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
        self.line_costs: dict[int, list[Any]] = defaultdict(list)
        self.exact_costs: dict[int, list[Any]] = {}
        """By line: bounds on the hours of all its days, and the hours of its timed days."""
        self.count = 0
        self.day_costs: dict[int, Any] = {}
        """By cell, where a bound on its hours has a variable that the exact hours can share."""

    def new(self, name: str, domain: Any = pyo.NonNegativeReals, bounds: Any = None) -> Any:
        if (family := self.model.component(name)) is None:
            family = pyo.VarList(domain=domain)
            self.model.add_component(name, family)
        variable = family.add()
        self.count += 1
        if bounds is not None:
            variable.bounds = bounds
        return variable

    def flag(self, name: str) -> Any:
        return self.new(name, pyo.Binary)

    def declare_routes(self) -> Iterator[None]:
        """Yields after each task, so that the caller can watch the clock."""
        by_slot = defaultdict(list)
        for task in self.scope.tasks:
            is_aging = self.scope.costs is not None and task in self.scope.costs.aging
            self.forks[task] = forks = _forks(self.graph, task, is_aging)
            ways_in = defaultdict(list)
            for fork in forks:
                for node in fork.arcs:
                    ways_in[node].append(fork)
            for node, origins in ways_in.items():
                for fork in origins:
                    is_choice = len(origins) == 1 and node != END
                    fork.arcs[node] = self.flag("visit") if is_choice else self.new("arc")
                if node != END:
                    is_shared = len(origins) > 1
                    self.visited[node] = self.flag("visit") if is_shared else origins[0].arcs[node]
                    by_slot[int(self.graph.nodes["slot"][node])].append(self.visited[node])
            yield
        self.jobs |= {slot: sum(nodes) for slot, nodes in by_slot.items() if slot >= 0}

    def declare_starts(self) -> Iterator[None]:
        for index in self.jobs:
            self.slots[index] = slot = Slot(*self.graph.slots[index].tolist())
            if any(day in self.scope.timed_days for day in range(slot.day, slot.last_day + 1)):
                steps = self.steps_in(index)
                self.delays[index] = steps and self.new(
                    "delay", pyo.NonNegativeIntegers, (0, steps)
                )
                yield

    def steps_in(self, index: int) -> int:
        return (self.slots[index].latest - self.slots[index].earliest) // self.graph.step

    def delay_hours(self, index: int) -> Any:
        return self.graph.step / HOUR * self.delays[index]

    def hours_on(self, index: int, day: int) -> Any:
        """How long the job of a timed slot works on one of its days."""
        slot = self.slots[index]
        begins = slot.earliest if day == slot.day else self.opens[day]
        ends = slot.earliest + slot.elapsed if day == slot.last_day else self.closes[day]
        slope = (day == slot.last_day) - (day == slot.day)
        return (ends - begins) / HOUR * self.jobs[index] + slope * self.delay_hours(index)


def _forks(graph: Graph, task: int, is_aging: bool) -> list[Fork]:
    """Only nodes that lie on some path from the source to an end. Aging ones share no arcs."""
    source = int(graph.sources[task])
    rows = graph.nodes[source : graph.sources[task + 1]]
    is_own = (rows["slot"] >= 0).tolist()
    names = ["next_first", "next_end", "cover_first", "cover_end", "may_end", "deadline"]
    choices = rows[names].tolist()
    onward: dict[Any, list[int]] = {}
    is_alive = [False] * len(rows)
    for at in reversed(range(len(rows))):
        own_first, own_end, cover_first, cover_end, may_end, _ = key = choices[at]
        if key not in onward:
            nodes = [n for n in range(own_first, own_end) if is_own[n - source]]
            nodes += [n for n in range(cover_first, cover_end) if not is_own[n - source]]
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
