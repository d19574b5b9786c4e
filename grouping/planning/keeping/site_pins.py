"""Pins the jobs that stay on a site, as far as its rules and its statutory work allow."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.job import Job
from grouping.model.pin import Pin
from grouping.model.plan import JobKey, Plan
from grouping.model.times import DAY_HOURS, whole_days
from grouping.planning.keeping.site_matching import Match, matches_of
from grouping.planning.keeping.staying import NO_LONGER_DUE, STATUTORY_FIRST, Coming, Issued, Pins
from grouping.planning.occupancy import Occupancy
from grouping.planning.standing.current import Current
from grouping.timing.calendar.due_dates import Due
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import followed


class SitePins(Pins):
    """Freezing never lets a job break a rule: only a planner's pin stands in for a window."""

    def __init__(
        self, current: Current, coming: Sequence[Coming], missed: Sequence[Issued]
    ) -> None:
        super().__init__(current, coming, missed)
        self.site = site = site_of(self.base)
        jobs: dict[str, list[Match]] = {name: [] for name in self.base.by_id}
        for one in (one for one in coming if one.name in jobs):
            jobs[one.name].append(Match(one, job_at(site, self.base.by_id[one.name], one.start)))
        self.matches = {name: matches_of(site, name, jobs) for name in jobs}
        self.held = Occupancy(site)
        self.staying: dict[str, list[Match]] = {name: [] for name in jobs}
        self.displaced: set[str] = set()
        linked = map(self.base.by_id.__getitem__, site.depths)
        once = {task.id: task for task in linked if task.is_once and not site.is_closed(task)}
        self.links = [(once[n], task) for task in once.values() for n in task.after if n in once]
        """Between open one-off jobs, from the first of each chain to its last."""

    def hold(self) -> tuple[Instance, dict[JobKey, float]]:
        everyone = sorted(itertools.chain(*self.matches.values()), key=lambda m: m.job.start)
        for pin in (*self.base.pins, *self.new_pins):
            if self.site.days.working_day_at(pin.start_hours) is not None:
                self.held.add(job_at(self.site, self.base.by_id[pin.activity], pin.start_hours))
        for match in (m for m in everyone if m.coming.reason == "pinned"):
            self._hold(match, others=())
        others = [m for m in everyone if m.coming.reason != "pinned"]
        for match in (m for m in others if m.job.activity.statutory and m.coming.reason):
            self._hold(match)
        others = [m for m in others if not m.job.activity.statutory]
        reserved = list(self._reserve_for_statutory_work(others))
        # Where a crew has shrunk, those that have another day are the ones to go.
        for match in sorted(others, key=self._has_a_choice):
            if self._is_in_the_way(match.job, reserved):
                self.displaced.add(match.coming.name)
                self._release(match, STATUTORY_FIRST)
            elif match.coming.reason or self._is_owed_alone(match):
                self._hold(match)
        self._keep_the_order()
        pins = [pin for name in self.matches for pin in self._pins_of(name)]
        basis = dataclasses.replace(self.current.basis(), slipped=frozenset(self._slipped()))
        # Jobs are compared by their starts alone, so numbers below 1 will do.
        numbered = enumerate([*(m.coming.issued for m in everyone), *self.missed])
        starts = {(job.task.id, -n): self.current.shifted(job.start) for n, job in numbered}
        starts |= {(pin.activity, 1): pin.start_hours for pin in self.base.pins}
        return self.current.instance(pins, basis), starts

    def _is_in_the_way(self, job: Job, reserved: Sequence[Job]) -> bool:
        period = self.site.days.week_of if self.base.load_limit else int
        first, last = period(job.day), period(job.last_day)
        if not any(period(j.day) <= last and first <= period(j.last_day) for j in reserved):
            return False
        if self.held.is_taken(job.activity, job.day):
            return True
        return bool(self.held.obstacle(job) and not self.held.obstacle(job, ()))

    def _has_a_choice(self, match: Match) -> bool:
        due = match.due
        return not (due and due.first == due.last and self.site.has_fixed_dates(match.job.activity))

    def _keep_the_order(self) -> None:
        """Free each one-off job that would leave another no room on the right side of it."""
        last_days: dict[str, tuple[int, str]] = {}
        for first, second in reversed(self.links):
            if due := self._unplanned_due(second):
                own = self.site.rule(second, due.day).deadline_of(due), second.id
                last_days[second.id] = min(own, last_days.get(second.id, own))
            if last := last_days.get(second.id):
                last_days[first.id] = min(last, last_days.get(first.id, last))
                self._free(
                    first, last[0], math.inf, f"{last[1]} comes after it, and is due by then"
                )
        unsettled: dict[str, int] = {}
        """For each that needs a new day, the first that it can have."""
        for first, second in self.links:
            if due := self._unplanned_due(first):
                unsettled.setdefault(first.id, due.first)
            elif any(map(self._is_released, self.matches[first.id])):
                unsettled.setdefault(first.id, 0)
            if (opens := unsettled.get(first.id)) is not None:
                why = f"it comes after {first.id}, which needs a new day"
                self._free(second, 0, opens + self.base.catch_up_days, why)
                unsettled[second.id] = max(opens, unsettled.get(second.id, 0))

    def _free(self, task: Activity, first_day: int, last_day: float, why: str) -> None:
        """Its job, if that stays on one of these days by no planner's pin."""
        for match in list(self.staying[task.id]):
            is_within = first_day <= match.job.last_day and match.job.day <= last_day
            if is_within and match.coming.reason != "pinned":
                self.staying[task.id].remove(match)
                self._release(match, why)

    def _release(self, match: Match, why: str) -> None:
        if match.coming.reason:
            self.released[match.coming.name, match.coming.start] = why

    def _is_released(self, match: Match) -> bool:
        return (match.coming.name, match.coming.start) in self.released

    def _hold(self, match: Match, others: Sequence[Job] | None = None) -> None:
        """A clash among a planner's pins is for the solve to explain."""
        if why := self._why_not(match) or self.held.obstacle(match.job, others):
            self._release(match, why)
            return
        self.staying[match.coming.name].append(match)
        self.held.add(match.job)

    def _why_not(self, match: Match) -> str | None:
        task, number, day = match.job.activity, match.number, match.job.day
        if number is None:
            return None if self._is_owed_alone(match) else NO_LONGER_DUE
        is_floating = not self.site.has_fixed_dates(task)
        for pin in (pin for pin in self.new_pins if pin.activity == task.id):
            is_before = number < pin.number and day < whole_days(pin.start_hours)
            is_after = number > pin.number and day > whole_days(pin.start_hours) and not is_floating
            if not (is_before or is_after):
                pinned_to = self.site.days.date_of(whole_days(pin.start_hours))
                return f"another of its jobs is pinned to {pinned_to}"
        if match.coming.reason == "pinned":
            due = match.due
            is_past = task.statutory and due and not due.overdue and day > due.last
            return "the task is statutory, and due sooner" if is_past else None
        coverers = self.site.coverers.get(task.id, ()) if is_floating else ()
        if any(self._may_come_by(other, day) for other in coverers):
            return "a job that covers it may have to move"
        earlier = (m for m in self.matches[task.id] if m.job.day < day and m.number)
        is_unsettled = is_floating or task.id in self.displaced
        has_gone = is_unsettled and any(map(self._is_released, earlier))
        owed = None if is_floating else self._unplanned_due(task)
        if has_gone or (owed and (task.statutory or day <= owed.first)):
            return "its job before may have to move"
        return None

    def _may_come_by(self, name: str, day: int) -> bool:
        """Whether the task may need a job by this day that the earlier plan does not give it."""
        if any(pin.activity == name for pin in self.new_pins):
            return True
        by_then = (m for m in self.matches[name] if m.job.day <= day)
        if any(m.number is None or self._is_released(m) for m in by_then):
            return True
        due = self._unplanned_due(self.base.by_id[name])
        return due is not None and due.first <= day

    def _unplanned_due(self, task: Activity) -> Due | None:
        """Its first date, unless a job of the earlier plan meets that."""
        if (first_day := self.site.first_day(task)) is None:
            return None
        rule = self.site.rule(task, first_day)
        dates = rule.fixed_dates[:1] if rule.is_fixed else [rule.due_after(None)]
        if not dates or any(match.number == 1 for match in self.matches[task.id]):
            return None
        due, coverers = dates[0], self.site.coverers.get(task.id, ())
        last = rule.deadline_of(due)
        covers = (match.job.day for name in coverers for match in self.matches[name])
        is_covered = any(day <= last and (day >= due.first or not rule.is_fixed) for day in covers)
        return None if is_covered or due.day >= rule.end else due

    def _is_owed_alone(self, match: Match) -> bool:
        """Whether it catches up on a closed date that the due rule would now drop or merge."""
        task = match.job.activity
        has_series = self.site.has_fixed_dates(task) and not task.is_once
        if task.statutory or not has_series or not self._catches_up(match):
            return False
        return any(m.number is None and self._catches_up(m) for m in self.matches[task.id])

    def _catches_up(self, match: Match) -> bool:
        state, due = self.current.states[match.coming.name], match.coming.issued.due
        if due is None or match.job.day > self.site.catch_up_window[1]:
            return False
        return due in state.owed and state.timing.has_closed(due, self.current.now)

    def _reserve_for_statutory_work(self, others: Sequence[Match]) -> Iterator[Job]:
        """Room for each that needs a new day: beside the other work, or else in its place."""
        days_planned = max((m.job.day for m in others if m.coming.reason == "frozen"), default=0)
        unplanned = ((self._unplanned_due(t), t) for t in self.base.activities if t.statutory)
        urgent = [(d, task) for d, task in unplanned if d and (d.overdue or d.last <= days_planned)]
        if not urgent:
            return
        full, firm = self.held.copy(), self.held.copy()
        for match in others:
            full.add(match.job)
            if self._has_no_other_day(match.job.activity):
                firm.add(match.job)
        for due, task in sorted(urgent, key=lambda pair: (pair[0].overdue, pair[0].day)):
            tries = list(itertools.product((full, firm), range(due.first, due.last + 1)))
            if due.overdue:  # The day then counts for more than sparing the other work.
                tries.sort(key=lambda pair: pair[1])
            if room := next(filter(None, (taken.room_on(task, day) for taken, day in tries)), None):
                for taken in (full, firm, self.held):
                    taken.add(room[1])
                yield room[1]

    def _has_no_other_day(self, task: Activity) -> bool:
        """A daily task with fixed dates has a job on the next day already."""
        is_daily = task.period_hours <= DAY_HOURS and self.site.has_fixed_dates(task)
        return is_daily and not self.base.allow_late and task.id not in self.site.coverers

    def _pins_of(self, name: str) -> list[Pin]:
        staying = sorted(self.staying[name], key=lambda match: match.job.start)
        owed = [match for match in staying if self._is_owed_alone(match)]
        pins = {n: Pin(name, n, m.coming.pin_hours, m.coming.due) for n, m in enumerate(owed, 1)}
        # Such pins take the place of the one overdue job.
        more = len(owed) - self._has_overdue_job(name) if owed else 0
        own = [pin for pin in self.new_pins if pin.activity == name]
        by_hand = (match for match in staying if match.coming.reason == "pinned")
        astray = [match.job.start for match in by_hand if not match.is_in_window]
        astray += [pin.start_hours for pin in own if self._is_astray(pin)]
        # Only an unbroken row of pins may leave its windows.
        last = max(astray, default=0.0)
        leading = [m for m in self.matches[name] if m.job.start < last and not self._is_released(m)]
        for match in (*leading, *staying):
            if match.number and match not in owed:
                pins[match.number + more] = Pin(name, match.number + more, match.coming.pin_hours)
        for pin in own:
            pins[pin.number + more] = dataclasses.replace(pin, number=pin.number + more)
        return [pins[number] for number in sorted(pins)]

    def _has_overdue_job(self, name: str) -> bool:
        task = self.base.by_id[name]
        dates = self.site.rule(task, self.site.first_day(task) or 0).fixed_dates
        return any(due.overdue for due in dates[:1])

    def _is_astray(self, pin: Pin) -> bool:
        due = next((m.due for m in self.matches[pin.activity] if m.number == pin.number), None)
        return due is not None and not due.first <= whole_days(pin.start_hours) <= due.last

    def _slipped(self) -> Iterator[str]:
        """The tasks that events have left without a day, and which may so have to be late."""
        missed = {job.task.id for job in self.missed}
        for first, second in self.links:
            if first.id in missed:
                missed.add(second.id)
        for name, state in self.current.states.items():
            task, coverers = self.base.by_id.get(name), self.site.coverers.get(name, ())
            if task is None or task.statutory or state.is_closed:
                continue
            is_off_plan = state.passed and self._unplanned_due(task)
            if is_off_plan or name in self.displaced or not missed.isdisjoint((name, *coverers)):
                yield name


def with_late_jobs_pinned(instance: Instance, plan: Plan) -> Instance:
    """The instance without its leave for slipped work, and pins where the plan has used that."""
    if not (instance._basis and (slipped := instance._basis.slipped)):
        return instance
    pins = {(pin.activity, pin.number): pin for pin in instance.pins}
    for name in () if instance.allow_late else sorted(slipped):
        turns = list(followed(site_of(instance), plan).courses[name].own_turns)
        late = [t.number for t, job in turns if t.due.days_late(job.day) and not t.due.overdue]
        for turn, job in turns:
            if turn.number <= max(late, default=0):
                pins.setdefault((name, turn.number), Pin(name, turn.number, job.start))
    basis = dataclasses.replace(instance._basis, slipped=frozenset())
    return instance.replace(pins=pins.values(), _basis=basis)
