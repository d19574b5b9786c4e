"""Small changes to an instance that get a plan past its dead end. Each is tried, not guessed."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from grouping.clock import Clock
from grouping.problem.activity import Activity
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.spans import expand, overlapping
from grouping.problem.violation import describe_time
from grouping.results.result import Advice
from grouping.results.scoring import name_some
from grouping.solving.dead_ends import DeadEnd, find_dead_end

_MOST_TRIED_ALONE = 3
_WIDEST_BEAM = 16
_WIDEST_PERCENT = 95


@dataclass(frozen=True)
class Remedy:
    rule: str
    text: str
    changed: Instance
    activities: tuple[str, ...] = ()

    @property
    def advice(self) -> Advice:
        advice = Advice(self.text)
        advice.changed = self.changed
        return advice


def find_remedies(
    instance: Instance, suspects: Sequence[str], dead_end: DeadEnd, clock: Clock
) -> list[Remedy]:
    """The changes that give a plan, then those that only get past this conflict."""
    cures: list[Remedy] = []
    reliefs: list[Remedy] = []

    def outcome(remedy: Remedy) -> DeadEnd | None:
        return dead_end if clock.expired else find_dead_end(remedy.changed, clock, _WIDEST_BEAM)

    def helps(remedy: Remedy) -> bool:
        end = outcome(remedy)
        return end is None or (end.deadline_hours > dead_end.until_hours and not clock.expired)

    def gives_plan(remedy: Remedy) -> bool:
        return outcome(remedy) is None

    for ladder in _ladders(instance, suspects, dead_end):
        if found := first_that(gives_plan, ladder):
            cures.append(found)
        elif found := first_that(helps, ladder):
            text = f"{found.text} (a later conflict then remains)"
            reliefs.append(dataclasses.replace(found, text=text))
    if not cures:
        everyone = [activity.id for activity in instance.activities]
        found = first_that(gives_plan, _wider(instance.replace(move_alone=True), everyone))
        if found:
            text = f"set move_alone and {found.text}" if not instance.move_alone else found.text
            reliefs.append(dataclasses.replace(found, text=text, activities=()))
    return cures + [relief for relief in reliefs if all(c.rule != relief.rule for c in cures)]


Ladder = tuple[int, int, Callable[[int], Remedy]]
"""Ever larger changes: the least step, the greatest, and the change that a step stands for."""


def first_that(works: Callable[[Remedy], bool], ladder: Ladder) -> Remedy | None:
    low, high, change = ladder

    def is_enough(step: int) -> bool:
        try:
            return works(change(step))
        except InputError:  # A wider tolerance can lower a pessimistic count below a pin.
            return False

    if low > high or not is_enough(high):
        return None
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle + 1, high)
    return change(high)


def _ladders(instance: Instance, suspects: Sequence[str], dead_end: DeadEnd) -> Iterator[Ladder]:
    for remedy in _single_changes(instance, suspects, dead_end):
        yield 0, 0, lambda _, remedy=remedy: remedy  # type: ignore[misc]
    crafts = {instance.by_id[name].craft for name in suspects}
    yield from (_more_people(instance, craft) for craft in instance.crews if craft in crafts)
    yield from (_wider(instance, [name]) for name in suspects[:_MOST_TRIED_ALONE])
    if len(suspects) > _MOST_TRIED_ALONE:
        yield _wider(instance, suspects)


def _single_changes(
    instance: Instance, suspects: Sequence[str], dead_end: DeadEnd
) -> Iterator[Remedy]:
    if not instance.move_alone:
        text = "set move_alone, so that a lone job may use its window"
        yield Remedy("lone", text, instance.replace(move_alone=True))
    if instance.common_start:
        yield Remedy("common_start", "turn common_start off", instance.replace(common_start=False))
    for pair in instance.incompatible:
        if set(pair) & set(suspects):
            others = [other for other in instance.incompatible if set(other) != set(pair)]
            text = f"let {pair[0]} and {pair[1]} overlap"
            yield Remedy("incompatible", text, instance.replace(incompatible=others), pair)
    if pinned := sorted({pin.activity for pin in instance.pins} & set(dead_end.suspects)):
        others_pins = [pin for pin in instance.pins if pin.activity not in pinned]
        text = f"unpin {name_some(pinned)}"
        yield Remedy("pin", text, instance.replace(pins=others_pins), tuple(pinned))
    widest = max(sum(instance.allowance_hours(instance.by_id[name])) for name in suspects)
    for blackout in instance.blackouts:
        intervals = expand([blackout], dead_end.until_hours)
        if met := overlapping(intervals, dead_end.deadline_hours - widest, dead_end.until_hours):
            label = (
                repr(blackout.name)
                if blackout.name
                else f"from {describe_time(instance, met[0][0])}"
            )
            text = f"lift the blackout {label}" + (
                " and its repeats" if blackout.every_hours else ""
            )
            kept = [other for other in instance.blackouts if other is not blackout]
            yield Remedy("blackout", text, instance.replace(blackouts=kept))


def _more_people(instance: Instance, craft: str) -> Ladder:
    def change(size: int) -> Remedy:
        text = f"raise the crew of {craft} from {instance.crews[craft]} to {size}"
        return Remedy("crew", text, instance.replace(crews={**instance.crews, craft: size}))

    everyone = sum(activity.people for activity in instance.activities if activity.craft == craft)
    return instance.crews[craft] + 1, everyone, change


def widened_to(instance: Instance, activity: Activity, share: float) -> Activity:
    """With at least this tolerance. No remedy may let statutory work be later."""
    early, late = (max(side, share) for side in instance.tolerances(activity))
    own_late = activity.late_tolerance if activity.statutory else late
    return dataclasses.replace(activity, early_tolerance=early, late_tolerance=own_late)


def _wider(instance: Instance, names: Sequence[str]) -> Ladder:
    def change(percent: int) -> Remedy:
        activities = []
        for activity in instance.activities:
            if activity.id in names:
                activity = widened_to(instance, activity, percent / 100)
            activities.append(activity)
        who = "every task" if len(names) == len(activities) > 1 else name_some(list(names))
        text = f"give {who} a tolerance of at least {percent}%"
        return Remedy("window", text, instance.replace(activities=activities), tuple(names))

    lead = max(instance.overhead_before_hours / instance.by_id[name].period_hours for name in names)
    return 1, int(_WIDEST_PERCENT - 100 * lead), change
