"""Marks the fields that the first release lacked."""

from __future__ import annotations

import dataclasses
from functools import cache
from typing import Any

FORMAT_2 = {"later": True, "needs_shifts": True}
LATER = {"later": True}


def calendar_fields_in_use(holder: Any) -> list[str]:
    """The fields of a dataclass that need shifts and are not at their default."""
    defaults = _defaults(holder.__class__, "needs_shifts")
    return [name for name, default in defaults.items() if getattr(holder, name) != default]


def later_fields_unused(holder: Any) -> set[str]:
    defaults = _defaults(holder.__class__, "later")
    return {name for name, default in defaults.items() if getattr(holder, name) == default}


@cache
def _defaults(kind: Any, mark: str) -> dict[str, Any]:
    return {
        field.name: field.default_factory() if callable(field.default_factory) else field.default
        for field in dataclasses.fields(kind)
        if mark in field.metadata
    }
