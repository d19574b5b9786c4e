"""Turns a work-order history into lives and suspensions, and accounts for how."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from grouping.files.lifetimes.forms import names_failure_mode
from grouping.files.lifetimes.history_cautions import LAST, cautions, stale, unended
from grouping.files.lifetimes.lives import History, Label, Lifetimes
from grouping.files.lifetimes.orders import Order, OrderReader, Spellings, moment_of
from grouping.files.lifetimes.renewals import Renewals, Span
from grouping.files.options import Account
from grouping.files.sheets.sheet import Row, column_letter
from grouping.files.tables.cells import is_blank
from grouping.files.tables.columns import Column
from grouping.files.tables.table import Table
from grouping.files.tables.work_words import Kind
from grouping.model.errors import InputError, prefixed
from grouping.values.dates import parse_day_or_moment
from grouping.values.fields import name_in, quote
from grouping.values.meters import HOURS, PLAIN_HOURS, meter_named, parse_amount

RUNNING_HOURS = "running hours"


def read_history(
    readers: Sequence[OrderReader], until: str | date | None, account: Account
) -> Lifetimes:
    """Of several files, the first says what the clock is and which other columns there are."""
    table, found, is_record = readers[0].table, readers[0].found, readers[0].is_record
    orders, left_out = _joined(readers, account)
    end = max((o.when for o in orders if o.when), key=moment_of, default=None)
    if until not in (None, LAST):
        end = _end_given(until, table)
        day = date(end.year, end.month, end.day)
        left_out[f"after {day}"] = [o.row.number for o in orders if o.moment.date() > day]
        orders = [order for order in orders if order.moment.date() <= day]
    renewals = Renewals(orders, "meter" in found, end)
    spans = renewals.ended + (renewals.running if until else [])
    spans.sort(key=lambda span: (span.life.asset, span.life.component))
    account.warnings += cautions(table, renewals, orders)
    if not spans:
        raise InputError(_why_no_life(orders, left_out), *map(str, account.warnings))
    account.warnings += stale(renewals) if until else unended(table, renewals, end)
    together = "at the same reading or day" if renewals.meters else "on the same day"
    left_out[f"{together} as another"] = sorted(set(renewals.joined))
    met = {*renewals.joined, *(n for s in spans for n in (s.life.start_row, s.life.end_row))}
    renewing = (order.row.number for order in orders if order.kind != Kind.OTHER)
    left_out["in no life"] = [number for number in renewing if number not in met]
    unit = _meter_unit(table, found["meter"][0]) if "meter" in found else "days"
    times, failed = [s.life.time for s in spans], [s.life.ended_by == Kind.FAILURE for s in spans]
    records = Lifetimes(
        times, failed, [1] * len(times), [0.0] * len(times), unit, lower=list(times)
    )
    labels = _labels(table, spans, orders)
    records.labels = [label for label in labels if label.key or not (is_record or readers[1:])]
    records.is_record = is_record
    records.history = History(
        orders=sum(reader.row_count for reader in readers),
        columns={key: [column.name for column in columns] for key, columns in found.items()},
        kinds=[kind for reader in readers for kind in reader.kinds],
        lives=[span.life for span in spans],
        left_out={reason: sorted(rows) for reason, rows in left_out.items() if rows},
        until=end if until else None,
        daily_use=renewals.meters.daily_use if renewals.meters else None,
    )
    return records


def _joined(
    readers: Sequence[OrderReader], account: Account
) -> tuple[list[Order], dict[str, list[int]]]:
    """The orders, and the rows left out. A further file's rows are numbered on from the last."""
    orders, left_out, above = [], defaultdict[str, list[int]](list), 0
    assets, components = Spellings(), Spellings()
    for reader in readers:
        if above:
            name = quote(reader.file_name)
            account.warnings.append(f"in the lives, row 1 of {name} is called row {above + 1}")
        for order in reader.orders:
            row = Row(order.row.number + above, order.row.cells)
            asset, component = assets.of(order.asset), components.of(order.component)
            orders.append(order._replace(row=row, asset=asset, component=component))
        for reason, numbers in reader.left_out.items():
            left_out[reason] += [number + above for number in numbers]
        above += reader.table.sheet.rows[-1].number
    return orders, dict(left_out)


def _end_given(until: object, table: Table) -> date:
    if not table.columns.of("date"):
        raise InputError(f"the orders have no dates, so until can only be {LAST!r}")
    try:
        return parse_day_or_moment(until, table.options.date_order)
    except InputError as error:
        raise InputError(prefixed("until ", error.causes[0])) from None


def _meter_unit(table: Table, column: Column) -> str | None:
    given = table.options.units.get("meter") or table.options.units.get(column.name)
    in_cells = (parse_amount(str(cell)) for cell in column.sample)
    unit = (
        given
        or column.parsed.aside
        or next((amount.meter for amount in in_cells if amount), None)
        or column.unit
    )
    return RUNNING_HOURS if meter_named(unit or "") in (HOURS, PLAIN_HOURS) else unit


def _labels(table: Table, spans: list[Span], orders: list[Order]) -> Iterator[Label]:
    """A part is described by the order that fitted it, and a failure by the one that mended it."""
    renewing = [order.row for order in orders if order.kind == Kind.PREVENTIVE]
    for column in (column for column in table.columns if column.heading):
        index, key = column.index, column.key if column.key not in (None, "description") else ""
        is_mode = bool(renewing) and all(is_blank(row.at(index)) for row in renewing)
        is_mode = not key and (is_mode or names_failure_mode(column))
        if key in ("asset", "component"):
            cells = [getattr(span.life, key) for span in spans]
        elif is_mode:
            cells = [name_in(span.last.row.at(index)) if span.last else "" for span in spans]
        elif not key:
            cells = [name_in(span.first.row.at(index)) for span in spans]
        else:
            continue
        yield Label(column.name, column_letter(index), cells, key, is_mode)


def _why_no_life(orders: list[Order], left_out: dict[str, list[int]]) -> str:
    renewing = sum(order.kind != Kind.OTHER for order in orders)
    reasons = "".join(f"; {len(rows):,} {reason}" for reason, rows in left_out.items() if rows)
    return (
        "the orders hold no whole life, which takes two renewals of one asset and component "
        f"({renewing:,} of them renew something{reasons})"
    )
