"""The Pyomo model that users see, and how what they add is read from it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from grouping.engine.milp.backend import Range
from grouping.engine.milp.extension import (
    DOWNTIME,
    Extend,
    Extension,
    InPlan,
    Quantities,
    Row,
    Symbol,
    name_of,
)
from grouping.engine.milp.pyomo_backend import add_rows, pyo, quiet
from grouping.model.errors import InputError
from grouping.model.instance_data import InstanceData

# isort: split
# This comes last, since `pyomo_backend` must be the first to import Pyomo.
from pyomo.repn import generate_standard_repn

_LINEAR_PARTS = (
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Param, pyo.Var, pyo.Expression, pyo.Constraint),
    *(pyo.Objective, pyo.Block, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
)
_LARGEST = 1e15
"""HiGHS refuses a factor of this size."""


def new_model(instance: InstanceData) -> Any:
    """What both kinds of time document."""
    model = pyo.ConcreteModel("pmgroup")
    model.tasks = pyo.Set(initialize=list(instance.by_id))
    model.downtime = pyo.Var(bounds=(0, None))
    model.objective = pyo.Objective(expr=model.downtime)
    return model


def variables_of(model: Any) -> dict[Symbol, Any]:
    variables = model.component_objects(pyo.Var)
    return {(family.name, key): data for family in variables for key, data in family.items()}


def with_rules(model: Any, rules: Any, quantities: Quantities) -> Any:
    """Ties the documented variables to a model of the rules, which becomes the block `rules`."""
    links = [data == quantities(symbol) for symbol, data in variables_of(model).items()]
    rules.del_component("objective")
    model.rules = rules
    add_rows(rules, "documented_variables", links)
    return model


def extension_of(model: Any, extend: Extend, in_plan: InPlan) -> Extension:
    """Call the function on a model that holds the documented components, and read what it did."""
    name = f"the function {name_of(extend)}"
    if not callable(extend):
        raise InputError(f"extend must be a function that takes the model, not {extend!r}")
    documented = variables_of(model)
    ranges = {symbol: _range(data) for symbol, data in documented.items()}
    try:
        with quiet():
            extend(model)
    except Exception as error:
        raise InputError(f"{name} raised {type(error).__name__}: {error}") from error
    with quiet():
        extension = _Reader(name, model, documented, ranges).read(in_plan)
    extension.require_a_least_value()
    return extension


def _range(data: Any) -> Range:
    if data.fixed:
        return data.value, data.value
    return -math.inf if data.lb is None else data.lb, math.inf if data.ub is None else data.ub


class _Reader:
    def __init__(
        self,
        name: str,
        model: Any,
        documented: Mapping[Symbol, Any],
        ranges: Mapping[Symbol, Range],
    ) -> None:
        self.name, self.model, self.documented, self.ranges = name, model, documented, ranges
        self.variables = variables_of(model)
        self.symbols = {id(data): symbol for symbol, data in self.variables.items()}

    def read(self, in_plan: InPlan) -> Extension:
        self._require_known_parts()
        rows = [*self._narrowed(), *self._constraints()]
        objective, offset = self._objective()
        used = dict.fromkeys(
            s for factors in (*(r.factors for r in rows), objective) for s in factors
        )
        own = {s: self.variables[s] for s in used if s not in self.documented}
        return Extension(
            self.name,
            rows,
            objective,
            offset,
            reals={s: _range(data) for s, data in own.items() if data.is_continuous()},
            integers={s: _range(data) for s, data in own.items() if data.is_integer()},
            documented={s: self.ranges[s] for s in (DOWNTIME, *used) if s in self.ranges},
            in_plan=in_plan,
            show=self._show,
        )

    def _show(self, quantities: Quantities, own: Mapping[Symbol, float]) -> None:
        for symbol, value in {**{s: quantities(s) for s in self.documented}, **own}.items():
            data = self.variables[symbol]
            data.set_value(round(value) if data.is_integer() else value, skip_validation=True)

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.name} {cause}")

    def _require_known_parts(self) -> None:
        for part in self.model.component_objects(active=True):
            if part.ctype not in _LINEAR_PARTS:
                kind = part.ctype.__name__
                raise self._refusal(f"adds the {kind} {part.name}, which HiGHS cannot take")
        for symbol, data in self.documented.items():
            if self.variables.get(symbol) is not data:
                raise self._refusal(f"replaces or deletes {symbol[0]}, which the rules need")
        for symbol, data in self.variables.items():
            if data.fixed and data.value is None:
                raise self._refusal(f"fixes {data.name} without a value")
            if not (data.is_continuous() or data.is_integer()):
                raise self._refusal(f"gives {data.name} a domain that HiGHS cannot take")
            if data.is_integer() and symbol in self.ranges and not data.is_binary():
                raise self._refusal(f"makes {data.name} whole: set it equal to an integer variable")

    def _narrowed(self) -> Iterator[Row]:
        """Fixing a documented variable, or bounding it, is a constraint too."""
        for symbol, data in self.documented.items():
            if (ends := _range(data)) != self.ranges[symbol]:
                yield Row(ends[0], {symbol: 1.0}, ends[1])

    def _constraints(self) -> Iterator[Row]:
        for constraint in self.model.component_data_objects(pyo.Constraint, active=True):
            factors, constant = self._linear(constraint)
            lowest = -math.inf if constraint.lb is None else constraint.lb - constant
            highest = math.inf if constraint.ub is None else constraint.ub - constant
            yield Row(lowest, factors, highest)

    def _objective(self) -> tuple[dict[Symbol, float], float]:
        objectives = list(self.model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not objectives[0].is_minimizing():
            names = ", ".join(objective.name for objective in objectives) or "none"
            raise self._refusal(
                f"must leave one objective, to be minimised, and leaves {names}. "
                "Add a term with: model.objective.expr += term"
            )
        return self._linear(objectives[0])

    def _linear(self, part: Any) -> tuple[dict[Symbol, float], float]:
        try:
            body = part.expr if part.ctype is pyo.Objective else part.to_bounded_expression(True)[1]
            terms = generate_standard_repn(body, quadratic=False)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise self._refusal(f"adds {part.name}, which has no value: {error}") from error
        if not terms.is_linear():
            raise self._refusal(f"adds {part.name}, which is not linear, so HiGHS cannot take it")
        if not all(abs(number) < _LARGEST for number in (terms.constant, *terms.linear_coefs)):
            raise self._refusal(f"adds {part.name}, with a number that HiGHS cannot take")
        if strangers := [data.name for data in terms.linear_vars if id(data) not in self.symbols]:
            raise self._refusal(f"adds {part.name}, whose {strangers[0]} is not of this model")
        symbols = (self.symbols[id(data)] for data in terms.linear_vars)
        return dict(zip(symbols, map(float, terms.linear_coefs), strict=True)), terms.constant
