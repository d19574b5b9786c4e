"""The variables that users may constrain on a site, and what stands for them in a model or plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from typing import Any

from grouping.calendar.graph.graph import Graph
from grouping.calendar.milp.variables import END, Scope, Variables, forks_of
from grouping.engine import milp
from grouping.engine.milp.backend import Expression
from grouping.engine.milp.extension import DOWNTIME, Extend, Extension, Quantities, Symbol
from grouping.results.scoring import Score


def open_model(graph: Graph) -> Any:
    """The documented components, without the rules."""
    pyo, model = milp.pyomo_backend.pyo, milp.user_model.new_model(graph.site.instance)
    dates, pairs = graph.days["date"], []
    for task, activity in enumerate(graph.activities):
        reached = set().union(*(fork.arcs for fork in forks_of(graph, Scope(), task, False)))
        nodes = graph.nodes[list(reached - {END})]
        days = set(dates[nodes["day"][nodes["slot"] >= 0]].tolist())
        pairs += [(activity.id, day) for day in sorted(days)]
    last = max([graph.site.horizon_days - 1, *(day for _, day in pairs)])
    model.days = pyo.Set(initialize=dates[dates <= last].tolist())
    on = {day: graph.site.days.date_of(day) for day in model.days}
    model.date = pyo.Param(model.days, initialize=on, within=pyo.Any)
    model.task_days = pyo.Set(initialize=pairs, dimen=2)
    model.on_day = pyo.Var(model.task_days, domain=pyo.Binary)
    return model


def extension_on(graph: Graph, extend: Extend) -> Extension:
    model = open_model(graph)
    pairs = set(model.task_days)
    return milp.user_model.extension_of(model, extend, lambda score: _in_plan(score, pairs))


def _in_plan(score: Score, pairs: Container[tuple[str, int | None]]) -> Quantities | None:
    jobs = {(visit.activity.id, visit.day) for visit in score.visits}
    if not all(job in pairs for job in jobs):
        return None
    return lambda symbol: score._downtime_hours if symbol == DOWNTIME else int(symbol[1] in jobs)


def in_model(v: Variables) -> Quantities:
    """What lies outside the scope and is not settled may be anything."""
    graph, dates = v.graph, v.graph.days["date"].tolist()
    jobs = defaultdict(list)
    for index, slot in v.slots.items():
        jobs[graph.activities[slot.task].id, dates[slot.day]].append(v.jobs[index])
    settled = {v.slots[index].task for index in v.scope.settled or ()}
    until = dates[v.scope.until] if v.scope.until < len(dates) else v.scope.until

    def quantity(symbol: Symbol) -> Expression:
        if symbol == DOWNTIME:
            return v.downtime + v.scope.other_hours
        task, date = graph.task_of[symbol[1][0]], symbol[1][1]
        is_known = task in settled or (task in v.forks and date < until)
        return v.model.sum(jobs[symbol[1]]) if is_known else v.new("elsewhere", (0, 1))

    return quantity
