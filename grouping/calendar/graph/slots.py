"""Where a job fits on the calendar.

A slot is a first and a last working day. Any start in it gives the same pauses, so the job then
ends a fixed time later. Most jobs have one slot a day.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from grouping.calendar.graph.days import LineSpans
from grouping.calendar.graph.seconds import mark_at_or_after, mark_at_or_before
from grouping.engine.arrays import ranges, record, table
from grouping.engine.kernel import Records

SLOT = record(ints="earliest latest elapsed", shorts="task day last_day")
"""`earliest` and `latest` are starts at which the job is clear of blackouts."""

_NEVER = 1 << 50


def slots_for(days: Records, duration: int, may_pause: bool, lines: Iterable[LineSpans]) -> Records:
    """By day and last day."""
    opens, closes = days["opens"], days["closes"]
    worked = np.append(0, np.cumsum(closes - opens))
    last_day, day = ranges(
        np.searchsorted(worked, worked[:-1] + duration) - 1,
        np.minimum(len(days), np.searchsorted(worked, worked[1:] - 1 + duration)),
    )
    ends_at_opening = opens[day] + worked[last_day] - worked[day] - duration
    slots = table(
        SLOT,
        len(day),
        day=day,
        last_day=last_day,
        earliest=mark_at_or_after(np.maximum(opens[day], ends_at_opening + 1)),
        latest=mark_at_or_before(
            np.minimum(closes[day] - 1, ends_at_opening + (closes - opens)[last_day])
        ),
        elapsed=opens[last_day] - ends_at_opening,
    )
    slots = slots[
        (slots["earliest"] <= slots["latest"]) & (may_pause | (slots["elapsed"] == duration))
    ]
    barred = [spans for spans in lines if len(spans.blackouts)]
    return _clear_of_blackouts(slots, barred) if barred else slots


def _clear_of_blackouts(slots: Records, lines: Iterable[LineSpans]) -> Records:
    origin = np.arange(len(slots))
    earliest, latest = slots["earliest"], slots["latest"]
    for before, after, blackouts, _ in lines:
        opens = np.append(-_NEVER, blackouts[:, 1]) + before
        closes = np.append(blackouts[:, 0], _NEVER) - after
        gap, part = ranges(
            np.searchsorted(closes, earliest + slots["elapsed"][origin]),
            np.searchsorted(opens, latest, side="right"),
        )
        origin = origin[part]
        earliest = np.maximum(earliest[part], mark_at_or_after(opens[gap]))
        latest = np.minimum(latest[part], mark_at_or_before(closes[gap] - slots["elapsed"][origin]))
        origin, earliest, latest = (a[earliest <= latest] for a in (origin, earliest, latest))
    kept = np.unique(origin)
    slots = slots[kept]
    slots["earliest"] = earliest[np.searchsorted(origin, kept)]
    slots["latest"] = latest[np.searchsorted(origin, kept, side="right") - 1]
    return slots
