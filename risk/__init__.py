"""Reliability mathematics: lifetime laws, the risk score, simulation, intervals and fitting."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from risk.bearing import Bearing
    from risk.component import Component, Mode
    from risk.covariate import Covariate, ScaleTable, Sine
    from risk.durations import Duration, Spread
    from risk.errors import ModelError
    from risk.expected.operation import Expected
    from risk.fitting import Fit, fit_weibull
    from risk.intervals.best import BestInterval
    from risk.intervals.search import best_interval
    from risk.laws import Weibull
    from risk.score import Exposure, Prices, Risk, stop_risk
    from risk.simulation.estimates import Estimate
    from risk.simulation.line import Line, Outage, Task
    from risk.simulation.outcome import Outcome
    from risk.simulation.runs import simulate_lines
    from risk.stress import ProductionMix, RandomUsage, Timetable

# Each name is imported when first used, as Numba and SciPy are slow to load.
_MODULES = {
    "bearing": "Bearing",
    "component": "Component Mode",
    "covariate": "Covariate ScaleTable Sine",
    "durations": "Duration Spread",
    "errors": "ModelError",
    "expected.operation": "Expected",
    "fitting": "Fit fit_weibull",
    "intervals.best": "BestInterval",
    "intervals.search": "best_interval",
    "laws": "Weibull",
    "score": "Exposure Prices Risk stop_risk",
    "simulation.estimates": "Estimate",
    "simulation.line": "Line Outage Task",
    "simulation.outcome": "Outcome",
    "simulation.runs": "simulate_lines",
    "stress": "ProductionMix RandomUsage Timetable",
}

__all__ = [
    "Bearing",
    "BestInterval",
    "Component",
    "Covariate",
    "Duration",
    "Estimate",
    "Expected",
    "Exposure",
    "Fit",
    "Line",
    "Mode",
    "ModelError",
    "Outage",
    "Outcome",
    "Prices",
    "ProductionMix",
    "RandomUsage",
    "Risk",
    "ScaleTable",
    "Sine",
    "Spread",
    "Task",
    "Timetable",
    "Weibull",
    "best_interval",
    "fit_weibull",
    "simulate_lines",
    "stop_risk",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"risk.{module}"), name)
    raise AttributeError(f"module 'risk' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
