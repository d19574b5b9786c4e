"""Fits as the laws of tasks: in calendar time, and only where enough failures stand behind them."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from grouping.files.lifetimes.lives import Lifetimes
from grouping.files.options import ReadOptions
from grouping.files.task_lists.rows.usage import given_rates
from grouping.fitting.groups import Evidence, grouping_choices
from grouping.fitting.matching import Candidate, Matches, match
from grouping.instance import Instance
from grouping.model.errors import Choice, Doubt, InputError
from grouping.values.fields import quote
from grouping.values.meters import PLAIN_HOURS, meter_named, ratio
from grouping.values.units import DAY, unit_hours
from risk.fitting.cautions import FEW_FAILURES
from risk.fitting.estimate import Fit

CLASHING_KEYS = ("mtbf", "availability", "weibull_location", "levels", "stress", "modes")
"""A fit is the whole of a part's failures, so beside one of these it would clash or count twice."""


class Law(NamedTuple):
    """As the fields of `Activity`. An interval that the data leave open is None."""

    weibull_scale_hours: float
    weibull_shape: float
    weibull_scale_interval_hours: Any
    weibull_shape_interval: Any

    @classmethod
    def of(cls, fit: Fit, hours: float) -> Law:
        intervals = tuple(end * hours for end in fit.scale_interval), fit.shape_interval
        closed = (ends if 0 < ends[0] <= ends[1] < math.inf else None for ends in intervals)
        return cls(fit.law.scale * hours, fit.law.shape, *closed)


@dataclass(frozen=True)
class Handover:
    laws: Mapping[str, Law]
    """By group."""
    unit: str
    """The unit of time to write them in."""
    evidence: Evidence
    cautions: Sequence[str]

    @classmethod
    def of(cls, fits: Mapping[str, Fit], evidence: Evidence) -> Handover:
        hours, cautions = _hours_in_unit(evidence.lives, evidence.options)
        laws = {
            name: Law.of(fit, hours) for name, fit in fits.items() if fit.failures >= FEW_FAILURES
        }
        unit = evidence.lives.unit or ""
        return cls(laws, unit if unit_hours(unit) == hours else "days", evidence, cautions)

    def matched(self, candidates: Sequence[Candidate]) -> tuple[list[Law | None], Matches]:
        """The law of each candidate. Lives that are not grouped go by the name of their file."""
        by = self.evidence.by
        stem = Path(self.evidence.file_name).stem
        cells = {name: group.cells or (stem,) for name, group in self.evidence.groups.items()}
        groups, matches = match(candidates, by or ("",), cells, list(self.laws))
        if not by and matches.groups_without_task:
            sentence = f"the lives are not grouped, and no task goes by their file's name, {stem!r}"
            choices = grouping_choices(self.evidence.lives.labels)
            raise InputError(Doubt(sentence, "no-groups", choices) if choices else sentence)
        matches.cautions += self.cautions
        return [None if group is None else self.laws[group] for group in groups], matches

    def to_instance(self, instance: Instance) -> tuple[Instance, Matches]:
        candidates = []
        for task in instance.activities:
            has = (task.weibull_location_hours, task.levels, task.stress, task.modes)
            keys = [key for key, value in zip(CLASHING_KEYS[2:], has, strict=True) if value]
            candidates.append(
                named_candidate(task.id, task.description, obstacle_in(keys, task.is_once))
            )
        laws, matches = self.matched(candidates)
        activities = [
            dataclasses.replace(task, **law._asdict()) if law else task
            for task, law in zip(instance.activities, laws, strict=True)
        ]
        return dataclasses.replace(instance, activities=tuple(activities)), matches


def named_candidate(task: str, description: str, obstacle: str) -> Candidate:
    """A task list's reader puts the asset and a colon before the description."""
    asset, colon, _ = description.partition(": ")
    return Candidate(task, description, (task, description), {}, asset if colon else "", obstacle)


def obstacle_in(keys: Collection[str], is_once: bool) -> str:
    if is_once:  # A repair names a part whose failures its recurring task already counts.
        return "it is a one-off job"
    return next((f"it has its own {key}" for key in CLASHING_KEYS if key in keys), "")


def _hours_in_unit(lives: Lifetimes, options: ReadOptions) -> tuple[float, list[str]]:
    """A meter becomes calendar time by its rate of use, as the periods of a task list do."""
    meter, hours = meter_named(lives.unit or ""), unit_hours(lives.unit or "")
    for rate in reversed(list(given_rates(options))):
        if meter and not rate.place and (size := ratio(rate.daily.meter, meter)):
            return DAY / (rate.daily.amount * size), []
    if hours:
        return hours, []
    if lives.history and (daily := lives.history.daily_use):
        rate_of_use = f"{daily:,.4g} {lives.unit or 'on the meter'} per day"
        return DAY / daily, [f"the scales are in calendar time at the history's {rate_of_use}"]
    if meter and meter != PLAIN_HOURS:
        choice = Choice("how fast it runs", {"usage": {meter: "16 per day"}}, needs="a rate")
        sentence = f"the lives are in {lives.unit}, and a task's law needs calendar time"
        raise InputError(Doubt(sentence, "usage", [choice]))
    key = "meter" if lives.history else "time"
    offered = ("h", "km", "cycles") if lives.history else ("h", "days", "weeks", "months", "years")
    choices = [Choice(f"they are {unit}", {"units": {key: unit}}) for unit in offered]
    lack = f"the unknown unit {quote(lives.unit)}" if lives.unit else "no unit"
    raise InputError(
        Doubt(f"the lives have {lack}, and a task's law needs one", "no-unit", choices)
    )
