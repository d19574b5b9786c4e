"""How long work reports on itself. The library prints nothing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """A snapshot of a running solve."""

    phase: str
    """Such as "compiling", "search", "proof", "model" or "risk"."""
    seconds: float
    """Since it began."""
    downtime_hours: float | None = None
    """Of the best plan so far, if there is one."""
    bound_hours: float | None = None
    """No plan has less downtime, as far as is proved yet."""


ProgressListener = Callable[[Progress], None]
