"""What one cell says, whatever its column."""

import re
from collections.abc import Callable
from typing import Any

from grouping.files.tables.phrases import split_phrase
from grouping.model.errors import InputError
from grouping.values import units
from grouping.values.dates import looks_like_date
from grouping.values.fields import attempt
from grouping.values.frequencies import TwoMeanings, word_hours
from grouping.values.meters import meter_named, parse_amount, parse_limits
from grouping.values.units import fold, is_number

Test = Callable[[Any], object]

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
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}\b)")


def text_of(cell: object) -> str:
    return units.format_number(cell) if isinstance(cell, float) else str(cell)


def squeezed(cell: object) -> str:
    """Equal for two spellings of one cell."""
    return "" if is_blank(cell) else re.sub(r"[ _-]", "", fold(text_of(cell)))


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


def switch_in(cell: object) -> bool | None:
    """From 1, 0, yes or no."""
    if is_number(cell) and isinstance(cell, str):
        cell = re.sub(r"[.,]0*$", "", cell)
    return units.parse_switch(cell) if units.is_switch(cell) else None


def state_in(cell: object) -> bool | None:
    """Whether a word such as "ONLINE" or "Shut-down" says that the line runs."""
    word = re.sub(r"[_-]", " ", fold(str(cell)[:50])).rstrip(".")
    if _RUNNING.fullmatch(word):
        return True
    return False if _STOPPED.fullmatch(word) else None


def is_state(cell: object) -> bool:
    return state_in(cell) is not None


def reads(parse: Callable[[Any], object]) -> Test:
    return lambda cell: not isinstance(attempt(parse, _ungrouped(cell)), InputError)


def either(*tests: Test) -> Test:
    return lambda cell: any(test(cell) for test in tests)


def number_in(cell: Any) -> float | None:
    number = attempt(units.parse_number, _ungrouped(cell)) if is_number(cell) else None
    return None if isinstance(number, InputError) else number


def is_count(cell: Any) -> bool:
    number = number_in(cell)
    return number is not None and number.is_integer()


def is_amount(cell: Any) -> bool:
    """A number, with or without the unit of a meter."""
    return is_number(cell) or isinstance(attempt(parse_amount, str(_ungrouped(cell))), tuple)


def is_time(cell: Any) -> bool:
    """A length of time with its unit."""
    return not is_number(cell) and bool(reads(units.parse_duration)(cell))


def is_frequency(cell: Any) -> bool:
    """Text such as "monthly", "2W" or "600 FH"."""
    if not isinstance(cell, str) or is_number(cell) or looks_like_date(cell):
        return False
    found = attempt(parse_limits, split_phrase(_ungrouped(cell)).frequency)
    return isinstance(found, TwoMeanings) or not isinstance(found, InputError)


def is_period(cell: Any) -> bool:
    """A frequency that could be nothing else, as "2 h" and "A" could."""
    if not is_frequency(cell) or len(cell) < 2 or units.unit_hours(cell):
        return False
    limits = attempt(parse_limits, split_phrase(_ungrouped(cell)).frequency)
    return isinstance(limits, InputError) or limits[0].amount >= units.DAY


def meters_in(cell: Any) -> list[str]:
    """The meters that a unit or a frequency counts on."""
    if not isinstance(cell, str) or is_number(cell):
        return []
    if meter := meter_named(cell):
        return [meter]
    limits = attempt(parse_limits, _ungrouped(cell))
    return [] if isinstance(limits, InputError) else [one.meter for one in limits if one.meter]


def is_unit(cell: Any) -> bool:
    """A word such as "weeks", "MO", "monthly", "km" or "per year"."""
    if not isinstance(cell, str):
        return False
    word = re.sub(r"^(?:times )?(?:per |/ ?)", "", fold(cell[:50]))
    return cell == "%" or word_hours(word) is not None or meter_named(cell) is not None


def is_date(cell: Any) -> bool:
    return looks_like_date(f"{cell:.0f}" if isinstance(cell, int | float) else cell)


def is_day_number(cell: Any) -> bool:
    """A number as which a spreadsheet stores a date between 1982 and 2050."""
    return 30_000 <= (number_in(cell) or 0) < 55_000


def _ungrouped(cell: Any) -> Any:
    return _THOUSANDS.sub("", cell) if isinstance(cell, str) else cell
