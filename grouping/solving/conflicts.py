"""Explains why there is no plan."""

from __future__ import annotations

from grouping.results.result import Conflict
from grouping.solving.run import Run


def explain(run: Run) -> Conflict | None:
    return None
