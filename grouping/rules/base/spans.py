"""A setting that is a list of stretches of time. A line may add its own to the site's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.kind import Kind
from grouping.model.line import Line
from grouping.model.names import lines_in
from grouping.model.spans import Span
from grouping.model.violation import describe_span
from grouping.rules.base import ranges
from grouping.rules.base.rule import Column, Fact, Row, Setting, Values
from grouping.rules.base.scope import Scope
from grouping.rules.base.span_entries import SPAN_KEYS, read_spans, write_spans
from grouping.values import units
from grouping.values.fields import Entry

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time


SPAN_LISTS = ("blackouts", "shutdowns")
_MOST_SHOWN = 12
_RANGES = {"start_hours": ranges.TIME, "end_hours": ranges.TIME, "every_hours": ranges.LENGTH}


class Spans(Setting):
    metavar = "SPAN"
    adds = True
    columns = SPAN_KEYS
    more_columns = {Kind.CALENDAR: ("line",)}
    form = (
        Column("line", "Line", kind="line", choices={"": "All lines"}, width=4),
        Column("start", "From", "2027-08-02", is_needed=True),
        Column("end", "To", "2027-08-06"),
        Column("every", "Every", width=2),
        Column("name", "Name", width=4),
    )

    def settled(self, value: Any) -> Any:
        return tuple(value)

    def read(self, value: Any, scope: Scope) -> list[Span]:
        return read_spans(self.key, value, scope)

    def write(self, value: Any, instance: InstanceData) -> Any:
        return write_spans(value, instance)

    def rows(self, stated: Values) -> list[Row]:
        lines = stated.get("lines") or {}
        own = ({"line": name, **span} for name in lines for span in lines[name].get(self.key, ()))
        return [*(stated.get(self.key) or ()), *own]

    def from_sheet(self, rows: list[Entry], faults: list[str]) -> Values:
        shared = [row for row in rows if "line" not in row]
        own = [row for row in rows if "line" in row]
        lines = [Entry(row.place, {"line": row.pop("line"), self.key: [row]}) for row in own]
        return {self.key: shared, "lines": lines}

    def from_form(self, rows: list[Row], stated: Values) -> Values:
        shared = [row for row in rows if "line" not in row]
        lines = {
            name: {key: value for key, value in own.items() if key != self.key}
            for name, own in (stated.get("lines") or {}).items()
        }
        for row in (row for row in rows if "line" in row):
            lines.setdefault(row.pop("line"), {}).setdefault(self.key, []).append(row)
        return {self.key: shared, "lines": lines} if lines else {self.key: shared}

    def value_faults(self, instance: InstanceData) -> Iterable[str]:
        return span_faults(instance, self.key)

    def by_line(self, instance: InstanceData) -> dict[str, list[Span]]:
        """The site's and its own, for each line."""
        names, shared = lines_in(instance.activities), self.value_in(instance)
        return {n: [*shared, *getattr(instance.lines.get(n), self.key, ())] for n in names}

    def facts(self, time: Time) -> Iterable[Fact]:
        return span_facts(time.instance, time.instance, self.key)


def span_faults(holder: InstanceData | Line, key: str) -> Iterator[str]:
    for number, span in enumerate(getattr(holder, key), start=1):
        faults = list(ranges.faults_of(span, _RANGES))
        if not faults and span.end_hours <= span.start_hours:
            faults = [f"end ({span.end_hours:g} h) must be after start ({span.start_hours:g} h)"]
        yield from (f"{key} entry {number}: {fault}" for fault in faults)


def span_facts(
    instance: InstanceData, holder: InstanceData | Line, key: str, owner: str = ""
) -> Iterator[Fact]:
    label, listed = key.removesuffix("s").capitalize(), getattr(holder, key)
    for span in listed[:_MOST_SHOWN]:
        every = f", every {units.short_time(span.every_hours)}" if span.every_hours else ""
        name = f" ({span.name})" if span.name else ""
        yield (
            label,
            owner + describe_span(instance, span.start_hours, span.end_hours) + every + name,
        )
    if len(listed) > _MOST_SHOWN:
        yield label, f"{owner}and {len(listed) - _MOST_SHOWN} more"
