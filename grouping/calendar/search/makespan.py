"""How soon one crew can finish a set of jobs. Times are steps.

The same few sets come up again and again, so answers are kept in a table under a hash of the set.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from grouping.engine.arrays import record, zeros
from grouping.engine.kernel import Ints, Records
from risk.kernels.decorators import inner

MOST_JOBS = 15
"""An order is kept in four bits a job."""
MOST_PEOPLE = 64
_MOST_NODES = 400

ANSWER = record(ints="key order", shorts="lower upper")
"""No schedule beats `lower`. Starting the sorted jobs in `order`, each at once, takes `upper`."""


class JobSet(NamedTuple):
    """The set in hand, the answers so far, and room to search."""

    lengths: Ints
    people: Ints
    labels: Ints
    answers: Records
    free_at: Ints
    chosen: Ints
    begun: Ints


def new_job_set(bits: int) -> JobSet:
    jobs = MOST_JOBS + 1
    answers = np.zeros(1 << bits, dtype=ANSWER)
    lengths, people, labels, chosen, begun = zeros(5, jobs)
    return JobSet(lengths, people, labels, answers, zeros(jobs * MOST_PEOPLE), chosen, begun)


@inner
def job_key(length: int, people: int) -> int:
    """A set's key is the sum of its jobs' keys, and of one for the crew with length 0."""
    bits = np.uint64(length * 2_097_169 + people) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ bits >> np.uint64(31))  # type: ignore[return-value]


@inner
def answer_for(job_set: JobSet, key: int) -> Any:
    """The table's row for this key, which may still hold another set's answer."""
    return job_set.answers[key & (len(job_set.answers) - 1)]


@inner
def put(job_set: JobSet, count: int, length: int, people: int, label: int) -> int:
    """Add a job to the set in hand, which is kept by falling people and length."""
    at = count
    while at and (job_set.people[at - 1], job_set.lengths[at - 1]) < (people, length):
        job_set.lengths[at], job_set.people[at] = job_set.lengths[at - 1], job_set.people[at - 1]
        job_set.labels[at] = job_set.labels[at - 1]
        at -= 1
    job_set.lengths[at], job_set.people[at], job_set.labels[at] = length, people, label
    return count + 1


@inner
def by_totals(work: int, paired: int, crew: int) -> int:
    """A lower bound from the person-steps, and from the steps of the pairs that they hold."""
    pairs = max(1, crew // 2)
    return max((work + crew - 1) // crew, (paired + pairs - 1) // pairs)


@inner
def _lower_bound(job_set: JobSet, count: int, crew: int) -> int:
    work = paired = alone = longest = 0
    for job in range(count):
        length, people = job_set.lengths[job], job_set.people[job]
        work, paired = work + length * people, paired + length * (people // 2)
        alone += length if 2 * people > crew else 0
        longest = max(longest, length)
    return max(longest, alone, by_totals(work, paired, crew))


@inner
def _start_next(job_set: JobSet, depth: int, crew: int, job: int, start: int) -> int:
    """Fill the next level's sorted times at which people are free, and return their sum."""
    now, after = depth * MOST_PEOPLE, (depth + 1) * MOST_PEOPLE
    people, finish = job_set.people[job], start + job_set.lengths[job]
    left, taken, total = people, people, 0
    for person in range(crew):
        if left and (taken == crew or finish <= job_set.free_at[now + taken]):
            time, left = finish, left - 1
        else:
            time, taken = max(start, job_set.free_at[now + taken]), taken + 1
        job_set.free_at[after + person] = time
        total += time
    return total


@inner
def _is_worth_trying(
    job_set: JobSet, count: int, waiting: int, job: int, start: int, best: int
) -> bool:
    if job and waiting >> job - 1 & 1:
        is_twin = job_set.lengths[job - 1] == job_set.lengths[job]
        if is_twin and job_set.people[job - 1] == job_set.people[job]:
            return False
    for other in range(count):
        if waiting >> other & 1 and start + job_set.lengths[other] >= best:
            return False
    return True


@inner
def solve_set(job_set: JobSet, count: int, crew: int, key: int) -> Any:
    """The answer for the set in hand, by trying the orders in which its jobs can start."""
    answer = answer_for(job_set, key)
    lower = _lower_bound(job_set, count, crew)
    best, order, work = 1 << 30, 0, 0
    for job in range(count):
        work += job_set.lengths[job] * job_set.people[job]
    for person in range(crew):
        job_set.free_at[person] = 0
    waiting, depth, nodes = (1 << count) - 1, 0, 0
    job_set.chosen[0] = -1
    while depth >= 0 and best > lower and nodes < _MOST_NODES:
        job = job_set.chosen[depth] = job_set.chosen[depth] + 1
        if job == count:
            depth -= 1
            if depth >= 0:
                job = job_set.chosen[depth]
                waiting, work = (
                    waiting | 1 << job,
                    work + job_set.lengths[job] * job_set.people[job],
                )
            continue
        if not waiting >> job & 1:
            continue
        start = job_set.free_at[depth * MOST_PEOPLE + job_set.people[job] - 1]
        is_reordering = (
            depth and start == job_set.begun[depth - 1] and job < job_set.chosen[depth - 1]
        )
        if is_reordering or not _is_worth_trying(job_set, count, waiting, job, start, best):
            continue
        nodes += 1
        left = work - job_set.lengths[job] * job_set.people[job]
        taken = _start_next(job_set, depth, crew, job, start)
        finish = job_set.free_at[(depth + 1) * MOST_PEOPLE + crew - 1]
        if finish >= best or taken + left > crew * (best - 1):
            continue
        if depth + 1 == count:
            best, order = finish, 0
            for level in range(count):
                order |= job_set.chosen[level] << 4 * level
            continue
        job_set.begun[depth] = start
        waiting, work, depth = waiting ^ 1 << job, left, depth + 1
        job_set.chosen[depth] = -1
    answer.key, answer.order, answer.upper = key, order, best
    answer.lower = best if depth < 0 else lower
    return answer
