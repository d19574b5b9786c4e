"""What a search changes: each task's route through its graph, and all that follows from it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.arrays import Ints, Records, record
from grouping.calendar.search.ground import Ground
from grouping.calendar.search.makespan import Bench, new_bench
from grouping.engine.kernel import Floats, whole

OUT, FREE, FIXED = whole(0), whole(1), whole(2)
"""A slot has no job, one that packing may shift, or one whose start a pin or a pause has set."""
UNPLACED = whole(-1)
LOST = whole(-1)
"""The length of a route that could not be found."""
TIE_RATIO = 1e-10
"""What a unit of the tie-breaking costs is worth when a route is chosen."""

STOP = record(
    ints="length down_from down_to seen",
    floats="hours",
    shorts="count continuing",
)
"""A cell's state. `length` is its work if the crews had no other; `hours` is its downtime."""
GANG = record(ints="work paired people key", shorts="count")
"""The jobs of one limited craft in one cell, in steps. `paired` counts each pair of people."""
LOAD = record(ints="work paired")
PACKING = record(ints="seen", floats="unplaced moved")
"""A day's hours that found no room, and the price of the earlier starts that it gave up."""
TOTALS = record(floats="value ties downtime unplaced late")
"""`value` is minimised, and `ties` decides between equal values."""
WEIGHTS = record(
    floats="overload crowding unplaced late lost overdue level nearness early age_value age_tie",
    ints="end_date",
    flags="is_packed has_arcs counts_covers keeps_starts",
)
"""Each is a price per hour, or per day for `late`, `overdue`, `nearness` and `early`."""
BIAS = record(ints="move cap lure_length", floats="budget noise thrift", shorts="capped lured")
"""How the present move tilts the prices that routes see.

`budget` is the value above which it is sure to be refused.
"""
TAKEN = record(
    ints="seen",
    shorts="task from_day to_day position first_old end_old first_new end_new",
    flags="was_lost",
)
"""The part of one task's route that the present move rebuilds."""
ENTRY = record(ints="begins lasts", shorts="slot task at best steps", flags="is_fixed")
"""A job's part in the day being packed. `at` is its step, or UNPLACED."""


class Prices(NamedTuple):
    """What a search minimises, beside the `weights`."""

    lines: Floats
    """Per hour of each line's downtime."""
    weeks: Floats
    """By week and craft: per squared person-hour."""
    first_ages: Ints
    by_age: Floats
    """Each task's cost of reaching an age in days: since a job, and then since before the start.
    Both halves go on straight."""
    per_job: Floats
    renewed: Ints
    """The date from which each task's first age counts."""
    clocks: Ints
    running_days: Ints
    """From a task's entry in `clocks` on: for each date, the days before it on which it ages."""
    overrun: Floats
    """By day: the price of a job that makes the plan last longer."""
    earlier_starts: Ints
    """By slot, from the plan being kept steady; UNPLACED where it had no job."""
    moving: Floats
    """By day: the price of a job that the earlier plan did not have there."""


class Work(NamedTuple):
    """Everything that makes up a solution."""

    routes: Ints
    """Each task's nodes, from its source on."""
    lengths: Ints
    status: Ints
    starts: Ints
    members: Ints
    positions: Ints
    stops: Records
    gangs: Records
    loads: Records
    weekly: Floats
    packings: Records
    totals: Records


class Scratch(NamedTuple):
    bias: Records
    reached: Floats
    came_from: Ints
    next_cover: Ints
    taken: Records
    place_of: Ints
    order: Ints
    keys: Ints
    old_nodes: Ints
    new_nodes: Ints
    old_status: Ints
    no_starts: Ints
    slot_seen: Ints
    saved_stops: Records
    saved_cells: Ints
    saved_packings: Records
    dirty_days: Ints
    saved_slots: Ints
    saved_starts: Ints
    counts: Ints
    saved_totals: Records
    entries: Records
    entry_of: Ints
    busy: Ints
    hulls: Ints
    hull_stack: Ints
    queue: Ints
    queue_keys: Ints
    line_order: Ints
    line_keys: Ints
    is_event: Ints
    is_blocked: Ints


TAKEN_TASKS, SAVED_CELLS, DIRTY_DAYS, SAVED_STARTS, OLD_NODES, NEW_NODES, ENTRIES, HULLS = map(
    whole, range(8)
)
"""Indices into `Scratch.counts`."""

DAY_STEPS = 290


class State(NamedTuple):
    ground: Ground
    prices: Prices
    weights: Records
    work: Work
    scratch: Scratch
    bench: Bench
    dice: Ints


def new_state(ground: Ground, prices: Prices, dice: Ints) -> State:
    """With every route lost."""
    tasks, slots, days = len(ground.tasks) - 1, len(ground.slots), len(ground.days)
    cells, lines, crafts = len(ground.cells), len(ground.lines), len(ground.crews)
    jobs = int(ground.tasks["first_job"][-1])
    widest = int(np.max(ground.tasks["end_node"] - ground.tasks["source"]))
    day_pieces = 1 + int(np.bincount(ground.pieces["cell"] % days, minlength=1).max())
    most_jobs = min(slots, jobs) + 1
    work = Work(
        routes=_shorts(jobs),
        lengths=np.full(tasks, LOST),
        status=np.zeros(slots, dtype=np.int8),
        starts=np.full(slots, UNPLACED),
        members=_shorts(len(ground.pieces)),
        positions=_shorts(len(ground.pieces)),
        stops=np.zeros(cells, dtype=STOP),
        gangs=np.zeros(len(ground.team_crews) * days, dtype=GANG),
        loads=np.zeros(days * crafts, dtype=LOAD),
        weekly=np.zeros(len(prices.weeks)),
        packings=np.zeros(days, dtype=PACKING),
        totals=np.zeros(1, dtype=TOTALS),
    )
    work.routes[ground.tasks["first_job"][:-1]] = ground.tasks["source"][:-1]
    scratch = Scratch(
        bias=np.zeros(1, dtype=BIAS),
        reached=np.zeros(widest),
        came_from=_ints(widest),
        next_cover=_ints(days + 2),
        taken=np.zeros(tasks, dtype=TAKEN),
        place_of=_ints(tasks),
        order=_ints(tasks),
        keys=_ints(tasks),
        old_nodes=_ints(jobs),
        new_nodes=_ints(jobs),
        old_status=_ints(jobs),
        no_starts=_ints(0),
        slot_seen=_ints(slots),
        saved_stops=np.zeros(cells, dtype=STOP),
        saved_cells=_ints(cells),
        saved_packings=np.zeros(days, dtype=PACKING),
        dirty_days=_ints(days),
        saved_slots=_ints(3 * most_jobs),
        saved_starts=_ints(3 * most_jobs),
        counts=_ints(8),
        saved_totals=np.zeros(1, dtype=TOTALS),
        entries=np.zeros(day_pieces, dtype=ENTRY),
        entry_of=_shorts(slots),
        busy=_shorts(crafts * DAY_STEPS),
        hulls=_ints(2 * lines),
        hull_stack=_ints(6 * day_pieces),
        queue=_ints(day_pieces),
        queue_keys=_ints(day_pieces),
        line_order=_ints(lines),
        line_keys=_ints(lines),
        is_event=_ints(DAY_STEPS),
        is_blocked=_ints(DAY_STEPS),
    )
    bench = new_bench(min(18, 10 + jobs.bit_length()))
    return State(ground, prices, np.zeros(1, dtype=WEIGHTS), work, scratch, bench, dice)


def _ints(count: int) -> Ints:
    return np.zeros(count, dtype=np.int64)


def _shorts(count: int) -> Ints:
    return np.zeros(count, dtype=np.int32)
