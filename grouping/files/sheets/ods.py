"""The cells of an OpenDocument spreadsheet. Each holds the text that it shows beside its value."""

from __future__ import annotations

import functools
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import odfdo

from grouping.files.sheets.cell_values import (
    clock_cell,
    date_cell,
    number_cell,
    share_cell,
    text_cell,
)
from grouping.files.sheets.sheet import MOST_COLUMNS, Defect, Flaw, Hazards, Sheet, enforce_extent
from grouping.files.sheets.workbooks import (
    HAS_PASSWORD,
    UNCALCULATED,
    StoredRow,
    or_flaw,
    put,
    workbook_sheet,
)
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.values.units import parse_time

MOST_TAGS = 5_000_000
"""The document is held whole, at a few hundred bytes for each."""

_CALCULATING_PROGRAM = re.compile(rb"generator>[^<]*(?:Office|Gnumeric|Calligra)", re.IGNORECASE)


def read_ods(content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    def part(name: str) -> bytes:
        return archive.read(name) if name in archive.namelist() else b""

    if b"spreadsheet" not in part("mimetype"):
        raise InputError("this is an OpenDocument file, but no spreadsheet")
    if b"encryption-data" in part("META-INF/manifest.xml"):
        raise InputError(HAS_PASSWORD)
    tags = sum(_count_tags(archive, name) for name in archive.namelist() if name.endswith(".xml"))
    limits.enforce(tags, MOST_TAGS, "XML tags")
    is_calculated = _CALCULATING_PROGRAM.search(part("meta.xml")) is not None
    document = odfdo.Document(io.BytesIO(content))
    return [
        workbook_sheet(
            table.get_attribute_string("table:name") or f"Sheet{number}",
            functools.partial(_rows, table),
            hidden=not document.get_table_displayed(table),
            calculated=is_calculated,
        )
        for number, table in enumerate(document.body.tables, start=1)
    ]


def _count_tags(archive: zipfile.ZipFile, name: str) -> int:
    with archive.open(name) as source:
        return sum(chunk.count(b"<") for chunk in iter(lambda: source.read(1 << 20), b""))


def _rows(table: odfdo.Element, hazards: Hazards) -> Iterator[StoredRow]:
    for first, count, column in _runs(table, "column"):
        if _is_hidden(column):
            hazards.hidden_columns.update(range(first, min(first + count, MOST_COLUMNS)))
    for first, count, row in _runs(table, "row"):
        cells, formulas, merged_down = _cells(row, first + 1)
        if cells or formulas:  # Empty rows are repeated to the end of the sheet.
            enforce_extent(first + count, len(cells), count * len(cells))
            for number in range(first + 1, first + count + 1):
                if _is_hidden(row):
                    hazards.hidden_rows.add(number)
                yield StoredRow(number, list(cells), formulas, merged_down)


def _runs(table: odfdo.Element, kind: str) -> Iterator[tuple[int, int, odfdo.Element]]:
    """Each row or column, in whatever group, with its first index and its repeats."""
    first = 0
    for element in table.get_elements(f"descendant::table:table-{kind}"):
        count = _count(element, f"table:number-{kind}s-repeated")
        yield first, count, element
        first += count


def _count(element: odfdo.Element, name: str) -> int:
    return max(1, int(element.get_attribute_string(name) or 1))


def _is_hidden(element: odfdo.Element) -> bool:
    return element.get_attribute_string("table:visibility") in ("collapse", "filter")


def _cells(row: odfdo.Element, number: int) -> tuple[list[Any], dict[int, bool], dict[int, int]]:
    cells: list[Any] = []
    formulas, merged_down, end = {}, {}, 0
    for cell in row.children:
        attributes = cell.attributes
        first, end = end, end + max(1, int(attributes.get("table:number-columns-repeated", 1)))
        if cell.tag != "table:table-cell":  # A merged cell covers it.
            continue
        paragraphs = [child.inner_text for child in cell.children if child.tag == "text:p"]
        value = _value(attributes, "\n".join(paragraphs))
        is_formula = "table:formula" in attributes
        if is_formula and value == "" and not paragraphs:
            value = UNCALCULATED
        if value == "" and not is_formula:
            continue
        enforce_extent(number, end, 0)
        for index in range(first, end):
            if value != "":
                put(cells, index, value)
            if is_formula and value is not UNCALCULATED:
                formulas[index] = value == "" or attributes.get("office:value") in ("0", "0.0")
            if (span := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                merged_down[index] = number + span - 1
    return cells, formulas, merged_down


@or_flaw
def _value(attributes: dict[str, str], shown: str) -> object:
    kind = attributes.get("office:value-type")
    if "error" in (kind, attributes.get("calcext:value-type")):
        return Flaw(Defect.ERROR, shown)
    if kind in ("float", "currency", "percentage") and (stored := attributes.get("office:value")):
        number = float(stored)
        if kind == "percentage":
            return share_cell(number)
        return number_cell(number, "" if re.search(r"\dE[+-]\d+$", shown) else shown)
    if kind == "date" and (stored := attributes.get("office:date-value")):
        moment = datetime.fromisoformat(stored).replace(tzinfo=None)
        return date_cell(moment, shown.strip(), shows_clock=":" in shown)
    if kind == "time" and (stored := attributes.get("office:time-value")):
        return clock_cell(parse_time(stored))  # odfdo misreads the decimals of seconds.
    if kind == "boolean" and (stored := attributes.get("office:boolean-value")):
        return stored.lower() == "true"
    return text_cell(shown or attributes.get("office:string-value", ""))
