"""A calendar plan as the lines that the simulator runs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.names import UNNAMED, lines_of, name_some
from grouping.model.plan import Plan, Stop
from grouping.model.violation import describe_line, describe_time
from grouping.results.operated_line import pace_of, sure_end
from grouping.timing.calendar.due_dates import DueRule
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.trace import first_renewal
from grouping.timing.calendar.turns import followed
from risk.component import Component
from risk.errors import ModelError
from risk.simulation.line import IncludedTask, Outage, Task
from risk.simulation.site import Site, SiteLine


def sites_of(instance: Instance, plans: Sequence[Plan], length: float) -> list[Site]:
    """Each plan from time 0 to `length` hours.

    An undated activity's age follows from the first plan, so that all start from one state.
    """
    site = site_of(instance)
    courses = followed(site, plans[0]).courses
    components = components_of(courses[activity.id].rule for activity in instance.activities)
    layout = _Layout(instance, components, length)
    return [Site(components, tuple(layout.lines(plan))) for plan in plans]


def components_of(rules: Iterable[DueRule]) -> tuple[Component, ...]:
    """Each at the age that it has at the start."""
    return tuple(
        replace(rule.activity.component, initial_age=max(0.0, -first_renewal(rule)))
        for rule in rules
    )


def site_notes(instance: Instance) -> Iterator[str]:
    site = site_of(instance)
    free = [name or "(no line)" for name, line in site.lines.items() if line.rate is None]
    if 0 < len(free) < len(site.lines):
        yield f"Downtime of {name_some(free)} costs nothing: no downtime_cost."
    if undated := [a.id for a in instance.activities if a.lifetime and site.first_day(a) is None]:
        yield (
            f"The age of {name_some(undated)} is assumed, as one period before the first plan's "
            "first due date: no last_done or first_due."
        )


class _Layout:
    """What the plans of one site share."""

    def __init__(self, instance: Instance, components: Sequence[Component], length: float) -> None:
        self.instance = instance
        self.site = site_of(instance)
        self.components = components
        self.length = length
        self.number = {activity.id: at for at, activity in enumerate(instance.activities)}
        self.places: dict[str, dict[str, int]] = {name: {} for name in self.site.lines}
        """For each line, where each of its activities stands among its components."""
        for activity in instance.activities:
            for name in lines_of(activity):
                self.places[name][activity.id] = len(self.places[name])
        self.covered: dict[str, list[Activity]] = defaultdict(list)
        for name, coverers in self.site.coverers.items():
            for coverer in coverers:
                self.covered[coverer].append(instance.by_id[name])

    def lines(self, plan: Plan) -> Iterator[SiteLine]:
        outages: dict[str, list[Outage]] = defaultdict(list)
        for stop in plan.stops:
            outages[stop.line or UNNAMED].append(self._stop(stop))
        for job in followed(self.site, plan).jobs:
            finish = min(job.finish, self.length)
            for name, task in self._work_while_running(job, finish):
                outages[name].append(Outage(finish, finish, (task,), halts=False))
        shares = self._shares()
        for name in self.site.lines:
            try:
                yield self._line(name, outages[name], shares.get(name, 0.0))
            except ModelError as error:
                raise InputError(f"line {name}: {error}" if name else str(error)) from None

    def _line(self, name: str, outages: Sequence[Outage], share: float) -> SiteLine:
        line = self.site.lines[name]
        activities = [self.instance.by_id[member] for member in self.places[name]]
        shutdowns = [Outage(*interval) for interval in line.shutdowns(0.0, self.length)]
        return SiteLine(
            components=tuple(self.components[self.number[a.id]] for a in activities),
            length=self.length,
            outages=(*shutdowns, *outages),
            downtime_cost=line.rate or 0.0,
            shutdown_time=sum(shutdown.end - shutdown.start for shutdown in shutdowns),
            members=tuple(self.number[a.id] for a in activities),
            guests=frozenset(self.number[a.id] for a in activities if lines_of(a)[0] != name),
            weight=line.weight,
            share=share,
            pace=pace_of(activities),
        )

    def _shares(self) -> Mapping[str, float]:
        """A line that can neither stop nor fail would only flatter the site's availability."""
        exposed = (a for a in self.instance.activities if a.lifetime or not a.running)
        weights = {name: self.site.lines[name].weight for a in exposed for name in lines_of(a)}
        total = sum(weights.values())
        return {name: own / total if total else 1 / len(weights) for name, own in weights.items()}

    def _stop(self, stop: Stop) -> Outage:
        name = stop.line or UNNAMED
        by_id = self.instance.by_id
        places = self.places.get(name, {})
        jobs = [job_at(self.site, by_id[e.activity], e.start_hours) for e in stop.executions]
        strangers = [job.activity.id for job in jobs if job.activity.id not in places]
        if strangers or not places:
            time = describe_time(self.instance, stop.start_hours)
            fault = f"has {name_some(strangers)} of another line" if strangers else "is unknown"
            raise InputError(f"the plan's stop of {describe_line(name)} at {time} {fault}")
        # The engine knows no pauses, so a paused job is taken to work through to its finish.
        tasks = [Task(places[j.activity.id], j.finish - j.activity.duration_hours) for j in jobs]
        included = {
            other.id: IncludedTask(places[other.id], job.start)
            for job in jobs
            for other in self.covered[job.activity.id]
            if other.id in places and not job.activity.running
        }
        after = self.site.lines[name].after
        end = sure_end(stop, [(job.activity, job.finish + after) for job in jobs])
        return Outage(stop.start_hours, end, (*tasks, *included.values()), after)

    def _work_while_running(self, job: Job, finish: float) -> Iterator[tuple[str, Task]]:
        """What a job renews on the lines that it does not stop."""
        activity = job.activity
        stopped = () if activity.running else lines_of(activity)
        for renewed in (activity, *self.covered[activity.id]):
            kind = Task if renewed is activity else IncludedTask
            for name in lines_of(renewed):
                if name not in stopped:
                    yield name, kind(self.places[name][renewed.id], finish)
