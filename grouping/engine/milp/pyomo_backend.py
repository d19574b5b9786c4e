"""The rules as a Pyomo model, which any solver can take and which can be written out."""

from __future__ import annotations

import importlib
import logging
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from grouping.engine.milp.backend import Expression, Range


def _pyomo_without_scipy_stats() -> Any:
    """Pyomo loads scipy.stats as soon as it sees SciPy, which Numba brings in. We never use it
    here and it doubles the start-up time, so SciPy is out of sight while Pyomo first looks."""
    scipy = importlib.import_module("scipy")
    del sys.modules["scipy"]
    try:
        importlib.import_module("pyomo.common.dependencies")
    finally:
        sys.modules["scipy"] = scipy
    return importlib.import_module("pyomo.core")


pyo = _pyomo_without_scipy_stats()


class PyomoBackend:
    sum = staticmethod(pyo.quicksum)

    def __init__(self) -> None:
        self.model = pyo.ConcreteModel("pmgroup")

    def continuous(self, name: str, ranges: Mapping[Any, Range]) -> Any:
        return self._named(name, pyo.Var(list(ranges), bounds=dict(ranges)))

    def integer(self, name: str, ranges: Mapping[Any, Range]) -> Any:
        return self._named(name, pyo.Var(list(ranges), domain=pyo.Integers, bounds=dict(ranges)))

    def binary(self, name: str, keys: Sequence[Any]) -> Any:
        return self._named(name, pyo.Var(keys, domain=pyo.Binary))

    def variable(self, name: str, ends: Range, is_whole: bool) -> Expression:
        if (family := self.model.component(name)) is None:
            family = self._named(name, pyo.VarList())
        variable = family.add()
        variable.bounds = ends
        if is_whole:
            variable.domain = pyo.Binary if ends == (0, 1) else pyo.Integers
        return variable

    def add(self, name: str, rows: Iterable[Expression]) -> None:
        add_rows(self.model, name, rows)

    def minimise(self, objective: Expression) -> None:
        self.model.objective = pyo.Objective(expr=objective)

    def value(self, expression: Expression) -> float | None:
        return pyo.value(expression, exception=False)

    def _named(self, name: str, component: Any) -> Any:
        self.model.add_component(name, component)
        return component


def add_rows(model: Any, name: str, rows: Iterable[Expression]) -> None:
    constraints = pyo.ConstraintList()
    model.add_component(name, constraints)
    for row in rows:
        constraints.add(row)


@contextmanager
def quiet() -> Iterator[None]:
    """Pyomo logs to standard output, and the library must be silent."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
