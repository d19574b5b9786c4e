"""The rules of a timed day's stops: their extent and hours, blackouts, and stand-by lines."""

from __future__ import annotations

import itertools
import operator
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from grouping.calendar.graph.crews import EVERYONE
from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.milp.packing_rules import timed_slots_by_day
from grouping.calendar.milp.variables import Variables
from grouping.engine.kernel import Ints
from grouping.engine.milp.backend import Rows
from grouping.rules.base.primitives import pairs_in


class Down(NamedTuple):
    """When a line is down on one day, or through one night. Times are hours from `origin`."""

    line: int
    day: int
    origin: int
    width: float
    """No time is above this."""
    is_down: Any
    begins: Any
    ends: Any
    slots: list[int]
    """Empty for a night."""

    def hours_to(self, time: int) -> float:
        return (time - self.origin) / HOUR


def declare_stops(v: Variables) -> list[Down]:
    """In order of time."""
    downs = []
    for day, slots in sorted(timed_slots_by_day(v).items()):
        by_line = defaultdict(list)
        for index in slots:
            for line in v.graph.stopped_lines[v.slots[index].task]:
                by_line[line].append(index)
        for line, own in by_line.items():
            before, after, *_ = v.graph.lines[line]
            origin, closes = v.opens[day] - before, v.closes[day] + after
            width = (closes - origin) / HOUR
            begins, ends = (v.new(name, bounds=(0, width)) for name in ("begins", "ends"))
            downs.append(Down(line, day, origin, width, v.flag("is_down"), begins, ends, own))
            goes_on = any(v.slots[index].last_day > day for index in own)
            if goes_on and (night := (v.opens[day + 1] - before - closes) / HOUR) > 0:
                downs.append(Down(line, day, closes, night, v.flag("is_down"), 0.0, night, []))
    return downs


def stops_hold_their_work(v: Variables, downs: list[Down]) -> Rows:
    for previous, down in itertools.pairwise([*downs[:1], *downs]):
        before, after, *_ = v.graph.lines[down.line]
        if not down.slots:
            pausing = (index for index in previous.slots if v.slots[index].last_day > down.day)
            yield from (down.is_down >= v.jobs[index] for index in pausing)
        for index in down.slots:
            slot = v.slots[index]
            held = v.jobs[index]
            delay = v.delay_hours(index)
            begins = down.hours_to(slot.earliest - before) * held + delay
            ends = down.hours_to(slot.earliest + slot.elapsed + after) * held + delay
            yield down.begins <= (begins if slot.day == down.day else 0) + down.width * (1 - held)
            yield down.ends >= (ends if slot.last_day == down.day else down.width * held)


def stops_outlast_their_work(v: Variables, downs: list[Down]) -> Rows:
    """Implied by the rest, but only once the days are chosen. It lets the solver choose them."""
    graph = v.graph
    for down in (down for down in downs if down.slots):
        overhead = sum(graph.lines[down.line][:2]) / HOUR
        by_job, by_craft = defaultdict(list), defaultdict(list)
        for index in down.slots:
            slot = v.slots[index]
            hours = v.hours_on(index, down.day)
            by_job[slot.task, slot.day].append((v.jobs[index], hours))
            for craft, people in graph.crews.limited_needs(slot.task):
                by_craft[craft].append(people * hours)
        working = down.ends - down.begins - overhead * down.is_down
        for choices in by_job.values():
            yield down.is_down >= sum(held for held, _ in choices)
            yield working >= sum(hours for _, hours in choices)
        for craft, work in by_craft.items():
            if len(work) > 1 and (crew := int(graph.crews.sizes[down.day, craft])) < EVERYONE:
                yield crew * working >= sum(work)


def _meeting(down: Down, spans: Ints) -> Iterator[tuple[float, float]]:
    last = down.origin + round(down.width * HOUR)
    for start, end in spans[np.searchsorted(spans[:, 1], down.origin, "right") :].tolist():
        if start >= last:
            return
        yield max(0.0, down.hours_to(start)), min(down.width, down.hours_to(end))


def stops_avoid_blackouts(v: Variables, downs: list[Down]) -> Rows:
    """No slot has a night that meets a blackout."""
    for down in (down for down in downs if down.slots):
        for start, end in _meeting(down, v.graph.lines[down.line].blackouts):
            is_after = v.flag("after_blackout")
            yield down.ends <= start + down.width * (is_after + 1 - down.is_down)
            yield down.begins >= end - down.width * (2 - is_after - down.is_down)


def _overlapping(downs: list[Down]) -> Iterator[tuple[Down, Down, float]]:
    """The pairs that can overlap, and the hours from the first one's origin to the second's."""
    ordered = sorted(downs, key=lambda down: down.origin)
    for position, one in enumerate(ordered):
        for other in itertools.islice(ordered, position + 1, None):
            if one.hours_to(other.origin) >= one.width:
                break
            yield one, other, one.hours_to(other.origin)


def stand_by_lines_are_not_down_together(v: Variables, downs: list[Down]) -> Rows:
    for pair in pairs_in(v.graph.primitives.lines_apart):
        lines = {v.graph.line_of[name] for name in pair}
        for one, other, offset in _overlapping([down for down in downs if down.line in lines]):
            if one.line != other.line:
                is_first = v.flag("is_first")
                big = offset + one.width + other.width
                either_is_up = 2 - one.is_down - other.is_down
                yield one.ends <= offset + other.begins + big * (1 - is_first + either_is_up)
                yield offset + other.ends <= one.begins + big * (is_first + either_is_up)


def stops_cost_their_hours_outside_shutdowns(v: Variables, downs: list[Down]) -> Rows:
    """Where two days' stops overlap, the later one is counted from the end of the earlier."""
    by_line = defaultdict(list)
    for down in downs:
        by_line[down.line].append(down)
    for line, own in by_line.items():
        earlier = defaultdict(list)
        for one, other, offset in _overlapping(own):
            earlier[other.origin].append((one, offset))
        costs = []
        for down in own:
            cell = line * len(v.opens) + down.day
            shared = v.day_costs.get(cell) if down.slots else None
            costs.append(v.new("down") if shared is None else shared)
            yield from _cost_rows(v, down, costs[-1], earlier[down.origin])
        v.exact_costs[line] = costs


def _cost_rows(v: Variables, down: Down, cost: Any, earlier: list[tuple[Down, float]]) -> Rows:
    shutdowns = list(_meeting(down, v.graph.lines[down.line].shutdowns))
    if not down.slots:
        yield cost >= (down.width - sum(end - start for start, end in shutdowns)) * down.is_down
        return
    counted_from = down.begins
    credits = []
    if earlier:
        counted_from = v.new("counted_from", bounds=(0, down.width))
        joins = [v.flag("joins") for _ in earlier]
        shared = (min(down.width, other.width - offset) for other, offset in earlier)
        yield counted_from <= down.begins + sum(map(operator.mul, shared, joins))
        for (other, offset), join in zip(earlier, joins, strict=True):
            yield join <= other.is_down
            yield join <= down.is_down
            yield counted_from <= other.ends - offset + (offset + down.width) * (1 - join)
    for start, end in shutdowns:
        credit = v.new("in_shutdown")
        meets = v.flag("meets_shutdown")
        yield credit <= (end - start) * meets
        yield credit <= down.ends - start + down.width * (1 - meets)
        yield credit <= end - counted_from + down.width * (1 - meets)
        credits.append(credit)
    yield cost >= down.ends - counted_from - sum(credits)
