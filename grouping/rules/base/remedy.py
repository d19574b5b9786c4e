"""Changes to the rules that may give a plan where there is none."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple


class Bottleneck(NamedTuple):
    """Where a search for a plan gets stuck."""

    stuck: Sequence[str]
    """The tasks that cannot be placed there."""
    suspects: Sequence[str]
    """Those, and the others that may be in their way."""
    around: tuple[float, float]
    """The times in which they might have been placed."""
    stuck_later: Collection[str] = ()


class Remedy(NamedTuple):
    rule: str
    text: str
    changes: Mapping[str, Any]
    """To the fields of the instance."""
    activities: tuple[str, ...] = ()
    """The tasks that it names."""


class Remedies(NamedTuple):
    """Ever larger changes, of which the least that works is wanted."""

    least: int
    greatest: int
    of_size: Callable[[int], Remedy]

    @classmethod
    def only(cls, remedy: Remedy) -> Remedies:
        return cls(0, 0, lambda _: remedy)
