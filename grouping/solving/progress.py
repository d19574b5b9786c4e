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
    downtime_hours: float | None = None
    bound_hours: float | None = None


ProgressListener = Callable[[Progress], None]
