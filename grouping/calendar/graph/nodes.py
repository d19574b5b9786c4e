"""Turns stages into nodes. A path from an activity's source to an end is a valid row of jobs."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.stages import OPEN, Opening, Stage, Stages
from grouping.engine.arrays import joined, ranges, record, table
from grouping.engine.kernel import Ints, Records

NO_SLOT = -1
_TASKS_AT_A_TIME = 200

NODE = record(
    shorts="stage slot day last_day next_first next_end cover_first cover_end due deadline",
    flags="may_end is_overdue",
)
"""A job in `slot`; or, with no slot, a source or a date met by a job that covers it.

The nodes of [next_first, next_end) that have a slot may follow it, and so may those of
[cover_first, cover_end) that have none. `due`, `deadline` and `is_overdue` speak of what follows.
Nodes come by activity, stage and day, so every arc leads forward.
"""


class Nodes(NamedTuple):
    nodes: Records
    stages: Records
    sources: Ints
    """Each activity's first node, and one more for the end."""


def build_nodes(
    stages: Stages, slots: Records, coverers: Sequence[Sequence[int]], days: int
) -> Nodes:
    """A few tasks at a time, so that the working arrays stay in the processor's cache."""
    rows, openings = _records(stages.stages, Stage), _records(stages.openings, Opening)
    columns = {name: _narrow(openings[name]) for name in Opening._fields if name != "last"}
    edges = np.append(np.arange(0, len(coverers), _TASKS_AT_A_TIME), len(coverers))
    first_slots = np.searchsorted(slots["task"], np.arange(len(coverers) + 1))
    parts, count = [], 0
    for first, end in itertools.pairwise(np.searchsorted(rows["task"], edges).tolist()):
        nodes = _nodes_of(rows[first:end], columns, slots, first_slots, coverers, days)
        nodes["stage"] += first
        for name in ("next_first", "next_end", "cover_first", "cover_end"):
            nodes[name] += count
        parts.append(nodes)
        count += len(nodes)
    nodes = joined(parts)
    sources = np.flatnonzero(np.diff(rows["task"], prepend=-1, append=len(coverers)))
    return Nodes(nodes, rows, np.searchsorted(nodes["stage"], sources.astype(np.int32)))


def _nodes_of(
    rows: Records,
    openings: Mapping[str, Ints],
    slots: Records,
    first_slots: Ints,
    coverers: Sequence[Sequence[int]],
    days: int,
) -> Records:
    is_covered = np.array([bool(coverers[task]) for task in rows["task"].tolist()])
    is_source = np.diff(rows["task"], prepend=-1) > 0
    parts = [
        _without_slots(np.flatnonzero(is_source), -1, -1),
        _jobs(rows, slots, first_slots, days),
        *_covers(rows, is_source, is_covered, slots, first_slots, coverers),
    ]
    width = days + 2
    stage, slot, day, last_day = (np.concatenate(column) for column in zip(*parts, strict=True))
    keys = stage * width + day + 1
    order = np.argsort(keys, kind="stable")
    stage, slot, day, last_day, keys = (some[order] for some in (stage, slot, day, last_day, keys))

    def of_stage(name: str, of: Ints = stage) -> Ints:
        return _narrow(rows[name])[of]

    which = of_stage("opening") + last_day * of_stage("by_last_day")
    opening = {name: column[which] for name, column in openings.items()}
    has_next = np.append(~is_source[1:], False)[stage] | of_stage("repeats")
    following = stage + (has_next & ~of_stage("repeats"))
    is_wanted = has_next & of_stage("is_wanted", following)
    is_committed = of_stage("is_committed", following)
    floats = of_stage("by_last_day", following)

    def nodes_between(first: Ints, last: Ints, exist: Ints) -> tuple[Ints, Ints]:
        base = following * width + 1
        firsts = np.searchsorted(keys, base + first)
        return firsts, np.maximum(firsts, np.searchsorted(keys, base + last + 1)) * exist

    next_first, next_end = nodes_between(
        np.maximum(day + 1, opening["first"] * ~is_committed),
        np.where(is_committed, days, opening["latest"]),
        has_next & (is_wanted | ~opening["is_over"]),
    )
    nodes = table(
        NODE,
        len(stage),
        stage=stage,
        slot=slot,
        day=day,
        last_day=last_day,
        next_first=next_first,
        next_end=next_end,
        due=opening["due"],
        deadline=np.where(is_committed, 1 << 30, opening["deadline"]),
        may_end=opening["is_over"] & ~is_wanted,
        is_overdue=opening["is_overdue"],
    )
    if is_covered.any():
        carried = np.maximum(day, of_stage("first", following) - 1)
        runs_on = opening["is_over"] & ~is_wanted
        nodes["cover_first"], nodes["cover_end"] = nodes_between(
            np.where(floats, day + 1, carried),
            np.where(floats, np.where(runs_on, days, opening["latest"]), carried),
            has_next & is_covered[stage],
        )
    return nodes


Part = tuple[Ints, Ints, Ints, Ints]
"""The stage, slot, day and last day of some nodes."""


def _records(rows: Sequence[tuple[int, ...]], kind: type) -> Records:
    types = [
        (name, bool if "bool" in str(t) else np.int64) for name, t in kind.__annotations__.items()
    ]
    return np.array(rows, dtype=types)


def _narrow(column: Ints) -> Ints:
    """Half the memory to gather from, for a column whose values all fit."""
    return column.copy() if column.dtype == bool else column.astype(np.int32)


def _without_slots(stage: object, day: object, last_day: object) -> Part:
    stage, slot, day, last_day = np.broadcast_arrays(stage, NO_SLOT, day, last_day)  # type: ignore[arg-type]
    return stage, slot, day, last_day


def _jobs(stages: Records, slots: Records, first_slots: Ints, days: int) -> Part:
    first, end = first_slots[stages["task"][[0, -1]] + [0, 1]]
    slots = slots[first:end]
    keys = slots["task"].astype(np.int64) * (days + 1) + slots["day"]
    base = stages["task"] * (days + 1)
    slot, stage = ranges(
        np.searchsorted(keys, base + np.maximum(0, stages["first"])),
        np.searchsorted(keys, base + stages["last"] + 1),
    )
    if (stages["start"] != OPEN).any():
        start = stages["start"][stage]
        fits = (slots["earliest"][slot] <= start) & (start <= slots["latest"][slot])
        slot, stage = slot[fits | (start == OPEN)], stage[fits | (start == OPEN)]
    return stage, first + slot, slots["day"][slot], slots["last_day"][slot]


def _covers(
    stages: Records,
    is_source: Ints,
    is_covered: Ints,
    slots: Records,
    first_slots: Ints,
    coverers: Sequence[Sequence[int]],
) -> list[Part]:
    """A floating clock restarts on the cover's last day. A fixed date only needs some cover in its
    window, so its node carries on the day of the job before, to keep the jobs in order."""
    parts = []
    carried = -1
    for index in np.flatnonzero(is_covered).tolist():
        stage = stages[index]
        if is_source[index] or stage["is_pinned"]:
            carried = -1 if is_source[index] else stage["last"]
        elif stage["by_last_day"]:
            others = np.array(coverers[stage["task"]])
            theirs = slots[ranges(first_slots[others], first_slots[others + 1])[0]]
            pairs = np.unique(np.stack([theirs["day"], theirs["last_day"]]), axis=1)
            parts.append(_without_slots(index, *pairs))
        else:
            days = np.arange(stage["first"] - 1, max(carried, stage["first"] - 1) + 1)
            parts.append(_without_slots(index, days, days))
            carried = max(carried, stage["last"])
    return parts
