"""The rules that put jobs in order."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from grouping.calendar.milp.packing_rules import leads_by
from grouping.calendar.milp.variables import Variables
from grouping.engine.milp.backend import Rows


def _slots_by_task(v: Variables) -> dict[int, list[int]]:
    by_task = defaultdict(list)
    for index in sorted(v.slots) if v.graph.order.links else ():
        by_task[v.slots[index].task].append(index)
    return by_task


def jobs_of_one_day_are_in_order(v: Variables) -> Rows:
    """Without starts, it only keeps apart the slots that cannot be in order at all."""
    by_task = _slots_by_task(v)
    for earlier, later in v.graph.order.links:
        by_day = defaultdict(list)
        for index in by_task[later]:
            by_day[v.slots[index].day].append(index)
        for one in by_task[earlier]:
            slot = v.slots[one]
            for other in (i for day in range(slot.day, slot.last_day + 1) for i in by_day[day]):
                if one in v.delays and other in v.delays:
                    rows: list[Any] = []
                    is_in_order = leads_by(v, one, other, slot.elapsed, rows)
                    yield is_in_order >= v.jobs[one] + v.jobs[other] - 1
                    yield from rows
                elif v.slots[other].latest < slot.earliest + slot.elapsed:
                    yield v.jobs[one] + v.jobs[other] <= 1


def one_off_jobs_are_in_order(v: Variables) -> Rows:
    """By any day, either the later job has not begun or the earlier one is on its last day."""
    by_task = _slots_by_task(v)
    for earlier, later in v.graph.order.one_off_links if v.forks else ():
        rows: list[Any] = []
        days, begun = _running_sums(v, ((v.slots[i].day, i) for i in by_task[later]), rows)
        backwards = ((-v.slots[index].last_day, index) for index in by_task[earlier])
        last_days, unfinished = _running_sums(v, backwards, rows)
        for day, has_begun in zip(days, begun, strict=True):
            if count := bisect.bisect_left(last_days, -day):
                yield has_begun + unfinished[count - 1] <= 1
        yield from rows


def _running_sums(
    v: Variables, slots: Iterable[tuple[int, int]], rows: list[Any]
) -> tuple[list[int], list[Any]]:
    """The slots' keys in order, and for each the jobs up to it. Plain sums would grow squared."""
    keys, sums = [], list[Any]()
    for key, index in sorted(slots):
        total = v.new("so_far")
        rows.append(total == v.jobs[index] + sum(sums[-1:]))
        keys.append(key)
        sums.append(total)
    return keys, sums
