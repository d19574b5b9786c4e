"""The list of rules. Readers, writers, flags, forms, the checker and the remedies all go by it.

The command line builds its help from it, so a rule imports nothing heavy but lazily.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

from grouping.model.errors import Doubt
from grouping.model.kind import Kind
from grouping.rules.after import After
from grouping.rules.base.primitives import Primitives
from grouping.rules.base.remedy import Bottleneck, Remedies
from grouping.rules.base.rule import Rule, Setting, TaskKey, Values
from grouping.rules.blackouts import Blackouts
from grouping.rules.common_start import CommonStart
from grouping.rules.costs import DowntimeCost, LoneRisk, UsefulLifeCost
from grouping.rules.covers import Covers
from grouping.rules.crews import Crews, CrewsAreSized, CrewsByName
from grouping.rules.due_dates import CountedFrom, DueFrom, NotDue, OwnDueFrom, Until
from grouping.rules.holidays import Holidays
from grouping.rules.horizon import Executions, Horizon, Name, Start
from grouping.rules.incompatible import Incompatible
from grouping.rules.lateness import AllowLate, CatchUp
from grouping.rules.lines import Lines, OwnLines
from grouping.rules.load_limit import LoadCarried, LoadLimit
from grouping.rules.move_alone import MoveAlone
from grouping.rules.needs import Needs
from grouping.rules.never_down_together import NeverDownTogether
from grouping.rules.one_off import NotBefore, OneOffs, OneOffsNeedShifts
from grouping.rules.pins import Pins, PinsInDays, PinsInHours
from grouping.rules.roster import Roster
from grouping.rules.season import Season
from grouping.rules.shifts import Shifts
from grouping.rules.shutdowns import Shutdowns
from grouping.rules.statutory import Statutory
from grouping.rules.stop_overhead import StopOverhead
from grouping.rules.stops import RunningWork, StopsInDays, StopsInHours
from grouping.rules.tasks import Tasks, TasksInDays
from grouping.rules.tolerance import (
    EarlyTolerance,
    LateTolerance,
    Tolerance,
    WindowsInDays,
    WindowsInHours,
)
from grouping.rules.weekdays import Weekdays

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData

RULES: Sequence[Rule] = (
    Name(),
    Start(),
    Horizon(),
    Tolerance(),
    EarlyTolerance(),
    LateTolerance(),
    WindowsInHours(),
    WindowsInDays(),
    Executions(),
    MoveAlone(),
    CommonStart(),
    DowntimeCost(),
    UsefulLifeCost(),
    LoneRisk(),
    Shifts(),
    Holidays(),
    DueFrom(),
    Lines(),
    NeverDownTogether(),
    CatchUp(),
    AllowLate(),
    StopOverhead(),
    RunningWork(),
    StopsInHours(),
    StopsInDays(),
    Crews(),
    CrewsByName(),
    CrewsAreSized(),
    Roster(),
    LoadLimit(),
    LoadCarried(),
    Incompatible(),
    Blackouts(),
    Shutdowns(),
    Pins(),
    PinsInHours(),
    PinsInDays(),
    Tasks(),
    TasksInDays(),
    OneOffsNeedShifts(),
    OneOffs(),
    OwnLines(),
    Needs(),
    Covers(),
    After(),
    OwnDueFrom(),
    Season(),
    Weekdays(),
    NotBefore(),
    Until(),
    CountedFrom(),
    NotDue(),
    Statutory(),
)
"""In the order in which their keys are read and written."""
SETTINGS = {rule.key: rule for rule in RULES if isinstance(rule, Setting)}
TASK_KEYS = {rule.key: rule for rule in RULES if isinstance(rule, TaskKey)}
TASK_DATE_KEYS = [key for key, rule in TASK_KEYS.items() if rule.is_time and not rule.is_list]
OBSTACLES = {rule.code: rule.obstacle for rule in RULES if rule.obstacle}


@cache
def rules_for(kind: Kind) -> Sequence[Rule]:
    return [rule for rule in RULES if kind in rule.kinds]


def settings_for(kind: Kind) -> dict[str, Setting]:
    return {key: setting for key, setting in SETTINGS.items() if kind in setting.kinds}


def primitives_of(instance: InstanceData) -> Primitives:
    primitives = Primitives()
    for rule in rules_for(instance._kind):
        rule.restrict(instance, primitives)
    return primitives


def remedies_at(instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
    for rule in sorted(rules_for(instance._kind), key=lambda rule: rule.bluntness):
        yield from rule.remedies(instance, bottleneck)


def causes_at(instance: InstanceData, bottleneck: Bottleneck) -> dict[str, str]:
    """By code, what each rule is called as a cause of that bottleneck."""
    causes = ((r.code, r.cause_at(instance, bottleneck)) for r in rules_for(instance._kind))
    return {code: cause for code, cause in causes if cause}


def questions(instance: InstanceData, stated: Values) -> Iterator[tuple[str, Doubt]]:
    """What the file leaves unsaid, each with the key that answers it."""
    for rule in rules_for(instance._kind):
        for doubt in rule.questions(instance, stated):
            yield next(iter(doubt.choices[0].settings)), doubt
