"""How soon one crew can finish a set of jobs. Times are steps.

The same few sets come up again and again, so answers are kept in a table under a hash of the set.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from grouping.calendar.graph.arrays import Ints, Records, record
from grouping.engine.kernel import inner

MOST_JOBS = 15
"""An order is kept in four bits a job."""
MOST_PEOPLE = 64
_MOST_NODES = 400

ANSWER = record(ints="key order", shorts="lower upper")
"""No schedule beats `lower`. Starting the sorted jobs in `order`, each at once, takes `upper`."""


class Bench(NamedTuple):
    """The set in hand, the answers so far, and room to search."""

    lengths: Ints
    people: Ints
    labels: Ints
    answers: Records
    free_at: Ints
    chosen: Ints
    begun: Ints


def new_bench(bits: int) -> Bench:
    def room(count: int) -> Ints:
        return np.zeros(count, dtype=np.int64)

    jobs, answers = MOST_JOBS + 1, np.zeros(1 << bits, dtype=ANSWER)
    return Bench(
        room(jobs),
        room(jobs),
        room(jobs),
        answers,
        room(jobs * MOST_PEOPLE),
        room(jobs),
        room(jobs),
    )


@inner
def job_key(length: int, people: int) -> int:
    """A set's key is the sum of its jobs' keys, and of one for the crew with length 0."""
    bits = np.uint64(length * 2_097_169 + people) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ bits >> np.uint64(31))  # type: ignore[return-value]


@inner
def answer_for(bench: Bench, key: int) -> Any:
    """The table's row for this key, which may still hold another set's answer."""
    return bench.answers[key & (len(bench.answers) - 1)]


@inner
def put(bench: Bench, count: int, length: int, people: int, label: int) -> int:
    """Add a job to the set in hand, which is kept by falling people and length."""
    at = count
    while at and (bench.people[at - 1], bench.lengths[at - 1]) < (people, length):
        bench.lengths[at], bench.people[at] = bench.lengths[at - 1], bench.people[at - 1]
        bench.labels[at] = bench.labels[at - 1]
        at -= 1
    bench.lengths[at], bench.people[at], bench.labels[at] = length, people, label
    return count + 1


@inner
def by_totals(work: int, paired: int, crew: int) -> int:
    """A lower bound from the person-steps, and from the steps of the pairs that they hold."""
    pairs = max(1, crew // 2)
    return max((work + crew - 1) // crew, (paired + pairs - 1) // pairs)


@inner
def _lower_bound(bench: Bench, count: int, crew: int) -> int:
    work = paired = alone = longest = 0
    for job in range(count):
        length, people = bench.lengths[job], bench.people[job]
        work, paired = work + length * people, paired + length * (people // 2)
        alone += length if 2 * people > crew else 0
        longest = max(longest, length)
    return max(longest, alone, by_totals(work, paired, crew))


@inner
def _start_next(bench: Bench, depth: int, crew: int, job: int, start: int) -> int:
    """Fill the next level's sorted times at which people are free, and return their sum."""
    now, after = depth * MOST_PEOPLE, (depth + 1) * MOST_PEOPLE
    people, finish = bench.people[job], start + bench.lengths[job]
    left, taken, total = people, people, 0
    for person in range(crew):
        if left and (taken == crew or finish <= bench.free_at[now + taken]):
            time, left = finish, left - 1
        else:
            time, taken = max(start, bench.free_at[now + taken]), taken + 1
        bench.free_at[after + person] = time
        total += time
    return total


@inner
def _is_worth_trying(
    bench: Bench, count: int, waiting: int, job: int, start: int, best: int
) -> bool:
    if job and waiting >> job - 1 & 1:
        is_twin = bench.lengths[job - 1] == bench.lengths[job]
        if is_twin and bench.people[job - 1] == bench.people[job]:
            return False
    for other in range(count):
        if waiting >> other & 1 and start + bench.lengths[other] >= best:
            return False
    return True


@inner
def solve_set(bench: Bench, count: int, crew: int, key: int) -> Any:
    """The answer for the set in hand, by trying the orders in which its jobs can start."""
    answer = answer_for(bench, key)
    lower = _lower_bound(bench, count, crew)
    best, order, work = 1 << 30, 0, 0
    for job in range(count):
        work += bench.lengths[job] * bench.people[job]
    for person in range(crew):
        bench.free_at[person] = 0
    waiting, depth, nodes = (1 << count) - 1, 0, 0
    bench.chosen[0] = -1
    while depth >= 0 and best > lower and nodes < _MOST_NODES:
        job = bench.chosen[depth] = bench.chosen[depth] + 1
        if job == count:
            depth -= 1
            if depth >= 0:
                job = bench.chosen[depth]
                waiting, work = waiting | 1 << job, work + bench.lengths[job] * bench.people[job]
            continue
        if not waiting >> job & 1:
            continue
        start = bench.free_at[depth * MOST_PEOPLE + bench.people[job] - 1]
        is_reordering = depth and start == bench.begun[depth - 1] and job < bench.chosen[depth - 1]
        if is_reordering or not _is_worth_trying(bench, count, waiting, job, start, best):
            continue
        nodes += 1
        left = work - bench.lengths[job] * bench.people[job]
        taken = _start_next(bench, depth, crew, job, start)
        finish = bench.free_at[(depth + 1) * MOST_PEOPLE + crew - 1]
        if finish >= best or taken + left > crew * (best - 1):
            continue
        if depth + 1 == count:
            best, order = finish, 0
            for level in range(count):
                order |= bench.chosen[level] << 4 * level
            continue
        bench.begun[depth] = start
        waiting, work, depth = waiting ^ 1 << job, left, depth + 1
        bench.chosen[depth] = -1
    answer.key, answer.order, answer.upper = key, order, best
    answer.lower = best if depth < 0 else lower
    return answer
