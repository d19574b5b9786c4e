"""How a kind of table says which columns it may have, and how to know each."""

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from grouping.files.tables.cells import Test
from grouping.files.tables.columns import Column
from grouping.files.tables.headings import parse_heading

Clue = Callable[[Column], Any]


class Role(NamedTuple):
    """Headings that are known for a key. One that has several roles takes the first that fits."""

    key: str
    names: str | Test
    """Patterns of plain words between commas, the best first."""
    cell: Test = str
    """Whether a cell bears it out."""
    units: Test | None = None
    """Those that its heading may add."""
    unless: Clue | None = None
    prefer: Clue | None = None
    """Of two columns that fit, this outranks their headings."""
    several: bool = False
    if_odd: Literal["take", "ask", "skip"] = "skip"
    """Where no cell bears the heading out, and no other column has the key."""


class Hint(NamedTuple):
    """What suggests a key for a column whose heading is not known."""

    key: str
    says: str = ""
    """Words or TOPICS, of which the heading must have one on each side of a "+"."""
    never: str = ""
    cells: Clue | None = None
    """By default, most cells must bear the key out."""
    lacking: str = ""
    """Other keys that no column may have."""
    further: bool = False
    """Whether it holds though a column has the key already."""


@dataclass(frozen=True, eq=False)
class Form:
    roles: Sequence[Role]
    lacks_headings: str
    """The fault of a file in which none are found."""
    fillers: str = ""
    """Words that a known heading may add."""
    prefix: str = ""
    """Before its keys in `ReadOptions.columns`."""
    sheet_code: str = "sheet"
    column_code: str = "missing-column"
    """Those of its doubts about which sheet to read, and about a column that is not there."""

    @functools.cached_property
    def by_key(self) -> dict[str, Role]:
        return {role.key: role for role in reversed(self.roles)}

    def fits(self, column: Column, key: str) -> bool:
        return column.mostly(self.by_key[key].cell)

    def ranks(self, column: Column) -> dict[Role, int]:
        """The roles for which its heading is known. The lower a rank, the better it names one."""
        return next(filter(None, (_ranks(self, title) for title in column.titles)), {})

    def knows(self, column: Column, *keys: str) -> bool:
        return any(role.key in keys for role in self.ranks(column))

    def suggests(self, hint: Hint, column: Column) -> bool:
        is_said = all(map(column.says, filter(None, hint.says.split("+"))))
        if not is_said or column.says(hint.never) or hint.key not in self.by_key:
            return False
        return bool(hint.cells(column) if hint.cells else self.fits(column, hint.key))


def own_heading(key: str) -> str:
    """The pattern of a key as we write it: "start_hours" or "Start (h)"."""
    return parse_heading(key).words.replace(" hours", " (?:hours|h)")


@functools.lru_cache(maxsize=1 << 14)
def _ranks(form: Form, title: str) -> dict[Role, int]:
    heading, fillers = parse_heading(title), form.fillers.split()
    ranks: dict[Role, int] = {}
    for role in form.roles:
        if not isinstance(role.names, str):
            ranks |= {role: 0} if role.names(title) else {}
            continue
        spellings = [heading.words]
        if not heading.unit or (role.units and role.units(heading.unit)):
            spellings.append(heading.bare)
        spellings += [" ".join(w for w in one.split() if w not in fillers) for one in spellings]
        for loosened, words in enumerate(spellings):
            if words and (found := _pattern(role.names).fullmatch(words)):
                ranks[role] = 2 * (found.lastindex or 0) + (loosened >= len(spellings) / 2)
                break
    return ranks


@functools.cache
def _pattern(names: str) -> re.Pattern[str]:
    return re.compile("|".join(f"({name})" for name in names.split(", ")))
