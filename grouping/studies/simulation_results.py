"""What a simulation of one plan, or of several, found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from grouping import results
from risk.simulation.estimates import Difference, Estimate

if TYPE_CHECKING:
    import pandas as pd

DIFFERENT_VIEWS = (
    "The paper's score counts at most one failure between two jobs, lets "
    "components age during stops, charges one downtime for all failures before a stop and "
    "ignores the time after the last job. The simulation operates the line: a repaired "
    "component can fail again, nothing ages while the line is down, each repair stops it, and "
    "the cost includes the preventive work and the planned downtime."
)
_FIGURES = ("failures", "availability", "cost", "downtime_hours", "repair_hours", "throughput")


@dataclass(frozen=True)
class CrossCheck:
    """Tentative plus grouping risk, in closed form and simulated under the same assumptions."""

    analytic: float
    """In closed form."""
    simulated: float
    """The mean over the runs."""
    stderr: float
    """The standard error of that mean."""

    @property
    def standard_errors(self) -> float | None:
        """How far apart the two are; None where no run differed from another."""
        return abs(self.simulated - self.analytic) / self.stderr if self.stderr else None


@dataclass(frozen=True)
class SimulatedActivity:
    """One task's part in a run."""

    activity: str
    """The task's id."""
    failures: Estimate
    """The number of its component's failures."""
    availability: Estimate
    """What the line's would be if this task's repairs were its only loss."""
    repair_hours: Estimate
    """The time for which its repairs alone held the line down."""
    cost: Estimate
    """Its preventive and corrective costs, and its `repair_hours` at the downtime rate."""
    modes: Mapping[str, Estimate]
    """Failures by mode, where it has several."""


@dataclass(frozen=True)
class SimulatedLine:
    """One line of a site. Its hours are not weighted."""

    line: str
    """Its name, or "" for the unnamed one."""
    weight: float
    """What an hour of its downtime counts for."""
    failures: Estimate
    """All that stop it, so a failure that stops two lines counts on both."""
    availability: Estimate
    """Its uptime as a fraction of the time outside its shutdowns."""
    cost: Estimate
    """Its downtime at its rate, and the costs of the tasks that name it first."""
    downtime_hours: Estimate
    """Planned stops and repairs."""
    repair_hours: Estimate
    """The part of that which failures add."""
    throughput: Estimate | None
    """Parts made; None without a cycle time."""


@dataclass(frozen=True)
class Simulation:
    """A plan in operation. Each estimate is of one run, from time 0 to `length_hours`.

    On a site, availability and hours are weighted by line.
    """

    runs: int
    """How many were done."""
    seed: int
    """Of the random numbers."""
    ended_by: Literal["runs", "interrupt"]
    """After Ctrl-C it is "interrupt", and `runs` is fewer than was asked for."""
    length_hours: float
    """The horizon, or up to the end of a later stop."""
    failures: Estimate
    """The number of failures."""
    availability: Estimate
    """Uptime as a share of the time outside planned shutdowns."""
    cost: Estimate
    """Preventive and corrective costs, and all downtime at its rate."""
    downtime_hours: Estimate
    """Planned stops and repairs, outside shutdowns."""
    repair_hours: Estimate
    """The part of the downtime that failures add to the plan's."""
    throughput: Estimate | None
    """Parts made; None where no task gives a cycle time."""
    crosscheck: CrossCheck | None
    """None if it was not asked for."""
    activities: tuple[SimulatedActivity, ...]
    """Each task's part."""
    notes: tuple[str, ...]
    """Remarks on data that is missing, or that may mislead."""
    lines: tuple[SimulatedLine, ...] = ()
    """Only a site with shifts has these."""

    @property
    def components(self) -> pd.DataFrame:
        """One row per task."""
        figures = ("failures", "availability", "repair_hours", "cost")
        rows = [{"activity": a.activity} | _flat(a, figures) for a in self.activities]
        return results.frames.of_rows(rows)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By sheet name: "Line", or "Site" and "Lines"; then `components` as "Activities"."""
        estimates = {name: getattr(self, name) for name in _FIGURES}
        rows = [{"figure": name} | e.to_dict() for name, e in estimates.items() if e is not None]
        whole, activities = results.frames.of_rows(rows), self.components
        if not self.lines:
            return {"Line": whole, "Activities": activities}
        lines = [{"line": e.line, "weight": e.weight} | _flat(e, _FIGURES) for e in self.lines]
        return {"Site": whole, "Lines": results.frames.of_rows(lines), "Activities": activities}

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup simulate --json` prints for one plan."""
        document = asdict(self)
        document["components"] = list(document.pop("activities"))
        if lines := document.pop("lines"):
            document["lines"] = list(lines)
        return document | {"notes": list(self.notes)}


@dataclass(frozen=True)
class Comparison:
    """Several plans over the same time and on common random numbers."""

    simulations: Mapping[str, Simulation]
    """By the plan's name."""
    differences: Mapping[str, Mapping[str, Difference]]
    """For each plan but the first: its failures, availability and cost less the first's."""

    @property
    def table(self) -> pd.DataFrame:
        """One row per plan, with its differences from the first."""
        rows = []
        for name, simulation in self.simulations.items():
            row = {"plan": name} | _flat(simulation, ("failures", "availability", "cost"))
            for figure, difference in self.differences.get(name, {}).items():
                row |= _columns(f"{figure}_difference", difference)
            rows.append(row)
        return results.frames.of_rows(rows)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By sheet name: `table` as "Plans", and every plan's "Activities" and a site's "Lines"."""
        own = {name: simulation.tables for name, simulation in self.simulations.items()}
        tables = {"Plans": self.table}
        for title in list(next(iter(own.values())))[1:]:
            parts = {name: each[title] for name, each in own.items()}
            tables[title] = results.frames.stacked(parts, "plan")
        return tables

    def to_dict(self) -> dict[str, Any]:
        """The first plan's figures, with every plan and its differences under "plans"."""
        plans = [
            {"plan": name}
            | simulation.to_dict()
            | {"difference": {f: d.to_dict() for f, d in self.differences.get(name, {}).items()}}
            for name, simulation in self.simulations.items()
        ]
        return next(iter(self.simulations.values())).to_dict() | {"plans": plans}


def _flat(holder: object, figures: tuple[str, ...]) -> dict[str, Any]:
    given = {name: figure for name in figures if (figure := getattr(holder, name))}
    return {k: v for name, figure in given.items() for k, v in _columns(name, figure).items()}


def _columns(name: str, figure: Estimate | Difference) -> dict[str, Any]:
    return {name if key == "mean" else f"{name}_{key}": v for key, v in figure.to_dict().items()}
