"""`pmgroup init`."""

from __future__ import annotations

from datetime import date
from pathlib import Path

from grouping.cli import commands, terminal
from grouping.cli.quoting import command_text
from grouping.files.atomic import write_atomically
from grouping.files.instances.reading import load
from grouping.files.instances.templates import example_path, template_bytes
from grouping.files.instances.writing import save_instance
from grouping.files.text import blaming, read_bytes
from grouping.model.errors import InputError
from grouping.rules.base.rule import EXAMPLE_SHIFT


def run(given: commands.Init) -> None:
    source = None if given.example is None else example_path(given.example)
    file = given.file or Path(source.name if source else "tasks.xlsx")
    with blaming(file):
        if file.is_file() and not given.force:
            raise InputError("the file exists: name another, or give --force to replace it")
        if source is None:
            write_atomically(file, template_bytes(file.suffix.lower(), date.today()))
        elif source.suffix == file.suffix.lower():
            write_atomically(file, read_bytes(source))
        else:
            save_instance(load(source), file)
    if given.as_json:
        terminal.print_json({"file": str(file)})
        return
    command = "fit" if source and source.suffix == ".csv" else "solve"
    words = ["pmgroup", command, str(file)]
    if source is None and file.suffix.lower() == ".csv":  # That template holds only tasks.
        words += ["--shifts", EXAMPLE_SHIFT, "--crews", "mechanical=2,electrical=1"]
    terminal.say(f"Wrote {file}. Next: {command_text(words)}")
