"""Every key of an instance but its activities, stated once.

Readers, writers, workbooks, templates, flags and `inspect` all go by this table. The command line
builds its help from it, so nothing heavy may be imported here.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from grouping.files.keys import rules as rule_keys
from grouping.files.keys import working_time, written
from grouping.files.keys.lines import LINE_KEYS, read_lines
from grouping.files.keys.scope import Scope
from grouping.files.keys.spans import SPAN_KEYS, read_spans
from grouping.files.values import units
from grouping.files.values.fields import parse_choice, parse_text
from grouping.problem.errors import InputError

if TYPE_CHECKING:
    from grouping.problem.instance import Instance

CONTINUOUS_FORMAT, CALENDAR_FORMAT = 1, 2
FORMAT_NOTE = "The version of this file's layout."
_RULES, _CALENDAR = "Site rules", "Working calendar"


def _alone(convert: Callable[[Any], Any]) -> Callable[[Any, Any], Any]:
    """For a parser or writer that needs nothing but the value."""
    return lambda value, _: convert(value)


def _as_it_is(value: Any, _: Instance) -> Any:
    return value


@dataclass(frozen=True)
class Setting:
    key: str
    metavar: str | None
    """What the flag takes; None for a switch."""
    help: str
    _: KW_ONLY
    read: Callable[[Any, Scope], Any] | None = None
    """None where the activities depend on the key, so that it is read before them."""
    write: Callable[[Any, Instance], Any] = _as_it_is
    fields: tuple[str, ...] | None = None
    """Its fields of `Instance`, if not the key. Several are read and written as a tuple."""
    note: str = ""
    """For a workbook or a template. A setting with a note is listed there even if it is not set."""
    columns: tuple[str, ...] = ()
    """Those of its own sheet. Its flag may then be repeated."""
    adds: bool = False
    """Whether its flag adds to the file's value, instead of replacing it."""
    only: Literal["with shifts", "without shifts"] | None = None
    panel: str = "Instance"

    @property
    def field_names(self) -> tuple[str, ...]:
        return (self.key,) if self.fields is None else self.fields

    def applies(self, has_shifts: bool) -> bool:
        return self.only != ("without shifts" if has_shifts else "with shifts")


def _tolerance(value: object, _: Scope) -> float | None:
    """None for a time, which is another share of each period and so goes to the activities."""
    try:
        share = units.parse_tolerance(value)
    except InputError:
        return None
    return share if 0 <= share < 1 else None


_switch = partial(Setting, metavar=None, read=_alone(units.parse_switch))
_rate = partial(
    Setting, metavar="RATE", read=_alone(units.parse_rate), write=_alone(units.format_rate)
)
_rule = partial(Setting, panel=_RULES, adds=True)
_calendar = partial(Setting, panel=_CALENDAR, only="with shifts")


def _spans(key: str, text: str, note: str) -> Setting:
    read, write = partial(read_spans, key), written.write_spans
    return _rule(key, "SPAN", text, read=read, write=write, columns=SPAN_KEYS, note=note)


_TABLE = (
    Setting(
        "name",
        "TEXT",
        "Title of the plan.",
        read=_alone(parse_text),
        note="The plan's title. Give two lists different titles if they share a calendar.",
    ),
    Setting(
        "start",
        "DATE",
        "Date of hour 0, such as 2027-01-04.",
        write=written.write_start,
        note="The date on which the plan begins.",
    ),
    Setting(
        "horizon",
        "TIME",
        'Such as "52 weeks", or an end date.',
        read=lambda value, scope: scope.timeline.hours(value),
        write=written.write_horizon,
        fields=("horizon_hours",),
        note="Work that falls due before this time or date is planned.",
    ),
    Setting(
        "tolerance",
        "SHARE",
        "For tasks that give none, such as 10%.",
        read=_tolerance,
        write=_alone(written.write_share),
        note="How far work may move, for tasks that give none: 10% or 3 days.",
    ),
    Setting("early_tolerance", "SHARE", 'The early side alone: 20% or "5 days".', fields=()),
    Setting("late_tolerance", "SHARE", "The late side alone.", fields=()),
    Setting(
        "executions",
        "RULE",
        "horizon, pessimistic, or counts: 12,7,4,3,9.",
        read=rule_keys.read_counting,
        only="without shifts",
    ),
    _switch(
        "move_alone",
        help="Let a lone job use its window.",
        note="yes lets work move within its window even if it shares no stop.",
        only="without shifts",
    ),
    _switch("common_start", help="Start all work in a stop together.", only="without shifts"),
    _rate(
        "downtime_cost",
        help='Such as "50 per week".',
        fields=("downtime_cost_per_hour",),
        note="For the risk score, such as 2000 per h.",
    ),
    _rate(
        "useful_life_cost",
        help="Cost of doing work before it is due.",
        fields=("useful_life_cost_per_hour",),
        note="The cost of doing work before it is due, such as 50 per week.",
    ),
    Setting(
        "lone_risk",
        "COST",
        "Price a lone failure as corrective or preventive.",
        read=_alone(parse_choice("corrective", "preventive")),
    ),
    _calendar(
        "shifts",
        "SHIFT",
        'Plan in working days, line by line: "Mon-Fri 06:00-16:00".',
        read=working_time.read_shifts,
        write=_alone(list),
        columns=working_time.SHIFT_KEYS,
        note="When people are at work. One day's shifts must touch.",
    ),
    _calendar(
        "holidays",
        "DAYS",
        "Days without work: 2027-12-24..2027-12-31, or a country such as DE or GB-ENG.",
        read=working_time.read_holidays,
        write=_alone(written.write_holidays),
        columns=working_time.HOLIDAY_KEYS,
        adds=True,
        note="Days without work, or a country such as DE or GB-ENG for its public holidays.",
    ),
    _calendar(
        "due_from",
        "RULE",
        "Count due dates from the schedule (default) or from completion.",
        read=_alone(working_time.parse_due_from),
        note="schedule keeps due dates fixed; completion counts from when the work was last done.",
    ),
    _calendar(
        "lines",
        "LINE",
        'A line\'s weight or own rules: Kiln=2, "Kiln: stop_overhead=4 h, blackouts=Fridays".',
        read=read_lines,
        write=written.write_lines,
        columns=("line", *LINE_KEYS),
        adds=True,
        note="What an hour of each line's downtime counts for, and where it differs from the site.",
    ),
    _calendar(
        "never_down_together",
        "A,B",
        "Two lines of which one must always run.",
        read=rule_keys.read_line_pairs,
        write=_alone(written.write_pairs),
        columns=("line", "other_line"),
        adds=True,
        note="Pairs of lines of which one must always run, such as a duty and a stand-by pump.",
    ),
    _calendar(
        "catch_up",
        "DAYS",
        "Overdue work is done in these first days (default 14).",
        read=_alone(working_time.parse_days),
        write=_alone(int),
        fields=("catch_up_days",),
        note="Overdue work is done within this many days of the start; 14 if not given.",
    ),
    _calendar(
        "allow_late",
        None,
        "With too few people, plan anyway with the fewest days late.",
        read=_alone(units.parse_switch),
        note="yes gives a plan even with too few people, with the fewest days late.",
    ),
    Setting(
        "stop_overhead",
        "TIME",
        'Per stop: "2 h", or before and after: "1 h,2 h".',
        read=_alone(rule_keys.parse_overhead),
        write=_alone(lambda sides: written.write_overhead(hours or None for hours in sides)),
        fields=("overhead_before_hours", "overhead_after_hours"),
        panel=_RULES,
        note="To shut down and restart: 2 h in all, or 1 h, 2 h for before and after.",
    ),
    _rule(
        "crews",
        "CRAFT=N",
        "People per craft: mechanical=3. With shifts, one number for work without a craft.",
        read=_alone(rule_keys.parse_crews),
        write=_alone(written.write_crews),
        columns=("craft", "people"),
        note="People per craft at any moment.",
    ),
    _rule(
        "incompatible",
        "A,B",
        "Two that never overlap.",
        read=rule_keys.read_activity_pairs,
        write=_alone(written.write_pairs),
        columns=("activity", "other_activity"),
        note="Pairs of tasks that never overlap in time.",
    ),
    _spans(
        "blackouts",
        "No stops then: weekends, 2027-12-24..2027-12-26.",
        note="When no line may stop: dates, weekdays or times of day.",
    ),
    _spans(
        "shutdowns",
        "The line is down anyway: 2027-08-02..2027-08-06.",
        note="When the lines are down anyway. A day without a time is included whole.",
    ),
    _rule(
        "pins",
        "ID=DATE",
        "Fix the next job; ID#2=DATE the one after.",
        read=rule_keys.read_pins,
        write=written.write_pins,
        columns=rule_keys.PIN_KEYS,
        note="Fixes the start of a task's next job, or of a later one by its number.",
    ),
)
SETTINGS = {setting.key: setting for setting in _TABLE}
"""In the order in which they are read and written."""
