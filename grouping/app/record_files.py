"""The record as the folder keeps it: exactly, as JSON, and for people and commands as CSV."""

from __future__ import annotations

import io
import json
from datetime import date, datetime
from typing import Any

from grouping.files.records.writing import write_record
from grouping.model.record import Entry, Record


def record_json(record: Record) -> bytes:
    rows = [
        [e.task, e.date, e.event, e.due, e.hours, e.reading, e.note, e._columns]
        for e in record.entries
    ]
    return json.dumps(rows, default=str).encode()


def record_in(content: bytes) -> Record:
    return Record(map(_entry, json.loads(content)))


def record_sheet(record: Record, format: str) -> bytes:
    write_record(record, file := io.BytesIO(), format)
    return file.getvalue()


def _entry(row: list[Any]) -> Entry:
    task, when, event, due, hours, reading, note, columns = row
    more = {"hours": hours, "reading": reading, "note": note}
    own = tuple((heading, cell) for heading, cell in columns)
    return Entry(task, _date(when), event, due=due and _date(due), _columns=own, **more)


def _date(written: str) -> date:
    return (datetime if " " in written else date).fromisoformat(written)
