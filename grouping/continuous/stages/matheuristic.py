"""The model a span of time at a time, in its stop-indexed form, for a line of any size."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from grouping.clock import Clock
from grouping.continuous.milp.decisions import Decisions, Slot, Slots
from grouping.continuous.milp.documented import VARIABLES, tasks_in
from grouping.continuous.milp.objective import Aim
from grouping.continuous.milp.optimise import Optimum
from grouping.continuous.search.bounds import counting_bound
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR
from grouping.continuous.search.running import Bookings, place_running_work
from grouping.continuous.stages.modelling import offer
from grouping.continuous.stages.run import LineRun
from grouping.engine.matheuristic import FOCUS, RELAXING, fix_and_optimise
from grouping.engine.milp.extension import Verdict
from grouping.model.activity import Activity
from grouping.model.due import cycle_hours, due_after
from grouping.model.plan import Execution, Plan, Stop, numbered_starts
from grouping.model.spans import Interval, merge, overlapping
from grouping.model.visit import Window
from grouping.timing.continuous.windows import windows_of

_SLOTS_PER_CYCLE = 8
_FINER_GRIDS, _FOR_FINER_GRIDS = (16, 24, 12, 20, 32), 0.25
"""Each grid gives another rhythm of stops, which no single span can change later."""
_CYCLES_RELAXED, _CYCLES_FREED = 4, 3
_LEAST_CYCLES, _MOST_CYCLES = 6, 60
"""In the horizon."""
_MOST_SETBACKS = 8
_TASKS_FREED = 40
_DRIFT_HOURS = 1.0
"""A draft may be so much worse than the plan, since exact times can still gain."""


def plan_by_spans(run: LineRun, clock: Clock) -> None:
    with run.phase("model"):
        run.raise_bound(counting_bound(run.encoded.line) / TICKS_PER_HOUR)
        spans = Spans(run)
        if not run.archive.incumbent:
            spans.relax_and_fix(clock.share(RELAXING))
            trying = clock.share(_FOR_FINER_GRIDS)
            for slots in () if run.settings.iterations else _FINER_GRIDS:
                Spans(run, slots).relax_and_fix(trying)
        fix_and_optimise(run, clock, spans.free)


class Spans:
    """Spans are counted in cycles: the longest that the line can run without a stop."""

    def __init__(self, run: LineRun, slots_per_cycle: int = _SLOTS_PER_CYCLE) -> None:
        self.run, self.instance = run, run.instance
        instance, horizon = run.instance, run.instance.horizon_hours
        self.windows = windows_of(instance)
        self.tasks = [task for task in instance.activities if not task.running]
        self.named = tasks_in(run.archive.extension.documented if run.archive.extension else ())
        """The tasks of a user's constraints."""
        cycles = (
            cycle_hours(task, instance.overhead_hours) + instance.allowance_hours(task)[1]
            for task in self.tasks
        )
        cycle = min(cycles, default=horizon)
        self.cycle = min(max(cycle, horizon / _MOST_CYCLES), horizon / _LEAST_CYCLES)
        self.width = cycle / math.ceil(slots_per_cycle * cycle / self.cycle)
        """Between two slots. It lets the most frequent task use all of its tolerance."""
        lates = (instance.allowance_hours(task)[1] + task.duration_hours for task in self.tasks)
        self._last_end = horizon + max(lates, default=0.0) + 2 * self.width
        self.narrow = {
            t.id for t in self.tasks if sum(instance.allowance_hours(t)) < 2 * self.width
        }

    def relax_and_fix(self, clock: Clock) -> None:
        """Settle each cycle's stops with the next ones relaxed. At a dead end go back one."""
        drafts, setbacks = [Plan(())], 0
        while not clock.expired and setbacks <= _MOST_SETBACKS:
            span = (len(drafts) - 1) * self.cycle, len(drafts) * self.cycle
            until = span[1] + _CYCLES_RELAXED * self.cycle
            if until >= self.instance.horizon_hours:
                until = max(until, self._last_end)
            stops = drafts[-1].stops
            origin = stops[-1].end_hours if stops else 0.0
            grid = self._grid((span[0], until), origin, self.width / (1 + setbacks % 3))
            slots = [
                *map(_slot_of, stops),
                *map(Slot, grid),
                *self._when_due(stops, span, self.tasks),
            ]
            draft = self._solve(
                Slots(slots, span[1], until - self.width, narrow=self.narrow), math.inf, clock
            ).plan
            if draft and not self._is_complete(draft):
                drafts.append(draft)
            elif draft and self._finish(draft, Plan(()), clock):
                return
            else:
                setbacks += 1
                del drafts[max(1, len(drafts) - setbacks) :]

    def free(self, size: float, dice: np.random.Generator, now: Clock, clock: Clock) -> bool:
        """Let some tasks take any stop of one span, or make new ones there."""
        assert self.run.archive.incumbent is not None
        verdict, plan = self.run.archive.incumbent
        blamed, middle = self._focus(verdict, plan, dice)
        reach = size * _CYCLES_FREED * self.cycle / 2
        span = max(0.0, middle - reach), min(middle + reach, self.instance.reach_hours)
        tasks = sorted(self.tasks, key=lambda task: dice.random() - (task.id in blamed))
        tasks = tasks[: math.ceil(_TASKS_FREED * size) + len(tasks_in(verdict.broken))]
        freed = {task.id for task in tasks}
        slots = [Slot(end, freed) for end in self._grid(span, dice.uniform(*span), self.width)]
        due = self._when_due(plan.stops, span, [task for task in tasks if task.id in blamed])
        slots += (slot._replace(tasks=freed) for slot in due)
        for stop in plan.stops:
            slot = _slot_of(stop)
            if span[0] <= stop.end_hours <= span[1]:
                slot = slot._replace(tasks=freed.union(job.activity for job in stop.executions))
                slots.append(slot._replace(length=0.0))
            slots.append(slot)
        # A user's constraint may hold only at exact times, which no slot has.
        cutoff = math.inf if self.run.archive.extension else verdict.objective + _DRIFT_HOURS
        optimum = self._solve(Slots(slots), cutoff, now)
        if optimum.plan:
            self._finish(optimum.plan, plan, clock)
        return optimum.ended_by == "finished"

    def _focus(
        self, verdict: Verdict, plan: Plan, dice: np.random.Generator
    ) -> tuple[set[str], float]:
        """The tasks of a user's broken constraints, and mostly the time of one of their jobs."""
        starts = numbered_starts(plan)
        jobs = sorted({key for name, key in verdict.broken if name in VARIABLES and key in starts})
        if jobs and dice.random() < FOCUS:
            middle = starts[jobs[dice.integers(len(jobs))]]
        else:
            middle = dice.uniform(0, max(starts.values(), default=0.0))
        return tasks_in(verdict.broken) or self.named, middle

    def _grid(self, span: Interval, origin: float, width: float) -> list[float]:
        """Ends at even steps, and where each blackout begins."""
        first, last = (math.floor((time - origin) / width) + 1 for time in span)
        barred = (start for start, _ in overlapping(self.instance.blackout_intervals, *span))
        steps = (origin + width * count for count in range(first, last))
        return [*steps, *(start for start in barred if start > span[0])]

    def _when_due(
        self, stops: Sequence[Stop], span: Interval, tasks: Sequence[Activity]
    ) -> Iterator[Slot]:
        """For the jobs that are pinned, can go alone after these stops, or must meet."""
        instance, by_id = self.instance, {task.id: task for task in tasks}
        starts = [(instance.by_id[name], start) for (name, _), start in self.windows.pins.items()]
        for task in tasks:
            starts += [
                (task, instance.first_due_hours(task)),
                (task, self.windows.first(task).latest),
            ]
        for stop in stops:
            own = (by_id[job.activity] for job in stop.executions if job.activity in by_id)
            starts += [(task, due_after(task, stop.end_hours)) for task in own]
        before, after = instance.overhead_before_hours, instance.overhead_after_hours
        downs = [
            (task.id, (start - before, start + task.duration_hours + after))
            for task, start in starts
        ]
        slots = {Slot(end) for _, (_, end) in downs}
        slots |= {
            Slot(end, None, end - start)
            for start, end in merge(d for name, d in downs if name in self.narrow)
        }
        return (
            slot
            for slot in sorted(slots, key=lambda s: (s.end, s.length))
            if span[0] < slot.end <= span[1]
        )

    def _solve(self, slots: Slots, cutoff: float, clock: Clock) -> Optimum:
        shutdowns = (
            span for span in self.instance.shutdown_intervals if span[0] <= slots.until_hours
        )
        listed = [*slots.slots, *(Slot(end, None, end - start) for start, end in shutdowns)]
        slots = slots._replace(
            slots=sorted(listed, key=lambda slot: slot.end), lags=self.run.probes.lags
        )
        return self.run.optimiser.run(
            Decisions(slots=slots), Aim(is_soft=True, cutoff=cutoff), clock
        )

    def _is_complete(self, draft: Plan) -> bool:
        due = {task.id: self.instance.first_due_hours(task) for task in self.tasks}
        done = Counter[str]()
        for stop in draft.stops:
            for job in stop.executions:
                done[job.activity] += 1
                due[job.activity] = due_after(self.instance.by_id[job.activity], stop.end_hours)
        return not any(self.windows.is_wanted(t, done[t.id] + 1, due[t.id]) for t in self.tasks)

    def _finish(self, draft: Plan, known: Plan, clock: Clock) -> bool:
        """Exact times for the draft's stops, under every rule. False if there are none."""
        decisions = Decisions.of_plan(self.instance, self._in_turn(draft, known))
        plan = self.run.optimiser.run(decisions, Aim(is_soft=True), clock).plan
        if plan is None or self.run.archive.faults_of(plan):
            return False
        offer(self.run, plan)
        return True

    def _in_turn(self, draft: Plan, known: Plan) -> Plan:
        """An order in which each stop's jobs can be done: the known one, or the longest first."""
        instance, bookings = self.instance, Bookings(self.instance)
        offsets = {
            _members(stop): {
                job.activity: job.start_hours - stop.start_hours for job in stop.executions
            }
            for stop in known.stops
        }

        def booked(name: str, wanted: float) -> Execution:
            window = Window(wanted, wanted + instance.longest_stop_hours, True)
            start = bookings.best_start(instance.by_id[name], window, wanted) or wanted
            bookings.book(instance.by_id[name], start)
            return Execution(name, start)

        stops = []
        for stop in draft.stops:
            kept = offsets.get(_members(stop), {})
            wanted = {
                job.activity: job.start_hours
                if job.activity in self.named
                else stop.start_hours + kept.get(job.activity, instance.overhead_before_hours)
                for job in stop.executions
            }
            order = sorted(
                wanted, key=lambda name: (wanted[name], -instance.by_id[name].duration_hours)
            )
            stops.append(
                replace(stop, executions=tuple(booked(name, wanted[name]) for name in order))
            )
        placed, _ = place_running_work(instance, [job for stop in stops for job in stop.executions])
        running = [job for job in placed if job.activity not in self.named]
        return Plan(
            tuple(stops), (*running, *(booked(j.activity, j.start_hours) for j in draft.running))
        )


def _members(stop: Stop) -> frozenset[str]:
    return frozenset(job.activity for job in stop.executions)


def _slot_of(stop: Stop) -> Slot:
    return Slot(stop.end_hours, _members(stop), stop.end_hours - stop.start_hours)
