"""Explains why there is no plan: which tasks clash, under which rules, and what would help."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar, NamedTuple

from grouping.engine.remedies import Cure, Trials, advice_for
from grouping.engine.run import Run
from grouping.instance import Instance
from grouping.model.names import name_some
from grouping.results.result import Conflict
from grouping.rules.base.remedy import Bottleneck, Remedies
from grouping.rules.registry import causes_at, remedies_at
from grouping.timing.time import time_of


class DeadEnd(NamedTuple):
    """The first point past which a search builds no plan."""

    tasks: Sequence[str]
    """Those to name to the user."""
    hours: float
    bottleneck: Bottleneck
    cause: str = ""
    """In words, where a craft's hours alone show it."""


class Diagnosis(ABC):
    """How one kind of time finds where it gets stuck, and proves that it must."""

    preposition: ClassVar[str]
    """How the tasks stand to the time of their dead end, such as "by"."""

    @abstractmethod
    def find(self) -> DeadEnd | None:
        """None if a short search finds a plan."""

    @abstractmethod
    def find_in(self, changed: Instance) -> DeadEnd | None:
        """The same, with some remedies applied."""

    @abstractmethod
    def prove(self, dead_end: DeadEnd) -> DeadEnd | None:
        """The dead end with tasks that have no plan even by themselves, if such are found."""

    def last_resorts(self) -> Iterable[Remedies]:
        """Sweeping changes, for when the rules' own remedies give no plan."""
        return ()


def explain(run: Run, diagnosis: Diagnosis) -> Conflict | None:
    """For a run without a plan. Its bound becomes infinite if the conflict is proved."""
    if run.clock.expired or (run.settings.method == "milp" and not run.is_settled):
        return None
    run.need_kernels()
    with run.phase("conflict"):
        dead_end = diagnosis.find()
        if dead_end is None:
            return None
        if proved := diagnosis.prove(dead_end):
            dead_end = proved
            run.raise_bound(math.inf)
        cures = _cures(run, diagnosis, dead_end.bottleneck)
    return _conflict(run, diagnosis, dead_end, cures)


def _cures(run: Run, diagnosis: Diagnosis, bottleneck: Bottleneck) -> list[Cure]:
    def stuck_in(changed: Instance) -> Bottleneck | None:
        dead_end = diagnosis.find_in(changed)
        return dead_end.bottleneck if dead_end else None

    trials = Trials(run.instance, run.clock, stuck_in)
    cures = trials.cures(remedies_at(run.instance, bottleneck))
    return cures or trials.cures(diagnosis.last_resorts())


def _conflict(run: Run, diagnosis: Diagnosis, dead_end: DeadEnd, cures: Sequence[Cure]) -> Conflict:
    instance, bottleneck = run.instance, dead_end.bottleneck
    remedies = [remedy for cure in cures for remedy in cure]
    named = (name for r in remedies for name in r.activities if name in bottleneck.suspects)
    tasks = list(dict.fromkeys([*dead_end.tasks, *named]))
    causes = causes_at(instance, bottleneck)
    rules = tuple(dict.fromkeys(r.rule for r in remedies if r.rule in causes))
    rules = rules or (("crew",) if dead_end.cause else ("window",))
    *others, last = (causes[rule] for rule in rules)
    given = f"{', '.join(others)} and {last}" if others else last
    verdict = "No plan exists" if run.bound == math.inf else "No plan was found"
    cannot = "cannot all" if len(tasks) > 1 else "cannot"
    when = f"{diagnosis.preposition} {time_of(instance).describe_due(dead_end.hours)}"
    cause = dead_end.cause or f"{name_some(tasks)} {cannot} be done {when}, given {given}"
    advice = tuple(advice_for(instance, cure) for cure in cures)
    return Conflict(tuple(tasks), rules, f"{verdict}: {cause}.", advice)
