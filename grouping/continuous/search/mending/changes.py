"""The changes that are tried on a board: which jobs move, and where to."""

from __future__ import annotations

from grouping.continuous.search.line import STOP_GAP, Line
from grouping.continuous.search.mending.accounts import (
    due_time,
    is_wanted,
    may_clash,
    start_window,
    stops_line,
    way_out_of_blackout,
)
from grouping.continuous.search.mending.board import OUT, Board
from grouping.engine.kernel import FAR, NONE, ZERO, inner, whole
from grouping.engine.kernel_tools import uniform

TRIED, BEST = whole(0), whole(1)
"""The two lists in `Board.chosen`."""
_MINUTE = 60_000
_DRAWS_FOR_A_START = 8
_DRAWS_FOR_A_NEIGHBOUR = 6

# Who moves to mend a fault. The rest goes to a job near the faulty one.
_ITSELF, _THE_ONE_BEFORE, _NEAR_THE_ONE_BEFORE = 0.5, 0.15, 0.15
# How it moves. The rest goes to moving it by itself.
_WITH_ITS_STOP, _BY_EXCHANGE = 0.15, 0.1
_BY_THE_MISS = 0.15


@inner
def below(board: Board, count: int) -> int:
    return int(uniform(board.dice) * count)


@inner
def draw_remedy(line: Line, board: Board, faulty: int) -> int:
    """Write a change that may mend a fault. Returns how many jobs it moves."""
    job, choice = board.jobs[faulty], uniform(board.dice)
    follows = job.done > 0 and board.jobs[faulty - 1].is_in != 0
    is_surplus = job.is_in != 0 and not is_wanted(line, board, faulty)
    # The shift of the earlier stop's end that would mend it.
    relief = -job.miss
    if follows and (is_surplus or not job.is_in):
        relief = line.tasks[job.task].done_from - board.jobs[faulty - 1].stop_end
        relief -= STOP_GAP * is_surplus
    if choice < _ITSELF or not (follows or job.is_in):
        if is_surplus:
            return _drop_from(board, faulty)
        return draw_change(line, board, faulty, job.miss)
    choice -= _ITSELF
    if follows and not job.wait and choice < _THE_ONE_BEFORE + _NEAR_THE_ONE_BEFORE:
        mover = faulty - 1 if choice < _THE_ONE_BEFORE else _neighbour(line, board, faulty - 1)
        return draw_change(line, board, mover, relief)
    if not job.is_in:
        return ZERO
    return _draw_for_neighbour(line, board, faulty)


@inner
def _draw_for_neighbour(line: Line, board: Board, faulty: int) -> int:
    """Move a job that is in the way, or fetch one as company."""
    job = board.jobs[faulty]
    if job.wait or not job.is_alone:
        return draw_change(line, board, _neighbour(line, board, faulty), -job.miss)
    place = min(max(job.place + below(board, 17) - 8, 0), len(board.order) - 1)
    other = board.order[place]
    if not stops_line(line, board.jobs[other]) or board.jobs[other].is_fixed:
        return ZERO
    return _add(board, ZERO, other, _beside(line, board, other, faulty))


@inner
def draw_change(line: Line, board: Board, index: int, miss: int) -> int:
    """Write a change that moves this job, perhaps by `miss`. Returns how many jobs it moves."""
    job = board.jobs[index]
    if job.is_fixed:
        return ZERO
    if job.is_in and miss and uniform(board.dice) < _BY_THE_MISS:
        start = job.start + miss
    else:
        start = _draw_start(line, board, index, miss)
    if not 0 <= start < FAR // 2:
        return ZERO
    choice = uniform(board.dice)
    if stops_line(line, job) and not job.is_alone:
        if choice < _WITH_ITS_STOP:
            return _shift_stop(line, board, index, start - job.start)
        if choice < _WITH_ITS_STOP + _BY_EXCHANGE:
            return _exchange(line, board, index, _neighbour(line, board, index))
    return _add(board, ZERO, index, start)


@inner
def _add(board: Board, count: int, index: int, start: int) -> int:
    board.chosen[TRIED, count, 0], board.chosen[TRIED, count, 1] = index, start
    return count + 1


@inner
def _drop_from(board: Board, index: int) -> int:
    count = ZERO
    while board.jobs[index + count].is_in and not board.jobs[index + count].is_fixed:
        count = _add(board, count, index + count, OUT)
    return count


@inner
def _shift_stop(line: Line, board: Board, index: int, shift: int) -> int:
    """Move the whole stop, or its part up to this job, or its part from this job on."""
    job, part = board.jobs[index], below(board, 4)
    lead = line.tasks[job.task].lead
    first = job.start if part == 0 else job.stop_start + lead
    last = job.start if part == 1 else job.stop_end
    count = ZERO
    for place in range(place_at(board, first), len(board.order)):
        other = board.jobs[board.order[place]]
        if other.start > last:
            break
        if stops_line(line, other) and other.stop_end == job.stop_end and not other.is_fixed:
            count = _add(board, count, board.order[place], max(0, other.start + shift))
    return count


@inner
def _exchange(line: Line, board: Board, one: int, other: int) -> int:
    """Let two jobs change order within the time that they take up."""
    first, second = (
        (one, other) if board.jobs[one].start < board.jobs[other].start else (other, one)
    )
    earlier, later = board.jobs[first], board.jobs[second]
    if one == other or earlier.is_fixed or later.is_fixed:
        return ZERO
    ends = later.start + line.tasks[later.task].work
    count = _add(board, ZERO, second, earlier.start)
    return _add(board, count, first, max(0, ends - line.tasks[earlier.task].work))


@inner
def place_at(board: Board, time: int) -> int:
    """The first place in the order whose job starts at or after `time`."""
    low, high = 0, len(board.order)
    while low < high:
        middle = (low + high) // 2
        if board.jobs[board.order[middle]].start < time:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _neighbour(line: Line, board: Board, index: int) -> int:
    """One of the jobs that it waits for or, if it waits for none, of its stop."""
    job, found, seen = board.jobs[index], index, 0
    first = job.start - board.tally[0].longest_turn if job.wait else job.stop_start
    for place in range(place_at(board, first), len(board.order)):
        other = board.jobs[board.order[place]]
        if other.start > (job.start if job.wait else job.stop_end):
            break
        is_near = stops_line(line, other) and other.stop_end == job.stop_end
        if job.wait:
            is_going = other.is_in != 0 and other.start + line.tasks[other.task].work > job.start
            is_near = is_going and may_clash(line, job.task, other.task)
        if is_near and place != job.place and not other.is_fixed:
            seen += 1
            found = board.order[place] if below(board, seen) == 0 else found
    return found


@inner
def _draw_start(line: Line, board: Board, index: int, miss: int) -> int:
    """A start worth trying: mostly one that its window and the blackouts allow."""
    job = board.jobs[index]
    record = line.tasks[job.task]
    earliest, _, latest = start_window(line, board, index)
    low, high = _aim(line, board, index)
    if max(low, earliest) <= min(high, latest) and uniform(board.dice) < 0.6:
        earliest, latest = max(low, earliest), min(high, latest)
    elif low > -FAR and uniform(board.dice) < 0.15:
        earliest, latest = low, high
    start = OUT
    for _ in range(_DRAWS_FOR_A_START):
        start = _notable_start(line, board, index, earliest, latest, miss)
        if not record.is_running or uniform(board.dice) < 0.5:
            start += way_out_of_blackout(line, job.task, start)
        if earliest <= start <= latest and (start != job.start or not job.is_in):
            break
    return start


@inner
def _aim(line: Line, board: Board, index: int) -> tuple[int, int]:
    """The starts at which it would, if it ended its stop, put its next job in its window."""
    following = board.jobs[index + 1]
    record = line.tasks[following.task]
    if not following.is_in:
        return -FAR, FAR
    start = following.start - record.length
    return start - record.latest, start - record.earliest


@inner
def _notable_start(
    line: Line, board: Board, index: int, earliest: int, latest: int, miss: int
) -> int:
    job, kind = board.jobs[index], below(board, 16)
    record = line.tasks[job.task]
    anywhere = earliest + below(board, (latest - earliest) // _MINUTE + 1) * _MINUTE
    if kind == 0:
        return earliest
    if kind == 1:
        return latest
    if kind == 2:
        return due_time(line, board, index)
    if kind == 3 and job.home >= 0:
        return job.home
    if kind == 4 and job.is_in:  # So that it ends its stop, `miss` later than the stop ends now.
        return job.stop_end + miss - record.length + record.lead
    if kind == 5:
        return anywhere
    other = _job_near(line, board, index, earliest, latest)
    return anywhere if other == NONE else _beside(line, board, index, other)


@inner
def _job_near(line: Line, board: Board, index: int, earliest: int, latest: int) -> int:
    """A job in or next to the window, preferably one that it takes turns with."""
    first = max(0, place_at(board, earliest) - 3)
    last = min(len(board.order), place_at(board, latest) + 3)
    task, found = board.jobs[index].task, NONE
    for _ in range(_DRAWS_FOR_A_NEIGHBOUR):
        other = board.order[first + below(board, max(1, last - first))]
        job = board.jobs[other]
        if other != index and job.is_in:
            is_mate = may_clash(line, task, job.task)
            found = other if is_mate or stops_line(line, job) else found
            if is_mate and (line.tasks[task].is_running or stops_line(line, job)):
                break
    return found


@inner
def _beside(line: Line, board: Board, index: int, anchor: int) -> int:
    """A start with, after or before another job, or at an end of its stop."""
    record, other, kind = line.tasks[board.jobs[index].task], board.jobs[anchor], below(board, 12)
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
    clear = record.length + STOP_GAP * below(board, 2)
    return closing + clear if kind == 10 else opening - clear
