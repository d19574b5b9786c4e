"""The parts of the calendar search, each against a plain way to the same answer."""

import functools
import itertools
import random

import numpy as np
import pytest

from grouping.calendar.graph.graph import Graph
from grouping.calendar.search import makespan
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.first_dates import choose_first_dates
from grouping.calendar.search.moves import MOVES
from grouping.calendar.search.search import Cooling, Search
from grouping.clock import Clock
from grouping.timing.calendar.site import site_of
from tests.calendar.random_sites import random_site, random_work_site


def shortest_by_every_order(jobs, crew):
    def finish(order):
        busy = [0] * (sum(length for length, _ in jobs) + 1)
        for length, people in order:
            start = next(t for t in itertools.count() if max(busy[t : t + length]) + people <= crew)
            busy[start : start + length] = [n + people for n in busy[start : start + length]]
        return max(time for time, people in enumerate(busy) if people) + 1

    return min(map(finish, set(itertools.permutations(jobs))))


def test_a_crews_packing_is_enclosed_and_nearly_always_exact(monkeypatch):
    for name, function in vars(makespan).copy().items():
        if hasattr(function, "py_func"):
            monkeypatch.setattr(makespan, name, function.py_func)
    dice, job_set, exact = random.Random(0), makespan.new_job_set(4), 0
    for key in range(60):
        crew = dice.randint(2, 5)
        jobs = [(dice.randint(1, 9), dice.randint(1, min(3, crew))) for _ in range(5)]
        for count, job in enumerate(jobs):
            makespan.put(job_set, count, *job, 0)
        rows = job_set._replace(answers=job_set.answers.view(np.recarray))
        answer = makespan.solve_set(rows, len(jobs), crew, key)
        assert answer.lower <= shortest_by_every_order(jobs, crew) <= answer.upper
        exact += answer.lower == answer.upper
    assert exact >= 58


@functools.cache
def graph_of(make, seed):
    site = site_of(make(seed))
    return Graph(site, choose_first_dates(site))


@pytest.mark.parametrize("move", MOVES)
def test_each_move_keeps_the_books_as_a_fresh_count_gives_them(move):
    changed = 0
    for make, seed in itertools.product((random_site, random_work_site), range(25)):
        search = Search(graph_of(make, seed), seed)
        search.build(search.downtime)
        before = search.chain.solution
        search.anneal(search.downtime, Cooling(5.0, 5.0, {move: 1.0}), Budget(Clock(), 500, True))
        if search.chain.is_valid:
            kept, solution = search.chain.totals["downtime"], search.chain.solution
            search.aim_at(search.downtime, solution)
            assert search.chain.is_valid
            assert search.chain.totals["downtime"] == pytest.approx(kept)
            changed += not np.array_equal(before.starts, solution.starts)
    assert changed or move == "repack_day"  # A first packing of so few jobs is already the best.
