"""The model one line and one span of days at a time, for a site of any size."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.milp.list_schedule import ListSchedule
from grouping.calendar.milp.optimise import Found, slots_in
from grouping.calendar.milp.variables import Scope
from grouping.calendar.search.counting import counting_bound
from grouping.calendar.stages.planner import Planner
from grouping.clock import Clock
from grouping.engine.kernel import Flags, Floats
from grouping.engine.matheuristic import FOCUS, RELAXING, fix_and_optimise
from grouping.engine.milp.extension import Symbol, Verdict
from grouping.model.names import UNNAMED
from grouping.model.plan import Plan
from grouping.model.violation import Violation
from grouping.timing.downtime import stop_downtime_hours

_DAYS_FIXED, _DAYS_RELAXED, _DAYS_RELAXED_IN_A_HURRY = 20, 20, 5
_DAYS_FREED, _DAYS_AMONG_STOPS, _DAYS_PER_MENDING = 30, 160, 3
"""All are working days."""
_SLIGHT_HOURS, _CROWDING = 1e-3, 0.3
_MOST_MENDINGS = 12
_REFUTING, _REPAIRING_ON_TIME = 0.3, 0.5
"""Of the time that is left."""


def plan_by_spans(planner: Planner, clock: Clock) -> None:
    run = planner.run
    with run.phase("model"):
        spans = Spans(planner)
        if not run.archive.incumbent:
            spans.relax_and_fix(clock.share(RELAXING))
        # Where jobs may be late, a repair that fails must leave time for that.
        if not (run.archive.entries or planner.graph.has_every_plan):
            spans.improve(clock.share(_REPAIRING_ON_TIME))
        if run.archive.entries or planner.graph.has_every_plan:
            spans.improve(clock)
        if run.archive.entries and planner.holds_all_as_punctual:
            run.raise_bound(counting_bound(planner.graph))


class Spans:
    """A group is the tasks that stop one line, or lines tied together; or their running work.

    A choice of days is `held`: by slot, whether it has a job.
    """

    def __init__(self, planner: Planner) -> None:
        self.run, self.graph, self.optimiser = planner.run, planner.graph, planner.optimiser
        graph = self.graph
        tied = set().union(*graph.coverers, *graph.order.one_off_links)
        stops = [
            bool(own or graph.coverers[t]) or t in tied for t, own in enumerate(graph.stopped_lines)
        ]
        groups = (
            [t for t in part if stops[t] == kind]
            for kind in (True, False)
            for part in graph.parts()
        )
        self.groups = [group for group in groups if group]
        self.stopping = sum(stops[group[0]] for group in self.groups)
        """So many groups stop a line, and they come first."""
        self.group_of = np.zeros(len(stops), int)
        for at, group in enumerate(self.groups):
            self.group_of[group] = at
        self.days, self.owners = graph.slots["day"], self.group_of[graph.slots["task"]]
        """By slot."""
        self.reroutings = 0
        self.schedule = ListSchedule(graph, self.run.settings.seed)

    def relax_and_fix(self, clock: Clock) -> None:
        """Group by group, settle each span's days with the next days relaxed."""
        held, seconds, days = np.zeros(len(self.days), bool), clock.remaining, len(self.graph.days)
        for group in range(len(self.groups)):
            prices = self._crowding(held, group) + _SLIGHT_HOURS
            for begins in range(0, days, _DAYS_FIXED):
                to_do = 1 - (group + (begins + _DAYS_FIXED) / days) / (self.stopping + 1)
                is_behind = clock.remaining < to_do * seconds and not self.run.settings.iterations
                ends = begins + _DAYS_FIXED
                until = ends + (_DAYS_RELAXED_IN_A_HURRY if is_behind else _DAYS_RELAXED)
                scope = self._scope(group, held, self.days >= begins, prices)
                found = self.optimiser.run(replace(scope, relaxed_from=ends, until=until), clock)
                if found.routes is None:
                    return
                held = self._with(held, group, found)
                held[(self.owners == group) & (self.days >= ends)] = False
        self._finish(held, {}, self.schedule.dice, clock)

    def improve(self, clock: Clock) -> None:
        fix_and_optimise(self.run, clock, self._among_stops, partial(self._free, False))

    def _among_stops(
        self, size: float, dice: np.random.Generator, now: Clock, clock: Clock
    ) -> bool:
        if self._incumbent()[0].excess and (self._reroute(dice, clock) or self.run.is_settled):
            return True
        return self._free(True, size, dice, now, clock)

    def _free(
        self, among_stops: bool, size: float, dice: np.random.Generator, now: Clock, clock: Clock
    ) -> bool:
        """Let a group's jobs take any day of a span; or, of a longer one, those of its stops."""
        verdict, plan, held, starts = self._incumbent()
        group, middle = self._focus(verdict, dice)
        days = size * (_DAYS_AMONG_STOPS if among_stops else _DAYS_FREED)
        is_open = abs(self.days - middle) <= days / 2
        if among_stops:
            is_open &= np.isin(self.days, self.days[held & (self.owners == group)])
        scope = self._scope(group, held, held, self._crowding(held, group) + _SLIGHT_HOURS * ~held)
        scope = replace(scope, other_hours=self._hours_of_others(plan, group))
        as_it_is = self.optimiser.run(scope, clock).value
        found = self.optimiser.run(
            replace(scope, open_slots=held | is_open), now, as_it_is - _SLIGHT_HOURS
        )
        if found.routes is not None:
            self._finish(self._with(held, group, found), starts, dice, clock)
        return found.ended_by == "finished"

    def _reroute(self, dice: np.random.Generator, clock: Clock) -> bool:
        """Repair all year at once. The stops only set each slot's price, which is far quicker."""
        graph, extension = self.graph, self.run.archive.extension
        assert extension is not None
        verdict, _, held, starts = self._incumbent()
        tasks = self._tasks_in(verdict.broken) or self._tasks_in(extension.documented)
        keys = graph.slots["task"].astype(int) * 2 * len(graph.days) + self.days
        reach = min(_DAYS_PER_MENDING * 2**self.reroutings, len(graph.days))
        first, end = np.searchsorted(keys[held], [keys - reach, keys + reach + 1])
        is_open, before = np.isin(graph.slots["task"], tasks) & (first < end), held
        for group in dice.permutation(np.unique(self.group_of[tasks])).tolist():
            prices = self._added_hours(held, group, dice) + self._crowding(held, group)
            scope = self._scope(group, held, is_open, prices + _SLIGHT_HOURS * ~held)
            held = self._with(
                held, group, self.optimiser.run(replace(scope, has_lengths=False), clock)
            )
        if (held != before).any():
            self._finish(held, starts, dice, clock)
        self.reroutings += 1
        if self.reroutings == 1 and not self.run.archive.entries:
            self._try_to_refute(tasks, clock.share(_REFUTING))
        return self._incumbent()[0].excess < verdict.excess

    def _try_to_refute(self, tasks: list[int], clock: Clock) -> None:
        """If one group has no days that the user allows, even with the site to itself."""
        graph, extension = self.graph, self.run.archive.extension
        is_all = graph.has_every_plan and not (graph.first_days or graph.most_late)
        for group in np.unique(self.group_of[tasks]).tolist() if is_all else ():
            scope = Scope(
                self.groups[group], extension=extension, has_lengths=False, relaxed_from=0
            )
            if self.optimiser.run(scope, clock).bound == math.inf:
                self.run.raise_bound(math.inf)
                return

    def _tasks_in(self, symbols: Iterable[Symbol]) -> list[int]:
        return sorted({self.graph.task_of[key[0]] for name, key in symbols if name == "on_day"})

    def _added_hours(self, held: Flags, group: int, dice: np.random.Generator) -> Floats:
        """By slot, about what a job there adds to the group's stops.

        By chance some new days are cheaper for all, so that the jobs that move may meet again.
        """
        hours = self.graph.durations[self.graph.slots["task"]] / HOUR * (group < self.stopping)
        own, lengths = held & (self.owners == group), np.zeros(len(self.graph.days))
        np.maximum.at(lengths, self.days[own], hours[own])
        opening = (lengths == 0) * (1 + dice.random(len(lengths)))
        return np.maximum(0.0, hours - lengths[self.days]) + (hours > 0) * opening[self.days]

    def _incumbent(self) -> tuple[Verdict, Plan, Flags, dict[int, int]]:
        assert self.run.archive.incumbent is not None
        verdict, plan = self.run.archive.incumbent
        slots, starts = self.graph.slots_at(
            (job.activity, job.start_hours) for job in plan.executions()
        )
        held = np.zeros(len(self.days), bool)
        held[slots] = True
        return verdict, plan, held, dict(zip(slots.tolist(), starts.tolist(), strict=True))

    def _focus(self, verdict: Verdict, dice: np.random.Generator) -> tuple[int, int]:
        """A group and a day: mostly those of a user's broken constraint."""
        pairs = sorted(key for name, key in verdict.broken if name == "on_day")
        if pairs and dice.random() < FOCUS:
            task, date = pairs[dice.integers(len(pairs))]
            day = int(np.searchsorted(self.graph.days["date"], date))
            return self.group_of[self.graph.task_of[task]], day
        all_matter = self.run.archive.has_own_objective or verdict.excess or self.graph.most_late
        count = len(self.groups) if all_matter else max(1, self.stopping)
        return int(dice.integers(count)), dice.choice(self.days)

    def _crowding(self, held: Flags, group: int) -> Floats:
        """By slot, a small price on the days on which other groups keep the same crafts busy."""
        graph = self.graph
        needs, slots = graph.crews.limited_needs_of(graph.slots["task"])
        places = self.days[slots], needs["craft"]
        hours = graph.durations[needs["task"]] / HOUR * needs["people"] / graph.crews.sizes[places]
        load = np.zeros(graph.crews.sizes.shape)
        np.add.at(load, places, hours * (held & (self.owners != group))[slots])
        shares = load[places] / (graph.days["closes"] - graph.days["opens"])[places[0]] * HOUR
        return np.bincount(slots, _CROWDING * hours * shares**2, len(held)).astype(float)

    def _hours_of_others(self, plan: Plan, group: int) -> float:
        graph = self.graph
        lines = {line for task in self.groups[group] for line in graph.stopped_lines[task]}
        others = (stop for stop in plan.stops if graph.line_of[stop.line or UNNAMED] not in lines)
        return math.fsum(stop_downtime_hours(self.run.instance, stop) for stop in others)

    def _scope(self, group: int, held: Flags, is_open: Flags, prices: Floats) -> Scope:
        return Scope(
            self.groups[group],
            settled=dict.fromkeys(np.flatnonzero(held & (self.owners != group)).tolist()),
            extension=self.run.archive.extension,
            is_soft=True,
            open_slots=held | is_open,
            slot_prices=prices,
        )

    def _with(self, held: Flags, group: int, found: Found) -> Flags:
        if found.routes is not None:
            held = held & (self.owners != group)
            held[slots_in(self.graph, found.routes)] = True
        return held

    def _finish(
        self, held: Flags, starts: Mapping[int, int], dice: np.random.Generator, clock: Clock
    ) -> None:
        """Give the jobs starts. A day that breaks a rule gets dearer, and days are chosen anew."""
        prices = _SLIGHT_HOURS * ~held
        for attempt in range(1, _MOST_MENDINGS + 1):
            starts = self.schedule.starts_of(np.flatnonzero(held).tolist(), starts)
            plan = self.graph.plan_of(
                np.array(list(starts), int), np.array(list(starts.values()), int)
            )
            if not (violations := self.run.archive.faults_of(plan)):
                self.run.archive.offer(plan)
                return
            blamed = np.any([self._blamed(held, each, dice) for each in violations], axis=0)
            prices = prices + attempt * blamed * dice.random(len(held))
            reach = np.arange(-_DAYS_PER_MENDING * attempt, _DAYS_PER_MENDING * attempt + 1)
            for group in np.unique(self.owners[blamed]).tolist():
                if clock.expired:
                    return
                near = np.isin(self.days, self.days[blamed & (self.owners == group), None] + reach)
                scope = self._scope(group, held, near, prices + self._crowding(held, group))
                held = self._with(held, group, self.optimiser.run(scope, clock))

    def _blamed(self, held: Flags, violation: Violation, dice: np.random.Generator) -> Flags:
        """The slots of one of the violation's tasks, or else of any, on its day."""
        graph = self.graph
        day = np.searchsorted(graph.days["closes"], (violation.at_hours or 0.0) * HOUR, "right")
        on_day, tasks = (self.days <= day) & (day <= graph.slots["last_day"]), graph.slots["task"]
        named = [graph.task_of[name] for name in violation.activities] or tasks[held & on_day]
        return on_day & (tasks == dice.choice(named)) if len(named) else on_day
