"""Each change of the mending search does what its name says, and can be taken back."""

import pytest

from grouping import Activity, Instance, Pin
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode, to_ticks
from grouping.continuous.search.mending import accounts, changes
from grouping.continuous.search.mending.timetable import OUT, lay_out
from grouping.engine.kernel_tools import dice
from tests.continuous.plain_steps import plainly

DRAWS = 60
# One fitter does A and then B in a stop from 100 h to 106 h. C has a stop of its own.
VALID = {("A", 1): 100, ("B", 1): 104, ("C", 1): 120}


class Case:
    def __init__(self, starts=VALID, **rules):
        tasks = [
            Activity(id=name, period_hours=100, duration_hours=hours, craft="fitter")
            for name, hours in (("A", 4), ("B", 2), ("C", 1))
        ]
        rules = {"tolerance": 0.25, "move_alone": True, "crews": {"fitter": 1}} | rules
        encoded = encode(Instance(activities=tasks, horizon_hours=150, **rules))
        self.line = encoded.line
        self.timetable = lay_out(encoded, starts, starts, lambda _: 1.0, dice(0))
        jobs = self.timetable.jobs[["task", "done"]].tolist()
        self.keys = [(encoded.activities[task].id, done + 1) for task, done in jobs]
        plainly(accounts.open_accounts, self.line, self.timetable)

    @property
    def faulty(self):
        return {self.keys[job] for job in self.timetable.jobs["penalty"].nonzero()[0]}

    def index(self, name, number=1):
        return self.keys.index((name, number))

    def draw(self, change, *arguments):
        """The new starts in hours, with None for a job that is dropped; and the faults then."""
        return self.tried(plainly(change, self.line, self.timetable, *arguments))

    def tried(self, count):
        chosen, before = self.timetable.chosen[changes.TRIED, :count].tolist(), self.accounts()
        for job, start in chosen:
            plainly(accounts.move, self.line, self.timetable, job, start)
        faulty = self.faulty
        plainly(accounts.take_back, self.line, self.timetable, 0)
        assert self.accounts() == before
        return {self.keys[j]: None if t == OUT else t / TICKS_PER_HOUR for j, t in chosen}, faulty

    def accounts(self):
        jobs = self.timetable.jobs
        fields = ["task", "start", "stop_start", "stop_end", "wait", "cost", "penalty"]
        totals = self.timetable.tally[["cost", "penalty", "faults"]]
        return jobs[jobs["is_in"] > 0][fields].tolist(), totals.tolist()


def test_exchange_lets_two_jobs_change_order_within_their_time():
    case = Case()
    moved, faulty = case.draw(changes.exchange, case.index("A"), case.index("B"))
    assert moved == {("B", 1): 100, ("A", 1): 102}
    assert faulty == case.faulty == set()


def test_shift_stop_moves_the_whole_stop_or_its_part_on_one_side_of_a_job():
    case = Case()
    for name, alone in (("A", {("A", 1): 103}), ("B", {("B", 1): 107})):
        drawn = [case.draw(changes.shift_stop, case.index(name), to_ticks(3)) for _ in range(20)]
        whole = {("A", 1): 103, ("B", 1): 107}
        assert (whole, set()) in drawn
        assert {tuple(moved.items()) for moved, _ in drawn} == {
            tuple(whole.items()),
            tuple(alone.items()),
        }


def test_drop_from_takes_out_a_job_and_all_after_it():
    case = Case(VALID | {("C", 2): 220, ("C", 3): 320})
    assert case.faulty == {("C", 2), ("C", 3)}
    dropped = case.tried(plainly(changes.drop_from, case.timetable, case.index("C", 2)))
    assert dropped == ({("C", 2): None, ("C", 3): None}, set())


def test_draw_change_moves_a_lone_job_within_its_window_and_at_times_into_a_stop():
    case = Case()
    drawn = [case.draw(changes.draw_change, case.index("C"), 0)[0] for _ in range(DRAWS)]
    assert all(list(moved) == [("C", 1)] and 75 <= moved["C", 1] <= 125 for moved in drawn)
    assert {("C", 1): 106} in drawn and {("C", 1): 99} in drawn


def test_draw_for_neighbour_moves_the_job_that_holds_the_crew():
    case = Case(VALID | {("B", 1): 102})
    assert case.faulty == {("B", 1)}
    drawn = [case.draw(changes.draw_for_neighbour, case.index("B")) for _ in range(DRAWS)]
    assert all(("A", 1) in moved for moved, _ in drawn if moved)
    assert ({("A", 1): 98}, set()) in drawn


def test_draw_for_neighbour_fetches_company_for_a_job_that_may_not_move_alone():
    case = Case(move_alone=False)
    assert case.faulty == {("C", 1)}
    drawn = [case.draw(changes.draw_for_neighbour, case.index("C")) for _ in range(4 * DRAWS)]
    assert ({("B", 1): 121}, set()) in drawn


@pytest.mark.parametrize(
    "starts",
    [VALID | {("C", 1): 130}, VALID | {("C", 1): 101}, {("A", 1): 100, ("B", 1): 104}],
    ids=["late", "no crew", "missing"],
)
def test_draw_remedy_finds_a_change_that_mends_the_fault(starts):
    case = Case(starts)
    assert case.faulty == {("C", 1)}
    assert not all(case.draw(changes.draw_remedy, case.index("C"))[1] for _ in range(DRAWS))


def test_no_change_moves_a_pinned_job():
    case = Case(VALID | {("B", 1): 102}, pins=[Pin("A", 1, 100)])
    drawn = [case.draw(changes.draw_remedy, case.index("B"))[0] for _ in range(DRAWS)]
    assert any(drawn) and not any(("A", 1) in moved for moved in drawn)
