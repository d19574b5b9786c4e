"""Files to start from: a template to fill in, and the examples that come with the package."""

from __future__ import annotations

from datetime import date, timedelta
from pathlib import Path
from typing import Any

from grouping.files.fields import quote, suggestion
from grouping.files.instance_keys import INSTANCE_FORMAT
from grouping.files.instance_workbooks import instance_xlsx
from grouping.files.tables import rows_csv
from grouping.problem.errors import InputError

_COLUMNS = (
    *("id", "description", "period", "duration", "tolerance"),
    *("last_done", "craft", "people", "running"),
)
_TASKS = (
    ("PM-01", "Change hydraulic filter", "monthly", "2 h", "20%", 12, "mechanical", 1, "no"),
    ("PM-02", "Align crusher drive", "3 months", "6.5 h", "15%", 40, "mechanical", 2, "no"),
    ("PM-03", "Test motor insulation", "6 months", "3 h", "14 days", 95, "electrical", 1, "no"),
    ("PM-04", "Grease conveyor bearings", "2 weeks", "45 min", "25%", 5, "mechanical", 1, "yes"),
)
"""Made up. The sixth value is the days since the task was last done."""
_ABOUT = (
    "The four activities are made up: replace them with yours. Only id, period and duration are "
    "needed, and a sheet may stay empty.",
    "period: monthly, 3M or 2 weeks. duration: 90 min or 1.5 h. tolerance: 20% or 3 days; the "
    "columns early_tolerance and late_tolerance set each side.",
    "last_done or next_due: a date. running: yes for work that is done while the line runs.",
    "For the risk score, add the columns weibull_scale, weibull_shape and corrective_cost.",
    "Crews: people per craft at any moment. Incompatible: pairs that never overlap in time.",
    "Blackouts: when the line may not stop. Shutdowns: when it is down anyway. start and end are "
    "dates, weekdays or times of day, and a day without a time is included whole.",
    "Pins: fixes the start of an activity's next execution, or of a later one by its number.",
    "See how the file is read with: pmgroup inspect FILE",
)
_TOML = """\
# A made-up instance to start from. Only each activity's id, period and duration are needed.

format = {format}
name = "My line"
start = {start}
horizon = "52 weeks"  # Or an end date.
tolerance = "10%"  # For activities that give none.
move_alone = true  # Work may use its window even if it shares no stop.
stop_overhead = {{ before = "30 min", after = "1 h" }}  # To shut down and to restart.

crews = {{ mechanical = 2, electrical = 1 }}  # People at any moment.
incompatible = [["PM-02", "PM-03"]]  # Never at the same time.
blackouts = ["weekends"]  # No stops then. Also {{ start = {start}, end = {start} }}.
# shutdowns = [{{ name = "Overhaul", start = {later}, duration = "3 days" }}]
# pins = [{{ activity = "PM-02", start = "{later} 06:00" }}]

# For the risk score, give these, and weibull_scale, weibull_shape and corrective_cost below.
# downtime_cost = "2000 per h"
# useful_life_cost = "50 per week"
"""


def template_bytes(suffix: str, today: date) -> bytes:
    """A small instance that starts on the Monday after `today`."""
    start = today + timedelta(days=7 - today.weekday())
    activities: list[dict[str, Any]] = [dict(zip(_COLUMNS, task, strict=True)) for task in _TASKS]
    for activity in activities:
        activity["last_done"] = start - timedelta(days=activity["last_done"])
    if suffix == ".csv":
        return rows_csv([_COLUMNS, *(list(activity.values()) for activity in activities)])
    if suffix == ".toml":
        head = _TOML.format(format=INSTANCE_FORMAT, start=start, later=start + timedelta(weeks=7))
        return (head + "".join(map(_activity_toml, activities))).encode()
    if suffix != ".xlsx":
        raise InputError("a template is written as .xlsx, .csv or .toml")
    document = {
        "format": INSTANCE_FORMAT,
        "name": "My line",
        "start": start,
        "horizon": "52 weeks",
        "tolerance": "10%",
        "move_alone": True,
        "stop_overhead": "30 min, 1 h",
        "crews": {"mechanical": 2, "electrical": 1},
        "incompatible": [("PM-02", "PM-03")],
        "blackouts": [{"name": "weekends", "start": "Saturday", "end": "Sunday"}],
        "activities": activities,
    }
    return instance_xlsx(document, _ABOUT)


def examples() -> dict[str, Path]:
    """The example files by name."""
    package = Path(__file__).parents[1]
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


def _activity_toml(activity: dict[str, Any]) -> str:
    values = {key: f'"{v}"' if isinstance(v, str) else v for key, v in activity.items()}
    values["running"] = "true" if activity["running"] == "yes" else "false"
    return "\n[[activities]]\n" + "".join(f"{key} = {value}\n" for key, value in values.items())
