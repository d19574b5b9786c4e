"""What one cell says, whatever its column: nothing, a tick, or that the line runs."""

from __future__ import annotations

import re

from grouping.files.values import units
from grouping.files.values.units import fold

STATES = ("running", "stopped")

_NOTHING = {"", "-", "--", "—", "n/a", "na", "n.a.", "none", "null", "never", "tbd", "tbc", "?"}
_NO_TICK = {"0", "0.0", "no", "n", "false", "☐"}
_RUNNING = re.compile(r"(?:while |in )?(?:run(?:ning)?|on ?line|operati(?:ng|on|onal)|en marcha)")
_STOPPED = re.compile(
    r"stop(?:ped)?|off ?line|(?:shut ?)?down|isolated|outage|standstill|parad[oa]"
    r"|not (?:running|in operation)"
)
_INACTIVE = {
    *("inactive", "disabled", "suspended", "retired", "cancelled", "canceled", "deleted"),
    *("obsolete", "paused", "archived", "decommissioned", "deactivated"),
}


def is_blank(cell: object) -> bool:
    """Whether a cell says that there is no value."""
    return isinstance(cell, str) and len(cell) < 10 and fold(cell) in _NOTHING


def is_ticked(cell: object) -> bool:
    return not is_blank(cell) and fold(str(cell)) not in _NO_TICK


def says_inactive(cell: object) -> bool:
    """SAP lists each status that holds."""
    return (said := fold(str(cell))) in _INACTIVE or not {"inak", "dlfl"}.isdisjoint(said.split())


def is_inactive(cell: object) -> bool:
    return says_inactive(cell) or fold(str(cell)) in _NO_TICK


def state_in(cell: object) -> bool | None:
    """Whether a word such as "ONLINE" or "Shut-down" says that the line runs."""
    word = re.sub(r"[_-]", " ", fold(str(cell)[:50])).rstrip(".")
    return True if _RUNNING.fullmatch(word) else False if _STOPPED.fullmatch(word) else None


def text_of(cell: object) -> str:
    return units.format_number(cell) if isinstance(cell, float) else str(cell)


def squeezed(cell: object) -> str:
    """Equal for two spellings of one cell."""
    return "" if is_blank(cell) else re.sub(r"[ _-]", "", fold(text_of(cell)))
