"""The order among the jobs of the day being packed."""

from __future__ import annotations

from grouping.calendar.search import placing
from grouping.calendar.search.cells import is_among, steps_in
from grouping.calendar.search.state import DAY_LINKS, ENTRIES, State
from grouping.engine.kernel_tools import sort_by
from risk.kernels.decorators import inner


@inner
def list_links(state: State, day: int) -> None:
    """By the depth of the later job. Each entry gets the steps that its chains leave it."""
    site, scratch, count = state.site, state.scratch, 0
    origin = placing.origin_of(state, day)
    for index in range(scratch.counts[ENTRIES]):
        entry = scratch.entries[index]
        if site.tasks[entry.task].is_linked:
            scratch.chain[count], scratch.chain_keys[count] = index, site.tasks[entry.task].depth
            count += 1
            entry.lowest = steps_in(state, site.days[day].opens - origin)
            entry.highest = placing.last_step(state, entry, day)
            if entry.is_fixed:
                entry.lowest = entry.highest = (entry.begins - origin) // site.step
    sort_by(scratch.chain_keys, scratch.chain, count)
    links = 0
    for position in range(count):
        later = scratch.entries[scratch.chain[position]]
        task = site.tasks[later.task]
        for before in range(position if site.slots[later.slot].day == day else 0):
            earlier = scratch.entries[scratch.chain[before]]
            if is_among(state, task.first_earlier, task.end_earlier, earlier.task):
                link, links = scratch.day_links[links], links + 1
                link.earlier, link.later = scratch.chain[before], scratch.chain[position]
                later.lowest = max(later.lowest, earlier.lowest + earlier.steps)
    scratch.counts[DAY_LINKS] = links
    for at in range(links - 1, -1, -1):
        earlier = scratch.entries[scratch.day_links[at].earlier]
        later = scratch.entries[scratch.day_links[at].later]
        earlier.highest = min(earlier.highest, later.highest - earlier.steps)


@inner
def put_keys_in_order(state: State) -> None:
    """Lower each entry's `key` below those of the entries that come after it."""
    scratch = state.scratch
    for at in range(scratch.counts[DAY_LINKS] - 1, -1, -1):
        earlier = scratch.entries[scratch.day_links[at].earlier]
        earlier.key = min(earlier.key, scratch.entries[scratch.day_links[at].later].key - 1)
