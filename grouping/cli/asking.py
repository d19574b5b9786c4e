"""Puts a doubt to the person at the terminal."""

from __future__ import annotations

import contextlib
import shlex
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from grouping.cli import stopwatch, terminal
from grouping.cli.doubts import flags_of
from grouping.model.errors import Choice, Doubt, InputError


@contextlib.contextmanager
def conversation(
    file: Path, answers: list[Choice], may_ask: bool
) -> Iterator[Callable[[Doubt], Choice | None]]:
    """Gives the way to ask about a file. What `answers` gains is shown as flags at the end."""
    is_someone_there = sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
    # A pipe cannot be read again after an answer.
    may_ask = bool(may_ask and is_someone_there and file.is_file())
    known = len(answers)
    try:
        yield lambda doubt: _ask(file, doubt) if may_ask else None
    finally:
        if len(answers) > known:
            flags = shlex.join(word for choice in answers for word in flags_of(choice))
            terminal.tell(f"Your answers as flags, which --save-answers FILE keeps:\n  {flags}")


def _ask(file: Path, doubt: Doubt, in_full: bool = False) -> Choice | None:
    """None if they would rather stop."""
    shown = [choice for choice in doubt.choices if choice.likely or in_full]
    choices = {str(number): choice for number, choice in enumerate(shown, start=1)}
    lines = [*doubt.details, *(f"{number}. {choice.label}" for number, choice in choices.items())]
    has_more = len(shown) < len(doubt.choices)
    lines += ["0. something else: list every column"] * has_more
    terminal.prompt("\n  ".join([f"{file}: {doubt}", *lines]) + "\n")
    if len(doubt.choices) == 1 and doubt.choices[0].needs:
        return _filled(doubt.choices[0])
    while doubt.choices and (number := _typed("Give a number, or Enter to stop: ")):
        if number == "0" and has_more:
            return _ask(file, doubt, in_full=True)
        if number in choices:
            return _filled(choices[number]) if choices[number].needs else choices[number]
    return None


def _filled(choice: Choice) -> Choice | None:
    """The example is never a default, since it is made up."""
    from grouping.files.task_lists.option_checks import check_choice

    while value := _typed(f"Give {choice.needs}, such as {choice.example}: "):
        try:
            check_choice(choice.given(value))
        except InputError as error:
            terminal.warn(error.causes[0])
        else:
            return choice.given(value)
    return None


def _typed(prompt: str) -> str:
    terminal.prompt(prompt)
    with stopwatch.paused():
        line = sys.stdin.readline()
    if not line:
        terminal.prompt("\n")  # Ctrl-D leaves the cursor on the prompt's line.
    return line.strip()
