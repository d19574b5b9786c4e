"""The instance as arrays of whole milliseconds, which is what the kernels read.

Two rules vanish here. Stop overhead becomes part of each execution's length, and each planned
shutdown becomes a task of one fixed execution, so a search's downtime includes the shutdowns.
Work done while running is left out, except for mending: it is placed once the stops are known.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from grouping.engine.arrays import record
from grouping.engine.kernel import FAR, Floats, Ints, Records, whole
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.due import due_after, renewal_before
from grouping.model.plan import STOP_GAP_HOURS
from grouping.timing.continuous.catch_up import release_hours
from grouping.timing.continuous.windows import Windows, windows_of

if TYPE_CHECKING:
    from grouping.results.age_costs import AgeCosts

TICKS_PER_HOUR = 3_600_000
STOP_GAP = whole(round(STOP_GAP_HOURS * TICKS_PER_HOUR))
AGE_POINTS = 96

TASK = np.dtype(
    [
        (name, np.int64)
        for name in (
            "length",  # how long the line is down for it
            "work",  # how long it holds its crew
            "lead",  # how long before its work the line goes down
            "earliest",  # these three count from the end of its previous stop
            "due",
            "latest",
            "first_earliest",  # these three count from time 0
            "first_due",
            "first_latest",
            "may_move_alone",
            "first_may_move_alone",
            "count",  # executions, or -1 where the horizon decides
            "done_from",  # under the horizon rule, a stop ending at or after this is its last
            "pins_at",  # its first row in `LineArrays.pins`
            "last_pinned",
            "committed",
            "craft",  # -1 without a limited crew
            "people",
            "incompatible_from",  # its part of `LineArrays.incompatible`
            "incompatible_to",
            "takes_turns",  # has a limited crew or incompatible work
            "is_shutdown",
            "is_running",
            "period",
            "first_renewal",  # the time from which its first age counts
        )
    ]
    + [
        (name, np.float64)
        for name in ("age_scale", "repair_cost", "downtime_cost", "lone_cost", "preventive_cost")
    ]
)
_Row = dict[str, Any]
"""A task in the making. Filling the records themselves is several times slower."""
_BLANK: _Row = dict.fromkeys(TASK.names or (), 0)
PIN = record("is_set earliest latest")


class LineArrays(NamedTuple):
    """Tasks come by falling length."""

    tasks: Records
    pins: Records
    """A row for each execution up to a task's last pin. A row that is not set holds the starts
    from which the next pin can be reached."""
    incompatible: Ints
    crews: Ints
    open_spans: Ints
    """Rows of (from, to) between the blackouts."""
    failure: Floats
    """Each task's probability of failure at evenly spaced ages."""
    life_cost: float
    common_start: bool
    horizon: int
    """The rest serves the expected cost, which replaces the risk where `costs` has rows."""
    costs: Floats
    """Each task's cost of failures at the same ages: a row from new, and one from time 0."""
    idle: Ints
    """Rows of a shutdown's start, and the length of all shutdowns up to its end."""
    overrun_cost: float
    """For each tick past the horizon, of the activities that are not tasks."""


class Encoded(NamedTuple):
    """A line, and what its tasks stand for."""

    instance: Instance
    line: LineArrays
    activities: tuple[Activity | None, ...]
    """None for a shutdown."""
    shutdown_ticks: int

    def downtime_hours(self, ticks: float) -> float:
        return float(ticks - self.shutdown_ticks) / TICKS_PER_HOUR

    def stopped_ticks(self, downtime_hours: float) -> int:
        return to_ticks(downtime_hours) + self.shutdown_ticks


def to_ticks(hours: float) -> int:
    return round(hours * TICKS_PER_HOUR)


def set_pins(line: LineArrays, task: Records) -> dict[int, int]:
    """The task's pinned starts, by the number of executions before each."""
    rows = line.pins[task["pins_at"] :][: task["last_pinned"]]
    return {done: int(pin["earliest"]) for done, pin in enumerate(rows) if pin["is_set"]}


def encode(instance: Instance, with_running: bool = False) -> Encoded:
    windows = windows_of(instance)
    planned = [a for a in instance.activities if with_running or not a.running]
    planned = list(filter(windows.is_ever_planned, planned))
    shutdowns = [(to_ticks(start), to_ticks(end)) for start, end in instance.shutdown_intervals]
    rows: list[_Row] = []
    pins: list[tuple[int, int, int]] = []
    for activity in planned:
        rows.append(task := dict(_BLANK, pins_at=len(pins)))
        _set_times(task, instance, windows, activity)
        _set_risk(task, instance, activity)
        pins += _pin_rows(task, windows, activity)
    for start, end in shutdowns:
        rows.append(task := dict(_BLANK))
        task["length"] = task["work"] = task["period"] = end - start
        task["first_earliest"] = task["first_due"] = task["first_latest"] = start
        task["count"] = task["is_shutdown"] = task["first_may_move_alone"] = 1
        task["lead"] = to_ticks(instance.overhead_before_hours)

    order = sorted(range(len(rows)), key=lambda index: -rows[index]["length"])
    activities = tuple(planned[i] if i < len(planned) else None for i in order)
    rows = [rows[index] for index in order]
    incompatible = _set_resources(rows, instance, activities)
    line = LineArrays(
        tasks=np.array([tuple(task.values()) for task in rows], dtype=TASK),
        pins=np.array(pins, dtype=PIN),
        incompatible=incompatible,
        crews=np.array(list(instance.crews.values()), dtype=np.int64),
        open_spans=_open_spans(instance),
        failure=_failure_table(rows, activities),
        life_cost=(instance.useful_life_cost_per_hour or 0.0) / TICKS_PER_HOUR,
        common_start=bool(instance.common_start),
        horizon=to_ticks(instance.horizon_hours),
        costs=np.zeros((0, AGE_POINTS)),
        idle=np.array([(-FAR, 0), *((start, end - start) for start, end in shutdowns)]),
        overrun_cost=0.0,
    )
    line.idle[:, 1] = np.cumsum(line.idle[:, 1])
    return Encoded(instance, line, activities, int(line.idle[-1, 1]))


def with_costs(encoded: Encoded, costs: AgeCosts) -> LineArrays:
    """The line, with these costs in place of the paper's risk."""
    line, activities = encoded.line, encoded.instance.activities
    tasks = line.tasks.copy()
    tables = np.zeros((2 * len(line.tasks), AGE_POINTS))
    others = {activity.id: number for number, activity in enumerate(activities)}
    for task, activity in enumerate(encoded.activities):
        if activity is not None:
            number = others.pop(activity.id)
            hours = np.arange(AGE_POINTS) / tasks[task]["age_scale"] / TICKS_PER_HOUR
            tables[2 * task : 2 * task + 2] = costs.at(number, hours), costs.at(number, hours, True)
            tasks[task]["preventive_cost"] = costs.per_job[number]
    periods = ((number, activities[number].period_hours) for number in others.values())
    overrun = sum(float(costs.at(number, period)) / period for number, period in periods)
    return line._replace(tasks=tasks, costs=tables, overrun_cost=overrun / TICKS_PER_HOUR)


def _set_times(task: _Row, instance: Instance, windows: Windows, activity: Activity) -> None:
    before = task["lead"] = to_ticks(release_hours(instance, activity))
    after = 0 if activity.running else to_ticks(instance.overhead_after_hours)
    early, late = map(to_ticks, instance.allowance_hours(activity))
    first = windows.first(activity)
    count = instance.fixed_count(activity)
    task["work"] = to_ticks(activity.duration_hours)
    task["length"] = task["work"] + before + after
    task["period"] = to_ticks(activity.period_hours)
    task["due"] = to_ticks(due_after(activity, 0.0)) - before
    task["earliest"], task["latest"] = task["due"] - early, task["due"] + late
    task["first_earliest"] = to_ticks(first.earliest) - before
    task["first_latest"] = to_ticks(first.latest) - before
    task["first_due"] = to_ticks(instance.first_due_hours(activity)) - before
    task["first_renewal"] = task["first_due"] - task["due"]
    if activity.renewed_hours is not None:
        task["first_renewal"] = to_ticks(activity.renewed_hours)
    task["is_running"] = activity.running
    task["may_move_alone"] = instance.move_alone or activity.running
    task["first_may_move_alone"] = first.may_move_alone
    task["count"] = -1 if count is None else count
    task["done_from"] = to_ticks(renewal_before(activity, instance.horizon_hours))
    task["last_pinned"] = windows.last_pinned(activity)
    task["committed"] = windows.committed(activity)


def _oldest(task: _Row) -> int:
    return max(2 * task["period"], task["first_latest"] - task["first_renewal"])


def _failure_table(tasks: list[_Row], activities: tuple[Activity | None, ...]) -> Floats:
    oldest = np.array([_oldest(task) for task in tasks]) / TICKS_PER_HOUR
    failure = np.zeros((len(tasks), AGE_POINTS))
    for index, ages in enumerate(np.linspace(0, oldest, AGE_POINTS, axis=1)):
        if (activity := activities[index]) and activity.lifetime:
            failure[index] = activity.lifetime.failure_probability(ages)
    return failure


def _set_risk(task: _Row, instance: Instance, activity: Activity) -> None:
    task["age_scale"] = (AGE_POINTS - 1) / _oldest(task)
    task["repair_cost"] = activity.corrective_cost or 0.0
    task["downtime_cost"] = (instance.downtime_cost_per_hour or 0.0) * activity.duration_hours
    task["lone_cost"] = task["repair_cost"] + task["downtime_cost"]
    task["preventive_cost"] = activity.preventive_cost or 0.0
    if instance.lone_risk == "preventive":
        task["lone_cost"] = task["preventive_cost"]


def _pin_rows(task: _Row, windows: Windows, activity: Activity) -> list[tuple[int, int, int]]:
    rows: list[tuple[int, int, int]] = []
    for number in range(task["last_pinned"], 0, -1):
        if (activity.id, number) in windows.pins:
            start = to_ticks(windows.pins[activity.id, number]) - task["lead"]
            rows.append((1, start, start))
        else:
            _, earliest, latest = rows[-1]
            length = task["length"]
            rows.append((0, earliest - task["latest"] - length, latest - task["earliest"] - length))
    return rows[::-1]


def _set_resources(
    tasks: list[_Row], instance: Instance, activities: tuple[Activity | None, ...]
) -> Ints:
    crafts = {craft: index for index, craft in enumerate(instance.crews)}
    position = {activity.id: index for index, activity in enumerate(activities) if activity}
    incompatible: list[int] = []
    for task, activity in zip(tasks, activities, strict=True):
        task["craft"] = crafts.get(activity.craft or "", -1) if activity else -1
        task["incompatible_from"] = len(incompatible)
        if activity:
            task["people"] = activity.people
            incompatible += [
                position[name] for name in instance.rivals(activity) if name in position
            ]
        task["incompatible_to"] = len(incompatible)
        task["takes_turns"] = (
            task["craft"] >= 0 or task["incompatible_to"] > task["incompatible_from"]
        )
    return np.array(incompatible, dtype=np.int64)


def _open_spans(instance: Instance) -> Ints:
    edges = [to_ticks(edge) for blackout in instance.blackout_intervals for edge in blackout]
    spans = np.array([0, *edges, FAR], dtype=np.int64).reshape(-1, 2)
    return np.ascontiguousarray(spans[spans[:, 1] > spans[:, 0]])
