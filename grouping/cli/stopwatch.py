"""Holds a whole command to its time limit, from its start to the last file that it writes."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from grouping.cli import process
from grouping.engine.closing import DEFAULT_SECONDS, OtherWork


class _Effort(NamedTuple):
    """In multiples of two times that this run measures."""

    checks: float
    """Of checking the plan: for the work on each job."""
    start_ups: float
    """Of starting up: for loading libraries, and for the work that any plan needs."""


_TABLES, _JSON = _Effort(0.2, 1.0), _Effort(0.5, 0.4)
_FILES = {
    ".json": _Effort(0.5, 0.0),
    ".csv": _Effort(3.0, 0.6),
    ".xlsx": _Effort(11.0, 0.8),
    ".html": _Effort(13.0, 4.0),
    ".ics": _Effort(10.0, 0.3),
}
"""Pictures are drawn last, and come on top of the limit."""
_MOST_FOR_LOADING = 0.5
"""Of the limit. A start from a cold disk says little of the time that the rest will take."""

_waits: list[float] = []


@contextmanager
def paused() -> Iterator[None]:
    """For waiting on the person at the terminal."""
    began = time.monotonic()
    try:
        yield
    finally:
        _waits.append(time.monotonic() - began)


class Stopwatch:
    """Make it once a command's modules are imported, before it reads."""

    def __init__(self) -> None:
        self._began = process.launched or time.monotonic()
        self._start_up = time.monotonic() - self._began
        _waits.clear()

    def other_work(
        self, limit: float | None, out: Sequence[Path] | None, as_json: bool
    ) -> OtherWork:
        suffixes = (path.suffix.lower() for path in out or ())
        efforts = [_JSON if as_json else _TABLES, *(_FILES[s] for s in suffixes if s in _FILES)]
        checks, start_ups = map(sum, zip(*efforts, strict=True))
        seconds = min(start_ups * self._start_up, _MOST_FOR_LOADING * (limit or DEFAULT_SECONDS))
        return OtherWork(self._began + sum(_waits), checks, seconds)
