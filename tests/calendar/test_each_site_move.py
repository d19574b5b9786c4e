"""Each move of the calendar search does what its name says, and can be taken back.

A move marks jobs to be routed again and may tilt their prices. Days are working days from 0.
"""

from datetime import date

import pytest

from grouping import Activity, Instance, check
from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search import annealing, moves, packing, rebuilding
from grouping.calendar.search.search import Search
from grouping.calendar.search.state import DIRTY_DAYS, TAKEN_TASKS
from grouping.timing.calendar.site import site_of
from tests.continuous.plain_steps import plainly

WEEK, DAY, DRAWS = 168, 7, 12
LONG, SHORT, RARE, OTHER_LINE = range(4)


def task(name, weeks, hours, craft, line):
    return Activity(
        id=name,
        period_hours=weeks * WEEK,
        duration_hours=hours,
        first_due_hours=(2 if weeks == 1 else 9) * 24,
        tolerance=0.3 / weeks,
        craft=craft,
        line=[line],
    )


SITE = Instance(
    activities=[
        task("Long", 1, 4, "fitter", "Filler"),
        task("Short", 1, 1, "electrician", "Filler"),
        task("Rare", 52, 0.5, "oiler", "Filler"),
        task("Other line", 1, 2, "fitter", "Packer"),
    ],
    start=date(2027, 1, 4),
    horizon_hours=4 * WEEK,
    shifts=["Mon-Fri 06:00-16:00"],
    due_from="completion",
    crews={"fitter": 1},
)
GRAPH = Graph(site_of(SITE), {})
FILLER = 0
STOP = FILLER * len(GRAPH.days) + DAY
"""The cell in which three tasks meet on the second Wednesday. The fourth is done that day too."""


class Case:
    """Every job is on its due date."""

    def __init__(self):
        weekly = [(name, 54 + WEEK * n) for name in ("Long", "Short") for n in range(4)]
        weekly += [("Other line", 58 + WEEK * n) for n in range(4)]
        self.search = Search(GRAPH, 0)
        self.search.follow(self.search.downtime, *GRAPH.slots_at([*weekly, ("Rare", 54 + WEEK)]))
        self.state = self.search.chain.state
        self.bias = self.state.scratch.bias[0]
        assert self.search.chain.is_valid and self.state.work.stops["count"][STOP] == 3

    def draw(self, move, *arguments):
        """The days marked by task, and the days of each task's jobs once they are routed again."""
        before = self.accounts()
        plainly(rebuilding.begin, self.state)
        plainly(move, self.state, *arguments)
        taken = self.state.scratch.taken[: self.state.scratch.counts[TAKEN_TASKS]]
        marked = {row["task"]: range(row["from_day"], row["to_day"] + 1) for row in taken}
        assert plainly(annealing._rebuild, self.state)
        for day in self.dirty_days:
            plainly(packing.pack_day, self.state, day, packing.KEEP_ALL, packing.SHUFFLE, False)
        assert check(SITE, GRAPH.plan_of(*self.search.chain.jobs)) == []
        slots = GRAPH.slots[self.search.chain.jobs[0]]
        plainly(rebuilding.undo, self.state)
        assert self.accounts() == before
        return marked, [slots["day"][slots["task"] == task].tolist() for task in range(4)]

    @property
    def dirty_days(self):
        return self.state.scratch.dirty_days[: self.state.scratch.counts[DIRTY_DAYS]].tolist()

    def accounts(self):
        work = self.state.work
        stops = work.stops[["length", "hours", "count"]]
        kept = (*self.search.chain.jobs, work.lengths, stops, work.team_days, work.totals)
        return [array.tolist() for array in kept]


@pytest.fixture
def case():
    return Case()


def draws(case, move, *arguments):
    return (case.draw(move, *arguments) for _ in range(DRAWS))


def test_rebuild_around_takes_the_jobs_of_one_line_near_a_day(case):
    drawn = [marked for marked, _ in draws(case, moves.rebuild_around, FILLER, DAY)]
    assert set().union(*drawn) == {LONG, SHORT, RARE}
    assert any(DAY in marked[LONG] for marked in drawn)


def test_shrink_stop_forbids_its_length_so_that_the_longest_job_leaves(case):
    left = 0
    for marked, days in draws(case, moves.shrink_stop, FILLER, DAY, LONG):
        assert case.bias["capped"] == STOP and case.bias["cap"] < 4 * HOUR
        assert DAY in marked[LONG]
        left += DAY not in days[LONG]
    assert left == DRAWS


def test_shift_stop_closes_it_and_pays_for_one_as_long_on_another_day(case):
    for marked, days in draws(case, moves.shift_stop, FILLER, DAY):
        assert marked.keys() == {LONG, SHORT, RARE}
        assert not any(DAY in days[task] for task in marked)
        assert case.bias["prepaid"] != STOP and case.bias["prepaid_length"] == 4 * HOUR


def test_open_stop_pays_for_a_stop_nearby_that_is_as_long_as_the_job(case):
    gathered = 0
    for marked, days in draws(case, moves.open_stop, FILLER, DAY, LONG):
        assert DAY in marked[LONG] and case.bias["capped"] == -1
        assert case.bias["prepaid"] != STOP and case.bias["prepaid_length"] == 4 * HOUR
        gathered += case.bias["prepaid"] in days[LONG]
    assert gathered


def test_change_rhythm_takes_the_lines_frequent_tasks_over_the_same_days(case):
    drawn = [marked for marked, _ in draws(case, moves.change_rhythm, FILLER, DAY)]
    assert all(OTHER_LINE not in marked and marked[LONG] == marked[SHORT] for marked in drawn)
    assert any(RARE not in marked for marked in drawn)


def test_regroup_long_jobs_takes_only_the_tasks_that_make_the_stop_long(case):
    for marked, _ in draws(case, moves.regroup_long_jobs, FILLER, DAY, SHORT):
        assert marked.keys() == {LONG} and DAY in marked[LONG]


def test_reroute_task_takes_all_its_jobs_and_leaves_them_in_the_longer_stops(case):
    marked, days = case.draw(moves.reroute_task, SHORT)
    assert marked.keys() == {SHORT} and set(range(len(GRAPH.days))) <= set(marked[SHORT])
    assert days[SHORT] == days[LONG] == [2, 7, 12, 17]


def test_move_job_takes_one_job_and_at_times_its_neighbours(case):
    drawn = [marked for marked, _ in draws(case, moves.move_job, SHORT, DAY)]
    assert all(marked.keys() == {SHORT} and DAY in marked[SHORT] for marked in drawn)
    assert min(len(marked[SHORT]) for marked in drawn) == 1 < max(len(m[SHORT]) for m in drawn)


def test_relieve_day_takes_jobs_of_the_same_craft_from_any_line(case):
    drawn = [marked for marked, _ in draws(case, moves.relieve_day, DAY, LONG)]
    assert all(DAY in marked[LONG] for marked in drawn)
    assert set().union(*drawn) == {LONG, OTHER_LINE}


def test_repack_day_routes_nothing_and_packs_that_day_alone(case):
    marked, days = case.draw(moves.repack_day, DAY)
    assert (marked, case.dirty_days) == ({}, [DAY])
    assert all(DAY in own for own in days)
