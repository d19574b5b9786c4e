"""Builds a site's model from its rules, and reads the routes and starts from it."""

from __future__ import annotations

import json
import math
import operator
from collections.abc import Callable
from typing import Any

from grouping.calendar.graph.graph import Graph
from grouping.calendar.milp import length_rules, order_rules, packing_rules, route_rules, stop_rules
from grouping.calendar.milp.documented import in_model, open_model
from grouping.calendar.milp.stop_rules import Down
from grouping.calendar.milp.variables import Scope, Variables
from grouping.calendar.search.first_dates import choose_first_dates
from grouping.clock import Clock
from grouping.engine import milp
from grouping.engine.family import WholeModel
from grouping.engine.milp.backend import Backend, Rows, TooLarge, binding
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.timing.calendar.site import site_of

RULES: tuple[Callable[[Variables], Rows], ...] = (
    route_rules.each_task_follows_its_graph,
    route_rules.a_covered_date_has_a_covering_job,
    route_rules.a_covering_job_counts_for_all_that_it_covers,
    route_rules.a_task_has_one_job_a_day,
    route_rules.pinned_jobs_start_on_their_pins,
    route_rules.lateness_is_within_its_limit,
    length_rules.stops_are_long_enough_for_their_jobs,
    length_rules.a_job_that_pauses_is_paid_in_full,
    length_rules.each_crew_manages_its_day,
    length_rules.each_crew_keeps_to_its_weekly_limit,
    order_rules.one_off_jobs_are_in_order,
    order_rules.jobs_of_one_day_are_in_order,
    packing_rules.an_empty_slot_has_no_start,
    packing_rules.crews_suffice,
    packing_rules.work_that_goes_on_has_its_people,
    packing_rules.incompatible_work_is_apart,
)
STOP_RULES: tuple[Callable[[Variables, list[Down]], Rows], ...] = (
    stop_rules.stops_hold_their_work,
    stop_rules.stops_outlast_their_work,
    stop_rules.stops_avoid_blackouts,
    stop_rules.stand_by_lines_are_not_down_together,
    stop_rules.stops_cost_their_hours_outside_shutdowns,
)
MOST_VARIABLES = 600_000
_SOFT_PRICE = 20.0
"""In hours of downtime: of a day late, and of an hour too many for a crew."""


def build(model: Backend, graph: Graph, scope: Scope, clock: Clock) -> Variables:
    """Raises `TooLarge` if the clock runs out, and `Contradiction` if there is plainly no plan."""
    v = Variables(model, graph, scope)
    for declare in (v.declare_routes, v.declare_starts):
        for _ in declare():
            if clock.expired or v.count > MOST_VARIABLES:
                raise TooLarge
    for rule in RULES:
        v.model.add(rule.__name__, binding(rule(v), clock))
    downs = stop_rules.declare_stops(v)
    for stop_rule in STOP_RULES:
        v.model.add(stop_rule.__name__, binding(stop_rule(v, downs), clock))
    v.model.add("objective_parts", binding(_objective(v, downs), clock))
    return v


def whole_model(instance: Instance, is_open: bool) -> WholeModel:
    """With every day timed and no job late."""
    site = site_of(instance)
    if not is_open and (
        undated := [a.id for a in instance.activities if site.first_day(a) is None]
    ):
        raise InputError(
            f"a model needs first due dates, and {name_some(undated)} have none: "
            "give them, such as those that a plan lists under first_due"
        )
    graph, backend = Graph(site, choose_first_dates(site)), milp.pyomo_solver.PyomoSolver()
    scope = Scope(range(len(graph.activities)), range(len(graph.days)), is_exact=is_open)
    v = build(backend, graph, scope, Clock())
    if is_open:
        return WholeModel(
            milp.user_model.with_rules(open_model(graph), backend.model, in_model(v)), []
        )
    legend = [
        f"{visit.name}: {json.dumps(graph.activities[graph.slots['task'][slot]].id[:30])} "
        f"on {site.days.date_of(int(graph.days['date'][graph.nodes['day'][node]]))}"
        for node, visit in v.visited.items()
        if (slot := graph.nodes["slot"][node]) >= 0
    ]
    return WholeModel(backend.model, legend)


def _objective(v: Variables, downs: list[Down]) -> Rows:
    """A line costs what the bounds on its days add up to, and what its timed days really take."""
    scope, costs = v.scope, v.scope.costs
    nothing = v.new("nothing", (0, 0))  # Some solvers refuse an empty objective.
    yield nothing >= 0
    lines = sorted(v.line_costs.keys() | v.exact_costs.keys())
    hours = {line: v.new("line_hours") for line in lines}
    for line in lines:
        yield hours[line] >= v.model.sum(v.line_costs.get(line, ()))
        yield hours[line] >= v.model.sum(v.exact_costs.get(line, ()))
        if scope.is_exact:
            rows: list[Any] = []
            yield hours[line] <= stop_rules.most_hours(
                v, [d for d in downs if d.line == line], rows
            )
            yield from rows
    total = v.downtime = v.model.sum(float(v.graph.weights[line]) * hours[line] for line in lines)
    if scope.extension:
        if not scope.has_lengths:
            v.downtime = v.new("any_downtime")
        total = scope.extension.impose(v.model, in_model(v), scope.is_soft)
    if costs:
        if costs.most_downtime < math.inf:
            yield v.downtime <= costs.most_downtime
        total = v.model.sum(costs.lines[line] * hours[line] for line in lines) + v.model.sum(
            costs.arc(task, fork.nodes[0], node) * arc
            for task, forks in v.forks.items()
            for fork in forks
            for node, arc in fork.arcs.items()
        )
    if scope.most_late is None:
        total = route_rules.days_late(v)
    elif scope.is_soft:
        total = total + _SOFT_PRICE * (route_rules.days_late(v) + v.model.sum(v.leeways))
    if scope.slot_prices is not None:
        prices = scope.slot_prices[list(v.jobs)].tolist()
        total = total + v.model.sum(map(operator.mul, prices, v.jobs.values()))
    v.objective = total + nothing
    v.model.minimise(v.objective)


def read_routes(v: Variables) -> dict[int, list[int]]:
    """Each task's nodes, without its source."""
    sources = v.graph.sources
    return {
        task: [
            n
            for n in range(sources[task], sources[task + 1])
            if n in v.visited and v.value(v.visited[n]) > 0.5
        ]
        for task in v.forks
    }


def read_starts(v: Variables) -> dict[int, int]:
    """By slot, for the timed jobs."""
    return {
        index: v.slots[index].earliest + v.step * round(v.value(delay))
        for index, delay in v.delays.items()
        if v.value(v.jobs[index]) > 0.5
    }
