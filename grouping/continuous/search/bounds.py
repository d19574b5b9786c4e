"""Lower bounds on downtime that come from counting executions. All are in ticks, and leave out
planned shutdowns."""

from __future__ import annotations

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays
from grouping.engine.kernel import FAR, Ints, Records


def counting_bound(line: LineArrays) -> int:
    """The best of the bounds that take no search."""
    is_shutdown = line.tasks["is_shutdown"] > 0
    tasks = line.tasks[~is_shutdown]
    shutdowns = np.sort(line.tasks[is_shutdown], order="first_due")
    if len(tasks) == 0:
        return 0
    sure = np.maximum(np.maximum(tasks["count"], tasks["last_pinned"]) - len(shutdowns), 0)
    starts = [-FAR, *(shutdowns["first_due"] + shutdowns["length"])]
    stretches = list(zip(starts, [*shutdowns["first_due"], FAR], strict=True))
    floor = sure * (len(shutdowns) == 0)
    by_levels = max(
        levels(tasks["length"], sure),
        sum(_between(tasks, floor, *stretch) for stretch in stretches),
    )
    by_crews = (_workload(tasks, shutdowns, craft, size) for craft, size in enumerate(line.crews))
    return int(max([by_levels, *by_crews]))


def levels(lengths: Ints, counts: Ints) -> int:
    """Stops at least as long as a task are at least as many as its executions.

    `lengths` fall. This is the least total length that obeys that for every task.
    """
    return int(np.diff(np.maximum.accumulate(counts), prepend=0) @ lengths)


def _between(tasks: Records, floor: Ints, opens: int, closes: int) -> int:
    """The least downtime between two shutdowns.

    A stop no longer than the longest task puts each clock back by that much at most. Any more
    is a stretch that is paid for, so each stretch that saves an execution is tried.
    """
    longest = tasks["length"][0]
    cycle = tasks["latest"] + longest
    first = np.maximum(tasks["first_latest"], opens + tasks["latest"])
    # The room in which further executions must start, after the latest start of the first.
    room = np.minimum(closes, tasks["done_from"] + tasks["latest"]) - first
    follows_horizon = (tasks["count"] < 0) & (tasks["last_pinned"] == 0)

    def cost(stretch: int) -> int:
        counts = np.maximum(0, -((stretch - room) // cycle))
        if opens < 0:  # The first execution is planned, however late it may start.
            counts = np.maximum(counts, first + stretch < closes)
        return stretch + levels(tasks["length"], np.maximum(floor, counts * follows_horizon))

    stretches = {0, *(room % cycle).tolist(), *np.minimum(closes - first, FAR).tolist()}
    return min(cost(stretch) for stretch in stretches if 0 <= stretch < longest)


def _workload(tasks: Records, shutdowns: Records, craft: int, size: int) -> int:
    """The crew cannot do more than its hours. The longer the stops, the fewer the executions."""
    tasks = tasks[tasks["craft"] == craft]
    work = tasks["work"] * tasks["people"].astype(float) / size
    for_nothing = np.minimum(shutdowns["length"], work.sum()).sum()
    overhead = (tasks["length"] - tasks["work"]).max(initial=0)

    def needed(downtime: float) -> float:
        room = tasks["done_from"] - tasks["first_latest"] - downtime - shutdowns["length"].sum()
        counts = 1 + np.maximum(0, np.ceil(room / tasks["latest"]))
        counts = np.where(tasks["last_pinned"] > 0, tasks["last_pinned"], counts)
        counts = np.where(tasks["count"] >= 0, tasks["count"], counts)
        stops = max(0, counts.max(initial=0) - len(shutdowns))
        return max(0.0, counts @ work - for_nothing) + overhead * stops * (len(shutdowns) == 0)

    low = 0.0
    high = needed(0.0)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if needed(middle) > middle else (low, middle)
    return int(low)
