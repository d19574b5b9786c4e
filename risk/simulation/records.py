"""The record layouts that the kernels read and write."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

FIXED, NORMAL, LOGNORMAL, ERLANG = range(4)

# A run's row: these totals, then `COMPONENT_COLUMNS` per component, then failures per mode,
# and last, if the line asks for it, the life consumed per mode.
FAILURES, AVAILABILITY, COST, DOWNTIME, REPAIR_TIME, UPTIME, LENGTH = range(7)
TOTALS = 7
OWN_FAILURES, OWN_REPAIR_TIME, OWN_COST = range(3)
COMPONENT_COLUMNS = 3


def component_column(component: Any) -> Any:
    """Where a component's columns begin. After the last component, those of the modes do."""
    return TOTALS + COMPONENT_COLUMNS * component


def _record(floats: str = "", integers: str = "", keys: str = "") -> np.dtype:
    kinds = ((floats, "f8"), (integers, "i8"), (keys, "u8"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


LAW = _record("scale shape location")
"""An infinite scale is stand-by."""
DURATION = _record("centre width", "kind stages")
MODE = _record(
    "cost initial_wear scale shape location wear limit allowance kept settled",
    "component repair mean_law first_law reads_hazard idle stream_number",
    "key stream",
)
"""See `wear` for the state that a mode carries."""
COMPONENT = _record(
    "recovery preventive_recovery preventive_cost",
    "first_mode last_mode maintenance independent last_run_only repair_renews cycle stream_number",
    "stream",
)
DRIVER = _record(
    "next_change",
    "first_step steps first_follower last_follower is_mix step stream_number",
    "stream",
)
STEP = _record("cumulative_share", "duration")
OUTAGE = _record("start end restart", "first_task last_task halts")
TASK = _record("start", "component is_included")
CLOCK = _record(
    "length downtime_cost shutdown_time age_limit "
    "now uptime end planned_until repair_until next_change",
    "cycles cycles_left repairing first_job_alarm first_age_alarm first_mode_column "
    "first_hazard_column",
)
MEMBER = _record("cost downtime_cost", "first_mode last_mode closes_stop", "stream")


class Tables(NamedTuple):
    """A line as arrays. A `last_` index is one past the end of its range."""

    clock: np.ndarray
    components: np.ndarray
    modes: np.ndarray
    laws: np.ndarray
    durations: np.ndarray
    drivers: np.ndarray
    steps: np.ndarray
    followers: np.ndarray
    outages: np.ndarray
    tasks: np.ndarray
    alarms: np.ndarray
    """The uptime at which each mode fails, each job ends and each age limit is reached."""
    earliest: np.ndarray
    """A tournament tree over `alarms`: node 1 holds the index of the earliest."""


def table(layout: np.dtype, rows: list[dict[str, float]]) -> np.ndarray:
    """An array of records. Fields that a row leaves out are 0."""
    array = np.zeros(len(rows), dtype=layout)
    for name in layout.names or ():
        array[name] = [row.get(name, 0) for row in rows]
    return array
