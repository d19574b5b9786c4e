"""Each task's possible routes through the buckets, as one graph."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grouping.continuous.search.line_arrays import LineArrays, set_pins
from grouping.continuous.search.prices.grid import SLACK, Grid
from grouping.engine.kernel import FAR, Ints, Records


class Stage(NamedTuple):
    """One execution of a task, and those after it if it `repeats`. Times are in ticks."""

    ends_from: int
    ends_to: int
    latest_start: int | None
    """Set where the start does not hang on the execution before: the first, or a pinned one."""
    repeats: bool


class Routes(NamedTuple):
    """A node is a stage whose stop ends in some bucket. Each task's nodes follow its source.

    A slot is a task in a bucket, and has a price for each size of stop. Slots come by bucket, and
    then by rising length.
    """

    before_from: Ints
    before_to: Ints
    """By node and size: the nodes that may come just before it."""
    after_from: Ints
    after_to: Ints
    may_end: NDArray[np.bool_]
    slots: Ints
    """By node; -1 for a source."""
    sources: Ints
    rows: Ints
    """By node: the number of its stage among all, where a source counts as one too."""
    slot_tasks: Ints
    """Positions in `sources`."""
    slot_buckets: Ints
    by_slot: Ints
    """The nodes in the order of their slots."""
    slot_edges: Ints
    """By slot: where its nodes begin in `by_slot`."""
    bucket_edges: Ints
    """Where each bucket's slots begin."""


def stages(line: LineArrays, task: Records, stopped: int) -> Iterator[Stage]:
    """`stopped` is the most that all stops together may last."""
    length, earliest, latest = (int(task[name]) for name in ("length", "earliest", "latest"))
    pinned = set_pins(line, task)
    count = int(task["count"] if task["count"] >= 0 else max(1, task["last_pinned"]))
    low, high = int(task["first_earliest"]), int(task["first_latest"])
    for done in range(count):
        if done in pinned:
            low = high = pinned[done]
        repeats = task["count"] < 0 and done == count - 1 and low + length < task["done_from"]
        last_start = max(high, int(task["done_from"]) + latest) if repeats else high
        ends_from, ends_to = low + length, last_start + stopped
        if done + 1 in pinned and done + 1 >= task["committed"]:
            ends_from = max(ends_from, pinned[done + 1] - latest)
            ends_to = min(ends_to, pinned[done + 1] - earliest)
        start = high if done == 0 or done in pinned else None
        yield Stage(ends_from - SLACK, ends_to + SLACK, start, repeats)
        low, high = low + length + earliest - SLACK, high + latest + SLACK


def lay_routes(grid: Grid, tasks: Records, staged: list[list[Stage]]) -> Routes:
    """`tasks` come by falling length, and `staged` has the stages of each."""
    sizes = len(grid.sizes) - 1
    parts = []
    sources = []
    nodes = 0
    for number, task in enumerate(tasks):
        sources.append(nodes)
        buckets, nowhere = np.full(1, -1), np.full((1, sizes), nodes)
        parts.append((nowhere, nowhere[:, 0], np.zeros(1, dtype=bool), buckets))
        nodes += 1
        for stage in staged[number]:
            earlier = buckets
            buckets = buckets_of(grid, stage)
            first, end = _links(grid, task, stage, earlier, buckets)
            done_from = task["done_from"] - SLACK if stage.repeats else -FAR
            may_end = (grid.ends_to[buckets] >= done_from) & (stage is staged[number][-1])
            keys = (buckets + 1) * len(tasks) - 1 - number
            parts.append((nodes + first, nodes + end, may_end, keys))
            nodes += len(buckets)
    rows = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
    first, end, may_end, keys = map(np.concatenate, zip(*parts, strict=True))
    keys, slots = np.unique(keys, return_inverse=True)
    every, slot_buckets = np.arange(nodes), keys[1:] // len(tasks)
    return Routes(
        before_from=first,
        before_to=end,
        after_from=np.searchsorted(end, every, side="right"),
        after_to=np.column_stack([np.searchsorted(own, every, side="right") for own in first.T]),
        may_end=may_end,
        slots=slots - 1,
        sources=np.array(sources),
        rows=rows,
        slot_tasks=len(tasks) - 1 - keys[1:] % len(tasks),
        slot_buckets=slot_buckets,
        by_slot=np.argsort(slots, kind="stable"),
        slot_edges=np.cumsum(np.bincount(slots)),
        bucket_edges=np.flatnonzero(np.diff(slot_buckets, prepend=-1, append=-1)),
    )


def buckets_of(grid: Grid, stage: Stage) -> Ints:
    first = np.searchsorted(grid.ends_to, stage.ends_from)
    return np.arange(first, np.searchsorted(grid.ends_from, stage.ends_to, side="right"))


def _links(
    grid: Grid, task: Records, stage: Stage, earlier: Ints, buckets: Ints
) -> tuple[Ints, Ints]:
    """The nodes that may come before each of a stage's, counted from the stage's first.

    Both ends of these ranges only rise, which `lay_routes` needs to turn them round.
    """
    if stage.latest_start is None:
        first, end = _within_window(grid, task, earlier, buckets)
        return first - len(earlier), end - len(earlier)
    first = end = np.zeros(len(buckets), dtype=np.int64)
    first = first[:, None]
    if stage.repeats:
        first, end = _within_window(grid, task, buckets, buckets)
        # A second execution in one bucket can be left out of a route, which only cheapens it.
        end = np.minimum(end, np.arange(len(buckets)))
    is_in_time = grid.starts_from[buckets] <= stage.latest_start + SLACK
    return np.where(is_in_time, -len(earlier), first), end


def _within_window(grid: Grid, task: Records, earlier: Ints, buckets: Ints) -> tuple[Ints, Ints]:
    """The due rule: the job starts in its window after one stop's end, and lies in the next."""
    renewed_from = grid.starts_from[buckets] - task["latest"] - SLACK
    renewed_to = grid.ends_to[buckets] - task["length"] - task["earliest"] + SLACK
    return (
        np.searchsorted(grid.ends_to[earlier], renewed_from),
        np.searchsorted(grid.ends_from[earlier], renewed_to, side="right"),
    )
