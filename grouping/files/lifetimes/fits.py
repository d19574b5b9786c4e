"""From a file of failure records or work orders to a law for each group, and on to the tasks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from grouping.files.lifetimes.groups import (
    Evidence,
    changing_doubts,
    labels_named,
    pooling_doubts,
    split,
)
from grouping.files.lifetimes.handover import Handover
from grouping.files.lifetimes.lives import Life, Lifetimes
from grouping.files.lifetimes.reading import read_lifetimes, unused_columns
from grouping.files.options import ReadOptions
from grouping.files.text import Source, Target, blaming, issue_warnings, name_of
from grouping.files.values.fields import quote
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from risk.errors import ModelError, require_share
from risk.fitting.estimate import Fit, fit_records
from risk.fitting.records import Records, checked_records

if TYPE_CHECKING:
    import pandas as pd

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
        """One row per group."""
        import pandas as pd

        rows = []
        for group in self._documents():
            row = {key: group[key] for key in ("group", "failures", "censored")}
            for key in ("weibull_shape", "weibull_scale"):
                low, high = group.get(f"{key}_interval", (None, None))
                row |= {key: group[key], f"{key}_low": low, f"{key}_high": high}
            rows.append(row | {"unit": group["unit"], "warnings": " ".join(group["warnings"])})
        return pd.DataFrame(rows)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The fits and, for a history, its "Lives", "Kinds" and the rows "Left out"."""
        import pandas as pd

        tables = {"Fits": self.table} if self.by else self.groups[ALL].tables
        if history := self._evidence.lives.history:
            left = [(row, reason) for reason, rows in history.left_out.items() for row in rows]
            lives = pd.DataFrame(history.lives, columns=Life._fields).astype({"end_row": "Int64"})
            lives.insert(Life._fields.index("time") + 1, "unit", self._evidence.lives.unit)
            tables["Lives"] = lives
            kinds = [(kind.text, kind.kind.value, kind.orders) for kind in history.kinds]
            tables["Kinds"] = pd.DataFrame(kinds, columns=["text", "kind", "orders"])
            tables["Left out"] = pd.DataFrame(sorted(left), columns=["row", "reason"])
        return tables

    def to_dict(self) -> dict[str, Any]:
        """Without groups, the keys of the one fit are at the top."""
        document: dict[str, Any] = {"by": list(self.by), "groups": list(self._documents())}
        document = document if self.by else self.groups[ALL].to_dict()
        document["warnings"] = [*document.get("warnings", ()), *map(str, self.warnings)]
        history = self._evidence.lives.history
        return document | ({"history": history.to_dict()} if history else {})

    def apply(self, instance: Instance) -> Instance:
        """The instance with each group's law on the activities whose id or description names it.

        What did not match, or has too little data, is issued as Python warnings.
        """
        changed, matches = handover_of(self).to_instance(instance)
        issue_warnings(b"", matches.warnings)
        return changed

    def write_into(self, task_list: Source, copy: Target | None = None) -> Target:
        """As `apply`, into a copy of a file in which all else stays as it is. Returns the copy.

        By default that lies beside the original, with "-fitted" after its name.
        """
        from grouping.files.lifetimes.copies.writing import write_copy

        target, matches = write_copy(handover_of(self), task_list, copy)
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
    return Handover.of(fits.groups, fits._evidence)


def fit(
    path: Source,
    options: ReadOptions | None = None,
    *,
    by: str | Sequence[str] = (),
    until: str | date | None = None,
    confidence: float = 0.95,
) -> Fits:
    """Fit a Weibull law to the failure records or the work-order history in a spreadsheet.

    `by` names one or more columns, and each group gets a law of its own. `until` is the day on
    which a history ends, or "last" for that of its last order; the lives that still run then
    count as suspensions. The result's `warnings` are also issued as Python warnings.
    """
    fits = fit_file(path, options or ReadOptions(), by, until, confidence)
    issue_warnings(path, fits.warnings)
    return fits


def fit_file(
    path: Source,
    options: ReadOptions,
    by: str | Sequence[str] = (),
    until: str | date | None = None,
    confidence: float = 0.95,
    is_for_tasks: bool = False,
) -> Fits:
    """As `fit`, in silence. For tasks, lives are grouped by their component unless `by` says."""
    require_share("confidence", confidence)
    lives = read_lifetimes(path, options, until)
    with blaming(path):
        labels = labels_named(lives.labels, [by] if isinstance(by, str) else by)
        if is_for_tasks and not labels:
            labels = [label for label in lives.labels if label.key == "component"][:1]
        groups = {group.name or ALL: group for group in split(_records(lives), labels)}
        fitted, unfitted = {}, {}
        for name, group in groups.items():
            try:
                fitted[name] = fit_records(group.records, confidence, lives.unit)
            except ModelError as error:
                unfitted[name] = str(error)
        if not fitted:
            causes = [f"{quote(name)}: {why}" if labels else why for name, why in unfitted.items()]
            raise InputError(*causes[:20] or ["the records hold no failure"])
    headings = tuple(label.name for label in labels)
    warnings = [*lives.warnings, *unused_columns(lives, headings)]
    warnings += [
        f"{quote(label.name)} tells how a unit failed, so each fit takes the others as suspensions"
        for label in labels
        if label.is_failure_mode
    ]
    warnings += changing_doubts(lives, labels)
    warnings += pooling_doubts(list(groups.values()), labels, lives.labels)
    evidence = Evidence(Path(name_of(path) or "").name, lives, options, headings, groups)
    return Fits(fitted, unfitted, headings, tuple(warnings), evidence)


def _records(lives: Lifetimes) -> Records:
    try:
        return checked_records(lives.time, lives.failed, lives.count, lives.entry, lives.lower)
    except ModelError as error:
        raise InputError(str(error)) from None
