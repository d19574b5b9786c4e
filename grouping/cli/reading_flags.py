"""The flags that read and override an instance, shared by every command that takes one."""

from __future__ import annotations

from collections.abc import Sequence
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_args

import typer

from grouping.cli.options import Text, Texts, argument, flag
from grouping.rules.base.rule import Setting
from grouping.rules.registry import SETTINGS


class InstanceFlags(NamedTuple):
    """The FILE argument and the flags that were given with it."""

    path: Path
    settings: dict[str, Any]
    """The instance's keys, as text."""
    reading_flags: dict[str, Any]
    records: Sequence[Path]
    backlog: Path | None


def _setting_flag(setting: Setting) -> Any:
    name = setting.key.replace("_", "-")
    if setting.metavar is None:
        return Annotated[bool | None, flag(f"--{name}/--no-{name}", None, setting.help)]
    kind = Texts if setting.columns else Text
    return Annotated[kind, flag(f"--{name}", setting.metavar, setting.help)]


def _sheet_flag(kind: Any, name: str, metavar: str | None, text: str) -> Any:
    return Annotated[kind, flag(name, metavar, text)]


def _parameter(name: str, annotation: Any, default: object = None) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


_SETTING_FLAGS = {key: _setting_flag(setting) for key, setting in SETTINGS.items()}
SHEET_FLAGS = {
    "accept": _sheet_flag(
        bool | None, "--accept", None, "Take the proposed meaning of the columns."
    ),
    "sheets": _sheet_flag(Texts, "--sheet", "NAME", "The sheet with the tasks, or all."),
    "columns": _sheet_flag(
        Texts,
        "--column",
        "KEY=HEADING",
        "A key's column: period=Takt, line=Asset. Repeat period for several limits.",
    ),
    "units": _sheet_flag(
        Texts, "--unit", "KEY=UNIT", "Unit of bare numbers, by key or heading: duration=min."
    ),
    "meanings": _sheet_flag(
        Texts, "--meaning", "WORD=TIME", 'What a cell means: "biweekly=2 weeks", TEST=stopped.'
    ),
    "skip_rows": _sheet_flag(Text, "--skip-rows", "ROWS", 'Rows to leave out: "7,12-15".'),
    "skip_where": _sheet_flag(
        Texts, "--skip-where", "KEY=CELL", "Rows to leave out, by key or heading: Status=Draft."
    ),
    "repeats": _sheet_flag(Text, "--repeats", "RULE", "Rows with one id: separate, steps or same."),
    "backlog_repeats": _sheet_flag(Text, "--backlog-repeats", "RULE", "Likewise for the backlog."),
    "date_order": _sheet_flag(Text, "--date-order", "ORDER", "day-first or month-first."),
    "decimal": _sheet_flag(Text, "--decimal", "MARK", "point or comma."),
    "encoding": _sheet_flag(Text, "--encoding", "NAME", "Such as cp1250."),
    "running_hours_per_day": _sheet_flag(
        float | None,
        "--running-hours-per-day",
        "HOURS",
        "Turns periods in hours into calendar time; 24 if they are that already.",
    ),
    "usage": _sheet_flag(
        Texts,
        "--usage",
        "METER=RATE",
        'How fast a meter runs: "km=120 per day", "Kiln: hours=80 per week".',
    ),
    "class_tolerances": _sheet_flag(
        Texts,
        "--class-tolerance",
        "CLASS=SHARE",
        'By priority or class: High=5%, "Statutory: yes=10%,0%" (early, late).',
    ),
    "default_duration": _sheet_flag(
        Text, "--default-duration", "TIME", "For rows that give no duration."
    ),
    "answers": _sheet_flag(Path | None, "--answers", "FILE", "Read with these saved answers."),
    "save_answers": _sheet_flag(
        Path | None, "--save-answers", "FILE", "Keep these flags and what you answer, as JSON."
    ),
}
_RECORD_FLAG = Annotated[
    list[Path] | None,
    flag(
        "--record",
        "FILE",
        "What was done: a record, a work-order export or a ticked work list. May be repeated.",
    ),
]
_BACKLOG_FLAG = Annotated[
    Path | None,
    flag("--backlog", "FILE", "One-off jobs beside the tasks, such as an export of work orders."),
]
_FILE_FLAGS = {"record": _RECORD_FLAG, "backlog": _BACKLOG_FLAG}
INSTANCE_FLAGS = {
    name: _parameter(name, annotation)
    for name, annotation in (_SETTING_FLAGS | SHEET_FLAGS | _FILE_FLAGS).items()
}
_FILE_HELP = "The instance: TOML, JSON, CSV, TSV or XLSX."
FILE = _parameter("file", Annotated[Path, argument("FILE", _FILE_HELP)], Parameter.empty)
OPTIONAL_FILE = _parameter("file", Annotated[Path | None, argument("[FILE]", _FILE_HELP)])


def instance_flags(file: Path | None, values: dict[str, Any]) -> InstanceFlags | None:
    """From the values of `INSTANCE_FLAGS`. None without a file."""
    given = {name: value for name, value in values.items() if value not in (None, [])}
    if file:
        settings = {name: value for name, value in given.items() if name in SETTINGS}
        reading_flags = {name: value for name, value in given.items() if name in SHEET_FLAGS}
        records, backlog = given.get("record", ()), given.get("backlog")
        return InstanceFlags(file, settings, reading_flags, records, backlog)
    if given:
        _, option = get_args(INSTANCE_FLAGS[next(iter(given))].annotation)
        name = option.default.partition("/")[0]
        raise typer.BadParameter(f"{name} applies to an instance, and no FILE is given")
    return None
