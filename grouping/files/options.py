"""What settles a spreadsheet that can be read in several ways, and the account of how it was."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from grouping.model.errors import Choice, InputError
from grouping.model.record import Entry

RECORD_PREFIX, PLAN_PREFIX = "record_", "plan_"
"""Before a key of `columns` that is about the record or the work list, and not about the list."""
BACKLOG_PREFIX = "backlog_"
"""Likewise for the backlog, and also before a name in the options that follow."""
BY_NAME = ("columns", "units", "skip_where")
BACKLOG = "backlog"
"""Before each of its places in a message, and the `sheet` of its doubts and columns."""
AND = " + "
"""Between the headings of a key that has several columns."""
KEYS_OF_SEVERAL_COLUMNS = (
    *("period", "months", "weekday", "active", "inactive", "usage"),
    *("last_reading", "reading", "next_reading", "used", "remaining"),
)
_WORDS = {
    "date_order": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    **dict.fromkeys(("repeats", "backlog_repeats"), ("separate", "steps", "same")),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a spreadsheet. The choices of a `Doubt` set these fields.

    In `sheets`, `columns`, `units` and `skip_where`, a name that begins with "backlog_" is about
    the backlog.

    Raises:
        InputError: A word is unknown, or `running_hours_per_day` is not above 0 and at most 24.
    """

    accept: bool | Sequence[str] = False
    """Take what the question `mapping` proposes: all of it, or the parts that its choice lists."""
    sheets: Sequence[str] = ()
    """The sheets that hold tasks, by name or number, or "all"."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """A key's heading or letter, as in {"period": "Takt"}; "" for none, "FH + CAL" for two."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of bare numbers by key or heading, as in {"duration": "min", "CAL": "months"}."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """What a cell stands for, as in {"biweekly": "2 weeks", "TEST_MODE": "stopped"}."""
    skip_rows: Sequence[int] = ()
    """Rows to leave out, numbered as the spreadsheet shows them."""
    skip_where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Rows to leave out by key or heading, as in {"Status": ["Draft"]}; "" is an empty cell."""
    repeats: Literal["separate", "steps", "same"] | None = None
    """Rows with one id are separate tasks, steps whose durations add up, or the same task."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read 03/04/2026. None goes by the file's other dates."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. None goes by the file's other numbers."""
    encoding: str | None = None
    """Of a text file, such as "cp1250". None detects it."""
    running_hours_per_day: float | None = None
    """Turns periods in hours into calendar time. 24 means that they are calendar hours."""
    usage: Mapping[str, str] = field(default_factory=dict)
    """How fast meters advance, as in {"km": "120 per day", "Kiln: hours": "80 per week"}."""
    class_tolerances: Mapping[str, str] = field(default_factory=dict)
    """For rows that give none, as in {"High": "5%", "Statutory: yes": "10%,0%"} (early, late)."""
    default_duration: str | None = None
    """For rows that give none, such as "2 h"."""
    backlog_repeats: Literal["separate", "steps", "same"] | None = None
    """As `repeats`, for the backlog."""
    _is_one_line: bool = field(default=False, compare=False, repr=False)
    """Without shifts, whatever lines it names."""
    _readings: Sequence[Entry] = field(default=(), compare=False, repr=False)
    """A record's, for the rates that are not stated."""
    _entries: Callable[[], Iterable[Entry]] = field(default=tuple, compare=False, repr=False)
    """All of a record's, which are read only if `after` names a task that the list lacks."""

    def __post_init__(self) -> None:
        def settle(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        settle("sheets", _texts(self.sheets))
        settle("accept", self.accept if isinstance(self.accept, bool) else _texts(self.accept))
        settle("skip_where", {key: _texts(cells) for key, cells in self.skip_where.items()})
        for name, allowed in _WORDS.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"{name} must be {' or '.join(allowed)}, not {value!r}")
        if (hours := self.running_hours_per_day) is not None:
            if isinstance(hours, str) and hours.replace(".", "", 1).isdecimal():  # As typed.
                settle("running_hours_per_day", hours := float(hours))
            if isinstance(hours, str) or not 0 < hours <= 24:
                raise InputError(
                    f"running_hours_per_day must be above 0 and at most 24, not {hours}"
                )

    def answered(self, choice: Choice) -> ReadOptions:
        """These options with a doubt's `choice`. It adds to a table, and replaces other values."""
        changes: dict[str, Any] = {
            name: {**getattr(self, name), **value} if isinstance(value, Mapping) else value
            for name, value in choice.options.items()
        }
        for key, cells in choice.options.get("skip_where", {}).items():
            changes["skip_where"][key] = (*self.skip_where.get(key, ()), *_texts(cells))
        if sheets := changes.get("sheets"):  # One file's choice leaves the other's.
            files = {name.startswith(BACKLOG_PREFIX) for name in _texts(sheets)}
            kept = (name for name in self.sheets if name.startswith(BACKLOG_PREFIX) not in files)
            changes["sheets"] = (*kept, *_texts(sheets))
        if self.accept and isinstance(more := changes.get("accept"), Sequence):
            changes["accept"] = self.accept is True or (*_texts(self.accept), *more)
        return replace(self, **changes)


def options_for(options: ReadOptions, prefix: str = "") -> ReadOptions:
    """Those for the file whose keys have this prefix. Most are the list's, which has none."""

    def own(names: Iterable[str], *others: str) -> dict[str, str]:
        ours = (name for name in names if name.startswith(prefix) and not name.startswith(others))
        return {name.removeprefix(prefix): name for name in ours}

    others = () if prefix else (BACKLOG_PREFIX,)
    changes: dict[str, Any] = {"sheets": list(own(options.sheets, *others))}
    for name in BY_NAME:
        table = getattr(options, name)
        more = (RECORD_PREFIX, PLAN_PREFIX) if others and name == "columns" else ()
        changes[name] = {key: table[given] for key, given in own(table, *others, *more).items()}
    if not prefix:
        return replace(options, **changes)
    shared = ["accept", "date_order", "decimal", "encoding", "meanings"]
    if prefix == BACKLOG_PREFIX:
        changes |= {"repeats": options.backlog_repeats}
        shared.append("default_duration")
    else:
        changes = {"columns": changes["columns"]}
    return ReadOptions(**changes, **{name: getattr(options, name) for name in shared})


def _texts(cells: Sequence[str]) -> tuple[str, ...]:
    return (cells,) if isinstance(cells, str) else tuple(dict.fromkeys(cells))


@dataclass(frozen=True)
class ColumnUse:
    """What became of one column. `key` is None where it was not used."""

    sheet: str
    letter: str
    heading: str
    key: str | None
    unit: str = ""


@dataclass
class Account:
    """How a file was read."""

    kind: str = ""
    """"toml", "json", "csv", "xlsx", "xls" or "ods"."""
    encoding: str | None = None
    separator: str | None = None
    columns: list[ColumnUse] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Routine decisions, which `inspect` shows."""
    warnings: list[str] = field(default_factory=list)
    """Guesses and left-out rows, which every command shows."""
    backlog: list[str] = field(default_factory=list)
    """The ids of the jobs that came from the backlog."""

    @property
    def is_task_list(self) -> bool:
        return self.kind in ("csv", "xlsx", "xls", "ods")
