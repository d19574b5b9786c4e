"""How long work that is past due at time 0 may wait for its turn."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from grouping import model
from grouping.model import spans
from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.spans import Interval
from grouping.model.times import DUST_HOURS


def release_hours(instance: InstanceData, activity: Activity) -> float:
    """The first moment at which work can start: the line must be shut down first."""
    return 0.0 if activity.running else instance.overhead_before_hours


def clash(instance: InstanceData, one: Activity, other: Activity) -> bool:
    """Whether two activities share a limited crew or are incompatible."""
    shares_crew = one.craft == other.craft and one.craft in instance.crews
    return shares_crew or other.id in instance.rivals(one)


def catch_up_starts(instance: InstanceData) -> dict[str, float]:
    """When each past-due activity's turn comes if it goes last, around the blackouts.

    It lets all past-due work of its group go first that fell due before its own window closed,
    in any order, and then whatever may clash with that and falls due before it would be done.
    Statutory work counts as having fallen due before all other.
    """
    backlog = [
        a for a in instance.activities if instance.first_due_hours(a) < release_hours(instance, a)
    ]
    openings, starts = _Openings(instance), {}
    for group in _groups(instance, backlog):
        group.sort(key=lambda a: (not a.statutory, instance.first_due_hours(a)))
        dues = [(not a.statutory, instance.first_due_hours(a)) for a in group]
        queue, competing = _Queue(group), _competing_jobs(instance, group)
        for activity, (rank, due) in zip(group, dues, strict=True):
            closed = due + instance.allowance_hours(activity)[1]
            ahead = bisect.bisect_right(dues, (rank, closed + DUST_HOURS))
            turn = queue.done_by(ahead, activity, openings) if ahead > 1 else 0.0
            starts[activity.id] = _first_start(activity, turn, competing, openings)
    return starts


def longest_openings(
    instance: InstanceData, activities: Iterable[Activity]
) -> Iterator[tuple[Activity, float]]:
    """Those whose stop fits between no blackouts, each with the longest stretch that there is."""
    openings = _Openings(instance)
    pinned = {pin.activity for pin in instance.pins}
    for activity in activities:
        time = max(0.0, instance.first_due_hours(activity) - instance.allowance_hours(activity)[0])
        if activity.id not in pinned and openings.first_fit(activity, time) is None:
            rooms = (b - a + instance.overhead_hours for a, b in openings.after(time, 0.0))
            yield activity, max(rooms, default=0.0)


def _groups(instance: InstanceData, backlog: Sequence[Activity]) -> list[list[Activity]]:
    """The activities that may clash, directly or through others."""
    crews = [[task.id for task in backlog if task.craft == craft] for craft in instance.crews]
    links = [*crews, *instance.incompatible]
    if len(backlog) < 2 or not links:
        return [[task] for task in backlog]
    groups = model.graphs.groups((task.id for task in backlog), links)
    return [[instance.by_id[name] for name in group] for group in groups]


def _competing_jobs(instance: InstanceData, group: Sequence[Activity]) -> list[tuple[float, float]]:
    """The time and duration of the other first jobs and pins that may clash with the group."""
    crafts = {activity.craft for activity in group} & instance.crews.keys()
    incompatible = {name for activity in group for name in instance.rivals(activity)}
    if not crafts and not incompatible:
        return []
    others = {a.id for a in instance.activities if a.craft in crafts or a.id in incompatible}
    jobs = [(pin.start_hours, pin.activity) for pin in instance.pins if pin.activity in others]
    others -= {activity.id for activity in group}
    others -= {pin.activity for pin in instance.pins if pin.number == 1}
    jobs += [(instance.first_due_hours(instance.by_id[name]), name) for name in others]
    return sorted((time, instance.by_id[name].duration_hours) for time, name in jobs)


def _first_start(
    activity: Activity, turn: float, competing: Sequence[tuple[float, float]], openings: _Openings
) -> float:
    start = openings.first_fit(activity, turn)
    if start is None:  # It fits between no blackouts, so waiting would not help.
        return 0.0
    for time, duration in competing:
        if time >= start + activity.duration_hours - DUST_HOURS:
            break
        start = openings.first_fit(activity, max(start, time) + duration) or start
    return start


class _Queue:
    """Past-due work by due time, done one job after another."""

    def __init__(self, group: Sequence[Activity]) -> None:
        # Whole numbers add up to the same in any order.
        work = itertools.accumulate(round(a.duration_hours * 1e9) for a in group)
        self.work = [total / 1e9 for total in work]
        stopped = [0.0 if a.running else a.duration_hours for a in group]
        self.longest = list(itertools.accumulate(stopped, max))
        self.shortest = list(itertools.accumulate(stopped, min))

    def done_by(self, count: int, without: Activity, openings: _Openings) -> float:
        """When the first `count` but one are done at the latest, whatever their order."""
        left = self.work[count - 1] - without.duration_hours
        longest, shortest = self.longest[count - 1], self.shortest[count - 1]
        if longest == 0:
            return left
        ignoring_blackouts = openings.instance.overhead_before_hours + left
        for opens, closes in openings.after(0.0, longest, rounds=count):
            room = closes - opens
            if left <= room + DUST_HOURS:
                return opens + max(0.0, left)
            left -= max(room - longest, shortest)  # The next job may just fail to fit.
        return ignoring_blackouts


class _Openings:
    """The stretches in which work can stop the line, laid out as far as they are asked for."""

    def __init__(self, instance: InstanceData) -> None:
        self.instance = instance
        every = (*instance.blackouts, *instance.shutdowns)
        self.last_change = max((span.end_hours for span in every), default=0.0)
        repeat = max((span.every_hours or 0.0 for span in every), default=0.0)
        self.patience = instance.horizon_hours + 2 * repeat
        """If nothing fits for this long after the last listed span, nothing ever will."""
        self.until, self.stretches = -1.0, list[Interval]()

    def first_fit(self, activity: Activity, time: float) -> float | None:
        if activity.running:
            return time
        return next((opens for opens, _ in self.after(time, activity.duration_hours)), None)

    def after(self, time: float, duration: float, rounds: int = 1) -> Iterator[Interval]:
        """The stretches from `time` on that hold this much work. Gives up after `rounds` times
        the patience."""
        for _ in range(rounds):
            began, limit = time, max(time, self.last_change) + self.patience
            self._lay_out(limit + duration)
            stretches = self.stretches
            first = bisect.bisect_left(stretches, time, key=lambda stretch: stretch[1])
            for opens, closes in itertools.islice(stretches, first, None):
                if opens > limit:
                    break
                if closes - max(opens, time) >= duration - DUST_HOURS:
                    yield max(opens, time), closes
                    time = closes
            if time == began:
                return

    def _lay_out(self, until: float) -> None:
        if until > self.until:
            instance, self.until = self.instance, 1.25 * until
            shutdowns = spans.expand(instance.shutdowns, self.until)
            barred = spans.subtract(spans.expand(instance.blackouts, self.until), shutdowns)
            repeats = any(span.every_hours for span in instance.blackouts)
            free = spans.subtract([(0.0, self.until if repeats else math.inf)], barred)
            before, after = instance.overhead_before_hours, instance.overhead_after_hours
            self.stretches = [(a + before, b - after) for a, b in free if a + before < b - after]
