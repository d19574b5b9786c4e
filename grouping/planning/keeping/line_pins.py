"""Pins the jobs that stay on a line without shifts, and numbers the earlier plan's jobs anew."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from grouping.instance import Instance
from grouping.model import spans
from grouping.model.activity import Activity
from grouping.model.due import cycle_hours
from grouping.model.pin import Pin
from grouping.model.plan import JobKey
from grouping.model.times import EQUAL_HOURS, MINUTE_HOURS
from grouping.model.violation import describe_time
from grouping.planning.keeping.staying import (
    NO_LONGER_DUE,
    STATUTORY_FIRST,
    Coming,
    Issued,
    Pins,
    Reason,
)
from grouping.planning.standing.current import Current
from grouping.timing.continuous.catch_up import clash, release_hours
from grouping.timing.continuous.windows import is_overdue, windows_of


class Wish(NamedTuple):
    """A job that should stay. Its number and start count from the new start."""

    activity: Activity
    number: int
    start: float
    reason: Reason

    @property
    def finish(self) -> float:
        """Work that starts from this time on follows it."""
        return self.start + self.activity.duration_hours - EQUAL_HOURS


class LinePins(Pins):
    """Without shifts a job is pinned by its number, which events may have changed."""

    def __init__(
        self, current: Current, coming: Sequence[Coming], missed: Sequence[Issued]
    ) -> None:
        super().__init__(current, coming, missed)
        self.windows = windows_of(self.base)
        self.coming: dict[str, list[Coming]] = defaultdict(list)
        self.missed_starts: dict[str, list[float]] = defaultdict(list)
        for one in coming:
            self.coming[one.name].append(one)
        for job in missed:
            self.missed_starts[job.task.id].append(current.shifted(job.start))

    def hold(self) -> tuple[Instance, dict[JobKey, float]]:
        starts: dict[JobKey, float] = {}
        wishes: list[Wish] = []
        for task in self.base.activities:
            missed, coming = self.missed_starts[task.id], self.coming[task.id]
            passed = self._passed_over(task)
            times = enumerate([*missed, *(one.start for one in coming)], start=1 - passed)
            starts |= {(task.id, number): start for number, start in times if number >= 1}
            wishes += self._wishes(task, 1 + len(missed) - passed)
        granted = self._possible(wishes)
        pins = [
            Pin(task.id, wish.number, wish.start)
            for task in self.base.activities
            for wish in self._numbered(task, sorted(granted[task.id], key=lambda w: w.number))
            if task.executions is None or wish.number <= task.executions
        ]
        return self.base.replace(pins=pins), starts

    def _is_on_track(self, task: Activity) -> bool:
        """Whether its next job still falls due when the earlier plan said."""
        dues = [one.due for one in self.coming[task.id][:1] if one.due is not None]
        return any(abs(due - self.base.first_due_hours(task)) < MINUTE_HOURS for due in dues)

    def _passed_over(self, task: Activity) -> int:
        """How many of its jobs that are not done give way to a later one, which becomes the first.

        That is the one nearest to where the task now falls due, or else the first that must stay.
        """
        missed, coming = self.missed_starts[task.id], self.coming[task.id]
        stands_in = missed and coming and coming[0].reason in ("frozen", "pinned")
        if self._is_on_track(task) or (stands_in and not task.statutory):
            return len(missed)
        starts = [*missed, *(one.start for one in (coming[:1] if missed else coming))]
        due = max(0.0, self.base.first_due_hours(task))
        return min(range(len(starts)), key=lambda at: abs(starts[at] - due), default=0)

    def _wishes(self, task: Activity, first_number: int) -> list[Wish]:
        wishes = {}
        for number, one in enumerate(self.coming[task.id], start=first_number):
            reason = one.reason
            if not reason and number == 1 and self._waits(task, one):
                reason = "frozen"
            if reason and number < 1:
                self.released[task.id, one.start] = NO_LONGER_DUE
            elif reason:
                wishes[number] = Wish(task, number, one.start, reason)
        own = (pin for pin in self.new_pins if pin.activity == task.id)
        wishes |= {pin.number: Wish(task, pin.number, pin.start_hours, "pinned") for pin in own}
        return list(wishes.values())

    def _waits(self, task: Activity, one: Coming) -> bool:
        """Whether past-due work was given a later turn than it would get now. It keeps that."""
        visit = one.issued.visit
        if visit is None or visit.number > 1 or visit.start > visit.window.latest + EQUAL_HOURS:
            return False
        is_past_due = self._is_on_track(task) and (one.due or 0.0) < self.base.overhead_hours
        return is_past_due and one.start > self.windows.first(task).latest

    def _possible(self, wishes: Sequence[Wish]) -> dict[str, list[Wish]]:
        """A planner's pins come first. A conflict among those is for the solve to explain."""
        granted: dict[str, list[Wish]] = defaultdict(list)
        going: list[Wish] = []
        urgent = [a for a in self.base.activities if a.statutory and is_overdue(self.base, a)]
        for wish in sorted(wishes, key=lambda wish: (wish.reason != "pinned", wish.start)):
            obstacle = self._closed(wish)
            if wish.reason != "pinned":
                going = [other for other in going if other.finish > wish.start]
                obstacle = obstacle or self._overtaken(wish, granted) or self._busy(wish, going)
                obstacle = obstacle or self._in_the_way(wish, urgent)
            if obstacle:
                self.released[wish.activity.id, wish.start] = obstacle
            else:
                granted[wish.activity.id].append(wish)
                going.append(wish)
        return granted

    def _closed(self, wish: Wish) -> str | None:
        instance, activity = self.base, wish.activity
        if wish.start < release_hours(instance, activity) - EQUAL_HOURS or wish.start < 0:
            return "that is past"
        down_from = wish.start - instance.overhead_before_hours + EQUAL_HOURS
        down_to = wish.finish + instance.overhead_after_hours
        barred = spans.overlapping(instance.blackout_intervals, down_from, down_to)
        return "that is in a blackout" if barred and not activity.running else None

    def _overtaken(self, wish: Wish, granted: dict[str, list[Wish]]) -> str | None:
        for other in granted[wish.activity.id]:
            if (other.number < wish.number) != (other.start < wish.start):
                return f"another of its jobs is pinned to {describe_time(self.base, other.start)}"
        return None

    def _busy(self, wish: Wish, going: Sequence[Wish]) -> str | None:
        instance, activity = self.base, wish.activity
        met = [o for o in going if o.start < wish.finish and clash(instance, activity, o.activity)]
        for other in met:
            if other.activity.id in instance.rivals(activity):
                return f"{other.activity.id} is done then, and the two are incompatible"
        for time in (max(other.start, wish.start) for other in met):
            busy = sum(o.activity.people for o in met if o.start <= time < o.finish)
            if busy + activity.people > instance.crews[activity.craft or ""]:
                return f"its crew is busy with {met[0].activity.id}"
        return None

    def _in_the_way(self, wish: Wish, urgent: Sequence[Activity]) -> str | None:
        clashing = (task for task in urgent if clash(self.base, wish.activity, task))
        done_by = (self.windows.first(task).latest + task.duration_hours for task in clashing)
        is_in_the_way = not wish.activity.statutory and wish.start < max(done_by, default=0.0)
        return STATUTORY_FIRST if is_in_the_way else None

    def _numbered(self, task: Activity, wishes: Sequence[Wish]) -> Iterator[Wish]:
        """Where a task's cycle has shifted, the times must say which job is which."""
        if self._is_on_track(task) or not (self.coming[task.id] or self.missed_starts[task.id]):
            yield from wishes
            return
        number, due = 0, self.base.first_due_hours(task)
        for wish in wishes:
            if steps := self._steps_to(wish, due, is_first=number == 0):
                number, due = number + steps, wish.start + cycle_hours(task)
                yield wish._replace(number=number)
            else:
                self.released[task.id, wish.start] = NO_LONGER_DUE

    def _steps_to(self, wish: Wish, due: float, is_first: bool) -> int:
        """Which job, from the one due at `due` on, can start as wished; 0 if none can."""
        task, cycle = wish.activity, cycle_hours(wish.activity)
        early, late = self.base.allowance_hours(task)
        if wish.reason == "pinned" and wish.number == 1:
            return 1
        if wish.reason == "frozen" and not task.statutory:  # It stands in for a missed one.
            return int(wish.start >= due - early - EQUAL_HOURS or not is_first)
        due = max(0.0, due)
        count = 1 + max(0, round((wish.start - due) / cycle))
        shift = wish.start - due - (count - 1) * cycle
        return count if -count * early - EQUAL_HOURS <= shift <= count * late + EQUAL_HOURS else 0
