"""The plan that annealing works on, with a journal that lets a move be taken back.

An execution is a node, linked to its task's previous and next ones and to the next member of its
stop. Node i is the head of task i's route. Stops are linked in order of time, between two ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays, set_pins
from grouping.engine.arrays import record
from grouping.engine.kernel import FAR, NONE, Ints, Records, whole
from risk.kernels.decorators import inline, inner

FIRST, LAST = whole(0), whole(1)
FLOATING = whole(-1)
MOST_LABELS = 4000


# `offset` is the start within the stop; FLOATING work may lie anywhere in it. `frozen` nodes stay
# in their stop. `pin` is an absolute start or -1, and `waived` lifts the window. `saved` and the
# other stamps hold the number of the move that last did the thing.
NODE = record("task stop previous next sibling offset frozen pin waived saved")
# `anchored` stops have members at fixed offsets. Members are listed from `head` by falling length.
STOP = record(
    "start length head size before after anchored saved changed queued pushes scored", floats="risk"
)
LABEL = record("stop start end steps parent growth", floats="cost")
HOLE = record("task left right steps")
ROUTE = record(
    "candidates labels new_stops room leeway best", floats="best_cost per_tick miss_cost noise"
)
TALLY = record(
    "move downtime free_nodes free_stops saved_nodes saved_stops changed holes shunned end",
    floats="risk preventive",
)


class Schedule(NamedTuple):
    nodes: Records
    stops: Records
    tally: Records
    """The totals now, and as they were before the move."""
    node_journal: Records
    stop_journal: Records
    lists: Ints
    labels: Records
    route: Records
    """The state of the search for one route."""
    holes: Records
    dice: Ints


# Rows of `Schedule.lists`.
FREE_NODES, FREE_STOPS, SAVED_NODES, SAVED_STOPS, CHANGED, QUEUE, AHEAD = range(7)
KEYS, ITEMS, TASKS, STARTS, HOLED, RETURNS, _ROWS = range(7, 14)


def load(line: LineArrays, draft: Ints, dice: Ints) -> Schedule:
    """Link up a draft that is sorted by stop and task."""
    tasks = line.tasks
    count = len(draft)
    task, stop, start = draft.T
    stop_count = int(stop[-1]) + 1
    nodes = np.zeros(len(tasks) + 2 * count + 64, dtype=NODE)
    stops = np.zeros(3 * stop_count + count // 2 + 64, dtype=STOP)
    for field in ("stop", "previous", "next", "sibling", "pin"):
        nodes[field] = NONE
    nodes["task"][: len(tasks)] = np.arange(len(tasks))

    ids = len(tasks) + np.arange(count)
    firsts = np.flatnonzero(np.diff(stop, prepend=-1))
    used, live = nodes[len(tasks) :][:count], stops[2:][:stop_count]
    used["task"] = task
    used["stop"] = stop + 2
    used["sibling"][:-1] = np.where(np.diff(stop) == 0, ids[1:], NONE)
    live["head"] = ids[firsts]
    live["size"] = np.diff(firsts, append=count)
    live["start"] = np.minimum.reduceat(start, firsts)
    live["length"] = np.maximum.reduceat(start + tasks["length"][task], firsts) - live["start"]
    chain = np.array([FIRST, *range(2, stop_count + 2), LAST])
    stops["after"][chain[:-1]], stops["before"][chain[1:]] = chain[1:], chain[:-1]
    stops["start"][[FIRST, LAST]] = -FAR, FAR

    routes = np.argsort(nodes["task"][: len(tasks) + count], kind="stable")
    linked = np.diff(nodes["task"][routes]) == 0
    nodes["next"][routes[:-1][linked]] = routes[1:][linked]
    nodes["previous"][routes[1:][linked]] = routes[:-1][linked]
    used["frozen"] = tasks["is_shutdown"][task]
    _mark_pins(line, nodes)
    stretched = live["length"] > tasks["length"][task[firsts]]
    fixed = (
        stretched[stop] | (tasks["takes_turns"][task] > 0) | (used["pin"] >= 0) | line.common_start
    )
    used["offset"] = np.where(fixed, start - live["start"][stop], FLOATING)
    live["anchored"] = np.maximum.reduceat(fixed, firsts)

    lists = np.zeros((_ROWS, max(len(nodes), len(stops))), dtype=np.int64)
    tally = np.zeros(2, dtype=TALLY)
    tally["free_nodes"], tally["free_stops"] = len(nodes) - ids[-1] - 1, len(stops) - stop_count - 2
    lists[FREE_NODES, : len(nodes)] = np.arange(len(nodes))[::-1]
    lists[FREE_STOPS, : len(stops)] = np.arange(len(stops))[::-1]
    tally["end"] = line.horizon
    tally["downtime"] = live["length"].sum()
    tally["preventive"] = tasks["preventive_cost"][task].sum()
    labels, holes = np.zeros(MOST_LABELS, dtype=LABEL), np.zeros(len(tasks), dtype=HOLE)
    route = np.zeros(1, dtype=ROUTE)
    return Schedule(
        nodes, stops, tally, nodes.copy(), stops.copy(), lists, labels, route, holes, dice
    )


def _mark_pins(line: LineArrays, nodes: Records) -> None:
    for task in np.flatnonzero(line.tasks["last_pinned"]):
        row, node = line.tasks[task], nodes[task]
        pins = set_pins(line, row)
        for done in range(row["last_pinned"]):
            node = nodes[node["next"]]
            node["frozen"], node["waived"] = 1, done < row["committed"]
            node["pin"] = pins.get(done, NONE)


@inline
def edit_node(plan: Schedule, index: int) -> Records:
    """The node, journalled so that it may be changed."""
    node, tally = plan.nodes[index], plan.tally[0]
    if node.saved != tally.move:
        plan.node_journal[tally.saved_nodes] = node
        plan.lists[SAVED_NODES, tally.saved_nodes] = index
        tally.saved_nodes += 1
        node.saved = tally.move
    return node


@inline
def edit_stop(plan: Schedule, index: int) -> Records:
    stop, tally = plan.stops[index], plan.tally[0]
    if stop.saved != tally.move:
        plan.stop_journal[tally.saved_stops] = stop
        plan.lists[SAVED_STOPS, tally.saved_stops] = index
        tally.saved_stops += 1
        stop.saved, stop.pushes = tally.move, 0
    return stop


@inline
def change_stop(plan: Schedule, index: int) -> Records:
    """Edit a stop, and list it as one whose rules must be looked at again."""
    stop, tally = edit_stop(plan, index), plan.tally[0]
    if stop.changed != tally.move:
        stop.changed = tally.move
        plan.lists[CHANGED, tally.changed] = index
        tally.changed += 1
    return stop


@inline
def begin_move(plan: Schedule) -> None:
    tally = plan.tally[0]
    tally.move += 1
    tally.saved_nodes = tally.saved_stops = tally.changed = tally.holes = 0
    tally.shunned = NONE
    plan.tally[1] = tally


@inner
def undo_move(plan: Schedule) -> None:
    tally = plan.tally[0]
    for entry in range(tally.saved_nodes):
        plan.nodes[plan.lists[SAVED_NODES, entry]] = plan.node_journal[entry]
    for entry in range(tally.saved_stops):
        plan.stops[plan.lists[SAVED_STOPS, entry]] = plan.stop_journal[entry]
    plan.tally[0] = plan.tally[1]


@inner
def keep_move(plan: Schedule) -> None:
    """Free the nodes and stops that the move left without a use."""
    tally, lists = plan.tally[0], plan.lists
    for entry in range(tally.saved_nodes):
        node = plan.nodes[lists[SAVED_NODES, entry]]
        if node.stop == NONE and node.previous != NONE:
            lists[FREE_NODES, tally.free_nodes] = lists[SAVED_NODES, entry]
            tally.free_nodes += 1
    for entry in range(tally.changed):
        if plan.stops[lists[CHANGED, entry]].size == 0:
            lists[FREE_STOPS, tally.free_stops] = lists[CHANGED, entry]
            tally.free_stops += 1


@inline
def unlink_stop(plan: Schedule, index: int) -> None:
    stop = plan.stops[index]
    edit_stop(plan, stop.before).after = stop.after
    edit_stop(plan, stop.after).before = stop.before


@inline
def link_stop(plan: Schedule, index: int, near: int) -> None:
    """Put a stop in its place in time, looking from `near`."""
    stops, stop = plan.stops, edit_stop(plan, index)
    middle = 2 * stop.start + stop.length
    while 2 * stops[near].start + stops[near].length > middle:
        near = stops[near].before
    while 2 * stops[stops[near].after].start + stops[stops[near].after].length <= middle:
        near = stops[near].after
    stop.before, stop.after = near, stops[near].after
    edit_stop(plan, stop.after).before = index
    edit_stop(plan, near).after = index


@inner
def add_stop(plan: Schedule, start: int, near: int) -> int:
    """A new stop without members or length. -1 if there is no room for one."""
    tally = plan.tally[0]
    if tally.free_stops == 0:
        return NONE
    tally.free_stops -= 1
    index = plan.lists[FREE_STOPS, tally.free_stops]
    stop = change_stop(plan, index)
    stop.start, stop.length, stop.risk = start, 0, 0.0
    stop.head, stop.size, stop.anchored = NONE, 0, 0
    link_stop(plan, index, near)
    return index


@inline
def set_length(plan: Schedule, index: int, length: int) -> None:
    stop = change_stop(plan, index)
    plan.tally[0].downtime += length - stop.length
    stop.length = length


@inner
def add_node(line: LineArrays, plan: Schedule, previous: int, index: int) -> int:
    """Put a task's execution in a stop, after node `previous` on its route."""
    tally, nodes, stop = plan.tally[0], plan.nodes, change_stop(plan, index)
    tally.free_nodes -= 1
    added = plan.lists[FREE_NODES, tally.free_nodes]
    node = edit_node(plan, added)
    node.task, node.stop, node.offset = nodes[previous].task, index, FLOATING
    node.previous, node.next = previous, nodes[previous].next
    node.pin, node.frozen, node.waived = NONE, 0, 0
    edit_node(plan, previous).next = added
    if node.next != NONE:
        edit_node(plan, node.next).previous = added
    longer, node.sibling = NONE, stop.head
    while node.sibling != NONE and nodes[node.sibling].task < node.task:
        longer, node.sibling = node.sibling, nodes[node.sibling].sibling
    if longer == NONE:
        stop.head = added
    else:
        edit_node(plan, longer).sibling = added
    stop.size += 1
    stop.anchored |= line.tasks[node.task].takes_turns | line.common_start
    tally.preventive += line.tasks[node.task].preventive_cost
    return added


@inner
def remove_node(line: LineArrays, plan: Schedule, index: int) -> None:
    nodes, node = plan.nodes, edit_node(plan, index)
    stop = change_stop(plan, node.stop)
    edit_node(plan, node.previous).next = node.next
    if node.next != NONE:
        edit_node(plan, node.next).previous = node.previous
    if stop.head == index:
        stop.head = node.sibling
    else:
        longer = stop.head
        while nodes[longer].sibling != index:
            longer = nodes[longer].sibling
        edit_node(plan, longer).sibling = node.sibling
    stop.size -= 1
    node.stop = NONE
    plan.tally[0].preventive -= line.tasks[node.task].preventive_cost
