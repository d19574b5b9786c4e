"""Everything that the commands print. Text is never read as markup or as terminal codes."""

from __future__ import annotations

import re
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

from rich import box
from rich.console import Console
from rich.table import Table

from grouping.cli.doubts import with_flags
from grouping.files.strict_json import json_text
from grouping.report.text import is_figure, printable

_NARROWEST_TEXT = 10
_DATE = re.compile(r"(\w{3} )?\d{4}-\d\d-\d\d( \d\d:\d\d)?")

warned: set[str] = set()
"""What this command has warned of in reading, which a result's notes then need not repeat."""


def say(text: str = "", style: str = "") -> None:
    """One paragraph on standard output. `style` is a Rich style, such as "bold"."""
    _write(sys.stdout, printable(text), style)


def tell(text: str) -> None:
    """A remark on standard error."""
    sys.stdout.flush()
    _write(sys.stderr, _printable_lines(with_flags(text)), "dim")


def warn(text: str) -> None:
    """One paragraph on standard error, where it cannot spoil `--json`. A doubt shows its flags."""
    _write(sys.stderr, _printable_lines(with_flags(text)), "yellow")


def prompt(text: str, end: str = "\n") -> None:
    """A question on standard error."""
    lines = _printable_lines(text)
    console_on(sys.stderr).print(lines, style="bold", end=end, soft_wrap=True)


def error(message: str) -> None:
    """A refusal. Its causes keep their own lines."""
    console_on(sys.stderr).print(_printable_lines(f"Error: {message}"), style="red", soft_wrap=True)


def _printable_lines(text: str) -> str:
    return "\n".join(map(printable, re.split(r"\n(?= +)", text)))


def print_json(document: Mapping[str, Any]) -> None:
    print(json_text(document, indent=2, ensure_ascii=True))


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Labels and their values, in two columns."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(printable(label), printable(value))
    console_on(sys.stdout).print(grid)


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> None:
    """A table after an empty line. Figures align right and stay whole; other text wraps."""
    cells = [["-" if cell is None else printable(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    needed = 0
    for index, header in enumerate(map(printable, headers)):
        column = [row[index] for row in cells]
        figures = all(map(is_figure, column))
        if figures or all(cell == "-" or _DATE.fullmatch(cell) for cell in column):
            width = max(map(len, [*column, *header.split(), " "]))
            table.add_column(
                "\n".join(textwrap.wrap(header, width)),
                justify="right" if figures else "left",
                width=width,
                no_wrap=True,
            )
        else:
            width = min(_NARROWEST_TEXT, max(map(len, [*column, header])))
            table.add_column(header, overflow="fold")
        needed += width + 2
    for row in cells:
        table.add_row(*row)
    say()
    if title:
        say(title, "bold")
    console = console_on(sys.stdout)
    console.width = max(console.width, needed - 2)  # Long lines are better than cut figures.
    console.print(table)


def console_on(stream: IO[str]) -> Console:
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")  # A name may not fit the stream's encoding.
    return _PipeAwareConsole(file=stream, markup=False, emoji=False, highlight=False)


def _write(stream: IO[str], text: str, style: str) -> None:
    # In a pipe a sentence stays on one line, where it can be searched for.
    console_on(stream).print(text, style=style, soft_wrap="\n" in text or not stream.isatty())


class _PipeAwareConsole(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which here means "no plan".
