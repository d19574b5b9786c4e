"""What a user's function added to the model, as linear rows that any model or plan can take."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from grouping.clock import Clock
from grouping.engine.milp.backend import Backend, Expression, Range, binding
from grouping.engine.milp.highs_backend import HighsBackend
from grouping.model.errors import InputError
from grouping.results.scoring import Score

Extend = Callable[[Any], object]
"""Changes the Pyomo model that it is given."""
Symbol = tuple[str, Any]
"""A variable's name and index."""
Quantities = Callable[[Symbol], Expression]
"""What stands for each documented variable: a model's expression, or a plan's number."""
InPlan = Callable[[Score], Quantities | None]
"""None for a plan that the user's model does not hold."""

DOWNTIME: Symbol = ("downtime", None)
TOLERANCE = 1e-5
"""By how much a row may be broken."""
_PRICE_OF_EXCESS = 1000.0


class Row(NamedTuple):
    lowest: float
    factors: Mapping[Symbol, float]
    highest: float


class Verdict(NamedTuple):
    """The lower the better."""

    excess: float
    """By how much a plan breaks the rows, in all. Exactly 0 if it keeps them."""
    objective: float
    broken: frozenset[Symbol] = frozenset()
    """The variables of the rows that it breaks."""


@dataclass(frozen=True, eq=False)
class Extension:
    name: str
    """The function's."""
    rows: Sequence[Row]
    objective: Mapping[Symbol, float]
    offset: float
    reals: Mapping[Symbol, Range]
    integers: Mapping[Symbol, Range]
    """Both are the user's own variables."""
    documented: Mapping[Symbol, Range]
    """Those that the rows or the objective mention."""
    in_plan: InPlan
    show: Callable[[Quantities, Mapping[Symbol, float]], None]
    """Leaves a plan's values and those of the user's own variables in the user's model."""

    @cached_property
    def has_own_objective(self) -> bool:
        return self.objective != {DOWNTIME: 1.0} or self.offset != 0

    @cached_property
    def may_gain_by_downtime(self) -> bool:
        """Whether more downtime can help to keep a row, or lower the objective."""
        rows = ((row, row.factors.get(DOWNTIME, 0.0)) for row in self.rows)
        return self.objective.get(DOWNTIME, 0.0) < 0 or any(
            (factor > 0 and row.lowest > -math.inf) or (factor < 0 and row.highest < math.inf)
            for row, factor in rows
        )

    @property
    def digest(self) -> str:
        held = self.rows, self.objective, self.offset, self.reals, self.integers
        return hashlib.sha256(repr(held).encode()).hexdigest()

    def only(self, rows: Sequence[Row]) -> Extension:
        """Some of its rows with their variables, and no objective."""
        used = dict.fromkeys(symbol for row in rows for symbol in row.factors)
        reals, integers, documented = (
            {symbol: ranges[symbol] for symbol in used if symbol in ranges}
            for ranges in (self.reals, self.integers, self.documented)
        )
        return replace(
            self, rows=rows, objective={}, reals=reals, integers=integers, documented=documented
        )

    def impose(self, model: Backend, quantities: Quantities, is_soft: bool = False) -> Expression:
        """Add the rows, and return the objective. Soft rows may be broken at a high price."""
        _, objective, slacks = self._added(model, quantities, math.inf if is_soft else 0.0)
        return objective + self._price * model.sum(slacks)

    def judge(self, score: Score, shows: bool = False) -> Verdict:
        """With the best values of the user's own variables."""
        if (quantities := self.in_plan(score)) is None:
            return Verdict(math.inf, math.inf)
        for most_slack in (TOLERANCE, math.inf):
            model = HighsBackend()
            own, objective, slacks = self._added(model, quantities, most_slack)
            is_broken = most_slack == math.inf
            model.minimise(self._price * model.sum(slacks) + objective)
            if model.solve(Clock()).has_solution:
                if shows:
                    self.show(quantities, {symbol: model.value(own[symbol]) for symbol in own})
                misses = [model.value(slack) for slack in slacks] if is_broken else []
                rows = (row for row, miss in zip(self.rows, misses, strict=False) if miss > 0)
                broken = frozenset(symbol for row in rows for symbol in row.factors)
                return Verdict(sum(misses), model.value(objective), broken)
        return Verdict(math.inf, math.inf)

    def bound(self, least_downtime: float, clock: Clock) -> float:
        """On the objective, from the rows and the variables' ranges alone."""
        model = HighsBackend()
        ranges = {**self.documented, DOWNTIME: (least_downtime, math.inf)}
        model.minimise(self.impose(model, model.continuous("documented", ranges).__getitem__))
        return model.solve(clock).bound

    def require_a_least_value(self) -> None:
        """No plan can make up for a variable that lowers the objective without end."""
        model = HighsBackend()
        ranges = {symbol: _endless_side(*ends) for symbol, ends in self._own.items()}
        steps = model.continuous("steps", ranges)

        def change(factors: Mapping[Symbol, float]) -> Expression:
            return model.sum(factor * steps[s] for s, factor in factors.items() if s in steps)

        for lowest, factors, highest in self.rows:
            low, high = (0.0 if math.isfinite(end) else end for end in (lowest, highest))
            model.add("rows", [(low, change(factors), high)])
        model.minimise(change(self.objective))
        if model.solve(Clock()).bound < -TOLERANCE:
            raise InputError(
                f"{self.name} leaves the objective no least value: bound its variables"
            )

    @property
    def _own(self) -> dict[Symbol, Range]:
        return {**self.reals, **self.integers}

    @cached_property
    def _price(self) -> float:
        return _PRICE_OF_EXCESS * max([1.0, *map(abs, self.objective.values())])

    def _added(
        self, model: Backend, quantities: Quantities, most_slack: float
    ) -> tuple[dict[Symbol, Expression], Expression, list[Expression]]:
        # By number, since a user's indices need not suit the model's, nor be of one length.
        reals = model.continuous("own_real", dict(enumerate(self.reals.values())))
        integers = model.integer("own_integer", dict(enumerate(self.integers.values())))
        own = dict(zip(self._own, [*reals.values(), *integers.values()], strict=True))
        known = own | {symbol: quantities(symbol) for symbol in self.documented}
        count = len(self.rows) if most_slack else 0
        slacks = model.continuous("slack", dict.fromkeys(range(count), (0.0, most_slack)))

        def total(factors: Mapping[Symbol, float]) -> Expression:
            return model.sum(factor * known[symbol] for symbol, factor in factors.items())

        def rows() -> Any:
            for at, (lowest, factors, highest) in enumerate(self.rows):
                slack = slacks[at] if count else 0.0
                if lowest > -math.inf:
                    yield total(factors) + slack >= lowest
                if highest < math.inf:
                    yield total(factors) - slack <= highest

        model.add("extension", binding(rows(), Clock()))
        return own, total(self.objective) + self.offset, list(slacks.values())


def name_of(extend: Extend) -> str:
    return getattr(getattr(extend, "func", extend), "__name__", type(extend).__name__)


def _endless_side(lowest: float, highest: float) -> Range:
    """How far a step can go in the directions in which a variable has no bound."""
    return -float(lowest == -math.inf), float(highest == math.inf)
