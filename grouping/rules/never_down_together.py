"""Two lines of which one must always run."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from grouping.model.errors import InputError
from grouping.model.names import lines_in
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation, describe_line
from grouping.rules.base.pairs import Pairs
from grouping.rules.base.primitives import Primitives, keep_apart
from grouping.rules.base.remedy import Bottleneck, Remedies
from grouping.rules.base.rule import CALENDAR, Column
from grouping.rules.base.scope import Scope
from grouping.rules.base.violations import of_stop

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.model.job import LineStop
    from grouping.timing.work import Work


class NeverDownTogether(Pairs):
    key, label = "never_down_together", "Lines that are never down together"
    help = "Two lines of which one must always run."
    note = "Pairs of lines of which one must always run, such as a duty and a stand-by pump."
    noun, example = "line", '[["Pump A", "Pump B"]] or "Pump A,Pump B"'
    columns, adding = ("line", "other_line"), "Add a pair of lines"
    form = (
        Column("line", "Line", kind="line", is_needed=True),
        Column("other_line", "Other line", kind="line", is_needed=True),
    )
    kinds = CALENDAR
    code, cause = key, "the lines that are never down together"
    obstacle = "its stand-by line is down then"

    def find(self, name: object, scope: Scope) -> str:
        try:
            return scope.line(name)
        except InputError as error:
            raise InputError(f"names the {error}") from None

    def names(self, instance: InstanceData) -> Collection[str]:
        return lines_in(instance.activities)

    def faults(self, instance: InstanceData) -> Iterator[str]:
        for one, other in instance.never_down_together:
            for task in instance.activities:
                if not task.running and one in task.line and other in task.line:
                    yield f"task {task.id!r} stops both {one!r} and {other!r}, which are {self.key}"

    def check(self, work: Work) -> Iterator[Violation]:
        for pair in work.instance.never_down_together:
            latest: LineStop | None = None
            for stop in (stop for stop in work.stops if stop.line in pair):
                if latest and latest.end > stop.start + EQUAL_HOURS:
                    other = describe_line(latest.line)
                    fault = f"overlaps one of {other}, which may not be down with it"
                    both = stop._replace(jobs=latest.jobs + stop.jobs)
                    yield from of_stop(work.instance, both, self.code, [fault])
                if latest is None or stop.end > latest.end:
                    latest = stop

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        keep_apart(primitives.lines_apart, instance.never_down_together)

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        lines = lines_in(instance.by_id[name] for name in bottleneck.stuck)
        for pair in instance.never_down_together:
            if any(line in lines for line in pair):
                text = f"let the lines {pair[0]} and {pair[1]} be down together"
                yield Remedies.only(self.without(instance, pair, text))
