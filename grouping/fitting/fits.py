"""The laws fitted to a file, and the ways to hand them on.

Every command that saves a result imports this, so SciPy and the readers are loaded lazily.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from grouping import fitting
from grouping.files.text import Source, Target, issue_warnings
from grouping.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

    from grouping.fitting.groups import Evidence
    from grouping.fitting.handover import Handover
    from risk.fitting.estimate import Fit

ALL = "all"
"""The name of the one group, where the lives are not grouped."""


@dataclass(frozen=True)
class Fits:
    """A Weibull law for each group of lives."""

    groups: Mapping[str, Fit]
    """By name. Lives that are not grouped are the group "all"."""
    unfitted: Mapping[str, str]
    """For each group that supports no fit, why."""
    by: tuple[str, ...]
    """The headings that the lives are grouped by."""
    warnings: tuple[str, ...]
    """On reading and pooling. Each fit has its own besides."""
    _evidence: Evidence = field(repr=False, compare=False)

    @property
    def table(self) -> pd.DataFrame:
        """One row per group: its counts, and its shape and scale with their intervals."""
        return fitting.tables.fit_table(self._documents())

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By sheet name: the fits and, for a history, "Lives", "Kinds" and the rows "Left out"."""
        tables = {"Fits": self.table} if self.by else self.groups[ALL].tables
        if history := self._evidence.lives.history:
            tables |= fitting.tables.history_tables(history, self._evidence.lives.unit)
        return tables

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup fit --json` prints."""
        document: dict[str, Any] = {"by": list(self.by), "groups": list(self._documents())}
        document = document if self.by else self.groups[ALL].to_dict()
        document["warnings"] = [*document.get("warnings", ()), *map(str, self.warnings)]
        history = self._evidence.lives.history
        return document | ({"history": history.to_dict()} if history else {})

    def apply(self, instance: Instance) -> Instance:
        """A copy of `instance` with each group's law on the tasks whose id or description names it.

        What did not match, or has too little data, is issued as Python warnings.

        Raises:
            InputError: The lives' unit cannot be turned into hours, or they are not grouped and no
                task goes by their file's name.
        """
        changed, matches = handover_of(self).to_instance(instance)
        issue_warnings(b"", matches.warnings)
        return changed

    def write_into(self, task_list: Source, copy: Target | None = None) -> Target:
        """As `apply`, into a copy of a file in which all else stays as it is.

        Args:
            task_list: A spreadsheet, or an instance in TOML or JSON.
            copy: Where to write; by default beside the original, with "-fitted" after its name.

        Returns:
            Where the copy is.

        Raises:
            InputError: As for `apply`, or no task takes a fit, or the copy would replace the
                original.
        """
        target, matches = fitting.write_copy(handover_of(self), task_list, copy)
        issue_warnings(task_list, matches.warnings)
        return target

    def _documents(self) -> Iterator[dict[str, Any]]:
        for name, part in self._evidence.groups.items():
            if name in self.groups:
                yield {"group": name} | self.groups[name].to_dict()
            else:
                yield {
                    "group": name,
                    **dict.fromkeys(("weibull_shape", "weibull_scale")),
                    "unit": self._evidence.lives.unit,
                    "failures": part.records.failures,
                    "censored": part.records.censored,
                    "warnings": [self.unfitted[name]],
                }


def evidence_of(fits: Fits) -> Evidence:
    return fits._evidence


def handover_of(fits: Fits) -> Handover:
    return fitting.handover.Handover.of(fits.groups, fits._evidence)
