"""The half of the bound that belongs to the lines: which needs a span would meet, at their prices.

For each length of stop, each crew has a knapsack to fill with jobs that it can finish in the time.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from grouping.calendar.graph.arrays import HOUR, MARK, Ints, Records, record, table
from grouping.calendar.graph.demands import NO_CAP, Demands
from grouping.calendar.search import makespan
from grouping.calendar.search.makespan import Bench, new_bench
from grouping.engine.kernel import ZERO, Floats, inner, wide

_MOST_NODES = 100
_MOST_JOBS_PACKED = 8
_LARGEST_CREW_PACKED = 7
"""In a larger crew, whole jobs pack nearly as well as cut ones."""
_TINY = 1e-9
_MOST_LENGTHS = 300
_NO_LIMIT = 1 << 30

_OFFER = record(floats="price ratio", shorts="need length units people work")
"""A need with a price. `work` is in person-units, and `ratio` is the price of one."""
_GANG = record(floats="price", ints="crew first end people work", flags="is_sorted")
"""One craft's offers, and the sums over those that are no longer than the length in hand."""


class Market(NamedTuple):
    needs: Records
    spans: Records
    terms: Records
    """Each need as an offer, before its price is known."""
    unit: int
    """Seconds. Lengths are rounded down to this when crews are packed."""
    prices: Floats
    met: Floats
    """The share of each need that its span meets."""
    bench: Bench
    offers: Records
    gangs: Records
    """By craft, after one for all the work that no crew limits."""
    lengths: Ints
    hopes: Floats
    stack: Ints
    trial: Floats


def new_market(demands: Demands, crews: Ints) -> Market:
    needs, spans = demands.needs, demands.spans
    most = int(np.max(spans["end_need"] - spans["first_need"], initial=0)) + 2
    unit = max(MARK, int(np.gcd.reduce(needs["length"])))
    units = needs["length"] // unit
    work = np.minimum(units.astype(np.int64) * needs["people"], _NO_LIMIT)
    columns = {"length": needs["length"], "people": needs["people"], "units": units, "work": work}
    return Market(
        needs,
        spans,
        table(_OFFER, len(needs), need=np.arange(len(needs)), ratio=1 / (work + _TINY), **columns),
        unit,
        np.zeros(len(needs)),
        np.zeros(len(needs)),
        new_bench(min(17, 6 + len(needs).bit_length())),
        np.zeros(most, dtype=_OFFER),
        table(_GANG, len(crews) + 1, crew=np.append(_NO_LIMIT, crews)),
        np.zeros(most + _MOST_LENGTHS, dtype=np.int64),
        np.zeros(most + _MOST_LENGTHS),
        np.zeros(most, dtype=np.int64),
        np.zeros(most),
    )


@inner
def _cost(span: Any, length: int) -> float:
    return span.weight * max(0, min(span.cap, span.fixed + length) - span.credit) * (1 / HOUR)


@inner
def _list_offers(market: Market, span: Any) -> None:
    gangs, first = market.gangs, 0
    for craft in range(len(gangs)):
        gangs[craft].end = 0
    for need in range(span.first_need, span.end_need):
        gangs[market.needs[need].craft + 1].end += market.prices[need] > 0
    for craft in range(len(gangs)):
        gang = gangs[craft]
        gang.first, gang.end, first = first, first, first + gang.end
        gang.price, gang.people, gang.work, gang.is_sorted = 0.0, 0, 0, False
    for need in range(span.first_need, span.end_need):
        if market.prices[need] > 0:
            gang = gangs[market.needs[need].craft + 1]
            market.offers[gang.end] = market.terms[need]
            market.offers[gang.end].price = market.prices[need]
            market.offers[gang.end].ratio *= market.prices[need]
            gang.end += 1


@inner
def _sort(market: Market, gang: Any) -> None:
    """By falling ratio. The last of the offers is spare."""
    offers = market.offers
    for position in range(gang.first + 1, gang.first if gang.is_sorted else gang.end):
        offers[-1], hole = offers[position], position
        while hole > gang.first and offers[hole - 1].ratio < offers[-1].ratio:
            offers[hole], hole = offers[hole - 1], hole - 1
        offers[hole] = offers[-1]
    gang.is_sorted = True


@inner
def _by_work(market: Market, first: int, end: int, length: int, room: int) -> float:
    """The most that these sorted offers bring if jobs can be cut to fill `room` person-units."""
    value = 0.0
    for at in range(first, end):
        offer = market.offers[at]
        if offer.length <= length:
            if offer.work > room:
                return value + offer.ratio * room
            value, room = value + offer.price, room - offer.work
    return value


@inner
def _cut_to_fit(market: Market, gang: Any, length: int) -> float:
    """As `_by_work`, and with the shares in `trial`."""
    value, room = 0.0, gang.crew * (length // market.unit)
    for at in range(gang.first, gang.end):
        offer, share = market.offers[at], 0.0
        if offer.length <= length:
            share = 1.0 if offer.work <= room else room / offer.work
            value, room = value + share * offer.price, max(0, room - offer.work)
        market.trial[at] = share
    return value


@inner
def _can_finish(market: Market, count: int, crew: int, key: int, units: int) -> bool:
    if count > _MOST_JOBS_PACKED:
        return True
    answer = makespan.answer_for(market.bench, key)
    if answer.key != key:
        for job in range(count):
            offer = market.offers[market.stack[job]]
            makespan.put(market.bench, job, wide(offer.units), wide(offer.people), ZERO)
        answer = makespan.solve_set(market.bench, count, crew, key)
    return answer.lower <= units


@inner
def _pack_whole_jobs(market: Market, gang: Any, length: int) -> float:
    """The most that the gang's whole jobs bring, by branch and bound; -1 if that takes too long."""
    first, end, crew, units = gang.first, gang.end, gang.crew, length // market.unit
    room, paired_room = crew * units, max(1, crew // 2) * units
    at, count, nodes, best = first, 0, 0, -1.0
    value, people, key = 0.0, 0, makespan.job_key(ZERO, crew)
    while nodes < _MOST_NODES:
        if at == end and value > best:
            best = value
            for other in range(first, end):
                market.trial[other] = 0.0
            for job in range(count):
                market.trial[market.stack[job]] = 1.0
        offer, sign = market.offers[at], 1
        if at < end and (offer.length > length or offer.work > room):
            at += 1
            continue
        if at == end or (
            best >= 0 and value + _by_work(market, at, end, length, room) <= best + _TINY
        ):
            if count == 0:
                return best
            sign, count, at = -1, count - 1, market.stack[count - 1]
            offer = market.offers[at]
        paired, own_key = (
            offer.units * (offer.people // 2),
            makespan.job_key(wide(offer.units), wide(offer.people)),
        )
        fits = sign > 0 and paired <= paired_room
        if fits:
            market.stack[count], nodes = at, nodes + 1
            is_roomy = people + offer.people <= crew
            fits = is_roomy or _can_finish(market, count + 1, crew, key + own_key, units)
        if fits or sign < 0:
            room, paired_room = room - sign * offer.work, paired_room - sign * paired
            key, people, value = (
                key + sign * own_key,
                people + sign * offer.people,
                value + sign * offer.price,
            )
        at, count = at + 1, count + fits
    return -1.0


@inner
def _list_lengths(market: Market, span: Any, total: float) -> int:
    """The lengths worth a look, each with the most that it could gain."""
    count, units, need, is_full = 0, 0, wide(span.first_need), False
    while True:
        while need < span.end_need and market.prices[need] <= 0:
            need += 1
        length = market.needs[need].length if need < span.end_need else NO_CAP
        length = min(length, (units + 1) * market.unit) if is_full else length
        hope, units, is_full = -_cost(span, length), length // market.unit, False
        if length > span.room or hope + total <= 0:
            return count
        while need < span.end_need and market.needs[need].length <= length:
            if market.prices[need] > 0:
                gang = market.gangs[market.needs[need].craft + 1]
                gang.price += market.prices[need]
                gang.people += market.terms[need].people
                gang.work += market.terms[need].work
            need += 1
        for craft in range(len(market.gangs)):
            hope += market.gangs[craft].price
        for craft in range(1, len(market.gangs)):
            gang = market.gangs[craft]
            is_full |= gang.people > gang.crew and gang.work > units
            if hope > 0 and gang.work > gang.crew * units:
                _sort(market, gang)
                hope += (
                    _by_work(market, gang.first, gang.end, length, gang.crew * units) - gang.price
                )
        if hope > 0:
            market.lengths[count], market.hopes[count] = length, hope
            count += 1


@inner
def _gain_at(market: Market, length: int, hope: float, best: float, is_exact: bool) -> float:
    """What is left of the hope once whole jobs are packed. It stops early below `best`."""
    for craft in range(len(market.gangs)):
        gang = market.gangs[craft]
        if hope <= best:
            break
        packs = is_exact and gang.crew <= _LARGEST_CREW_PACKED and gang.people > gang.crew
        if packs:
            _sort(market, gang)
        whole = _pack_whole_jobs(market, gang, length) if packs else -1.0
        if whole < 0:
            _cut_to_fit(market, gang, length)
        else:
            hope += whole - _by_work(
                market, gang.first, gang.end, length, gang.crew * (length // market.unit)
            )
    return hope


@inner
def best_gain(market: Market, span: Any, is_exact: bool) -> float:
    """At least the most that the span gains by meeting needs. Fills their part of `met`."""
    total = 0.0
    for need in range(span.first_need, span.end_need):
        total += market.prices[need]
    is_flat = span.cap != NO_CAP or span.weight == 0
    best = max(0.0, total - _cost(span, span.cap)) if is_flat else 0.0
    for need in range(span.first_need, span.end_need):
        market.met[need] = best > 0
    if total <= _cost(span, ZERO) or span.weight == 0:
        return best
    _list_offers(market, span)
    count = _list_lengths(market, span, total)
    while count:
        top = 0
        for at in range(count):
            top = at if market.hopes[at] > market.hopes[top] else top
        if market.hopes[top] <= best + _TINY:
            break
        gain, count = (
            _gain_at(market, market.lengths[top], market.hopes[top], best, is_exact),
            count - 1,
        )
        market.lengths[top], market.hopes[top] = market.lengths[count], market.hopes[count]
        if gain > best:
            best = gain
            for need in range(span.first_need, span.end_need):
                market.met[need] = 0.0
            for at in range(market.gangs[-1].end):
                market.met[market.offers[at].need] = market.trial[at]
    return best
