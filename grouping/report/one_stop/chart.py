"""Where everything lies in the chart of one stop. Places are per cent of its width or height."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.report.one_stop import words
from grouping.report.site_labels import craft_label
from grouping.results.one_stop.work import Sitting, StopWork
from grouping.studies.stop_view import StopView

_TICK_HOURS = (1 / 12, 1 / 6, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 12, 24)
_MOST_TICKS, _LEAST_LABEL_WIDTH = 14, 6.5
_PERSON_PIXELS, _MOST_CRAFT_PIXELS = 20, 170
_CHARACTER_WIDTH, _LEAST_LABEL_PIXELS = 0.62, 9
"""What a block needs for its task's id: per cent for each character, and a height."""
_KEY = {
    "bar link": "In the chain that sets the length",
    "bar": "Other job of this stop",
    "bar other": "Work elsewhere on the site",
    "absent": "Not on the roster",
    "overhead": "Shutting down and restarting",
}


class Box(NamedTuple):
    left: float
    width: float
    kind: str = ""
    label: str = ""
    tip: str = ""
    bottom: float = 0.0
    height: float = 100.0


class Axis:
    """The stop from left to right, without the nights and days off in which nobody works."""

    def __init__(self, work: StopWork) -> None:
        days, stop = work.site.days, work.stop
        inner = [(days.closes(a), days.opens(b)) for a, b in itertools.pairwise(work.days)]
        edges = [min(stop.start_hours, work.first), *itertools.chain(*inner)]
        edges.append(max(stop.end_hours, work.last))
        self.parts = dict(zip(work.days, zip(edges[::2], edges[1::2], strict=True), strict=True))
        """What is shown of each working day."""
        self.hours = sum(end - start for start, end in self.parts.values())
        fitting = (step for step in _TICK_HOURS if self.hours / step <= _MOST_TICKS)
        self.step = next(fitting, DAY_HOURS)

    def at(self, hours: float) -> float:
        shown = sum(max(0.0, min(hours, end) - start) for start, end in self.parts.values())
        return round(100 * shown / self.hours, 3)

    def box(self, start: float, end: float, *more: Any) -> Box:
        return Box(self.at(start), round(self.at(end) - self.at(start), 3), *more)

    def slots(self) -> Iterator[Interval]:
        """From each day's opening to the next round time, and so on."""
        for start, end in self.parts.values():
            steps = range(
                math.floor(start / self.step + 1e-6) + 1, math.ceil(end / self.step - 1e-6)
            )
            yield from itertools.pairwise([start, *(self.step * count for count in steps), end])


def chart_of(view: StopView) -> dict[str, Any]:
    """For one_stop.html."""
    work, instance = view._work, view.score.instance
    axis = Axis(work)

    def labelled(start: float, end: float, *forms: str) -> Box:
        """With the first form that there is room for."""
        box, moment = axis.box(start, end), instance.date_at(round(start * 60) / 60)
        labels = (format(moment, form) for form in forms)
        fitting = (label for label in labels if box.width >= _LEAST_LABEL_WIDTH * len(label) / 6)
        return box._replace(label=next(fitting, ""))

    def bars(start: float, hours: float, kind: str) -> list[Box]:
        return [axis.box(first, last, kind) for _, first, last in work.site.days.work(start, hours)]

    ends = ((view.stop.start_hours, work.first), (work.last, view.stop.end_hours))
    overhead = [axis.box(start, end) for start, end in ends if end > start + EQUAL_HOURS]
    crafts = [_craft(view, axis, craft) for craft in work.crafts]
    kinds = {box.kind for craft in crafts for box in craft["blocks"]}
    shown = {
        "bar link": bool(view.chain),
        "bar": "" in kinds,
        "bar other": any("other" in kind for kind in kinds),
        "absent": any(craft["absent"] for craft in crafts),
        "overhead": bool(overhead),
    }
    return {
        "key": {kind: name for kind, name in _KEY.items() if shown[kind]},
        "has_gaps": any(a[1] < b[0] for a, b in itertools.pairwise(axis.parts.values())),
        "days": [labelled(*part, "%a %d %b", "%a %d", "%d") for part in axis.parts.values()],
        "slots": [labelled(*slot, "%H:%M") for slot in axis.slots()],
        "overhead": overhead,
        "jobs": [
            bars(job.start, job.activity.duration_hours, "link" if view._is_link(job) else "")
            for job in work.jobs
        ],
        "crafts": crafts,
    }


def _craft(view: StopView, axis: Axis, craft: str) -> dict[str, Any]:
    """A row for each person, with a block for each job."""
    work, crews = view._work, view._work.site.crews
    sizes = {day: crews.size(craft, day) for day in work.days}
    peak = work.most_in_use(craft, work.first, work.last)
    rows = int(max(1, peak, *(size for size in sizes.values() if size < math.inf)))
    pixels = min(rows * _PERSON_PIXELS, _MOST_CRAFT_PIXELS)

    def block(sitting: Sitting, first: int, count: int) -> Box:
        job = sitting.visit
        name, kind = job.activity.id, "link" * view._is_link(job) + " other" * (not work.has(job))
        times = "–".join(words.clock(view, at) for at in (job.start, job.finish))
        tip = f"{name} {job.activity.description}".strip() + f", {times}, {sitting.people} {craft}"
        place = (round(100 * people / rows, 3) for people in (first, count))
        box = axis.box(sitting.start, sitting.end, kind.strip(), name, tip.strip(), *place)
        fits = (
            box.width >= _CHARACTER_WIDTH * len(name)
            and count * pixels / rows >= _LEAST_LABEL_PIXELS
        )
        return box if fits else box._replace(label="")

    def in_use(start: float, end: float) -> Box:
        people = work.most_in_use(craft, start, end)
        size = crews.size(craft, work.site.days.day_at(start))
        label = f"{people}" if size == math.inf else f"{people}/{size}"
        box = axis.box(start, end, "full" if people and people >= size else "")
        return box._replace(label=label if box.width >= _CHARACTER_WIDTH * len(label) else "")

    slots = ((max(start, work.first), min(end, work.last)) for start, end in axis.slots())
    there = {day: int(min(size, rows)) for day, size in sizes.items()}
    return {
        "name": craft_label(craft),
        "pixels": pixels,
        "blocks": [block(*placed) for placed in _in_rows(work.sittings[craft], rows, there)],
        "absent": [
            axis.box(*axis.parts[day], "", "", "", 100 * size / rows, 100 - 100 * size / rows)
            for day, size in sizes.items()
            if size < rows
        ],
        "in_use": [in_use(start, end) for start, end in slots if end > start + EQUAL_HOURS],
    }


def _in_rows(
    sittings: Sequence[Sitting], rows: int, there: Mapping[int, int]
) -> Iterator[tuple[Sitting, int, int]]:
    """Each with its first row and their number; in parts where no free rows lie together.

    `there` has the rows of the people who are at work, by day.
    """
    taken: list[tuple[int, int, float]] = []
    for sitting in sorted(sittings, key=lambda each: (each.start, -each.end)):
        taken = sorted(each for each in taken if each[2] > sitting.start + EQUAL_HOURS)
        edges = [0, *(edge for first, last, _ in taken for edge in (first, last)), rows]
        gaps = [(a, b - a) for a, b in zip(edges[::2], edges[1::2], strict=True) if b > a]
        left = sitting.people
        top = there.get(sitting.day, rows)
        whole = [(first, free) for first, free in gaps if left <= min(free, top - first)]
        for first, free in whole[:1] or gaps:
            if count := min(left, free):
                left -= count
                taken.append((first, first + count, sitting.end))
                yield sitting, first, count
