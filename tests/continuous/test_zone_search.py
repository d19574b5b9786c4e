"""How the zone search keeps its states, and chooses its cutoffs."""

import math

import pytest

from grouping.clock import Clock
from grouping.continuous.search.line_arrays import encode
from grouping.continuous.search.zones import search as zones
from grouping.continuous.search.zones.cutoffs import Cutoffs
from grouping.continuous.search.zones.network import exact_network
from grouping.engine.kernel import FAR
from tests.continuous.random_lines import random_line

GOAL, STATES_PER_SECOND = 1000, 100_000


@pytest.fixture(scope="module")
def network():
    return exact_network(encode(random_line(1, ("move_alone",), 6, (40, 90), 340, 5, 7)).line, 1)


def test_shards_threads_and_early_sifting_change_no_outcome(network, monkeypatch):
    whole = zones.search(network, int(FAR), Clock(), most_states=100_000)
    sharded = zones.search(network, int(FAR), Clock())
    assert whole.complete and whole.states > 2000
    assert (sharded.complete, sharded.bound) == (True, whole.bound)
    assert zones.search(network, int(FAR), Clock(workers=2)) == sharded
    completed = set()
    for kilobytes in (200, 3000, 6000, 12_000):
        monkeypatch.setattr(zones, "MEMORY_BYTES", 1000 * kilobytes)
        cramped = zones.search(network, int(FAR), Clock())
        assert cramped.bound == whole.bound if cramped.complete else cramped.bound <= whole.bound
        completed.add(cramped.complete)
    assert completed == {False, True}


def close_in(states_at_goal, seconds, most_states=math.inf):
    """The last complete cutoff, and the seconds used, where states grow by a steady factor."""
    cutoffs, reached, left = Cutoffs(0, GOAL), 0, seconds
    while left > 0 and reached < (cutoff := cutoffs.next(GOAL, left)):
        states = 300 * (states_at_goal / 300) ** (cutoff / GOAL)
        taken = min(states, most_states, left * STATES_PER_SECOND)
        left -= taken / STATES_PER_SECOND
        if taken == states:
            cutoffs.note(reached := cutoff, states, states / STATES_PER_SECOND)
        else:
            cutoffs.note_failure(cutoff, taken, lacked_memory=taken == most_states)
    return reached, seconds - left


def test_a_goal_within_reach_is_met_in_little_more_than_its_own_time():
    reached, seconds = close_in(2_000_000, 60)
    assert reached == GOAL
    assert seconds < 1.5 * 20


@pytest.mark.parametrize("most_states", [math.inf, 1_000_000])
def test_a_goal_out_of_reach_still_leaves_a_bound_near_the_best_possible(most_states):
    reached, _ = close_in(1e12, 60, most_states)
    possible = math.log(min(most_states, 60 * STATES_PER_SECOND) / 300) / math.log(1e12 / 300)
    assert 0.6 * possible < reached / GOAL < possible


def test_a_search_that_lacks_memory_is_not_tried_again():
    assert close_in(1e12, 60, most_states=100) == (0, pytest.approx(0.001))
