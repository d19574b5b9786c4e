"""The figures that a line's runs add up to."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from risk.simulation import records
from risk.simulation.chunks import Tally
from risk.simulation.estimates import Difference, Estimate
from risk.simulation.line import Line
from risk.simulation.site import Site, lines_with_own_totals

_COMPARED = {
    "failures": records.FAILURES,
    "availability": records.AVAILABILITY,
    "cost": records.COST,
}


@dataclass(frozen=True)
class ComponentOutcome:
    """One component's part in a run."""

    name: str
    """The component's."""
    failures: Estimate
    """The number of its failures."""
    repair_time: Estimate
    """Time for which its repairs alone held the line down."""
    cost: Estimate
    """Its preventive and corrective costs, and its `repair_time` at the downtime rate."""
    modes: tuple[tuple[str, Estimate], ...]
    """The name and the failures of each mode."""


@dataclass(frozen=True)
class Outcome:
    """A line's figures for one run, in the line's unit of time."""

    runs: int
    """How many were done."""
    failures: Estimate
    """The number of failures."""
    availability: Estimate
    """Uptime as a fraction of the time outside `Line.shutdown_time`."""
    cost: Estimate
    """Preventive and corrective costs, and all downtime at its rate."""
    downtime: Estimate
    """Planned stops and repairs."""
    repair_time: Estimate
    """The part of the downtime that failures add to the plan's."""
    uptime: Estimate
    """The time for which the line ran."""
    components: tuple[ComponentOutcome, ...]
    """Each one's part, in the line's order."""
    differences: Mapping[str, Difference]
    """Failures, availability and cost, less those of the first line simulated with this one."""
    scored_cost: tuple[float, float] | None
    """The mean and standard error of the simulated risk score, if that was asked for."""
    lines: tuple[Outcome, ...] = ()
    """For a site: each line's totals."""


class RunningTally:
    """Adds up a line's tallies. The same order gives the same digits."""

    def __init__(self, first: Tally) -> None:
        self.moments, self.differences = first.moments, first.differences
        self.scored_cost = first.scored_cost
        self._totals, self._parts = [first.sampled_totals], [first.sampled_parts]

    def add(self, tally: Tally) -> None:
        self.moments += tally.moments
        self.differences += tally.differences
        if self.scored_cost and tally.scored_cost:
            self.scored_cost += tally.scored_cost
        if len(tally.sampled_totals):
            self._totals.append(tally.sampled_totals)
            self._parts.append(tally.sampled_parts)

    def outcome(self, line: Line | Site) -> Outcome:
        samples = (np.concatenate(self._totals), np.concatenate(self._parts))
        percentiles = np.hstack([np.percentile(rows, (5, 50, 95), axis=0) for rows in samples])
        columns = [Estimate(*self.moments.at(c), *p) for c, p in enumerate(percentiles.T.tolist())]
        mode_columns = iter(columns[records.component_column(len(line.components)) :])
        components = []
        for index, component in enumerate(line.components):
            first = records.component_column(index)
            components.append(
                ComponentOutcome(
                    component.name,
                    columns[first + records.OWN_FAILURES],
                    columns[first + records.OWN_REPAIR_TIME],
                    columns[first + records.OWN_COST],
                    tuple((mode.name, next(mode_columns)) for mode in component.modes),
                )
            )
        count = lines_with_own_totals(line)
        firsts = range(len(columns) - records.TOTALS * count, len(columns), records.TOTALS)
        return dataclasses.replace(
            self._totals_in(columns),
            components=tuple(components),
            differences={n: Difference(*self.differences.at(c)) for n, c in _COMPARED.items()},
            scored_cost=self.scored_cost.at(0) if self.scored_cost else None,
            lines=tuple(self._totals_in(columns[at : at + records.TOTALS]) for at in firsts),
        )

    def _totals_in(self, columns: list[Estimate]) -> Outcome:
        return Outcome(
            runs=self.moments.runs,
            failures=columns[records.FAILURES],
            availability=columns[records.AVAILABILITY],
            cost=columns[records.COST],
            downtime=columns[records.DOWNTIME],
            repair_time=columns[records.REPAIR_TIME],
            uptime=columns[records.UPTIME],
            components=(),
            differences={},
            scored_cost=None,
        )
