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
from grouping.model.spans import subtract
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
        if not down.slots:
            pausing = (index for index in previous.slots if v.slots[index].last_day > down.day)
            yield from (down.is_down >= v.jobs[index] for index in pausing)
        for index in down.slots:
            begins, ends = _span(v, down, index)
            yield down.begins <= begins
            yield down.ends >= ends


def _span(v: Variables, down: Down, index: int) -> tuple[Any, Any]:
    """When a slot's job keeps the line down on that day. Without a job: from `width` to 0."""
    before, after, *_ = v.graph.lines[down.line]
    slot, held, delay = v.slots[index], v.jobs[index], v.delay_hours(index)
    begins = down.hours_to(slot.earliest - before) * held + delay
    ends = down.hours_to(slot.earliest + slot.elapsed + after) * held + delay
    return (
        (begins if slot.day == down.day else 0) + down.width * (1 - held),
        ends if slot.last_day == down.day else down.width * held,
    )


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


def most_hours(v: Variables, downs: list[Down], rows: list[Any]) -> Any:
    """The hours of one line's stops, from above. The other rules only bound them from below."""
    hours, lasts, earlier = [], {}, defaultdict(list)
    for one, other, offset in _overlapping(downs):
        earlier[other.origin].append((one, offset))
    for previous, down in itertools.pairwise([*downs[:1], *downs]):
        big = 2 * down.width + max((o + d.width for d, o in earlier[down.origin]), default=0.0)

        def greatest(*terms: Any, big: float = big) -> Any:
            value, picks = v.new("greatest", (-big, big)), [v.flag("is_greatest") for _ in terms]
            rows.append(sum(picks) == 1)
            for term, pick in zip(terms, picks, strict=True):
                rows.extend((value >= term, value <= term + big * (1 - pick)))
            return value

        pausing = (v.jobs[at] for at in previous.slots if v.slots[at].last_day > down.day)
        spans = [_span(v, down, at) for at in down.slots]
        spans = spans or [(down.width * (1 - held), down.width * held) for held in pausing]
        first = -1 * greatest(*(-1 * begins for begins, _ in spans))
        lasts[down.origin] = last = greatest(*(ends for _, ends in spans))
        first = greatest(
            first, *(lasts[one.origin] - offset for one, offset in earlier[down.origin])
        )
        shutdowns = list(_meeting(down, v.graph.lines[down.line].shutdowns))
        for start, end in subtract([(0.0, down.width)], shutdowns):
            hours.append(greatest(0, -1 * greatest(-1 * last, -end) - greatest(first, start)))
    return v.model.sum(hours)
