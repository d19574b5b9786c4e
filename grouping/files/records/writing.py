"""Writes the record, whole or not at all, and never over an entry that it lacks."""

from __future__ import annotations

import dataclasses
import os
from pathlib import Path

from grouping.files import sheets
from grouping.files.atomic import check_output_path, extension_of, write_atomically
from grouping.files.options import ReadOptions
from grouping.files.records.reading import RecordFile
from grouping.files.sheets.writing import rows_csv
from grouping.files.text import Target, name_of
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.record import Record
from grouping.values.units import fold

_KEYS = ("task", "date", "event", "due", "hours", "reading", "note")


def save_record(
    record: Record, path: Target, *, format: str | None = None, replace: bool = False
) -> None:
    """Write a record as CSV or XLSX. A kill or a full disk leaves the old file as it was.

    Args:
        record: What to write.
        path, format: As for `save`.
        replace: Write over a file that holds something else, as after correcting an entry.

    Raises:
        InputError: The format is another, the file holds what `record` lacks, or writing fails.
    """
    if not replace:
        require_nothing_lost(record, path, ReadOptions(), None)
    write_record(record, path, format)


def write_record(record: Record, path: Target, format: str | None = None) -> None:
    extension = check_record_path(path, format)
    own = list(dict.fromkeys(heading for entry in record.entries for heading, _ in entry._columns))
    rows = [
        [*(getattr(entry, key) for key in _KEYS), *map(dict(entry._columns).get, own)]
        for entry in record.entries
    ]
    if extension == ".csv":
        write_atomically(path, rows_csv([[*_KEYS, *own], *rows]))
        return
    book, plain = sheets.Book(), {"num_format": "General"}
    keys = [*_KEYS, *own]
    book.add_table("Record", keys, rows, headings=keys, column_styles={"reading": plain})
    write_atomically(path, book.close())


def check_record_path(path: Target, format: str | None = None) -> str:
    if (extension := extension_of(path, format)) not in (".csv", ".xlsx"):
        raise InputError("a record is saved as .csv or .xlsx", source=name_of(path))
    check_output_path(path)
    return extension


def require_nothing_lost(
    record: Record, path: Target, options: ReadOptions, instance: Instance | None
) -> None:
    """Refuse a file that holds more than `record`: other entries, open orders or further sheets."""
    if (
        not isinstance(path, str | os.PathLike)
        or not Path(path).is_file()
        or not Path(path).stat().st_size
    ):
        return
    try:
        file = RecordFile(path, options)
        if file.is_work_list or not file.table.columns.of("task") or len(file.sheets) > 1:
            raise InputError("it holds more than a record")
        known = {dataclasses.replace(entry, task=fold(entry.task)) for entry in record.entries}
        for entry in file.record_for(instance).entries:
            if dataclasses.replace(entry, task=fold(entry.task)) not in known:
                raise InputError(f"{entry._place} is not in the record that would replace it")
        if rows := [*file.rows.unfinished, *file.table.left_out]:
            raise InputError(f"row {rows[0]} is no entry, and would be lost")
    except InputError as error:
        cause = f"not written over, since {error.causes[0]}: save the record under another name"
        raise InputError(cause, source=name_of(path)) from None
