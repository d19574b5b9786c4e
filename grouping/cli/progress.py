"""Shows long work on standard error: a live line on a terminal, an occasional line elsewhere."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from typing import IO

from rich.status import Status
from rich.text import Text

from grouping.cli.terminal import console_on
from grouping.engine.progress import Progress
from grouping.report.text import printable

_SECONDS_BETWEEN_LOG_LINES = 5.0


class ProgressLine:
    """Pass it as `progress` to a solve, or call `update` with any text."""

    def __init__(self, stream: IO[str], label: str) -> None:
        self._console = console_on(stream)
        self._label = printable(label)
        self._logged_at = time.monotonic()
        self._compiling_told = False
        self.spinner: Status | None = None
        if stream.isatty():
            self.spinner = self._console.status(self._label)
            # Standard output must not be redirected into the spinner's stream.
            self.spinner._live._redirect_stdout = self.spinner._live._redirect_stderr = False

    def __call__(self, progress: Progress) -> None:
        if progress.phase == "compiling":
            self.compiling()
        parts = [progress.phase, f"{progress.seconds:.0f} s"]
        if progress.downtime_hours is not None:
            parts.append(f"downtime {progress.downtime_hours:,.1f} h")
        if progress.bound_hours is not None:
            parts.append(f"bound {progress.bound_hours:,.1f} h")
        self.update(", ".join(parts))

    def compiling(self) -> None:
        if not self._compiling_told:
            self._compiling_told = True
            self.tell("Compiling the kernels. This happens on the first run only.")

    def update(self, text: str) -> None:
        line = f"{self._label}: {printable(text)}"
        if self.spinner:
            self.spinner.update(Text(line))
        elif time.monotonic() - self._logged_at >= _SECONDS_BETWEEN_LOG_LINES:
            self._logged_at = time.monotonic()
            self.tell(line)

    def tell(self, text: str) -> None:
        """A line that stays."""
        with contextlib.suppress(OSError):  # Losing the progress must not lose the plan.
            self._console.print(printable(text), soft_wrap=True)


@contextlib.contextmanager
def show_progress(label: str) -> Iterator[ProgressLine]:
    with _own_stderr() as stream:
        line = ProgressLine(stream, label)
        with line.spinner or contextlib.nullcontext():
            yield line


@contextlib.contextmanager
def _own_stderr() -> Iterator[IO[str]]:
    """Pyomo captures descriptor 2 during a solve, so progress is drawn on a duplicate."""
    try:
        descriptor = os.dup(sys.stderr.fileno())
    except (OSError, ValueError):
        descriptor = None
    if descriptor is None:
        yield sys.stderr
        return
    stream = os.fdopen(descriptor, "w", encoding=sys.stderr.encoding)
    try:
        yield stream
    finally:
        with contextlib.suppress(OSError):
            stream.close()
