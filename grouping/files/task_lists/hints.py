"""What to propose for a column whose heading is not known, and which unused ones to ask about.

A hint only improves the proposal. It cannot misread a file, since the user confirms it.
"""

import re
from collections.abc import Callable

from grouping.files.tables.cells import (
    is_amount,
    is_date,
    is_day_number,
    is_period,
    is_state,
    is_ticked,
    is_time,
    is_unit,
    says_inactive,
    state_in,
)
from grouping.files.tables.columns import Column
from grouping.files.tables.forms import Clue, Hint
from grouping.files.tables.phrases import months_in
from grouping.files.task_lists.form import (
    FORM,
    LEAST_READING,
    READING_KEYS,
    TICK,
    adds_minutes,
    counts_people,
    is_days,
    is_needs,
)
from grouping.rules.due_dates import parse_due_from
from grouping.rules.needs import parse_needs
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.rules.weekdays import parse_weekdays
from grouping.values.fields import attempt, name_in
from grouping.values.frequencies import word_hours
from grouping.values.meters import meter_named
from grouping.values.units import DAY, is_number, is_switch, unit_hours

_LARGEST_CREW = 50
_ABOUT_THE_TASK = {"is", "pm", "schedule", "task", "plan", "maintenance", "flag", "y", "n"}
_ABOUT_DUE_DATES = {"is", "fixed", "date", "dates", "due", "schedule", "interval"}


def month_of(column: Column) -> int:
    """The month that heads a column, or 0."""
    return next(iter(months_in(column.heading.rpartition(" ")[2])), 0)


def weekday_of(column: Column) -> int | None:
    days = attempt(parse_weekdays, column.parsed.words.rpartition(" ")[2] or "?")
    return days[0] if isinstance(days, tuple) and len(days) == 1 else None


def due_rule_if_yes(column: Column) -> str | None:
    """For a column of yes and no, such as "Repeat from completion" or "Use target date"."""
    words = set(column.parsed.words.split())
    if "floating" in words or ("completion" in words and column.says("upon on from after")):
        return "completion"
    is_fixed = {"use", "target"} <= words or ("fixed" in words and words <= _ABOUT_DUE_DATES)
    return "schedule" if is_fixed else None


def may_tell_apart(column: Column) -> bool:
    """Whether two tasks of one name differ if their cells in this column do."""
    return column.says("PLACE ASSET") or FORM.knows(column, "line", "asset")


def _marks_among(fewest: int, is_alike: Callable[[Column], object]) -> Clue:
    """For a run of columns headed by months or by weekdays."""

    def clue(column: Column) -> bool:
        run = list(filter(is_alike, column.columns)) if is_alike(column) else []
        marks = (cell for other in run for cell in other.sample if is_ticked(cell))
        return len(run) >= fewest and all(map(is_switch, marks))

    return clue


def _dates(column: Column) -> bool:
    is_said = column.says("DATE") or (column.says("LAST NEXT") and not column.says("METER ID TIME"))
    return column.mostly(is_date) or (is_said and column.only(is_day_number))


def _switches(column: Column) -> bool:
    return column.only(is_switch)


def _switches_alone(column: Column) -> bool:
    """Only where the heading says no more: "Repeat from completion" switches nothing off."""
    return column.only(is_switch) and len(set(column.parsed.words.split()) - _ABOUT_THE_TASK) < 2


def _days(column: Column) -> bool:
    return column.only(is_number) and (unit_hours(column.unit) or 0) >= DAY


def _work(column: Column) -> bool:
    return FORM.fits(column, "duration") and "per " not in column.unit


def _days_of_work(column: Column) -> bool:
    """ "MON" alone is a month, and "1st" a shift or a floor."""
    is_worded = column.share(lambda cell: not str(cell)[0].isdigit() or " " in str(cell))
    return column.only(is_days) and not column.only(is_unit) and bool(is_worded)


def lists_crafts(column: Column) -> bool:
    """Whether some cell names several, or counts their people."""

    def is_a_list(cell: object) -> bool:
        needs = attempt(parse_needs, cell)
        return isinstance(needs, tuple) and bool(needs) and needs[0][0] != name_in(cell)

    return column.mostly(is_needs) and any(map(is_a_list, column.counts))


def _due_rules(column: Column) -> bool:
    if column.only(is_switch):
        return due_rule_if_yes(column) is not None
    rules = [attempt(parse_due_from, cell) for cell in column.sample]
    return "completion" in rules and all(isinstance(rule, str) for rule in rules)


_NO_DUE_DATE = "RECORD METER END ASIDE WINDOW season"
_NO_STOP = "TIME DURATION PERIOD RECURS DATE ASIDE END LAST RECORD status CURRENT"
_NO_WORK = "RECORD ASIDE PERIOD WINDOW LAST REMAINING METER COST since next due type"
_NO_TIME = f"{_NO_WORK.removesuffix(' type')} START END STOP"
_SIDE, _STATES = "tolerance window grace slack float", "running stopped state"
HINTS = (
    Hint("months", cells=_marks_among(6, month_of), further=True),
    Hint("weekday", cells=_marks_among(5, lambda c: weekday_of(c) is not None), further=True),
    Hint("minutes", cells=adds_minutes),
    Hint("people", cells=counts_people),
    Hint("last_done", "LAST", f"NEXT START {_NO_DUE_DATE}", _dates),
    Hint("last_done", "LAST", f"NEXT {_NO_DUE_DATE}", _dates),
    Hint("starts", "START", f"LAST next due planned scheduled target {_NO_DUE_DATE}", _dates),
    Hint("next_due", "NEXT", f"LAST {_NO_DUE_DATE}", _dates),
    Hint("months", "NEXT DATE START month months when", "LAST END season", further=True),
    Hint("months", never="LAST END RECORD season", lacking=f"period {TICK}", further=True),
    # A cancelled work order does not end its task.
    Hint("active", "status state", "LAST wo order", lambda c: c.share(says_inactive), further=True),
    Hint("inactive", "INACTIVE", cells=_switches_alone, further=True),
    Hint("active", "RECURS", cells=lambda c: _switches_alone(c) and not c.numbers, further=True),
    Hint("state", "STATE STOP", "status CURRENT", lambda c: c.mostly(is_state), _STATES),
    Hint(
        "state",
        "",
        "status CURRENT",
        lambda c: set(map(state_in, c.sample)) >= {True, False},
        _STATES,
    ),
    Hint("running", "STOP + no not non without", _NO_STOP, _switches, _STATES),
    Hint("running", "while during can + running online operation", "", _switches, _STATES),
    Hint("stopped", "STOP", _NO_STOP, _switches, _STATES),
    Hint(
        "early_tolerance", f"{_SIDE} + before early ahead start minus", "ASIDE", _days, "tolerance"
    ),
    Hint("late_tolerance", f"{_SIDE} + after late end plus", "ASIDE", _days, "tolerance"),
    # Hours per person are the time that the job takes.
    Hint("duration", "DURATION", _NO_TIME, _work, "labour"),
    Hint("duration", "TIME + LABOUR + per each", _NO_TIME, _work, "labour"),
    Hint("labour", "TIME + LABOUR total", _NO_TIME, _work, "duration"),
    Hint("duration", "TIME + ESTIMATE", _NO_TIME, _work, "labour"),
    Hint(
        "duration",
        "",
        _NO_TIME,
        lambda c: c.only(lambda x: is_time(x) and not is_period(x)),
        "labour",
    ),
    Hint("people", "PEOPLE", f"{_NO_WORK} TIME id code", lambda c: 0 < c.largest <= _LARGEST_CREW),
    Hint("needs", "CRAFT PEOPLE LABOUR resources crafts trades", _NO_WORK, lists_crafts),
    Hint("craft", "CRAFT", f"{_NO_WORK} level", lambda c: not c.share(is_number)),
    Hint("on", "", "RECORD LAST ASIDE", _days_of_work),
    Hint(
        "after",
        "predecessor predecessors prerequisite prerequisites depends dependency",
        "type lag",
    ),
    Hint("due_from", "", "RECORD", _due_rules),
)


def _is_round(column: Column) -> bool:
    """Limits are round numbers, and readings seldom are."""
    return all(number % 10 == 0 or number % 25 == 0 for number in column.numbers)


def _counts_its_unit(column: Column) -> bool:
    """ "Weeks" counts them, whereas "Week" and "Year" name one."""
    is_count = _is_round(column) if meter_named(column.unit) else column.unit.endswith("s")
    return column.parsed.is_a_unit and is_count and not column.says("odometer meter")


def _fills_gaps(column: Column) -> bool:
    """Whether some task has this limit alone."""
    others = column.columns.of("period", TICK)
    rows = zip(column.cells, *(other.cells for other in others), strict=True)
    filled = {cell for other in others for cell in other.counts}
    has_titles = any(is_period(title.first) for title in set(column.columns.sections) if title)
    return not has_titles and any(
        own in column.counts and filled.isdisjoint(rest) for own, *rest in rows
    )


def _counts_long_units(column: Column) -> bool:
    """Numbers beside a column of weeks and months."""
    cells = (cell for units in column.unit_columns for cell in units.sample)
    return any(is_unit(cell) and (word_hours(cell) or DAY) >= DAY for cell in cells)


def _has_unit(column: Column) -> bool:
    return bool(column.unit or column.unit_columns or column.mostly(is_period))


def _limit(says: str, *clues: Clue, never: str = "", further: bool = True) -> Hint:
    def cells(column: Column) -> bool:
        is_flag = column.only(is_switch) and not column.numbers
        return FORM.fits(column, "period") and not is_flag and all(clue(column) for clue in clues)

    return Hint("period", says, f"{_NO_LIMIT} {never}", cells, further=further)


_NO_LIMIT = "RECORD ASIDE WINDOW LAST CURRENT REMAINING START COST since"
_NO_COUNT = "next due ID CLASS"
LIMITS = (
    _limit("PERIOD", lambda column: column.unit_columns),
    _limit("PERIOD LIMIT", _has_unit, never=f"{_NO_COUNT} NAME"),
    _limit("PERIOD + METER", never=_NO_COUNT),
    _limit("PERIOD", never=_NO_COUNT, further=False),
    _limit("meter usage", lambda c: c.only(lambda x: is_period(x) and re.search(r"[05] ?\D", x))),
    _limit("", _counts_its_unit, _fills_gaps, never=_NO_COUNT),
    _limit("", _counts_long_units, never=f"{_NO_COUNT} TIME DURATION", further=False),
    _limit(
        "", lambda c: c.mostly(is_period) and 2 * c.filled >= len(c.cells), further=False
    )._replace(lacking=TICK),
)
"""Of the time between jobs. These come once the columns of units have their numbers."""


def _readings(column: Column) -> bool:
    """ "Actual hours" and "Planned hours" are those of the work."""
    is_said = column.says("METER") or column.key
    is_hours = meter_named(column.unit) and not column.says("ASIDE ESTIMATE DURATION total")
    is_counted = not column.unit or meter_named(column.unit)
    return (
        bool((is_said or is_hours) and is_counted)
        and column.mostly(is_amount)
        and not column.share(is_date)
    )


def _is_latest_reading(column: Column) -> bool:
    """Beside "Reading at last service", the "Last reading" is the current one."""
    plain = {"last", "meter", "reading", "odometer", "counter", "value"}
    others = (other for other in column.columns if other is not column and other.says("LAST"))
    return (
        plain.issuperset(column.parsed.words.split())
        and _readings(column)
        and any(map(_readings, others))
    )


def _reading(key: str, says: str) -> Hint:
    return Hint(
        key, says, "RECORD DATE WINDOW PERIOD START ID LABOUR LIMIT ago", _readings, further=True
    )


METERS = (
    Hint("reading_date", "METER", "NEXT START RECORD", _dates),
    Hint("usage", "USAGE", "PERIOD LIMIT LABOUR DURATION COST", further=True),
    Hint(
        "usage",
        "METER TIME",
        "PERIOD LIMIT LABOUR DURATION COST",
        lambda c: "per " in c.unit,
        further=True,
    ),
    Hint(
        "remaining", "first + METER", cells=_readings, further=True
    ),  # A new machine's first limit.
    _reading("used", "since"),
    _reading("remaining", "REMAINING"),
    _reading("reading", "CURRENT"),
    Hint("reading", "LAST", cells=_is_latest_reading),
    _reading("last_reading", "LAST"),
    _reading("next_reading", "NEXT"),
    _reading("reading", "METER"),
    Hint("reading", cells=lambda c: c.parsed.is_a_unit and _readings(c), further=True),
)
"""For a list that has a limit on a meter."""


def _figures(key: str, says: str, clue: Clue = bool, never: str = "") -> Hint:
    def cells(column: Column) -> bool:
        is_units = column.only(is_unit) and not column.mostly(is_period)
        return (
            FORM.fits(column, key) and not is_units and not column.mostly(is_date) and clue(column)
        )

    return Hint(key, says, f"RECORD ID ASIDE PEOPLE CLASS COST {never}", cells, further=True)


def _may_be_dates(column: Column) -> bool:
    return column.mostly(is_date) or (column.says("since") and _days(column))


def _may_be_a_limit(column: Column) -> bool:
    is_count = column.parsed.is_a_unit and (_days(column) or _is_round(column))
    return is_count or column.mostly(is_period) or column.says("METER PERIOD LIMIT")


def _may_be_readings(column: Column) -> bool:
    is_metered = any(meter_named(limit.unit) for limit in column.columns.of("period"))
    return column.says("METER") or (
        column.largest >= LEAST_READING and is_metered and not _days(column)
    )


_WORK = "DURATION LABOUR ESTIMATE STOP"
SUSPICIONS = (
    Hint("until", "END", "RECORD", _may_be_dates),
    *(
        Hint(key, "", "RECORD END", _may_be_dates, further=True)
        for key in ("next_due", "last_done")
    ),
    *(Hint(key, never="RECORD") for key in ("months", "on", "due_from")),
    Hint("craft", cells=lambda column: column.key == "needs"),
    *(Hint(key, "STOP STATE", "RECORD", _switches, further=True) for key in ("stopped", "running")),
    Hint("state", "", "RECORD status", lambda column: column.share(is_state) > 0.25, further=True),
    Hint("active", "", "RECORD", lambda column: column.share(says_inactive), further=True),
    Hint("statutory", "LAW", "RECORD", lambda column: column.share(is_ticked), further=True),
    *(_figures(key, "WINDOW") for key in TOLERANCE_KEYS),
    _figures("duration", "TIME DURATION")._replace(further=False, lacking="labour"),
    _figures("labour", "TIME DURATION")._replace(further=False, lacking="duration"),
    _figures("period", "", _may_be_a_limit, _WORK),
    *(_figures(key, "", _may_be_readings, _WORK) for key in READING_KEYS),
)
