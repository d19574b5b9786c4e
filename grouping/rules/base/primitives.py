"""The rules as the calendar's engines read them, beside each task's due windows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from grouping.model.spans import Span


@dataclass
class Primitives:
    capacities: dict[str, Callable[[int], float]] = field(default_factory=dict)
    """By craft, the people at any moment of a day. A job holds all that its task needs."""
    weekly_hours: dict[str, Callable[[int], float]] = field(default_factory=dict)
    """By craft, the person-hours that may be planned in a week."""
    tasks_before: dict[str, list[str]] = field(default_factory=dict)
    """By task, those whose jobs end before its own starts on one of their days.

    Between one-off jobs that holds on any day.
    """
    tasks_apart: dict[str, list[str]] = field(default_factory=dict)
    """By task, those whose jobs never overlap its own."""
    lines_apart: dict[str, list[str]] = field(default_factory=dict)
    """By line, those whose stops never overlap its own."""
    barred: dict[str, list[Span]] = field(default_factory=dict)
    """By line, when it may not be stopped."""
    free: dict[str, list[Span]] = field(default_factory=dict)
    """By line, when a stop costs nothing, and is never barred."""


def keep_apart(apart: dict[str, list[str]], pairs: Iterable[tuple[str, str]]) -> None:
    for one, other in pairs:
        apart.setdefault(one, []).append(other)
        apart.setdefault(other, []).append(one)
    for name, others in apart.items():
        apart[name] = list(dict.fromkeys(others))


def pairs_in(apart: Mapping[str, Iterable[str]]) -> list[tuple[str, str]]:
    """Each once."""
    return [(one, other) for one, others in apart.items() for other in others if one < other]
