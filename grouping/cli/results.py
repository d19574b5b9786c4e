"""Hands a result to the user: its files first, then the screen, then its pictures."""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from grouping.cli import terminal
from grouping.clock import without_collection
from grouping.files import instances
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.output import PICTURES, NoPlanError, Saveable, check_output, document, save


def check_outputs(
    out: Sequence[Path] | None, kind: type, instance: Instance | None, inputs: Iterable[Path]
) -> None:
    """Refuse a bad `--out` before the work starts."""
    refuse_overwriting(out, inputs)
    for path in out or ():
        check_output(kind, path, instance)


def check_instance_output(path: Path | None, instance: Instance, others: Iterable[Path]) -> None:
    """Refuse a bad `--save-instance` before the work starts."""
    if path:
        instances.check_instance_path(path, instance)
        if any(path.resolve() == other.resolve() for other in others):
            cause = "--save-instance needs a file of its own, not an input or an --out"
            raise InputError(cause, source=str(path))


def refuse_overwriting(
    out: Sequence[Path] | None, inputs: Iterable[Path], flag: str = "--out"
) -> None:
    for source in inputs:
        for path in out or ():
            if path.is_file() and source.is_file() and path.samefile(source):
                raise InputError(f"{flag} would overwrite this input file", source=str(path))


def deliver(
    result: Saveable,
    out: Sequence[Path] | None,
    as_json: bool,
    show: Callable[[], None],
    also: Sequence[tuple[Saveable, Path]] = (),
) -> None:
    """Save and print. A file that fails costs neither the other files nor the printed result."""
    with _first_interrupt_waits(), without_collection():
        files = [*((result, path) for path in out or ()), *also]
        told: list[str] = []
        failures: list[Exception] = []

        def write(pictures: bool) -> None:
            for content, path in files:
                if (path.suffix.lower() in PICTURES) == pictures:
                    try:
                        save(content, path)
                        told.append(f"Wrote {path}")
                    except NoPlanError as error:
                        told.append(str(error))
                    except MemoryError:
                        failures.append(InputError("not written: out of memory", source=str(path)))
                    except Exception as error:
                        failures.append(error)

        write(pictures=False)
        unprinted = None
        try:
            if as_json:
                terminal.print_json(document(result))
            else:
                show()
            sys.stdout.flush()
        except Exception as error:
            unprinted = error
        write(pictures=True)  # They take longest.
        try:
            if unprinted:
                raise unprinted
            for line in told:
                terminal.tell(line)
        finally:
            if failures:
                bugs = (error for error in failures if not isinstance(error, InputError))
                raise next(bugs, InputError(*map(str, failures)))


@contextlib.contextmanager
def _first_interrupt_waits() -> Iterator[None]:
    """The result exists by now, so only a second Ctrl-C gives it up."""

    def wait(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with contextlib.suppress(RuntimeError, OSError):  # In mid-print, or after a hang-up.
            terminal.warn("Writing the result. Press Ctrl-C again to give it up.")

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, wait)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
