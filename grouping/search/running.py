"""Places the work that is done while the line runs, once the stops' work is known."""

from __future__ import annotations

import bisect
import heapq
from collections import defaultdict
from collections.abc import Sequence

from grouping.problem.activity import Activity
from grouping.problem.instance import Instance
from grouping.problem.plan import Execution
from grouping.problem.spans import overlapping
from grouping.problem.windows import Window, Windows

_Booking = tuple[float, float, int]
_NOISE = 1e-6


def place_running_work(instance: Instance, stopped: Sequence[Execution]) -> list[Execution] | None:
    """Each execution as near its due time as crews and rivals allow, and outside blackouts where
    its window reaches that far. Failing that, as early as they allow. None if neither works."""
    if not any(activity.running for activity in instance.activities):
        return []
    placed = _place(instance, stopped, hurry=False)
    return _place(instance, stopped, hurry=True) if placed is None else placed


def _place(instance: Instance, stopped: Sequence[Execution], hurry: bool) -> list[Execution] | None:
    windows, diary = Windows(instance), _Diary(instance)
    for execution in stopped:
        diary.book(instance.by_id[execution.activity], execution.start_hours)
    queue = [
        (windows.first(activity).latest, index, 1, instance.first_due_hours(activity))
        for index, activity in enumerate(instance.activities)
        if activity.running and windows.is_ever_planned(activity)
    ]
    heapq.heapify(queue)
    placed = []
    while queue:
        _, index, number, due = heapq.heappop(queue)
        activity = instance.activities[index]
        window = _pinned_window(windows, activity, number, due)
        start = diary.best_start(activity, window, window.earliest if hurry else due, not hurry)
        if start is None:
            return None
        diary.book(activity, start)
        placed.append(Execution(activity.id, start))
        due = start + activity.duration_hours + activity.period_hours
        count = instance.fixed_count(activity)
        falls_due = due < instance.horizon_hours or number < windows.last_pinned(activity)
        if falls_due if count is None else number < count:
            latest = windows.of(activity, number + 1, due).latest
            heapq.heappush(queue, (latest, index, number + 1, due))
    return sorted(placed, key=lambda execution: execution.start_hours)


def _pinned_window(windows: Windows, activity: Activity, number: int, due: float) -> Window:
    """The window, narrowed to the starts from which the activity's next pin can be met."""
    window = windows.of(activity, number, due)
    early, late = windows.instance.allowance_hours(activity)
    for pinned in range(number, windows.last_pinned(activity) + 1):
        if (pin := windows.pins.get((activity.id, pinned))) is not None:
            steps = pinned - number
            on_time = pin - steps * (activity.period_hours + activity.duration_hours)
            earliest = max(window.earliest, on_time - steps * late)
            return Window(earliest, min(window.latest, on_time + steps * early), True)
    return window


class _Diary:
    """Who is busy when: by craft for crews, and by activity for rivals."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.longest = max(activity.duration_hours for activity in instance.activities)
        self.by_craft: dict[str | None, list[_Booking]] = defaultdict(list)
        self.by_activity: dict[str, list[_Booking]] = defaultdict(list)

    def book(self, activity: Activity, start: float) -> None:
        booking = (start, start + activity.duration_hours, activity.people)
        bisect.insort(self.by_activity[activity.id], booking)
        if activity.craft in self.instance.crews:
            bisect.insort(self.by_craft[activity.craft], booking)

    def best_start(
        self, activity: Activity, window: Window, wanted: float, shun_blackouts: bool
    ) -> float | None:
        duration = activity.duration_hours
        reach = (window.earliest, window.latest + duration)
        crew = self._within(self.by_craft[activity.craft], *reach)
        rivals = [
            booking
            for name in self.instance.rivals(activity)
            for booking in self._within(self.by_activity[name], *reach)
        ]
        blackouts = overlapping(self.instance.blackout_intervals, *reach) if shun_blackouts else ()
        starts = {wanted, window.earliest, window.latest}
        for taken in (*crew, *rivals, *blackouts):
            starts |= {taken[0] - duration, taken[1]}

        def rank(start: float) -> tuple[bool, float, float]:
            barred = overlapping(blackouts, start + _NOISE, start + duration - _NOISE)
            return bool(barred), abs(start - wanted), start

        spare = self.instance.crews.get(activity.craft or "", activity.people) - activity.people
        allowed = (s for s in starts if window.earliest - _NOISE <= s <= window.latest + _NOISE)
        for start in sorted(allowed, key=rank):
            if _peak(rivals, start, duration) == 0 and _peak(crew, start, duration) <= spare:
                return start
        return None

    def _within(self, bookings: list[_Booking], start: float, end: float) -> list[_Booking]:
        first = bisect.bisect_left(bookings, (start - self.longest,))
        last = bisect.bisect_left(bookings, (end,))
        return [booking for booking in bookings[first:last] if booking[1] > start]


def _peak(bookings: list[_Booking], start: float, duration: float) -> int:
    """The most people busy at once during a stretch."""
    met = [b for b in bookings if b[0] < start + duration - _NOISE and b[1] > start + _NOISE]
    moments = (max(start, booking[0]) + _NOISE for booking in met)
    return max((sum(b[2] for b in met if b[0] <= now < b[1]) for now in moments), default=0)
