"""The stages that go through the Pyomo model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from grouping.calendar.milp.optimise import Found, slots_in
from grouping.calendar.milp.variables import RouteCosts, Scope
from grouping.calendar.stages.bounding import Bounding
from grouping.calendar.stages.planner import Planner
from grouping.clock import Clock

_MOST_NODES_FOR_WHOLE_MODEL = 2500
_MOST_NODES_UNTIMED = 500
"""Under an iteration limit, which cannot bound the solver's work at its root."""
_TIGHT_GAP = 0.03
_FAR_TOO_LATE = 10**9


def is_small(planner: Planner) -> bool:
    """Whether the whole model is likely to be solved."""
    if planner.run.settings.iterations:
        return is_tiny(planner)
    return _size(planner) <= _MOST_NODES_FOR_WHOLE_MODEL


def is_tiny(planner: Planner) -> bool:
    return _size(planner) <= _MOST_NODES_UNTIMED


def _size(planner: Planner) -> float:
    """In nodes. Running work that no crew limits is nearly free."""
    graph = planner.graph
    matters = graph.crews.firsts[:-1] < graph.crews.limited_ends
    matters |= [not a.running or a.id in graph.site.depths for a in graph.activities]
    sizes = np.diff(graph.sources)
    return float(sizes[matters].sum() + sizes.sum() / 4)


def find_any_plan(planner: Planner, clock: Clock) -> None:
    for _ in _refine(planner, None, clock):
        if planner.archive.entries:
            return


def prove_lateness(planner: Planner, clock: Clock) -> None:
    archive = planner.archive
    for found in _refine(planner, None, clock):
        # A plan that the graph lacks has a job that is later than the graph allows.
        graph = planner.graph
        bound = min(found.bound, _FAR_TOO_LATE if graph.has_every_plan else graph.most_late + 1)
        archive.least_late = max(archive.least_late, math.ceil(max(0.0, bound) - 1e-3))
        if archive.entries and archive.is_conclusive:
            return


def prove_downtime(planner: Planner, clock: Clock) -> None:
    """A user who asks for more downtime than a plan needs is served by the exact model only."""
    run, late = planner.run, planner.archive.days_late
    extension = planner.archive.extension
    for is_exact in (False, True) if extension and extension.may_gain_by_downtime else (False,):
        for found in _refine(planner, late, clock, is_exact=is_exact):
            # Until a plan this punctual is known, the best may be later and have less downtime.
            is_reachable = found.bound < math.inf and planner.graph.has_every_plan
            if planner.holds_all_as_punctual and (is_reachable or planner.archive.entries):
                run.raise_objective_bound(found.bound)
            if run.is_settled:
                return


def minimise_costs(planner: Planner, costs: RouteCosts, clock: Clock) -> None:
    for _ in _refine(planner, planner.archive.days_late, clock, costs):
        pass


def solve_parts(planner: Planner, bounding: Bounding, clock: Clock) -> dict[int, Found]:
    """The best days for the parts whose gap is small enough for the model to close, by part."""
    graph = planner.graph
    found = {}
    covering = set().union(*graph.coverers)

    def gap(index: int) -> float:
        return 1 - bounding.proved[index] / max(bounding.targets[index], 1e-9)

    parts = [index for index in bounding.parts_for_the_model() if 1e-6 < gap(index) < _TIGHT_GAP]
    with planner.run.phase("model"):
        for index in sorted(parts, key=gap):
            tasks = [t for t in bounding.parts[index] if graph.stopped_lines[t] or t in covering]
            if not clock.expired:
                found[index] = planner.optimiser.run(Scope(tasks), clock)
                bounding.raise_part(index, found[index].bound)
    return found


def _refine(
    planner: Planner,
    most_late: int | None,
    clock: Clock,
    costs: RouteCosts | None = None,
    is_exact: bool = False,
) -> Iterator[Found]:
    run, graph = planner.run, planner.graph
    scope = Scope(range(len(graph.activities)), most_late=most_late, costs=costs)
    scope = replace(scope, extension=run.archive.extension, is_exact=is_exact)
    is_narrowed = costs or graph.first_days or (most_late is not None and graph.most_late)
    holds_every_plan = graph.has_every_plan and not is_narrowed
    with run.phase("model"):
        for found in planner.optimiser.refine(scope, clock):
            if found.too_large:
                run.note_too_large()
            if found.bound == math.inf and holds_every_plan:
                run.raise_bound(math.inf)
            run.end(found.ended_by)
            _offer(planner, found)
            yield found


def _offer(planner: Planner, found: Found) -> None:
    """Where the model gave only days, the search packs them."""
    if found.routes is None:
        return
    graph = planner.graph
    slots = np.array(slots_in(graph, found.routes), dtype=np.int64)
    entry = None
    if all(slot in found.starts for slot in slots.tolist()):
        starts = np.array([found.starts[slot] for slot in slots.tolist()], dtype=np.int64)
        entry = planner.archive.offer(graph.plan_of(slots, starts))
        planner.run.report("model")
    if planner.run.settings.method == "auto" and not planner.archive.extension:
        if entry is None:
            planner.search.adopt(planner.aim, found.routes, found.starts)
            if planner.is_ahead:
                planner.offer()
        planner.follow_best()
