"""`pmgroup init`."""

from __future__ import annotations

import shlex
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from grouping.cli import terminal
from grouping.cli.options import Json


def init(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="As .xlsx, .csv or .toml.  [default: tasks.xlsx, or the example's name]",
            show_default=False,
        ),
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(
            "--example", metavar="NAME", help="An example, such as base or processing-line."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that exists.")] = False,
    as_json: Json = False,
) -> None:
    """Write a template to fill in, or an example."""
    from grouping.files.atomic import write_atomically
    from grouping.files.instances.reading import load
    from grouping.files.instances.templates import example_path, template_bytes
    from grouping.files.instances.writing import save_instance
    from grouping.files.text import blaming, read_bytes
    from grouping.model.errors import InputError
    from grouping.rules.base.rule import EXAMPLE_SHIFT

    source = None if example is None else example_path(example)
    file = file or Path(source.name if source else "tasks.xlsx")
    with blaming(file):
        if file.is_file() and not force:
            raise InputError("the file exists: name another, or give --force to replace it")
        if source is None:
            write_atomically(file, template_bytes(file.suffix.lower(), date.today()))
        elif source.suffix == file.suffix.lower():
            write_atomically(file, read_bytes(source))
        else:
            save_instance(load(source), file)
    if as_json:
        terminal.print_json({"file": str(file)})
    else:
        command = "fit" if source and source.suffix == ".csv" else "solve"
        lacks_shifts = source is None and file.suffix.lower() == ".csv"
        flags = (
            f' --shifts "{EXAMPLE_SHIFT}" --crews mechanical=2,electrical=1' if lacks_shifts else ""
        )
        terminal.say(f"Wrote {file}. Next: pmgroup {command} {shlex.quote(str(file))}{flags}")
