"""Group preventive maintenance into shared stops: load, solve, score, sweep.

Names are imported when first used, so that the command line starts at once.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grouping.files.answers import load_answers, save_answers
    from grouping.files.instances.reading import load
    from grouping.files.instances.writing import save_instance
    from grouping.files.lifetimes.fits import Fits
    from grouping.files.lifetimes.fitting import fit
    from grouping.files.lifetimes.reading import load_lifetimes
    from grouping.files.options import ReadOptions
    from grouping.files.plans.reading import load_plan
    from grouping.files.records.reading import load_record
    from grouping.files.records.writing import save_record
    from grouping.milp.export import model_text
    from grouping.output import save
    from grouping.planning.recording import Done
    from grouping.planning.replan import Replan, replan
    from grouping.planning.status import Status, status
    from grouping.problem.activity import Activity
    from grouping.problem.checker import check
    from grouping.problem.errors import Choice, Doubt, InputError
    from grouping.problem.instance import Instance, Pin
    from grouping.problem.line import Line
    from grouping.problem.nominal import nominal_plan
    from grouping.problem.plan import Execution, Plan, Stop
    from grouping.problem.record import Entry, Record
    from grouping.problem.spans import Span
    from grouping.problem.violation import Violation
    from grouping.report import charts
    from grouping.results.front import Front
    from grouping.results.result import Result
    from grouping.results.scoring import Score, score
    from grouping.solving.goal import Goal
    from grouping.solving.progress import Progress
    from grouping.solving.solve import solve
    from grouping.solving.tradeoff import tradeoff
    from grouping.studies.batch import solve_many
    from grouping.studies.executors import DaskCluster, Executor, InProcess, LocalProcesses
    from grouping.studies.period_advice import PeriodAdvice
    from grouping.studies.periods import advise_periods
    from grouping.studies.simulation import Comparison, Simulation, compare, simulate
    from grouping.studies.sweep import Sweep, sweep

__all__ = [
    "Activity",
    "Choice",
    "Comparison",
    "DaskCluster",
    "Done",
    "Doubt",
    "Entry",
    "Execution",
    "Executor",
    "Fits",
    "Front",
    "Goal",
    "InProcess",
    "InputError",
    "Instance",
    "Line",
    "LocalProcesses",
    "PeriodAdvice",
    "Pin",
    "Plan",
    "Progress",
    "ReadOptions",
    "Record",
    "Replan",
    "Result",
    "Score",
    "Simulation",
    "Span",
    "Status",
    "Stop",
    "Sweep",
    "Violation",
    "advise_periods",
    "charts",
    "check",
    "compare",
    "fit",
    "load",
    "load_answers",
    "load_lifetimes",
    "load_plan",
    "load_record",
    "model_text",
    "nominal_plan",
    "replan",
    "save",
    "save_answers",
    "save_instance",
    "save_record",
    "score",
    "simulate",
    "solve",
    "solve_many",
    "status",
    "sweep",
    "tradeoff",
]

_MODULES = {
    "files.answers": ("load_answers", "save_answers"),
    "files.instances.writing": ("save_instance",),
    "files.instances.reading": ("load",),
    "files.lifetimes.fits": ("Fits",),
    "files.lifetimes.fitting": ("fit",),
    "files.lifetimes.reading": ("load_lifetimes",),
    "files.options": ("ReadOptions",),
    "files.plans.reading": ("load_plan",),
    "files.records.reading": ("load_record",),
    "files.records.writing": ("save_record",),
    "milp.export": ("model_text",),
    "output": ("save",),
    "planning.recording": ("Done",),
    "planning.replan": ("Replan", "replan"),
    "planning.status": ("Status", "status"),
    "problem.record": ("Entry", "Record"),
    "problem.activity": ("Activity",),
    "problem.checker": ("check",),
    "problem.line": ("Line",),
    "problem.violation": ("Violation",),
    "problem.errors": ("Choice", "Doubt", "InputError"),
    "problem.instance": ("Instance", "Pin"),
    "problem.nominal": ("nominal_plan",),
    "problem.plan": ("Execution", "Plan", "Stop"),
    "problem.spans": ("Span",),
    "results.front": ("Front",),
    "results.result": ("Result",),
    "results.scoring": ("Score", "score"),
    "solving.goal": ("Goal",),
    "solving.progress": ("Progress",),
    "solving.solve": ("solve",),
    "solving.tradeoff": ("tradeoff",),
    "studies.batch": ("solve_many",),
    "studies.executors": ("DaskCluster", "Executor", "InProcess", "LocalProcesses"),
    "studies.period_advice": ("PeriodAdvice",),
    "studies.periods": ("advise_periods",),
    "studies.simulation": ("Comparison", "Simulation", "compare", "simulate"),
    "studies.sweep": ("Sweep", "sweep"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name == "charts":
        return importlib.import_module("grouping.report.charts")
    if name not in _HOMES:
        raise AttributeError(f"module 'grouping' has no attribute {name!r}")
    return getattr(importlib.import_module(f"grouping.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
