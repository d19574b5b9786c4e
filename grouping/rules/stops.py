"""A plan's stops are those that its jobs make, and running work is in none."""

from __future__ import annotations

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from grouping import timing
from grouping.model import spans
from grouping.model.names import UNNAMED
from grouping.model.times import DUST_HOURS, EQUAL_HOURS
from grouping.model.violation import Violation, describe_span, describe_time
from grouping.rules.base.rule import CALENDAR, CONTINUOUS, Rule
from grouping.rules.base.violations import of_stop

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.model.plan import Stop
    from grouping.timing.work import Work


class StopsInHours(Rule):
    """A stop has no idle gap, holds each task once, and takes in a shutdown that it touches."""

    kinds = CONTINUOUS
    code = "stop"

    def faults(self, instance: InstanceData) -> Iterator[str]:
        for task in instance.activities:
            shortest_run = task.period_hours - instance.allowance_hours(task)[0]
            if not task.running and shortest_run <= instance.overhead_before_hours:
                yield (
                    f"task {task.id!r}: period less early tolerance ({shortest_run:g} h) must be "
                    "longer than the stop_overhead before the work "
                    f"({instance.overhead_before_hours:g} h)"
                )

    def check(self, work: Work) -> Iterator[Violation]:
        instance, stops = work.instance, work.plan.stops if work.plan else ()
        shutdowns = timing.time_of(instance).shutdown_intervals
        for stop in stops:
            if faults := _misfits(instance, stop, shutdowns):
                yield from of_stop(instance, stop, self.code, faults)
            if len(stop.executions) > 1:
                yield from self._repeats(instance, stop)
        for before, stop in itertools.pairwise(sorted(stops, key=lambda s: s.start_hours)):
            if stop.start_hours <= before.end_hours:
                yield from of_stop(
                    instance, stop, self.code, ["overlaps or touches the one before it"]
                )

    def _repeats(self, instance: InstanceData, stop: Stop) -> Iterator[Violation]:
        names = [execution.activity for execution in stop.executions]
        if len(set(names)) == len(names):
            return
        when = describe_time(instance, stop.start_hours)
        for name, uses in Counter(names).items():
            if uses > 1:
                message = f"the stop at {when} holds {name} {uses} times"
                yield Violation(self.code, message, (name,), stop.start_hours)


class StopsInDays(Rule):
    """A line's jobs of one working day form one stop."""

    kinds = CALENDAR
    code = "stop"

    def check(self, work: Work) -> Iterator[Violation]:
        if work.plan is None:
            return
        instance, written = work.instance, defaultdict(list)
        for listed in work.plan.stops:
            members = frozenset([(e.activity, e.start_hours) for e in listed.executions])
            written[listed.line or UNNAMED, members].append(listed)
        for stop in work.stops:
            found = written[stop.line, frozenset([(j.activity.id, j.start) for j in stop.jobs])]
            if not found:
                runs = describe_span(instance, stop.start, stop.end)
                yield from of_stop(
                    instance, stop, self.code, [f"is not listed as one stop, from {runs}"]
                )
            elif faults := _other_times(instance, found.pop(), stop.start, stop.end):
                yield from of_stop(instance, stop, self.code, faults)
        for listed in itertools.chain.from_iterable(written.values()):
            surplus = dataclasses.replace(listed, executions=())
            fault = "is not the stop that this line's jobs make that day"
            yield from of_stop(instance, surplus, self.code, [fault])


class RunningWork(Rule):
    code = "running"

    def check(self, work: Work) -> Iterator[Violation]:
        if work.plan is None:
            return
        by_id = work.instance.by_id
        stopped = (e for s in work.plan.stops for e in s.executions if by_id[e.activity].running)
        running = (e for e in work.plan.running if not by_id[e.activity].running)
        faults = {
            "is done while running, not in a stop": stopped,
            "needs its line stopped": running,
        }
        for fault, executions in faults.items():
            for job in executions:
                message = (
                    f"{job.activity} at {describe_time(work.instance, job.start_hours)} {fault}"
                )
                yield Violation(self.code, message, (job.activity,), job.start_hours)


def _misfits(instance: InstanceData, stop: Stop, shutdowns: Sequence[spans.Interval]) -> list[str]:
    if not stop.executions:
        return ["holds no work"]
    pieces = [instance._down_interval(job.activity, job.start_hours) for job in stop.executions]
    if shutdowns:
        around = stop.start_hours - DUST_HOURS, stop.end_hours + DUST_HOURS
        pieces += spans.overlapping(shutdowns, *around)
    if len(pieces) == 1:
        return _other_times(instance, stop, *pieces[0])
    pieces = spans.merge(pieces)
    gaps = [after[0] - before[1] for before, after in itertools.pairwise(pieces)]
    idle = [f"has an idle gap of {gap:.3f} h" for gap in gaps if gap > EQUAL_HOURS]
    return _other_times(instance, stop, pieces[0][0], pieces[-1][1]) + idle


def _other_times(instance: InstanceData, stop: Stop, start: float, end: float) -> list[str]:
    if abs(start - stop.start_hours) > EQUAL_HOURS or abs(end - stop.end_hours) > EQUAL_HOURS:
        return [f"does not match its work, which runs {describe_span(instance, start, end)}"]
    return []
