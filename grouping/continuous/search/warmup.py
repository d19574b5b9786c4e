"""Loads the compiled kernels, and compiles them on the first run."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from grouping.clock import Clock, new_halt, without_collection
from grouping.continuous.search.line_arrays import encode
from grouping.continuous.search.local.annealing import Chain
from grouping.continuous.search.local.beam import build
from grouping.continuous.search.local.branching import Breadth
from grouping.continuous.search.mending.mender import Mender
from grouping.continuous.search.prices.bound import Effort, prices_to_go
from grouping.continuous.search.zones.network import exact_network
from grouping.continuous.search.zones.prices_to_go import PricesToGo
from grouping.continuous.search.zones.search import search
from grouping.engine.arrays import zeros
from grouping.engine.compiling import load_in_two
from grouping.engine.kernel import FAR
from grouping.engine.kernel_tools import Weights, dice
from grouping.instance import Instance
from grouping.model.activity import Activity


def load_kernels(on_compile: Callable[[], None]) -> bool:
    """Make every kernel ready. `on_compile` is called once if any must be compiled first."""
    return load_in_two(_load_improving, _load_building, __name__, on_compile)


def _tiny_instance() -> Instance:
    activity = Activity(id="A", period_hours=10.0, duration_hours=1.0, executions=1)
    return Instance(activities=(activity,))


@cache
def _load_improving() -> None:
    line = encode(_tiny_instance()).line
    Chain(line, Weights(), np.array([[0, 0, line.tasks["first_due"][0]]]), dice(0))
    Mender(_tiny_instance(), {}, float).mended({}, Clock(), 0)
    prices_to_go(line, np.arange(1), line.tasks["length"][0], Clock(), Effort(10, 1, 1))


@cache
def _load_building() -> None:
    line = encode(_tiny_instance()).line
    build(line, Weights(), Breadth(1), dice(0), new_halt())
    to_go = PricesToGo(zeros(1, 2), zeros(1, 1), np.arange(2))
    search(exact_network(line, 1), int(FAR), Clock(), to_go=to_go)


if __name__ == "__main__":
    with without_collection():
        _load_building()
