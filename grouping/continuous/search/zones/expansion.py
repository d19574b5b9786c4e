"""One step of the zone search: all the ways to add a stop to a state."""

from __future__ import annotations

from typing import NamedTuple

from grouping.continuous.search.rules import open_span_at
from grouping.continuous.search.zones import chains, counting
from grouping.continuous.search.zones.dbm import MOST_UNITS, copy_zone, tighten
from grouping.continuous.search.zones.network import (
    CLOCKS,
    COUNTS,
    ESTIMATE,
    LEAST,
    MEMBERS,
    NOW,
    ORIGIN,
    PARENT,
    Network,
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


def workspace(tasks: int, width: int) -> Workspace:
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
            child=zeros(width),
            sources=zeros(size),
            pairing=zeros(8, MOST_UNITS),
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
    start, end = tasks + 2, tasks + 3
    _open_stop(network, state, space.choices[0])
    pending = space.choice_state
    pending[0, 0] = pending[0, 1] = 0
    top = 0
    while top >= 0:
        task, members, zone = pending[top, 0], pending[top, 1], space.choices[top]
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
        step = network.steps[task, min(done, network.steps.shape[1] - 1)]
        finish = step.earliest + network.tasks[task].length
        joins = zone[end, step.clock] >= finish and zone[step.clock, start] >= -step.latest
        joined = space.choices[top + 1]
        if joins:
            copy_zone(zone, joined)
            joins = (
                tighten(joined, start, end, -network.least_lengths[members | 1 << task])
                and tighten(joined, start, step.clock, step.latest)
                and tighten(joined, step.clock, end, -finish)
            )
        if not tighten(zone, end, step.clock, step.latest - 1):
            if joins:
                copy_zone(joined, zone)
            top -= 1
        if joins:
            top += 1
            pending[top, 0], pending[top, 1] = task + 1, members | 1 << task


@inline
def _open_stop(network: Network, state: Ints, zone: Ints) -> None:
    """The state's zone, with a new stop anywhere after the last one."""
    tasks = len(network.tasks)
    size = tasks + CLOCKS
    start, end = size, size + 1
    bounds = state[COUNTS + tasks + size :]
    shortest = network.least_lengths[1 << (tasks - 1)]
    for i in range(size):
        for j in range(size):
            zone[i, j] = bounds[i * size + j]
        zone[i, start] = zone[i, NOW] - network.gap
        zone[i, end] = zone[i, start] - shortest
        zone[start, i] = zone[end, i] = FAR
    zone[start, start] = zone[end, end] = 0
    zone[start, end], zone[end, start] = -shortest, FAR


@inline
def _place_stop(
    network: Network, state: Ints, zone: Ints, cutoff: int, space: Workspace, out: Ints
) -> None:
    """With the members chosen, try each stretch between blackouts."""
    start, end = len(zone) - 2, len(zone) - 1
    count = _apply_stop_rules(network, state, zone, cutoff, space)
    if count == 0:
        return
    if not network.needs_origin:
        _split_at_horizon(network, state, zone, count, cutoff, space, out)
        return
    placed, spans = space.placed[0], network.open_spans
    for span in range(open_span_at(spans, -zone[ORIGIN, start]), len(spans)):
        if spans[span, 0] > zone[start, ORIGIN]:
            break
        copy_zone(zone, placed)
        if tighten(placed, ORIGIN, start, -spans[span, 0]) and tighten(
            placed, end, ORIGIN, spans[span, 1]
        ):
            _split_at_horizon(network, state, placed, count, cutoff, space, out)


@inline
def _apply_stop_rules(
    network: Network, state: Ints, zone: Ints, cutoff: int, space: Workspace
) -> int:
    """List the members and add the rules that bind them together. 0 if the stop cannot be."""
    start, end = len(zone) - 2, len(zone) - 1
    child, members = space.projection.child, space.members
    count, total, due = ZERO, ZERO, NONE
    for task in range(len(network.tasks) - 1, -1, -1):
        if child[MEMBERS] >> task & 1:
            step = network.steps[task, min(state[COUNTS + task], network.steps.shape[1] - 1)]
            length = network.tasks[task].length
            members[count, chains.CLOCK], members[count, chains.LENGTH] = step.clock, length
            members[count, chains.EARLIEST] = step.earliest
            members[count, chains.LATEST] = step.latest
            if network.common_start and not tighten(zone, step.clock, start, -step.earliest):
                return ZERO
            count, due = count + 1, step.due
            total = length if network.common_start else total + length
    if network.longest_chain == 0:
        total = cutoff - state[LEAST]
    if not tighten(zone, end, start, total):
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
    end = len(zone) - 1
    child, part = space.projection.child, space.placed[1]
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
        child[ESTIMATE] = counting.bound_to_go(network, part, child, space.counting)
        if state[LEAST] - part[end - 1, end] + child[ESTIMATE] >= cutoff:
            continue
        covers = 1
        if 1 < count <= network.longest_chain and not network.common_start:
            covers = chains.cover_exactly(part, space.members, count, space.prefixes, space.covers)
        else:
            copy_zone(part, space.covers[0])
        for cover in range(covers):
            project(network, state, space.covers[cover], cutoff, space.projection, out)
