"""The list of commands, and what each kind of failure looks like to the user."""

from __future__ import annotations

import importlib
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from grouping.cli import INTERRUPTED, terminal
from grouping.cli.doubts import refusal
from grouping.model.errors import InputError

COMMANDS = (
    *("app", "init", "inspect", "solve", "sweep", "tradeoff", "status", "replan"),
    *("score", "check", "simulate", "interval", "periods", "fit", "export"),
)
_MODULES = {"app": "serve"}
"""Where a command's module and function do not have its name."""
BAD_INPUT = 2
CLOSED_PIPE = 141


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        # Dask logs tracebacks for a lost scheduler, which we report in a sentence.
        logging.getLogger("distributed.client").disabled = True
        terminal.warned.clear()
        try:
            try:
                with warnings.catch_warnings():
                    warnings.showwarning = lambda text, *_, **__: terminal.warn(f"Warning: {text}")
                    return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except BrokenPipeError:
            _discard_output()
            raise typer.Exit(CLOSED_PIPE) from None
        except KeyboardInterrupt:
            terminal.warn("Interrupted before there was a result to keep.")
            raise typer.Exit(INTERRUPTED) from None
        except (ValueError, OSError, MemoryError) as error:
            if os.environ.get("PMGROUP_TRACEBACK"):
                raise
            terminal.error(_cause(error))
            _discard_output()
            raise typer.Exit(BAD_INPUT) from None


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
        from importlib.metadata import version

        print(f"pmgroup {version('pmgroup')}")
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
        module = _MODULES.get(name, name)
        app.command(name)(getattr(importlib.import_module(f"grouping.cli.{module}"), module))
    return app
