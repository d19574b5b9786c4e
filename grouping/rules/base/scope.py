"""What the parser of one key may need to know of the rest of its file."""

from __future__ import annotations

import functools
from collections.abc import Collection
from dataclasses import dataclass, field

from grouping.model.errors import InputError
from grouping.values.fields import parse_text, quote, suggestion
from grouping.values.timeline import Timeline
from grouping.values.units import fold


@dataclass
class Scope:
    timeline: Timeline
    faults: list[str]
    ids: Collection[str] = ()
    lines: dict[str, str] = field(default_factory=dict)
    """The lines that activities name, by `line_key`."""
    warnings: list[str] = field(default_factory=list)
    reach_hours: float = 0.0
    """The last time for which work is planned. Repeats by the calendar are listed past this."""

    def line(self, value: object) -> str:
        """A line's name as its activities spell it."""
        name = parse_text(value)
        if line_key(name) not in self.lines:
            advice = suggestion(name, self.lines.values())
            raise InputError(f"unknown line {quote(name)}, which no task names{advice}")
        return self.lines[line_key(name)]


def craft_key(craft: object) -> str:
    """Equal for two spellings of one craft."""
    return fold(str(craft)).rstrip(".")


@functools.lru_cache(maxsize=4096)
def line_key(line: str) -> str:
    """Equal for two spellings of one line."""
    return craft_key(line).replace(" ", "") or line
