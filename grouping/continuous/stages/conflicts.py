"""Explains why there is no plan: which activities clash, under which rule, and what would help."""

from __future__ import annotations

import math
from collections.abc import Sequence

from grouping.clock import Clock
from grouping.continuous.milp.jobs import Decisions, Part
from grouping.continuous.milp.objective import Aim
from grouping.continuous.search.warmup import load_kernels
from grouping.continuous.stages.dead_ends import DeadEnd, find_dead_end
from grouping.continuous.stages.remedies import advice_of, bottleneck_of, find_remedies
from grouping.engine.run import Run
from grouping.instance import Instance
from grouping.model.errors import Choice, Doubt
from grouping.model.names import name_some
from grouping.model.violation import describe_time
from grouping.results.result import Conflict
from grouping.rules.registry import causes_at
from grouping.timing.continuous.catch_up import longest_openings
from grouping.timing.continuous.windows import windows_of


def explain(run: Run) -> Conflict | None:
    """Describe the conflict, and prove it where a small part of the instance has no plan."""
    if too_long := _work_that_fits_nowhere(run.instance):
        run.raise_bound(math.inf)
        return too_long
    if run.clock.expired or (run.settings.method == "milp" and not run.is_settled):
        return None
    load_kernels(lambda: run.report("compiling"))
    with run.phase("conflict"):
        dead_end = find_dead_end(run.instance, run.clock.share(0.2))
        if dead_end is None:
            return None
        proved = _smallest_clash(run, dead_end, run.clock.share(0.5))
        if proved:
            run.raise_bound(math.inf)
        suspects = proved or dead_end.stuck
        remedies = find_remedies(run.instance, suspects, dead_end, run.clock)
    named = [name for remedy in remedies for name in remedy.activities]
    activities = tuple(dict.fromkeys([*suspects, *named]))
    rules = tuple(dict.fromkeys(remedy.rule for remedy in remedies)) or ("window",)
    verdict = "No plan exists" if run.bound == math.inf else "No plan was found"
    words = causes_at(run.instance, bottleneck_of(run.instance, suspects, dead_end))
    *others, last = (words[rule] for rule in rules)
    message = (
        f"{verdict}: {name_some(list(activities))} cannot be placed by "
        f"{describe_time(run.instance, dead_end.deadline_hours)}, "
        f"given {', '.join(others)}{' and ' if others else ''}{last}."
    )
    return Conflict(
        activities, rules, message, tuple(advice_of(run.instance, remedy) for remedy in remedies)
    )


def _work_that_fits_nowhere(instance: Instance) -> Conflict | None:
    """No tolerance helps a job that is longer than every stretch between the blackouts."""
    windows = windows_of(instance)
    planned = filter(windows.is_ever_planned, instance.activities if instance.blackouts else ())
    # Openings are looked for over one horizon, so that proves nothing of a wider window.
    narrow = (a for a in planned if sum(instance.allowance_hours(a)) <= instance.horizon_hours)
    rooms = {a.id: room for a, room in longest_openings(instance, narrow)}
    if not rooms:
        return None
    name = max(rooms, key=lambda name: instance.by_id[name].duration_hours)
    needed = instance.by_id[name].duration_hours + instance.overhead_hours
    others = [other for other in rooms if other != name]
    message = (
        f"No plan exists: {name} stops the line for {needed:g} h"
        f"{' with the overhead' if instance.overhead_hours else ''}, which does not fit the "
        f"{rooms[name]:g} h between blackouts."
        + (f" Nor do {name_some(others)}." if others else "")
    )
    shifts = "Mon-Fri 08:00-17:00"
    remedies = (
        Doubt(
            f"give shifts in place of the blackouts, such as {shifts}: a long job then pauses "
            "until the next working day",
            "shifts",
            [Choice("plan in working days", settings={"shifts": shifts}, needs="the shifts")],
        ),
        f"add a shutdown of at least {needed:g} h when {name} is due",
    )
    return Conflict(tuple(rooms), ("blackout",), message, remedies)


def _smallest_clash(run: Run, dead_end: DeadEnd, clock: Clock) -> Sequence[str]:
    """Activities that are proved to have no plan, none of which can be spared. May be empty."""

    def clash(names: Sequence[str]) -> bool:
        if clock.expired:
            return False
        part = Decisions(part=Part(frozenset(names), dead_end.until_hours))
        return run.optimiser.run(part, Aim(downtime_weight=0.0), clock.share(0.3)).bound == math.inf

    # The suspects come likeliest first, so a short prefix is tried before a long one.
    suspects, size = dead_end.suspects, 1
    while not clash(suspects[:size]):
        if size >= len(suspects):
            return ()
        size *= 2
    needed = list(suspects[:size])
    for name in reversed(needed[:]):
        if len(needed) > 1 and clash([other for other in needed if other != name]):
            needed.remove(name)
    return needed
