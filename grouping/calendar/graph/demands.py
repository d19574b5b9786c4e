"""A relaxation for the bounds: what each node asks of the lines, whatever its start.

A *need* is one task's claim on one *span*: a line's day, or a night through which a job keeps it
down. A span that meets needs of `length` costs `min(cap, fixed + length) - credit`, if positive.

Where the stops of two days can run together, a span stands for two days and a job may use either
of two. Its cap is half a stretch, so that even a stop of many days pays for all of its spans.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import mark_at_or_after
from grouping.engine.arrays import ranges, record, table
from grouping.engine.kernel import FAR, Ints, Records

NO_CAP = 1 << 40
SPAN = record(
    ints="fixed credit cap room",
    floats="weight",
    shorts="cell first_need end_need first_day end_day",
    flags="is_night",
)
"""Its jobs are at work between `first_day` and `end_day`."""
NEED = record(shorts="span task stage length craft people allowance")
"""A job makes one for each limited craft; `craft` is -1 where no crew limits it.

A chain's need is made by each of its jobs, and is free up to an `allowance` of all but one.
A need without a span is for a cover, or for a weekly limit, of which each job makes its share.
"""
CLAIM = record(shorts="need", floats="sign", flags="or_next")
"""A node makes a need (+1) or, by covering, meets one (-1). `or_next` offers a choice of two."""

_DAY, _NIGHT = 0, 1
_SHARE_SECONDS = 1800


class Demands(NamedTuple):
    tasks: Ints
    offsets: Ints
    """Added to a node of each task, to give its place in `first_claims`."""
    first_claims: Ints
    claims: Records
    needs: Records
    """By span and length, and then those without a span."""
    spans: Records


def demands_of(graph: Graph, part: Sequence[int]) -> Demands:
    """For tasks that share no line and no cover with the others."""
    covering = {other for task in part for other in graph.coverers[task]}
    tasks = np.array([t for t in part if graph.stopped_lines[t] or t in covering], dtype=np.int64)
    nodes, owner = ranges(graph.sources[tasks], graph.sources[tasks + 1])
    offsets = np.searchsorted(owner, np.arange(len(tasks))) - graph.sources[tasks]
    rows, owners = graph.nodes[nodes], tasks[owner]
    claimed = np.hstack([*_line_claims(graph, rows, owners), *_chain_claims(graph, rows, owners)])
    place, or_next, keys = claimed[0], claimed[1], claimed[2:]
    order = np.lexsort(keys[::-1])
    is_new = np.diff(keys[:, order], prepend=-2).any(axis=0)
    need = np.empty(len(order), dtype=np.int64)
    need[order] = np.cumsum(is_new) - 1
    span, length, task, _, craft, people, allowance = keys[:, order[is_new]]
    names, span = np.unique(span, return_inverse=True)
    spans = _spans(graph, names)
    edges = np.searchsorted(span, np.arange(len(names) + 1))
    spans["first_need"], spans["end_need"] = edges[:-1], edges[1:]

    stage = rows["stage"][place[order[is_new]]]
    columns = {"length": length, "craft": craft, "people": people, "allowance": allowance}
    needs = table(NEED, len(span), span=span, task=task, stage=stage, **columns)
    claims = table(CLAIM, len(need), need=need, sign=1.0, or_next=or_next)
    others = (_cover_claims(graph, nodes), 0), (_weekly_claims(graph, rows, owners), 1)
    for (places, own, signs), free in others:
        place = np.append(place, places)
        claims = np.append(claims, table(CLAIM, len(own), need=len(needs) + own, sign=signs))
        count = int(own.max(initial=-1)) + 1
        needs = np.append(needs, table(NEED, count, span=-1, craft=-1, allowance=free))
    first_claims = np.append(0, np.cumsum(np.bincount(place, minlength=len(nodes))))
    return Demands(
        tasks, offsets, first_claims, claims[np.argsort(place, kind="stable")], needs, spans
    )


def _claims(
    place: Ints, span: Ints, length: object, task: object, tag: object, *more: object
) -> Ints:
    """Rows of node, `or_next`, and then all that tells one need from another.

    `more` is its craft, people and allowance. Claims that differ only in their node are one need,
    so the tag keeps apart those that a plan can make together.
    """
    columns = np.broadcast_arrays(place, 0, span, length, task, tag, *more)  # type: ignore[arg-type]
    return np.stack(columns).astype(np.int64)


def _line_claims(graph: Graph, rows: Records, tasks: Ints) -> Sequence[Ints]:
    cells, crews = graph.cells, graph.crews
    days = len(graph.days)
    jobs = np.flatnonzero(rows["slot"] >= 0)
    piece, place = ranges(*(cells.first_pieces[rows["slot"][jobs] + side] for side in (0, 1)))
    place, pieces = jobs[place], cells.pieces[piece]
    stops = pieces["cell"] < cells.running_line * days
    place, pieces = place[stops], pieces[stops]

    spills, gaps = _spills_and_gaps(graph, rows, tasks)
    touches = cells.may_touch[pieces["cell"] // days]
    is_spread = ~touches & (spills[tasks[place]] > 0)
    firsts, ends = crews.firsts[tasks[place]], crews.limited_ends[tasks[place]]
    counts = (firsts < ends) & ~is_spread
    need, at = ranges(firsts, np.where(counts, ends, firsts + 1))
    place, pieces, touches, is_spread = place[at], pieces[at], touches[at], is_spread[at]
    crew = np.where(counts[at], crews.needs["craft"][need], -1), crews.needs["people"][need]

    cell, task = pieces["cell"].astype(np.int64), tasks[place]
    first, last = rows["day"][place], rows["last_day"][place]
    tag = (first + 1) * (gaps[task] <= np.maximum(touches, spills[task]))
    is_first = touches & (cell % days == first)

    def claims(which: Ints, span: Ints, length: object) -> Ints:
        return _claims(place, span, length, task, tag, *crew, 0)[:, which]

    either = np.repeat(claims(is_first, 2 * cell, graph.durations[task]), 2, axis=1)
    either[2, 1::2] += 2 * (first[is_first] < days - 1)
    either[1, ::2] = True
    begins = np.flatnonzero(is_spread & (cell % days == first) & (first < last))
    at, *lengths = _shares_of_a_pause(graph, rows["slot"][place[begins]])
    shared = np.repeat(claims(begins[at], 2 * cell + _DAY, 0), 2, axis=1)
    shared[2, 1::2] += 2 * (last - first)[begins[at]]
    shared[1, ::2], shared[3] = True, np.column_stack(lengths).ravel()
    # Every step below its length too, so that jobs on different days cannot share an hour.
    steps, at = ranges(0, -(-pieces["least"] // _SHARE_SECONDS) * is_spread)
    below = claims(at, 2 * cell + _DAY, 0)
    below[3] = steps * _SHARE_SECONDS
    return (
        shared,
        below,
        claims(~touches, 2 * cell + _DAY, pieces["least"]),
        claims(is_spread & (cell % days < last), 2 * cell + _NIGHT, 0),
        either,
    )


def _shares_of_a_pause(graph: Graph, slots: Ints) -> tuple[Ints, Ints, Ints]:
    """What a job that pauses saves on its first day, it adds to its last.

    So it takes at least one of two lengths, for each of these pairs. Gives each pair's place among
    the slots, and its lengths. All lie on one grid, so that the job's days compete for them.
    """
    rows, days = graph.slots[slots], graph.days
    on_first = days["closes"][rows["day"]] - rows["latest"]
    on_last = rows["earliest"] + rows["elapsed"] - days["opens"][rows["last_day"]]
    on_both = on_first + on_last + rows["latest"] - rows["earliest"]
    last_steps = on_last // _SHARE_SECONDS
    steps, at = ranges(on_first // _SHARE_SECONDS + 1, on_both // _SHARE_SECONDS - last_steps)
    return at, steps * _SHARE_SECONDS, (on_both[at] // _SHARE_SECONDS - steps) * _SHARE_SECONDS


def _chain_claims(graph: Graph, rows: Records, tasks: Ints) -> Iterator[Ints]:
    """Jobs in order that share a day make its stop as long as all of them together."""
    linked = np.isin(tasks, graph.order.links) & (rows["slot"] >= 0)
    places: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place in np.flatnonzero(linked & (rows["day"] == rows["last_day"])).tolist():
        task, day = int(tasks[place]), int(rows["day"][place])
        for line in graph.stopped_lines[task]:
            if not graph.cells.may_touch[line]:
                places[line * len(graph.days) + day][task].append(place)

    chains_among = cache(lambda some: graph.order.chains_among(some, graph.durations))
    claims, durations = [], graph.durations.tolist()
    for cell, own in places.items():
        for tag, chain in enumerate(chains_among(frozenset(own))):
            length = sum(mark_at_or_after(durations[t]) for t in chain[:-1]) + durations[chain[-1]]
            need = 2 * cell + _DAY, length, chain[-1], tag, -1, 1, len(chain) - 1
            claims += [(place, 0, *need) for task in chain for place in own[task]]
    if claims:
        yield np.array(claims, dtype=np.int64).T


def _weekly_claims(graph: Graph, rows: Records, tasks: Ints) -> tuple[Ints, Ints, Records]:
    """Each claim's node, need and sign, for the crafts that work mostly for these tasks.

    Any other has a limit that these tasks alone seldom reach.
    """
    crews, weeks = graph.crews, graph.days["week"]
    jobs = (rows["slot"] >= 0) & (weeks[rows["day"]] == weeks[rows["last_day"]])
    place = np.flatnonzero(jobs & crews.has_weekly_limits)
    needs, at = crews.limited_needs_of(tasks[place])
    place, craft = place[at], needs["craft"]
    is_own = np.isin(crews.needs["task"], tasks)
    is_mostly_own = 2 * np.bincount(crews.needs["craft"], is_own) > np.bincount(
        crews.needs["craft"]
    )
    week = weeks[rows["day"][place]]
    limit = crews.weekly[week, craft]
    counts = is_mostly_own[craft] & (limit < FAR)
    shares = graph.durations[needs["task"]] * needs["people"] / np.maximum(1, limit)
    _, need = np.unique((week * len(crews.names) + craft)[counts], return_inverse=True)
    return place[counts], need, shares[counts]


def _spills_and_gaps(graph: Graph, nodes: Records, tasks: Ints) -> tuple[Ints, Ints]:
    """By task: the most days that a job runs on, and the fewest between two jobs' starts."""
    spills = np.zeros(len(graph.activities), dtype=np.int64)
    gaps = np.full(len(graph.activities), NO_CAP)
    np.maximum.at(spills, tasks, (nodes["last_day"] - nodes["day"]) * (nodes["slot"] >= 0))
    leads_on = (nodes["next_first"] < nodes["next_end"]) & (nodes["day"] >= 0)
    following = graph.nodes["day"][nodes["next_first"][leads_on]]
    np.minimum.at(gaps, tasks[leads_on], following - nodes["day"][leads_on])
    return spills, gaps


def _spans(graph: Graph, names: Ints) -> Records:
    cells = graph.cells.rows[names // 2]
    is_night = names % 2 == _NIGHT
    line = cells["line"]
    spans = table(
        SPAN,
        len(names),
        fixed=np.where(is_night, cells["night"], cells["overhead"]),
        credit=cells["credit"] * ~is_night,
        cap=NO_CAP,
        cell=names // 2,
        is_night=is_night,
        room=cells["room"],
        first_day=cells["day"],
        end_day=cells["day"] + 1,
        weight=graph.weights[line],
    )
    opens, closes = graph.days["opens"], graph.days["closes"]
    for index in np.unique(line[graph.cells.may_touch[line]]).tolist():
        own = line == index
        rules = graph.lines[index]
        day = cells["day"][own]
        before = np.maximum(0, cells["day"][own] - 1)
        cap = np.minimum((closes - opens)[day], (closes - opens)[before]) // 2
        begins, ends = opens[before] - rules.before, closes[day] + cap + rules.after
        is_clear = rules.down_by(ends) - rules.down_by(begins) == ends - begins
        spans["cap"][own] = cap * is_clear
        spans["credit"][own] = 0
        spans["first_day"][own], spans["end_day"][own] = before, np.minimum(len(opens), day + 2)
        spans["room"][own] = np.maximum(0, cap - spans["fixed"][own])
    return spans


def _cover_claims(graph: Graph, nodes: Ints) -> tuple[Ints, Ints, Records]:
    """Each claim's node, need and sign. A covered node needs one of its covering jobs."""
    firsts, cover_slots = graph.cover_slots
    rows = graph.nodes[nodes]
    covered = np.flatnonzero(rows["slot"] < 0)
    covered = covered[~np.isin(nodes[covered], graph.sources)]
    # The nodes of one fixed date are one need.
    is_fixed = ~graph.stages["by_last_day"][rows["stage"][covered]]
    is_new = ~is_fixed | (np.diff(rows["stage"][covered], prepend=-1) != 0)
    entry, need = ranges(firsts[nodes[covered[is_new]]], firsts[nodes[covered[is_new]] + 1])
    by_slot = np.argsort(rows["slot"], kind="stable")
    edges = (
        np.searchsorted(rows["slot"][by_slot], cover_slots[entry], side)
        for side in ("left", "right")
    )
    job, which = ranges(*edges)
    signs = np.append(np.ones(len(covered)), -np.ones(len(job)))
    return np.append(covered, by_slot[job]), np.append(np.cumsum(is_new) - 1, need[which]), signs
