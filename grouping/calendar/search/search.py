"""The stages of a search for one graph: a first plan, better days, and better packing."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search.annealing import Heat, Solution
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.chain import THRIFT, Chain
from grouping.calendar.search.moves import MOVES
from grouping.calendar.search.prices import downtime_prices, with_earlier_jobs
from grouping.calendar.search.site_arrays import arrays_of
from grouping.calendar.search.state import LOST, UNPLACED, Prices
from grouping.engine.kernel import Ints
from grouping.engine.kernel_tools import cumulative_odds, dice

FOR_DOWNTIME = {
    "rebuild_around": 2.0,
    "shrink_stop": 2.6,
    "shift_stop": 1.5,
    "open_stop": 0.8,
    "change_rhythm": 2.3,
    "regroup_long_jobs": 2.0,
    "reroute_task": 2.2,
    "move_job": 2.7,
    "relieve_day": 0.5,
}
FOR_PACKING = FOR_DOWNTIME | {"repack_day": 0.5}
FOR_ROOM = {
    "relieve_day": 6.0,
    "repack_day": 2.0,
    "rebuild_around": 1.0,
    "shrink_stop": 1.0,
    "reroute_task": 0.5,
}
FOR_TIES = {
    "move_job": 10.0,
    "shift_stop": 1.0,
    "rebuild_around": 1.0,
    "relieve_day": 1.0,
    "reroute_task": 0.5,
}

_SOLO_ROUND, _SHARED_ROUND = 10_000, 40_000
_FIRST_TRIES = 8
_OVERLOAD, _CROWDING = 6.0, 0.7
"""Typical stops for each hour by which a crew's day is too full, or nearly so."""
_FULL_WHILE_BUILDING, _OVERLOAD_BESIDE_LATENESS = 10, 1e4
"""The same, for a first plan."""
_PACE = 1.0
"""Typical stops for each day that a one-off job is from its place along its chain."""
_LOST, _UNPLACED = 1e9, 1e7
_LATE = 1e4
"""A day late outweighs this many typical stops."""
_LOADING = 1e4
"""The price of leaving a plan that is being loaded."""


@dataclass(frozen=True)
class Aim:
    """What a stage minimises. Temperatures are in units of `scale`, a typical stop's value."""

    prices: Prices
    scale: float
    weights: Mapping[str, float] = field(default_factory=dict)
    most_downtime: float = math.inf


@dataclass(frozen=True)
class Cooling:
    hottest: float
    coldest: float
    moves: Mapping[str, float]
    noise: float = 0.1
    running: float = 1.0
    """How often a move is built around running work, against work that stops a line."""
    for_ties: bool = False
    """The temperatures are for the tie-breaking costs, and the value may not rise at all."""
    strictness: tuple[float, ...] = (1.0,)
    """In even steps of `spread`: the share of its price that a crew's full day costs."""

    def heat(self, aim: Aim, progress: float) -> Heat:
        temperature = self.hottest * (self.coldest / self.hottest) ** progress
        if self.for_ties:
            return Heat(0.0, temperature, 0.0, 0.0, aim.most_downtime)
        return Heat(temperature * aim.scale, 0.0, self.noise, THRIFT, aim.most_downtime)


class Search:
    """Between stages, its chain is packed. `starts` are times that it must be able to keep."""

    def __init__(self, graph: Graph, seed: int, starts: Ints | None = None) -> None:
        self.graph = graph
        self.seed = seed
        self.arrays = arrays_of(graph, starts)
        overheads = np.array([line.before + line.after for line in graph.lines])
        stops = [
            graph.weights[lines[0]] * (overheads[lines[0]] + duration) / HOUR
            for lines, duration in zip(graph.stopped_lines, graph.durations, strict=True)
            if lines and graph.weights[lines[0]]
        ]
        self.downtime = Aim(downtime_prices(graph), float(np.median(stops)) if stops else 1.0)
        self.chain = self._new_chain(0)
        self.on_round: Callable[[], None] = lambda: None
        self._aim: Aim | None = None
        self._others: list[Chain] = []

    @cached_property
    def on_time(self) -> Aim:
        """The fewest days late, and then the least downtime."""
        weights = {"has_arcs": True, "late": _LATE * self.downtime.scale}
        return replace(self.downtime, weights=weights) if self.graph.most_late else self.downtime

    def aim_at(
        self,
        aim: Aim,
        solution: Solution | None,
        is_packed: bool = True,
        chain: Chain | None = None,
        strictness: float = 1.0,
    ) -> None:
        weights = {
            "overload": _OVERLOAD * aim.scale * strictness,
            "crowding": 0.0 if is_packed else _CROWDING * aim.scale * strictness,
            "unplaced": _UNPLACED * aim.scale / 100,
        }
        weights |= {"lost": _LOST, "is_packed": is_packed, **aim.weights}
        (chain or self.chain).reset(solution, aim.prices, **weights)
        self._aim = aim if is_packed else None

    def build(self, aim: Aim) -> None:
        """Route every task greedily, and pack."""
        weights = dict.fromkeys(("overload", "crowding"), _FULL_WHILE_BUILDING * aim.scale)
        if "late" in aim.weights:  # Being late is then the way to find room.
            weights |= {"overload": _OVERLOAD_BESIDE_LATENESS * aim.scale, "late": aim.scale}
        tries = []
        # The cheapest days may crowd a long chain of one-off jobs into the end of its window.
        for pace in (0.0, _PACE * aim.scale)[: 1 + bool(self.graph.order.one_off_links)]:
            self.aim_at(replace(aim, weights={**aim.weights, **weights, "pace": pace}), None, False)
            self.chain.route()
            self.pack(aim)
            if self.chain.is_valid:
                return
            tries.append((self.chain.totals["value"], self.chain.solution))
        if tries[0][0] < tries[-1][0]:
            self.aim_at(aim, tries[0][1])

    def pack(self, aim: Aim) -> None:
        self.aim_at(aim, self.chain.solution)
        self.chain.pack(_FIRST_TRIES)

    def follow(self, aim: Aim, slots: Ints, starts: Ints) -> None:
        """Keep to these jobs wherever the graph allows, and fill in the rest."""
        latest = self.graph.most_late * int(self.arrays.tasks["late_weight"].max())
        leaving = _LOADING * aim.scale + latest * aim.weights.get("late", 0.0)
        moving = np.full(len(self.graph.days), leaving)
        prices = with_earlier_jobs(aim.prices, slots, starts, moving)
        weights = {**aim.weights, "keeps_starts": True}
        self.aim_at(replace(aim, prices=prices, weights=weights), None, False)
        self.chain.route(Heat(0.0, 0.0, 0.0, 0.0, math.inf))
        solution = self.chain.solution
        is_free = solution.starts[slots] == UNPLACED
        solution.starts[slots[is_free]] = starts[is_free]
        self.aim_at(aim, solution)

    def adopt(
        self, aim: Aim, routes: Mapping[int, Sequence[int]], starts: Mapping[int, int]
    ) -> None:
        """Give some tasks these nodes, and pack their jobs from these starts by slot, if any."""
        solution, first_slots = self.chain.solution, self.graph.first_slots
        for task, nodes in routes.items():
            first = self.arrays.tasks["first_job"][task] + 1
            solution.routes[first : first + len(nodes)] = nodes
            solution.lengths[task] = 1 + len(nodes)
            solution.starts[first_slots[task] : first_slots[task + 1]] = UNPLACED
        solution.starts[list(starts)] = list(starts.values())
        self.aim_at(aim, solution)
        self.chain.pack(_FIRST_TRIES)

    def retime(self, aim: Aim, slots: Ints, starts: Ints) -> None:
        """Take these for its jobs, unless that is worse. Only one-off jobs may have new slots."""
        if aim is not self._aim:
            self.aim_at(aim, self.chain.solution)
        graph, kept, value = self.graph, self.chain.solution, self.chain.totals["value"]
        solution = self.chain.solution
        for slot in np.setdiff1d(slots, self.chain.jobs[0]).tolist():
            task = graph.slots["task"][slot]
            first, end = graph.sources[task : task + 2]
            node = first + np.flatnonzero(graph.nodes["slot"][first:end] == slot)[0]
            solution.routes[self.arrays.tasks["first_job"][task] + 1] = node
        solution.starts[slots] = starts
        self.aim_at(aim, solution)
        if self.chain.totals["value"] > value:
            self.aim_at(aim, kept)

    def anneal(
        self, aim: Aim, cooling: Cooling, budget: Budget, until: Callable[[], bool] = lambda: False
    ) -> None:
        """With every move packed, on this thread."""
        if aim is not self._aim:
            self.aim_at(aim, self.chain.solution)
        tasks = self._draws(self.chain.everyone, cooling.running)
        odds = cumulative_odds(MOVES, cooling.moves)
        for progress, effort in budget.rounds(_SOLO_ROUND):
            if until():
                return
            job = tasks, odds, cooling.heat(aim, progress), effort
            budget.clock.run(self.chain.anneal, [job])
            self.on_round()

    def spread(
        self,
        aim: Aim,
        cooling: Cooling,
        budget: Budget,
        threads: Callable[[], int],
        until: Callable[[], bool] = lambda: False,
        attempts: int = 1,
    ) -> None:
        """Anneal the estimate on several threads, each with some of the lines, and then pack.

        With too few lines to go round, threads work on the same ones and the best is kept.
        Of several attempts, each line keeps its best. More `threads` may come free meanwhile.
        """
        for done in range(attempts):
            earlier = self.chain.solution
            self.aim_at(aim, earlier, False)
            share = budget.share(1 / attempts, time=1 / (attempts - done))
            self._cool(threads, aim, cooling, share, until, attempts > 1 and len(self._parts) == 1)
            if done:
                self._go_back_where_better(earlier)
            if until() or (done + 1 < attempts and budget.clock.expired):
                break
        self.pack(aim)

    def _cool(
        self,
        threads: Callable[[], int],
        aim: Aim,
        cooling: Cooling,
        budget: Budget,
        until: Callable[[], bool],
        are_independent: bool,
    ) -> None:
        """Independent chains each go their own way, and are compared only at the end."""
        odds = cumulative_odds(MOVES, cooling.moves)
        shuffle = np.random.default_rng(self.seed % 2**64)
        draws = [self._draws(part, cooling.running) for part in self._parts]
        size = max(_SHARED_ROUND, 16 * int(self.chain.solution.lengths.sum()))
        chains, strictness, steps = [self.chain], 1.0, cooling.strictness
        for progress, effort in budget.rounds(size):
            if (step := steps[min(int(progress * len(steps)), len(steps) - 1)]) != strictness:
                strictness = step
                for chain in chains:
                    self.aim_at(aim, chain.solution, False, chain, strictness)
            while len(chains) < threads():
                if len(self._others) < len(chains):
                    self._others.append(self._new_chain(len(chains)))
                chains.append(self._others[len(chains) - 1])
                self.aim_at(aim, self.chain.solution, False, chains[-1], strictness)
            shares = _deal([len(some) for some in draws], len(chains), shuffle)
            heat = cooling.heat(aim, progress)
            jobs = [
                (chain, [draws[part] for part in share], odds, heat, effort)
                for chain, share in zip(chains, shares, strict=True)
            ]
            budget.clock.run(Chain.anneal_in_turn, jobs)
            if not are_independent:
                self._exchange(chains, shares, budget)
            self.on_round()
            if strictness == 1 and until():
                break
        if are_independent:
            self._exchange(chains, [(0,)] * len(chains), budget)

    def _go_back_where_better(self, earlier: Solution) -> None:
        latest = self.chain.solution
        for part in self._parts:
            value = self.chain.totals["value"]
            self.chain.load(earlier, part)
            if self.chain.totals["value"] > value:
                self.chain.load(latest, part)

    def _exchange(
        self, chains: Sequence[Chain], shares: Sequence[tuple[int, ...]], budget: Budget
    ) -> None:
        """Give every chain each share's routes from the chain that did best with it."""
        best: dict[tuple[int, ...], Chain] = {}
        for chain, share in sorted(
            zip(chains, shares, strict=True), key=lambda pair: pair[0].totals["value"]
        ):
            best.setdefault(share, chain)
        found = [
            (chain, chain.solution, np.concatenate([self._parts[part] for part in share]))
            for share, chain in best.items()
        ]

        def take_in(chain: Chain, _: Any) -> None:
            for owner, solution, tasks in found:
                if owner is not chain:
                    chain.load(solution, tasks)

        budget.clock.run(take_in, [(chain,) for chain in chains])

    @cached_property
    def _parts(self) -> list[Ints]:
        return [np.array(part) for part in self.graph.parts()]

    def _draws(self, tasks: Ints, running: float = 1.0) -> Ints:
        """Each task as often as moves should be built around it."""
        lengths = self.chain.state.work.lengths[tasks]
        jobs = np.where(lengths == LOST, 100, lengths - 1)
        rows = self.arrays.tasks[tasks]
        odds = np.where(rows["is_running"], running, 1.0) * (rows["duration"] / HOUR) ** 0.8
        return np.repeat(tasks, np.maximum(1, 3 * odds * jobs**0.6).astype(np.int64))

    def _new_chain(self, stream: int) -> Chain:
        return Chain(self.arrays, self.downtime.prices, dice(self.seed, stream), lost=_LOST)


def _deal(sizes: Sequence[int], hands: int, shuffle: np.random.Generator) -> list[tuple[int, ...]]:
    """The parts for each thread, about evenly. They differ by round, which evens out the rest."""
    shares: list[list[int]] = [[] for _ in range(min(hands, len(sizes)))]
    totals = [0] * len(shares)
    for part in np.argsort(-np.array(sizes) * shuffle.uniform(0.5, 1, len(sizes))).tolist():
        hand = totals.index(min(totals))
        shares[hand].append(part)
        totals[hand] += sizes[part]
    return [tuple(shares[hand % len(shares)]) for hand in range(hands)]
