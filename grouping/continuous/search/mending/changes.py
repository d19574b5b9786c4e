"""The changes that are tried in a timetable: which jobs move, and where to."""

from __future__ import annotations

from grouping.continuous.search.line_arrays import STOP_GAP, LineArrays
from grouping.continuous.search.mending.accounts import (
    due_time,
    is_wanted,
    may_clash,
    start_window,
    stops_line,
    way_out_of_blackout,
)
from grouping.continuous.search.mending.timetable import OUT, Timetable
from grouping.engine.kernel import FAR, NONE, ZERO, whole
from grouping.engine.kernel_tools import below, uniform
from risk.kernels.decorators import inner

TRIED, BEST = whole(0), whole(1)
"""The two lists in `Timetable.chosen`."""
_MINUTE = 60_000
_DRAWS_FOR_A_START = 8
_DRAWS_FOR_A_NEIGHBOUR = 6

# Who moves to mend a fault. The rest goes to a job near the faulty one.
_ITSELF, _THE_ONE_BEFORE, _NEAR_THE_ONE_BEFORE = 0.5, 0.15, 0.15
# How it moves. The rest goes to moving it by itself.
_WITH_ITS_STOP, _BY_EXCHANGE = 0.15, 0.1
_BY_THE_MISS = 0.15
# In which range its start is drawn. The rest goes to its own window.
_SUITS_THE_NEXT_JOB, _SUITS_ONLY_THE_NEXT_JOB = 0.6, 0.15


@inner
def draw_remedy(line: LineArrays, timetable: Timetable, faulty: int) -> int:
    """Write a change that may mend a fault. Returns how many jobs it moves."""
    job, choice = timetable.jobs[faulty], uniform(timetable.dice)
    follows = job.done > 0 and timetable.jobs[faulty - 1].is_in != 0
    is_surplus = job.is_in != 0 and not is_wanted(line, timetable, faulty)
    # The shift of the earlier stop's end that would mend it.
    relief = -job.miss
    if follows and (is_surplus or not job.is_in):
        relief = line.tasks[job.task].done_from - timetable.jobs[faulty - 1].stop_end
        relief -= STOP_GAP * is_surplus
    if choice < _ITSELF or not (follows or job.is_in):
        if is_surplus:
            return drop_from(timetable, faulty)
        return draw_change(line, timetable, faulty, job.miss)
    choice -= _ITSELF
    if follows and not job.wait and choice < _THE_ONE_BEFORE + _NEAR_THE_ONE_BEFORE:
        mover = faulty - 1 if choice < _THE_ONE_BEFORE else _neighbour(line, timetable, faulty - 1)
        return draw_change(line, timetable, mover, relief)
    if not job.is_in:
        return ZERO
    return draw_for_neighbour(line, timetable, faulty)


@inner
def draw_for_neighbour(line: LineArrays, timetable: Timetable, faulty: int) -> int:
    """Move a job that is in the way, or fetch one as company."""
    job = timetable.jobs[faulty]
    if job.wait or not job.is_alone:
        return draw_change(line, timetable, _neighbour(line, timetable, faulty), -job.miss)
    place = min(max(job.place + below(timetable.dice, 17) - 8, 0), len(timetable.order) - 1)
    other = timetable.order[place]
    if not stops_line(line, timetable.jobs[other]) or timetable.jobs[other].is_fixed:
        return ZERO
    return _add(timetable, ZERO, other, _beside(line, timetable, other, faulty))


@inner
def draw_change(line: LineArrays, timetable: Timetable, index: int, miss: int) -> int:
    """Write a change that moves this job, perhaps by `miss`. Returns how many jobs it moves."""
    job = timetable.jobs[index]
    if job.is_fixed:
        return ZERO
    if job.is_in and miss and uniform(timetable.dice) < _BY_THE_MISS:
        start = job.start + miss
    else:
        start = _draw_start(line, timetable, index, miss)
    if not 0 <= start < FAR // 2:
        return ZERO
    choice = uniform(timetable.dice)
    if stops_line(line, job) and not job.is_alone:
        if choice < _WITH_ITS_STOP:
            return shift_stop(line, timetable, index, start - job.start)
        if choice < _WITH_ITS_STOP + _BY_EXCHANGE:
            return exchange(line, timetable, index, _neighbour(line, timetable, index))
    return _add(timetable, ZERO, index, start)


@inner
def _add(timetable: Timetable, count: int, index: int, start: int) -> int:
    timetable.chosen[TRIED, count, 0], timetable.chosen[TRIED, count, 1] = index, start
    return count + 1


@inner
def drop_from(timetable: Timetable, index: int) -> int:
    count = ZERO
    while timetable.jobs[index + count].is_in and not timetable.jobs[index + count].is_fixed:
        count = _add(timetable, count, index + count, OUT)
    return count


@inner
def shift_stop(line: LineArrays, timetable: Timetable, index: int, shift: int) -> int:
    """Move the whole stop, or its part up to this job, or its part from this job on."""
    job, part = timetable.jobs[index], below(timetable.dice, 4)
    lead = line.tasks[job.task].lead
    first = job.start if part == 0 else job.stop_start + lead
    last = job.start if part == 1 else job.stop_end
    count = ZERO
    for place in range(place_at(timetable, first), len(timetable.order)):
        other = timetable.jobs[timetable.order[place]]
        if other.start > last:
            break
        if stops_line(line, other) and other.stop_end == job.stop_end and not other.is_fixed:
            count = _add(timetable, count, timetable.order[place], max(0, other.start + shift))
    return count


@inner
def exchange(line: LineArrays, timetable: Timetable, one: int, other: int) -> int:
    """Let two jobs change order within the time that they take up."""
    first, second = (
        (one, other) if timetable.jobs[one].start < timetable.jobs[other].start else (other, one)
    )
    earlier, later = timetable.jobs[first], timetable.jobs[second]
    if one == other or earlier.is_fixed or later.is_fixed:
        return ZERO
    ends = later.start + line.tasks[later.task].work
    count = _add(timetable, ZERO, second, earlier.start)
    return _add(timetable, count, first, max(0, ends - line.tasks[earlier.task].work))


@inner
def place_at(timetable: Timetable, time: int) -> int:
    """The first place in the order whose job starts at or after `time`."""
    low, high = 0, len(timetable.order)
    while low < high:
        middle = (low + high) // 2
        if timetable.jobs[timetable.order[middle]].start < time:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _neighbour(line: LineArrays, timetable: Timetable, index: int) -> int:
    """One of the jobs that it waits for or, if it waits for none, of its stop."""
    job, found, seen = timetable.jobs[index], index, 0
    first = job.start - timetable.tally[0].longest_turn if job.wait else job.stop_start
    for place in range(place_at(timetable, first), len(timetable.order)):
        other = timetable.jobs[timetable.order[place]]
        if other.start > (job.start if job.wait else job.stop_end):
            break
        is_near = stops_line(line, other) and other.stop_end == job.stop_end
        if job.wait:
            is_going = other.is_in != 0 and other.start + line.tasks[other.task].work > job.start
            is_near = is_going and may_clash(line, job.task, other.task)
        if is_near and place != job.place and not other.is_fixed:
            seen += 1
            found = timetable.order[place] if below(timetable.dice, seen) == 0 else found
    return found


@inner
def _draw_start(line: LineArrays, timetable: Timetable, index: int, miss: int) -> int:
    """A start worth trying: mostly one that its window and the blackouts allow."""
    job = timetable.jobs[index]
    record = line.tasks[job.task]
    earliest, _, latest = start_window(line, timetable, index)
    low, high = _aim(line, timetable, index)
    if max(low, earliest) <= min(high, latest) and uniform(timetable.dice) < _SUITS_THE_NEXT_JOB:
        earliest, latest = max(low, earliest), min(high, latest)
    elif low > -FAR and uniform(timetable.dice) < _SUITS_ONLY_THE_NEXT_JOB:
        earliest, latest = low, high
    start = OUT
    for _ in range(_DRAWS_FOR_A_START):
        start = _notable_start(line, timetable, index, earliest, latest, miss)
        if not record.is_running or uniform(timetable.dice) < 0.5:
            start += way_out_of_blackout(line, job.task, start)
        if earliest <= start <= latest and (start != job.start or not job.is_in):
            break
    return start


@inner
def _aim(line: LineArrays, timetable: Timetable, index: int) -> tuple[int, int]:
    """The starts at which it would, if it ended its stop, put its next job in its window."""
    following = timetable.jobs[index + 1]
    record = line.tasks[following.task]
    if not following.is_in:
        return -FAR, FAR
    start = following.start - record.length
    return start - record.latest, start - record.earliest


@inner
def _notable_start(
    line: LineArrays, timetable: Timetable, index: int, earliest: int, latest: int, miss: int
) -> int:
    job, kind = timetable.jobs[index], below(timetable.dice, 16)
    record = line.tasks[job.task]
    anywhere = earliest + below(timetable.dice, (latest - earliest) // _MINUTE + 1) * _MINUTE
    if kind == 0:
        return earliest
    if kind == 1:
        return latest
    if kind == 2:
        return due_time(line, timetable, index)
    if kind == 3 and job.home >= 0:
        return job.home
    if kind == 4 and job.is_in:  # So that it ends its stop, `miss` later than the stop ends now.
        return job.stop_end + miss - record.length + record.lead
    if kind == 5:
        return anywhere
    other = _job_near(line, timetable, index, earliest, latest)
    return anywhere if other == NONE else _beside(line, timetable, index, other)


@inner
def _job_near(
    line: LineArrays, timetable: Timetable, index: int, earliest: int, latest: int
) -> int:
    """A job in or next to the window, preferably one that it takes turns with."""
    first = max(0, place_at(timetable, earliest) - 3)
    last = min(len(timetable.order), place_at(timetable, latest) + 3)
    task, found = timetable.jobs[index].task, NONE
    for _ in range(_DRAWS_FOR_A_NEIGHBOUR):
        other = timetable.order[first + below(timetable.dice, max(1, last - first))]
        job = timetable.jobs[other]
        if other != index and job.is_in:
            is_mate = may_clash(line, task, job.task)
            found = other if is_mate or stops_line(line, job) else found
            if is_mate and (line.tasks[task].is_running or stops_line(line, job)):
                break
    return found


@inner
def _beside(line: LineArrays, timetable: Timetable, index: int, anchor: int) -> int:
    """A start with, after or before another job, or at an end of its stop."""
    record = line.tasks[timetable.jobs[index].task]
    other = timetable.jobs[anchor]
    kind = below(timetable.dice, 12)
    finish = other.start + line.tasks[other.task].work
    opening, closing = other.stop_start + record.lead, other.stop_end + record.lead - record.length
    if kind < 4:
        return finish
    if kind < 6:
        return other.start - record.work
    if kind < 8:
        return other.start
    if kind == 8:
        return opening
    if kind == 9:
        return closing
    clear = record.length + STOP_GAP * below(timetable.dice, 2)
    return closing + clear if kind == 10 else opening - clear
