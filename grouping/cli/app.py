"""Builds the commands from their flags, and says what each kind of failure looks like."""

from __future__ import annotations

import dataclasses
import errno
import inspect
import logging
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated, Any, get_type_hints

import typer
from typer.core import TyperGroup

from grouping import cli
from grouping.cli.commands import COMMANDS, LEFT_OUT
from grouping.cli.doubts import refusal
from grouping.cli.process import BAD_INPUT, CLOSED_PIPE, INTERRUPTED
from grouping.cli.reading_flags import (
    FILE,
    INSTANCE_FLAGS,
    OPTIONAL_FILE,
    InstanceFlags,
    instance_flags,
)
from grouping.model.errors import InputError

_FILES = {InstanceFlags: FILE, InstanceFlags | None: OPTIONAL_FILE}
"""By the type of a command's `source`."""


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        # Dask logs tracebacks for a lost scheduler, which we report in a sentence.
        logging.getLogger("distributed.client").disabled = True
        try:
            try:
                with warnings.catch_warnings():
                    warnings.showwarning = _show_warning
                    return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            cli.terminal.warn("Interrupted before there was a result to keep.")
            raise typer.Exit(INTERRUPTED) from None
        except (ValueError, OSError, MemoryError) as error:
            if _is_closed_pipe(error):
                _discard_output()
                raise typer.Exit(CLOSED_PIPE) from None
            if os.environ.get("PMGROUP_TRACEBACK"):
                raise
            cli.terminal.error(_cause(error))
            _discard_output()
            raise typer.Exit(BAD_INPUT) from None


def _show_warning(message: object, *_: Any, **__: Any) -> None:
    cli.terminal.warn(f"Warning: {message}")


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports one as an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None and not sys.stdout.isatty()
    return isinstance(error, BrokenPipeError)


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory: try a shorter horizon or fewer workers"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return refusal(error) if isinstance(error, InputError) else str(error)


def _discard_output() -> None:
    # Python flushes once more on exit, and would complain of a closed pipe or a full disk again.
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pmgroup {cli.version.VERSION}")
        raise typer.Exit


def _pmgroup(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Group preventive maintenance into the fewest hours of downtime, and score its risk.

    Exit 0: done. Exit 1: no plan, or a checked plan breaks a rule. Exit 2: bad input or usage.
    """


def application(wanted: Sequence[str] = ()) -> typer.Typer:
    """With only the `wanted` commands if there are such, since each takes time to set up."""
    app = typer.Typer(
        cls=_Commands,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Rich's help costs a tenth of a second.
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_pmgroup)
    for name in [name for name in COMMANDS if name in wanted] or COMMANDS:
        app.command(name)(_function_of(COMMANDS[name]))
    return app


def _function_of(command: type) -> Callable[..., None]:
    """For Typer: a parameter for each of the command's own flags, and then for the shared ones."""
    own = _parameters_of(command)
    source = own.pop("source", None)
    groups = {
        name: p.annotation for name, p in own.items() if dataclasses.is_dataclass(p.annotation)
    }
    parameters = {name: parameter for name, parameter in own.items() if name not in groups}
    for group in groups.values():
        parameters |= _parameters_of(group)
    for name in LEFT_OUT.get(command, ()):
        del parameters[name]
    shared = {}
    if source:
        # A flag of the command's own comes first, as `sweep` has its `--tolerance`.
        shared = {name: flag for name, flag in INSTANCE_FLAGS.items() if name not in parameters}
        parameters = {"file": _FILES[source.annotation]} | parameters | shared

    def run(**values: Any) -> None:
        if source:
            given = {name: values.pop(name) for name in shared}
            values["source"] = instance_flags(values.pop("file"), given)
        for name, group in groups.items():
            values[name] = _filled(group, values)
        cli.terminal.warned.clear()
        getattr(cli, command.__name__.lower()).run(_filled(command, values))

    run.__doc__ = command.__doc__
    run.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
    return run


def _parameters_of(flags: Any) -> dict[str, inspect.Parameter]:
    hints = get_type_hints(flags, include_extras=True)
    return {
        name: parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=hints[name])
        for name, parameter in inspect.signature(flags).parameters.items()
    }


def _filled(flags: Any, values: dict[str, Any]) -> Any:
    names = (field.name for field in dataclasses.fields(flags))
    return flags(**{name: values[name] for name in names if name in values})
