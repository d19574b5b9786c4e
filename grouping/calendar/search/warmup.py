"""Loads the calendar kernels, and compiles them on the first run."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime
from functools import cache

from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.bound import PartBound
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.search import FOR_DOWNTIME, Cooling, Search
from grouping.calendar.search.sequencing import shortest
from grouping.calendar.search.timetable import Timetable
from grouping.clock import Clock, new_halt, without_collection
from grouping.engine.arrays import zeros
from grouping.engine.compiling import load_in_two
from grouping.engine.kernel_tools import dice
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.timing.calendar.site import site_of


def load_kernels(on_compile: Callable[[], None]) -> bool:
    """Make every kernel ready. `on_compile` is called once if any must be compiled first."""
    return load_in_two(_load_search, _load_the_rest, __name__, on_compile)


def _tiny_graph() -> Graph:
    task = Activity(id="A", period_hours=168.0, duration_hours=1.0, first_due_hours=0.0)
    site = Instance(
        activities=(task,), start=datetime(2001, 1, 1), horizon_hours=24.0, shifts=("24/7",)
    )
    return Graph(site_of(site), {})


@cache
def _load_search() -> None:
    search = Search(_tiny_graph(), 0)
    search.build(search.downtime)
    search.anneal(search.downtime, Cooling(1.0, 1.0, FOR_DOWNTIME), Budget(Clock(), 1, True))


@cache
def _load_the_rest() -> None:
    graph = _tiny_graph()
    PartBound(graph, [0]).improve(1.0, 1, new_halt())
    job = zeros(1)
    if stop := Timetable(graph, job, job, graph.step).project_of(job):
        shortest(stop.project, 0, 1, Clock(), dice(0), new_halt())


if __name__ == "__main__":
    with without_collection():
        _load_the_rest()
