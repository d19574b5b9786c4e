"""Runs the zone search, a layer of equally many executions at a time."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from grouping.clock import Clock, new_halt
from grouping.continuous.search.zones.dominance import drop_dominated, sieve
from grouping.continuous.search.zones.expansion import expand, workspace
from grouping.continuous.search.zones.network import (
    COUNTS,
    ESTIMATE,
    KEY,
    LAYER,
    LEAST,
    MEMBERS,
    PARENT,
    SIZE,
    Network,
    first_state,
    state_width,
)
from grouping.continuous.search.zones.prices_to_go import PricesToGo, sharpen
from grouping.engine.kernel import FAR, Ints

MEMORY_BYTES = 460_000_000
"""For the states that wait, and those of the layer in hand."""
_BATCH_BYTES = 30_000_000
"""How much the successors of one batch of states should take."""
_ROWS_MOVED_AT_ONCE = 1024
_WORTH_THREADS = 400
_MOST_SEQUENCES = 12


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


def _join(parts: list[Ints]) -> Ints:
    """Empties `parts` as it goes, so that the states are never held twice."""
    if len(parts) == 1:
        return parts.pop()
    end = sum(map(len, parts))
    states = np.empty((end, parts[0].shape[1]), dtype=np.int64)
    while parts:
        part = parts.pop()
        states[end - len(part) : end] = part
        end = end - len(part)
    return states


def _keep(states: Ints, rows: Ints) -> Ints:
    """A large array is packed in place and gives back the rest of its memory."""
    if states.nbytes < _BATCH_BYTES:
        return states[rows]
    rows = np.sort(rows)
    for first in range(0, len(rows), _ROWS_MOVED_AT_ONCE):
        moved = states[rows[first : first + _ROWS_MOVED_AT_ONCE]]
        states[first : first + len(moved)] = moved
    states.resize((len(rows), states.shape[1]), refcheck=False)
    return states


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
        self.width = state_width(self.tasks)
        self.spaces = [workspace(self.tasks, self.width) for _ in range(clock.workers)]
        self.pending: dict[int, list[Ints]] = defaultdict(list)
        self.pending[0].append(first_state(network))
        self.sifted_bytes = 0
        self.batch_size = 64
        self.history: list[Ints] = []
        """Parent and members of every expanded state, in the order of their ids."""
        self.expanded = 0
        self.finals: list[tuple[int, int, int]] = []
        self.least_dropped = self.cutoff

    def run(self) -> Outcome:
        bound = 0
        while self.pending:
            waiting = (part[:, ESTIMATE].min() for parts in self.pending.values() for part in parts)
            bound = max(bound, min(self.least_dropped, self.cutoff, *waiting))
            if not self._expand_layer(self._sift(self.pending.pop(min(self.pending)))):
                return self._outcome(bound, complete=False)
        return self._outcome(
            max(bound, min(self.least_dropped, self.cutoff)), self.least_dropped >= self.cutoff
        )

    def _sift(self, parts: list[Ints]) -> Ints:
        """The undominated states, cut down to the beam."""
        states = _join(parts)
        order = np.flatnonzero(states[:, ESTIMATE] < self.cutoff)
        if self.beam:
            order = self._best(states, order, 12 * self.beam)
        order = order[np.lexsort((-states[order, SIZE], states[order, LEAST], states[order, KEY]))]
        if len(order) < 10 * _WORTH_THREADS:
            halt = new_halt()
            order = order[: drop_dominated(states, order, sieve(self.tasks, len(order)), halt)]
        else:
            keys = states[order, KEY]
            cuts = np.searchsorted(keys, keys[:: len(keys) // (4 * self.clock.workers)])
            pieces = np.split(order, np.unique(cuts)[1:])
            jobs = [(states, piece, sieve(self.tasks, len(piece))) for piece in pieces]
            counts = self.clock.run(drop_dominated, jobs)
            order = np.concatenate([p[:n] for p, n in zip(pieces, counts, strict=True)])
        return _keep(states, self._best(states, order, self.beam) if self.beam else order)

    def _best(self, states: Ints, order: Ints, most: int) -> Ints:
        if len(order) <= most:
            return order
        order = order[np.lexsort((-states[order, SIZE], states[order, ESTIMATE]))]
        self.least_dropped = min(self.least_dropped, states[order[most], ESTIMATE])
        return order[:most]

    def _expand_layer(self, states: Ints) -> bool:
        """Queue the successors. False when time or memory has run out."""
        self.history.append(states[:, [PARENT, MEMBERS]])
        room = MEMORY_BYTES - states.nbytes
        while len(states):
            if self.clock.expired or self.expanded > self.most_states or not self._make_room(room):
                return False
            batch, states = states[: self.batch_size], states[self.batch_size :]
            if len(batch) < _WORTH_THREADS:
                outputs = [self._expand(batch, self.expanded, 0, new_halt())]
            else:
                share = -(-len(batch) // self.clock.workers)
                jobs = [
                    (batch[offset : offset + share], self.expanded + offset, thread)
                    for thread, offset in enumerate(range(0, len(batch), share))
                ]
                outputs = self.clock.run(self._expand, jobs)
            self.expanded += len(batch)
            parts = [entry for output in outputs for entry in output]
            for layer, part in parts:
                self._queue(layer, part)
            each = max(1, sum(part.nbytes for _, part in parts) // len(batch))
            self.batch_size = max(16, min(2 * self.batch_size, _BATCH_BYTES // each, 8192))
        self.clock.on_tick()
        return not self.clock.expired

    def _expand(
        self, states: Ints, first_id: int, thread: int, halt: Ints
    ) -> list[tuple[int, Ints]]:
        """The successors by layer; whole plans are in layer -1."""
        parts = []
        out = np.empty((min(8192, 64 + 16 * len(states)), self.width), dtype=np.int64)
        while len(states) and not halt[0]:
            done, count = expand(
                self.network, states, first_id, self.cutoff, self.spaces[thread], out
            )
            if done == 0:
                out = np.empty((4 * len(out), self.width), dtype=np.int64)
            states = states[done:]
            first_id = first_id + done
            found = out[:count]
            if self.to_go:
                sharpen(self.to_go, found, self.cutoff)
            hopeful = np.flatnonzero(found[:, ESTIMATE] < self.cutoff)
            is_whole = found[hopeful, COUNTS : COUNTS + self.tasks].max(axis=1) < 0
            layers = np.where(is_whole, -1, found[hopeful, LAYER])
            parts += [
                (layer, found.take(hopeful[layers == layer], 0))
                for layer in (np.flatnonzero(np.bincount(layers + 1)) - 1).tolist()
            ]
        return parts

    def _queue(self, layer: int, part: Ints) -> None:
        if layer >= 0:
            self.pending[layer].append(part)
            return
        best = part[np.argsort(part[:, LEAST], kind="stable")[: 4 * _MOST_SEQUENCES]]
        self.finals += map(tuple, best[:, [LEAST, PARENT, MEMBERS]].tolist())
        self.cutoff = min(self.cutoff, int(best[0, LEAST]))

    def _make_room(self, room: int) -> bool:
        """Sift the waiting layers early when they grow too large."""

        def used() -> int:
            return sum(part.nbytes for parts in self.pending.values() for part in parts)

        if used() < min(room, 2 * self.sifted_bytes + MEMORY_BYTES // 3):
            return True
        for layer in list(self.pending):
            if len(states := self._sift(self.pending.pop(layer))):
                self.pending[layer].append(states)
        self.sifted_bytes = used()
        return self.sifted_bytes < 0.8 * room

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
