"""The rules of a timed day that hold at every moment: crews and incompatible work.

A paused job counts as at work, which is harmless since nobody else works then.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.milp.variables import Variables
from grouping.engine.milp.backend import Rows
from grouping.rules.base.primitives import pairs_in


def timed_slots_by_day(v: Variables) -> dict[int, list[int]]:
    by_day = defaultdict(list)
    for index in v.delays:
        for day in range(v.slots[index].day, v.slots[index].last_day + 1):
            if day in v.scope.timed_days:
                by_day[day].append(index)
    return by_day


def an_empty_slot_has_no_start(v: Variables) -> Rows:
    for index, delay in (v.delays | v.rough_delays).items():
        if v.forks and (steps := v.steps_in(index)):
            yield delay <= steps * v.jobs[index]


def _may_overlap(v: Variables, slots: Iterable[int]) -> Iterator[tuple[int, int]]:
    ordered = sorted(slots, key=lambda index: v.slots[index].earliest)
    for position, one in enumerate(ordered):
        first = v.slots[one]
        for other in itertools.islice(ordered, position + 1, None):
            if v.slots[other].earliest >= first.latest + first.elapsed:
                break
            if (first.task, first.day) != (v.slots[other].task, v.slots[other].day):
                yield one, other


def leads_by(v: Variables, one: int, other: int, seconds: int, rows: list[Any]) -> Any:
    """A flag that may be set only if `other` starts at least so long after `one`."""
    first, second = v.slots[one], v.slots[other]
    if second.latest - first.earliest < seconds:
        return 0
    flag = v.flag("leads")
    shortfall = (first.latest + seconds - second.earliest) / HOUR
    lead = v.delay_hours(other) - v.delay_hours(one) + (second.earliest - first.earliest) / HOUR
    rows.append(lead >= seconds / HOUR - max(0.0, shortfall) * (1 - flag))
    return flag


def _in_turn(v: Variables, one: int, other: int) -> Rows:
    rows: list[Any] = []
    orders = (leads_by(v, a, b, v.slots[a].elapsed, rows) for a, b in ((one, other), (other, one)))
    yield sum(orders) >= v.jobs[one] + v.jobs[other] - 1
    yield from rows


def crews_suffice(v: Variables) -> Rows:
    """It is enough to count the people at work as each job starts."""
    graph = v.graph
    by_craft: dict[int, dict[int, int]] = defaultdict(dict)
    for index in v.delays:
        for craft, count in graph.crews.limited_needs(v.slots[index].task):
            by_craft[craft][index] = count
    for craft, people in by_craft.items():
        crews = graph.crews.sizes[:, craft].tolist()
        beside = defaultdict(list)
        for one, other in _may_overlap(v, people):
            if people[one] + people[other] > crews[v.slots[other].day]:
                yield from _in_turn(v, one, other)
            else:
                beside[one].append(other)
                beside[other].append(one)
        for job, others in beside.items():
            crew = crews[v.slots[job].day]
            if people[job] + sum(people[other] for other in others) > crew:
                rows: list[Any] = []
                busy = (people[other] * _is_at_work(v, other, job, rows) for other in others)
                yield v.model.sum(busy) <= crew - people[job]
                yield from rows


def work_that_goes_on_has_its_people(v: Variables) -> Rows:
    """All of it is under way as a later day opens, when the crew may be smaller."""
    crews = v.graph.crews
    held = defaultdict(list)
    for index, slot in v.slots.items():
        for day in range(slot.day + 1, slot.last_day + 1):
            for craft, people in crews.limited_needs(slot.task):
                held[day, craft].append(people * v.jobs[index])
    for (day, craft), people_held in held.items():
        yield sum(people_held) <= int(crews.sizes[day, craft]) + v.leeway()


def _is_at_work(v: Variables, other: int, job: int, rows: list[Any]) -> Any:
    """At least 1 if `other` is under way as `job` starts. Of two that start together, one is."""
    is_over = leads_by(v, other, job, v.slots[other].elapsed, rows)
    is_to_come = leads_by(v, job, other, v.step * (other < job), rows)
    at_work = v.new("at_work")
    rows.append(at_work >= v.jobs[job] + v.jobs[other] - 1 - is_over - is_to_come)
    return at_work


def incompatible_work_is_apart(v: Variables) -> Rows:
    graph = v.graph
    by_task = defaultdict(list)
    for index in v.delays:
        by_task[graph.activities[v.slots[index].task].id].append(index)
    for first, second in pairs_in(graph.primitives.tasks_apart):
        for one, other in _may_overlap(v, by_task[first] + by_task[second]):
            if v.slots[one].task != v.slots[other].task:
                yield from _in_turn(v, one, other)
