"""Rules that say what a stop is."""

from __future__ import annotations

import itertools
from collections import defaultdict

from grouping.continuous.milp.jobs import Job
from grouping.continuous.milp.variables import Variables, at_most, may_precede, meeting_pairs
from grouping.engine.milp.backend import Expression, Rows


def each_job_is_in_one_stop(v: Variables) -> Rows:
    for job in v.free:
        yield v.leads(job) + sum(v.joined(job, host) for host in v.hosts[job]) == v.planned(job)


def members_share_the_stop_times(v: Variables) -> Rows:
    for leader, member in v.neighbours:
        joined = v.joined(member, leader)
        for one, other in ((leader, member), (member, leader)):
            worst = one.stop_start[1] - other.stop_start[0]
            yield from at_most(v.stop_start(one), v.stop_start(other), joined, worst)
            worst = one.stop_end[1] - other.stop_end[0]
            yield from at_most(v.stop_end(one), v.stop_end(other), joined, worst)


def work_lies_in_its_stop(v: Variables) -> Rows:
    for job in v.stopping:
        yield v.stop_start(job) <= v.down_from(job)
        yield v.down_to(job) <= v.stop_end(job)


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
    for members in v.settled_stops.values():
        pairs += itertools.combinations(members, 2)
    links = [
        (e, f)
        for pair in pairs
        for e, f in (pair, pair[::-1])
        if may_precede(e.down[0], f.stop_start[1])
    ]
    feeds = v.binary("feeds", [(feeder.index, job.index) for feeder, job in links])
    fed: dict[Job, Expression] = defaultdict(int)
    for feeder, job in links:
        chosen = feeds[feeder.index, job.index]
        fed[job] += chosen
        worst = job.stop_start[1] - feeder.stop_end[0]
        yield from at_most(v.down_from(job), v.down_to(feeder), chosen, worst)
        worst = feeder.stop_start[1] - job.down[0]
        yield from at_most(v.down_from(feeder), v.down_from(job), chosen, worst)
        yield v.ranked_after(job, feeder, chosen)
        if feeder.optional:
            yield chosen <= v.planned(feeder)
    for job in v.stopping:
        yield v.down_from(job) <= v.stop_start(job) + job.spare * fed[job]
        yield fed[job] <= 1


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
            worst = leader.stop_end[1] - member.stop_end[0]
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
