"""When a line must run. They do not hold during a shutdown."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping import timing
from grouping.model import spans
from grouping.model.names import lines_in
from grouping.model.spans import Span
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation, describe_span, describe_time
from grouping.rules.base.primitives import Primitives
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.spans import Spans
from grouping.rules.base.violations import of_stop

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.work import Work


class Blackouts(Spans):
    key, label, adding = "blackouts", "Blackouts", "Add a blackout"
    help = "No stops then: weekends, 2027-12-24..2027-12-26."
    note = "When no line may stop: dates, weekdays or times of day."
    hint = "A line must run. Give dates, or weekdays such as Fri 18:00."
    code, cause, obstacle = "blackout", "a blackout", "that is in a blackout"

    def check(self, work: Work) -> Iterator[Violation]:
        instance, lines = work.instance, timing.time_of(work.instance).lines
        for stop in work.stops if instance.blackouts or instance.lines else ():
            if met := lines[stop.line].blackouts(stop.start + EQUAL_HOURS, stop.end - EQUAL_HOURS):
                faults = [f"overlaps the blackout from {describe_span(instance, *b)}" for b in met]
                yield from of_stop(instance, stop, self.code, faults)

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        for line, own in self.by_line(instance).items():
            primitives.barred.setdefault(line, []).extend(own)

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        for text, kept in _lifted(instance, instance.blackouts, bottleneck):
            yield Remedies.only(Remedy(self.code, text, {self.key: kept}))
        stuck = lines_in(instance.by_id[name] for name in bottleneck.stuck)
        for name, line in instance.lines.items():
            for text, kept in _lifted(
                instance, line.blackouts if name in stuck else (), bottleneck
            ):
                lines = {**instance.lines, name: dataclasses.replace(line, blackouts=kept)}
                yield Remedies.only(Remedy(self.code, f"{text} on line {name}", {"lines": lines}))


def _lifted(
    instance: InstanceData, blackouts: tuple[Span, ...], bottleneck: Bottleneck
) -> Iterator[tuple[str, tuple[Span, ...]]]:
    """For each that is in the way: the words for lifting it, and the others."""
    first, last = bottleneck.around
    for blackout in blackouts:
        if met := spans.overlapping(spans.expand([blackout], last), first, last):
            since = f"from {describe_time(instance, met[0][0])}"
            repeats = " and its repeats" if blackout.every_hours else ""
            text = f"lift the blackout {repr(blackout.name) if blackout.name else since}{repeats}"
            yield text, tuple(other for other in blackouts if other is not blackout)
