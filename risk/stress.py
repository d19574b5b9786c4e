"""What moves a component among its stress levels.

Modes that are given equal drivers follow one and the same history. A `name` tells apart
random drivers that are alike but independent.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from risk.durations import Duration
from risk.errors import ModelError, require_fraction, require_positive

ON = "on"
STANDBY = ("off", "standby")
"""Levels at which nothing wears, unless a mode gives them a law."""


@dataclass(frozen=True)
class Timetable:
    """Stress levels in turn on the calendar, from time 0."""

    steps: tuple[tuple[str, float], ...]
    """Each as (level, duration)."""
    repeat: bool = True
    """Without this it is a sequence that runs once, and its last level then holds."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(map(tuple, self.steps)))
        if not self.steps:
            raise ModelError("steps is empty")
        for level, duration in self.steps:
            require_positive(f"the duration of step {level!r}", duration)

    @property
    def period(self) -> float:
        """The length of all steps together."""
        return sum(duration for _, duration in self.steps)

    @property
    def shares(self) -> tuple[tuple[str, float], ...]:
        """Each step's level and share of the time."""
        period = self.period
        return tuple((level, duration / period) for level, duration in self.steps)


@dataclass(frozen=True)
class ProductionMix:
    """Production orders follow one another while the line is up, each at a random stress level."""

    shares: tuple[tuple[str, float], ...]
    """The chance of each level, as (level, fraction) or as a mapping. They add up to 1."""
    job: Duration | None = None
    """The length of one order, which is resumed after a stop. None mixes the levels finely."""
    name: str = ""
    """Equal mixes share one random history. Different names make them independent."""

    def __post_init__(self) -> None:
        given = self.shares.items() if isinstance(self.shares, Mapping) else self.shares
        object.__setattr__(self, "shares", tuple(sorted(map(tuple, given))))
        for level, share in self.shares:
            require_fraction(f"the share of {level!r}", share)
        total = sum(share for _, share in self.shares)
        if abs(total - 1) > 1e-6:
            raise ModelError(f"shares must add up to 100%, not {total * 100:g}%")
        if self.job is not None:
            require_positive("job", self.job.mean)


@dataclass(frozen=True)
class RandomUsage:
    """Exponential spells "on" and "off" on the calendar, starting on. Stops leave them alone."""

    mean_on: float
    """The mean length of a spell "on"."""
    mean_off: float
    """The mean length of a spell "off"."""
    name: str = ""
    """Equal usages share one random history. Different names make them independent."""

    def __post_init__(self) -> None:
        require_positive("mean_on", self.mean_on)
        require_positive("mean_off", self.mean_off)

    @property
    def shares(self) -> tuple[tuple[str, float], ...]:
        """Each level and its long-run share of the time."""
        on = self.mean_on / (self.mean_on + self.mean_off)
        return (ON, on), (STANDBY[0], 1 - on)
