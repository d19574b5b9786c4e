"""What holds for a day whatever the starts: bounds on its stops and on each crew's work."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from grouping.calendar.graph.demands import NO_CAP, Demands, demands_of
from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.calendar.milp.variables import Variables
from grouping.engine.kernel import FAR
from grouping.engine.milp.backend import Rows


def stops_are_long_enough_for_their_jobs(v: Variables) -> Rows:
    """A stop lasts as long as its longest job, and as each crew needs for its work."""
    if not (v.forks and v.scope.has_lengths) or v.scope.most_late is None:
        return
    demands = demands_of(v.graph, v.scope.tasks)
    made = _needs_made(v, demands)
    needs = demands.needs[["span", "length", "allowance"]].tolist()
    lengths, first_days = defaultdict(set), demands.spans["first_day"].tolist()
    for need in itertools.chain.from_iterable(made):
        lengths[needs[need][0]].add(needs[need][1])
    levels = {
        span: {length: v.flag("lasts", first_days[span]) for length in sorted(own)}
        for span, own in lengths.items()
    }
    for choices, flow in made.items():
        met = sum(levels[needs[need][0]][needs[need][1]] for need in choices)
        yield flow <= met + needs[choices[0]][2]
    for span, own in levels.items():
        yield from (shorter >= longer for shorter, longer in itertools.pairwise(own.values()))
        yield from _span_cost(v, demands, span, own, made)


def _needs_made(v: Variables, demands: Demands) -> dict[tuple[int, ...], Any]:
    """The jobs that make each need, or each choice of two."""
    flows = defaultdict(list)
    claims = demands.claims[["need", "or_next"]].tolist()
    firsts = demands.first_claims.tolist()
    has_span = (demands.needs["span"] >= 0).tolist()
    for task, offset in zip(demands.tasks.tolist(), demands.offsets.tolist(), strict=True):
        nodes = range(v.graph.sources[task], v.graph.sources[task + 1])
        for node in (node for node in nodes if node in v.visited):
            own = iter(claims[firsts[node + offset] : firsts[node + offset + 1]])
            for need, or_next in own:
                if has_span[need]:
                    flows[(need, next(own)[0]) if or_next else (need,)].append(v.visited[node])
    return {choices: sum(nodes) for choices, nodes in flows.items()}


def _span_cost(
    v: Variables, demands: Demands, index: int, levels: Mapping[int, Any], made: Mapping[Any, Any]
) -> Rows:
    span = dict(zip(demands.spans.dtype.names, demands.spans[index].tolist(), strict=True))
    hours = [
        max(0, min(span["cap"], span["fixed"] + length) - span["credit"]) / HOUR
        for length in levels
    ]
    cost = v.new("down")
    line = span["cell"] // len(v.opens)
    v.line_costs[line].append(cost)
    yield cost >= _staircase(hours, list(levels.values()))
    if span["cap"] != NO_CAP or span["is_night"]:
        return
    v.day_costs[span["cell"]] = cost
    by_craft = defaultdict(list)
    for need in range(span["first_need"], span["end_need"]):
        _, _, _, length, craft, people, _ = demands.needs[need].tolist()
        if craft >= 0 and (need,) in made:
            by_craft[craft].append((people, length / HOUR * made[need,]))
    crews = {craft: int(v.graph.crews.sizes[span["first_day"], craft]) for craft in by_craft}
    tight = [
        craft for craft, jobs in by_craft.items() if sum(job[0] for job in jobs) > crews[craft]
    ]
    if tight:
        is_open = next(iter(levels.values()))
        quantum = math.gcd(v.graph.quantum, v.step)
        is_whole = quantum % MARK == 0
        steps = v.new("steps", is_whole=is_whole and not v.scope.is_soft)
        length_hours = steps * (quantum / HOUR if is_whole else 1.0)
        yield length_hours <= span["room"] / HOUR * is_open
        yield cost >= (span["fixed"] - span["credit"]) / HOUR * is_open + length_hours
        for craft in tight:
            yield from _work_fits(v, by_craft[craft], crews[craft], length_hours)


def _staircase(heights: Sequence[float], flags: Sequence[Any]) -> Any:
    rises = (high - low for low, high in itertools.pairwise([0.0, *heights]))
    return sum(rise * flag for rise, flag in zip(rises, flags, strict=True) if rise)


def _work_fits(v: Variables, jobs: Sequence[tuple[int, Any]], crew: int, hours: Any) -> Rows:
    """For each size of team, the jobs' teams must fit into those that the crew can make."""
    for size in sorted({1, *(people for people, _ in jobs)}):
        if size == 1 or crew % size:
            work = (people // size * length for people, length in jobs if people >= size)
            yield v.model.sum(work) <= crew // size * hours


def a_job_that_pauses_is_paid_in_full(v: Variables) -> Rows:
    """Each of its days alone knows only the least that may fall on it."""
    graph, cells = v.graph, v.graph.cells
    pausing = ((index, slot) for index, slot in v.slots.items() if slot.day < slot.last_day)
    for index, slot in pausing:
        for line in graph.stopped_lines[slot.task]:
            own = range(line * len(v.opens) + slot.day, line * len(v.opens) + slot.last_day + 1)
            if all(cell in v.day_costs for cell in own):
                rows = cells.rows[own.start : own.stop]
                seconds = graph.durations[slot.task] + (rows["overhead"] - rows["credit"]).sum()
                yield sum(v.day_costs[cell] for cell in own) >= int(seconds) / HOUR * v.jobs[index]


def each_crew_manages_its_day(v: Variables) -> Rows:
    if not v.forks:
        return
    graph = v.graph
    by_day, most = defaultdict(list), Counter[tuple[int, int]]()
    for index, slot in v.slots.items():
        for craft, people in graph.crews.limited_needs(slot.task):
            for day in range(slot.day, slot.last_day + 1):
                by_day[day, craft].append((people, index))
                most[day, craft] += slot.elapsed
    for (day, craft), jobs in by_day.items():
        if most[day, craft] > (seconds := v.closes[day] - v.opens[day]):
            work = [(people, v.hours_on(index, day)) for people, index in jobs]
            crew = int(graph.crews.sizes[day, craft])
            yield from _work_fits(v, work, crew, seconds / HOUR + v.leeway())


def each_crew_keeps_to_its_weekly_limit(v: Variables) -> Rows:
    graph, weeks = v.graph, v.graph.days["week"].tolist()
    if not (v.forks and graph.crews.has_weekly_limits):
        return
    by_week = defaultdict(list)
    for index, slot in v.slots.items():
        parts = [(slot.day, int(graph.durations[slot.task]) / HOUR * v.jobs[index])]
        if weeks[slot.day] < weeks[slot.last_day]:
            parts = [(day, v.hours_on(index, day)) for day in range(slot.day, slot.last_day + 1)]
        for craft, people in graph.crews.limited_needs(slot.task):
            for day, hours in parts:
                by_week[weeks[day], craft].append(people * hours)
    for (week, craft), work in by_week.items():
        if (limit := int(graph.crews.weekly[week, craft])) < FAR:
            yield v.model.sum(work) <= limit / HOUR + v.leeway()
