"""Which tasks come after which."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from grouping.calendar.graph.seconds import mark_at_or_after
from grouping.calendar.graph.stages import Stage
from grouping.engine.kernel import FAR, Floats, Ints, Records
from grouping.rules.base.primitives import Primitives
from grouping.timing.calendar.site import Site

_MOST_CHAINS = 64


class Order:
    """A link is an earlier and a later task."""

    def __init__(self, site: Site, primitives: Primitives, task_of: Mapping[str, int]) -> None:
        activities = site.instance.activities
        self.depths = [site.depths.get(activity.id, 0) for activity in activities]
        """Greater for the later task of any link."""
        self.links = [
            (task_of[other], task_of[name])
            for name in site.depths
            for other in primitives.tasks_before.get(name, ())
        ]
        """By the depth of the later task."""
        self.one_off_links = [
            link for link in self.links if all(activities[task].is_once for task in link)
        ]
        """These hold on any day."""
        self.earlier: list[list[int]] = [[] for _ in activities]
        self.later: list[list[int]] = [[] for _ in activities]
        for one, other in self.links:
            self.earlier[other].append(one)
            self.later[one].append(other)

    def chains_among(self, tasks: Collection[int], durations: Ints) -> list[tuple[int, ...]]:
        """Those of two or more. Of many, each task ends only its links and its longest few."""
        most = _MOST_CHAINS // len(tasks) + 1
        ending: dict[int, list[tuple[int, ...]]] = {}
        for task in sorted(tasks, key=self.depths.__getitem__):
            earlier = [other for other in self.earlier[task] if other in ending]
            longer = [(*chain, task) for other in earlier for chain in ending[other]]
            longer.sort(key=lambda chain: -sum(durations[own] for own in chain))
            ending[task] = [*longer[:most], *((other, task) for other in earlier)]
        return [chain for chains in ending.values() for chain in chains]

    def shares_before(self, durations: Ints) -> Floats:
        """By one-off job, how much of its longest chain comes before its middle."""
        before, after = np.zeros((2, len(durations)))
        for one, other in self.one_off_links:
            before[other] = max(before[other], before[one] + durations[one])
        for one, other in reversed(self.one_off_links):
            after[one] = max(after[one], after[other] + durations[other])
        return (before + durations / 2) / (before + durations + after)

    def reachable(
        self, slots: Records, stages: Sequence[Stage], coverers: Sequence[Sequence[int]]
    ) -> Records:
        """Without the slots of one-off jobs that leave no time for the jobs before or after."""
        if not self.one_off_links:
            return slots
        firsts = np.searchsorted(slots["task"], np.arange(len(coverers) + 1))
        linked = {task for link in self.one_off_links for task in link if not coverers[task]}
        own: dict[int, Ints] = {}
        for stage in stages:
            if stage.task in linked and stage.last >= 0:
                some = np.arange(firsts[stage.task], firsts[stage.task + 1])
                days = slots["day"][some]
                own[stage.task] = some[(stage.first <= days) & (days <= stage.last)]
        links = [link for link in self.one_off_links if all(task in own for task in link)]
        ready, due = dict.fromkeys(own, 0), dict.fromkeys(own, int(FAR))

        def left(task: int) -> tuple[Ints, Ints, Ints]:
            """Its slots that are still possible, with their soonest ends and latest starts."""
            rows = slots[own[task]]
            first = np.maximum(rows["earliest"], mark_at_or_after(ready[task]))
            last = np.minimum(rows["latest"], due[task] - rows["elapsed"])
            fits = first <= last
            return own[task][fits], (first + rows["elapsed"])[fits], last[fits]

        for one, other in links:
            if len(ends := left(one)[1]):
                ready[other] = max(ready[other], ends.min())
        for one, other in reversed(links):
            if len(starts := left(other)[2]):
                due[one] = min(due[one], starts.max())
        is_kept = ~np.isin(slots["task"], list(own))
        for task in own:
            is_kept[left(task)[0]] = True
        return slots[is_kept]
