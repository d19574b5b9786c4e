"""`pmgroup export`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from grouping.cli import terminal
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import refuse_overwriting

_FORMATS: dict[str, Literal["lp", "mps"]] = {".lp": "lp", ".mps": "mps"}


@reads_instance
def export(
    source: InstanceSource,
    out: Annotated[
        list[Path] | None,
        typer.Option("--out", metavar="PATH", help="A .lp or .mps file.  [default: print the LP]"),
    ] = None,
) -> None:
    """Write the MILP as LP or MPS, for any other solver."""
    from grouping.files.atomic import check_output_path, write_atomically
    from grouping.model.errors import InputError

    instance = source.load()
    refuse_overwriting(out or [], source.inputs)
    for path in out or ():
        if path.suffix.lower() not in _FORMATS:
            raise InputError("the extension must be .lp or .mps", source=str(path))
        check_output_path(path)

    from grouping.solving.export import model_text

    for path in out or ():
        write_atomically(path, model_text(instance, _FORMATS[path.suffix.lower()]).encode())
        terminal.tell(f"Wrote {path}")
    if not out:
        sys.stdout.write(model_text(instance, "lp"))
