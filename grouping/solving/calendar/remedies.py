"""Small changes to a site that give it a plan. Each is tried, not guessed."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable, Collection, Iterator, Mapping

from grouping.clock import Clock
from grouping.problem.calendar.shifts import WEEKDAYS
from grouping.problem.calendar.site import craft_of, lines_of, site_of
from grouping.problem.calendar.working_days import DAY_HOURS, whole_days
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.spans import Span, expand, overlapping
from grouping.problem.violation import describe_time
from grouping.results.scoring import name_some
from grouping.solving.calendar.jams import Jam, find_jam
from grouping.solving.remedies import Ladder, Remedy, first_that, widened_to

_MOST_DAYS = 21


def find_remedies(
    instance: Instance, first_days: Mapping[str, int], jam: Jam, days_late: int, clock: Clock
) -> list[Remedy]:
    """The changes that give a plan, then those that only clear the first jam.

    `allow_late` is tried with jobs up to `days_late`.
    """
    outcomes: dict[str, Jam | None] = {}

    def outcome(remedy: Remedy) -> Jam | None:
        if remedy.text not in outcomes and not clock.expired:
            late = days_late if remedy.rule == "late" else 0
            outcomes[remedy.text] = find_jam(remedy.changed, first_days, clock.share(0.25), late)
        return outcomes.get(remedy.text, jam)

    def helps(remedy: Remedy) -> bool:
        left = outcome(remedy)
        return left is None or (left.date > jam.date and not set(left.stuck) & set(jam.stuck))

    cures, reliefs = [], []
    for ladder in _ladders(instance, jam):
        if found := first_that(lambda remedy: outcome(remedy) is None, ladder):
            cures.append(found)
        elif found := first_that(helps, ladder):
            reliefs.append(
                dataclasses.replace(found, text=f"{found.text} (another conflict then remains)")
            )
    return cures + reliefs


def _ladders(instance: Instance, jam: Jam) -> Iterator[Ladder]:
    crafts = {craft_of(instance.by_id[name]) for name in jam.stuck}
    yield from (_more_people(instance, craft) for craft in instance.crews if craft in crafts)
    for remedy in _single_changes(instance, jam):
        yield 0, 0, lambda _, remedy=remedy: remedy  # type: ignore[misc]
    yield _wider(instance, jam.everyone | set(jam.suspects))
    if jam.date < instance.catch_up_days + 7:
        yield (
            instance.catch_up_days + 1,
            instance.catch_up_days + 4 * _MOST_DAYS,
            _longer_catch_up(instance),
        )
    if not instance.allow_late:
        text = "set allow_late, which plans with the fewest days late and lists the late jobs"
        yield 0, 0, lambda _: Remedy("late", text, instance.replace(allow_late=True))


def _single_changes(instance: Instance, jam: Jam) -> Iterator[Remedy]:
    suspects = set(jam.suspects)
    lines = {line for name in jam.stuck for line in lines_of(instance.by_id[name])}
    for pair in instance.incompatible:
        if set(pair) <= suspects:
            others = [other for other in instance.incompatible if set(other) != set(pair)]
            yield Remedy(
                "incompatible",
                f"let {pair[0]} and {pair[1]} overlap",
                instance.replace(incompatible=others),
            )
    for pair in instance.never_down_together:
        if set(pair) & lines:
            others = [other for other in instance.never_down_together if set(other) != set(pair)]
            text = f"let the lines {pair[0]} and {pair[1]} be down together"
            yield Remedy("never_down_together", text, instance.replace(never_down_together=others))
    if pinned := sorted({pin.activity for pin in instance.pins} & suspects):
        kept = [pin for pin in instance.pins if pin.activity not in pinned]
        yield Remedy("pin", f"unpin {name_some(pinned)}", instance.replace(pins=kept))
    yield from _lifted_blackouts(instance, jam, lines)
    days = site_of(instance).days
    longest = max(instance.by_id[name].duration_hours for name in jam.stuck)
    if any(
        hours and hours[1] - hours[0] < min(longest, days.longest_stretch) for hours in days.week
    ):
        opens, closes = max(filter(None, days.week), key=lambda hours: hours[1] - hours[0])
        clock = "-".join(
            f"{round(t * 60) // 60 % 24 or 24 * (t > 0):02}:{round(t * 60) % 60:02}"
            for t in (opens, closes)
        )
        shifts = [
            f"{name[:3]} {clock}" for name, hours in zip(WEEKDAYS, days.week, strict=True) if hours
        ]
        with contextlib.suppress(InputError):
            yield Remedy(
                "shift", f"work {clock} on the short days too", instance.replace(shifts=shifts)
            )


def _lifted_blackouts(instance: Instance, jam: Jam, lines: Collection[str]) -> Iterator[Remedy]:
    around = (jam.date - 7) * DAY_HOURS, (jam.date + 7) * DAY_HOURS

    def texts(blackouts: tuple[Span, ...]) -> Iterator[tuple[str, list[Span]]]:
        for blackout in blackouts:
            if met := overlapping(expand([blackout], around[1]), *around):
                label = (
                    repr(blackout.name)
                    if blackout.name
                    else f"from {describe_time(instance, met[0][0])}"
                )
                text = f"lift the blackout {label}" + " and its repeats" * bool(
                    blackout.every_hours
                )
                yield text, [other for other in blackouts if other is not blackout]

    for text, kept in texts(instance.blackouts):
        yield Remedy("blackout", text, instance.replace(blackouts=kept))
    for name, line in instance.lines.items():
        for text, kept in texts(line.blackouts if name in lines else ()):
            changed = {**instance.lines, name: dataclasses.replace(line, blackouts=tuple(kept))}
            yield Remedy("blackout", f"{text} on line {name}", instance.replace(lines=changed))


def _more_people(instance: Instance, craft: str) -> Ladder:
    def change(size: int) -> Remedy:
        crew = f"crew of {craft}" if craft else "crew"
        text = f"raise the {crew} from {instance.crews[craft]} to {size}"
        return Remedy("crew", text, instance.replace(crews={**instance.crews, craft: size}))

    everyone = sum(a.people for a in instance.activities if craft_of(a) == craft)
    return instance.crews[craft] + 1, everyone, change


def _longer_catch_up(instance: Instance) -> Callable[[int], Remedy]:
    def change(days: int) -> Remedy:
        text = f"raise catch_up from {instance.catch_up_days} to {days} days"
        return Remedy("catch_up", text, instance.replace(catch_up_days=days))

    return change


def _wider(instance: Instance, names: Collection[str]) -> Ladder:
    def change(days: int) -> Remedy:
        activities, widened = [], []
        for activity in instance.activities:
            fits = days < whole_days(activity.period_hours)
            if (
                activity.id in names
                and fits
                and min(instance.allowance_hours(activity)) < days * DAY_HOURS
            ):
                share = days * DAY_HOURS / activity.period_hours
                activity = widened_to(instance, activity, share)
                widened.append(activity.id)
            activities.append(activity)
        text = f"give {name_some(widened)} a tolerance of at least {days} day{'s' * (days > 1)}"
        return Remedy("window", text, instance.replace(activities=activities))

    periods = (whole_days(instance.by_id[name].period_hours) for name in names)
    return 1, min([_MOST_DAYS, *(period - 1 for period in periods if period > 1)]), change
