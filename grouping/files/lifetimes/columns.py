"""Whether a table holds ages or work orders, and what each of its columns gives."""

from collections.abc import Callable

from grouping.files.lifetimes import forms
from grouping.files.lifetimes.forms import AGES, MOST, MOST_KINDS, ORDERS, RECORD
from grouping.files.tables.cells import either, is_amount, switch_in
from grouping.files.tables.columns import Column, Columns
from grouping.files.tables.forms import Form
from grouping.files.tables.mapping import note_guesses, propose, take_known
from grouping.files.tables.table import Table
from grouping.files.tables.work_words import event_in, kind_in, plain_fate_in
from grouping.model.errors import Choice, InputError
from grouping.values.fields import quote


def merit(table: Table) -> int:
    """How many of a clock and an outcome a sheet's headings name."""
    take_known(table)
    has_dates = any(map(forms.holds_dates, table.columns))
    if not (table.columns.of("time", "lower", "date", "meter") or has_dates):
        return 0
    return 1 + bool(table.columns.of("failed", "censored", "upper", "kind"))


def mapped(table_of: Callable[[Form], Table], file_name: str) -> Table:
    """The table in the form that it has. `file_name` is given where it is one of several files."""
    orders = table_of(ORDERS)
    take_known(orders)
    propose(orders, forms.ORDER_HINTS)
    if not orders.options.columns and (record := _as_record(table_of(RECORD), orders.columns)):
        return record
    ages = table_of(AGES)
    take_known(ages)
    propose(ages, forms.AGE_HINTS)
    if is_history := _is_history(ages.columns, orders):
        _require_order_columns(orders, file_name)
    else:
        _require_age_columns(ages, file_name)
    table = orders if is_history else ages
    table.require_no_faults()
    note_guesses(table, forms.ORDER_SUSPICIONS if is_history else forms.AGE_SUSPICIONS)
    return table


def _as_record(table: Table, orders: Columns) -> Table | None:
    take_known(table)
    found, events = table.columns.by_key, table.columns.of("kind")
    are_events = all(c.share(event_in) > MOST for c in events if c.counts)
    is_ours = "component" in found and "date" in found and (events or not orders.of("kind"))
    return table if is_ours and are_events else None


def _is_history(ages: Columns, table: Table) -> bool:
    """Where there are no dates, it gives the orders their meter."""
    orders, given = table.columns, {key for key, name in table.options.columns.items() if name}
    if given & {"time", "lower", "upper", "date", "meter"}:
        return given.isdisjoint({"time", "lower", "upper"})
    timed, kinds = ages.of("time", "lower", "upper"), orders.of("kind")
    are_bare = all(column.parsed.is_a_unit for column in timed)
    units = orders.of("asset", "component")
    is_work = any(c.mostly(kind_in) and not c.only(plain_fate_in) for c in kinds)
    repeats = bool(units) and not orders.are_unique(*units)
    has_fates = ages.of("failed", "censored", "upper")
    if orders.of("date"):  # Hours beside a date and a kind of work are those of labour.
        return not timed or bool(are_bare and kinds and (not has_fates or (is_work and repeats)))
    figures = [column for column in orders.unused if column.share(is_amount) > MOST]
    if not (are_bare and kinds and units):
        return False
    for meter in filter(forms.names_a_meter, figures):
        meter.use("meter", 0)
        return True
    for meter in (column for column in figures if column.unit):
        if repeats and (is_work or not (timed and has_fates)):
            choices = [
                meter.read_as("meter", "it is the asset's meter at each order"),
                meter.read_as("time", "it is the age of the part"),
            ]
            raise InputError(meter.doubt("may hold readings or ages", "reading-or-time", choices))
    return False


def _require_age_columns(table: Table, file_name: str) -> None:
    columns, found = table.columns, table.columns.by_key
    is_said = "failed" in table.options.columns or (
        bool(file_name) and file_name in table.options.meanings
    )
    if not found.keys() & {"time", "upper"}:
        table.lacks(
            "time", AGES.lacks_headings, (c for c in columns.unused if c.share(is_amount) > MOST)
        )
    elif "failed" in found and "censored" in found:
        choices = (
            columns.choice("go by failed", "censored"),
            columns.choice("go by censored", "failed"),
        )
        table.faults.append(
            table.doubt("both failed and censored are given", "two-columns", choices)
        )
    elif not found.keys() & {"failed", "censored", "upper"} and not is_said:
        is_fate = either(forms.is_fate, lambda cell: switch_in(cell) is not None)
        fitting = [
            column.read_as(key, f"1 under {quote(column.name)} is a {what}")
            for column in columns.unused
            if column.share(is_fate) >= 0.5
            for key, what in (("failed", "failure"), ("censored", "survivor"))
        ]
        alike = _all_alike(columns, "failed", file_name)
        table.lacks("failed", "there is no column headed failed", (), *fitting, *alike)


def _require_order_columns(table: Table, file_name: str) -> None:
    columns, said = table.columns, {*table.columns.by_key, *table.options.columns}
    free = [column for column in columns.unused if not forms.holds_dates(column)]
    repeating = [column for column in free if len(column.counts) < column.filled] or free
    if not columns.of("date", "meter"):
        table.lacks("date", "work orders need a column of dates or of meter readings", ())
    if "asset" not in said and not columns.of("component"):
        one = columns.choice("all the orders are for one asset", "asset")
        table.lacks("asset", "no column names the asset", repeating, one)
    if "kind" not in said and not (file_name and file_name in table.options.meanings):
        few = filter(_may_be_kinds, repeating)
        table.lacks(
            "kind", "no column gives the kind of work", few, *_all_alike(columns, "kind", file_name)
        )


def _may_be_kinds(column: Column) -> bool:
    is_said = column.says("type code kind") and not column.says("ASSET failure")
    return len(column.counts) <= MOST_KINDS and (is_said or column.share(kind_in) > 0)


def _all_alike(columns: Columns, key: str, file_name: str) -> list[Choice]:
    labels = {
        "failure": "every row is a failure",
        "preventive": "every row is a part that still worked",
    }
    if not file_name:
        return [columns.choice(labels["failure"], key)]
    return [Choice(label, {"meanings": {file_name: kind}}) for kind, label in labels.items()]
