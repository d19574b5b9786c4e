"""Places the work that is done while the line runs, once the stops' work is known."""

from __future__ import annotations

import bisect
import heapq
from collections import defaultdict
from collections.abc import Sequence

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.due import cycle_hours, due_after
from grouping.model.plan import Execution
from grouping.model.spans import overlapping
from grouping.model.times import DUST_HOURS
from grouping.model.visit import Window
from grouping.timing.continuous.windows import Windows, windows_of

_Booking = tuple[float, float, int]


def place_running_work(
    instance: Instance, stopped: Sequence[Execution]
) -> tuple[list[Execution], bool]:
    """Each execution as near its due time as other work allows, and outside blackouts where its
    window reaches that far. Also whether all found room: the others are left when due."""
    if not any(activity.running for activity in instance.activities):
        return [], True
    windows = windows_of(instance)
    bookings = Bookings(instance)
    for execution in stopped:
        bookings.book(instance.by_id[execution.activity], execution.start_hours)
    queue = [
        (windows.first(activity).latest, index, 1, instance.first_due_hours(activity))
        for index, activity in enumerate(instance.activities)
        if activity.running and windows.is_ever_planned(activity)
    ]
    heapq.heapify(queue)
    placed = []
    has_room = True
    while queue:
        _, index, number, due = heapq.heappop(queue)
        activity = instance.activities[index]
        window = _pinned_window(windows, activity, number, due)
        start = bookings.best_start(activity, window, due)
        if start is None:
            start = max(window.earliest, min(due, window.latest))
            has_room = False
        bookings.book(activity, start)
        placed.append(Execution(activity.id, start))
        due = due_after(activity, start + activity.duration_hours)
        if windows.is_wanted(activity, number + 1, due):
            latest = windows.of(activity, number + 1, due).latest
            heapq.heappush(queue, (latest, index, number + 1, due))
    return sorted(placed, key=lambda execution: execution.start_hours), has_room


def _pinned_window(windows: Windows, activity: Activity, number: int, due: float) -> Window:
    """The window, narrowed to the starts from which the activity's next pin can be met."""
    window = windows.of(activity, number, due)
    early, late = windows.instance.allowance_hours(activity)
    for pinned in range(number, windows.last_pinned(activity) + 1):
        if (pin := windows.pins.get((activity.id, pinned))) is not None:
            steps = pinned - number
            on_time = pin - steps * cycle_hours(activity)
            earliest = max(window.earliest, on_time - steps * late)
            return Window(earliest, min(window.latest, on_time + steps * early), True)
    return window


class Bookings:
    """Who is busy when: by craft for crews, and by activity for incompatible work."""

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

    def best_start(self, activity: Activity, window: Window, wanted: float) -> float | None:
        """The nearest start that has room. Where crews are large, most jobs meet hundreds of
        others in their window and fit when due, so that is tried before the others are listed."""
        is_allowed = window.earliest - DUST_HOURS <= wanted <= window.latest + DUST_HOURS
        if is_allowed and not self._is_barred(activity, wanted) and self._fits(activity, wanted):
            return wanted
        duration = activity.duration_hours
        reach = (window.earliest, window.latest + duration)
        crew, incompatible = self._others(activity, *reach)
        starts = {wanted, window.earliest, window.latest}
        for taken in (*crew, *incompatible, *overlapping(self.instance.blackout_intervals, *reach)):
            starts.update((taken[0] - duration, taken[1]))
        allowed = (
            s for s in starts if window.earliest - DUST_HOURS <= s <= window.latest + DUST_HOURS
        )
        barred = []
        for _, start in sorted((abs(start - wanted), start) for start in allowed):
            if self._is_barred(activity, start):
                barred.append(start)
            elif self._fits(activity, start):
                return start
        return next((start for start in barred if self._fits(activity, start)), None)

    def _is_barred(self, activity: Activity, start: float) -> bool:
        inside = start + DUST_HOURS, start + activity.duration_hours - DUST_HOURS
        return bool(overlapping(self.instance.blackout_intervals, *inside))

    def _fits(self, activity: Activity, start: float) -> bool:
        duration = activity.duration_hours
        crew, incompatible = self._others(activity, start, start + duration)
        spare = self.instance.crews.get(activity.craft or "", activity.people) - activity.people
        is_clashing = _exceeds(incompatible, start, duration, 0)
        return not is_clashing and not _exceeds(crew, start, duration, spare)

    def _others(
        self, activity: Activity, start: float, end: float
    ) -> tuple[list[_Booking], list[_Booking]]:
        """The bookings of its crew, and those of the tasks that are incompatible with it."""
        incompatible = [
            booking
            for name in self.instance.rivals(activity)
            for booking in self._within(self.by_activity[name], start, end)
        ]
        return self._within(self.by_craft[activity.craft], start, end), incompatible

    def _within(self, bookings: list[_Booking], start: float, end: float) -> list[_Booking]:
        first = bisect.bisect_left(bookings, (start - self.longest,))
        last = bisect.bisect_left(bookings, (end,))
        return [booking for booking in bookings[first:last] if booking[1] > start]


def _exceeds(bookings: list[_Booking], start: float, duration: float, most: int) -> bool:
    """Whether more than `most` people are busy at once during a stretch."""
    met = [
        b for b in bookings if b[0] < start + duration - DUST_HOURS and b[1] > start + DUST_HOURS
    ]
    moments = (max(start, booking[0]) + DUST_HOURS for booking in met)
    return any(sum([b[2] for b in met if b[0] <= now < b[1]]) > most for now in moments)
