"""How many people of each craft can be at work at once."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.names import UNNAMED, crafts_in, needs_of
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation, describe_time
from grouping.rules.base import ranges
from grouping.rules.base.primitives import Primitives
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import (
    CALENDAR,
    CONTINUOUS,
    NEEDS_SHIFTS,
    Fact,
    Row,
    Rule,
    Setting,
    Values,
)
from grouping.rules.base.scope import Scope, craft_key
from grouping.values import units
from grouping.values.fields import Entry, name_in, parse_entries, parse_text, quote, suggestion

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time
    from grouping.timing.work import Work

_AFTER_A_SIZE = re.compile(r"(?:(?<=\d)|(?<=unlimited)) *[,;]")
UNLIMITED = "unlimited"
"""As a craft's size. Alone, it holds for all that have no other."""
_MOST_TASKS_WITHOUT_CREWS = 20


class Crews(Setting):
    key, label = "crews", "Crews"
    metavar = "CRAFT=N"
    help = "People per craft: mechanical=3. With shifts, one number for work without a craft."
    note = "People per craft at any moment."
    adds = True
    columns, aliases = ("craft", "people"), {"trade": "craft"}
    code, obstacle, bluntness = "crew", "its crew is busy", 0

    def settled(self, value: Any) -> Any:
        return {UNNAMED: value} if isinstance(value, int) else value

    def read(self, value: Any, scope: Scope) -> dict[str, int]:
        crews, faults = {}, []
        for craft, people in crew_table(value).items():
            try:
                if not _is_unlimited(people):
                    crews[parse_text(craft)] = units.parse_count(people)
            except InputError as error:
                faults.append(f"{quote(craft)}: {error}" if craft else str(error))
        if faults:
            raise InputError(*faults)
        return crews

    def write(self, value: Any, instance: InstanceData) -> dict[str, int] | int:
        table = {craft: int(people) for craft, people in value.items()}
        return table[UNNAMED] if list(table) == [UNNAMED] else table

    def combined(self, old: Any, new: Any) -> dict[str, Any]:
        try:
            known, added = crew_table(old or {}), crew_table(new)
        except InputError as error:
            raise InputError(f"crews {error}") from None
        spellings = {craft_key(craft): craft for craft in known}
        return known | {spellings.get(craft_key(craft), craft): n for craft, n in added.items()}

    def rows(self, stated: Values) -> list[Row]:
        return super().rows({self.key: crew_table(stated.get(self.key) or {}).items()})

    def from_sheet(self, rows: list[Entry], faults: list[str]) -> Values:
        crews: dict[str, Any] = {}
        for row in rows:
            craft = name_in(cell := row.get("craft", UNNAMED))
            if "people" not in row:
                faults.append(f"{row.place}: people is missing")
            elif craft in crews:
                faults.append(f"{row.place}: {quote(cell)} is given twice")
            else:
                crews[craft] = row["people"]
        return {self.key: crews}

    def facts(self, time: Time) -> Iterable[Fact]:
        crews = time.instance.crews.items()
        yield self.title, ", ".join(f"{n} {craft or 'without a craft'}" for craft, n in crews)

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        allowed = ranges.CREW if instance._kind in CALENDAR else ranges.HEADS
        for craft, people in instance.crews.items():
            yield from ranges.faults_in(f"crews: {craft!r}", people, allowed)

    def faults(self, instance: InstanceData) -> Iterator[str]:
        crews = _constant_crews(instance)
        for task in instance.activities:
            for craft, people in needs_of(task):
                if people > crews.get(craft, people):
                    wanted = f"needs {people}" if task.needs else f"people is {people}"
                    crew = f"crew of craft {craft!r}" if craft else "crew"
                    yield f"task {task.id!r}: {wanted}, but the {crew} has only {crews[craft]}"

    def cautions(self, instance: InstanceData) -> Iterator[str]:
        crafts = set(crafts_in(instance.activities))
        for craft in instance.crews:
            if craft == UNNAMED and craft not in crafts:
                yield "every task names a craft, so the crew without one limits nothing"
            elif craft not in crafts:
                advice = suggestion(craft, crafts - instance.crews.keys())
                yield f"no task has the craft {quote(craft)}, so its crew limits nothing{advice}"

    def check(self, work: Work) -> Iterator[Violation]:
        """Work pauses only while nobody works, so a paused job may as well keep its people."""
        crews = _constant_crews(work.instance)
        holds = (
            Hold(job.start, job.finish, craft, people, crews[craft], job.activity.id)
            for job in (work.jobs if crews else ())
            for craft, people in needs_of(job.activity)
            if craft in crews
        )
        return overloads(work.instance, holds)

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        def always(size: int) -> Callable[[int], float]:
            return lambda _: size

        primitives.capacities |= {craft: always(size) for craft, size in instance.crews.items()}

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        return (self._more_people(instance, craft) for craft in _crafts_at(instance, bottleneck))

    def _more_people(self, instance: InstanceData, craft: str) -> Remedies:
        def larger(size: int) -> Remedy:
            text = f"raise the {crew_name(craft)} from {instance.crews[craft]} to {size}"
            return Remedy(self.code, text, {self.key: {**instance.crews, craft: size}})

        return Remedies(instance.crews[craft] + 1, everyone_of(instance, craft), larger)

    def cause_at(self, instance: InstanceData, bottleneck: Bottleneck) -> str:
        crafts = _crafts_at(instance, bottleneck)
        sizes = ", ".join(f"{instance.crews[c]} {c or 'in all'}" for c in crafts)
        return f"a crew of {sizes}" if sizes else "the crews"


class CrewsByName(Rule):
    kinds = CONTINUOUS

    def faults(self, instance: InstanceData) -> Iterator[str]:
        if UNNAMED in instance.crews:
            yield NEEDS_SHIFTS.format("crews as one number")


class CrewsAreSized(Rule):
    """Without a size, any number of jobs would be planned at once."""

    kinds = CALENDAR

    def questions(self, instance: InstanceData, stated: Values) -> Iterator[Doubt]:
        said = crew_table(stated.get("crews") or {})
        if UNNAMED in said and UNNAMED not in instance.crews:
            return
        sized = set(map(craft_key, said))
        crafts = [craft for craft in crafts_in(instance.activities) if craft]
        for craft in (craft for craft in crafts if craft_key(craft) not in sized):
            sizes = said | {craft: "2"}, said | {craft: UNLIMITED}
            yield _size_doubt(f"the crew {quote(craft)}", f"{craft} has that many", *sizes)
        if not (said or crafts) and len(instance.activities) > _MOST_TASKS_WITHOUT_CREWS:
            yield _size_doubt("the crew", "that many", "2", UNLIMITED)


class Hold(NamedTuple):
    """People of one craft, taken up by a job."""

    start: float
    finish: float
    craft: str
    people: int
    crew: float
    """Its size at the start."""
    task: str


def overloads(instance: InstanceData, holds: Iterable[Hold]) -> Iterator[Violation]:
    """`holds` come in order of time."""
    busy: dict[str, list[Hold]] = defaultdict(list)
    people: dict[str, int] = defaultdict(int)
    for hold in holds:
        craft = hold.craft
        busy[craft].append(hold)
        people[craft] += hold.people
        if people[craft] <= hold.crew:
            continue
        now = hold.start + EQUAL_HOURS
        busy[craft] = [other for other in busy[craft] if other.finish > now]
        people[craft] = sum([other.people for other in busy[craft]])
        if people[craft] > hold.crew:
            names = tuple(other.task for other in busy[craft])
            crew = f"of craft {craft}, which has" if craft else "and the crew has"
            need = "need" if len(names) > 1 else "needs"
            message = (
                f"at {describe_time(instance, hold.start)}, {', '.join(names)} {need} "
                f"{people[craft]} people {crew} {hold.crew}"
            )
            yield Violation(Crews.code, message, names, hold.start)


def crew_name(craft: str) -> str:
    return f"crew of {craft}" if craft else "crew"


def everyone_of(instance: InstanceData, craft: str) -> int:
    """Enough people for all its tasks at once, and for their hours under the load limit."""
    people = sum(n for task in instance.activities for own, n in needs_of(task) if own == craft)
    return min(math.ceil(people / (instance.load_limit or 1.0)), 10**6)


def _constant_crews(instance: InstanceData) -> Mapping[str, int]:
    """The others are the roster's to check."""
    rostered = {entry.craft for entry in instance.roster}
    return {craft: size for craft, size in instance.crews.items() if craft not in rostered}


def _size_doubt(crew: str, label: str, example: object, unlimited: object) -> Doubt:
    choices = (
        Choice(label, settings={"crews": example}, needs="a number of people"),
        Choice("as many as it takes", settings={"crews": unlimited}),
    )
    return Doubt(f"the size of {crew} is not given", "crew", choices)


def _crafts_at(instance: InstanceData, bottleneck: Bottleneck) -> list[str]:
    crafts = crafts_in(instance.by_id[name] for name in bottleneck.stuck)
    return [craft for craft in instance.crews if craft in crafts]


def _is_unlimited(people: object) -> bool:
    return units.fold(str(people)) == UNLIMITED


def crew_table(value: object) -> dict[str, Any]:
    """Crews from a table or from "mechanical=3, electrical=2". A bare number has the craft ""."""
    if isinstance(value, Mapping):
        return dict(value)
    items = (i for part in parse_entries(value) for i in _AFTER_A_SIZE.split(str(part)))
    pairs = [item.rpartition("=") for item in items]
    is_valid = all(craft.strip() or units.is_number(n) or _is_unlimited(n) for craft, _, n in pairs)
    if not is_valid or sum(not craft for craft, _, _ in pairs) > 1:
        raise InputError(f"{quote(value)} is not people per craft, such as mechanical=3")
    return {craft.strip(): people.strip() for craft, _, people in pairs}
