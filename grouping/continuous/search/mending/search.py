"""The search: mend one fault after another, then try to do with fewer moves and less downtime.

A fault that no change mends at a profit grows heavier until one does, so it is passed on from job
to job until some window has room for it. This is the breakout method of Morris (1993).
"""

from __future__ import annotations

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.mending.accounts import (
    account,
    is_away,
    move,
    open_accounts,
    start_of,
    stops_line,
    take_back,
    weight_of,
)
from grouping.continuous.search.mending.changes import BEST, TRIED, draw_change, draw_remedy
from grouping.continuous.search.mending.timetable import OUT, Timetable
from grouping.engine.kernel import FAR, NONE, ZERO, Ints, whole
from grouping.engine.kernel_tools import below, uniform
from risk.kernels.decorators import by_reference, inner, kernel

_TRIES_PER_FAULT = whole(80)
_TRIES_PER_SAVING = whole(8)
_FAULTS_LOOKED_AT = 8
_HEAVIEST = 4096
"""A fault whose weight has grown so many times is taken to have no remedy."""
_STEPS_PER_JOB_SENT_HOME = 6
_MOST_SENT_HOME = 24
_ATTEMPTS_FROM_ONE_JOB = 40
_SENDS_HOME, _SENDS_ITS_OWN_TASK = 0.6, 0.3
_FOR_MOVED_JOBS = 0.3
"""The share of the attempts that start from such a job. The others look for less downtime."""


@kernel
def mend(
    whole_line: LineArrays, whole_timetable: Timetable, steps: int, attempts: int, halt: Ints
) -> bool:
    """Take up to `steps` to reach a valid plan, and then make `attempts` at a cheaper one."""
    line, timetable = by_reference(whole_line), by_reference(whole_timetable)
    tally = timetable.tally[0]
    open_accounts(line, timetable)
    for _ in range(steps):
        if tally.faults == 0 or halt[0] or not _mend_one(line, timetable):
            break
        tally.logged = 0
    if tally.faults:
        return False
    for _ in range(attempts):
        if halt[0]:
            break
        _attempt(line, timetable)
    return True


@inner
def _mend_one(line: LineArrays, timetable: Timetable) -> bool:
    """Make the best change found for an early fault, or make it heavier. False if hopeless."""
    tally, faulty = timetable.tally[0], _early_fault(timetable)
    if _make_best_change(line, timetable, faulty, _TRIES_PER_FAULT):
        return True
    job = timetable.jobs[faulty]
    weight = weight_of(job, tally)
    job.weight, job.weighed_in = weight + weight // 2, tally.attempt
    account(line, timetable, faulty)
    return job.weight < _HEAVIEST * tally.weight


@inner
def _early_fault(timetable: Timetable) -> int:
    """Mending a job moves the windows after it, so later faults may go by themselves."""
    found, soonest = NONE, FAR
    for _ in range(1 + below(timetable.dice, _FAULTS_LOOKED_AT)):
        index = timetable.faulty[below(timetable.dice, timetable.tally[0].faults)]
        job = timetable.jobs[index]
        time = job.start
        if not job.is_in:
            time = timetable.jobs[index - 1].start if job.done else ZERO
        if time <= soonest:
            found, soonest = index, time
    return found


@inner
def _make_best_change(line: LineArrays, timetable: Timetable, index: int, tries: int) -> bool:
    """Draw changes around a job, and make the best if it gains. For a job without a fault, only
    those that lower the cost count, and the faults that they bring count for little."""
    tally, chosen, logged = timetable.tally[0], timetable.chosen, timetable.tally[0].logged
    is_faulty, cost = timetable.jobs[index].penalty > 0, tally.cost
    best, best_count = tally.cost + tally.penalty if is_faulty else FAR, ZERO
    for _ in range(tries):
        if is_faulty:
            count = draw_remedy(line, timetable, index)
        else:
            count = draw_change(line, timetable, index, ZERO)
        if not _make(line, timetable, TRIED, count):
            continue
        value = tally.cost + (tally.penalty if is_faulty else tally.penalty // 4)
        if value < best and (is_faulty or tally.cost < cost):
            best, best_count = value, count
            for row in range(count):
                chosen[BEST, row, 0] = chosen[TRIED, row, 0]
                chosen[BEST, row, 1] = chosen[TRIED, row, 1]
        take_back(line, timetable, logged)
    return _make(line, timetable, BEST, best_count)


@inner
def _make(line: LineArrays, timetable: Timetable, which: int, count: int) -> bool:
    if count == 0 or timetable.tally[0].logged + count > len(timetable.log):
        return False
    for row in range(count):
        move(line, timetable, timetable.chosen[which, row, 0], timetable.chosen[which, row, 1])
    return True


@inner
def _attempt(line: LineArrays, timetable: Timetable) -> None:
    """Disturb a valid plan and mend it again. The result is kept only if it costs no more."""
    tally = timetable.tally[0]
    tally.attempt, tally.logged, cost = tally.attempt + 1, 0, tally.cost
    index = _job_off_its_start(timetable) if uniform(timetable.dice) < _FOR_MOVED_JOBS else NONE
    if (
        index != NONE
        and timetable.jobs[index].home != OUT
        and uniform(timetable.dice) < _SENDS_HOME
    ):
        _send_home(line, timetable, index)
    elif index != NONE:
        _make_best_change(line, timetable, index, 3 * _TRIES_PER_SAVING)
    else:
        index = below(timetable.dice, len(timetable.jobs))
        if _holds_stop_open(line, timetable, index):
            _make_best_change(line, timetable, index, _TRIES_PER_SAVING)
    for _ in range(_STEPS_PER_JOB_SENT_HOME * tally.logged):
        # Mending seldom lowers the cost again, so an attempt ends once it has passed the old one.
        if tally.faults == 0 or tally.cost > cost or not _mend_one(line, timetable):
            break
    if tally.faults or tally.cost > cost:
        take_back(line, timetable, ZERO)


@inner
def _job_off_its_start(timetable: Timetable) -> int:
    """A job that has moved or is new, each about equally likely."""
    found, seen = NONE, 0
    for index in range(len(timetable.jobs)):
        job = timetable.jobs[index]
        is_open = job.is_in and not job.is_fixed and job.attempts < _ATTEMPTS_FROM_ONE_JOB
        if start_of(job) != job.home and is_open:
            seen += 1
            found = index if below(timetable.dice, seen) == 0 else found
    if found != NONE:
        timetable.jobs[found].attempts += 1
    return found


@inner
def _holds_stop_open(line: LineArrays, timetable: Timetable, index: int) -> bool:
    job = timetable.jobs[index]
    down = job.start - line.tasks[job.task].lead
    is_at_an_end = down == job.stop_start or down + line.tasks[job.task].length == job.stop_end
    return stops_line(line, job) and is_at_an_end


@inner
def _send_home(line: LineArrays, timetable: Timetable, index: int) -> None:
    """Put a job back at its earlier start, with some that moved after it or of its own task."""
    job, sent = timetable.jobs[index], 0
    most = 1 + int(_MOST_SENT_HOME * uniform(timetable.dice) ** 3)
    by_task = uniform(timetable.dice) < _SENDS_ITS_OWN_TASK
    step = 1 if by_task or uniform(timetable.dice) < 0.5 else -1
    place = index if by_task else job.place
    while 0 <= place < len(timetable.jobs) and sent < most:
        chosen = place if by_task else timetable.order[place]
        other = timetable.jobs[chosen]
        if by_task and other.task != job.task:
            break
        if is_away(other) and other.home >= 0 and not other.is_fixed:
            timetable.chosen[TRIED, sent, 0], timetable.chosen[TRIED, sent, 1] = chosen, other.home
            sent += 1
        place += step
    _make(line, timetable, TRIED, sent)
