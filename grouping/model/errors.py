"""The error that bad input raises, and the doubts in it that an answer would settle."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self


@dataclass(frozen=True)
class Choice:
    """One answer to a doubt."""

    label: str
    """What the answer means, in words for the user."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The fields of `ReadOptions` that it sets, as `ReadOptions.answered` applies them."""
    _: KW_ONLY
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The keys of the instance that it sets, as `load` takes them."""
    needs: str = ""
    """What only the user knows, such as "a duration". The choice then holds an example of it."""
    likely: bool = True
    """False for one that is offered only so that no answer is lacking. Messages leave it out."""

    @property
    def example(self) -> str | None:
        """The value that stands in for what it `needs`."""
        value: Any = self.options or self.settings
        while isinstance(value, Mapping) and value:
            *_, value = value.values()
        return str(value) if self.needs else None

    def given(self, value: str) -> Choice:
        """The choice with the user's `value` in place of the example."""

        def filled(old: Any) -> Any:
            if not isinstance(old, Mapping):
                return value
            return {**old, **{key: filled(old[key]) for key in list(old)[-1:]}}

        return replace(self, options=filled(self.options), settings=filled(self.settings))

    def __str__(self) -> str:
        values = {**self.options, **self.settings}
        return ", ".join(f"{name}={value!r}" for name, value in values.items())


@dataclass(frozen=True, eq=False)
class Doubt(str):
    """A sentence on something that can be read in several ways, with the choices that settle it.

    It is text too, so it stands among an error's `causes` or a reading's warnings as any other.
    """

    sentence: str
    """The question or warning, in words for the user."""
    code: str
    """Its kind, such as "date-order". Unlike the sentence, this stays the same in each release."""
    choices: Sequence[Choice]
    """The answers that would settle it."""
    _: KW_ONLY
    sheet: str = ""
    """The sheet that it is about, or ""."""
    column: str = ""
    """The heading, or the letter of a column that has none."""
    rows: Sequence[int] = ()
    """As a spreadsheet numbers them. Empty where it is about a whole column or file."""
    details: Sequence[str] = ()
    """Lines to show below it: each column's proposed meaning, and the first rows as understood."""

    def __new__(cls, sentence: str, *_: Any, **__: Any) -> Self:
        return super().__new__(cls, sentence)


def prefixed(prefix: str, cause: str) -> str:
    """The cause behind some words. Unlike with `+`, a doubt keeps its choices."""
    return replace(cause, sentence=prefix + cause) if isinstance(cause, Doubt) else prefix + cause


def with_choices(cause: str, spell: Callable[[Choice], str] = str) -> str:
    """The cause, and for a doubt how to give each choice."""
    if not isinstance(cause, Doubt) or not cause.choices:
        return str(cause)
    likely = [choice for choice in cause.choices if choice.likely] or cause.choices
    ways = (f"{spell(c)} ({c.label}{', for example' if c.needs else ''})" for c in likely)
    return f"{cause.removesuffix('.')}; give {' or '.join(ways)}"


class InputError(ValueError):
    """Input that cannot be used. It is a `ValueError`.

    Args:
        *causes: One sentence for each fault found.
        source: The name of the file at fault, if there is one.
    """

    def __init__(self, *causes: str, source: str | None = None) -> None:
        super().__init__(*causes)
        self.causes = causes
        self.source = source

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """The causes that an answer would settle, with no change to the file."""
        return tuple(cause for cause in self.causes if isinstance(cause, Doubt))

    def __str__(self) -> str:
        return summary([with_choices(cause) for cause in self.causes], self.source)


def summary(causes: Sequence[str], source: str | None) -> str:
    """Several causes as one message."""
    prefix = f"{source}: " if source else ""
    if len(causes) == 1:
        return prefix + causes[0]
    return f"{prefix}{len(causes)} problems" + "".join(f"\n  - {cause}" for cause in causes)
