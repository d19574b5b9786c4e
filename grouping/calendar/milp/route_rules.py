"""The rules that say on which days each task is done."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from grouping.calendar.graph.stages import OPEN
from grouping.calendar.milp.variables import END, Fork, Variables
from grouping.engine.milp.backend import Rows


def each_task_follows_its_graph(v: Variables) -> Rows:
    """Due dates, windows, seasons, overdue work and the days of pins are all in the graph."""
    for task, forks in v.forks.items():
        if task in v.counted:
            yield from _counts_follow_the_windows(v, forks)
            continue
        arcs_in = defaultdict(list)
        for fork in forks:
            inflow = sum(v.visited.get(node, 1) for node in fork.nodes)
            yield bool(fork.arcs) and v.model.sum(fork.arcs.values()) == inflow
            for node, arc in fork.arcs.items():
                arcs_in[node].append(arc)
        for node, arcs in arcs_in.items():
            if node != END and len(arcs) > 1:
                yield v.model.sum(arcs) == v.visited[node]


def _counts_follow_the_windows(v: Variables, forks: list[Fork]) -> Rows:
    """By the end of a job's window there is one job more, and before its start there is not."""
    source, *nodes = sorted(node for fork in forks for node in fork.nodes)
    place = {node: at for at, node in enumerate([source, *nodes, END])}
    done: list[Any] = [0]
    for node in nodes:
        done.append(v.new("jobs_so_far"))
        yield done[-1] == done[-2] + v.visited[node]
    for fork in forks:
        first, *_, last = (place[node] for node in [*fork.arcs] * 2)
        at = place[fork.nodes[0]]
        yield done[first - 1] <= (done[at - 1] + 1 if at else 0)
        if END not in fork.arcs:
            yield done[last] >= done[place[fork.nodes[-1]]] + 1


def _covering_slots(v: Variables, node: int) -> list[int]:
    firsts, slots = v.graph.cover_slots
    return [slot for slot in slots[firsts[node] : firsts[node + 1]].tolist() if slot in v.jobs]


def a_covered_date_has_a_covering_job(v: Variables) -> Rows:
    for task in (task for task in v.forks if v.graph.coverers[task]):
        for node in v.graph.cover_nodes(task).tolist():
            if node in v.visited:
                yield v.visited[node] <= sum(v.jobs[slot] for slot in _covering_slots(v, node))


def a_covering_job_counts_for_all_that_it_covers(v: Variables) -> Rows:
    """It meets each fixed date whose window it lies in, and restarts a floating clock.

    A covered date may have a job all the same, which can pay only if that covers others, or if a
    user asks for it.
    """
    nodes = v.graph.nodes
    covering = set().union(*v.graph.coverers)
    for task in (task for task in v.forks if v.graph.coverers[task]):
        is_fixed = v.graph.rules[task].is_fixed
        if is_fixed and (task in covering or v.scope.extension):
            continue
        groups = defaultdict(list)
        for node in v.graph.cover_nodes(task).tolist():
            groups[int(nodes["stage" if is_fixed else "day"][node])].append(node)
        for group in groups.values():
            for slot in {slot for node in group for slot in _covering_slots(v, node)}:
                ends_no_sooner = nodes["last_day"][group] >= v.slots[slot].last_day
                takers = [n for n, ok in zip(group, ends_no_sooner, strict=True) if ok or is_fixed]
                yield v.jobs[slot] <= sum(v.visited.get(node, 0) for node in takers)


def a_task_has_one_job_a_day(v: Variables) -> Rows:
    """Its graph sees to that, except on the days of the jobs that cover it."""
    if not any(v.graph.coverers):
        return
    by_day: dict[int, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for index, slot in v.slots.items():
        by_day[slot.task][slot.day].append(v.jobs[index])
    for task in v.forks:
        for other in v.graph.coverers[task]:
            for day in by_day[task].keys() & by_day[other].keys():
                yield sum(by_day[task][day]) + sum(by_day[other][day]) <= 1


def pinned_jobs_start_on_their_pins(v: Variables) -> Rows:
    graph = v.graph
    pins = [
        (slot, start, 1) for slot, start in (v.scope.settled or {}).items() if start is not None
    ]
    starts, stages = graph.stages["start"], graph.nodes["stage"]
    pins += [
        (int(graph.nodes["slot"][node]), int(starts[stages[node]]), visited)
        for node, visited in v.visited.items()
        if starts[stages[node]] != OPEN
    ]
    for slot, start, visited in pins:
        if slot in v.delays:
            steps = (start - v.slots[slot].earliest) // v.step
            yield v.delays[slot] >= steps * visited
            yield v.delays[slot] <= steps + v.steps_in(slot) * (1 - visited)


def days_late(v: Variables) -> Any:
    graph = v.graph
    terms = []
    if not graph.most_late:
        return 0
    nodes, dates = graph.nodes, graph.days["date"]
    for task, forks in v.forks.items():
        weight = graph.site.late_weight(graph.activities[task])
        for fork in forks:
            origin = nodes[fork.nodes[0]]
            counts_covers = not graph.rules[task].is_fixed and not origin["may_end"]
            for node, arc in fork.arcs.items():
                if node != END and (nodes["slot"][node] >= 0 or counts_covers):
                    late = int(dates[nodes["day"][node]]) - int(origin["deadline"])
                    if late > 0:
                        terms.append(weight * late * arc)
    return v.model.sum(terms)


def lateness_is_within_its_limit(v: Variables) -> Rows:
    if v.scope.most_late is not None and not v.scope.is_soft:
        yield days_late(v) <= v.scope.most_late
