"""What the zone search searches, and how it stores a state."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays, set_pins
from grouping.engine.arrays import record
from grouping.engine.kernel import Ints, Records, whole
from risk.kernels.decorators import inline

MOST_TASKS = 14

# The variables of a zone are time 0, then the ends of the stops from which some task's next window
# counts, and of the last stop. While a stop is being added, its start and end follow these. Once
# time 0 no longer matters it is tied to the last stop, so that it cannot tell two states apart.
ORIGIN = whole(0)

# A state is one row: these columns, then executions done per task (-1 once finished), the rate
# of each variable in the cost, and the zone row by row. `CLOCKS` has four bits for each task: the
# variable at which its last stop ended. `EXTENT` is the sum of the zone's bounds.
CONSTANT, LEAST, ESTIMATE, PARENT, MEMBERS, KEY, LAYER, EXTENT = map(whole, range(8))
VARIABLES, CLOCKS, COUNTS = map(whole, range(8, 11))

STEP = record("floats earliest due latest")


class Network(NamedTuple):
    """Tasks come by falling price, and a stop costs its length."""

    tasks: Records
    steps: Records
    """By task and executions done (the last column repeats): the next start's window, counted
    from its last stop if it `floats`, and else from time 0. `due` is -1 where it may move alone."""
    prices: Ints
    """The least that a stop with this task costs."""
    least_lengths: Ints
    """By set of members."""
    open_spans: Ints
    gap: int
    """The least time from one stop's end to the next one's start."""
    longest_chain: int
    """Stops of up to this many members are held to the no-idle-gap rule exactly, larger ones
    loosely. At 0 the rule is dropped."""
    common_start: bool
    needs_origin: bool


def exact_network(line: LineArrays, longest_chain: int) -> Network:
    """The line's own rules. Crews and incompatible work only set a least length for each stop."""
    tasks = line.tasks
    return Network(
        tasks=tasks,
        steps=window_steps(line, tasks),
        prices=tasks["length"].copy(),
        least_lengths=_least_lengths(line),
        open_spans=line.open_spans,
        gap=1,
        longest_chain=longest_chain,
        common_start=line.common_start and not tasks["is_shutdown"].any(),
        needs_origin=keeps_origin(line),
    )


def thinned_network(line: LineArrays, kept: Ints) -> Network:
    """A relaxation with only some of the tasks, among them every shutdown.

    A task that is left out may keep another company or hold a stop open, so the rules on lone
    executions and idle gaps go too.
    """
    whole_network = exact_network(line, 0)
    tasks = line.tasks[kept]
    tasks["may_move_alone"] = tasks["first_may_move_alone"] = 1
    members = _holds(len(kept)) @ (1 << kept)
    return whole_network._replace(
        tasks=tasks,
        steps=window_steps(line, tasks),
        prices=whole_network.prices[kept],
        least_lengths=whole_network.least_lengths[members],
    )


def keeps_origin(line: LineArrays) -> bool:
    """Whether the line's own zones tell absolute time."""
    return bool(needs_origin(line.tasks) or len(line.open_spans) > 1 or line.open_spans[0, 0] > 0)


def needs_origin(tasks: Records) -> bool:
    """Whether anything but the first windows depends on absolute time."""
    return bool((tasks["count"] < 0).any() or tasks["last_pinned"].any())


def window_steps(line: LineArrays, tasks: Records) -> Records:
    steps = np.zeros((len(tasks), 2 + tasks["last_pinned"].max()), dtype=STEP)
    for index, task in enumerate(tasks):
        due = -1 if task["may_move_alone"] else task["due"]
        steps[index, :] = (1, task["earliest"], due, task["latest"])
        due = -1 if task["first_may_move_alone"] else task["first_due"]
        steps[index, 0] = (0, task["first_earliest"], due, task["first_latest"])
        for done, start in set_pins(line, task).items():
            steps[index, done] = (0, start, -1, start)
    return steps


def first_state(network: Network) -> Ints:
    """All clocks are 0. The "last stop" ended early enough for the first to start at time 0."""
    tasks, gap = len(network.tasks), max(0, network.gap)
    state = np.zeros((1, state_width(tasks, tasks + 2)), dtype=np.int64)
    state[0, VARIABLES] = 2
    state[0, COUNTS + tasks + 2 :][:4] = 0, gap, -gap, 0
    return state


def state_width(tasks: int, variables: int) -> int:
    return int(COUNTS + tasks + variables + variables * variables)


@inline
def step_after(network: Network, task: int, done: int) -> Records:
    return network.steps[task, min(done, network.steps.shape[1] - 1)]


@inline
def clock_of(state: Ints, task: int) -> int:
    return state[CLOCKS] >> 4 * task & 15


def _holds(tasks: int) -> Ints:
    """By set of members and task: 1 if the task is in the set."""
    return (np.arange(1 << tasks)[:, None] >> np.arange(tasks)) & 1


def _least_lengths(line: LineArrays) -> Ints:
    tasks = line.tasks
    holds = _holds(len(tasks))
    least = (holds * tasks["length"]).max(axis=1)
    overhead = (tasks["length"] - tasks["work"]).max()
    for craft, size in enumerate(line.crews):
        people = np.where(tasks["craft"] == craft, tasks["people"], 0)
        spread = (holds @ (tasks["work"] * people.astype(float))) // size
        in_turn = holds @ (tasks["work"] * (2 * people > size))
        busy = np.maximum(spread.astype(np.int64), in_turn)
        least = np.maximum(least, np.where(busy > 0, busy + overhead, 0))
    for one, other in itertools.combinations(range(len(tasks)), 2):
        first, second = tasks[one], tasks[other]
        craft = first["craft"]
        too_many = (
            craft == second["craft"] >= 0 and first["people"] + second["people"] > line.crews[craft]
        )
        if (
            too_many
            or other in line.incompatible[first["incompatible_from"] : first["incompatible_to"]]
        ):
            both = holds[:, one] * holds[:, other]
            least = np.maximum(least, both * (first["work"] + second["length"]))
    return least
