"""One line of a site."""

from __future__ import annotations

from dataclasses import dataclass

from grouping.model.spans import Span


@dataclass(frozen=True, kw_only=True)
class Line:
    """What sets a line apart from the rest of its site. None takes the site's value."""

    weight: float = 1.0
    """What an hour of its downtime counts for."""
    overhead_before_hours: float | None = None
    """Time to shut it down before a stop's work."""
    overhead_after_hours: float | None = None
    """Time to restart it afterwards."""
    blackouts: tuple[Span, ...] = ()
    """These come on top of the site's."""
    shutdowns: tuple[Span, ...] = ()
    """So do these."""
    downtime_cost_per_hour: float | None = None
    """None is the site's rate times `weight`."""

    def __post_init__(self) -> None:
        for name in ("blackouts", "shutdowns"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
