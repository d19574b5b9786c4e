"""A site's graphs as the arrays that kernels read. Nothing in them changes during a search."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.engine.arrays import record, table, zeros
from grouping.engine.kernel import Ints, Records
from grouping.model.names import lines_of

TASK = record(
    ints="duration",
    shorts="people craft line home source end_node first_job rank depth reach period late_weight "
    "paced_day "
    "first_need end_limited end_need first_incompatible end_incompatible first_coverer end_coverer "
    "first_covered end_covered first_earlier end_earlier first_later end_later",
    flags="floats is_running is_once is_linked",
)
"""`line` holds its jobs, and `home` is the one that it belongs to even if it does not stop it.
`people` and `craft` are its scarcest need. `rank` puts coverers before what they cover, and `depth`
earlier tasks before later ones. On its `paced_day` a one-off job leaves even room
along its chain. No arc spans more days than `reach`. Its needs are a range of
`needs`, the limited ones first, and each other first and end pair is a range of `links`."""
LINE = record(
    ints="before after",
    floats="weight",
    shorts="first_partner end_partner first_team end_team first_blackout end_blackout "
    "first_shutdown end_shutdown",
    flags="is_guarded",
)
"""Partners may not be down with it. A team is a limited craft that works in its stops."""


class SiteArrays(NamedTuple):
    tasks: Records
    nodes: Records
    slots: Records
    days: Records
    lines: Records
    cells: Records
    pieces: Records
    first_pieces: Ints
    needs: Records
    teams: Ints
    """By line and craft."""
    team_crafts: Ints
    crews: Ints
    """By day and craft."""
    weekly_limits: Ints
    """By week and craft, in person-seconds. Empty if there are none."""
    is_limited: Ints
    """By craft."""
    ordered_one_offs: Ints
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
    crews, order = graph.crews, graph.order
    tasks = table(TASK, len(activities) + 1, first_job=np.append(0, np.cumsum(most_jobs)))
    incompatible = (graph.primitives.tasks_apart.get(activity.id, ()) for activity in activities)
    columns = {
        "duration": graph.durations,
        "people": crews.needs["people"][crews.firsts[:-1]],
        "craft": crews.needs["craft"][crews.firsts[:-1]],
        "first_need": crews.firsts[:-1],
        "end_limited": crews.limited_ends,
        "end_need": crews.firsts[1:],
        "line": [lines[0] if lines else cells.running_line for lines in graph.stopped_lines],
        "home": [graph.line_of[lines_of(a)[0]] for a in activities],
        "source": graph.sources[:-1],
        "end_node": graph.sources[1:],
        "rank": [len(coverers) for coverers in graph.coverers],
        "depth": order.depths,
        "paced_day": _paced_days(graph),
        "period": [min(len(graph.days), math.ceil(rule.period_days)) for rule in graph.rules],
        "reach": [_reach(graph, task) for task in range(len(activities))],
        "late_weight": list(map(graph.site.late_weight, activities)),
        "floats": floats,
        "is_running": [activity.running for activity in activities],
        "is_once": [activity.is_once for activity in activities],
        "is_linked": [activity.id in graph.site.depths for activity in activities],
        **linked(
            "incompatible", ([graph.task_of[name] for name in names] for names in incompatible)
        ),
        **linked("coverer", graph.coverers),
        **linked("covered", covered),
        **linked("earlier", order.earlier),
        **linked("later", order.later),
    }
    for name, column in columns.items():
        tasks[name][:-1] = column
    apart = (graph.primitives.lines_apart.get(name, ()) for name in graph.line_of)
    partners = [*([graph.line_of[name] for name in names] for names in apart), []]
    lines, spans = _lines(graph, linked("partner", partners))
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
        crews.needs,
        *_teams(graph, lines),
        crews.sizes,
        crews.weekly.ravel() if crews.has_weekly_limits else zeros(0),
        crews.is_limited.astype(np.int64),
        np.unique(np.array(order.one_off_links, dtype=np.int64)),
        np.ascontiguousarray(graph.stages["start"]),
        *graph.cover_slots,
        np.array(links, dtype=np.int64),
        spans,
        max(MARK, step),
        graph.site.horizon_days,
    )


def _paced_days(graph: Graph) -> Ints:
    days = np.append(graph.slots["day"], 0)
    first, last = days[graph.first_slots[:-1]], days[graph.first_slots[1:] - 1]
    return np.round(first + graph.order.shares_before(graph.durations) * (last - first))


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


def _teams(graph: Graph, lines: Records) -> tuple[Ints, Ints]:
    crews = graph.crews
    is_team = np.zeros((len(lines), len(crews.names)), dtype=bool)
    for task, craft, _ in crews.needs[crews.is_limited[crews.needs["craft"]]].tolist():
        for line in graph.stopped_lines[task]:
            is_team[line, craft] = True
    lines["end_team"] = np.cumsum(is_team.sum(axis=1))
    lines["first_team"][1:] = lines["end_team"][:-1]
    return np.cumsum(is_team) - 1, np.flatnonzero(is_team) % len(crews.names)
