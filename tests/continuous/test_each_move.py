"""Each move of the annealing does what its name says, and can be taken back."""

import numpy as np
import pytest

from grouping import Activity, Execution, Instance, Plan, check
from grouping.continuous.search.draft import to_draft
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode, to_ticks
from grouping.continuous.search.local import moves, schedule
from grouping.engine.kernel_tools import dice
from tests.continuous.plain_steps import plainly

# Three stops, at 100, 204 and 308 h, each with all three tasks. Only C has a narrow window.
INSTANCE = Instance(
    activities=[
        Activity(id=name, period_hours=100, duration_hours=hours, executions=3, tolerance=share)
        for name, hours, share in (("A", 4, 0.3), ("B", 2, 0.3), ("C", 1, 0.02))
    ],
    move_alone=True,
)
STARTS = (100, 204, 308)
PLAN = Plan.from_executions(INSTANCE, [Execution(n, start) for start in STARTS for n in "ABC"])
ENCODED = encode(INSTANCE)
BEFORE = dict.fromkeys(STARTS, "ABC")
MIDDLE = 3
"""The stop at 204 h, after the two ends of the list and the first stop."""
LATER, NO_NEIGHBOURS = 1, 0


def stops_of(plan):
    """The tasks of each stop, by its start in hours."""
    found, index = {}, plan.stops["after"][schedule.FIRST]
    while index != schedule.LAST:
        tasks = plan.nodes["task"][plan.nodes["stop"] == index]
        names = sorted(ENCODED.activities[task].id for task in tasks)
        found[plan.stops["start"][index] / TICKS_PER_HOUR] = "".join(names)
        index = plan.stops["after"][index]
    return found


@pytest.fixture(params=range(8))
def plan(request):
    """With a move begun. Afterwards, taking it back must restore every node and stop."""
    assert check(INSTANCE, PLAN) == []
    plan = schedule.load(ENCODED.line, to_draft(ENCODED, PLAN), dice(request.param))
    plainly(schedule.begin_move, plan)
    kept = plan.nodes.copy(), plan.stops.copy(), plan.tally.copy()
    assert stops_of(plan) == BEFORE
    yield plan
    plainly(schedule.undo_move, plan)
    assert all(map(np.array_equal, kept, (plan.nodes, plan.stops, plan.tally)))


def holes_of(plan):
    """How many jobs of each task are to be routed again."""
    holes = plan.holes[: plan.tally["holes"][0]]
    return {ENCODED.activities[hole["task"]].id: hole["steps"] for hole in holes}


def test_shrink_stop_takes_out_the_longest_jobs(plan):
    plainly(moves.shrink_stop, ENCODED.line, plan, MIDDLE, LATER, NO_NEIGHBOURS)
    stops = stops_of(plan)
    assert stops[204] in ("BC", "C", "") and stops[100] == "ABC"
    assert holes_of(plan)["A"] == 1


def test_split_stop_opens_an_empty_stop_between_two_and_takes_work_from_them(plan):
    plainly(moves.split_stop, ENCODED.line, plan, MIDDLE, LATER, NO_NEIGHBOURS)
    stops = stops_of(plan)
    (new,) = stops.keys() - BEFORE.keys()
    assert 204 < new < 308 and stops[new] == ""
    assert "A" not in stops[204] and stops[100] == "ABC"


def test_reroute_job_takes_out_one_job_of_the_stop(plan):
    plainly(moves.reroute_job, ENCODED.line, plan, MIDDLE, NO_NEIGHBOURS)
    ((name, jobs),) = holes_of(plan).items()
    assert jobs == 1
    assert stops_of(plan) == BEFORE | {204: "ABC".replace(name, "")}


@pytest.mark.parametrize(("hours", "order"), [(-9, [100, 195, 308]), (150, [100, 308, 354])])
def test_shift_stop_moves_it_with_its_work_and_keeps_the_stops_in_order(plan, hours, order):
    plainly(moves.shift_stop, plan, MIDDLE, to_ticks(hours))
    assert list(stops_of(plan).items()) == [(start, "ABC") for start in order]
    assert holes_of(plan) == {}


@pytest.mark.parametrize(("hours", "left"), [(1, "ABC"), (10, "AB"), (40, "")])
def test_shift_and_evict_takes_out_just_the_jobs_that_leave_their_windows(plan, hours, left):
    plainly(moves.shift_stop, plan, MIDDLE, to_ticks(hours))
    plainly(moves.evict_misfits, ENCODED.line, plan, MIDDLE, NO_NEIGHBOURS)
    assert stops_of(plan) == {100: "ABC", 204 + hours: left, 308: "ABC"}
    assert set(holes_of(plan)) == set("ABC") - set(left)
