"""The best interval in words, for the terminal and the chart alike."""

from __future__ import annotations

import math

from grouping.report import text
from grouping.report.estimates import significant
from risk.intervals.best import BestInterval


def verdict(found: BestInterval) -> str:
    """The result in one sentence."""
    if found.interval is None:
        clearly = " clearly" if found.method == "simulation" else ""
        return f"Running to failure is best: no {found.policy} interval does{clearly} better."
    interval = f"{significant(found.interval)} {found.unit or ''}".strip()
    never = found.run_to_failure
    if found.objective == "downtime":
        gain = (
            f"availability {text.percent(found.availability, 2)}, "
            f"against {text.percent(never.availability, 2)} when running to failure"
        )
    else:
        gain = f"cost {significant(found.cost_rate)} per {_one(found.unit)}"
        if never.cost_rate < math.inf:
            saving = text.percent(1 - found.cost_rate / never.cost_rate)
            gain += f", {saving} less than running to failure"
    return f"The best {found.policy} interval is {interval}: {gain}."


def labels(found: BestInterval) -> tuple[str, str, str]:
    """Headings for the interval, the cost rate and the availability."""
    interval = f"Interval ({found.unit})" if found.unit else "Interval"
    return interval, f"Cost per {_one(found.unit)}", "Availability"


def _one(unit: str | None) -> str:
    return unit.removesuffix("s") if unit else "unit of time"
