"""Rules that say what a stop is."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import Any

from grouping.continuous.milp.jobs import Job, chains_of
from grouping.continuous.milp.times import at_most
from grouping.continuous.milp.variables import Variables, may_precede, meeting_pairs
from grouping.engine.milp.backend import Expression, Rows


def each_job_is_in_one_stop(v: Variables) -> Rows:
    for job in v.free:
        yield v.leads(job) + sum(v.joined(job, host) for host in v.hosts[job]) == v.planned(job)


def a_stop_holds_one_job_of_a_task(v: Variables) -> Rows:
    """The times imply it, but not for fractions of a job. It gives the bound by counting."""
    for leader in v.free:
        for chain in chains_of(v.followers[leader]):
            if chain[0].activity:
                yield sum(v.joined(member, leader) for member in chain) <= v.leads(leader)


def stops_have_their_lengths(v: Variables) -> Rows:
    """Also from above, so that the downtime is exact whatever is minimised."""
    for job in v.leaders:
        length, whole = v.lengths[job.index], v.stop_end(job) - v.stop_start(job)
        longest = job.length + job.spare
        if job.stop is not None:
            yield length == whole
            continue
        yield length >= whole - longest * (1 - v.leads(job))
        yield length >= job.length * v.leads(job)
        yield length <= whole
        yield length <= job.length * v.leads(job) + sum(
            member.length * v.joined(member, job) for member in v.followers[job]
        )


def members_share_the_stop_times(v: Variables) -> Rows:
    for leader, member in v.neighbours:
        joined = v.joined(member, leader)
        for one, other in ((leader, member), (member, leader)):
            worst = one.stop_start[1] - other.stop_start[0]
            yield from at_most(v.stop_start(one), v.stop_start(other), joined, worst)
            worst = one.stop_end[1] - other.stop_end[0]
            yield from at_most(v.stop_end(one), v.stop_end(other), joined, worst)


def stops_are_apart(v: Variables) -> Rows:
    ordered = [members[0] for _, members in sorted(v.settled_stops.items())]
    for earlier, later in itertools.pairwise(ordered):
        yield v.stop_end(earlier) + v.gap <= v.stop_start(later)
    for job in v.free:
        if job.previous:
            yield v.stop_end(job.previous) + v.gap <= v.stop_start(job)
    orders = [
        (one, other)
        for pair in v.neighbours
        for one, other in (pair, pair[::-1])
        if may_precede(one.stop_end[0] + v.gap, other.stop_start[1])
    ]
    precedes = v.binary("precedes", [(one.index, other.index) for one, other in orders])
    for one, other in orders:
        worst = one.stop_end[1] + v.gap - other.stop_start[0]
        chosen = precedes[one.index, other.index]
        yield from at_most(v.stop_end(one) + v.gap, v.stop_start(other), chosen, worst)
    for leader, member in v.neighbours:
        keys = ((leader.index, member.index), (member.index, leader.index))
        ways = v.joined(member, leader) + sum(precedes[key] for key in keys if key in precedes)
        yield ways <= v.leads(leader)
        yield ways >= v.leads(leader) + v.planned(member) - 1


def stops_have_no_idle_gap(v: Variables) -> Rows:
    """Each member opens its stop, or starts while one that started before it is still going."""
    if v.decisions.order_of:
        for members in v.settled_stops.values():
            yield from _keep_the_cover(v, members)
        return
    pairs = meeting_pairs(v.free, lambda job: job.down)
    if sequences := v.decisions.sequences:
        stops = {step.jobs for step in sequences.steps}
        met = {pair for stop in stops for pair in itertools.permutations(stop, 2)}
        pairs = [(one, other) for one, other in pairs if (one.index, other.index) in met]
    for members in v.settled_stops.values():
        pairs += itertools.combinations(members, 2)
    links = [
        (e, f)
        for pair in pairs
        for e, f in (pair, pair[::-1])
        if may_precede(e.down[0], f.down[1] - f.length)
    ]
    feeds = v.binary("feeds", [(feeder.index, job.index) for feeder, job in links])
    fed: dict[Job, Expression] = defaultdict(int)
    for feeder, job in links:
        chosen = feeds[feeder.index, job.index]
        fed[job] += chosen
        worst = job.down[1] - job.length - (feeder.down[0] + feeder.length)
        yield from at_most(v.down_from(job), v.down_to(feeder), chosen, worst)
        worst = feeder.down[1] - feeder.length - job.down[0]
        yield from at_most(v.down_from(feeder), v.down_from(job), chosen, worst)
        yield v.ranked_after(job, feeder, chosen)
        if feeder.optional:
            yield chosen <= v.planned(feeder)
    for job in v.stopping:
        yield v.down_from(job) <= v.stop_start(job) + job.spare * fed[job]
        yield fed[job] <= v.planned(job)


def stops_end_with_their_work(v: Variables) -> Rows:
    if v.decisions.order_of:
        for members in v.settled_stops.values():
            last = max(members, key=lambda job: round(_known_down(job) + job.length, 5))
            yield v.stop_end(last) <= v.down_to(last)
        return
    pairs = [(leader, member) for leader in v.leaders for member in v.members_of(leader)]
    closes = v.binary("closes", [(member.index, leader.index) for leader, member in pairs])
    for leader in v.leaders:
        closed_by_another: Expression = 0
        for member in v.members_of(leader):
            chosen = closes[member.index, leader.index]
            closed_by_another += chosen
            yield chosen <= v.joined(member, leader)
            worst = leader.stop_end[1] - (member.down[0] + member.length)
            yield from at_most(v.stop_end(leader), v.down_to(member), chosen, worst)
        excused = closed_by_another + sum(v.joined(leader, host) for host in v.hosts[leader])
        yield v.stop_end(leader) <= v.down_to(leader) + leader.spare * excused


def members_start_together(v: Variables) -> Rows:
    if not v.instance.common_start:
        return
    ranges = {job.index: (job.stop_start[0], job.stop_end[1]) for job in v.leaders}
    common = v.continuous("common_start", ranges)
    for leader in v.leaders:
        shared, (earliest, latest) = common[leader.index], ranges[leader.index]
        if leader.activity:
            yield v.start(leader) == shared
        for member in v.members_of(leader):
            if member.activity:
                joined = v.joined(member, leader)
                yield from at_most(v.start(member), shared, joined, member.start[1] - earliest)
                yield from at_most(shared, v.start(member), joined, latest - member.start[0])


def _keep_the_cover(v: Variables, members: list[Job]) -> Rows:
    opener, *others = sorted(members, key=lambda job: round(_known_down(job), 5))
    yield v.down_from(opener) <= v.stop_start(opener)
    furthest = opener
    for job in others:
        yield v.down_from(job) <= v.down_to(furthest)
        furthest = max(furthest, job, key=lambda job: _known_down(job) + job.length)


def _known_down(job: Job) -> float:
    return (job.known_start or 0.0) - job.lead_time


def stops_follow_a_sequence(v: Variables) -> Rows:
    """One path through the network. It decides who shares each stop, and the order of the stops."""
    if (sequences := v.decisions.sequences) is None:
        return
    rank = {job.index: place for place, job in enumerate(v.stopping)}
    flows = v.continuous("step", dict.fromkeys(range(len(sequences.steps)), (0, 1)))
    states, shared, lengths = (defaultdict[Any, list[Any]](list) for _ in range(3))
    for step, flow in zip(sequences.steps, flows.values(), strict=True):
        states[step.before].append(flow)
        if step.jobs:
            states[step.after].append(-1 * flow)
            leader = min(step.jobs, key=rank.__getitem__)
            lengths[leader].append(step.least_hours * flow)
            for member in step.jobs:
                shared[member, leader].append(flow)
    total = v.model.sum
    yield from (total(own) == int(state == 0) for state, own in states.items())
    for job in v.free:
        yield v.lengths[job.index] >= total(lengths[job.index])
        yield v.leads(job) == total(shared[job.index, job.index])
        for host in v.hosts[job]:
            yield v.joined(job, host) == total(shared[job.index, host.index])
