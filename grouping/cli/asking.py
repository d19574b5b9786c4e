"""Puts a doubt to the person at the terminal."""

from __future__ import annotations

import sys
from pathlib import Path

from grouping.cli import stopwatch, terminal
from grouping.files.task_lists.option_checks import check_choice
from grouping.model.errors import Choice, Doubt, InputError


def ask(file: Path, doubt: Doubt, in_full: bool = False) -> Choice | None:
    """None if they would rather stop."""
    shown = [choice for choice in doubt.choices if choice.likely or in_full]
    choices = {str(number): choice for number, choice in enumerate(shown, start=1)}
    lines = [*doubt.details, *(f"{number}. {choice.label}" for number, choice in choices.items())]
    has_more = len(shown) < len(doubt.choices)
    if has_more:
        lines.append("0. something else: list every column")
    terminal.prompt("\n  ".join([f"{file}: {doubt}", *lines]))
    if len(doubt.choices) == 1 and doubt.choices[0].needs:
        return _filled(doubt.choices[0])
    while doubt.choices and (number := _typed("Give a number, or Enter to stop: ")):
        if number == "0" and has_more:
            return ask(file, doubt, in_full=True)
        if number in choices:
            return _filled(choices[number]) if choices[number].needs else choices[number]
    return None


def _filled(choice: Choice) -> Choice | None:
    """The example is never a default, since it is made up."""
    while value := _typed(f"Give {choice.needs}, such as {choice.example}: "):
        try:
            check_choice(choice.given(value))
        except InputError as error:
            terminal.warn(error.causes[0])
        else:
            return choice.given(value)
    return None


def _typed(prompt: str) -> str:
    terminal.prompt(prompt, end="")
    with stopwatch.paused():
        line = sys.stdin.readline()
    if not line:
        terminal.prompt("")  # Ctrl-D leaves the cursor on the prompt's line.
    return line.strip()
