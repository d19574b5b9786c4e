"""What a planner asks about one job: its window, its risk, and what another day would cost."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from grouping.instance import Instance
from grouping.model.job import Job, LineStop
from grouping.model.names import lines_of
from grouping.model.pin import Pin
from grouping.model.spans import Interval
from grouping.model.times import DUST_HOURS
from grouping.model.visit import Visit
from grouping.planning.drafts.draft import Draft, key_of
from grouping.results.scoring import exposure_of, has_risk_data, prices_of
from grouping.timing.calendar.turns import Turn
from risk.score import Risk, member_risks

_MOST_DAYS_TRIED = 40


@dataclass(frozen=True)
class JobFacts:
    job: Job
    turn: Turn
    visit: Visit
    window: Interval
    pin: Pin | None
    stops: Sequence[LineStop]
    is_in_shutdown: bool
    failure_probability: float | None
    """That the component has failed by this job; None without failure data."""
    risk: Risk | None
    elsewhere: Mapping[int, float | None]
    """As `Draft.costs_elsewhere`, for the other days of its window, or else the nearest of them."""
    has_tried_all: bool


def job_facts(draft: Draft, job: Job) -> JobFacts:
    turn, stops, task = draft.turn_of(job), draft.stops_of(job), job.activity
    has_risk = has_risk_data(draft.instance)
    # A job's share of a stop's risk depends on the ages of the others in it.
    members = [other.activity.id for stop in stops for other in stop.jobs] if has_risk else []
    visits = draft.visits_of({task.id, *members})
    visit = next(visit for visit in visits if (visit.activity.id, visit.start) == key_of(job))
    together = [v for v in visits if v is visit or (v.stop is not None and v.stop == visit.stop)]
    window = range(turn.due.first, turn.due.last + 1)
    others = [day for day in window if day != job.day and draft.days.stretch(day)]
    others.sort(key=lambda day: abs(day - job.day))
    law = task.lifetime
    return JobFacts(
        job=job,
        turn=turn,
        visit=visit,
        window=draft.window_of(job),
        pin=draft.pin_of(job),
        stops=stops,
        is_in_shutdown=any(draft.hours_down(s) < s.end - s.start - DUST_HOURS for s in stops),
        failure_probability=None if law is None else float(law.failure_probability(visit.age)),
        risk=_risks(draft.instance, together)[together.index(visit)] if has_risk else None,
        elsewhere=draft.costs_elsewhere(job, others[:_MOST_DAYS_TRIED]),
        has_tried_all=len(others) <= _MOST_DAYS_TRIED,
    )


def _risks(instance: Instance, members: Sequence[Visit]) -> list[Risk]:
    prices = prices_of(instance, lines_of(members[0].activity)[0])
    return member_risks(list(map(exposure_of, members)), prices)
