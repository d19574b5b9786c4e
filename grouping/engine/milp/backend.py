"""What the rules need of a modelling library."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from grouping.clock import Clock
from grouping.results.result import Ending

DEFAULT_SOLVER = "highs"
ABSOLUTE_GAP = 1e-3
ENDLESS_SECONDS = 1e9
_ROWS_BETWEEN_LOOKS_AT_THE_CLOCK = 500

Expression = Any
"""Of the library in use, or a plain number where the decision is settled."""
Rows = Iterator[Expression]
"""Comparisons, or tuples of a lowest value, an expression and a highest."""
Range = tuple[float, float]
Listener = Callable[[float, float], None]
"""It hears the best objective and the bound as they change."""


class TooLarge(Exception):
    """The model would not fit the time or the memory."""


class Contradiction(Exception):
    """The rules exclude every plan before the solver is even asked."""


@dataclass(frozen=True)
class Answer:
    """Why the solve ended is told apart from whether it found anything."""

    has_solution: bool
    """If so, the model's variables hold it."""
    bound: float
    """A proved lower bound on the objective: infinite where there is no solution at all."""
    ended_by: Ending = "finished"
    failure: str | None = None
    """A sentence for the user, if the solver broke down."""


class Backend(Protocol):
    def continuous(self, name: str, ranges: Mapping[Any, Range]) -> Any: ...

    def integer(self, name: str, ranges: Mapping[Any, Range]) -> Any: ...

    def binary(self, name: str, keys: Sequence[Any]) -> Any: ...

    def variable(self, name: str, ends: Range, is_whole: bool) -> Expression:
        """One more of a numbered family."""

    def sum(self, terms: Iterable[Expression]) -> Expression: ...

    def add(self, name: str, rows: Iterable[Expression]) -> None: ...

    def minimise(self, objective: Expression) -> None: ...

    def value(self, expression: Expression) -> float | None:
        """It may be None for a variable that no row mentions."""

    def solve(
        self,
        clock: Clock,
        seed: int = 0,
        nodes: int | None = None,
        on_bounds: Listener | None = None,
    ) -> Answer:
        """Minimise, within a limit on branching that gives the same result each time."""

    def dive(self, clock: Clock, seed: int, nodes: int | None, cutoff: float) -> Answer:
        """Look for a good solution below the cutoff, where the relaxation is tight."""

    def solve_for_reals(self) -> None:
        """With the solution's integers fixed, which frees its times of big-M leaks."""


def binding(rows: Rows, clock: Clock) -> Rows:
    """The rows that are not settled already."""
    for count, row in enumerate(rows, start=1):
        if row is False:
            raise Contradiction
        if row is not True:
            yield row
        if count % _ROWS_BETWEEN_LOOKS_AT_THE_CLOCK == 0 and clock.expired:
            raise TooLarge
