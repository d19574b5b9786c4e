"""Each task's state, from the list and the record. All that asks what is due comes here."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from grouping.model.activity import Activity
from grouping.model.basis import Series, UnderWay
from grouping.model.record import Record
from grouping.model.times import MINUTE_HOURS, Unstated
from grouping.planning.standing import metering
from grouping.planning.standing.conventions import Conventions
from grouping.planning.standing.facts import Fact, facts_of, with_list_and_covers
from grouping.planning.standing.timing import Timing
from grouping.timing.continuous.windows import day_of
from grouping.timing.time import time_of

Outcome = Literal["on-time", "late", "skipped", "missed"]


class Answer(NamedTuple):
    """What became of a due date."""

    due: float
    outcome: Outcome
    done: float | None = None


@dataclass
class State:
    """Times are hours from the list's start."""

    timing: Timing
    series: Series | None = None
    """What its dates count from, where the list does not say."""
    anchor: float | None = None
    """The day from which fixed dates are counted."""
    owed: list[float] = field(default_factory=list)
    """From the oldest date that is owed to one whose window is open. Empty without any date."""
    not_due: list[float] = field(default_factory=list)
    """Fixed dates after the oldest owed one that are already answered."""
    answers: dict[float, Answer] = field(default_factory=dict)
    """By due date, for each that was answered or whose window has closed."""
    passed: int = 0
    """Its jobs since the list's start, from which the list's pins and counts are numbered."""
    completed: int = 0
    last_done: float | None = None
    renewed: float | None = None
    idle_skips: int = 0
    """Entries that were to skip a date, and closed none."""
    closed: Fact | None = None
    """Of a one-off job: what leaves nothing more to plan."""

    @property
    def is_closed(self) -> bool:
        task = self.timing.activity
        return task.is_once and bool(self.closed or task.completed or task.not_due_hours)

    def answer(self, due: float, fact: Fact) -> None:
        known = self.answers.get(due)
        if fact.source == "under way" or (known and known.done is not None):
            return
        if fact.event == "skipped":
            self.answers[due] = Answer(due, "skipped")
            return
        is_on_time = self.timing.is_on_time(due, fact.ended, fact.is_timed)
        self.answers[due] = Answer(due, "on-time" if is_on_time else "late", fact.ended)

    def miss(self, dues: Iterable[float]) -> None:
        for due in dues:
            self.answers.setdefault(due, Answer(due, "missed"))


def states_of(
    conventions: Conventions,
    record: Record,
    now: float,
    series: Iterable[Series],
    under_way: Iterable[UnderWay],
) -> dict[str, State]:
    """At `now`, by task. `series` are an earlier plan's, and `under_way` its jobs yet to end."""
    instance = conventions.instance
    recorded = facts_of(instance, record)
    for name, start, due in under_way:
        finish = time_of(instance).finish_of(instance.by_id[name], start)
        recorded[name].append(Fact(finish, "done", True, due, source="under way"))
    timings = {task.id: conventions.timing(task) for task in instance.activities}
    kept = {one.activity: one for one in series}
    return {
        name: _state(timings[name], facts, now, kept.get(name))
        for name, facts in with_list_and_covers(instance, timings, recorded).items()
    }


def _state(timing: Timing, facts: Sequence[Fact], now: float, series: Series | None) -> State:
    task, state = timing.activity, State(timing)
    jobs = list(_distinct(timing, [fact for fact in facts if fact.event == "done"]))
    skips = [fact for fact in facts if fact.event == "skipped"]
    if task.statutory:
        skips, state.idle_skips = [], len(skips)
    _count(state, jobs, [fact.ended for fact in facts if fact.event == "failed"])
    first = task.first_due_hours
    state.series = series if first is None and not task.is_once else None
    if first is not None and not task.is_once and (task.completed or not _is_stated(task)):
        jobs = [job for job in jobs if job.due is not None or _is_after_the_list(timing, job)]
    answering = sorted([*jobs, *skips], key=lambda fact: fact.ended)
    if task.is_once:
        _follow_one_off(state, answering)
    elif metering.follows_readings(task, facts):
        _follow_meter(state, answering, facts, now)
    elif timing.is_fixed:
        _follow_dates(state, answering, now)
    else:
        _follow_clock(state, answering)
    state.miss(due for due in state.owed if timing.is_wanted(due) and timing.has_closed(due, now))
    return state


def _is_stated(task: Activity) -> bool:
    return task.first_due_hours is not None and not isinstance(task.first_due_hours, Unstated)


def _time(timing: Timing, fact: Fact) -> float:
    return timing.counts_from(fact.ended, fact.is_timed)


def _is_after_the_list(timing: Timing, job: Fact) -> bool:
    """Whether it is later than the list's `last_done`, and so not counted in the list."""
    listed = timing.activity.last_done_hours
    return listed is None or (job.ended > listed + MINUTE_HOURS and _time(timing, job) > listed)


def _distinct(timing: Timing, jobs: Sequence[Fact]) -> Iterator[Fact]:
    """The list, an export and a work list may each tell of one job. Its due date says most."""
    instance = timing.instance
    for _, same_day in itertools.groupby(jobs, lambda job: day_of(instance, _time(timing, job))):
        if len(told := list(same_day)) > 1:
            told.sort(key=lambda job: (job.due is None, job.source != "record", not job.is_timed))
            kept: list[Fact] = []
            for job in told:
                if not any(_is_told_by(timing, job, other) for other in kept):
                    kept.append(job)
            told = sorted(kept, key=lambda job: job.ended)
        yield from told


def _is_told_by(timing: Timing, job: Fact, other: Fact) -> bool:
    if job.due is not None and other.due is not None:
        return timing.is_same_date(job.due, other.due)
    is_apart = job.is_timed and other.is_timed
    return not is_apart or abs(_time(timing, job) - _time(timing, other)) <= MINUTE_HOURS


def _count(state: State, jobs: Sequence[Fact], failures: Sequence[float]) -> None:
    timing, task = state.timing, state.timing.activity
    done = [job for job in jobs if job.source != "under way"]
    recorded = [job for job in done if job.source == "record"]
    uncounted = (not task.completed or _is_after_the_list(timing, job) for job in recorded)
    state.completed = task.completed + sum(uncounted)
    state.passed = sum(job.ended >= 0 for job in jobs if job.source != "list" or job.ended > 0)
    state.last_done = done[-1].ended if done else None
    if recorded or failures or task.renewed_hours is not None:
        times = (task.renewed_hours, state.last_done, *failures)
        state.renewed = max(time for time in times if time is not None)


def _follow_one_off(state: State, facts: Sequence[Fact]) -> None:
    """Any job or skip closes it. Without a stated date it has none to meet or miss."""
    timing, task = state.timing, state.timing.activity
    due = None if task.first_due_hours is None else timing.rounded(task.first_due_hours)
    state.closed = min(facts, key=lambda fact: fact.event != "done", default=None)
    if state.closed and state.last_done is None:
        state.not_due = [timing.rounded(state.closed.ended) if due is None else due]
    elif not state.closed:
        state.not_due = list(task.not_due_hours)
    if due is not None and state.closed:
        state.answer(due, state.closed)
    elif due is not None and not state.is_closed:
        state.owed = [due]


def _follow_dates(state: State, facts: Sequence[Fact], now: float) -> None:
    timing = state.timing
    if (origin := _origin(state, facts)) is None:
        return
    first, state.anchor = origin
    named = [fact.due for fact in facts if fact.due is not None]
    through = max([now + timing.activity.period_hours, *named])
    dates = [*timing.owed_by_pins, *timing.series(first, state.anchor, through)]
    wanted = [due for due in dates if timing.is_wanted(due)]
    places = {due: place for place, due in enumerate(wanted)}
    reaches = list(map(timing.reach, wanted))
    closed: set[int] = set()
    oldest = 0
    """The dates before this one are met or missed."""
    undated = []
    for fact in facts:
        due = None if fact.due is None else timing.rounded(fact.due)
        if due is None or (due > dates[0] and due not in places):
            undated.append(fact)
            continue
        state.answer(due, fact)
        if due in places:
            closed.add(places[due])
        if due in places and fact.event == "done":
            earlier = range(oldest, places[due] + 1)
            oldest += sum(
                at in closed or timing.has_closed(wanted[at], _time(timing, fact)) for at in earlier
            )
    met = -1
    for fact in undated:
        begun = bisect.bisect_right(reaches, _time(timing, fact))
        place = next((at for at in range(begun - 1, met, -1) if at not in closed), None)
        if place is None:
            state.idle_skips += fact.event == "skipped"
            continue
        state.answer(wanted[place], fact)
        closed.add(met := place)
    oldest = max(oldest, met + 1)
    state.miss(wanted[at] for at in range(oldest) if at not in closed)
    state.owed = [due for at, due in enumerate(dates) if at >= oldest and at not in closed]
    state.not_due = [wanted[at] for at in sorted(closed) if wanted[at] > state.owed[0]]


def _origin(state: State, facts: Sequence[Fact]) -> tuple[float, float] | None:
    """The first fixed date, and the day from which they are counted."""
    timing, task = state.timing, state.timing.activity
    if (first := task.first_due_hours) is not None:
        first = timing.on_its_day(first)
        return first, first if task.counted_from_hours is None else task.counted_from_hours
    if state.series is None:
        if task.last_done_hours is not None:
            facts = [Fact(task.last_done_hours, "done")]
        if facts and facts[0].due is not None:
            first = timing.on_its_day(timing.rounded(facts[0].due))
            state.series = Series(task.id, first, first)
        elif facts:
            since = timing.rounded(facts[0].ended)
            first = timing.after(since)
            state.series = Series(task.id, first, first if task.on else since)
        elif (first := timing.first_named_date(0.0)) is not None:
            state.series = Series(task.id, first, first)
        else:
            return None
    return state.series.first_due_hours, state.series.counted_from_hours


def _first_floating(state: State) -> float | None:
    first = state.timing.activity.first_due_hours
    if first is None and state.series:
        first = state.series.first_due_hours
    return None if first is None else state.timing.rounded(first)


def _follow_clock(state: State, facts: Sequence[Fact]) -> None:
    timing, due = state.timing, _first_floating(state)
    stands = _is_stated(timing.activity)
    waiting: list[Fact] = []
    """Skips, until the date that each is for has come up."""
    for fact in facts:
        if fact.event == "skipped":
            waiting.append(fact)
        elif _answers_floating(state, due, fact) or not stands:
            due, stands = timing.after(_time(timing, fact)), False
        for skip in list(waiting):
            if (skipped := _skipped_by(timing, due, skip)) is not None:
                state.answer(skipped, skip)
                due, stands = timing.after(skipped), False
                waiting.remove(skip)
        state.idle_skips += sum(skip.due is None for skip in waiting)
        waiting = [skip for skip in waiting if skip.due is not None]
    for skip in waiting:
        if due is not None and skip.due is not None and skip.due < due:
            state.answer(timing.rounded(skip.due), skip)
        else:
            state.idle_skips += 1
    state.owed = [] if due is None else [due]


def _answers_floating(state: State, due: float | None, job: Fact) -> bool:
    """Note the date that the job answers. True if that leaves `due` behind."""
    timing = state.timing
    if job.due is None:
        if due is None or _time(timing, job) < timing.reach(due):
            return False
        if timing.is_wanted(due):
            state.answer(due, job)
        return True
    state.answer(timing.rounded(job.due), job)
    if due is not None and due < timing.reach(job.due) and timing.has_closed(due, job.ended):
        state.miss([due])
    return due is None or job.due > due or timing.is_same_date(job.due, due)


def _skipped_by(timing: Timing, due: float | None, skip: Fact) -> float | None:
    if skip.due is None:
        return due if due is not None and _time(timing, skip) >= timing.reach(due) else None
    named = timing.rounded(skip.due)
    if due is None or timing.is_same_date(named, due):
        return named if due is None else due
    has_come_up = named < timing.reach(timing.after(due)) or skip.ended >= timing.reach(named)
    return named if named >= timing.reach(due) and has_come_up else None


def _follow_meter(
    state: State, facts: Sequence[Fact], everything: Sequence[Fact], now: float
) -> None:
    """Each reading moves the due date, so such a task floats whatever the site's rule is."""
    timing = state.timing
    readings = [(fact.ended, fact.reading) for fact in everything if fact.reading is not None]

    def due_at(time: float, since: float | None) -> float | None:
        known = readings[: bisect.bisect_right(readings, time, key=lambda reading: reading[0])]
        due = metering.due_by_use(timing.activity, known, since, now)
        return _first_floating(state) if due is None else timing.rounded(due)

    since = timing.activity.last_done_hours
    for fact in facts:
        due = due_at(fact.ended, since)
        if fact.event == "done":
            _answers_floating(state, due, fact)
            since = fact.ended
        elif (skipped := _skipped_by(timing, due, fact)) is not None:
            state.answer(skipped, fact)
            since = skipped
        else:
            state.idle_skips += 1
    due = due_at(math.inf, since)
    state.owed = [] if due is None else [due]
