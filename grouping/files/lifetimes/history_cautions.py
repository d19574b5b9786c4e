"""What in a work-order history may mislead a fit."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from grouping.files.lifetimes.lives import Life
from grouping.files.lifetimes.orders import Order
from grouping.files.lifetimes.renewals import Renewals, Span
from grouping.files.tables.table import Table, rows_named
from grouping.files.tables.work_words import Kind
from grouping.model.errors import Choice, InputError

LAST = "last"
"""As the end of observation: the file's last date, or each asset's last reading."""
_FOLLOW_UP = 0.03
"""A failure within this share of the usual life may be a second order for the first."""
_LIVES_TO_COMPARE = 10


def unended(table: Table, renewals: Renewals, end: date | None) -> Iterator[str]:
    """The longer a life, the likelier it is to be one of those still running."""
    running, ended = (
        sum(span.life.time for span in spans) for spans in (renewals.running, renewals.ended)
    )
    by = "each asset's last reading" if renewals.meters else f"the last order, on {end:%Y-%m-%d}"
    sentence = "the time after each last renewal is left out, so the fitted lives are too short"
    if running:
        sentence += f": up to {by}, it would add {running / ended:.0%} to the time in service"
    choices = [Choice(f"the history ends with {by}", settings={"until": LAST})]
    if end and not renewals.meters:
        settings = {"until": f"{end:%Y-%m-%d}"}
        choices.append(Choice("the day of the export", settings=settings, needs="a date"))
    yield table.doubt(sentence, "no-end", choices)


def stale(renewals: Renewals) -> Iterator[str]:
    """An asset that left service without an order would seem to live on."""
    longest = {
        component: max(life.time for life in own)
        for component, own in _by_component(renewals.ended).items()
        if len(own) >= _LIVES_TO_COMPARE
    }
    lives = (span.life for span in renewals.running)
    rows = [own.start_row for own in lives if own.time > 2 * longest.get(own.component, math.inf)]
    if rows:
        yield (
            f"{rows_named(sorted(rows))}: the life that begins there still runs, at over twice the "
            "longest that ended; if the asset has left service, add an order of the kind 'removed'"
        )


def cautions(table: Table, renewals: Renewals, orders: list[Order]) -> Iterator[str]:
    if meters := renewals.meters:
        column = table.columns.of("meter")[0]
        if not table.columns.of("date") and _is_unsorted(orders):
            yield "the orders are put in the order of their readings; only dates would show a reset"
        if len(meters.falls) > max(meters.steps / 4, 2):
            sentence = f"{column.label} falls {len(meters.falls):,} times, as no meter would"
            choice = column.read_as("time", "it is the age of the part")
            raise InputError(table.doubt(sentence, "reading-or-time", [choice], "meter"))
        if meters.falls:
            yield f"{rows_named(sorted(meters.falls))}: the meter falls, so it was reset or misread"
        if rows := sorted(renewals.unmeasured):
            yield f"{rows_named(rows)}: the life that ends there is left out, as its use is unknown"
    if rows := sorted(_follow_ups(renewals.ended)):
        sentence = (
            f"{rows_named(rows)}: a failure so soon after the last renewal may be a second order "
            "for the same work, and lowers the shape"
        )
        yield table.doubt(sentence, "follow-up", [table.leaving_out(rows)], rows=rows)


def _is_unsorted(orders: list[Order]) -> bool:
    readings = defaultdict(list)
    for order in orders:
        readings[order.asset, order.component].append(order.reading or 0.0)
    return any(own not in (sorted(own), sorted(own, reverse=True)) for own in readings.values())


def _follow_ups(spans: list[Span]) -> Iterator[int]:
    for own in _by_component(spans).values():
        least = _FOLLOW_UP * statistics.median(life.time for life in own)
        for life in own:
            if life.time < least and life.ended_by == Kind.FAILURE and life.end_row:
                yield life.end_row


def _by_component(spans: list[Span]) -> dict[str, list[Life]]:
    lives = defaultdict(list)
    for span in spans:
        lives[span.life.component].append(span.life)
    return lives
