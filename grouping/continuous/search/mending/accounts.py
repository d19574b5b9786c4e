"""Moves one job in the timetable, and keeps the stops, the costs and the faults up to date."""

from __future__ import annotations

from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, LineArrays
from grouping.continuous.search.mending.timetable import EQUAL, GRACE, OUT, Timetable
from grouping.continuous.search.rules import earliest_open, is_finished, latest_open, window
from grouping.engine.kernel import FAR, NONE, ZERO, Records
from risk.kernels.decorators import inner

_DRIFT_PER_TICK_OF_COST = 100_000
"""Only breaks ties: a job is best near its earlier start or, if it is new, its due time."""
_ROUND_IN_BLACKOUT = TICKS_PER_HOUR // 100
"""Running work may lie in a blackout, but is better outside."""


@inner
def open_accounts(line: LineArrays, timetable: Timetable) -> None:
    for index in range(len(timetable.jobs)):
        job = timetable.jobs[index]
        job.stop_start, job.stop_end = job.start, job.start + line.tasks[job.task].length
        job.wait = _wait(line, timetable, index)
    _form_stops(line, timetable, ZERO, FAR - 1)
    for index in range(len(timetable.jobs)):
        account(line, timetable, index)


@inner
def start_of(job: Records) -> int:
    return job.start if job.is_in else OUT


@inner
def is_away(job: Records) -> bool:
    """Whether it has left its earlier start."""
    return job.home != OUT and abs(start_of(job) - job.home) > EQUAL


@inner
def move(line: LineArrays, timetable: Timetable, index: int, start: int) -> None:
    """Put a job at `start`, which may be OUT, so that it can be taken back."""
    tally = timetable.tally[0]
    timetable.log[tally.logged, 0], timetable.log[tally.logged, 1] = (
        index,
        start_of(timetable.jobs[index]),
    )
    tally.logged += 1
    _put(line, timetable, index, start)


@inner
def take_back(line: LineArrays, timetable: Timetable, logged: int) -> None:
    """Undo the moves since the log was this long."""
    tally = timetable.tally[0]
    while tally.logged > logged:
        tally.logged -= 1
        _put(line, timetable, timetable.log[tally.logged, 0], timetable.log[tally.logged, 1])


@inner
def _put(line: LineArrays, timetable: Timetable, index: int, start: int) -> None:
    job = timetable.jobs[index]
    record = line.tasks[job.task]
    if job.is_in:
        job.is_in = job.downtime = 0
        _update_around(line, timetable, index)
    if start != OUT:
        job.is_in, job.start = 1, start
        job.stop_start, job.stop_end = start - record.lead, start - record.lead + record.length
        _sort_in(timetable, index)
        _update_around(line, timetable, index)
    account(line, timetable, index)
    account(line, timetable, index + 1)


@inner
def _sort_in(timetable: Timetable, index: int) -> None:
    """Jobs that start together go by index, so that taking a move back restores the order."""
    jobs, order, job = timetable.jobs, timetable.order, timetable.jobs[index]
    for step in (-1, 1):
        while 0 <= job.place + step < len(order):
            other = order[job.place + step]
            lead = job.start - jobs[other].start
            if step * (lead if lead else index - other) < 0:
                break
            order[job.place], jobs[other].place = other, job.place
            job.place += step
    order[job.place] = index


@inner
def _update_around(line: LineArrays, timetable: Timetable, index: int) -> None:
    """After a job has come or gone: the turns of those that start during it, and its stop."""
    jobs, order, job = timetable.jobs, timetable.order, timetable.jobs[index]
    record = line.tasks[job.task]
    for place in range(job.place, len(order) if record.takes_turns else 0):
        other = jobs[order[place]]
        if other.start >= job.start + record.work:
            break
        if place == job.place or may_clash(line, job.task, other.task):
            wait = _wait(line, timetable, order[place])
            if wait != other.wait:
                other.wait = wait
                account(line, timetable, order[place])
    if not record.is_running:
        _form_stops(line, timetable, _first_place_affected(line, timetable, index), job.stop_end)


@inner
def may_clash(line: LineArrays, task: int, other: int) -> bool:
    craft = line.tasks[task].craft
    return (craft >= 0 and craft == line.tasks[other].craft) or _are_incompatible(line, task, other)


@inner
def _are_incompatible(line: LineArrays, task: int, other: int) -> bool:
    record, found = line.tasks[task], False
    for link in range(record.incompatible_from, record.incompatible_to):
        found |= line.incompatible[link] == other
    return found


@inner
def _wait(line: LineArrays, timetable: Timetable, index: int) -> int:
    """How long the job should wait for those that started before it, at least."""
    job = timetable.jobs[index]
    record = line.tasks[job.task]
    needed, first_free, wait = record.people, FAR, ZERO
    for place in range(job.place - 1 if record.takes_turns and job.is_in else -1, -1, -1):
        other = timetable.jobs[timetable.order[place]]
        if other.start + timetable.tally[0].longest_turn <= job.start:
            break
        theirs = line.tasks[other.task]
        overlap = other.start + theirs.work - job.start
        if other.is_in and overlap > GRACE:
            if theirs.craft == record.craft:
                needed, first_free = needed + theirs.people, min(first_free, overlap)
            if _are_incompatible(line, job.task, other.task):
                wait = max(wait, overlap)
    is_short = record.craft >= 0 and needed > line.crews[record.craft]
    return max(wait, first_free) if is_short else wait


@inner
def stops_line(line: LineArrays, job: Records) -> bool:
    return job.is_in != 0 and line.tasks[job.task].is_running == 0


@inner
def _first_place_affected(line: LineArrays, timetable: Timetable, index: int) -> int:
    """Where the earliest stop begins that the job's coming or going can change."""
    job = timetable.jobs[index]
    first, begins = job.place, job.start - line.tasks[job.task].lead
    for place in range(job.place - 1, -1, -1):
        other = timetable.jobs[timetable.order[place]]
        if stops_line(line, other):
            if other.stop_end + 2 * EQUAL < begins:
                break
            first, begins = place, min(begins, other.stop_start)
    return first


@inner
def _form_stops(line: LineArrays, timetable: Timetable, first: int, until: int) -> None:
    """Join the jobs from place `first` on into stops, until a stop begins after `until`."""
    opener, members, begins, ends = NONE, ZERO, ZERO, ZERO
    for place in range(first, len(timetable.order)):
        job = timetable.jobs[timetable.order[place]]
        record = line.tasks[job.task]
        down = job.start - record.lead if job.start < FAR else FAR
        if not stops_line(line, job) and down < FAR:
            continue
        if members and down > ends + GRACE:
            _close_stop(line, timetable, opener, place, members, begins, ends, down - ends)
            members = ZERO
        if members == 0:
            if down > until:
                return
            opener, begins, ends = place, down, down
        members, ends = members + 1, max(ends, down + record.length)


@inner
def _close_stop(
    line: LineArrays,
    timetable: Timetable,
    first: int,
    last: int,
    members: int,
    begins: int,
    ends: int,
    gap: int,
) -> None:
    common = NONE
    for place in range(first, last):
        index = timetable.order[place]
        job = timetable.jobs[index]
        if not stops_line(line, job):
            continue
        record = line.tasks[job.task]
        # Readers would take two stops that all but touch for one.
        misfit = gap if gap <= EQUAL and job.start - record.lead + record.length == ends else 0
        if line.common_start and not record.is_shutdown:
            common = job.start if common == NONE else common
            misfit = common - job.start if job.start > common + GRACE else misfit
        downtime, is_alone = (ends - begins) * (place == first), members == 1
        has_new_end, job.stop_start, job.stop_end = job.stop_end != ends, begins, ends
        if downtime != job.downtime or is_alone != job.is_alone or misfit != job.misfit:
            job.downtime, job.is_alone, job.misfit = downtime, is_alone, misfit
            account(line, timetable, index)
        if has_new_end:
            account(line, timetable, index + 1)


@inner
def start_window(line: LineArrays, timetable: Timetable, index: int) -> tuple[int, int, int]:
    """The earliest, due and latest start of its work. Due is -1 where it may move alone."""
    job = timetable.jobs[index]
    earliest, due, latest = window(line, job.task, job.done, timetable.jobs[index - 1].stop_end)
    lead = line.tasks[job.task].lead
    return earliest + lead, due + lead if due >= 0 else NONE, latest + lead


@inner
def due_time(line: LineArrays, timetable: Timetable, index: int) -> int:
    job = timetable.jobs[index]
    record = line.tasks[job.task]
    due = timetable.jobs[index - 1].stop_end + record.due if job.done else record.first_due
    return due + record.lead


@inner
def is_wanted(line: LineArrays, timetable: Timetable, index: int) -> bool:
    job, earlier = timetable.jobs[index], timetable.jobs[index - 1]
    renewed = earlier.stop_end + (-GRACE if job.is_in else GRACE)
    follows = job.done == 0 or earlier.is_in != 0
    return follows and not is_finished(line.tasks[job.task], job.done, renewed)


@inner
def way_out_of_blackout(line: LineArrays, task: int, start: int) -> int:
    """The least shift that takes the work clear of the blackouts."""
    record = line.tasks[task]
    down = start - record.lead
    later = earliest_open(line.open_spans, down, record.length) - down
    if later == 0 or record.is_shutdown:
        return ZERO
    sooner = latest_open(line.open_spans, down, record.length) - down
    return later if later < -sooner else sooner


@inner
def _miss(line: LineArrays, timetable: Timetable, index: int) -> int:
    """The shift that would mend the job's first fault; 0 if it has none."""
    job = timetable.jobs[index]
    record = line.tasks[job.task]
    if is_wanted(line, timetable, index) != (job.is_in != 0):
        return record.period
    if not job.is_in:
        return ZERO
    earliest, due, latest = start_window(line, timetable, index)
    if job.start < earliest - GRACE:
        return earliest - job.start
    if job.start > latest + GRACE:
        return latest - job.start
    if due >= 0 and job.is_alone and abs(due - job.start) > GRACE:
        return due - job.start
    shift = ZERO if record.is_running else way_out_of_blackout(line, job.task, job.start)
    if abs(shift) > GRACE:
        return shift
    return job.wait if job.wait else job.misfit


@inner
def weight_of(job: Records, tally: Records) -> int:
    """Of its fault. What that has gained lasts for one attempt."""
    return job.weight if job.weighed_in == tally.attempt else tally.weight


@inner
def account(line: LineArrays, timetable: Timetable, index: int) -> None:
    """Work out a job's cost and its penalty anew."""
    job, tally = timetable.jobs[index], timetable.tally[0]
    record = line.tasks[job.task]
    cost = job.downtime + job.price * is_away(job)
    if job.is_in and job.start != job.home:
        wanted = job.home if job.home != OUT else due_time(line, timetable, index)
        cost += abs(job.start - wanted) // _DRIFT_PER_TICK_OF_COST * (job.start < FAR)
        if record.is_running and way_out_of_blackout(line, job.task, job.start):
            cost += _ROUND_IN_BLACKOUT
    job.miss, penalty = _miss(line, timetable, index), ZERO
    if job.miss:
        # A larger miss weighs up to twice as much, which leads the search towards mending it.
        size = abs(job.miss) / (abs(job.miss) + record.latest - record.earliest + record.length)
        penalty = int(weight_of(job, tally) * (1 + size))
    tally.cost += cost - job.cost
    tally.penalty += penalty - job.penalty
    job.cost, job.penalty = cost, penalty
    if penalty and job.listed_at == NONE:
        job.listed_at, timetable.faulty[tally.faults] = tally.faults, index
        tally.faults += 1
    elif not penalty and job.listed_at != NONE:
        tally.faults -= 1
        last = timetable.faulty[tally.faults]
        timetable.faulty[job.listed_at], timetable.jobs[last].listed_at = last, job.listed_at
        job.listed_at = NONE
