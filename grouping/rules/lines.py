"""A site's lines: which a task stops, and where one differs from the site."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from grouping.model.errors import InputError
from grouping.model.line import Line
from grouping.model.names import lines_in, name_some
from grouping.rules.base import ranges
from grouping.rules.base.ranges import Range
from grouping.rules.base.rule import CALENDAR, Column, Fact, Row, Setting, TaskKey, Values
from grouping.rules.base.scope import Scope, line_key
from grouping.rules.base.span_entries import read_spans, write_spans
from grouping.rules.base.spans import SPAN_LISTS, span_facts, span_faults
from grouping.rules.stop_overhead import parse_overhead, write_overhead
from grouping.values import units
from grouping.values.fields import Entry, Fields, parse_entries, parse_text, quote, suggestion

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time

LINE_KEYS = ("weight", "stop_overhead", "downtime_cost")
_FLAG_KEY = re.compile(r"[:,;] *([a-z][a-z_-]*) *=")
_RANGES = {
    "downtime_cost_per_hour": ranges.MONEY,
    "overhead_before_hours": ranges.WAIT,
    "overhead_after_hours": ranges.WAIT,
    "weight": Range(lambda x: 0 <= x <= 1e6, "a number from 0 to 1e6"),
}


class OwnLines(TaskKey):
    key, is_list = "line", True

    def write(self, value: Any, instance: InstanceData) -> str | list[str]:
        return value[0] if len(value) == 1 else list(value)

    def task_faults(self, task: Activity) -> Iterator[str]:
        if not all(isinstance(name, str) and name.strip() for name in task.line):
            yield f"line must be a name or a list of names, not {list(task.line)}"


class Lines(Setting):
    key, label, adding = "lines", "Lines", "Add a line's own rules"
    metavar = "LINE"
    help = 'A line\'s weight or own rules: Kiln=2, "Kiln: stop_overhead=4 h, blackouts=Fridays".'
    note = "What an hour of each line's downtime counts for, and where it differs from the site."
    hint = "A line may differ. An hour on one of weight 2 counts double."
    adds = True
    columns, telling = ("line", *LINE_KEYS), ("line",)
    aliases = {"name": "line", "description": "note"}
    form = (
        Column("line", "Line", kind="line", is_needed=True, width=4),
        Column("weight", "Weight", "1", width=2),
        Column("stop_overhead", "Shut down, restart"),
        Column("downtime_cost", "Cost of downtime"),
    )
    kinds = CALENDAR

    def read(self, value: Any, scope: Scope) -> dict[str, Line]:
        """A later mention of a line replaces its values and adds to its spans."""
        lines: dict[str, dict[str, Any]] = {}
        for entry in parse_entries(value):
            for written, table in _named_tables(entry, scope):
                place = entry.place if isinstance(entry, Entry) else "lines"
                own: dict[str, Any] = {key: [] for key in SPAN_LISTS}
                try:
                    own = lines.setdefault(scope.line(written), own)
                except InputError as error:
                    scope.faults.append(f"{place}: {error}")
                label = place if isinstance(entry, Entry) else f"lines: {quote(written)}"
                fields = Fields(table, label, scope.faults)
                fields.allow((*LINE_KEYS, *SPAN_LISTS))
                for key in SPAN_LISTS:
                    own[key] += read_spans(f"{label}: {key}", fields.table.get(key, []), scope)
                own |= {
                    field: given for field, given in _values(fields).items() if given is not None
                }
        return {name: Line(**own) for name, own in lines.items()}

    def write(self, value: Any, instance: InstanceData) -> dict[str, Row]:
        return {name: _written(line, instance) for name, line in value.items()}

    def rows(self, stated: Values) -> list[Row]:
        lines = (stated.get(self.key) or {}).items()
        return [{"line": name} | {key: own.get(key) for key in LINE_KEYS} for name, own in lines]

    def from_form(self, rows: list[Row], stated: Values) -> Values:
        lines = {
            name: {key: own[key] for key in SPAN_LISTS if key in own}
            for name, own in (stated.get(self.key) or {}).items()
        }
        for row in rows:
            lines.setdefault(row.pop("line", ""), {}).update(row)
        return {self.key: {name: own for name, own in lines.items() if own}}

    def facts(self, time: Time) -> Iterable[Fact]:
        """Their other values have a table."""
        for name, line in time.instance.lines.items():
            for key in SPAN_LISTS:
                yield from span_facts(time.instance, line, key, f"{name or '(no line)'}: ")

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        for name, line in instance.lines.items():
            if not isinstance(line, Line):
                yield f"lines: {name!r} must be a Line, not {line!r}"
                continue
            faults = list(ranges.faults_of(line, _RANGES))
            faults += (fault for key in SPAN_LISTS for fault in span_faults(line, key))
            yield from (f"lines: {name!r}: {fault}" for fault in faults)

    def faults(self, instance: InstanceData) -> Iterator[str]:
        used = lines_in(instance.activities)
        for name in instance.lines:
            if name not in used:
                advice = suggestion(str(name), list(map(str, used)))
                yield f"lines: unknown line {name!r}, which no task names{advice}"

    def cautions(self, instance: InstanceData) -> Iterator[str]:
        used = lines_in(instance.activities) if instance.lines else ()
        if unlisted := [quote(name) for name in used if name and name not in instance.lines]:
            yield (
                f"lines does not list {name_some(unlisted)}: "
                "weight 1 and the site's rules apply there"
            )


def _written(line: Line, instance: InstanceData) -> Row:
    rate = line.downtime_cost_per_hour
    keys = {
        "stop_overhead": write_overhead((line.overhead_before_hours, line.overhead_after_hours)),
        "downtime_cost": None if rate is None else units.format_rate(rate),
        "blackouts": write_spans(line.blackouts, instance),
        "shutdowns": write_spans(line.shutdowns, instance),
    }
    return {"weight": float(line.weight)} | {key: value for key, value in keys.items() if value}


def _values(fields: Fields) -> dict[str, float | None]:
    before, after = fields.get("stop_overhead", parse_overhead) or (None, None)
    return {
        "weight": fields.get("weight", _weight),
        "downtime_cost_per_hour": fields.get("downtime_cost", units.parse_rate),
        "overhead_before_hours": before,
        "overhead_after_hours": after,
    }


def _named_tables(entry: object, scope: Scope) -> Iterator[tuple[object, Mapping[str, Any]]]:
    """From a table of lines by name, from one line's row, or from a flag."""
    if not isinstance(entry, Mapping):
        yield from _from_flag(parse_text(entry), scope)
    elif key := next((k for k in ("line", "name") if isinstance(entry.get(k), str)), None):
        yield entry[key], {other: value for other, value in entry.items() if other != key}
    elif isinstance(entry, Entry):
        scope.faults.append(f"{entry.place}: line is missing")
    else:
        for name, table in entry.items():
            yield name, table if isinstance(table, Mapping) else {"weight": table}


def _from_flag(text: str, scope: Scope) -> Iterator[tuple[str, dict[str, str]]]:
    """For "Kiln: weight=2, shutdowns=2027-08-02..2027-08-06", or just "Kiln=2, Mill=0.5"."""
    name, *parts = _FLAG_KEY.split(text)
    if parts and "=" not in name:
        for key, value in zip(parts[::2], parts[1::2], strict=True):
            yield name.strip(), {key.replace("-", "_"): value.strip()}
        return
    is_one = line_key(text.partition("=")[0]) in scope.lines and text.count("=") < 2
    # A comma between digits is a decimal comma.
    for item in [text] if is_one else re.split(r";|,(?!\d+ *(?:[,;]|$))", text):
        name, sign, weight = item.partition("=")
        yield name.strip(), {"weight": weight.strip()} if sign else {}


def _weight(value: object) -> float:
    is_share = isinstance(value, str) and value.strip().endswith("%")
    weight = units.parse_tolerance(value) if is_share else units.parse_number(value)
    if weight < 0:
        raise InputError(f"must be 0 or more, not {quote(value)}")
    return weight
