"""Turns the readings of meters that may be reset, or misread, into the use between two orders."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from grouping.files.lifetimes.orders import Order

_TOO_FAST = 3.0
"""In multiples of the usual rate. Such a leap beside a fall shows a slip, not a reset."""


class Position(NamedTuple):
    """Only positions on one `stretch` of an asset's meter can be compared."""

    stretch: int
    use: float
    reading: float


class _Step(NamedTuple):
    use: float
    days: int


class Meters:
    def __init__(self, by_asset: Sequence[Sequence[Order]]) -> None:
        self.falls: list[int] = []
        """The rows at which a meter reads less than before, by an unknown amount of use."""
        self._by_row: dict[int, Position] = {}
        self._by_day: dict[tuple[str, date], Position] = {}
        self._last: dict[str, Position] = {}
        series = [list(_in_order(orders)) for orders in by_asset]
        rising = [step for own in series for step in _steps(own) if step.use > 0 and step.days]
        self._usual = statistics.median([step.use / step.days for step in rising] or [0.0])
        trusted = [step for own in series for step in self._follow(own)]
        days = sum(step.days for step in trusted)
        self.daily_use = sum(step.use for step in trusted) / days if days else None
        self.steps = sum(len(own) - 1 for own in series if own)

    def at(self, order: Order) -> Position | None:
        """By the order's own reading, else by another of that asset and day."""
        same_day = self._by_day.get((order.asset, order.moment.date()))
        return self._by_row.get(order.row.number, same_day)

    def last_of(self, asset: str) -> Position | None:
        return self._last.get(asset)

    def _follow(self, orders: list[Order]) -> Iterator[_Step]:
        """Place each order, and give the steps that can be trusted."""
        steps = [_Step(0.0, 0), *_steps(orders)]
        falls = [step.use < 0 and step.days > 0 for step in steps]
        stretch, offset = 0, 0.0
        for at, (order, step) in enumerate(zip(orders, steps, strict=False)):
            is_leap = step.use > _TOO_FAST * self._usual * max(step.days, 1)
            if falls[at] or (is_leap and any(falls[at - 1 : at + 2])):
                stretch += 1
                self.falls += [order.row.number] * falls[at]
            elif step.use < 0:  # The old meter and the new were read on one day.
                offset -= step.use
            else:
                yield step
            reading = order.reading or 0.0
            position = Position(stretch, reading + offset, reading)
            self._by_row[order.row.number] = self._last[order.asset] = position
            self._by_day[order.asset, order.moment.date()] = position


def _in_order(orders: Sequence[Order]) -> Iterator[Order]:
    """By day. Within one, the readings that go on from the day before come first."""
    read = sorted((o for o in orders if o.reading is not None), key=lambda order: order.moment)
    before = 0.0
    for _, of_day in itertools.groupby(read, key=lambda order: order.moment.date()):
        rising = sorted(of_day, key=lambda order: order.reading or 0.0)
        going_on = [order for order in rising if (order.reading or 0.0) >= before]
        ordered = going_on + rising[: len(rising) - len(going_on)]
        before = ordered[-1].reading or 0.0
        yield from ordered


def _steps(orders: list[Order]) -> Iterator[_Step]:
    for one, other in itertools.pairwise(orders):
        days = (other.moment.date() - one.moment.date()).days
        yield _Step((other.reading or 0.0) - (one.reading or 0.0), days)
