"""Readies the process, before any library is loaded, and then runs the command."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable
from types import FrameType

from grouping import cli
from grouping.cli import process

_ENDINGS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def main() -> None:
    process.note_launch()
    # Our matrices are small, and the threads that OpenBLAS starts with would spin beside ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The caller closed it, as with 2>&-.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115, PTH123
    presses = []

    def interrupt(number: int, _: object) -> None:
        presses.append(number)
        raise KeyboardInterrupt

    _listen(interrupt)
    try:
        with process.seldom_collected(command := sys.argv[1:2]):
            cli.app.application(command)(prog_name="pmgroup")
    except (KeyboardInterrupt, Exception):
        # A compiled library that is interrupted while it loads raises an error of its own.
        if not presses:
            raise
        print("Interrupted.", file=sys.stderr)
        sys.exit(process.INTERRUPTED)
    finally:
        for number in (signal.SIGINT, *_ENDINGS):
            signal.signal(number, signal.SIG_IGN)  # The exit code is settled.


def _listen(interrupt: Callable[[int, object], None]) -> None:
    """Every request to end acts as Ctrl-C. One that the caller has switched off stays off."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        if not hasattr(signal, "pthread_sigmask"):
            return
        # A background job stays deaf to Ctrl-C, but the other signals need its handler.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    signal.signal(signal.SIGINT, interrupt)
    for number in _ENDINGS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _as_ctrl_c)


def _as_ctrl_c(_: int, frame: FrameType | None) -> None:
    """Each stage has a handler of its own, which keeps what that stage has."""
    if callable(handler := signal.getsignal(signal.SIGINT)):
        handler(signal.SIGINT, frame)
