"""CSV and TSV text as a sheet."""

from __future__ import annotations

import csv
import functools
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from grouping.files.sheets.cell_values import text_cell
from grouping.files.sheets.sheet import MOST_COLUMNS, Row, Sheet, enforce_extent
from grouping.model.errors import InputError

FORMULA_START = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")
"""CSV text that begins so is written behind an apostrophe, which reading takes off again."""

_SEPARATORS = "\t;,|"


def read_delimited(text: str) -> tuple[Sheet, str]:
    """The sheet and its separator."""
    declared = declared_separator(text)
    body = text[declared.end() :] if declared else text
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(body)
    return Sheet("", lambda _: _rows(body, separator)), separator


def declared_separator(text: str) -> re.Match[str] | None:
    """A first line such as "sep=;", which is no row."""
    return re.match(r'"?sep=(.)"?[^\w\r\n]*(?:\r\n?|\n)', text, re.IGNORECASE)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r"[^\r\n]*+(?:\r*+\n|\r)|[^\r\n]++", text))


def _separator(text: str) -> str:
    """The separator that splits the most rows into the same number of cells."""

    def regularity(separator: str) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        sample = io.StringIO(text[:100_000], newline="")
        for cells in itertools.islice(csv.reader(sample, delimiter=separator), 200):
            widths[len(cells)] += len(cells) > 1
        return max(
            ((rows * min(width, 3), width) for width, rows in widths.items()), default=(0, 0)
        )

    return max(_SEPARATORS, key=regularity)


def _rows(text: str, separator: str) -> Iterator[Row]:
    record: list[str] = []

    def remembered() -> Iterator[str]:
        for line in _lines(text):
            enforce_extent(number + 1, line.count(separator) // 100, 0)  # Before it is split.
            record.append(line)
            yield line

    number = total = 0
    value_of = functools.cache(lambda cell: text_cell(_plain(cell)))  # Most cells repeat.
    try:
        for cells in csv.reader(remembered(), delimiter=separator, skipinitialspace=True):
            if len(record) > 1:  # A stray quote would swallow the rows after it.
                list(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
            record.clear()
            number, total = number + 1, total + len(cells)
            enforce_extent(number, len(cells) if any(cells[MOST_COLUMNS:]) else 1, total)
            yield Row(number, list(map(value_of, cells)))
    except csv.Error as error:
        raise InputError(
            f"row {number + 1}: a quote is not closed, or a cell is too long ({error})"
        ) from None


def _plain(cell: str) -> str:
    if cell.startswith("'") and FORMULA_START.match(cell[1:]):
        return cell[1:]
    if len(cell) > 3 and cell.startswith('="') and cell.endswith('"'):  # Keeps leading zeros.
        return cell[2:-1]
    return cell
