"""How much a stage may do."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from grouping.clock import Clock

_LEAST_ROUNDS, _LEAST_TIMED_ROUNDS = 24, 10
"""Temperatures fall only between rounds."""
_EFFORT_PER_SECOND = 500_000


@dataclass(frozen=True)
class Budget:
    """Time and, where given, effort: about the number of jobs routed or packed."""

    clock: Clock
    effort: int | None = None
    repeats: bool = False
    """Effort alone sets the pace, so that a seed repeats the result unless time runs out."""

    def share(self, fraction: float = 1.0, *, time: float | None = None) -> Budget:
        """A fraction of the effort and, unless `time` gives another, of the remaining time."""
        effort = self.effort and max(1, int(fraction * self.effort))
        clock = self.clock if self.repeats else self.clock.share(time or fraction)
        return replace(self, clock=clock, effort=effort)

    def at_most(self, effort: int) -> Budget:
        return replace(self, effort=min(effort, self.effort or effort))

    @property
    def likely_effort(self) -> int:
        """What one thread can be expected to spend."""
        if self.repeats:
            return self.effort or 0
        return int(_EFFORT_PER_SECOND * self.clock.remaining)

    def rounds(self, size: int) -> Iterator[tuple[float, int]]:
        """Each round's progress from 0 to 1, and its effort."""
        size = min(size, 1 + self.effort // _LEAST_ROUNDS) if self.effort else size
        size = min(size, 1 + self.likely_effort // _LEAST_TIMED_ROUNDS)
        seconds, spent = self.clock.remaining, 0
        while spent < (self.effort or spent + 1) and not self.clock.expired:
            by_time = 0.0 if self.repeats else 1 - self.clock.remaining / seconds
            yield max(by_time, spent / self.effort if self.effort else 0.0), size
            spent += size
