"""Solves a site's model. Starts are modelled only on the days where they turn out to matter."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.stages import OPEN
from grouping.calendar.milp.model import build, read_routes, read_starts
from grouping.calendar.milp.variables import Scope, Variables
from grouping.clock import Clock
from grouping.engine import milp
from grouping.engine.milp.backend import Contradiction, TooLarge
from grouping.engine.run import Settings
from grouping.results.result import Ending

_BUILD_SHARE = 0.3
_CHOOSING_SHARE, _PACKING_SHARE = 0.6, 0.25
"""Of the time that is left: for one choice of days, and for packing one run of days."""
_EQUAL_HOURS = 2e-3

Routes = Mapping[int, Sequence[int]]


@dataclass(frozen=True)
class Found:
    """What one solve gave."""

    bound: float = -math.inf
    """On the objective. Infinite if the scope has no plan."""
    routes: Routes | None = None
    starts: Mapping[int, int] = field(default_factory=dict)
    """By slot. The routes make a plan if every one of their slots is here."""
    value: float = math.inf
    day_hours: Mapping[int, float] = field(default_factory=dict)
    """What the model charged for each day's cells."""
    too_large: bool = False
    ended_by: Ending = "finished"


@dataclass(frozen=True)
class SiteOptimiser:
    graph: Graph
    settings: Settings = field(default_factory=Settings)

    def run(self, scope: Scope, clock: Clock, cutoff: float = math.inf) -> Found:
        """A soft scope gets a good solution, if one below the `cutoff` is found, and no proof."""
        is_whole = len(scope.tasks) == len(self.graph.activities) and not scope.is_soft
        model = milp.backends.backend_for(self.settings.solver, is_whole)
        try:
            v = build(model, self.graph, scope, clock.share(_BUILD_SHARE))
        except Contradiction:
            return Found(math.inf)
        except TooLarge:
            return Found(too_large=True, ended_by="time limit")
        seed, nodes = self.settings.seed, self.settings.nodes
        dives = scope.is_soft and not scope.timed_days
        answer = (
            model.dive(clock, seed, nodes, cutoff) if dives else model.solve(clock, seed, nodes)
        )
        if not answer.has_solution:
            return Found(answer.bound, ended_by=answer.ended_by)
        solution = read_routes(v), read_starts(v), v.value(v.objective), _day_hours(v)
        return Found(answer.bound, *solution, ended_by=answer.ended_by)

    def refine(self, scope: Scope, clock: Clock) -> Iterator[Found]:
        """Choose the days, pack them, and time the days that packed worse than was assumed.

        Each round yields a valid bound. The last one, unless the clock ends it, is exact.
        """
        if self.graph.cells.may_touch.any() or self.graph.splits_limited_weeks or scope.is_exact:
            # No day can then be packed by itself.
            scope = replace(scope, timed_days=range(len(self.graph.days)))
        while not clock.expired:
            found = self.run(scope, clock.share(_CHOOSING_SHARE))
            yield found
            if found.routes is None:
                return
            starts, troubled = self._pack(found, scope, clock)
            if starts != found.starts:
                yield replace(found, starts=starts)
            if not troubled - set(scope.timed_days) and found.value - found.bound <= _EQUAL_HOURS:
                return
            if self.settings.nodes and troubled <= set(scope.timed_days):
                return
            scope = replace(scope, timed_days={*scope.timed_days, *troubled})

    def _pack(self, found: Found, scope: Scope, clock: Clock) -> tuple[dict[int, int], set[int]]:
        """The best starts for the routes' jobs, and the days that cost more or have none."""
        starts = dict(found.starts)
        troubled = set[int]()
        for days, settled in _runs_of_days(self.graph, slots_in(self.graph, found.routes or {})):
            if all(day in scope.timed_days for day in days):
                continue
            only_starts = Scope((), days, settled, scope.most_late and 0)
            packed = self.run(only_starts, clock.share(_PACKING_SHARE))
            starts = {slot: start for slot, start in starts.items() if slot not in settled}
            starts |= packed.starts
            assumed = sum(found.day_hours.get(day, 0.0) for day in days)
            is_dearer = scope.most_late is not None and packed.value > assumed + _EQUAL_HOURS
            if packed.routes is None or is_dearer:
                troubled.update(days)
            if clock.expired:
                break
        return starts, troubled


def slots_in(graph: Graph, routes: Routes) -> list[int]:
    slots = graph.nodes["slot"][[node for route in routes.values() for node in route]]
    return slots[slots >= 0].tolist()


def pinned_starts(graph: Graph) -> dict[int, int]:
    """By slot. A task has one job a day, so any job in such a slot is the pinned one."""
    starts = graph.stages["start"][graph.nodes["stage"]]
    is_pinned = starts != OPEN
    return dict(
        zip(graph.nodes["slot"][is_pinned].tolist(), starts[is_pinned].tolist(), strict=True)
    )


def _runs_of_days(graph: Graph, slots: list[int]) -> Iterator[tuple[range, dict[int, int | None]]]:
    """The jobs in groups that can be packed apart, since their stops cannot meet."""
    reach = max(line.before for line in graph.lines) + max(line.after for line in graph.lines)
    pins = pinned_starts(graph)
    first = 0
    last = -1
    settled = dict[int, int | None]()
    days = graph.slots[slots][["day", "last_day"]].tolist()
    for (day, last_day), slot in sorted(zip(days, slots, strict=True)):
        gap = graph.days["opens"][day] - graph.days["closes"][last]
        if settled and day > last and gap >= reach:
            yield range(first, last + 1), settled
            settled = {}
        if not settled:
            first = day
        last = max(last, last_day)
        settled[slot] = pins.get(slot)
    if settled:
        yield range(first, last + 1), settled


def _day_hours(v: Variables) -> dict[int, float]:
    hours: dict[int, float] = {}
    for cell, cost in v.day_costs.items():
        line, day = divmod(cell, len(v.opens))
        hours[day] = hours.get(day, 0.0) + v.graph.weights[line] * v.value(cost)
    return hours
