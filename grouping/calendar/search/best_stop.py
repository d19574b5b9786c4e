"""The half of the bound that belongs to the lines: which needs a span would meet, at their prices.

For each length of stop, each crew has a knapsack to fill with jobs that it can finish in the time.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from grouping.calendar.graph.demands import NO_CAP, Demands
from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.calendar.search import makespan
from grouping.calendar.search.makespan import JobSet, new_job_set
from grouping.engine.arrays import record, table
from grouping.engine.kernel import ZERO, Floats, Ints, Records, wide
from risk.kernels.decorators import inner

_MOST_NODES = 100
_MOST_JOBS_PACKED = 8
_LARGEST_CREW_PACKED = 7
"""In a larger crew, whole jobs pack nearly as well as cut ones."""
_TINY = 1e-9
_MOST_LENGTHS = 300
_NO_LIMIT = 1 << 30

_ITEM = record(floats="price ratio", shorts="need length units people work")
"""A need with a price. `work` is in person-units, and `ratio` is the price of one."""
_KNAPSACK = record(floats="price", ints="crew first end people work", flags="is_sorted")
"""One craft's items, and the sums over those that are no longer than the length in hand."""


class StopProblem(NamedTuple):
    needs: Records
    spans: Records
    unpriced: Records
    """Each need as an item, before its price is known."""
    crews: Ints
    """By day and craft."""
    unit: int
    """Seconds. Lengths are rounded down to this when crews are packed."""
    prices: Floats
    met: Floats
    """The share of each need that its span meets."""
    job_set: JobSet
    items: Records
    knapsacks: Records
    """By craft, after one for all the work that no crew limits."""
    lengths: Ints
    ceilings: Floats
    stack: Ints
    trial: Floats


def new_stop_problem(demands: Demands, crews: Ints) -> StopProblem:
    needs, spans = demands.needs, demands.spans
    most = int(np.max(spans["end_need"] - spans["first_need"], initial=0)) + 2
    unit = max(MARK, int(np.gcd.reduce(needs["length"])))
    units = needs["length"] // unit
    work = np.minimum(units.astype(np.int64) * needs["people"], _NO_LIMIT)
    columns = {"length": needs["length"], "people": needs["people"], "units": units, "work": work}
    return StopProblem(
        needs,
        spans,
        table(_ITEM, len(needs), need=np.arange(len(needs)), ratio=1 / (work + _TINY), **columns),
        crews.ravel(),
        unit,
        np.zeros(len(needs)),
        np.zeros(len(needs)),
        new_job_set(min(17, 6 + len(needs).bit_length())),
        np.zeros(most, dtype=_ITEM),
        table(_KNAPSACK, crews.shape[1] + 1, crew=_NO_LIMIT),
        np.zeros(most + _MOST_LENGTHS, dtype=np.int64),
        np.zeros(most + _MOST_LENGTHS),
        np.zeros(most, dtype=np.int64),
        np.zeros(most),
    )


@inner
def _cost(span: Any, length: int) -> float:
    return span.weight * max(0, min(span.cap, span.fixed + length) - span.credit) * (1 / HOUR)


@inner
def _list_items(problem: StopProblem, span: Any) -> None:
    knapsacks, first = problem.knapsacks, 0
    for craft in range(len(knapsacks)):
        knapsacks[craft].end = 0
    for need in range(span.first_need, span.end_need):
        knapsacks[problem.needs[need].craft + 1].end += problem.prices[need] > 0
    for craft in range(len(knapsacks)):
        knapsack = knapsacks[craft]
        knapsack.first, knapsack.end, first = first, first, first + knapsack.end
        knapsack.price, knapsack.people, knapsack.work, knapsack.is_sorted = 0.0, 0, 0, False
        knapsack.crew = 1 if craft else _NO_LIMIT
        for day in range(span.first_day, span.end_day if craft else 0):
            crew = problem.crews[day * (len(knapsacks) - 1) + craft - 1]
            knapsack.crew = max(knapsack.crew, crew)
    for need in range(span.first_need, span.end_need):
        if problem.prices[need] > 0:
            knapsack = knapsacks[problem.needs[need].craft + 1]
            problem.items[knapsack.end] = problem.unpriced[need]
            problem.items[knapsack.end].price = problem.prices[need]
            problem.items[knapsack.end].ratio *= problem.prices[need]
            knapsack.end += 1


@inner
def _sort(problem: StopProblem, knapsack: Any) -> None:
    """By falling ratio. The last of the items is spare."""
    items = problem.items
    for position in range(
        knapsack.first + 1, knapsack.first if knapsack.is_sorted else knapsack.end
    ):
        items[-1], hole = items[position], position
        while hole > knapsack.first and items[hole - 1].ratio < items[-1].ratio:
            items[hole], hole = items[hole - 1], hole - 1
        items[hole] = items[-1]
    knapsack.is_sorted = True


@inner
def _by_work(problem: StopProblem, first: int, end: int, length: int, room: int) -> float:
    """The most that these sorted items bring if jobs can be cut to fill `room` person-units."""
    value = 0.0
    for at in range(first, end):
        item = problem.items[at]
        if item.length <= length:
            if item.work > room:
                return value + item.ratio * room
            value, room = value + item.price, room - item.work
    return value


@inner
def _cut_to_fit(problem: StopProblem, knapsack: Any, length: int) -> float:
    """As `_by_work`, and with the shares in `trial`."""
    value, room = 0.0, knapsack.crew * (length // problem.unit)
    for at in range(knapsack.first, knapsack.end):
        item, share = problem.items[at], 0.0
        if item.length <= length:
            share = 1.0 if item.work <= room else room / item.work
            value, room = value + share * item.price, max(0, room - item.work)
        problem.trial[at] = share
    return value


@inner
def _can_finish(problem: StopProblem, count: int, crew: int, key: int, units: int) -> bool:
    if count > _MOST_JOBS_PACKED:
        return True
    answer = makespan.answer_for(problem.job_set, key)
    if answer.key != key:
        for job in range(count):
            item = problem.items[problem.stack[job]]
            makespan.put(problem.job_set, job, wide(item.units), wide(item.people), ZERO)
        answer = makespan.solve_set(problem.job_set, count, crew, key)
    return answer.lower <= units


@inner
def _pack_whole_jobs(problem: StopProblem, knapsack: Any, length: int) -> float:
    """The most that whole jobs bring, by branch and bound; -1 if that takes too long."""
    first, end, crew, units = knapsack.first, knapsack.end, knapsack.crew, length // problem.unit
    room, paired_room = crew * units, max(1, crew // 2) * units
    at, count, nodes, best = first, 0, 0, -1.0
    value, people, key = 0.0, 0, makespan.job_key(ZERO, crew)
    while nodes < _MOST_NODES:
        if at == end and value > best:
            best = value
            for other in range(first, end):
                problem.trial[other] = 0.0
            for job in range(count):
                problem.trial[problem.stack[job]] = 1.0
        item, sign = problem.items[at], 1
        if at < end and (item.length > length or item.work > room):
            at += 1
            continue
        if at == end or (
            best >= 0 and value + _by_work(problem, at, end, length, room) <= best + _TINY
        ):
            if count == 0:
                return best
            sign, count, at = -1, count - 1, problem.stack[count - 1]
            item = problem.items[at]
        paired = item.units * (item.people // 2)
        own_key = makespan.job_key(wide(item.units), wide(item.people))
        fits = sign > 0 and paired <= paired_room
        if fits:
            problem.stack[count], nodes = at, nodes + 1
            is_roomy = people + item.people <= crew
            fits = is_roomy or _can_finish(problem, count + 1, crew, key + own_key, units)
        if fits or sign < 0:
            room, paired_room = room - sign * item.work, paired_room - sign * paired
            key = key + sign * own_key
            people = people + sign * item.people
            value = value + sign * item.price
        at, count = at + 1, count + fits
    return -1.0


@inner
def _list_lengths(problem: StopProblem, span: Any, total: float) -> int:
    """The lengths worth a look, each with the most that it could gain."""
    count, units, need, is_full = 0, 0, wide(span.first_need), False
    while True:
        while need < span.end_need and problem.prices[need] <= 0:
            need += 1
        length = problem.needs[need].length if need < span.end_need else NO_CAP
        length = min(length, (units + 1) * problem.unit) if is_full else length
        ceiling, units, is_full = -_cost(span, length), length // problem.unit, False
        if length > span.room or ceiling + total <= 0:
            return count
        while need < span.end_need and problem.needs[need].length <= length:
            if problem.prices[need] > 0:
                knapsack = problem.knapsacks[problem.needs[need].craft + 1]
                knapsack.price += problem.prices[need]
                knapsack.people += problem.unpriced[need].people
                knapsack.work += problem.unpriced[need].work
            need += 1
        for craft in range(len(problem.knapsacks)):
            ceiling += problem.knapsacks[craft].price
        for craft in range(1, len(problem.knapsacks)):
            knapsack = problem.knapsacks[craft]
            is_full |= knapsack.people > knapsack.crew and knapsack.work > units
            if ceiling > 0 and knapsack.work > knapsack.crew * units:
                _sort(problem, knapsack)
                ceiling += (
                    _by_work(problem, knapsack.first, knapsack.end, length, knapsack.crew * units)
                    - knapsack.price
                )
        if ceiling > 0:
            problem.lengths[count], problem.ceilings[count] = length, ceiling
            count += 1


@inner
def _gain_at(
    problem: StopProblem, length: int, ceiling: float, best: float, is_exact: bool
) -> float:
    """What is left of the ceiling once whole jobs are packed. It stops early below `best`."""
    for craft in range(len(problem.knapsacks)):
        knapsack = problem.knapsacks[craft]
        if ceiling <= best:
            break
        packs = (
            is_exact and knapsack.crew <= _LARGEST_CREW_PACKED and knapsack.people > knapsack.crew
        )
        if packs:
            _sort(problem, knapsack)
        whole = _pack_whole_jobs(problem, knapsack, length) if packs else -1.0
        if whole < 0:
            _cut_to_fit(problem, knapsack, length)
        else:
            ceiling += whole - _by_work(
                problem,
                knapsack.first,
                knapsack.end,
                length,
                knapsack.crew * (length // problem.unit),
            )
    return ceiling


@inner
def best_gain(problem: StopProblem, span: Any, is_exact: bool) -> float:
    """At least the most that the span gains by meeting needs. Fills their part of `met`."""
    total = 0.0
    for need in range(span.first_need, span.end_need):
        total += problem.prices[need]
    is_flat = span.cap != NO_CAP or span.weight == 0
    best = max(0.0, total - _cost(span, span.cap)) if is_flat else 0.0
    for need in range(span.first_need, span.end_need):
        problem.met[need] = best > 0
    if total <= _cost(span, ZERO) or span.weight == 0:
        return best
    _list_items(problem, span)
    count = _list_lengths(problem, span, total)
    while count:
        top = 0
        for at in range(count):
            top = at if problem.ceilings[at] > problem.ceilings[top] else top
        if problem.ceilings[top] <= best + _TINY:
            break
        gain = _gain_at(problem, problem.lengths[top], problem.ceilings[top], best, is_exact)
        count = count - 1
        problem.lengths[top], problem.ceilings[top] = (
            problem.lengths[count],
            problem.ceilings[count],
        )
        if gain > best:
            best = gain
            for need in range(span.first_need, span.end_need):
                problem.met[need] = 0.0
            for at in range(problem.knapsacks[-1].end):
                problem.met[problem.items[at].need] = problem.trial[at]
    return best
