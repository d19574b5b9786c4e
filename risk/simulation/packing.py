"""Turns a line into the arrays that the engine runs on."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from risk.component import Component, Mode, Stress
from risk.drivers import drivers_of, reads_hazard, runs_once, step_durations
from risk.durations import Duration
from risk.laws import Weibull
from risk.simulation import records
from risk.simulation.line import IncludedTask, Line
from risk.simulation.records import Tables, table
from risk.stress import ProductionMix

Row = dict[str, Any]


def pack(line: Line, count_hazard: bool = False) -> Tables:
    packer = _Packer()
    for component in line.components:
        packer.add_component(component)
    for stress, modes in drivers_of(line.components).items():
        packer.add_driver(stress, modes)
    first_age_alarm = len(packer.modes) + len(packer.drivers)
    alarms = first_age_alarm
    if line.age_limit < math.inf:
        alarms += len(line.components)
    leaves = 1 << (alarms - 1).bit_length()
    first_mode_column = records.component_column(len(line.components))
    clock = {
        "length": line.length,
        "downtime_cost": line.downtime_cost,
        "shutdown_time": line.shutdown_time,
        "age_limit": line.age_limit,
        "cycles": line.cycles,
        "first_job_alarm": len(packer.modes),
        "first_age_alarm": first_age_alarm,
        "first_mode_column": first_mode_column,
        "first_hazard_column": first_mode_column + len(packer.modes) if count_hazard else 0,
    }
    outages, tasks = _timeline(line)
    return Tables(
        clock=table(records.CLOCK, [clock]),
        components=table(records.COMPONENT, packer.components),
        modes=table(records.MODE, packer.modes),
        laws=table(records.LAW, packer.laws),
        durations=table(records.DURATION, packer.durations),
        drivers=table(records.DRIVER, packer.drivers),
        steps=table(records.STEP, packer.steps),
        followers=np.array(packer.followers, dtype=np.int64),
        outages=table(records.OUTAGE, outages),
        tasks=table(records.TASK, tasks),
        alarms=np.full(leaves, math.inf),
        earliest=_idle_tree(leaves),
    )


def packed_once(line: Line) -> Tables:
    """The line keeps its tables, as a large one packs slower than it runs."""
    if "_packed" not in vars(line):
        vars(line)["_packed"] = pack(line)
    return vars(line)["_packed"]


class _Packer:
    def __init__(self) -> None:
        self.components: list[Row] = []
        self.modes: list[Row] = []
        self.laws: list[Row] = []
        self.durations: list[Row] = []
        self.drivers: list[Row] = []
        self.steps: list[Row] = []
        self.followers: list[int] = []

    def add_component(self, component: Component) -> None:
        first_mode = len(self.modes)
        for mode in component.modes:
            self._add_mode(component, mode)
        self.components.append(
            {
                "stream_number": len(self.components),
                "recovery": component.recovery,
                "preventive_recovery": component.preventive_recovery,
                "preventive_cost": component.preventive_cost,
                "first_mode": first_mode,
                "last_mode": len(self.modes),
                "maintenance": self._add_duration(component.maintenance),
                "independent": component.independent_modes,
                "repair_renews": component.repair_renews,
                "last_run_only": component.recovery_scope == "last-run",
            }
        )

    def add_driver(self, stress: Stress, modes: list[int]) -> None:
        durations = step_durations(stress)
        shares = [share for _, share in stress.shares] if isinstance(stress, ProductionMix) else []
        self.drivers.append(
            {
                "stream_number": len(self.drivers),
                "first_step": len(self.steps),
                "steps": len(durations),
                "first_follower": len(self.followers),
                "last_follower": len(self.followers) + len(modes),
                "is_mix": isinstance(stress, ProductionMix),
            }
        )
        self.followers += modes
        for duration, total in itertools.zip_longest(durations, itertools.accumulate(shares)):
            step = {"duration": self._add_duration(duration), "cumulative_share": total or 0.0}
            self.steps.append(step)
        if runs_once(stress):
            self.durations[-1]["centre"] = math.inf

    def _add_mode(self, component: Component, mode: Mode) -> None:
        law = mode.mean_law
        age = component.initial_age
        wear = (age - law.location) / (law.location if age < law.location else law.scale)
        self.modes.append(
            {
                "stream_number": len(self.modes),
                "component": len(self.components),
                "cost": component.corrective_cost_of(mode),
                "repair": self._add_duration(component.repair_of(mode)),
                "initial_wear": wear,
                "mean_law": len(self.laws),
                "first_law": len(self.laws) + 1,
                "reads_hazard": reads_hazard(mode.stress),
            }
        )
        self.laws.append(_law_row(law))
        if not mode.is_steady:
            self.laws += map(_law_row, mode.step_laws)

    def _add_duration(self, duration: Duration) -> int:
        self.durations.append(_duration_row(duration))
        return len(self.durations) - 1


def _law_row(law: Weibull | None) -> Row:
    if law is None:
        return {"scale": math.inf}
    return {"scale": law.scale, "shape": law.shape, "location": law.location}


def _duration_row(duration: Duration) -> Row:
    mean, sd, stages = duration.mean, duration.spread.sd, duration.spread.stages
    if stages is not None:
        return {"kind": records.ERLANG, "centre": mean / stages, "stages": stages}
    if sd is None:
        return {"kind": records.FIXED, "centre": mean}
    if duration.spread.law == "normal":
        return {"kind": records.NORMAL, "centre": mean, "width": sd}
    variance = 2 * (math.log(math.hypot(mean, sd)) - math.log(mean))
    centre = math.log(mean) - variance / 2
    return {"kind": records.LOGNORMAL, "centre": centre, "width": math.sqrt(variance)}


def _timeline(line: Line) -> tuple[list[Row], list[Row]]:
    outages: list[Row] = []
    tasks: list[Row] = []
    for outage in line.outages:
        outages.append(
            {
                "start": outage.start,
                "end": outage.end,
                "restart": outage.restart,
                "halts": outage.halts,
                "first_task": len(tasks),
                "last_task": len(tasks) + len(outage.tasks),
            }
        )
        tasks += [
            {"start": t.start, "component": t.component, "is_included": isinstance(t, IncludedTask)}
            for t in outage.tasks
        ]
    # The closing record spares the engine a test for the end of the list.
    return [*outages, {"start": math.inf}], tasks


def _idle_tree(leaves: int) -> np.ndarray:
    tree = np.zeros(2 * leaves, dtype=np.int64)
    tree[leaves:] = np.arange(leaves)
    for node in range(leaves - 1, 0, -1):
        tree[node] = tree[2 * node]
    return tree
