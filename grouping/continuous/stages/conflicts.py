"""Finds the point past which no plan for a line can be built, and proves it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grouping.clock import Clock
from grouping.continuous.milp.decisions import Decisions, Part
from grouping.continuous.milp.objective import Aim
from grouping.continuous.search.draft import to_plan
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, Encoded, encode
from grouping.continuous.search.local.beam import Built
from grouping.continuous.search.local.improve import first_drafts
from grouping.continuous.stages.run import LineRun
from grouping.engine.conflicts import DeadEnd, Diagnosis
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.due import due_after
from grouping.model.errors import Choice, Doubt
from grouping.model.names import name_some
from grouping.model.spans import subtract
from grouping.results.result import Conflict
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.checker import check
from grouping.rules.tolerance import wider_by_percent
from grouping.timing.continuous.catch_up import clash, longest_openings
from grouping.timing.continuous.windows import windows_of

_MOST_SUSPECTS = 16
_WIDEST_BEAM, _WIDEST_BEAM_FOR_A_REMEDY = 64, 16
_FINDING_SHARE, _PROVING_SHARE, _ONE_PROOF_SHARE = 0.2, 0.5, 0.3
"""Of the time that is left."""


@dataclass
class LineDiagnosis(Diagnosis):
    run: LineRun
    preposition = "by"

    def find(self) -> DeadEnd | None:
        return _furthest(self.run.instance, self.run.clock.share(_FINDING_SHARE), _WIDEST_BEAM)

    def find_in(self, changed: Instance) -> DeadEnd | None:
        return _furthest(changed, self.run.clock, _WIDEST_BEAM_FOR_A_REMEDY)

    def prove(self, dead_end: DeadEnd) -> DeadEnd | None:
        suspects, until = dead_end.bottleneck.suspects, dead_end.bottleneck.around[1]
        if needed := _smallest_clash(self.run, suspects, until):
            return _dead_end(self.run.instance, needed, suspects, dead_end.hours, until)
        return None

    def last_resorts(self) -> Iterator[Remedies]:
        instance = self.run.instance
        wider = wider_by_percent(instance, list(instance.by_id))

        def also_alone(percent: int) -> Remedy:
            rule, text, changes, _ = wider.of_size(percent)
            text = text if instance.move_alone else f"set move_alone and {text}"
            return Remedy(rule, text, {**changes, "move_alone": True})

        yield wider._replace(of_size=also_alone)


def work_that_fits_nowhere(instance: Instance) -> Conflict | None:
    """No tolerance helps a job that is longer than every stretch between the blackouts."""
    if not instance.blackouts:
        return None
    planned = filter(windows_of(instance).is_ever_planned, instance.activities)
    # Openings are looked for over one horizon, so that proves nothing of a wider window.
    narrow = (a for a in planned if sum(instance.allowance_hours(a)) <= instance.horizon_hours)
    rooms = {a.id: room for a, room in longest_openings(instance, narrow)}
    if not rooms:
        return None
    name = max(rooms, key=lambda name: instance.by_id[name].duration_hours)
    needed = instance.by_id[name].duration_hours + instance.overhead_hours
    others = [other for other in rooms if other != name]
    overhead = " with the overhead" if instance.overhead_hours else ""
    message = (
        f"No plan exists: {name} stops the line for {needed:g} h{overhead}, "
        f"which does not fit the {rooms[name]:g} h between blackouts."
    )
    if others:
        message += f" Nor do {name_some(others)}."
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


def _dead_end(
    instance: Instance, stuck: Sequence[str], suspects: Sequence[str], deadline: float, until: float
) -> DeadEnd:
    """The window of the `stuck` closes at `deadline`, and they would have been done by `until`.

    The `suspects` come likeliest first.
    """
    widest = max(sum(instance.allowance_hours(instance.by_id[name])) for name in stuck)
    return DeadEnd(stuck, deadline, Bottleneck(stuck, suspects, (deadline - widest, until)))


def _furthest(instance: Instance, clock: Clock, widest: int) -> DeadEnd | None:
    """The furthest that beams of growing width get. None if one of them finds a plan."""
    encoded = encode(instance)
    furthest = None
    for built in first_drafts(encoded.line, 0, clock, widest):
        if built.draft is None:
            reached = _stuck_at(encoded, built)
        elif (plan := to_plan(encoded, built.draft, clock)) and not check(instance, plan):
            return None
        else:
            reached = _running_work_is_stuck(instance)
        if furthest is None or reached.hours > furthest.hours:
            furthest = reached
    return furthest or _running_work_is_stuck(instance)


def _stuck_at(encoded: Encoded, built: Built) -> DeadEnd:
    instance = encoded.instance
    windows = windows_of(encoded.instance)
    waiting = []
    for activity, renewed, done in zip(encoded.activities, *built.furthest.tolist(), strict=True):
        if activity is None:
            continue
        due = due_after(activity, renewed / TICKS_PER_HOUR)
        due = due if done else instance.first_due_hours(activity)
        if windows.is_wanted(activity, done + 1, due):
            window = windows.of(activity, done + 1, due)
            latest = min(window.latest, windows.pins.get((activity.id, done + 1), window.latest))
            waiting.append((latest, window.earliest, activity))
    if not waiting:
        return _running_work_is_stuck(instance)
    waiting.sort(key=lambda entry: entry[:2])
    barred = [entry for entry in waiting if _has_no_open_start(instance, *entry)]
    deadline, _, first = (barred or waiting)[0]
    until = deadline + min(instance.longest_stop_hours, first.period_hours)
    near = [activity for _, earliest, activity in waiting if earliest <= until]
    near.sort(key=lambda other: (other is not first, not clash(instance, first, other)))
    suspects = tuple(activity.id for activity in near[:_MOST_SUSPECTS]) or (first.id,)
    return _dead_end(instance, [first.id], suspects, deadline, until)


def _has_no_open_start(
    instance: Instance, latest: float, earliest: float, activity: Activity
) -> bool:
    length = activity.duration_hours + instance.overhead_hours
    start = earliest - instance.overhead_before_hours
    free = subtract([(start, start + latest - earliest + length)], instance.blackout_intervals)
    return all(end - begin < length - 1e-6 for begin, end in free)


def _running_work_is_stuck(instance: Instance) -> DeadEnd:
    """The stops can be made, so the fault lies with the work done while running."""
    running = [activity for activity in instance.activities if activity.running]
    competing = [a for a in running if a.craft in instance.crews or instance.rivals(a)]
    stuck = competing or running or list(instance.activities)
    others = [a for a in instance.activities if any(clash(instance, a, one) for one in stuck)]
    suspects = tuple(dict.fromkeys(activity.id for activity in stuck + others))[:_MOST_SUSPECTS]
    horizon = instance.horizon_hours
    return _dead_end(instance, [a.id for a in stuck[:_MOST_SUSPECTS]], suspects, horizon, horizon)


def _smallest_clash(run: LineRun, suspects: Sequence[str], until: float) -> Sequence[str]:
    """Activities that are proved to have no plan, none of which can be spared. May be empty."""
    clock = run.clock.share(_PROVING_SHARE)

    def has_no_plan(names: Sequence[str]) -> bool:
        if clock.expired:
            return False
        part = Decisions(part=Part(frozenset(names), until))
        optimum = run.optimiser.run(part, Aim(downtime_weight=0.0), clock.share(_ONE_PROOF_SHARE))
        return optimum.bound == math.inf

    # The suspects come likeliest first, so a short prefix is tried before a long one.
    size = 1
    while not has_no_plan(suspects[:size]):
        if size >= len(suspects):
            return ()
        size *= 2
    needed = list(suspects[:size])
    for name in reversed(needed[:]):
        if len(needed) > 1 and has_no_plan([other for other in needed if other != name]):
            needed.remove(name)
    return needed
