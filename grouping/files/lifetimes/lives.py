"""Lives as a file gives them, with what is known of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from grouping.files.tables.work_words import Kind
from grouping.model.errors import InputError


class Label(NamedTuple):
    """A column by which the lives could be grouped."""

    name: str
    letter: str
    cells: list[str]
    """One for each life."""
    key: str = ""
    """ "asset" or "component", if it is that."""
    is_failure_mode: bool = False
    """Then it tells failures apart, not units."""


class Life(NamedTuple):
    """From one renewal to the next. Its ends are dates, or readings of the meter."""

    asset: str
    component: str
    start: date | float
    end: date | float
    time: float
    ended_by: str
    """A kind of work, or "running" at the end of observation."""
    start_row: int
    end_row: int | None

    def to_dict(self) -> dict[str, Any]:
        values = self._asdict().items()
        return {k: v.isoformat() if isinstance(v, date) else v for k, v in values}


class KindOfWork(NamedTuple):
    """One cell of the column, and what it was taken for."""

    text: str
    kind: Kind
    orders: int


@dataclass(frozen=True)
class History:
    """How work orders became lives."""

    orders: int
    columns: Mapping[str, Sequence[str]]
    """The headings, by key."""
    kinds: Sequence[KindOfWork]
    lives: Sequence[Life]
    left_out: Mapping[str, Sequence[int]]
    """Row numbers by reason."""
    until: date | None
    daily_use: float | None
    """How fast the meters advanced, where they are the clock and the orders have dates."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "orders": self.orders,
            "columns": self.columns,
            "kinds": [kind._asdict() for kind in self.kinds],
            "left_out": [{"reason": why, "rows": rows} for why, rows in self.left_out.items()],
            "until": self.until and self.until.isoformat(),
            "lives": [life.to_dict() for life in self.lives],
        }


@dataclass
class Lifetimes:
    """The columns that `risk.fit_weibull` takes, with one value for each record."""

    time: list[float] = field(default_factory=list)
    """The age at failure, or when last seen working."""
    failed: list[bool] = field(default_factory=list)
    """Whether it had failed by then."""
    count: list[int] = field(default_factory=list)
    """The number of such units."""
    entry: list[float] = field(default_factory=list)
    """The age at which watching began."""
    unit: str | None = None
    """Of the ages. None where the file names none."""
    warnings: list[str] = field(default_factory=list)
    """What was guessed or left out."""
    lower: list[float] = field(default_factory=list)
    """The age at which each was last seen working. It is the `time` where that is exact."""
    labels: list[Label] = field(default_factory=list)
    history: History | None = None
    is_record: bool = False

    def _extend(self, other: Lifetimes) -> None:
        """With another file's. Only the columns that both have can still group them."""
        if other.unit != self.unit:
            raise InputError(
                f"the files give ages in {self.unit or 'no unit'} and in {other.unit or 'no unit'}"
            )
        for name in ("time", "failed", "count", "entry", "lower"):
            getattr(self, name).extend(getattr(other, name))
        more = {label.name: label.cells for label in other.labels}
        self.labels = [
            x._replace(cells=x.cells + more[x.name]) for x in self.labels if x.name in more
        ]
