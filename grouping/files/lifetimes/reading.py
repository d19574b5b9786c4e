"""Failure records or work orders from a spreadsheet, as lives."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from grouping.clock import without_collection
from grouping.files.lifetimes.ages import read_ages
from grouping.files.lifetimes.columns import judge_columns, record_columns
from grouping.files.lifetimes.history import read_history
from grouping.files.lifetimes.lives import Lifetimes
from grouping.files.lifetimes.orders import OrderReader
from grouping.files.lifetimes.table import NO_RECORDS, find_table, rows_named
from grouping.files.lifetimes.unsure import confirmed, guesses_in
from grouping.files.lifetimes.vocabulary import KEYS, ORDER_KEYS
from grouping.files.lifetimes.words import Kind, fate_in, kind_in, status_in
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.hazards import Use, vet
from grouping.files.sheets.reading import read_sheets
from grouping.files.text import Source, blaming, name_of, read_bytes
from grouping.files.values.fields import quote
from grouping.problem.errors import InputError
from grouping.results.scoring import name_some

Sources = Source | Sequence[Source]


def load_lifetimes(
    path: Sources, options: ReadOptions | None = None, *, until: str | date | None = None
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


def files_in(path: Sources) -> Sequence[Source]:
    return path if isinstance(path, list | tuple) else [path]  # type: ignore[list-item]


@without_collection()
def read_lifetimes(path: Sources, options: ReadOptions, until: str | date | None) -> Lifetimes:
    account, files = Account(), files_in(path)
    if faults := ["no file is given"] * (not files) + list(_option_faults(options)):
        raise InputError(*faults)
    parts = [_read(file, options, account, len(files) > 1) for file in files]
    with blaming(files[0]):
        if (
            len(
                {"meter" in part.found if isinstance(part, OrderReader) else None for part in parts}
            )
            > 1
        ):
            raise InputError("the files must all hold ages, or all orders on the same clock")
        if isinstance(records := parts[0], OrderReader):
            records = read_history([p for p in parts if isinstance(p, OrderReader)], until, account)
        elif until is not None:
            raise InputError("until is for work orders, and this file gives each unit's age")
        for more in (part for part in parts[1:] if isinstance(part, Lifetimes)):
            records._extend(more)
    records.warnings = account.warnings
    return records


def _read(
    file: Source, options: ReadOptions, account: Account, is_one_of_several: bool
) -> OrderReader | Lifetimes:
    with blaming(file):
        table = find_table(read_sheets(read_bytes(file), options, account), options)
        if is_one_of_several:  # A column that is named may be in one of the others.
            own = {
                key: name for key, name in options.columns.items() if not name or table.named(name)
            }
            table.options, table.file_name = (
                replace(options, columns=own),
                Path(name_of(file) or "").name,
            )
        of_record = record_columns(table)
        found = of_record or judge_columns(table)
        if "date" in found and not table.options.columns.get("meter"):
            found.pop("meter", None)  # Dates are the clock, unless a meter is chosen.
        firsts = {key: columns[0] for key, columns in found.items()}
        if unwanted := table.leave_out_unwanted(firsts):
            account.warnings.append(f"{rows_named(unwanted)}: left out as asked")
        used = {c.index for key, columns in found.items() for c in columns if key != "description"}
        use = Use(table.sheet, table.heading, table.rows, used, table.left_out, options.skip_rows)
        vet(use, account)
        if not table.rows:
            raise InputError(NO_RECORDS)
        guesses = [] if of_record else list(guesses_in(table, found))
        if found.keys().isdisjoint(ORDER_KEYS):
            return confirmed(table, found, guesses, lambda: read_ages(table, firsts, account))

        def read_orders() -> OrderReader:
            reader = OrderReader(table, found, account, bool(of_record))
            guesses.extend(reader.guesses)
            return reader

        return confirmed(table, found, guesses, read_orders)


def unused_columns(records: Lifetimes, but: Collection[str] = ()) -> list[str]:
    """A warning that names them, if there are any."""
    unused = [label for label in records.labels if not (records.history and label.key)]
    used = (*but, *(records.history.columns.get("description", ()) if records.history else ()))
    names = [quote(label.name) for label in unused if label.name not in used]
    return [f"columns not used: {name_some(names, 20)}"] if names else []


def _option_faults(options: ReadOptions) -> Iterator[str]:
    for key in options.columns.keys() - KEYS:
        yield f"the columns are {', '.join(KEYS)}, not {quote(key)}"
    for word, meaning in options.meanings.items():
        is_known = meaning in list(Kind) or kind_in(meaning) or fate_in(meaning)
        if not is_known and not status_in(meaning):
            known = ", ".join([*Kind, "suspended", "done"])
            yield f"the meaning of {quote(word)} must be {known} or cancelled, not {quote(meaning)}"
