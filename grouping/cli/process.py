"""What belongs to the whole process: its exit codes, its start and its garbage collection."""

from __future__ import annotations

import gc
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

BAD_INPUT = 2
INTERRUPTED = 130
CLOSED_PIPE = 141

_TIMED_COMMANDS = ("solve", "replan", "status")
"""They end in a limited time, so garbage that is never collected cannot pile up."""
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_OBJECTS_AT_THE_START = 500_000
"""Loading the libraries and the kernels makes about so many."""


launched: float | None = None
"""By `time.monotonic`. None where commands are called from another program."""


def note_launch() -> None:
    """The process runs one command, whose time limit starts now."""
    global launched
    launched = time.monotonic()


@contextmanager
def seldom_collected(command: Sequence[str]) -> Iterator[None]:
    """Keeps the collector from slowing a command's start, or one that holds a large plan."""
    usual = gc.get_threshold()[0]
    is_timed = any(word in _TIMED_COMMANDS for word in command)

    def spare(phase: str, _: object) -> None:
        """The libraries hold no garbage. Nor does a large list or plan, which is made without
        collection: looking for some in it afterwards would take a fifth of the time."""
        if phase == "start" and gc.get_count()[0] > 2 * _OBJECTS_BETWEEN_COLLECTIONS:
            gc.freeze()
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS if is_timed else usual)
            if not is_timed:
                gc.callbacks.remove(spare)

    gc.set_threshold(_OBJECTS_AT_THE_START)
    gc.callbacks.append(spare)
    try:
        yield
    finally:
        gc.freeze()  # Taking a large plan apart at exit would take seconds.
