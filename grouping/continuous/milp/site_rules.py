"""Rules of the site: blackouts, crews and incompatible work.

Stop overhead is part of each job's length, a planned shutdown is a job that cannot move, and
work done while running is a job without a stop, so those three need no rows of their own.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable

from grouping.continuous.milp.jobs import Job
from grouping.continuous.milp.times import at_most
from grouping.continuous.milp.variables import MOST_PAIRS, Variables, meeting_pairs
from grouping.engine.milp.backend import Expression, Rows, TooLarge
from grouping.model.spans import Interval, overlapping, subtract
from grouping.model.times import DUST_HOURS, EQUAL_HOURS


def stops_avoid_blackouts(v: Variables) -> Rows:
    blackouts = v.instance.blackout_intervals
    met = (overlapping(blackouts, job.stop_start[0], job.stop_end[1]) for job in v.leaders)
    if not v.decisions.order_of and sum(map(len, met)) > MOST_PAIRS:
        raise TooLarge
    choices: dict[Job, list[Interval]] = {}
    for job in v.leaders:
        reach = (job.stop_start[0], job.stop_end[1])
        if overlapping(blackouts, *reach):
            free = subtract([reach], blackouts)
            choices[job] = [(a, b) for a, b in free if b - a >= job.length - DUST_HOURS]
    if v.decisions.order_of:
        for job, free in choices.items():
            for start, end in overlapping(free, _known(job), _known(job) + _work(job)):
                yield start <= v.stop_start(job)
                yield v.stop_end(job) <= end
        return
    keys = [(job.index, place) for job, free in choices.items() for place in range(len(free))]
    lies_in = v.binary("lies_in", keys)
    for job, free in choices.items():
        picks = [(lies_in[job.index, place], *span) for place, span in enumerate(free)]
        yield sum(pick for pick, _, _ in picks) == v.planned(job)
        yield v.stop_start(job) >= sum(pick * start for pick, start, _ in picks)
        unplanned = job.stop_end[1] * (1 - v.planned(job))
        yield v.stop_end(job) <= sum(pick * end for pick, _, end in picks) + unplanned


def crews_suffice(v: Variables) -> Rows:
    """At each start, count the people of the jobs that started first and have not finished."""
    crews = {
        craft: [job for job in v.jobs if job.activity and job.activity.craft == craft]
        for craft in v.instance.crews
    }
    if v.decisions.order_of:
        for craft, jobs in crews.items():
            yield from _keep_turns(v, jobs, v.instance.crews[craft])
        return
    pairs = [pair for jobs in crews.values() for pair in _may_overlap(jobs)]
    first = v.binary("starts_first", [(one.index, other.index) for one, other in pairs])
    both_ways = [(e.index, f.index) for pair in pairs for e, f in (pair, pair[::-1])]
    finished = v.binary("finished_before", both_ways)
    still_going = v.continuous("still_going", dict.fromkeys(both_ways, (0, 1)))
    busy: dict[Job, Expression] = defaultdict(int)
    for one, other in pairs:
        one_first = first[one.index, other.index]
        for earlier, later, is_first in ((one, other, one_first), (other, one, 1 - one_first)):
            key = (earlier.index, later.index)
            worst = earlier.start[1] - later.start[0]
            yield from at_most(v.start(earlier), v.start(later), is_first, worst)
            yield v.ranked_after(later, earlier, is_first)
            yield from _in_turn(v, earlier, later, finished[key])
            yield finished[key] <= is_first
            unplanned = 2 - v.planned(earlier) - v.planned(later)
            yield still_going[key] >= is_first - finished[key] - unplanned
            busy[later] += _people(earlier) * still_going[key]
    for craft, jobs in crews.items():
        for job in jobs:
            yield busy[job] + _people(job) <= v.instance.crews[craft]


def incompatible_work_is_apart(v: Variables) -> Rows:
    by_activity = defaultdict(list)
    for job in v.jobs:
        if job.activity:
            by_activity[job.activity.id].append(job)
    distinct = sorted({tuple(sorted(pair)) for pair in v.instance.incompatible})
    groups = [by_activity[one] + by_activity[other] for one, other in distinct]
    if v.decisions.order_of:
        for jobs in groups:
            yield from _in_known_turn(v, itertools.pairwise(sorted(jobs, key=_known)))
        return
    pairs = [pair for jobs in groups for pair in _may_overlap(jobs)]
    keys = [(e.index, f.index) for pair in pairs for e, f in (pair, pair[::-1])]
    goes_first = v.binary("goes_first", keys)
    for one, other in pairs:
        this_way, that_way = goes_first[one.index, other.index], goes_first[other.index, one.index]
        yield from _in_turn(v, one, other, this_way)
        yield from _in_turn(v, other, one, that_way)
        yield this_way + that_way >= v.planned(one) + v.planned(other) - 1


def _keep_turns(v: Variables, jobs: list[Job], crew: int) -> Rows:
    """Hand each person from job to job as the known plan does."""
    last_jobs: list[Job | None] = [None] * min(crew, sum(map(_people, jobs)))
    handovers: dict[tuple[Job, Job], None] = {}
    for job in sorted(jobs, key=_known):
        last_jobs.sort(key=lambda last: _known(last) + _work(last) if last else -EQUAL_HOURS)
        for person, last in enumerate(last_jobs[: _people(job)]):
            if last:
                handovers[last, job] = None
            last_jobs[person] = job
    yield from _in_known_turn(v, handovers)


def _in_known_turn(v: Variables, pairs: Iterable[tuple[Job, Job]]) -> Rows:
    for earlier, later in pairs:
        if not _in_different_stops(earlier, later):
            yield from _in_turn(v, earlier, later, 1)


def _in_turn(v: Variables, earlier: Job, later: Job, when: Expression) -> Rows:
    worst = earlier.start[1] + _work(earlier) - later.start[0]
    yield from at_most(v.start(earlier) + _work(earlier), v.start(later), when, worst)


def _may_overlap(jobs: list[Job]) -> list[tuple[Job, Job]]:
    pairs = meeting_pairs(jobs, lambda job: (job.start[0], job.start[1] + _work(job)))
    return [pair for pair in pairs if not _in_different_stops(*pair)]


def _in_different_stops(one: Job, other: Job) -> bool:
    return one.stop is not None and other.stop is not None and one.stop != other.stop


def _known(job: Job) -> float:
    return job.known_start or 0.0


def _work(job: Job) -> float:
    return job.activity.duration_hours if job.activity else job.length


def _people(job: Job) -> int:
    return job.activity.people if job.activity else 0
