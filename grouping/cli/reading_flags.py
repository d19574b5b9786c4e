"""The flags that read and override an instance, shared by every command that takes one."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from grouping.rules.base.rule import Setting
from grouping.rules.registry import SETTINGS

_SHEET = "Reading a spreadsheet"
_Text, _Texts = str | None, list[str] | None


def _flag(kind: Any, panel: str, flag: str, metavar: str | None, text: str) -> Any:
    option = typer.Option(
        flag, metavar=metavar, help=text, rich_help_panel=panel, show_default=False
    )
    return Annotated[kind, option]


def _setting_flag(setting: Setting) -> Any:
    name = setting.key.replace("_", "-")
    if setting.metavar is None:
        return _flag(bool | None, setting.panel, f"--{name}/--no-{name}", None, setting.help)
    kind = _Texts if setting.columns else _Text
    return _flag(kind, setting.panel, f"--{name}", setting.metavar, setting.help)


SETTING_FLAGS = {key: _setting_flag(setting) for key, setting in SETTINGS.items()}
SHEET_FLAGS = {
    "accept": _flag(
        bool | None, _SHEET, "--accept", None, "Take the proposed meaning of the columns."
    ),
    "sheets": _flag(_Texts, _SHEET, "--sheet", "NAME", "The sheet with the tasks, or all."),
    "columns": _flag(
        _Texts,
        _SHEET,
        "--column",
        "KEY=HEADING",
        "A key's column: period=Takt, line=Asset. Repeat period for several limits.",
    ),
    "units": _flag(
        _Texts,
        _SHEET,
        "--unit",
        "KEY=UNIT",
        "Unit of bare numbers, by key or heading: duration=min.",
    ),
    "meanings": _flag(
        _Texts,
        _SHEET,
        "--meaning",
        "WORD=TIME",
        'What a cell means: "biweekly=2 weeks", TEST=stopped.',
    ),
    "skip_rows": _flag(_Text, _SHEET, "--skip-rows", "ROWS", "Rows to leave out: 7,12-15."),
    "skip_where": _flag(
        _Texts,
        _SHEET,
        "--skip-where",
        "KEY=CELL",
        "Rows to leave out, by key or heading: Status=Draft.",
    ),
    "repeats": _flag(
        _Text, _SHEET, "--repeats", "RULE", "Rows with one id: separate, steps or same."
    ),
    "date_order": _flag(_Text, _SHEET, "--date-order", "ORDER", "day-first or month-first."),
    "decimal": _flag(_Text, _SHEET, "--decimal", "MARK", "point or comma."),
    "encoding": _flag(_Text, _SHEET, "--encoding", "NAME", "Such as cp1250."),
    "running_hours_per_day": _flag(
        float | None,
        _SHEET,
        "--running-hours-per-day",
        "HOURS",
        "Turns periods in hours into calendar time; 24 if they are that already.",
    ),
    "usage": _flag(
        _Texts,
        _SHEET,
        "--usage",
        "METER=RATE",
        'How fast a meter runs: "km=120 per day", "Kiln: hours=80 per week".',
    ),
    "class_tolerances": _flag(
        _Texts,
        _SHEET,
        "--class-tolerance",
        "CLASS=SHARE",
        'By priority or class: High=5%, "Statutory: yes=10%,0%" (early, late).',
    ),
    "default_duration": _flag(
        _Text, _SHEET, "--default-duration", "TIME", "For rows that give no duration."
    ),
    "answers": _flag(Path | None, _SHEET, "--answers", "FILE", "Read with these saved answers."),
    "save_answers": _flag(
        Path | None,
        _SHEET,
        "--save-answers",
        "FILE",
        "Keep these flags and what you answer, as JSON.",
    ),
}
RECORD_FLAG = Annotated[
    list[Path] | None,
    typer.Option(
        "--record",
        metavar="FILE",
        help="What was done: a record, a work-order export or a ticked work list. May be repeated.",
    ),
]
