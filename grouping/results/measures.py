"""The figures that can be set against downtime, or break its ties."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal, get_args

from grouping.model.errors import InputError
from grouping.results.scoring import can_fail

if TYPE_CHECKING:
    from grouping.results.result import Result
    from grouping.results.scoring import Score

Measure = Literal["risk", "expected-cost", "expected-failures"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
NAMES: dict[Measure, str] = {
    "risk": "total risk",
    "expected-cost": "expected cost",
    "expected-failures": "expected failures",
}


def measured(plan: Score | Result, measure: Measure) -> float:
    """0 without a plan, or without the data for it. A plan whose expected figures cannot be worked
    out, as it fails too often, ranks behind all others: it is infinite."""
    if measure == "risk":
        return plan.risk.total if plan.risk else 0.0
    if plan.expected is None:
        return math.inf if plan.plan is not None and can_fail(plan.instance) else 0.0
    return getattr(plan.expected, measure.removeprefix("expected-"))


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        listed = ", ".join(map(repr, choices[:-1]))
        raise InputError(f"{name} must be {listed} or {choices[-1]!r}, not {value!r}")
