"""The `pmgroup` command. Its modules import the library inside functions, so `--help` is quick."""

from __future__ import annotations

import os
import signal
import sys

INTERRUPTED = 130


def main() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The caller closed it, as with 2>&-.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115, PTH123
    presses = []

    def interrupt(number: int, _: object) -> None:
        presses.append(number)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from grouping.cli.app import app

        app(prog_name="pmgroup")
    except (KeyboardInterrupt, Exception):
        # A compiled library that is interrupted while it loads raises an error of its own.
        if not presses:
            raise
        print("Interrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The exit code is settled.
