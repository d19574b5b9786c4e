"""A relaxation for the bounds: what each node asks of the lines, whatever its start.

A *need* is one task's claim on one *span*: a line's day, or a night through which a job keeps it
down. A span that meets needs of `length` costs `min(cap, fixed + length) - credit`, if positive.

Where the stops of two days can run together, a span stands for two days and a job may use either
of two. Its cap is half a stretch, so that even a stop of many days pays for all of its spans.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.engine.arrays import ranges, record, table
from grouping.engine.kernel import Ints, Records

NO_CAP = 1 << 40
SPAN = record(
    ints="fixed credit cap room",
    floats="weight",
    shorts="cell first_need end_need",
    flags="is_night",
)
NEED = record(shorts="span task stage length craft people")
"""`craft` is -1 where no crew limits it. A need without a span is for a cover."""
CLAIM = record(shorts="need", floats="sign", flags="or_next")
"""A node makes a need (+1) or, by covering, meets one (-1). `or_next` offers a choice of two."""

_DAY, _NIGHT = 0, 1


class Demands(NamedTuple):
    tasks: Ints
    offsets: Ints
    """Added to a node of each task, to give its place in `first_claims`."""
    first_claims: Ints
    claims: Records
    needs: Records
    """By span and length, and then the covers."""
    spans: Records


def demands_of(graph: Graph, part: Sequence[int]) -> Demands:
    """For tasks that share no line and no cover with the others."""
    covering = {other for task in part for other in graph.coverers[task]}
    tasks = np.array([t for t in part if graph.stopped_lines[t] or t in covering], dtype=np.int64)
    nodes, owner = ranges(graph.sources[tasks], graph.sources[tasks + 1])
    offsets = np.searchsorted(owner, np.arange(len(tasks))) - graph.sources[tasks]
    place, span, task, length, tag, or_next = _line_claims(graph, nodes, tasks[owner])
    keys = np.stack([span, length, task, tag])
    order = np.lexsort(keys[::-1])
    is_new = np.diff(keys[:, order], prepend=-1).any(axis=0)
    need = np.empty(len(order), dtype=np.int64)
    need[order] = np.cumsum(is_new) - 1
    span, length, task, tag = keys[:, order[is_new]]
    names, span = np.unique(span, return_inverse=True)
    spans = _spans(graph, names)
    edges = np.searchsorted(span, np.arange(len(names) + 1))
    spans["first_need"], spans["end_need"] = edges[:-1], edges[1:]
    is_limited = (graph.crews[graph.crafts[task]] > 0) & (tag % 2 == 0)
    cover_place, cover_need, sign = _cover_claims(graph, nodes)
    covers = int(cover_need.max(initial=-1)) + 1
    needs = table(NEED, len(span) + covers, span=-1, craft=-1)
    needs[: len(span)] = table(
        NEED,
        len(span),
        span=span,
        task=task,
        stage=graph.nodes["stage"][nodes[place[order[is_new]]]],
        length=length,
        craft=np.where(is_limited, graph.crafts[task], -1),
        people=graph.people[task],
    )
    place = np.append(place, cover_place)
    claims = table(
        CLAIM,
        len(place),
        need=np.append(need, len(span) + cover_need),
        sign=np.append(np.ones(len(need)), sign),
        or_next=np.append(or_next, np.zeros(len(sign))),
    )
    first_claims = np.append(0, np.cumsum(np.bincount(place, minlength=len(nodes))))
    return Demands(
        tasks, offsets, first_claims, claims[np.argsort(place, kind="stable")], needs, spans
    )


def _line_claims(graph: Graph, nodes: Ints, tasks: Ints) -> Sequence[Ints]:
    """Each claim's node, span, task, length, tag and `or_next`.

    Claims that differ only in their node are one need, so the tag keeps apart those that a plan
    can make together. It is odd where the need does not count against the crew.
    """
    cells = graph.cells
    days = len(graph.days)
    rows = graph.nodes[nodes]
    jobs = np.flatnonzero(rows["slot"] >= 0)
    piece, place = ranges(*(cells.first_pieces[rows["slot"][jobs] + side] for side in (0, 1)))
    place, pieces = jobs[place], cells.pieces[piece]
    stops = pieces["cell"] < cells.running_line * days
    place, pieces = place[stops], pieces[stops]
    cell = pieces["cell"].astype(np.int64)
    task = tasks[place]
    first, last = rows["day"][place], rows["last_day"][place]
    touches = cells.may_touch[cell // days]
    spills, gaps = _spills_and_gaps(graph, rows, tasks)
    tag = 2 * (first + 1) * (gaps[task] <= np.maximum(touches, spills[task]))
    is_spread = ~touches & (spills[task] > 0)
    is_first = touches & (cell % days == first)

    def claims(which: Ints, span: Ints, length: object, odd: object = 0) -> Ints:
        columns = np.broadcast_arrays(place, span, task, length, tag + odd, False)  # type: ignore[arg-type]
        return np.stack(columns)[:, which]

    either = np.repeat(claims(is_first, 2 * cell, graph.durations[task]), 2, axis=1)
    either[1, 1::2] += 2 * (first[is_first] < days - 1)
    either[5, ::2] = True
    kinds = (
        claims(~touches, 2 * cell + _DAY, pieces["least"], is_spread),
        claims(is_spread, 2 * cell + _DAY, 0, 1),
        claims(is_spread & (cell % days < last), 2 * cell + _NIGHT, 0, 1),
        either,
    )
    return list(np.concatenate(kinds, axis=1).astype(np.int64))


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
