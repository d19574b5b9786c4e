"""Finds the task that a cell names."""

import re
from collections.abc import Callable

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.values.fields import name_in, quote, suggestion
from grouping.values.units import fold


def activity_finder(instance: Instance, suggest: bool = True) -> Callable[[object], str]:
    """Finds an id, also where a spreadsheet has trimmed it or turned "007" into 7."""
    alike: dict[str, list[str]] = {}
    for name in instance.by_id:
        alike.setdefault(_loosely(name), []).append(name)

    def find(cell: object) -> str:
        name = name_in(cell)
        if name in instance.by_id:
            return name
        # A number's format may be the column's, and no part of the id.
        for spelling in (name, str(cell)):
            if len(found := alike.get(_loosely(spelling), [])) == 1:
                return found[0]
        advice = suggestion(name, instance.by_id) if suggest else ""
        raise InputError(f"{quote(cell)} is not in the instance{advice}")

    return find


def _loosely(name: str) -> str:
    try:
        return repr(float(name))
    except ValueError:
        return fold(re.sub(r"_x[0-9A-Fa-f]{4}_|[\x00-\x1f]", " ", name))
