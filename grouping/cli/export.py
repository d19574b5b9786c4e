"""`pmgroup export`."""

from __future__ import annotations

import sys
from typing import Literal

from grouping.cli import commands, terminal
from grouping.cli.reading import InstanceSource
from grouping.cli.results import refuse_overwriting
from grouping.files.atomic import check_output_path, write_atomically
from grouping.model.errors import InputError
from grouping.solving.export import model_text

_FORMATS: dict[str, Literal["lp", "mps"]] = {".lp": "lp", ".mps": "mps"}


def run(given: commands.Export) -> None:
    source = InstanceSource(*given.source)
    instance = source.load()
    refuse_overwriting(given.out, source.inputs)
    for path in given.out or ():
        if path.suffix.lower() not in _FORMATS:
            raise InputError("the extension must be .lp or .mps", source=str(path))
        check_output_path(path)
    for path in given.out or ():
        write_atomically(path, model_text(instance, _FORMATS[path.suffix.lower()]).encode())
        terminal.tell(f"Wrote {path}")
    if not given.out:
        sys.stdout.write(model_text(instance, "lp"))
