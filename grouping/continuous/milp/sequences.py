"""Propagates the windows stop by stop, to a network that holds every plan of up to some downtime.

A state is the number of jobs done of each task, with a zone of the times at which they can have
ended. Paths that meet in a state share the loosest of their bounds. So the network is a relaxation,
and the model decides which path holds.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grouping.clock import Clock
from grouping.continuous.milp.decisions import Decisions, Sequences, Step
from grouping.continuous.milp.jobs import Job, chains_of, list_jobs
from grouping.continuous.milp.probing import Lags, Probes
from grouping.continuous.milp.propagation import (
    END,
    ORIGIN,
    START,
    Limits,
    hours_in_turn,
    limits_of,
    with_a_stop,
)
from grouping.engine.kernel import Flags, Floats, Ints, Records
from grouping.engine.milp.backend import TooLarge
from grouping.instance import Instance
from grouping.model.times import DUST_HOURS

_MOST_TASKS, _MOST_JOBS = 7, 150
"""With more, a state's key would not fit 64 bits."""
_MOST_TRIALS_AT_ONCE, _MOST_STATES = 100_000, 300_000
_PASSES = ((0, False), (1, False), (1, True), (4, True))
"""What else tells states apart: the members of so many last stops, and the hours spent."""

_Place = tuple[int, int]
"""A job's task, and its number."""
_ToGo = Callable[[Ints, Ints], Floats]


class _States(NamedTuple):
    done: Ints
    history: Ints
    """A bit for each task in each of the last stops, the latest lowest."""
    spent: Floats
    zones: Floats


class _Steps(NamedTuple):
    before: Ints
    hours: Floats
    ranges: Floats
    """The lowest and highest start of the stop, and the same of its end."""
    done: Ints
    history: Ints
    spent: Floats


class Paths(NamedTuple):
    """All by step."""

    steps: _Steps
    after: Ints
    may_end: Flags
    to_go: Floats

    @property
    def through(self) -> Floats:
        """The least downtime of a path through each step."""
        return self.steps.spent + self.to_go


class Network:
    """Of one line. Raises `TooLarge` for any but a small one."""

    def __init__(self, instance: Instance, probes: Probes) -> None:
        if sum(not task.running for task in instance.activities) > _MOST_TASKS:
            raise TooLarge
        jobs = list_jobs(instance, Decisions())
        chains = sorted(chains_of(jobs), key=lambda chain: -chain[0].length)
        if not 0 < len(chains) <= _MOST_TASKS or len(jobs) > _MOST_JOBS:
            raise TooLarge
        shutdowns = [job for job in jobs if job.activity is None]
        if any(one.stop_end[1] >= other.start[0] for one, other in itertools.pairwise(shutdowns)):
            raise TooLarge  # They count as one task, of which a stop holds one job.
        self._shutdowns = sum(job.length for job in shutdowns)
        width = 1 + max(map(len, chains))
        rows = [
            [limits_of(instance, j, probes) for j in own] + [Limits()] * (width - len(own))
            for own in chains
        ]
        self._jobs: Records = np.array(rows, [(name, float) for name in Limits._fields])
        self.most_downtime = sum(job.length for job in jobs if job.stops_line and job.activity)
        self._tasks = np.arange(len(chains))
        self._subsets = (np.arange(2 ** len(chains))[:, None] >> self._tasks & 1).astype(bool)
        self._least_hours = hours_in_turn(instance, [c[0] for c in chains], self._subsets)
        self._lags = _by_place(chains, probes.lags)
        self._places = np.cumprod([1, *(len(chain) + 1 for chain in chains)])

    def within(self, downtime: float, clock: Clock) -> Paths:
        """Each pass tells states apart more finely, and prunes by the hours to go of the last."""
        paths = self.roughly(downtime, clock)
        for (known, _), (stops, by_hours) in itertools.pairwise(_PASSES):
            paths = self._explore(downtime, stops, by_hours, self._to_go(paths, known), clock)
        return paths

    def roughly(self, downtime: float, clock: Clock) -> Paths:
        return self._explore(downtime, *_PASSES[0], lambda done, _: np.zeros(len(done)), clock)

    def sequences(self, paths: Paths, below: float) -> Sequences:
        """The part of the network that holds every plan of less downtime."""
        kept = paths.through < below
        steps, afters = _Steps._make(column[kept] for column in paths.steps), paths.after[kept]
        members = self._subsets[steps.history % len(self._subsets)]
        jobs = np.where(members, self._jobs["number"][self._tasks, steps.done - members], -1)
        columns = steps.before, afters, jobs.astype(int), steps.hours
        listed = [
            Step(before, after, tuple(job for job in own if job >= 0), hours)
            for before, after, own, hours in zip(*(c.tolist() for c in columns), strict=True)
        ]
        listed += [Step(end, end, (), 0.0) for end in set(afters[paths.may_end[kept]].tolist())]
        stops = {}
        for job in np.unique(jobs[members]).tolist():
            ranges = steps.ranges[(jobs == job).any(axis=1)]
            low, high = ranges.min(axis=0).tolist(), ranges.max(axis=0).tolist()
            stops[int(job)] = (low[0], high[1]), (low[2], high[3])
        return Sequences(listed, stops)

    def _keys(self, done: Ints, history: Ints, stops: int) -> Ints:
        return done @ self._places[:-1] + history % len(self._subsets) ** stops * self._places[-1]

    def _to_go(self, paths: Paths, stops: int) -> _ToGo:
        keys = self._keys(paths.steps.done, paths.steps.history, stops)
        keys, which = np.unique(keys, return_inverse=True)
        least = np.full(len(keys) + 1, math.inf)
        np.minimum.at(least, which, paths.to_go)

        def to_go(done: Ints, history: Ints) -> Floats:
            at = np.searchsorted(keys, wanted := self._keys(done, history, stops))
            return np.where(np.append(keys, -1)[at] == wanted, least[at], math.inf)

        return to_go

    def _explore(self, cap: float, stops: int, by_hours: bool, to_go: _ToGo, clock: Clock) -> Paths:
        """Forwards by the number of jobs done, and then backwards for the hours to go."""
        count = len(self._tasks)
        nothing = np.zeros((1, count), int), np.zeros(1, int)
        states = _States(
            *nothing, np.full(1, -self._shutdowns), np.zeros((1, count + 1, count + 1))
        )
        waiting, layers, may_end, first = defaultdict(list), [], [np.zeros(1, bool)], 0
        while True:
            if clock.expired or first > _MOST_STATES:
                raise TooLarge
            steps, zones = self._steps(first, states, cap, stops, to_go)
            totals = steps.done.sum(axis=1)
            for total in np.unique(totals).tolist():
                waiting[total].append([column[totals == total] for column in (*steps, zones)])
            if not waiting:
                break
            *columns, zones = map(np.concatenate, zip(*waiting.pop(min(waiting)), strict=True))
            arrivals, first = _Steps(*columns), first + len(states.spent)
            states, which = self._merged(arrivals, zones, stops, by_hours)
            layers.append((arrivals, first + which))
            needed_before = self._jobs["needed_before"][self._tasks, states.done]
            may_end.append(
                (states.zones[:, :count, count] >= needed_before - DUST_HOURS).all(axis=1)
            )
        is_end = np.concatenate(may_end)
        least = np.where(is_end, 0.0, math.inf)
        for some, after in reversed(layers):
            np.minimum.at(least, some.before, some.hours + least[after])
        # The last `steps` are none, and give an empty network its shape.
        parts, afters = zip((steps, steps.before), *layers, strict=True)
        after = np.concatenate(afters)
        steps = _Steps(*map(np.concatenate, zip(*parts, strict=True)))
        return Paths(steps, after, is_end[after], least[after])

    def _merged(
        self, steps: _Steps, zones: Floats, stops: int, by_hours: bool
    ) -> tuple[_States, Ints]:
        """The states that the steps lead to, and each step's."""
        hours = by_hours * steps.spent.round().astype(int)
        keys = np.stack([self._keys(steps.done, steps.history, stops), hours])
        order = np.lexsort(keys)
        is_new = np.diff(keys[:, order], prepend=-1).any(axis=0)
        heads = np.flatnonzero(is_new)
        spent = np.minimum.reduceat(steps.spent[order], heads)
        zones = np.maximum.reduceat(zones[order], heads)
        states = _States(steps.done[order][heads], steps.history[order][heads], spent, zones)
        return states, (np.cumsum(is_new) - 1)[np.argsort(order)]

    def _steps(
        self, first: int, states: _States, cap: float, stops: int, to_go: _ToGo
    ) -> tuple[_Steps, Floats]:
        """Every stop that can follow these states, numbered from `first`, and the zone after it."""
        upcoming = self._jobs[self._tasks, states.done]
        state, subset = np.nonzero(~((upcoming["number"] < 0) @ self._subsets[1:].T))
        members = self._subsets[subset + 1]
        done = states.done[state] + members
        history = states.history[state] * len(self._subsets) + subset + 1
        history %= len(self._subsets) ** max(1, stops)
        spare = cap - states.spent[state] - to_go(done, history)
        shortest = np.maximum(
            (upcoming["length"][state] * members).max(axis=1), self._least_hours[subset + 1]
        )
        behind = np.zeros(members.shape)
        for (one, other), (together, apart) in self._lags.items():
            (task, number), counts = one, done[:, one[0]]
            is_there = members[:, other[0]] & (done[:, other[0]] == other[1])
            shares = is_there & members[:, task] & (counts == number)
            shortest = np.where(shares, np.maximum(shortest, together), shortest)
            follows = is_there & (counts - members[:, task] == number)
            behind[follows, task] = np.maximum(behind[follows, task], apart)
        tried = np.flatnonzero(shortest <= spare)
        if len(tried) > _MOST_TRIALS_AT_ONCE:
            raise TooLarge
        kept, zone = with_a_stop(
            states.zones[state[tried]],
            upcoming[state[tried]],
            members[tried],
            shortest[tried],
            spare[tried],
            behind[tried],
        )
        kept = tried[kept]
        hours = -zone[:, START, END]
        sides = [side for t in (START, END) for side in (-zone[:, ORIGIN, t], zone[:, t, ORIGIN])]
        spent = states.spent[state[kept]] + hours
        steps = _Steps(
            first + state[kept], hours, np.stack(sides, axis=1), done[kept], history[kept], spent
        )
        times = np.column_stack(
            [np.where(members[kept], END, self._tasks), np.full(len(kept), ORIGIN)]
        )
        each = np.arange(len(kept))[:, None, None]
        return steps, zone[each, times[:, :, None], times[:, None, :]]


def _by_place(
    chains: list[list[Job]], lags: Lags
) -> dict[tuple[_Place, _Place], tuple[float, float]]:
    """How long a stop of both jobs lasts, and how long after the first's stop the second's ends."""
    placed = {job.key: ((task, job.number), job) for task, own in enumerate(chains) for job in own}
    hours = {}
    for keys in (keys for keys in lags if set(keys) <= placed.keys()):
        (one, first), (other, second) = (placed[key] for key in keys)
        together = min(lags[keys] + second.length, lags[keys[::-1]] + first.length)
        hours[one, other] = together, lags[keys] + second.length - first.length - first.spare
    return hours
