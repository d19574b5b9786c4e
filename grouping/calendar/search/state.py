"""What a search changes: each task's route through its graph, and all that follows from it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.calendar.search.makespan import JobSet, new_job_set
from grouping.calendar.search.site_arrays import SiteArrays
from grouping.engine.arrays import record, zeros
from grouping.engine.kernel import Floats, Ints, Records, whole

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
TEAM_DAY = record(ints="work paired people key", shorts="count crew")
"""The jobs of one limited craft in one cell, in steps. `paired` counts each pair of people."""
LOAD = record(ints="work paired crew")
PACKING = record(ints="seen", floats="unplaced moved")
"""A day's hours that found no room, and the price of the earlier starts that it gave up."""
TOTALS = record(floats="value ties downtime unplaced late")
"""`value` is minimised, and `ties` decides between equal values. `unplaced` also counts the hours
over a weekly limit and the days by which one-off jobs are out of order. A plan has none."""
WEIGHTS = record(
    floats="overload crowding unplaced late lost overdue level nearness early pace "
    "age_value age_tie",
    ints="end_date",
    flags="is_packed has_arcs counts_covers keeps_starts",
)
"""Each is a price per hour, or per day for `late`, `overdue`, `nearness`, `early` and `pace`."""
BIAS = record(ints="move cap prepaid_length", floats="budget noise thrift", shorts="capped prepaid")
"""How the present move tilts the prices that routes see.

`budget` is the value above which it is sure to be refused.
"""
TAKEN = record(
    ints="seen",
    shorts="task from_day to_day position first_old end_old first_new end_new",
    flags="was_lost",
)
"""The part of one task's route that the present move rebuilds."""
ENTRY = record(
    ints="begins lasts key", shorts="slot task at best steps lowest highest", flags="is_fixed"
)
"""A job's part in the day being packed. `at` is its step, or UNPLACED. The jobs that come before
and after it leave it the steps from `lowest` to `highest`."""
LINK = record(shorts="earlier later")
"""Two entries in order."""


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
    team_days: Records
    loads: Records
    weekly: Floats
    weekly_work: Ints
    """By week and craft: the person-seconds that count against its limit."""
    one_off_slots: Ints
    """By task: 1 more than the slot of a one-off job that is linked, or 0."""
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
    extents: Ints
    extent_stack: Ints
    queue: Ints
    queue_keys: Ints
    line_order: Ints
    line_keys: Ints
    is_event: Ints
    is_blocked: Ints
    day_links: Records
    chain: Ints
    chain_keys: Ints
    chain_seconds: Ints
    chain_ends: Ints


TAKEN_TASKS, SAVED_CELLS, DIRTY_DAYS, SAVED_STARTS, OLD_NODES, NEW_NODES = map(whole, range(6))
ENTRIES, EXTENTS, DAY_LINKS = map(whole, range(6, 9))
"""Indices into `Scratch.counts`."""

DAY_STEPS = 290


class State(NamedTuple):
    site: SiteArrays
    prices: Prices
    weights: Records
    work: Work
    scratch: Scratch
    job_set: JobSet
    dice: Ints


def new_state(site: SiteArrays, prices: Prices, dice: Ints) -> State:
    """With every route lost."""
    tasks = len(site.tasks) - 1
    slots = len(site.slots)
    days = len(site.days)
    cells, lines, crafts = len(site.cells), len(site.lines), len(site.is_limited)
    jobs = int(site.tasks["first_job"][-1])
    widest = int(np.max(site.tasks["end_node"] - site.tasks["source"]))
    day_pieces = 1 + int(np.bincount(site.pieces["cell"] % days, minlength=1).max())
    most_jobs = min(slots, jobs) + 1
    links = int(np.sum(site.tasks["end_earlier"] - site.tasks["first_earlier"]))
    most_days = 1 + int(np.max(site.slots["last_day"] - site.slots["day"], initial=0))
    work = Work(
        routes=_shorts(jobs),
        lengths=np.full(tasks, LOST),
        status=np.zeros(slots, dtype=np.int8),
        starts=np.full(slots, UNPLACED),
        members=_shorts(len(site.pieces)),
        positions=_shorts(len(site.pieces)),
        stops=np.zeros(cells, dtype=STOP),
        team_days=np.zeros(len(site.team_crafts) * days, dtype=TEAM_DAY),
        loads=np.zeros(days * crafts, dtype=LOAD),
        weekly=np.zeros(len(prices.weeks)),
        weekly_work=zeros(len(site.weekly_limits)),
        one_off_slots=zeros(tasks),
        packings=np.zeros(days, dtype=PACKING),
        totals=np.zeros(1, dtype=TOTALS),
    )
    work.routes[site.tasks["first_job"][:-1]] = site.tasks["source"][:-1]
    scratch = Scratch(
        bias=np.zeros(1, dtype=BIAS),
        reached=np.zeros(widest),
        came_from=zeros(widest),
        next_cover=zeros(days + 2),
        taken=np.zeros(tasks, dtype=TAKEN),
        place_of=zeros(tasks),
        order=zeros(tasks),
        keys=zeros(tasks),
        old_nodes=zeros(jobs),
        new_nodes=zeros(jobs),
        old_status=zeros(jobs),
        no_starts=zeros(0),
        slot_seen=zeros(slots),
        saved_stops=np.zeros(cells, dtype=STOP),
        saved_cells=zeros(cells),
        saved_packings=np.zeros(days, dtype=PACKING),
        dirty_days=zeros(days),
        saved_slots=zeros(3 * most_jobs),
        saved_starts=zeros(3 * most_jobs),
        counts=zeros(9),
        saved_totals=np.zeros(1, dtype=TOTALS),
        entries=np.zeros(day_pieces, dtype=ENTRY),
        entry_of=_shorts(slots),
        busy=_shorts(crafts * DAY_STEPS),
        extents=zeros(2 * lines),
        extent_stack=zeros(6 * day_pieces),
        queue=zeros(day_pieces),
        queue_keys=zeros(day_pieces),
        line_order=zeros(lines),
        line_keys=zeros(lines),
        is_event=zeros(DAY_STEPS),
        is_blocked=zeros(DAY_STEPS),
        day_links=np.zeros(links * most_days, dtype=LINK),
        chain=zeros(day_pieces + 1),
        chain_keys=zeros(day_pieces + 1),
        chain_seconds=zeros(tasks),
        chain_ends=zeros(tasks),
    )
    job_set = new_job_set(min(18, 10 + jobs.bit_length()))
    return State(site, prices, np.zeros(1, dtype=WEIGHTS), work, scratch, job_set, dice)


def _shorts(count: int) -> Ints:
    return np.zeros(count, dtype=np.int32)
