"""The shortest schedule of one long stop: the resource-constrained project scheduling problem.

A genetic algorithm breeds orders of the jobs. Each is laid out by the serial scheme and tightened
by a backward and a forward pass, and a child takes one stretch from its father. These ideas are
those of Valls, Ballestín and Quintanilla (2005, 2008) and of Debels and Vanhoucke (2007).

Times are steps. What is free of several resources at one step lies side by side in one word, each
under a guard bit that a subtraction clears if the job needs more than there is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from grouping.clock import Clock
from grouping.engine.arrays import record, table, zeros
from grouping.engine.kernel import FAR, ZERO, Ints, Records, unsigned, wide
from grouping.engine.kernel_tools import below, uniform
from risk.kernels.decorators import by_reference, inline, inner, kernel

_WORD_BITS = 63
_STEP = 1024
"""A schedule's value is so much for each step of its length, and 1 for each job with no slack.

Of two that are equally long, the one with fewer such jobs is nearer to being shorter.
"""
_LATE = 1 << 24
"""What a step past a deadline counts for, in steps of the schedule's length."""
_JOB = record(
    shorts="steps release deadline tail first_earlier end_earlier first_later end_later",
)
"""`tail` is the longest chain from its start."""
_PROGRESS = record(ints="best born")
_LEAST_MEMBERS, _MOST_MEMBERS, _CHILDREN_PER_MEMBER = 10, 600, 200
_ROUNDS = 200
_NOISE = 1.5
"""On the first members' priorities, as a share of the longest chain."""
_LEAST_STRETCH, _STRETCH_RANGE = 0.1, 0.5
_ODDS_OF_A_SHIFT, _FURTHEST_SHIFT = 0.65, 0.6
_NEAR = 0.04
"""At first, two schedules are alike if their starts differ by this share of the length."""


class Project(NamedTuple):
    """One stop's jobs. A link's earlier job comes first among them."""

    steps: Ints
    releases: Ints
    deadlines: Ints
    needs: Ints
    """By job and resource."""
    capacities: Ints
    """By step and resource, for as long as the stop may last."""
    links: Ints
    """Rows of an earlier and a later job."""

    @property
    def tails(self) -> Ints:
        """The longest chain from each job's start."""
        tails = self.steps.copy()
        for earlier, later in sorted(self.links.tolist(), reverse=True):
            tails[earlier] = max(tails[earlier], self.steps[earlier] + tails[later])
        return tails

    @property
    def least_steps(self) -> int:
        """No schedule ends before its longest chain, or before each resource has done its work."""
        work, supply = self.steps @ self.needs, np.cumsum(self.capacities, axis=0)
        by_work = (supply < work).sum(axis=0) + 1
        return int(max(np.max(self.releases + self.tails), np.max(by_work, initial=0)))

    def keeps_deadlines(self, starts: Ints) -> bool:
        return bool((starts + self.steps <= self.deadlines).all())


class Population(NamedTuple):
    jobs: Records
    links: Ints
    needs: Ints
    """By word and job."""
    capacities: Ints
    """By word and step."""
    guards: int
    words: int
    enough: int
    members: Ints
    """Each one's starts, one after the other."""
    values: Ints
    best: Ints
    progress: Records
    free: Ints
    order: Ints
    spare: Ints
    keys: Ints
    starts: Ints
    tally: Ints
    dice: Ints


def shortest(
    project: Project, enough: int, children: int, clock: Clock, dice: Ints, halt: Ints
) -> tuple[int, Ints]:
    """The best schedule's end and starts, after so many `children` or once it is short `enough`.

    One that misses a deadline ends far too late.
    """
    seconds = clock.remaining
    size = min(_MOST_MEMBERS, max(_LEAST_MEMBERS, children // _CHILDREN_PER_MEMBER))
    population = _new_population(project, enough, size, dice)
    progress, spent = population.progress[0], 0.0
    while spent < 1 and progress["best"] // _STEP > population.enough and not halt[0]:
        _breed(population, 1 + children // _ROUNDS, spent, halt)
        by_time = 1 - clock.remaining / seconds if 0 < seconds < math.inf else 0.0
        spent = max(progress["born"] / children, by_time)
    return int(progress["best"]) // _STEP, population.best


def _new_population(project: Project, enough: int, size: int, dice: Ints) -> Population:
    count, steps = len(project.steps), project.steps
    # Past its end nothing else is in the way, so that every order gives some schedule.
    most = np.maximum(project.capacities.max(axis=0), project.needs.max(axis=0))
    overrun = int(steps.sum() + project.releases.max()) + 1
    capacities = np.vstack([project.capacities, np.tile(most, (overrun, 1))])
    bits = int(most.max(initial=0)).bit_length() + 1
    lanes = _WORD_BITS // bits
    guards = sum(1 << bits * lane + bits - 1 for lane in range(lanes))

    def packed(amounts: Ints) -> Ints:
        words = zeros(max(1, -(-len(most) // lanes)), len(amounts))
        for resource, column in enumerate(amounts.T):
            words[resource // lanes] += column << bits * (resource % lanes)
        return words

    earlier, later = project.links.T
    by_later, by_earlier = np.argsort(later), np.argsort(earlier)
    firsts = np.searchsorted(later[by_later], np.arange(count + 1))
    ends = len(later) + np.searchsorted(earlier[by_earlier], np.arange(count + 1))
    jobs = table(
        _JOB,
        count,
        steps=steps,
        release=project.releases,
        deadline=np.minimum(project.deadlines, len(capacities)),
        tail=project.tails,
        first_earlier=firsts[:-1],
        end_earlier=firsts[1:],
        first_later=ends[:-1],
        end_later=ends[1:],
    )
    room = packed(capacities) | guards
    order, spare, keys, best = zeros(4, count)
    order[:] = np.arange(count)
    return Population(
        jobs=jobs,
        links=np.append(earlier[by_later], later[by_earlier]),
        needs=packed(project.needs).ravel(),
        capacities=room.ravel(),
        guards=guards,
        words=len(room),
        enough=max(enough, project.least_steps),
        members=np.zeros(size * count, dtype=np.int32),
        values=zeros(size),
        best=best,
        progress=table(_PROGRESS, 1, best=FAR),
        free=room.ravel().copy(),
        order=order,
        spare=spare,
        keys=keys,
        starts=np.zeros(count, dtype=np.int32),
        tally=zeros(3 * len(capacities) + 2),
        dice=dice,
    )


@inner
def _sort(p: Population, keys_below: int) -> None:
    """Put `order` in the order of `keys`. Equal ones stay as they are."""
    tally, order, spare, keys = p.tally, p.order, p.spare, p.keys
    for key in range(keys_below + 1):
        tally[key] = 0
    for at in range(len(order)):
        spare[at] = order[at]
        tally[keys[at] + 1] += 1
    for key in range(1, keys_below):
        tally[key] += tally[key - 1]
    for at in range(len(order)):
        job = spare[at]
        order[tally[keys[job]]] = job
        tally[keys[job]] += 1


@inline
def _fit(p: Population, job: int, edge: int, way: int) -> int:
    """Give the job the first run of steps that is free, from `edge` on in that way (1 or -1).

    Returns the step at which the run begins.
    """
    free, guards, steps = p.free, p.guards, wide(p.jobs[job].steps)
    span, word, passed = len(free) // p.words, 0, 0
    while passed < p.words:
        need, base = p.needs[word * len(p.jobs) + job], word * span
        step, run = edge, 0
        while run < steps:
            run = run + 1 if (free[unsigned(base + step)] - need) & guards == guards else 0
            step += way
        step -= way * steps
        passed, edge = passed + 1 if step == edge else 1, step
        word = word + 1 if word + 1 < p.words else 0
    for word in range(p.words):
        need = p.needs[word * len(p.jobs) + job]
        first = word * span + min(edge, edge + way * (steps - 1))
        for step in range(first, first + steps):
            free[unsigned(step)] -= need
    return edge


@inner
def _release_all(p: Population, end: int) -> None:
    span = len(p.free) // p.words
    for word in range(p.words):
        for step in range(word * span, word * span + end):
            p.free[unsigned(step)] = p.capacities[unsigned(step)]


@inner
def _lay_forward(p: Population) -> int:
    """Start each job in `order` as early as it fits, and return the end."""
    jobs, starts, ends, end = p.jobs, p.starts, p.keys, 0
    for at in range(len(jobs)):
        job = p.order[at]
        row = jobs[job]
        start = wide(row.release)
        for link in range(row.first_earlier, row.end_earlier):
            start = max(start, ends[p.links[link]])
        starts[job] = start = _fit(p, job, start, 1)
        ends[job] = start + row.steps
        end = max(end, ends[job])
    _release_all(p, end)
    return end


@inner
def _lay_backward(p: Population, end: int) -> None:
    """From the last to end, end each job as late as it fits. It can at least stay where it is."""
    jobs, starts = p.jobs, p.starts
    _sort(p, end + 1)
    for at in range(len(jobs) - 1, -1, -1):
        job = p.order[at]
        row = jobs[job]
        last = min(end, max(wide(row.deadline), starts[job] + row.steps))
        for link in range(row.first_later, row.end_later):
            last = min(last, starts[p.links[link]])
        p.keys[job] = starts[job] = _fit(p, job, last - 1, -1) + 1 - row.steps
    _release_all(p, end)
    _sort(p, end)


@inner
def _tightened_value(p: Population) -> int:
    """Lay out `order`, and tighten it."""
    first_end = _lay_forward(p)
    _lay_backward(p, first_end)
    for job in range(len(p.jobs)):
        p.spare[job] = p.starts[job]
    end, late, critical = _lay_forward(p), 0, 0
    for job in range(len(p.jobs)):
        late += max(0, p.starts[job] + p.jobs[job].steps - p.jobs[job].deadline)
        critical += 1 if p.spare[job] - p.starts[job] <= first_end - end else 0
    return (end + _LATE * late) * _STEP + min(critical, _STEP - 1)


@inner
def _draw_order(p: Population) -> None:
    """By chance, with a liking for the jobs that have long chains behind them."""
    longest, noise = 0, _NOISE * uniform(p.dice)
    for job in range(len(p.jobs)):
        longest = max(longest, p.jobs[job].tail)
    for job in range(len(p.jobs)):
        row = p.jobs[job]
        key = int(longest - row.tail + noise * longest * uniform(p.dice))
        for link in range(row.first_earlier, row.end_earlier):
            key = max(key, p.keys[p.links[link]])
        p.order[job], p.keys[job] = job, key
    _sort(p, 3 * longest)


@inner
def _cross(p: Population, father: int, mother: int) -> None:
    """The mother's order, but the father's among the jobs that she starts in some stretch."""
    count, width = (
        len(p.jobs),
        max(p.values[father] // _STEP % _LATE, p.values[mother] // _STEP % _LATE),
    )
    length = 1 + int(width * (_LEAST_STRETCH + _STRETCH_RANGE * uniform(p.dice)))
    begins = below(p.dice, width - length + 1)
    for job in range(count):
        his, hers = p.members[father * count + job], p.members[mother * count + job]
        if hers < begins:
            p.keys[job] = hers
        else:
            p.keys[job] = width + his if hers < begins + length else 2 * width + hers
    _sort(p, 3 * width)


@inner
def _shift_one(p: Population) -> None:
    """Move some job to another place in `order` that its links allow."""
    order, at = p.order, below(p.dice, len(p.order))
    job, way = order[at], 1 if uniform(p.dice) < 0.5 else -1
    row = p.jobs[job]
    first = row.first_later if way > 0 else row.first_earlier
    end = row.end_later if way > 0 else row.end_earlier
    for _ in range(1 + below(p.dice, int(_FURTHEST_SHIFT * len(order)))):
        is_held = not 0 <= at + way < len(order)
        for link in range(first, first if is_held else end):
            is_held |= p.links[link] == order[at + way]
        if is_held:
            break
        order[at], at = order[at + way], at + way
    order[at] = job


@inner
def _parent(p: Population) -> int:
    one, other = below(p.dice, len(p.values)), below(p.dice, len(p.values))
    return one if p.values[one] <= p.values[other] else other


@inline
def _distance(p: Population, member: int) -> int:
    """How far the child's starts are from a member's. This loop is made of vector instructions."""
    starts, members = p.starts, p.members
    total, first = np.int32(0), unsigned(member * len(starts))
    for job in range(unsigned(len(starts))):
        total = np.int32(total + abs(np.int32(starts[job] - members[first + unsigned(job)])))
    return wide(total)


@inner
def _place_for(p: Population, value: int, near: int) -> int:
    """The member that the child replaces: one that is like it, or else the worst; or -1."""
    worst = 0
    for member in range(len(p.values)):
        worst = member if p.values[member] > p.values[worst] else worst
    if value > p.values[worst]:
        return -1
    alike = -1
    for member in range(len(p.values)):
        if _distance(p, member) < near:
            if p.values[member] < value:
                return -1
            alike = member if alike < 0 or p.values[member] > p.values[alike] else alike
    if alike >= 0:
        return alike
    first = below(p.dice, len(p.values))
    for member in range(first, first + len(p.values)):
        if p.values[member % len(p.values)] == p.values[worst]:
            return member % len(p.values)
    return worst


@kernel
def _breed(given: Population, children: int, spent: float, halt: Ints) -> None:
    """As the share `spent` of the search grows, members may be more alike."""
    p = by_reference(given)
    progress, count = p.progress[0], len(p.jobs)
    for _ in range(children):
        if progress.best // _STEP <= p.enough or (halt[0] and progress.born):
            return
        place, progress.born = progress.born, progress.born + 1
        if place < len(p.values):
            _draw_order(p)
            value = _tightened_value(p)
        else:
            _cross(p, _parent(p), _parent(p))
            while uniform(p.dice) < _ODDS_OF_A_SHIFT:
                _shift_one(p)
            value = _tightened_value(p)
            near = 1 + int(_NEAR * (1 - spent) * count * (progress.best // _STEP % _LATE))
            place = _place_for(p, value, near)
        for job in range(count if place >= 0 else ZERO):
            p.members[place * count + job] = p.starts[job]
        if place >= 0:
            p.values[place] = value
        if value < progress.best:
            progress.best = value
            for job in range(count):
                p.best[job] = p.starts[job]
