"""Builds a site's model from its rules, and reads the routes and starts from it."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator
from typing import Any

from grouping.calendar.graph.graph import Graph
from grouping.calendar.milp import length_rules, order_rules, packing_rules, route_rules, stop_rules
from grouping.calendar.milp.stop_rules import Down
from grouping.calendar.milp.variables import Scope, Variables
from grouping.clock import Clock
from grouping.engine.milp.backend import Rows, TooLarge, binding
from grouping.engine.milp.pyomo_backend import add_rows, pyo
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


def build(graph: Graph, scope: Scope, clock: Clock) -> Variables:
    """Raises `TooLarge` if the clock runs out, and `Contradiction` if there is plainly no plan."""
    v = Variables(graph, scope)
    for declare in (v.declare_routes, v.declare_starts):
        for _ in declare():
            if clock.expired or v.count > MOST_VARIABLES:
                raise TooLarge
    for rule in RULES:
        add_rows(v.model, rule.__name__, binding(rule(v), clock))
    downs = stop_rules.declare_stops(v)
    for stop_rule in STOP_RULES:
        add_rows(v.model, stop_rule.__name__, binding(stop_rule(v, downs), clock))
    add_rows(v.model, "objective_parts", binding(_objective(v), clock))
    return v


def whole_model(instance: Instance) -> tuple[Any, list[str]]:
    """With every day timed and no job late. Also what each job's variable stands for."""
    site = site_of(instance)
    if undated := [a.id for a in instance.activities if site.first_day(a) is None]:
        raise InputError(
            f"a model needs first due dates, and {name_some(undated)} have none: "
            "give them, such as those that a plan lists under first_due"
        )
    graph = Graph(site, {})
    scope = Scope(range(len(graph.activities)), range(len(graph.days)))
    variables = build(graph, scope, Clock())
    return variables.model, [
        f"{visit.name}: {json.dumps(graph.activities[graph.slots['task'][slot]].id[:30])} "
        f"on {site.days.date_of(int(graph.days['date'][graph.nodes['day'][node]]))}"
        for node, visit in variables.visited.items()
        if (slot := graph.nodes["slot"][node]) >= 0
    ]


def _objective(v: Variables) -> Iterator[Any]:
    """A line costs what the bounds on its days add up to, and what its timed days really take."""
    terms = [v.new("nothing")]  # Some solvers refuse an empty objective.
    yield terms[0] >= 0
    costs, priced = v.scope.costs, terms[:1]
    for line in sorted(v.line_costs.keys() | v.exact_costs.keys()):
        hours = v.new("line_hours")
        yield hours >= pyo.quicksum(v.line_costs.get(line, ()))
        yield hours >= pyo.quicksum(v.exact_costs.get(line, ()))
        terms.append(float(v.graph.weights[line]) * hours)
        if costs:
            priced.append(costs.lines[line] * hours)
    if costs:
        if costs.most_downtime < math.inf:
            yield pyo.quicksum(terms) <= costs.most_downtime
        terms = priced + [
            costs.arc(task, fork.nodes[0], node) * arc
            for task, forks in v.forks.items()
            for fork in forks
            for node, arc in fork.arcs.items()
        ]
    is_late = v.scope.most_late is None
    total = terms[0] + route_rules.days_late(v) if is_late else pyo.quicksum(terms)
    v.model.objective = pyo.Objective(expr=total)


def _value(expression: Any) -> float:
    """The solver never sees a variable that no row mentions."""
    return pyo.value(expression, exception=False) or 0


def _is_set(expression: Any) -> bool:
    return _value(expression) > 0.5


def read_routes(v: Variables) -> dict[int, list[int]]:
    """Each task's nodes, without its source."""
    sources = v.graph.sources
    return {
        task: [n for n in range(sources[task], sources[task + 1]) if _is_set(v.visited.get(n, 0))]
        for task in v.forks
    }


def read_starts(v: Variables) -> dict[int, int]:
    """By slot, for the timed jobs."""
    return {
        index: v.slots[index].earliest + v.graph.step * round(_value(delay))
        for index, delay in v.delays.items()
        if _is_set(v.jobs[index])
    }
