"""Small changes to an instance that get a plan past its dead end. Each is tried, not guessed."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from grouping.clock import Clock
from grouping.continuous.stages.dead_ends import DeadEnd, find_dead_end
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.results.result import Advice
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.registry import remedies_at
from grouping.rules.tolerance import wider_by_percent

_WIDEST_BEAM = 16


def advice_of(instance: Instance, remedy: Remedy) -> Advice:
    advice = Advice(remedy.text)
    advice.changed = instance.replace(**remedy.changes)
    return advice


def bottleneck_of(instance: Instance, stuck: Sequence[str], dead_end: DeadEnd) -> Bottleneck:
    widest = max(sum(instance.allowance_hours(instance.by_id[name])) for name in stuck)
    around = dead_end.deadline_hours - widest, dead_end.until_hours
    return Bottleneck(stuck, dead_end.suspects, around)


def find_remedies(
    instance: Instance, suspects: Sequence[str], dead_end: DeadEnd, clock: Clock
) -> list[Remedy]:
    """The changes that give a plan, then those that only get past this conflict."""
    cures: list[Remedy] = []
    reliefs: list[Remedy] = []

    def outcome(remedy: Remedy) -> DeadEnd | None:
        if clock.expired:
            return dead_end
        return find_dead_end(instance.replace(**remedy.changes), clock, _WIDEST_BEAM)

    def helps(remedy: Remedy) -> bool:
        end = outcome(remedy)
        return end is None or (end.deadline_hours > dead_end.until_hours and not clock.expired)

    def gives_plan(remedy: Remedy) -> bool:
        return outcome(remedy) is None

    for ladder in remedies_at(instance, bottleneck_of(instance, suspects, dead_end)):
        if found := first_that(gives_plan, ladder):
            cures.append(found)
        elif found := first_that(helps, ladder):
            text = f"{found.text} (a later conflict then remains)"
            reliefs.append(found._replace(text=text))
    if not cures:
        everyone = [activity.id for activity in instance.activities]
        wider = wider_by_percent(instance, everyone)

        def also_alone(percent: int) -> Remedy:
            rule, text, changes, _ = wider.of_size(percent)
            text = text if instance.move_alone else f"set move_alone and {text}"
            return Remedy(rule, text, {**changes, "move_alone": True})

        reliefs += filter(None, [first_that(gives_plan, wider._replace(of_size=also_alone))])
    return cures + [relief for relief in reliefs if all(c.rule != relief.rule for c in cures)]


def first_that(works: Callable[[Remedy], bool], ladder: Remedies) -> Remedy | None:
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
