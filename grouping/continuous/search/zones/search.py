"""Runs the zone search, a layer of equally many executions at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np

from grouping.clock import Clock, new_halt
from grouping.continuous.search.zones.dominance import undominated
from grouping.continuous.search.zones.expansion import Workspace, expand, workspace
from grouping.continuous.search.zones.network import (
    COUNTS,
    ESTIMATE,
    EXTENT,
    KEY,
    LAYER,
    LEAST,
    MEMBERS,
    PARENT,
    VARIABLES,
    Network,
    first_state,
    state_width,
)
from grouping.continuous.search.zones.prices_to_go import PricesToGo, sharpen
from grouping.engine.kernel import FAR, Ints

MEMORY_BYTES = 900_000_000
"""For the states that wait."""
_MOST_STATES_IN_ONE_SHARD = 100_000
"""A search that may take more keeps a layer in shards, each as narrow as its zones allow."""
_SHARDS_PER_WIDTH = 3
_SHARDS = 16 * _SHARDS_PER_WIDTH
_PART = 400
"""States are kept in small parts, whose memory can be used again. One is worth a thread."""
_PARTS_AT_ONCE = 24
_WHOLE = -1
_MOST_SEQUENCES = 12

T = TypeVar("T")
_Parts = list[Ints]
_Placed = list[tuple[int, Ints]]
"""Parts, each with its place: a layer and shard in one number, or `_WHOLE`."""


@dataclass(frozen=True)
class Outcome:
    """Costs are in ticks."""

    bound: int
    """No path costs less. If `complete`, the cheapest path's cost, or else the cutoff."""
    complete: bool
    sequences: list[tuple[int, list[int]]]
    """The cheapest paths found: their cost, and each stop's members as a bit set."""
    states: int


def search(
    network: Network,
    cutoff: int,
    clock: Clock,
    beam: int | None = None,
    most_states: int | None = None,
    to_go: PricesToGo | None = None,
) -> Outcome:
    """Find the cheapest path below `cutoff`, keeping at most `beam` states in a layer."""
    return _Search(network, min(cutoff, FAR // 8), clock, beam, most_states or FAR, to_go).run()


class _Search:
    def __init__(
        self,
        network: Network,
        cutoff: int,
        clock: Clock,
        beam: int | None,
        most_states: int,
        to_go: PricesToGo | None,
    ) -> None:
        self.network, self.cutoff, self.clock = network, cutoff, clock
        self.beam, self.most_states, self.to_go = beam, most_states, to_go
        self.tasks = len(network.tasks)
        self.is_sharded = not beam and most_states > _MOST_STATES_IN_ONE_SHARD
        self.spaces = SimpleQueue[Workspace]()
        for _ in range(clock.workers):
            self.spaces.put(workspace(self.tasks))
        self.pending: dict[int, dict[int, _Parts]] = defaultdict(lambda: defaultdict(list))
        """By layer and shard."""
        self.least_waiting: dict[int, int] = {}
        """The least estimate, by layer."""
        self.waiting_bytes = 0
        self.history = [np.empty((0, 2), dtype=np.int64)]
        """Parent and members of every expanded state, in the order of their ids."""
        self.next_id = self.expanded = 0
        self.finals: list[tuple[int, int, int]] = []
        self.least_dropped = self.cutoff
        self._queue(0, first_state(network))

    def run(self) -> Outcome:
        bound = 0
        while self.pending:
            bound = max(bound, min(self.least_dropped, self.cutoff, *self.least_waiting.values()))
            jobs = [(part, self._register(part)) for _, part in self._take(min(self.pending))]
            while jobs or self.clock.expired:
                if self.clock.expired or self.expanded > self.most_states or not self._make_room():
                    return self._outcome(bound, complete=False)
                jobs += self._expand_all([jobs.pop() for _ in jobs[:_PARTS_AT_ONCE]])
            self.clock.on_tick()
        return self._outcome(
            max(bound, min(self.least_dropped, self.cutoff)), self.least_dropped >= self.cutoff
        )

    def _each(self, work: Callable[..., T], jobs: list[tuple[Any, ...]], states: int) -> list[T]:
        if states > _PART:
            return self.clock.run(work, jobs)
        return [work(*job, new_halt()) for job in jobs]

    def _take(self, layer: int) -> _Placed:
        """The layer's states that are worth keeping."""
        shards = self.pending.pop(layer)
        del self.least_waiting[layer]
        self.waiting_bytes -= sum(part.nbytes for parts in shards.values() for part in parts)
        count = sum(len(part) for parts in shards.values() for part in parts)
        jobs = [(parts,) for parts in shards.values()]
        sifted = self._each(self._sift, jobs, count if self.is_sharded else 0)
        return [
            (layer * _SHARDS + shard, part)
            for shard, parts in zip(shards, sifted, strict=True)
            for part in parts
        ]

    def _sift(self, parts: _Parts, halt: Ints) -> _Parts:
        """The undominated states, cut down to the beam. It empties `parts`, to free them."""
        if halt[0]:
            return parts
        states = np.concatenate(parts)
        parts.clear()
        order = np.flatnonzero(states[:, ESTIMATE] < self.cutoff)
        if self.beam:
            order = self._best(states, order, 12 * self.beam)
        order = undominated(states, order, self.tasks)
        if self.beam:
            order = self._best(states, order, self.beam)
        return [states.take(order[at : at + _PART], 0) for at in range(0, len(order), _PART)]

    def _best(self, states: Ints, order: Ints, most: int) -> Ints:
        if len(order) <= most:
            return order
        order = order[np.lexsort((-states[order, EXTENT], states[order, ESTIMATE]))]
        self.least_dropped = min(self.least_dropped, states[order[most], ESTIMATE])
        return order[:most]

    def _register(self, part: Ints) -> int:
        """Keep where these states came from, and return the first one's id."""
        self.history.append(part[:, [PARENT, MEMBERS]])
        self.next_id += len(part)
        return self.next_id - len(part)

    def _expand_all(self, jobs: list[tuple[Ints, int]]) -> list[tuple[Ints, int]]:
        """Queue the successors of some of each job's states, and return what is left to do."""
        left = []
        outputs = self._each(self._expand, jobs, sum(len(states) for states, _ in jobs))
        for (states, first_id), (done, successors) in zip(jobs, outputs, strict=True):
            self.expanded += done
            if done < len(states):
                left.append((states[done:], first_id + done))
            for place, part in successors:
                self._queue(place, part)
        return left

    def _expand(self, states: Ints, first_id: int, halt: Ints) -> tuple[int, _Placed]:
        """How many states it took to fill a buffer, and their successors."""
        variables = states[0, VARIABLES] + 1 if self.is_sharded else self.tasks + 2
        rows, done = 64 + 16 * len(states), 0
        while not (done or halt[0]):
            out = np.empty((rows, state_width(self.tasks, variables)), dtype=np.int64)
            space = self.spaces.get()
            done, count = expand(self.network, states, first_id, self.cutoff, space, out)
            self.spaces.put(space)
            rows *= 4
        return done, list(self._sort_out(out[:count])) if done else []

    def _sort_out(self, found: Ints) -> Iterator[tuple[int, Ints]]:
        if self.to_go:
            sharpen(self.to_go, found, self.cutoff)
        hopeful = np.flatnonzero(found[:, ESTIMATE] < self.cutoff)
        # Most dominated states have their rival in the same batch, so this halves the memory.
        if len(hopeful) > _PART and not self.beam:
            hopeful = undominated(found, hopeful, self.tasks)
        heads = found[hopeful, : COUNTS + self.tasks]
        shards = heads[:, VARIABLES] * _SHARDS_PER_WIDTH + heads[:, KEY] % _SHARDS_PER_WIDTH
        places = heads[:, LAYER] * _SHARDS + shards * self.is_sharded
        places[heads[:, COUNTS:].max(axis=1) < 0] = _WHOLE
        for place in sorted(set(places.tolist())):
            rows = hopeful[places == place]
            width = state_width(self.tasks, found[rows[0], VARIABLES]) if self.is_sharded else None
            yield place, found[rows, :width]

    def _queue(self, place: int, part: Ints) -> None:
        if place == _WHOLE:
            best = part[np.argsort(part[:, LEAST], kind="stable")[: 4 * _MOST_SEQUENCES]]
            self.finals += map(tuple, best[:, [LEAST, PARENT, MEMBERS]].tolist())
            self.cutoff = min(self.cutoff, int(best[0, LEAST]))
            return
        layer, shard = divmod(place, _SHARDS)
        self.pending[layer][shard].append(part)
        self.least_waiting[layer] = min(self.least_waiting.get(layer, FAR), part[:, ESTIMATE].min())
        self.waiting_bytes += part.nbytes

    def _make_room(self) -> bool:
        """Sift the waiting layers early when they grow too large."""
        room = MEMORY_BYTES if self.is_sharded else MEMORY_BYTES // 2  # Sifting copies a shard.
        if self.waiting_bytes < room:
            return True
        for layer in list(self.pending):
            for place, part in self._take(layer):
                self._queue(place, part)
        return self.waiting_bytes < 0.8 * room

    def _outcome(self, bound: int, complete: bool) -> Outcome:
        history = np.concatenate(self.history)
        sequences: dict[tuple[int, ...], int] = {}
        for cost, parent, members in sorted(self.finals)[: 4 * _MOST_SEQUENCES]:
            stops = [members]
            while parent > 0:
                parent, members = history[parent].tolist()
                stops.append(members)
            sequences.setdefault(tuple(stops[::-1]), cost)
        found = [(cost, list(stops)) for stops, cost in sequences.items()]
        return Outcome(int(bound), bool(complete), found[:_MOST_SEQUENCES], self.expanded)
