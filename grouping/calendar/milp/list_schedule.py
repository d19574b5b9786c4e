"""Starts for jobs whose days the model has chosen: each in turn, as early as there is room.

On a day of twenty jobs the model takes seconds to find any starts. These may break a rule.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.milp.optimise import pinned_starts
from grouping.calendar.milp.variables import Slot
from grouping.engine.kernel import Ints

_TRIES_FOR_A_STOP, _TRIES_FOR_A_DAY, _TRIES_FOR_A_FULL_DAY = 40, 3, 12
_NOISE = 0.4
_BROKEN = 1e12
"""What a broken rule costs."""

Starts = dict[int, int]
"""By slot."""


class ListSchedule:
    def __init__(self, graph: Graph, seed: int) -> None:
        self.graph, self.dice = graph, np.random.default_rng(seed % 2**64)
        self.slots = [Slot(*row) for row in graph.slots.tolist()]
        self.pins = pinned_starts(graph)
        self.needs = [graph.crews.limited_needs(task) for task in range(len(graph.activities))]
        self.rivals = _by_index(graph.primitives.tasks_apart, graph.task_of)
        self.partners = _by_index(graph.primitives.lines_apart, graph.line_of)

    def starts_of(self, slots: Collection[int], known: Mapping[int, int]) -> Starts:
        """Days whose jobs are those of `known` keep their starts."""
        starts = {index: known[index] for index in slots if index in known}
        changed, by_day = defaultdict(set), defaultdict(list)
        for index in known.keys() ^ set(slots):
            for day in self._days(index):
                changed[day].add(self._line(index))
        for index in slots:
            for day in self._days(index):
                by_day[day].append(index)
        for day, lines in sorted(changed.items()):
            if own := [index for index in by_day[day] if self.slots[index].day == day]:
                met = {
                    other for index in own for later in self._days(index) for other in by_day[later]
                }
                others = {index: starts[index] for index in met - set(own) if index in starts}
                kept = {i: starts[i] for i in own if self._line(i) not in {*lines, None}}
                starts |= self._day(own, others, kept)
        return starts

    def _days(self, index: int) -> range:
        return range(self.slots[index].day, self.slots[index].last_day + 1)

    def _line(self, index: int) -> int | None:
        return next(iter(self.graph.stopped_lines[self.slots[index].task]), None)

    def _day(self, own: list[int], others: Starts, kept: Starts) -> Starts:
        """Stop by stop: first beside those that have not changed, and then afresh."""
        by_line = defaultdict(list)
        for index in sorted(own, key=lambda index: -self.slots[index].elapsed):
            by_line[self._line(index)].append(index)
        running = [by_line.pop(None)] if None in by_line else []
        groups, tries = [*by_line.values(), *running], []
        least = sum(map(self._least_cost, groups))
        pinned = {index: self.pins[index] for index in own if index in self.pins}
        for attempt in range(_TRIES_FOR_A_FULL_DAY):
            starts, cost = others | (kept if not attempt else {}) | pinned, 0.0
            for jobs in groups:
                added, starts = self._stop(jobs, starts)
                cost += added
            tries.append((cost, [starts[index] for index in own]))
            if cost <= least or (attempt + 1 >= _TRIES_FOR_A_DAY and min(tries)[0] < _BROKEN):
                break
            # Running work goes last, unless there is no room for it then.
            count = len(groups) if attempt + 1 >= _TRIES_FOR_A_DAY else len(by_line)
            groups[:count] = [groups[at] for at in self.dice.permutation(count)]
        return dict(zip(own, min(tries)[1], strict=True))

    def _stop(self, jobs: list[int], placed: Starts) -> tuple[float, Starts]:
        """The best of some tries, each from some time on and in about the order of length."""
        if not (new := [index for index in jobs if index not in placed]):
            return self._cost(jobs, placed), placed
        slots, depths = [self.slots[index] for index in new], self.graph.order.depths
        origin = min(slot.earliest for slot in slots)
        free = self._free_people(origin, max(slot.latest + slot.elapsed for slot in slots), placed)
        last = min(slot.latest for slot in slots)
        releases = sorted(
            {origin, *(t for t in self._openings(new[0], placed) if origin < t <= last)}
        )
        lengths = np.array([slot.elapsed for slot in slots])
        teams = np.array([max((n for _, n in self.needs[slot.task]), default=1) for slot in slots])
        least, best = self._least_cost(jobs), (math.inf, placed)
        for attempt in range(min(_TRIES_FOR_A_STOP, len(new) ** 2 * len(releases))):
            turn, release = divmod(attempt, len(releases))
            luck = self.dice.lognormal(0, _NOISE * (turn > 1), len(new))
            goes_last = [slot.day < slot.last_day and turn % 4 < 3 for slot in slots]
            order = np.lexsort(
                (-lengths * teams ** (turn % 2) * luck, goes_last, [depths[s.task] for s in slots])
            )
            misses, starts = self._in_turn(
                [new[at] for at in order], releases[release], origin, free.copy(), placed
            )
            if (cost := _BROKEN * misses + self._cost(jobs, starts)) < best[0]:
                best = cost, starts
            if cost <= least:
                break
        return best

    def _openings(self, job: int, placed: Starts) -> Iterator[int]:
        """The times at which something that may hold up a stop is over."""
        step, lines = self.graph.step, self.graph.lines
        line = self._line(job)
        before = 0 if line is None else lines[line].before
        for index, start in placed.items():
            end = start + -(-self.slots[index].elapsed // step) * step
            partners = self.partners.get(line, set())
            stopped = partners.intersection(self.graph.stopped_lines[self.slots[index].task])
            yield end + max((lines[other].after + before for other in stopped), default=0)
        if line is not None:
            yield from (lines[line].blackouts[:, 1] + before).tolist()
            yield from (lines[line].shutdowns[:, 0] + before).tolist()

    def _free_people(self, origin: int, end: int, placed: Starts) -> Ints:
        """By craft and step. A night has the crews of the day before."""
        graph, step = self.graph, self.graph.step
        days = (
            np.searchsorted(graph.days["opens"], np.arange(origin, end + step, step), "right") - 1
        )
        free = graph.crews.sizes[days].T.copy()
        for index, start in placed.items():
            first, last = (
                (start - origin) // step,
                -((origin - start - self.slots[index].elapsed) // step),
            )
            for craft, people in self.needs[self.slots[index].task]:
                free[craft, max(0, first) : max(0, last)] -= people
        return free

    def _in_turn(
        self, order: Sequence[int], release: int, origin: int, free: Ints, placed: Starts
    ) -> tuple[int, Starts]:
        """Also how many jobs found no room, and start as early as they may."""
        step, starts, misses = self.graph.step, dict(placed), 0
        for index in order:
            slot = self.slots[index]
            steps = -(-slot.elapsed // step)
            is_taken = np.zeros(free.shape[1], bool)
            for craft, people in self.needs[slot.task]:
                is_taken |= free[craft] < people
            for first, last in self._barred(slot, starts):
                is_taken[max(0, (first - origin) // step) : max(0, -((origin - last) // step))] = (
                    True
                )
            first, last = (
                -((origin - max(release, slot.earliest)) // step),
                (slot.latest - origin) // step,
            )
            if (at := is_taken.tobytes().find(bytes(steps), first, last + steps)) < 0:
                at, misses = (slot.earliest - origin) // step, misses + 1
            for craft, people in self.needs[slot.task]:
                free[craft, at : at + steps] -= people
            starts[index] = origin + at * step
        return misses, starts

    def _barred(self, slot: Slot, starts: Starts) -> Iterator[tuple[int, int]]:
        """The times that incompatible jobs and the order of jobs leave out."""
        order, rivals = self.graph.order, self.rivals.get(slot.task, ())
        if rivals or order.earlier[slot.task] or order.later[slot.task]:
            for index, start in starts.items():
                other = self.slots[index]
                if other.task in rivals:
                    yield start, start + other.elapsed
                if other.task in order.earlier[slot.task] and other.day <= slot.day:
                    yield 0, start + other.elapsed
                if other.task in order.later[slot.task] and slot.day <= other.day:
                    yield start, slot.latest + slot.elapsed

    def _spans(self, starts: Starts) -> dict[int, tuple[int, int]]:
        """By line, from its first start to its last end, with the overhead."""
        spans: dict[int, tuple[int, int]] = {}
        for index, start in starts.items():
            for line in self.graph.stopped_lines[self.slots[index].task]:
                before, after, *_ = self.graph.lines[line]
                first, last = start - before, start + self.slots[index].elapsed + after
                known = spans.get(line, (first, last))
                spans[line] = min(first, known[0]), max(last, known[1])
        return spans

    def _cost(self, jobs: list[int], starts: Starts) -> float:
        """The weighted seconds of the lines that the jobs stop, and more for a broken rule."""
        spans, total = self._spans(starts), 0.0
        for line in {line for i in jobs for line in self.graph.stopped_lines[self.slots[i].task]}:
            rules, (first, last) = self.graph.lines[line], spans[line]
            barred = [spans[other] for other in self.partners.get(line, ()) if other in spans]
            if any(
                start < last and first < end for start, end in (*barred, *rules.blackouts.tolist())
            ):
                total += _BROKEN
            down_by = rules.down_by(np.array([first, last]))
            total += self.graph.weights[line] * (down_by[1] - down_by[0])
        return total

    def _least_cost(self, jobs: list[int]) -> float:
        """A stop that is this short is taken at once: its longest job, or its busiest crew."""
        if (line := self._line(jobs[0])) is None:
            return 0.0
        graph, work = self.graph, defaultdict[int, float](float)
        for slot in (self.slots[index] for index in jobs):
            for craft, people in self.needs[slot.task]:
                work[craft] += slot.elapsed * people / graph.crews.sizes[slot.day, craft]
        longest = max([*work.values(), *(self.slots[index].elapsed for index in jobs)])
        rules = graph.lines[line]
        seconds = math.ceil(longest / graph.step - 1e-9) * graph.step + rules.before + rules.after
        return 0.0 if len(rules.shutdowns) else graph.weights[line] * seconds


def _by_index(
    apart: Mapping[str, Sequence[str]], index: Mapping[str, int]
) -> dict[int | None, set[int]]:
    return {index[name]: {index[other] for other in others} for name, others in apart.items()}
