"""What an instance states. Validation reads this, and `Instance` adds what follows from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from grouping.problem.activity import Activity
from grouping.problem.basis import Basis
from grouping.problem.later_fields import FORMAT_2
from grouping.problem.line import Line
from grouping.problem.pin import Pin
from grouping.problem.spans import Span
from grouping.problem.times import Unstated

HOURS_PER_WEEK = 168.0


@dataclass(frozen=True, kw_only=True)
class InstanceFields:
    activities: tuple[Activity, ...]
    """The tasks."""
    name: str = ""
    """The title, and part of each calendar id."""
    start: datetime | None = None
    """The local date and time of hour 0."""
    horizon_hours: float = Unstated(52 * HOURS_PER_WEEK)
    """Jobs that fall due before this are planned. By default 52 weeks or, with shifts, a year."""
    tolerance: float = 0.0
    """For tasks that give none, as a fraction of each one's period."""
    executions: Literal["horizon", "pessimistic"] = "horizon"
    """How jobs are counted for tasks that give no count.

    "horizon" plans all that fall due before it, and "pessimistic" the number that surely fit.
    """
    move_alone: bool = False
    """A job that is alone in its stop may use its window. Otherwise it starts when due."""
    common_start: bool = False
    """All jobs of a stop start together."""

    downtime_cost_per_hour: float | None = None
    """For the expected cost and the paper's risk."""
    useful_life_cost_per_hour: float | None = None
    """What the paper's risk charges for each hour by which a stop comes before a job is due."""
    lone_risk: Literal["corrective", "preventive"] = "corrective"
    """The cost at which the paper's risk prices a failure before a lone job."""

    crews: Mapping[str, int] = field(default_factory=dict)
    """People per craft. A craft that is not listed has no limit.

    With shifts, the craft "" is the crew of all work that names none; one number stands for it.
    """
    incompatible: tuple[tuple[str, str], ...] = ()
    """Pairs of ids of tasks that never overlap. They may share a stop in turn."""
    blackouts: tuple[Span, ...] = ()
    """No stop overlaps these, except within a shutdown."""
    shutdowns: tuple[Span, ...] = ()
    """The line is down anyway, so work in these adds no downtime."""
    overhead_before_hours: float = 0.0
    """Time to shut the line down before a stop's work."""
    overhead_after_hours: float = 0.0
    """Time to restart it afterwards."""
    pins: tuple[Pin, ...] = ()
    """Jobs whose start is fixed."""

    shifts: tuple[str, ...] = field(default=(), metadata=FORMAT_2)
    """Such as "Mon-Fri 06:00-16:00". With these the site is planned in working days."""
    holidays: tuple[date | str, ...] = field(default=(), metadata=FORMAT_2)
    """Dates without work, and codes such as "DE" or "GB-ENG" for a country's."""
    due_from: Literal["schedule", "completion"] = field(default="schedule", metadata=FORMAT_2)
    """Fixed due dates keep to the "schedule". Floating ones count from each job's "completion"."""
    lines: Mapping[str, Line] = field(default_factory=dict, metadata=FORMAT_2)
    """The lines that differ from the site, by name."""
    never_down_together: tuple[tuple[str, str], ...] = field(default=(), metadata=FORMAT_2)
    """Pairs of names of lines whose stops never overlap."""
    catch_up_days: int = field(default=14, metadata=FORMAT_2)
    """Overdue work is done within these first days."""
    allow_late: bool = field(default=False, metadata=FORMAT_2)
    """Jobs may miss their windows, by the fewest days in total."""

    _basis: Basis | None = field(default=None, compare=False, repr=False)
    """Where it was worked out from a list and a record: what its plans must carry."""
