"""Failure records or work orders from a spreadsheet, as lives."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date

from grouping.clock import without_collection
from grouping.files.lifetimes.ages import read_ages
from grouping.files.lifetimes.columns import judge_columns, record_columns
from grouping.files.lifetimes.history import read_history, settle_clock
from grouping.files.lifetimes.lives import Lifetimes
from grouping.files.lifetimes.table import NO_RECORDS, find_table, rows_named
from grouping.files.lifetimes.vocabulary import KEYS, ORDER_KEYS
from grouping.files.lifetimes.words import Kind, fate_in, kind_in, status_in
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.hazards import Use, vet
from grouping.files.sheets.reading import read_sheets
from grouping.files.text import Source, blaming, read_bytes
from grouping.files.values.fields import quote
from grouping.problem.errors import InputError
from grouping.results.scoring import name_some


def load_lifetimes(
    path: Source, options: ReadOptions | None = None, *, until: str | date | None = None
) -> Lifetimes:
    """The lives in a table of ages or a work-order history, without a fit.

    Args:
        path, options, until: As for `fit`.

    Raises:
        InputError: With every fault found, and the `doubts` that an answer would settle.
    """
    records = read_lifetimes(path, options or ReadOptions(), until)
    records.warnings += unused_columns(records)
    return records


@without_collection()
def read_lifetimes(path: Source, options: ReadOptions, until: str | date | None) -> Lifetimes:
    account = Account()
    with blaming(path):
        if faults := list(_option_faults(options)):
            raise InputError(*faults)
        table = find_table(read_sheets(read_bytes(path), options, account), options)
        of_record = record_columns(table)
        found = of_record or judge_columns(table)
        if is_history := not found.keys().isdisjoint(ORDER_KEYS):
            found = settle_clock(table, found, account)
        elif until is not None:
            raise InputError("until is for work orders, and this file gives each unit's age")
        firsts = {key: columns[0] for key, columns in found.items()}
        if unwanted := table.leave_out_unwanted(firsts):
            account.warnings.append(f"{rows_named(unwanted)}: left out as asked")
        used = {column.index for columns in found.values() for column in columns}
        use = Use(table.sheet, table.heading, table.rows, used, table.left_out, options.skip_rows)
        vet(use, account)
        if not table.rows:
            raise InputError(NO_RECORDS)
        if is_history:
            records = read_history(table, found, until, account, bool(of_record))
        else:
            records = read_ages(table, firsts, account)
    records.warnings = account.warnings
    return records


def unused_columns(records: Lifetimes, but: Collection[str] = ()) -> list[str]:
    """A warning that names them, if there are any."""
    unused = [label for label in records.labels if not (records.history and label.key)]
    names = [quote(label.name) for label in unused if label.name not in but]
    return [f"columns not used: {name_some(names, 20)}"] if names else []


def _option_faults(options: ReadOptions) -> Iterator[str]:
    for key in options.columns.keys() - KEYS:
        yield f"the columns are {', '.join(KEYS)}, not {quote(key)}"
    for word, meaning in options.meanings.items():
        is_known = meaning in list(Kind) or kind_in(meaning) or fate_in(meaning)
        if not is_known and not status_in(meaning):
            known = ", ".join([*Kind, "suspended", "done"])
            yield f"the meaning of {quote(word)} must be {known} or cancelled, not {quote(meaning)}"
