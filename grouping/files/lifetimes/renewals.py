"""Cuts each component's orders into lives, from one renewal to the next."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from grouping.files.lifetimes.lives import Life
from grouping.files.lifetimes.meters import Meters
from grouping.files.lifetimes.orders import Order, moment_of
from grouping.files.tables.work_words import Kind

RUNNING = "running"
_PRECEDENCE = (Kind.FAILURE, Kind.REMOVED, Kind.PREVENTIVE, Kind.INSTALLED)


class Span(NamedTuple):
    """A life with the orders that begin and end it."""

    life: Life
    first: Order
    last: Order | None


class Renewals:
    """`ended` and `running` hold the lives; the latter as they stand at the end of observation."""

    def __init__(self, orders: Sequence[Order], by_meter: bool, end: date | None) -> None:
        by_asset = defaultdict(list)
        for order in orders:
            by_asset[order.asset].append(order)
        self.meters = Meters(list(by_asset.values())) if by_meter else None
        self._end = end
        self.ended: list[Span] = []
        self.running: list[Span] = []
        self.joined: list[int] = []
        """The rows of orders that are one event with another."""
        self.unmeasured: list[int] = []
        """The rows that end a life whose use the meter does not show."""
        for asset in sorted(by_asset):
            for own in _by_component(by_asset[asset]):
                self._cut(own)

    def _cut(self, orders: list[Order]) -> None:
        first = None
        for together in self._events(orders):
            last = min(together, key=lambda order: _PRECEDENCE.index(order.kind))
            self.joined += [order.row.number for order in together if order is not last]
            if first and (span := self._span(first, last)):
                self.ended.append(span)
            elif first:
                self.unmeasured.append(last.row.number)
            kinds = {order.kind for order in together}
            first = None if Kind.REMOVED in kinds and Kind.INSTALLED not in kinds else last
        if first and (span := self._span(first, None)):
            self.running.append(span)

    def _events(self, orders: list[Order]) -> Iterator[list[Order]]:
        """The orders of one day, or at one reading, are one event."""
        orders = sorted(orders, key=lambda order: (order.moment, order.reading or 0.0))
        together = orders[:1]
        for before, order in itertools.pairwise(orders):
            position = self.meters and self.meters.at(order)
            is_same_use = self.meters and position and position == self.meters.at(before)
            if is_same_use or (order.when and order.moment.date() == before.moment.date()):
                together.append(order)
            else:
                yield together
                together = [order]
        yield together

    def _span(self, first: Order, last: Order | None) -> Span | None:
        since: date | float
        until: date | float
        if self.meters:
            start = self.meters.at(first)
            end = self.meters.at(last) if last else self.meters.last_of(first.asset)
            if not start or not end or start.stretch != end.stretch:
                return None
            since, until, time = start.reading, end.reading, round(end.use - start.use, 9)
        else:
            since, until = first.when or date.min, (last.when if last else self._end) or date.min
            time = (moment_of(until) - moment_of(since)) / timedelta(days=1)
        ended_by, row = (last.kind.value, last.row.number) if last else (RUNNING, None)
        life = Life(
            first.asset, first.component, since, until, time, ended_by, first.row.number, row
        )
        return Span(life, first, last) if time > 0 else None


def _by_component(orders: list[Order]) -> Iterator[list[Order]]:
    """Of one asset. Where it is installed or removed as a whole, so is each of its components."""
    whole, by_name = [], defaultdict(list)
    for order in orders:
        if not order.component and order.kind in (Kind.INSTALLED, Kind.REMOVED):
            whole.append(order)
        else:
            by_name[order.component].append(order)
    for name in sorted(by_name) or [""]:
        own = [order for order in by_name[name] if order.kind != Kind.OTHER]
        if own or (whole and (name or len(by_name) == 1)):
            yield own + [order._replace(component=name) for order in whole]
