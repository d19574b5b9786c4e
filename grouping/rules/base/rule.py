"""What a rule can say. Each part is optional, and the layers above read it by `registry`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from grouping.model.errors import Doubt
from grouping.model.kind import Kind
from grouping.model.violation import Violation
from grouping.rules.base import ranges
from grouping.rules.base.primitives import Primitives
from grouping.rules.base.ranges import Range
from grouping.rules.base.remedy import Bottleneck, Remedies
from grouping.rules.base.scope import Scope
from grouping.values import units
from grouping.values.fields import Entry, parse_entries, parse_text
from grouping.values.timeline import write_moment

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time
    from grouping.timing.work import Work


EXAMPLE_SHIFT = "Mon-Fri 06:00-16:00"
NEEDS_SHIFTS = f'{{}}: only a site with shifts has that; give shifts, such as "{EXAMPLE_SHIFT}"'
CALENDAR, CONTINUOUS = (Kind.CALENDAR,), (Kind.CONTINUOUS,)

Values = Mapping[str, Any]
"""Keys of an instance file, with their values as written."""
Row = dict[str, Any]
Fact = tuple[str, str]
"""A label and a text, for a planner to see how a file was understood."""


class Rule:
    kinds: tuple[Kind, ...] = tuple(Kind)
    """The kinds of time in which it holds."""
    code = ""
    """The name by which its violations and remedies are known."""
    obstacle = ""
    """Why it keeps a job from some place."""
    cause = ""
    """What it is called in "no plan exists, given ..."."""
    bluntness = 1
    """Remedies are tried and listed from the least blunt on."""

    def value_faults(self, instance: InstanceData) -> Iterable[str]:
        """What is wrong with its own values. It may assume nothing of others."""
        return ()

    def faults(self, instance: InstanceData) -> Iterable[str]:
        """What does not go together, given that each value is in range."""
        return ()

    def timing_faults(self, time: Time) -> Iterable[str]:
        """What does not fit the due dates or the calendar, given that these can be worked out."""
        return ()

    def questions(self, instance: InstanceData, stated: Values) -> Iterable[Doubt]:
        """What a task list must not leave unsaid."""
        return ()

    def cautions(self, instance: InstanceData) -> Iterable[str]:
        """What is valid, and yet is probably not meant."""
        return ()

    def check(self, work: Work) -> Iterable[Violation]:
        """Reads the rule as it is stated and never its primitives, to catch the engines' faults."""
        return ()

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        """Add what the calendar's engines must keep to."""

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterable[Remedies]:
        """Ways to ease it there. Each is tried before it is offered."""
        return ()

    def cause_at(self, instance: InstanceData, bottleneck: Bottleneck) -> str:
        return self.cause


class Column(NamedTuple):
    """One field of a row in the app's form."""

    key: str
    label: str
    example: str = ""
    kind: Literal["text", "date", "line", "task"] = "text"
    choices: Mapping[str, str] | None = None
    """Beside the lines or tasks, if it takes those."""
    is_needed: bool = False
    """A row without it is still being filled in."""
    width: int = 3
    """Against the other columns."""


class Setting(Rule):
    """A key of the instance file. It is also a flag, a row or a sheet, and a field in the app."""

    key: str
    label: str
    """As a planner would call it."""
    help: str
    metavar: str | None
    """What the flag takes; None for a switch."""
    note = ""
    """For a workbook or a template. A setting with a note is listed there even if it is not set."""
    refusal = NEEDS_SHIFTS
    """Said of its key in another kind of time. Where that is empty, it is let be."""
    allowed: Mapping[str, Range] = {}
    """By field."""
    adds = False
    """Whether its flag adds to the file's value, instead of replacing it."""

    columns: tuple[str, ...] = ()
    """Those of its own sheet. Its flag may then be repeated."""
    more_columns: Mapping[Kind, tuple[str, ...]] = {}
    aliases: Mapping[str, str] = {}
    """Other headings of its columns."""
    telling: tuple[str, ...] = ()
    """One of these columns marks the heading row. Otherwise that needs any two."""

    card = ""
    """The card of the app that holds its field: "Timing", "Stops" or "Costs"."""
    hint = ""
    choices: Mapping[str, str] = {}
    form: tuple[Column, ...] = ()
    """For a list: the fields of one row in the app."""
    adding = ""
    """The button for one more row."""

    @property
    def fields(self) -> tuple[str, ...]:
        """Those of `Instance`. Several are read and written as a tuple."""
        return tuple(self.allowed) or (self.key,)

    @property
    def title(self) -> str:
        return self.key.replace("_", " ").capitalize()

    def columns_in(self, kind: Kind) -> tuple[str, ...]:
        return self.columns + self.more_columns.get(kind, ())

    def value_in(self, instance: InstanceData) -> Any:
        values = tuple(getattr(instance, name) for name in self.fields)
        return values if len(values) > 1 else values[0]

    def is_given(self, instance: InstanceData) -> bool:
        return any(getattr(instance, f) != getattr(type(instance), f, {}) for f in self.fields)

    def is_used(self, instance: InstanceData) -> bool:
        """Also by a task."""
        return self.is_given(instance)

    def settled(self, value: Any) -> Any:
        """A field as `Instance` keeps it, from what a program may give."""
        return value

    def read(self, value: Any, scope: Scope) -> Any:
        """None leaves the default."""

    def write(self, value: Any, instance: InstanceData) -> Any:
        """In the plainest form that reads back exactly."""
        return value

    def combined(self, old: Any, new: Any) -> Any:
        """Two written values as one, where it `adds`."""
        return parse_entries(old or []) + parse_entries(new)

    def rows(self, stated: Values) -> list[Row]:
        """For its sheet and its form."""
        return [
            entry if isinstance(entry, dict) else dict(zip(self.columns, entry, strict=True))
            for entry in stated.get(self.key) or ()
        ]

    def from_sheet(self, rows: list[Entry], faults: list[str]) -> Values:
        return {self.key: rows}

    def from_form(self, rows: list[Row], stated: Values) -> Values:
        """The keys that change when its form has these rows."""
        return {self.key: rows}

    def value_faults(self, instance: InstanceData) -> Iterable[str]:
        yield from ranges.faults_of(instance, self.allowed)
        if self.choices and (value := self.value_in(instance)) not in list(self.choices):
            yield f"{self.key} must be {' or '.join(map(repr, self.choices))}, not {value!r}"

    def facts(self, time: Time) -> Iterable[Fact]:
        """Where it is given."""
        yield self.title, str(self.write(self.value_in(time.instance), time.instance))

    def in_brief(self, instance: InstanceData) -> str:
        """In place of facts: a few words in the line that sums up the rules."""
        return ""


class Switch(Setting):
    metavar = None

    def read(self, value: Any, scope: Scope) -> bool:
        return units.parse_switch(value)

    def facts(self, time: Time) -> Iterable[Fact]:
        return ()

    def in_brief(self, instance: InstanceData) -> str:
        return self.key if self.is_given(instance) else ""


class TaskKey(Rule):
    """A key of a task, and so a column of a task list."""

    key: str
    kinds = CALENDAR
    is_list = False
    """In a cell, its entries are parted by commas."""
    is_time = False
    """Its field is in hours, and it is written as dates."""

    @property
    def field(self) -> str:
        """That of `Activity`."""
        return f"{self.key}_hours" if self.is_time else self.key

    def read(self, value: Any, scope: Scope) -> Any:
        parse = scope.timeline.hours if self.is_time else parse_text
        if not self.is_list:
            return parse(value)
        return tuple(map(parse, parse_entries(value))) if value != "" else ()

    def write(self, value: Any, instance: InstanceData) -> Any:
        if self.is_list:
            return [write_moment(one, instance) if self.is_time else one for one in value]
        return write_moment(value, instance) if self.is_time else value

    def users(self, instance: InstanceData) -> Iterator[Activity]:
        """The tasks that give it."""
        name = self.field
        return (task for task in instance.activities if getattr(task, name) not in (None, ()))

    def task_faults(self, task: Activity) -> Iterable[str]:
        """For a task that gives it."""
        return ()

    def faults(self, instance: InstanceData) -> Iterable[str]:
        for task in self.users(instance):
            yield from (f"task {task.id!r}: {fault}" for fault in self.task_faults(task))

    def remark(self, task: Activity, instance: InstanceData) -> str:
        """For a task that gives it, in the table of tasks."""
        return ""
