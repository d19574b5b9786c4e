"""Sizes beyond which input is refused. Each is far above what a plant brings."""

from __future__ import annotations

from grouping.model.errors import InputError

FILE_BYTES = 50_000_000
UNPACKED_WORKBOOK_BYTES = 200_000_000
NESTING = 32
ACTIVITIES = 20_000
EXECUTIONS = 500_000
ENTRIES = 500_000
CALENDAR_SPANS = 100_000
ROSTER_ENTRIES = 10_000
HOURS = 10_000_000
CALENDAR_YEARS = 20
CALENDAR_REACH_YEARS = 200
SWEEP_POINTS = 1_000


def enforce(count: float, limit: int, what: str) -> None:
    """Refuse `count` things when only `limit` are allowed."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what} is over the limit of {limit:,}")
