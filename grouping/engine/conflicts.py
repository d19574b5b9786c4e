"""Explains why there is no plan: which tasks clash, under which rules, and what would help."""

from __future__ import annotations

import bisect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, NamedTuple

from grouping.engine.run import Run
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.results.result import Advice, Conflict
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.registry import causes_at, remedies_at
from grouping.timing.time import time_of


class DeadEnd(NamedTuple):
    """The first point past which a search builds no plan."""

    tasks: Sequence[str]
    """Those to name to the user."""
    hours: float
    bottleneck: Bottleneck


class Diagnosis(ABC):
    """How one kind of time finds where it gets stuck, and proves that it must."""

    preposition: ClassVar[str]
    """How the tasks stand to the time of their dead end, such as "by"."""

    @abstractmethod
    def find(self) -> DeadEnd | None:
        """None if a short search finds a plan."""

    @abstractmethod
    def find_after(self, remedy: Remedy) -> DeadEnd | None:
        """The same, with the remedy applied."""

    @abstractmethod
    def prove(self, dead_end: DeadEnd) -> DeadEnd | None:
        """The dead end with tasks that have no plan even by themselves, if such are found."""

    @abstractmethod
    def is_past(self, later: DeadEnd, first: DeadEnd) -> bool:
        """Whether getting stuck at `later` means that `first` was overcome."""

    def last_resorts(self) -> Iterable[Remedies]:
        """Sweeping changes, for when no single rule's remedy gives a plan."""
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
        remedies = find_remedies(run, diagnosis, dead_end)
    return _conflict(run, diagnosis, dead_end, remedies)


def find_remedies(run: Run, diagnosis: Diagnosis, dead_end: DeadEnd) -> list[Remedy]:
    """The changes that give a plan, then those that only get past this dead end. Each is tried."""
    cures, reliefs = [], []
    for remedies in remedies_at(run.instance, dead_end.bottleneck):
        trials = _Trials(run, diagnosis, remedies)
        if cure := trials.least_cure():
            cures.append(cure)
        elif relief := trials.least_relief(dead_end):
            reliefs.append(relief._replace(text=f"{relief.text} (another conflict then remains)"))
    if not cures:
        sweeping = (_Trials(run, diagnosis, each).least_cure() for each in diagnosis.last_resorts())
        return [*reliefs, *filter(None, sweeping)]
    cured = {cure.rule for cure in cures}
    return cures + [relief for relief in reliefs if relief.rule not in cured]


class _Trials:
    """Finds the least of one row of remedies that works, and tries none of them twice."""

    def __init__(self, run: Run, diagnosis: Diagnosis, remedies: Remedies) -> None:
        self.clock, self.diagnosis, self.remedies = run.clock, diagnosis, remedies
        self.outcomes: dict[int, DeadEnd | None] = {}

    def least_cure(self) -> Remedy | None:
        return self._least(lambda later: later is None)

    def least_relief(self, first: DeadEnd) -> Remedy | None:
        return self._least(lambda later: later is None or self.diagnosis.is_past(later, first))

    def _least(self, will_do: Callable[[DeadEnd | None], bool]) -> Remedy | None:
        def is_enough(size: int) -> bool:
            if size not in self.outcomes and not self.clock.expired:
                self._try(size)
            return size in self.outcomes and will_do(self.outcomes[size])

        least, greatest, of_size = self.remedies
        if least > greatest or not is_enough(greatest):
            return None
        return of_size(least + bisect.bisect_left(range(least, greatest), True, key=is_enough))

    def _try(self, size: int) -> None:
        try:
            later = self.diagnosis.find_after(self.remedies.of_size(size))
        except InputError:  # A wider tolerance can lower a pessimistic count below a pin.
            return
        if later is None or not self.clock.expired:  # A search that was cut short shows nothing.
            self.outcomes[size] = later


def _conflict(
    run: Run, diagnosis: Diagnosis, dead_end: DeadEnd, remedies: Sequence[Remedy]
) -> Conflict:
    instance, bottleneck = run.instance, dead_end.bottleneck
    named = (name for r in remedies for name in r.activities if name in bottleneck.suspects)
    tasks = list(dict.fromkeys([*dead_end.tasks, *named]))
    causes = causes_at(instance, bottleneck)
    rules = tuple(dict.fromkeys(r.rule for r in remedies if r.rule in causes)) or ("window",)
    *others, last = (causes[rule] for rule in rules)
    given = f"{', '.join(others)} and {last}" if others else last
    verdict = "No plan exists" if run.bound == math.inf else "No plan was found"
    cannot = "cannot all" if len(tasks) > 1 else "cannot"
    when = f"{diagnosis.preposition} {time_of(instance).describe_due(dead_end.hours)}"
    message = f"{verdict}: {name_some(tasks)} {cannot} be done {when}, given {given}."
    return Conflict(tuple(tasks), rules, message, tuple(_advice(instance, r) for r in remedies))


def _advice(instance: Instance, remedy: Remedy) -> Advice:
    advice = Advice(remedy.text)
    advice.changed = instance.replace(**remedy.changes)
    return advice
