"""A site's graphs as the arrays that kernels read. Nothing in them changes during a search."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.engine.arrays import record, table
from grouping.engine.kernel import Ints, Records
from grouping.model.names import lines_of
from grouping.model.times import DAY_HOURS

TASK = record(
    ints="duration",
    shorts="people craft crew line home source end_node first_job rank reach period late_weight "
    "first_incompatible end_incompatible first_coverer end_coverer first_covered end_covered",
    flags="floats is_running",
)
"""`line` holds its jobs, and `home` is the one that it belongs to even if it does not stop it.
`crew` is 0 where the craft has no limit. `rank` puts coverers before what they cover, and no
arc spans more days than `reach`. Each first and end pair is a range of `links`."""

LINE = record(
    ints="before after",
    floats="weight",
    shorts="first_partner end_partner first_team end_team first_blackout end_blackout "
    "first_shutdown end_shutdown",
    flags="is_guarded",
)
"""Partners may not be down with it. A team is a limited craft that works in its stops."""

_MOST_PEOPLE = 1 << 20


class SiteArrays(NamedTuple):
    tasks: Records
    nodes: Records
    slots: Records
    days: Records
    lines: Records
    cells: Records
    pieces: Records
    first_pieces: Ints
    team_days: Ints
    """For each piece, its team on its day; -1 if no crew limits it within a stop."""
    team_crews: Ints
    crews: Ints
    pinned_starts: Ints
    """By stage."""
    first_covers: Ints
    cover_slots: Ints
    links: Ints
    spans: Ints
    """Starts and ends of blackouts and shutdowns, in turn."""
    step: int
    """Seconds between the starts that are tried."""
    horizon: int


def arrays_of(graph: Graph, starts: Ints | None = None) -> SiteArrays:
    """`starts` are times that the search must be able to keep."""
    links: list[int] = []

    def linked(name: str, lists: Iterable[Sequence[int]]) -> dict[str, list[int]]:
        edges = [len(links)]
        for some in lists:
            links.extend(some)
            edges.append(len(links))
        return {f"first_{name}": edges[:-1], f"end_{name}": edges[1:]}

    cells, activities = graph.cells, graph.activities
    covered: list[list[int]] = [[] for _ in activities]
    for task, coverers in enumerate(graph.coverers):
        for coverer in coverers:
            covered[coverer].append(task)
    floats = np.array([not rule.is_fixed for rule in graph.rules])
    stages = np.bincount(graph.stages["task"], minlength=len(activities))
    most_jobs = np.where(floats, np.minimum(np.diff(graph.sources), len(graph.days) + 1), stages)
    crews = np.minimum(graph.crews, _MOST_PEOPLE)
    tasks = table(TASK, len(activities) + 1, first_job=np.append(0, np.cumsum(most_jobs)))
    incompatible = (graph.primitives.tasks_apart.get(activity.id, ()) for activity in activities)
    columns = {
        "duration": graph.durations,
        "people": graph.people,
        "craft": graph.crafts,
        "crew": crews[graph.crafts],
        "line": [lines[0] if lines else cells.running_line for lines in graph.stopped_lines],
        "home": [graph.line_of[lines_of(a)[0]] for a in activities],
        "source": graph.sources[:-1],
        "end_node": graph.sources[1:],
        "rank": [len(coverers) for coverers in graph.coverers],
        "period": [min(len(graph.days), math.ceil(a.period_hours / DAY_HOURS)) for a in activities],
        "reach": [_reach(graph, task) for task in range(len(activities))],
        "late_weight": list(map(graph.site.late_weight, activities)),
        "floats": floats,
        "is_running": [activity.running for activity in activities],
        **linked(
            "incompatible", ([graph.task_of[name] for name in names] for names in incompatible)
        ),
        **linked("coverer", graph.coverers),
        **linked("covered", covered),
    }
    for name, column in columns.items():
        tasks[name][:-1] = column
    apart = (graph.primitives.lines_apart.get(name, ()) for name in graph.line_of)
    partners = [*([graph.line_of[name] for name in names] for names in apart), []]
    lines, spans = _lines(graph, linked("partner", partners))
    team_days, team_crews = _teams(graph, lines, crews)
    step = math.gcd(graph.step, 0 if starts is None else int(np.gcd.reduce(starts)))
    return SiteArrays(
        tasks,
        graph.nodes,
        graph.slots,
        graph.days,
        lines,
        cells.rows,
        cells.pieces,
        cells.first_pieces,
        team_days,
        team_crews,
        crews,
        np.ascontiguousarray(graph.stages["start"]),
        *graph.cover_slots,
        np.array(links, dtype=np.int64),
        spans,
        max(MARK, step),
        graph.site.horizon_days,
    )


def _reach(graph: Graph, task: int) -> int:
    rule = graph.rules[task]
    days = len(graph.days)
    if rule.activity.season or rule.activity.id in graph.site.pins or rule.first_day > 0.9 * days:
        return days
    longest = (
        rule.period_days + rule.early + rule.late + graph.most_late + graph.durations[task] / HOUR
    )
    return min(days, int(longest) + 4)


def _lines(graph: Graph, partners: dict[str, list[int]]) -> tuple[Records, Ints]:
    lines = table(LINE, len(graph.lines) + 1, **partners)
    spans = []
    count = 0
    for row, line, weight in zip(lines, graph.lines, graph.weights, strict=False):
        row["before"], row["after"], row["weight"] = line.before, line.after, weight
        for name, rows in (("blackout", line.blackouts), ("shutdown", line.shutdowns)):
            row[f"first_{name}"] = count
            row[f"end_{name}"] = count + len(rows)
            spans.append(rows.ravel())
            count += len(rows)
        row["is_guarded"] = len(line.blackouts) or row["first_partner"] < row["end_partner"]
    return lines, np.concatenate(spans)


def _teams(graph: Graph, lines: Records, crews: Ints) -> tuple[Ints, Ints]:
    names = sorted(
        {
            line * len(crews) + craft
            for stopped, craft in zip(graph.stopped_lines, graph.crafts.tolist(), strict=True)
            for line in stopped
            if crews[craft]
        }
    )
    teams = np.array(names, dtype=np.int64)
    edges = np.searchsorted(teams, np.arange(len(lines) + 1) * len(crews))
    lines["first_team"], lines["end_team"] = edges[:-1], edges[1:]
    pieces = graph.cells.pieces
    line, day = np.divmod(pieces["cell"], len(graph.days))
    craft = graph.crafts[graph.slots["task"][pieces["slot"]]]
    team_days = (
        np.searchsorted(teams, line.astype(np.int64) * len(crews) + craft) * len(graph.days) + day
    )
    is_limited = (crews[craft] > 0) & (line < graph.cells.running_line)
    return np.where(is_limited, team_days, -1).astype(np.int32), crews[teams % len(crews)]
