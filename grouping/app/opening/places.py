"""Where in a file a doubt or a fault lies."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from grouping.model.errors import Doubt

_ROW = re.compile(r"(?:sheet '(.+?)', )?(?:row|task) (\d+)\b")


class Place(NamedTuple):
    sheet: str | None
    """None in a file that has only one."""
    column: str
    rows: Sequence[int]


def place_of(cause: str) -> Place:
    if isinstance(cause, Doubt) and (cause.rows or cause.column):
        return Place(cause.sheet or None, cause.column, cause.rows)
    found = _ROW.match(cause)
    return Place(found[1], "", [int(found[2])]) if found else Place(None, "", ())
