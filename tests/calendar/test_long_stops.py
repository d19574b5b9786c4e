"""The packer for long stops, by itself and within a solve."""

import itertools
import math
import random

import numpy as np
import pytest

from grouping import Pin, RosterEntry, check, solve
from grouping.calendar.graph.graph import Graph
from grouping.calendar.long_stops import savings_of_one_more
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.long_stops import shorten_long_stops
from grouping.calendar.search.search import Search
from grouping.calendar.search.sequencing import Project, shortest
from grouping.clock import Clock, new_halt
from grouping.engine.kernel_tools import dice
from grouping.timing.calendar.site import site_of
from tests.calendar.test_site_solving import DAY, site, task

STEPS = 60


def random_project(seed):
    """Every third has more resources than fit into one word."""
    draw = np.random.default_rng(seed)
    count, resources = 6, 20 if seed % 3 == 0 else 2
    capacities = np.full((STEPS, resources), 40)
    capacities[draw.integers(12, size=3), draw.integers(resources, size=3)] = 10
    pairs = [pair for pair in itertools.combinations(range(count), 2) if draw.random() < 0.15]
    return Project(
        steps=draw.integers(1, 6, count),
        releases=draw.integers(3, size=count),
        deadlines=np.full(count, STEPS),
        needs=draw.integers(31, size=(count, resources)) * (draw.random((count, resources)) < 0.5),
        capacities=capacities,
        links=np.array(pairs, dtype=np.int64).reshape(-1, 2),
    )


def end_in_order(project, order):
    free, ends = project.capacities.copy(), {}
    for job in order:
        waits = [ends.get(one, math.inf) for one, other in project.links if other == job]
        if (start := max([project.releases[job], *waits])) == math.inf:
            return math.inf
        while (free[start : start + project.steps[job]] < project.needs[job]).any():
            start += 1
        ends[job] = start + project.steps[job]
        free[start : ends[job]] -= project.needs[job]
    return max(ends.values())


@pytest.mark.parametrize("seed", range(12))
def test_the_packer_matches_trying_every_order(seed):
    project = random_project(seed)
    end, starts = shortest(project, 0, 400, Clock(), dice(seed), new_halt())
    least = min(end_in_order(project, order) for order in itertools.permutations(range(6)))
    assert project.least_steps <= end == least == (starts + project.steps).max()
    steps = np.arange(STEPS)[:, None]
    at_work = (starts <= steps) & (steps < starts + project.steps)
    assert (at_work @ project.needs <= project.capacities).all()
    assert (starts >= project.releases).all()
    assert all(starts[one] + project.steps[one] <= starts[other] for one, other in project.links)


def cut_up(seed, hours, crew, pieces, **keys):
    """One-off jobs that fill a crew's hours exactly, in an order that a plan of them keeps."""
    draw, boxes = random.Random(seed), [(0, 4 * hours, crew)]
    while len(boxes) < pieces:
        boxes.sort(key=lambda box: box[1] * box[2])
        start, length, people = boxes.pop()
        if people > 1 and length <= 32 and draw.random() < 0.5:
            part = draw.randint(1, people - 1)
            boxes += [(start, length, part), (start, length, people - part)]
        else:
            part = draw.randint(max(1, length // 3), max(1, 2 * length // 3))
            boxes += [(start, part, people), (start + part, length - part, people)]
    jobs = []
    for number, (start, length, people) in enumerate(boxes):
        before = [f"J{n}" for n, box in enumerate(boxes) if box[0] + box[1] <= start]
        after = draw.sample(before, min(len(before), draw.randint(0, 1)))
        needs = {"needs": {"fitter": people, "permit": 1}, "after": after}
        jobs.append(task(f"J{number}", hours=length / 4, period=math.inf, **needs, **keys))
    return jobs


def packed(instance):
    search = Search(Graph(site_of(instance), {}), 0)
    search.build(search.downtime)
    quick = search.chain.totals["downtime"]
    shorten_long_stops(search, search.downtime, Budget(Clock(), 100_000, True), 2)
    assert search.chain.is_valid
    assert check(instance, search.graph.plan_of(*search.chain.jobs)) == []
    return quick, search.chain.totals["downtime"]


@pytest.mark.parametrize("seed", range(3))
def test_a_stop_is_packed_without_a_gap_where_the_quick_packing_leaves_some(seed):
    quick, best = packed(site(*cut_up(seed, 6, 7, 16, due_day=0), crews={"fitter": 7}))
    assert quick > best == 6


def test_a_stop_that_fits_its_day_only_when_well_packed_is_planned_and_proved():
    result = solve(site(*cut_up(1, 10, 7, 18, due_day=0), crews={"fitter": 7}), iterations=50_000)
    assert (result.status, result.downtime_hours) == ("optimal", 10)


def test_a_stop_is_packed_around_pins_other_lines_and_work_kept_apart():
    others = [
        task("Pinned", 0, craft="fitter", line="A"),
        task("Elsewhere", 0, hours=3.0, craft="fitter", people=2, line="B"),
        task("Both", 0, hours=1.0, craft="fitter", line=("A", "B")),
        task("Test run", 0, hours=0.5, running=True, after=("J0", "J1")),
    ]
    rules = {"pins": [Pin("Pinned", 1, 7.0)], "incompatible": [("J2", "J3"), ("J4", "Elsewhere")]}
    instance = site(
        *cut_up(2, 5, 7, 16, due_day=0, line="A"), *others, crews={"fitter": 7}, **rules
    )
    quick, best = packed(instance)
    assert best < quick


def test_one_off_jobs_change_days_in_a_stop_that_runs_round_the_clock():
    jobs = cut_up(0, 40, 5, 24, due_day=2)
    instance = site(*jobs, crews={"fitter": 5}, shifts=["24/7"], overhead_before_hours=6.0)
    quick, best = packed(instance)
    assert quick > 1.1 * best


def test_one_more_person_saves_time_only_in_the_craft_that_is_short():
    fitting = [task(name, 1, hours=3.0, craft="fitter") for name in "AB"]
    wiring = task("C", 1, hours=1.0, craft="electrician", after="A")
    instance = site(*fitting, wiring, crews={"fitter": 1, "electrician": 1})
    plan = solve(instance).plan
    assert savings_of_one_more(instance, plan, 0) == {"electrician": 0, "fitter": 2}


def test_one_more_person_is_counted_from_that_days_crew():
    jobs = [task(name, 1, hours=2.0, craft="fitter") for name in "ABCD"]
    leave = RosterEntry("fitter", 1, on=(1,))
    instance = site(*jobs, crews={"fitter": 4}, roster=[leave], horizon_hours=7 * DAY)
    assert savings_of_one_more(instance, solve(instance).plan, 0) == {"fitter": 4}


@pytest.mark.parametrize("load_limit", [None, 0.4])
def test_a_web_of_one_off_jobs_over_many_weeks_gets_a_plan(load_limit):
    draw = random.Random(4)

    def job(number):
        earlier = draw.sample(range(max(0, number - 15), number), min(number, draw.randint(0, 2)))
        needs = {craft: draw.randint(1, 2) for craft in draw.sample("abc", draw.randint(1, 2))}
        keys = {"after": [f"J{n}" for n in earlier], "needs": needs, "line": f"L{number % 3}"}
        return task(f"J{number}", 60, draw.choice([0.5, 1, 2, 3, 4, 6]), math.inf, **keys)

    rules = {"crews": {"a": 4, "b": 4, "c": 3}, "load_limit": load_limit}
    instance = site(*map(job, range(200)), horizon_hours=61 * DAY, **rules)
    assert solve(instance, iterations=100).plan
