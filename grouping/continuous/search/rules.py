"""The rules of a line, as the kernels ask about them."""

from __future__ import annotations

from grouping.continuous.search.line_arrays import LineArrays
from grouping.engine.kernel import FAR, Ints, Records
from risk.kernels.decorators import inline


@inline
def unpinned_window(record: Records, is_first: bool, renewed: int) -> tuple[int, int, int]:
    """The due rule: the earliest, due and latest start after a stop that ended at `renewed`.

    The due time is -1 where it may move alone.
    """
    if is_first:
        due = -1 if record.first_may_move_alone else record.first_due
        return record.first_earliest, due, record.first_latest
    due = -1 if record.may_move_alone else renewed + record.due
    return renewed + record.earliest, due, renewed + record.latest


@inline
def window(line: LineArrays, task: int, done: int, renewed: int) -> tuple[int, int, int]:
    """As `unpinned_window`, for the execution after `done` others, and with its pin."""
    record = line.tasks[task]
    earliest, due, latest = unpinned_window(record, done == 0, renewed)
    if done < record.last_pinned and line.pins[record.pins_at + done].is_set:
        pin = line.pins[record.pins_at + done].earliest
        if done < record.committed:
            return pin, -1, pin
        return max(earliest, pin), -1, min(latest, pin)
    return earliest, due, latest


@inline
def is_finished(record: Records, done: int, renewed: int) -> bool:
    """Whether a task needs no more executions."""
    if record.count >= 0:
        return done >= record.count
    return done > 0 and done >= record.last_pinned and renewed >= record.done_from


@inline
def open_span_at(open_spans: Ints, time: int) -> int:
    """The last open span that begins at or before `time`, or the first of all."""
    low, high = 0, len(open_spans) - 1
    while low < high:
        middle = (low + high + 1) // 2
        if open_spans[middle, 0] <= time:
            low = middle
        else:
            high = middle - 1
    return low


@inline
def earliest_open(open_spans: Ints, start: int, length: int) -> int:
    """The first time from `start` at which a stop of this length meets no blackout."""
    for span in range(open_span_at(open_spans, start), len(open_spans)):
        begins = max(start, open_spans[span, 0])
        if begins + length <= open_spans[span, 1]:
            return begins
    return FAR


@inline
def latest_open(open_spans: Ints, start: int, length: int) -> int:
    """The last time up to `start` at which a stop of this length meets no blackout."""
    for span in range(open_span_at(open_spans, start), -1, -1):
        begins = min(start, open_spans[span, 1] - length)
        if begins >= open_spans[span, 0]:
            return begins
    return -FAR


@inline
def wait_for_turn(
    line: LineArrays, task: int, release: int, tasks: Ints, starts: Ints, placed: int
) -> int:
    """The first start from `release` that the crew and the incompatible work placed so far allow.

    A craft's work starts in the order in which it is placed.
    """
    record, start = line.tasks[task], release
    if not record.takes_turns:
        return start
    for member in range(placed):
        other = line.tasks[tasks[member]]
        if other.craft == record.craft and record.craft >= 0:
            start = max(start, starts[member])
        for link in range(record.incompatible_from, record.incompatible_to):
            if line.incompatible[link] == tasks[member]:
                start = max(start, starts[member] + other.work)
    while record.craft >= 0:
        needed, next_free = record.people, FAR
        for member in range(placed):
            other = line.tasks[tasks[member]]
            if other.craft == record.craft and starts[member] + other.work > start:
                needed += other.people
                next_free = min(next_free, starts[member] + other.work)
        if needed <= line.crews[record.craft]:
            break
        start = next_free
    return start
