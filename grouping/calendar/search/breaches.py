"""The rules that reach across days: weekly limits, and the order of one-off jobs.

A breach counts as unplaced work does, so a search never takes a step from a plan into one.
"""

from __future__ import annotations

from typing import Any

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search.state import State
from grouping.engine.kernel import wide
from risk.kernels.decorators import inline, inner


@inline
def week_of(state: State, craft: int, day: int) -> int:
    return state.site.days[day].week * len(state.site.is_limited) + craft


@inline
def over_the_limit(state: State, week: int, added: int) -> float:
    """The hours over a craft's limit, plus 1, with so many more person-seconds."""
    excess = state.work.weekly_work[week] + added - state.site.weekly_limits[week]
    return 1 + excess / HOUR if excess > 0 else 0.0


@inner
def out_of_order(state: State, slot: int) -> int:
    """The days by which other one-off jobs are on the wrong side of one in this slot."""
    site, slots = state.site, state.work.one_off_slots
    row, count = site.slots[slot], 0
    task = site.tasks[row.task]
    for link in range(task.first_earlier, task.end_earlier):
        other = slots[site.links[link]] - 1
        count += max(0, site.slots[other].last_day - row.day) if other >= 0 else 0
    for link in range(task.first_later, task.end_later):
        other = slots[site.links[link]] - 1
        count += max(0, row.last_day - site.slots[other].day) if other >= 0 else 0
    return count


@inner
def is_in_a_full_week(state: State, task: Any, day: int) -> bool:
    for need in range(task.first_need, task.end_limited if len(state.site.weekly_limits) else 0):
        week = week_of(state, state.site.needs[need].craft, day)
        if state.work.weekly_work[week] > state.site.weekly_limits[week]:
            return True
    return False


@inner
def has_a_full_week(state: State, day: int) -> bool:
    for craft in range(len(state.site.is_limited) if len(state.site.weekly_limits) else 0):
        week = week_of(state, craft, day)
        if state.work.weekly_work[week] > state.site.weekly_limits[week]:
            return True
    return False


@inner
def job_out_of_order(state: State, first: int) -> int:
    """The slot of such a one-off job, looking from the `first` of them on; or -1."""
    tasks = state.site.ordered_one_offs
    for at in range(first, first + len(tasks)):
        slot = wide(state.work.one_off_slots[tasks[at % len(tasks)]] - 1)
        if slot >= 0 and out_of_order(state, slot):
            return slot
    return -1
