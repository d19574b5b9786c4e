"""One stop of a site: its jobs, what sets its length, and what more people would save."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from grouping import calendar, results
from grouping.model.errors import InputError
from grouping.model.names import UNNAMED, needs_of
from grouping.model.plan import Stop
from grouping.model.times import EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.one_stop.chain import Link, chain_of
from grouping.results.one_stop.work import StopWork
from grouping.results.result import Result, score_of
from grouping.results.scoring import Score
from grouping.results.workload import describe_needs
from grouping.rules.base.rule import CALENDAR, NEEDS_SHIFTS
from grouping.rules.checker import check
from grouping.timing.downtime import stop_downtime_hours

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StopView:
    """One stop of a plan with shifts. Each part is worked out when first asked for."""

    score: Score
    """That of the whole plan."""
    number: int
    """Counted from 1."""

    @property
    def stop(self) -> Stop:
        """Its line, times and jobs."""
        return self.score.plan.stops[self.number - 1]

    @cached_property
    def chain(self) -> tuple[Link, ...]:
        """The jobs that set its length, in order of time. Others may be just as tight."""
        return chain_of(self._work)

    @cached_property
    def savings_hours(self) -> Mapping[str, float]:
        """By each of its crafts that has a limit, the downtime that one more person would save.

        The stop is packed anew with and without that person, so this is found and not proved.
        It is empty where the stop's jobs cannot move, and for a plan that breaks a rule.
        """
        work, instance, plan = self._work, self.score.instance, self.score.plan
        if check(instance, plan):
            return {}
        sizes = {craft: min(self._crew(craft)) for craft in work.crafts}
        limited = [craft for craft, fewest in sizes.items() if fewest < math.inf]
        if not limited or not self._may_lack_people:  # So no kernel is loaded.
            return dict.fromkeys(limited, 0.0)
        return calendar.long_stops.savings_of_one_more(instance, plan, self.number - 1)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By sheet name: its "Jobs", "Chain" and "Crafts", as in `to_dict`."""
        instance, of_rows = self.score.instance, results.frames.of_rows
        jobs = [
            row | {"needs": describe_needs(row["needs"].items()), "after": ", ".join(row["after"])}
            for row in self._jobs()
        ]
        return {
            "Jobs": results.tables.dated(instance, of_rows(jobs)),
            "Chain": results.tables.dated(instance, of_rows(self.chain)),
            "Crafts": of_rows(self._crafts()),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup stop --json` prints."""
        instance, stop = self.score.instance, self.stop
        return {
            "start": instance.start and instance.start.isoformat(),
            "stop": self.number,
            "line": stop.line or UNNAMED,
            "start_hours": stop.start_hours,
            "end_hours": stop.end_hours,
            "downtime_hours": stop_downtime_hours(instance, stop),
            "jobs": self._jobs(),
            "chain": list(map(asdict, self.chain)),
            "crafts": self._crafts(),
        }

    @cached_property
    def _work(self) -> StopWork:
        return StopWork(self.score, self.number - 1)

    @property
    def _may_lack_people(self) -> bool:
        """Not if the order of its own jobs accounts for all of its length, or it costs nothing."""
        if stop_downtime_hours(self.score.instance, self.stop) < EQUAL_HOURS:
            return False
        return not all(link.in_stop and link.held_by in ("first", "after") for link in self.chain)

    def _is_link(self, job: Visit) -> bool:
        return any((k.activity, k.start_hours) == (job.activity.id, job.start) for k in self.chain)

    def _crew(self, craft: str) -> list[float]:
        """On each of its working days."""
        return [self._work.site.crews.size(craft, day) for day in self._work.days]

    def _jobs(self) -> list[dict[str, Any]]:
        return [
            {
                "activity": job.activity.id,
                "description": job.activity.description,
                "start_hours": job.start,
                "end_hours": job.finish,
                "needs": dict(needs_of(job.activity)),
                "after": list(job.activity.after),
                "in_chain": self._is_link(job),
            }
            for job in self._work.jobs
        ]

    def _crafts(self) -> list[dict[str, Any]]:
        work = self._work
        sizes = {c: [None if n == math.inf else n for n in self._crew(c)] for c in work.crafts}
        return [
            {
                "craft": craft,
                "work_hours": round(work.hours[craft], 6),
                "most_in_use": work.most_in_use(craft, work.first, work.last),
                "crew": sizes[craft],
                "saving_hours": self.savings_hours.get(craft),
            }
            for craft in work.crafts
        ]


def view_stop(plan: Result | Score, stop: int | None = None) -> StopView:
    """One stop close up. `save` writes it as a page to print.

    Args:
        plan: Of an instance with shifts.
        stop: Its number, counted from 1. None takes the longest.

    Raises:
        InputError: There is no plan or no such stop, or the instance has no shifts.
    """
    score = score_of(plan, "show")
    stops = score.plan.stops
    if score.instance._kind not in CALENDAR:
        raise InputError(NEEDS_SHIFTS.format("the view of one stop"))
    if stop is None and not (stop := next(iter(longest_first(score)), None)):
        raise InputError("the plan has no stop")
    if not 1 <= stop <= len(stops):
        raise InputError(f"there is no stop {stop}: the plan has {len(stops)}")
    if not stops[stop - 1].executions:
        raise InputError(f"stop {stop} has no job")
    return StopView(score, stop)


def longest_first(score: Score, fewest_jobs: int = 1) -> list[int]:
    """The numbers of the stops. Shutdowns count, since those hold the largest."""
    lengths = {
        number: round(stop.end_hours - stop.start_hours, 6)
        for number, stop in enumerate(score.plan.stops, start=1)
        if len(stop.executions) >= fewest_jobs
    }
    return sorted(lengths, key=lambda number: -lengths[number])
