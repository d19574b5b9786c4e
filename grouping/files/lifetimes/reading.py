"""Failure records or work orders from a spreadsheet, as lives."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from grouping.clock import without_collection
from grouping.files.lifetimes.ages import read_ages
from grouping.files.lifetimes.columns import mapped, merit
from grouping.files.lifetimes.forms import AGES, ANY
from grouping.files.lifetimes.history import read_history
from grouping.files.lifetimes.lives import Lifetimes
from grouping.files.lifetimes.orders import OrderReader
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.hazards import flaws_in
from grouping.files.sheets.reading import read_sheets
from grouping.files.tables.columns import Columns
from grouping.files.tables.finding import Headed, find_tables, named_sheets
from grouping.files.tables.mapping import confirmed
from grouping.files.tables.table import Table
from grouping.files.tables.work_words import Kind, fate_in, kind_in, status_in
from grouping.files.text import Source, blaming, name_of, read_bytes
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.values.fields import quote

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
    parts: list[OrderReader | Lifetimes] = []
    for file in files:
        with blaming(file):
            sheets = read_sheets(read_bytes(file), options, account)
            name = Path(name_of(file) or "").name if files[1:] else ""
            for found in find_tables(
                sheets, named_sheets(sheets, ANY, options), ANY, options, merit
            ):
                parts.append(_read(found, name, options, account))
    histories = [part for part in parts if isinstance(part, OrderReader)]
    ages = [part for part in parts if isinstance(part, Lifetimes)]
    with blaming(files[0]):
        if (ages and histories) or len({"meter" in part.found for part in histories}) > 1:
            raise InputError("the files must all hold ages, or all orders on the same clock")
        if ages and until is not None:
            raise InputError("until is for work orders, and this file gives each unit's age")
        records = ages[0] if ages else read_history(histories, until, account)
        for more in ages[1:]:
            records._extend(more)
    records.warnings = account.warnings
    return records


def _read(
    found: Headed, name: str, options: ReadOptions, account: Account
) -> OrderReader | Lifetimes:
    """`name` is that of its file, if there are others."""
    sheet, headings = found
    if name:  # A column that is named may be in one of the others.
        named = Columns(headings, ()).named
        options = replace(
            options, columns={k: c for k, c in options.columns.items() if not c or named(c)}
        )
    table = mapped(lambda form: Table(sheet, headings, sheet.rows, form, options, account), name)
    table.leave_out_unwanted()
    table.require_no_faults()
    table.vet((c for c in table.columns if c.key not in (None, "description")), may_skip=True)
    if not table.rows:
        raise InputError("there are no records below the headings", *flaws_in([sheet]))
    kind_of_all = options.meanings.get(name, "") if name else ""
    if table.form is AGES:
        return confirmed(table, lambda: read_ages(table, fate_in(kind_of_all)))
    return confirmed(table, lambda: OrderReader(table, name or sheet.name, kind_of_all))


def unused_columns(records: Lifetimes, but: Collection[str] = ()) -> list[str]:
    """A warning that names them, if there are any."""
    unused = [label for label in records.labels if not (records.history and label.key)]
    used = (*but, *(records.history.columns.get("description", ()) if records.history else ()))
    names = [quote(label.name) for label in unused if label.name not in used]
    return [f"columns not used: {name_some(names, 20)}"] if names else []


def _option_faults(options: ReadOptions) -> Iterator[str]:
    for key in options.columns.keys() - ANY.by_key.keys():
        yield f"the columns are {', '.join(ANY.by_key)}, not {quote(key)}"
    for word, meaning in options.meanings.items():
        is_known = meaning in list(Kind) or kind_in(meaning) or fate_in(meaning)
        if not is_known and not status_in(meaning):
            known = ", ".join([*Kind, "suspended", "done"])
            yield f"the meaning of {quote(word)} must be {known} or cancelled, not {quote(meaning)}"
