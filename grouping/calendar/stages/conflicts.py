"""Explains why a site has no plan: the tasks, the day, the craft or rule, and what would help."""

from __future__ import annotations

import math
from collections.abc import Sequence

from grouping.calendar.milp.variables import Scope
from grouping.calendar.search.warmup import load_kernels
from grouping.calendar.stages.dead_ends import Jam, find_jam, jam_in
from grouping.calendar.stages.first_plan import backlog_days
from grouping.calendar.stages.planner import Planner
from grouping.calendar.stages.remedies import find_remedies
from grouping.clock import Clock
from grouping.continuous.stages.remedies import advice_of
from grouping.model.names import name_some
from grouping.model.violation import describe_day
from grouping.results.result import Conflict
from grouping.rules.registry import causes_at


def explain(planner: Planner) -> Conflict | None:
    run, instance = planner.run, planner.run.instance
    load_kernels(lambda: run.report("compiling"))
    if run.settings.method == "auto":
        jam = jam_in(planner.search)
    else:
        jam = find_jam(instance, planner.graph.first_days, run.clock.share(0.2))
    if jam is None:
        return None
    if not run.is_settled and _is_proved(planner, jam, run.clock.share(0.4)):
        run.raise_bound(math.inf)
    remedies = find_remedies(
        instance, planner.graph.first_days, jam, 60 + backlog_days(planner), run.clock
    )
    rules = tuple(dict.fromkeys(r.rule for r in remedies if r.rule != "late")) or ("window",)
    words = causes_at(instance, jam.bottleneck)
    *others, last = (words[rule] for rule in rules)
    message = (
        f"{'No plan exists' if run.bound == math.inf else 'No plan was found'}: "
        f"{name_some(list(jam.suspects))} cannot {'all ' * (len(jam.suspects) > 1)}be done "
        f"around {describe_day(instance, jam.date)}, "
        f"given {', '.join(others)}{' and ' if others else ''}{last}."
    )
    return Conflict(
        jam.suspects, rules, message, tuple(advice_of(instance, remedy) for remedy in remedies)
    )


def _is_proved(planner: Planner, jam: Jam, clock: Clock) -> bool:
    """Whether the jam's tasks, or all of their crafts, have no plan even by themselves."""
    graph = planner.graph
    suspects = [graph.task_of[name] for name in jam.suspects]
    crafts = set(graph.crafts[suspects].tolist())
    crews = [task for task, craft in enumerate(graph.crafts.tolist()) if craft in crafts]
    if not graph.has_every_plan:
        return False
    for tasks in (suspects, crews):
        scope = Scope(_with_coverers(planner, tasks), most_late=None)
        if any(
            found.bound == math.inf for found in planner.optimiser.refine(scope, clock.share(0.6))
        ):
            return True
    return False


def _with_coverers(planner: Planner, tasks: Sequence[int]) -> list[int]:
    """Without the tasks whose dates were chosen for them, since other dates might work."""
    graph = planner.graph
    groups = ({task, *graph.coverers[task]} for task in tasks)
    dated = (
        g for g in groups if not any(graph.activities[task].id in graph.first_days for task in g)
    )
    return sorted(set().union(*dated))
