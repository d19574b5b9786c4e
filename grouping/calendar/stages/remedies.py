"""Small changes to a site that give it a plan. Each is tried, not guessed."""

from __future__ import annotations

from collections.abc import Mapping

from grouping.calendar.stages.dead_ends import Jam, find_jam
from grouping.clock import Clock
from grouping.continuous.stages.remedies import first_that
from grouping.instance import Instance
from grouping.rules.base.remedy import Remedy
from grouping.rules.registry import remedies_at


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
            outcomes[remedy.text] = find_jam(
                instance.replace(**remedy.changes), first_days, clock.share(0.25), late
            )
        return outcomes.get(remedy.text, jam)

    def helps(remedy: Remedy) -> bool:
        left = outcome(remedy)
        return left is None or (left.date > jam.date and not set(left.stuck) & set(jam.stuck))

    cures, reliefs = [], []
    for ladder in remedies_at(instance, jam.bottleneck):
        if found := first_that(lambda remedy: outcome(remedy) is None, ladder):
            cures.append(found)
        elif found := first_that(helps, ladder):
            reliefs.append(found._replace(text=f"{found.text} (another conflict then remains)"))
    return cures + reliefs
