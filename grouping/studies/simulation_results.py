"""What a simulation of one plan, or of several, found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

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
    simulated: float
    stderr: float

    @property
    def standard_errors(self) -> float | None:
        """How far apart the two are; None where no run differed from another."""
        return abs(self.simulated - self.analytic) / self.stderr if self.stderr else None


@dataclass(frozen=True)
class SimulatedActivity:
    """One activity's part in a run."""

    activity: str
    failures: Estimate
    availability: Estimate
    """What the line's would be if this activity's repairs were its only loss."""
    repair_hours: Estimate
    cost: Estimate
    """Its preventive and corrective costs, and its `repair_hours` at the downtime rate."""
    modes: Mapping[str, Estimate]
    """Failures by mode, where it has several."""


@dataclass(frozen=True)
class SimulatedLine:
    """One line of a site. Its hours are not weighted."""

    line: str
    weight: float
    failures: Estimate
    """All that stop it, so a failure that stops two lines counts on both."""
    availability: Estimate
    cost: Estimate
    """Its downtime at its rate, and the costs of the activities that name it first."""
    downtime_hours: Estimate
    repair_hours: Estimate
    throughput: Estimate | None


@dataclass(frozen=True)
class Simulation:
    """A plan in operation. Each estimate is of one run, from time 0 to `length_hours`.

    On a site, availability and hours are weighted by line.
    """

    runs: int
    seed: int
    ended_by: Literal["runs", "interrupt"]
    length_hours: float
    failures: Estimate
    availability: Estimate
    """Uptime as a share of the time outside planned shutdowns."""
    cost: Estimate
    """Preventive and corrective costs, and all downtime at its rate."""
    downtime_hours: Estimate
    repair_hours: Estimate
    """The part of the downtime that failures add to the plan's."""
    throughput: Estimate | None
    """Parts made; None where no activity gives a cycle time."""
    crosscheck: CrossCheck | None
    activities: tuple[SimulatedActivity, ...]
    notes: tuple[str, ...]
    """One sentence for each kind of data that the simulation lacked."""
    lines: tuple[SimulatedLine, ...] = ()
    """Only a site with shifts has these."""

    @property
    def components(self) -> pd.DataFrame:
        """One row per activity."""
        figures = ("failures", "availability", "repair_hours", "cost")
        return _table([{"activity": a.activity} | _flat(a, figures) for a in self.activities])

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The line's figures, or the site's and its lines', and the activities'."""
        estimates = {name: getattr(self, name) for name in _FIGURES}
        rows = [{"figure": name} | e.to_dict() for name, e in estimates.items() if e is not None]
        if not self.lines:
            return {"Line": _table(rows), "Activities": self.components}
        lines = [{"line": e.line, "weight": e.weight} | _flat(e, _FIGURES) for e in self.lines]
        return {"Site": _table(rows), "Lines": _table(lines), "Activities": self.components}

    def to_dict(self) -> dict[str, Any]:
        document = asdict(self)
        document["components"] = list(document.pop("activities"))
        if lines := document.pop("lines"):
            document["lines"] = list(lines)
        return document | {"notes": list(self.notes)}


@dataclass(frozen=True)
class Comparison:
    """Several plans over the same time and on common random numbers."""

    simulations: Mapping[str, Simulation]
    differences: Mapping[str, Mapping[str, Difference]]
    """For each plan but the first: its failures, availability and cost less the first's."""

    @property
    def table(self) -> pd.DataFrame:
        """One row per plan."""
        rows = []
        for name, simulation in self.simulations.items():
            row = {"plan": name} | _flat(simulation, ("failures", "availability", "cost"))
            for figure, difference in self.differences.get(name, {}).items():
                row |= _columns(f"{figure}_difference", difference)
            rows.append(row)
        return _table(rows)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The plans, and each plan's lines and activities."""
        import pandas as pd

        own = {name: simulation.tables for name, simulation in self.simulations.items()}
        tables = {"Plans": self.table}
        for title in list(next(iter(own.values())))[1:]:
            parts = {name: each[title] for name, each in own.items()}
            tables[title] = pd.concat(parts, names=["plan"]).reset_index(level=0)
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


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    import pandas as pd  # Slow to import, and JSON output never needs it.

    return pd.DataFrame(rows)
