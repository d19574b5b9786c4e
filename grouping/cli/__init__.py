"""The `pmgroup` command. Its modules import the library inside functions, so `--help` is quick."""

from __future__ import annotations

import sys


def main() -> None:
    try:
        from grouping.cli.app import app

        app(prog_name="pmgroup")
    except KeyboardInterrupt:  # While the commands are still being imported.
        sys.exit(130)
