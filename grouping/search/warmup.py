"""Loads the compiled kernels, and compiles them on the first run."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from grouping.clock import Clock
from grouping.problem.activity import Activity
from grouping.problem.instance import Instance
from grouping.search.compiling import load_in_two
from grouping.search.kernel import FAR
from grouping.search.line import encode
from grouping.search.local.annealing import Chain
from grouping.search.local.beam import build
from grouping.search.local.branching import Breadth
from grouping.search.local.tools import Weights, dice
from grouping.search.mending.mender import Mender
from grouping.search.prices.bound import Effort, foresee
from grouping.search.zones.network import exact_network
from grouping.search.zones.search import search


def load_kernels(on_compile: Callable[[], None]) -> bool:
    """Make every kernel ready. `on_compile` is called once if any must be compiled first."""
    return load_in_two(_load_searches, _load_zone_search, __name__, on_compile)


def _load_searches() -> None:
    _load_local_search()
    _load_mending()


def _tiny_instance() -> Instance:
    activity = Activity(id="A", period_hours=10.0, duration_hours=1.0, executions=1)
    return Instance(activities=(activity,))


@cache
def _load_local_search() -> None:
    line = encode(_tiny_instance()).line
    built = build(line, Weights(), Breadth(1), dice(0), np.zeros(1, dtype=np.int64))
    assert built.draft is not None
    Chain(line, Weights(), built.draft, dice(0))


@cache
def _load_mending() -> None:
    Mender(_tiny_instance(), {}, float).mended({}, Clock(), 0)


@cache
def _load_zone_search() -> None:
    line = encode(_tiny_instance()).line
    foresight = foresee(line, np.arange(1), line.tasks["length"][0], Clock(), Effort(10, 1, 1))
    search(exact_network(line, 1), int(FAR), Clock(), foresight=foresight)


if __name__ == "__main__":
    _load_zone_search()
