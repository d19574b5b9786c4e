"""A quick, weak bound that holds however late the jobs are."""

from __future__ import annotations

from collections import defaultdict

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR
from grouping.model.times import DAY_HOURS


def counting_bound(graph: Graph) -> float:
    """A task has one job a day, so its line has as many stops that are at least that long.

    Lines that have a shutdown, a job that pauses, or stops that can touch count for nothing.
    """
    site = graph.site
    jobs = defaultdict(list)
    pauses: set[int] = set()
    for task, rule in enumerate(graph.rules):
        count = len(rule.fixed_dates) if rule.is_fixed else rule.floating_day(None) < rule.end
        if site.days.may_pause(rule.activity.duration_hours):
            pauses.update(graph.stopped_lines[task])
        if not graph.coverers[task]:
            for index in graph.stopped_lines[task]:
                jobs[index].append((int(graph.durations[task]), int(count)))
    hours = 0.0
    for index, line in enumerate(site.lines.values()):
        if graph.primitives.free[line.name] or index in pauses or _may_touch(graph, index):
            continue
        stops = 0
        for duration, count in sorted(jobs[index], reverse=True):
            length = duration / HOUR + line.before + line.after
            hours += line.weight * max(0, count - stops) * length
            stops = max(stops, count)
    return hours


def _may_touch(graph: Graph, line: int) -> bool:
    """On any two days of the week, since a late job may fall past the graph's last day."""
    week = graph.site.days.week
    gaps = [
        DAY_HOURS * ahead + later[0] - hours[1]
        for day, hours in enumerate(week)
        for ahead in range(1, 8)
        if hours and (later := week[(day + ahead) % 7])
    ]
    return min(gaps) * HOUR <= graph.lines[line].before + graph.lines[line].after + 1
