"""Names the columns that are not used, and calls out those that look as if they matter."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from grouping.files.keys.activity import TOLERANCE_KEYS
from grouping.files.task_lists.cells import is_ticked, state_in, text_of
from grouping.files.task_lists.columns.column import Column, Columns
from grouping.files.task_lists.columns.hints import (
    due_rule_if_yes,
    is_bare_unit,
    site_key,
    topics_of,
    unit_in,
)
from grouping.files.task_lists.columns.limits import FURTHER_LIMIT
from grouping.files.task_lists.columns.profiles import (
    TESTS,
    Profile,
    Profiles,
    is_date,
    is_period,
    is_unit,
)
from grouping.files.task_lists.vocabulary import STATE_KEYS
from grouping.files.values.fields import quote
from grouping.files.values.meters import meter_named
from grouping.files.values.units import DAY, is_number, is_switch, unit_hours
from grouping.problem.errors import Choice
from grouping.results.scoring import name_some

_FEWEST_PLANNER_COLUMNS = 10
_WEEK_HEADING = re.compile(r"(?i)(?:.* )?(?:w|wk|week|kw)? ?\d\d?")
_LEAST_READING = 1000
Suspicion = tuple[str, list[Choice]]
"""What a column seems to hold, and the choices that would put it to use."""


def unused_columns(
    columns: Columns, profiles: Profiles, has_shifts: bool, used: Collection[int]
) -> Iterator[str]:
    """`used` holds those that have no key and served all the same."""
    unused = [c for c in columns.of(None) if profiles[c.index].filled and c.index not in used]
    weeks = [c for c in unused if _WEEK_HEADING.fullmatch(c.heading) or is_date(c.heading)]
    if len(weeks) >= _FEWEST_PLANNER_COLUMNS:
        unused = [column for column in unused if column not in weeks]
        yield (
            f"{weeks[0].label} to {weeks[-1].label} are not used, and look as if they change the "
            "schedule: they mark weeks or days. Give each task a period and a next due date"
        )
    harmless = []
    for column in unused:
        cells = profiles[column.index]
        found = _for_a_site(column, cells, has_shifts) or _suspicion(column, cells, columns)
        if found and "record" not in topics_of(column.heading):
            rest = f"is not used, and looks as if it changes the schedule: it holds {found[0]}"
            yield column.doubt(rest, "unused-column", found[1])
        else:
            harmless.append(quote(column.heading) if column.heading else column.name)
    if harmless:
        yield f"columns not used: {name_some(harmless, most=12)}"


def _for_a_site(column: Column, cells: Profile, has_shifts: bool) -> Suspicion | None:
    if cells.only(is_unit):  # "MON" is a month.
        return None
    key = (site_key(column.heading) or ("",))[0]
    key = next((k for k in ("on", "due_from") if cells.fits(k)), key if cells.fits(key) else "")
    if cells.only(is_switch) and due_rule_if_yes(column.heading):
        key = "due_from"
    if key == "" and "end" in topics_of(column.heading) and cells.fits("until"):
        key = "until"
    what = {
        "line": "lines",
        "on": "weekdays",
        "until": "end dates",
        "season": "seasons",
        "covers": "the tasks that another stands in for",
        "due_from": "whether due dates are fixed",
    }
    if key not in what or (key == "line" and has_shifts):
        return None
    if has_shifts:
        return what[key], [column.read_as(key)] if key != "on" else []
    return f"{what[key]}, which count only on a site with shifts", []


def _suspicion(column: Column, cells: Profile, columns: Columns) -> Suspicion | None:
    topics, unit = topics_of(column.heading), unit_in(column.heading).strip("?")
    keys: tuple[str, ...]
    if cells.mostly(is_date):
        keys = ("next_due", "last_done") if cells.only(is_date) else ()
        return "dates", [column.read_as(key) for key in keys if not columns.of(key, "first_due")]
    if cells.fits("months"):
        return "months", [columns.also_as(column, "months", "they are the months of its jobs")]
    is_flag = cells.only(is_switch) and topics & {"stop", "state"}
    if is_flag or cells.share(lambda cell: state_in(cell) is not None) > 0.25:
        keys = ("stopped", "running") if is_flag else ("state",)
        choices = [_as_the_state(column, key, columns) for key in keys]
        return "whether a machine runs or stops", choices
    if "since" in topics and (unit_hours(unit) or 0) >= DAY and cells.only(is_number):
        return "the time since the last job", [column.read_as("last_done")]
    if "class" in topics:
        return _class(column, cells)
    if "window" in topics and cells.fits("tolerance"):
        return "tolerances", [column.read_as(key) for key in TOLERANCE_KEYS]
    is_work = topics & {"time", "duration"} and not topics & {
        "aside",
        "start",
        "end",
        "period",
        "meter",
    }
    if is_work and cells.share(TESTS["duration"]) > 0.9 and not columns.of("duration", "labour"):
        return "durations", [column.read_as("duration")]
    return _limits_or_readings(column, cells, columns)


def _limits_or_readings(column: Column, cells: Profile, columns: Columns) -> Suspicion | None:
    topics, unit = topics_of(column.heading), unit_in(column.heading).strip("?")
    is_timed = (
        topics & {"duration", "labour", "estimate", "stop"} or "cost" in column.heading.lower()
    )
    if (
        topics & {"id", "aside", "people"}
        or is_timed
        or cells.only(is_unit)
        or not cells.fits("period")
    ):
        return None
    is_worded = cells.mostly(is_period)
    is_counted = (
        is_bare_unit(column.heading) and meter_named(unit) and cells.is_round
    ) or topics & {"period", "limit"}
    if is_worded or is_counted or (is_bare_unit(column.heading) and (unit_hours(unit) or 0) >= DAY):
        return "periods or limits", [columns.also_as(column, "period", FURTHER_LIMIT)]
    is_large = cells.mostly(is_number) and cells.largest >= _LEAST_READING
    is_metered = any(meter_named(other.unit) for other in columns.of("period"))
    if "meter" in topics or meter_named(unit) not in (None, "h") or (is_large and is_metered):
        labels = {"reading": "the current readings", "last_reading": "those at the last job"}
        keys = list(labels) if cells.fits("reading") else []
        return "a meter's readings", [columns.also_as(column, key, labels[key]) for key in keys]
    return None


def _class(column: Column, cells: Profile) -> Suspicion | None:
    marked = [text_of(cell) for cell in cells.counts if is_ticked(cell)]
    if not marked or not topics_of(column.heading) & {"law"}:
        return None
    return "which tasks are statutory", [column.read_as("statutory")]


def _as_the_state(column: Column, key: str, columns: Columns) -> Choice:
    """In place of the column that says so now, since only one can."""
    label = "it says whether the line runs" if key == "state" else f"yes means {key}"
    replaced = {str(other.key): "" for other in columns.of(*STATE_KEYS)}
    return Choice(label, {"columns": replaced | {key: column.name}})
