"""One step of the zone search: all the ways to add a stop to a state."""

from __future__ import annotations

from typing import NamedTuple

from grouping.continuous.search.rules import open_span_at
from grouping.continuous.search.zones import chains, counting
from grouping.continuous.search.zones.dbm import PAIRING_SHAPE, copy_zone, tighten
from grouping.continuous.search.zones.network import (
    COUNTS,
    ESTIMATE,
    LEAST,
    MEMBERS,
    ORIGIN,
    PARENT,
    VARIABLES,
    Network,
    clock_of,
    step_after,
)
from grouping.continuous.search.zones.projection import Projection, project
from grouping.engine.arrays import zeros
from grouping.engine.kernel import FAR, NONE, ZERO, Ints
from risk.kernels.decorators import by_reference, inline, inner, kernel

_MOST_COVERS = 256


class Workspace(NamedTuple):
    """Scratch memory for one thread."""

    choices: Ints
    choice_state: Ints
    placed: Ints
    members: Ints
    prefixes: Ints
    covers: Ints
    counting: Ints
    projection: Projection


def workspace(tasks: int) -> Workspace:
    size = tasks + 4
    facets = size * size
    return Workspace(
        choices=zeros(tasks + 2, size, size),
        choice_state=zeros(tasks + 2, 2),
        placed=zeros(2, size, size),
        members=zeros(tasks + 1, 6),
        prefixes=zeros(tasks + 1, size, size),
        covers=zeros(_MOST_COVERS, size, size),
        counting=zeros(counting.ROWS, tasks),
        projection=Projection(
            zones=zeros(facets + 1, size, size),
            costs=zeros(facets + 1, size + 1),
            child=zeros(COUNTS + tasks),
            sources=zeros(size),
            places=zeros(size),
            pairing=zeros(*PAIRING_SHAPE),
            written=zeros(1),
        ),
    )


@kernel
def expand(
    whole_network: Network,
    states: Ints,
    first_id: int,
    cutoff: int,
    whole_space: Workspace,
    out: Ints,
) -> tuple[int, int]:
    """Write the successors whose estimate is below `cutoff`, until `out` is full.

    Returns how many states were expanded and how many successors they have.
    """
    network, space = by_reference(whole_network), by_reference(whole_space)
    written = space.projection.written
    written[0] = 0
    for index in range(len(states)):
        before = written[0]
        space.projection.child[PARENT] = first_id + index
        _choose_members(network, states[index], cutoff, space, out)
        if written[0] > len(out):
            return index, before
    return len(states), written[0]


@inline
def _choose_members(
    network: Network, state: Ints, cutoff: int, space: Workspace, out: Ints
) -> None:
    """Decide for one task after another whether it is in the stop, dropping empty zones."""
    tasks = len(network.tasks)
    start, end, size = state[VARIABLES], state[VARIABLES] + 1, state[VARIABLES] + 2
    choices = space.choices[:, :size, :size]
    if not _open_stop(network, state, cutoff, choices[0]):
        return
    pending = space.choice_state
    pending[0, 0] = pending[0, 1] = 0
    top = 0
    while top >= 0:
        task, members, zone = pending[top, 0], pending[top, 1], choices[top]
        if task == tasks:
            if members:
                space.projection.child[MEMBERS] = members
                _place_stop(network, state, zone, cutoff, space, out)
            top -= 1
            continue
        pending[top, 0] += 1
        done = state[COUNTS + task]
        if done < 0:
            continue
        step = step_after(network, task, done)
        clock = step.floats * clock_of(state, task)
        finish = step.earliest + network.tasks[task].length
        joins = zone[end, clock] >= finish
        joined = choices[top + 1]
        if joins:
            copy_zone(zone, joined)
            length = network.least_lengths[members | 1 << task]
            joins = tighten(joined, start, end, -length) and tighten(joined, clock, end, -finish)
        if not tighten(zone, end, clock, step.latest - 1):
            if joins:
                copy_zone(joined, zone)
            top -= 1
        if joins:
            top += 1
            pending[top, 0], pending[top, 1] = task + 1, members | 1 << task


@inline
def _open_stop(network: Network, state: Ints, cutoff: int, zone: Ints) -> bool:
    """The state's zone, with a new stop after the last one and before any window closes."""
    tasks, size = len(network.tasks), state[VARIABLES]
    start, end = size, size + 1
    bounds = state[COUNTS + tasks + size :]
    shortest, work = network.least_lengths[1 << (tasks - 1)], ZERO
    for i in range(size):
        for j in range(size):
            zone[i, j] = bounds[i * size + j]
        zone[i, start] = zone[i, size - 1] - network.gap
        zone[i, end] = zone[i, start] - shortest
        zone[start, i] = zone[end, i] = FAR
    zone[start, start] = zone[end, end] = 0
    zone[start, end], zone[end, start] = -shortest, FAR
    for task in range(tasks):
        if state[COUNTS + task] >= 0:
            step = step_after(network, task, state[COUNTS + task])
            work += network.tasks[task].length
            if not tighten(zone, start, step.floats * clock_of(state, task), step.latest):
                return False
    affordable = cutoff - state[LEAST]
    return tighten(zone, end, start, min(work, affordable) if network.longest_chain else affordable)


@inline
def _place_stop(
    network: Network, state: Ints, zone: Ints, cutoff: int, space: Workspace, out: Ints
) -> None:
    """With the members chosen, try each stretch between blackouts."""
    start, end = len(zone) - 2, len(zone) - 1
    count = _apply_stop_rules(network, state, zone, space)
    if count == 0:
        return
    if not network.needs_origin:
        _split_at_horizon(network, state, zone, count, cutoff, space, out)
        return
    placed, spans = space.placed[0, : end + 1, : end + 1], network.open_spans
    for span in range(open_span_at(spans, -zone[ORIGIN, start]), len(spans)):
        if spans[span, 0] > zone[start, ORIGIN]:
            break
        copy_zone(zone, placed)
        if tighten(placed, ORIGIN, start, -spans[span, 0]) and tighten(
            placed, end, ORIGIN, spans[span, 1]
        ):
            _split_at_horizon(network, state, placed, count, cutoff, space, out)


@inline
def _apply_stop_rules(network: Network, state: Ints, zone: Ints, space: Workspace) -> int:
    """List the members and add the rules that bind them together. 0 if the stop cannot be."""
    start, end = len(zone) - 2, len(zone) - 1
    child, members = space.projection.child, space.members
    count, total, due = ZERO, ZERO, NONE
    for task in range(len(network.tasks) - 1, -1, -1):
        if child[MEMBERS] >> task & 1:
            step = step_after(network, task, state[COUNTS + task])
            length = network.tasks[task].length
            clock = members[count, chains.CLOCK] = step.floats * clock_of(state, task)
            members[count, chains.LENGTH] = length
            members[count, chains.EARLIEST] = step.earliest
            members[count, chains.LATEST] = step.latest
            if network.common_start and not tighten(zone, clock, start, -step.earliest):
                return ZERO
            count, due = count + 1, step.due
            total = length if network.common_start else total + length
    if network.longest_chain > 0 and not tighten(zone, end, start, total):
        return ZERO
    if count == 1 and due >= 0:
        clock = members[0, chains.CLOCK]
        if not (tighten(zone, start, clock, due) and tighten(zone, clock, start, -due)):
            return ZERO
    if network.longest_chain > 0 and not chains.cover_loosely(zone, members, count):
        return ZERO
    return count


@inner
def _split_at_horizon(
    network: Network, state: Ints, zone: Ints, count: int, cutoff: int, space: Workspace, out: Ints
) -> None:
    """Split the zone by which members fall due again, and pass each part on."""
    size, end = len(zone), len(zone) - 1
    child, part = space.projection.child, space.placed[1, :size, :size]
    ends_from = -zone[ORIGIN, end]
    while ends_from <= zone[end, ORIGIN]:
        ends_before = FAR
        for task in range(len(network.tasks)):
            record, done = network.tasks[task], state[COUNTS + task]
            if child[MEMBERS] >> task & 1:
                done += 1
                if record.count < 0 and done >= record.last_pinned:
                    if record.done_from <= ends_from:
                        done = -1
                    else:
                        ends_before = min(ends_before, record.done_from)
                elif done == record.count:
                    done = -1
            child[COUNTS + task] = done
        copy_zone(zone, part)
        tighten(part, ORIGIN, end, -ends_from)
        tighten(part, end, ORIGIN, ends_before - 1)
        ends_from = ends_before
        child[ESTIMATE] = counting.bound_to_go(network, part, state, child, space.counting)
        if state[LEAST] - part[end - 1, end] + child[ESTIMATE] >= cutoff:
            continue
        prefixes, covers, found = space.prefixes[:, :size, :size], space.covers[:, :size, :size], 1
        if 1 < count <= network.longest_chain and not network.common_start:
            found = chains.cover_exactly(part, space.members, count, prefixes, covers)
        else:
            copy_zone(part, covers[0])
        for cover in range(found):
            project(network, state, covers[cover], cutoff, space.projection, out)
