"""Files to start from: a template to fill in, and the examples that come with the package."""

from __future__ import annotations

import re
import textwrap
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import tomli_w

from grouping.files.instances.workbook import instance_xlsx
from grouping.files.sheets.writing import heading_of, rows_csv
from grouping.model.errors import InputError
from grouping.model.kind import Kind
from grouping.rules.base.rule import EXAMPLE_SHIFT
from grouping.rules.registry import SETTINGS, TASK_KEYS
from grouping.values.fields import quote, suggestion
from grouping.values.frequencies import ONCE

_COLUMNS = (
    *("id", "description", "line", "period", "duration", "tolerance"),
    *("last_done", "craft", "people", "running", "covers"),
)
_TASKS = (
    ("PM-01", "Change oil filter", "Crusher", "monthly", "2 h", "20%", 12, "mechanical", 1, False),
    ("PM-02", "Service drive", "Crusher", "3 months", "6 h", "15%", 40, "mechanical", 2, False),
    ("PM-03", "Test motor", "Crusher", "6 months", "3 h", "14 days", 95, "electrical", 1, False),
    ("PM-04", "Grease bearings", "Packing", "2 weeks", "45 min", "25%", 5, "mechanical", 1, True),
    ("PM-05", "Tension belts", "Packing", "6 weeks", "90 min", "15%", 20, "mechanical", 1, False),
    ("PM-06", "Check scales", "Packing", "quarterly", "2 h", "15%", None, "electrical", 1, False),
)
"""Made up. The seventh value is the days since the task was last done."""
_COVERS = {"PM-02": "PM-01"}
_ABOUT_TASKS = (
    "The tasks are made up: replace them with yours. Only id, period and duration are needed.",
    "period: monthly, 3M or 2 weeks. duration: 90 min or 1.5 h. tolerance: 20% or 3 days; "
    "early_tolerance and late_tolerance set each side.",
    "last_done or next_due: a date; without either, the plan chooses the first due date.",
    "line: what stops for the task. running: it is done while the line runs. "
    "covers: the tasks that it stands in for.",
    "Add a column statutory, with yes for work that must never be late.",
    "You may add season (Apr..Sep), on (weekdays of a weekly task), until (a date) and due_from.",
    "on may also be a day of the month, such as 2nd Tue, last Fri or 15th.",
    "A period of once is a one-off job, done from not_before to its next_due. needs: several "
    "crafts at once, in place of craft and people. after: the tasks that must end first.",
    "load_limit, such as 70%, keeps the rest of each crew's week for breakdowns.",
    "For the risk score, add weibull_scale, weibull_shape and corrective_cost.",
    "See how the file is read with: pmgroup inspect FILE",
)
_ABOUT_SHEETS = (
    "Any of the other sheets may stay empty. A blackout or shutdown that names a line holds for "
    "that line alone.",
    *(f"{heading_of(key)}: {setting.note}" for key, setting in SETTINGS.items() if setting.columns),
)


def template_bytes(suffix: str, today: date) -> bytes:
    """A small site from the Monday after `today`. CSV holds no shifts, so no lines or repairs."""
    document = _template(today + timedelta(days=7 - today.weekday()))
    if suffix == ".csv":
        keys = [key for key in _COLUMNS if key not in TASK_KEYS]
        recurring = document["activities"][: len(_TASKS)]
        return rows_csv([keys, *([table.get(key) for key in keys] for table in recurring)])
    if suffix == ".toml":
        head = "".join(f"# {line}\n" for text in _ABOUT_TASKS for line in textwrap.wrap(text, 98))
        return f"{head}\n{_with_notes(tomli_w.dumps(document))}".encode()
    if suffix != ".xlsx":
        raise InputError("a template is written as .xlsx, .csv or .toml")
    del document["format"]  # So that what is added to it is asked about, as in any other list.
    return instance_xlsx(document, (*_ABOUT_TASKS, *_ABOUT_SHEETS))


def _with_notes(toml: str) -> str:
    for key, setting in SETTINGS.items():
        first_mention = rf"(?m)^\n?(?={key} =|\[+{key}\b)"
        toml = re.sub(first_mention, f"\n# {setting.note}\n", toml, count=1)
    return toml


def _template(start: date) -> dict[str, Any]:
    activities = []
    for task in _TASKS:
        table: dict[str, Any] = dict(zip(_COLUMNS, (*task, _COVERS.get(task[0])), strict=True))
        table["last_done"] = table["last_done"] and start - timedelta(days=table["last_done"])
        activities.append({key: value for key, value in table.items() if value is not None})
    leave = start + timedelta(weeks=30)
    repair = {
        **{"id": "WO-01", "description": "Change motor", "line": "Crusher", "period": ONCE},
        **{"duration": "4 h", "needs": {"mechanical": 2, "electrical": 1}, "after": ["PM-03"]},
        **{"not_before": start + timedelta(weeks=4), "next_due": start + timedelta(weeks=16)},
    }
    return {
        "format": Kind.CALENDAR.value,
        "name": "My site",
        "start": start,
        "horizon": "1 year",
        "tolerance": "10%",
        "shifts": [EXAMPLE_SHIFT],
        "holidays": [{"name": "New Year", "start": date(start.year + 1, 1, 1), "every": "year"}],
        "due_from": "schedule",
        "stop_overhead": "30 min, 1 h",
        "crews": {"mechanical": 2, "electrical": 1},
        "roster": [
            {"craft": "mechanical", "people": 1, "start": leave, "end": leave + timedelta(days=4)}
        ],
        "incompatible": [("PM-02", "PM-03")],
        "lines": {"Crusher": {"weight": 2}, "Packing": {"weight": 1, "stop_overhead": "30 min"}},
        "activities": [*activities, repair],
    }


def examples() -> dict[str, Path]:
    """The example files by name."""
    package = Path(__file__).parents[2]
    # A wheel carries them inside the package; a checkout has them beside it.
    folder = (
        package / "examples" if (package / "examples").is_dir() else package.parent / "instances"
    )
    suffixes = (".toml", ".xlsx", ".csv")
    return {path.stem: path for path in sorted(folder.glob("*")) if path.suffix in suffixes}


def example_path(name: str) -> Path:
    found = examples()
    if (stem := Path(name).stem) not in found:
        advice = suggestion(stem, found) or f"; there are {', '.join(found)}"
        raise InputError(f"there is no example {quote(name)}{advice}")
    return found[stem]
