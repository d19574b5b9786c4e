"""One stop in sentences and tables, for the terminal and the page alike."""

from __future__ import annotations

import math
from collections.abc import Iterator

from grouping.model.names import lines_of, name_some, needs_of
from grouping.model.times import EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.report import text
from grouping.report.listings import Listing, from_columns
from grouping.report.site_labels import craft_label, crew_label, line_label, marks_of
from grouping.results.one_stop.chain import Link
from grouping.results.workload import describe_needs
from grouping.studies.stop_view import StopView
from grouping.timing.downtime import stop_downtime_hours

_CAUSES = {
    "first": "is the first job",
    "after": "is after {other}",
    "incompatible": "may not overlap {other}",
    "crew": "waits for {craft} from {other}",
    "pin": "is pinned",
    "window": "may not start on an earlier day",
    "roster": "waits for {craft} on the roster",
    "shift": "starts as the shift opens",
    "none": "waits for no job, crew, pin or shift",
}
_DAYS_OF_WEEKDAYS = 6
"""In a longer stop, a weekday alone could mean two dates."""
SAVINGS_NOTE = (
    "Savings come from packing the stop anew, with and without one more person, while other "
    "work keeps its times. They are found, not proved, and do not add up."
)


def title(view: StopView) -> str:
    line = view.stop.line
    return f"Stop {view.number}" + (f": {line}" if line else "")


def summary(view: StopView) -> str:
    instance, stop = view.score.instance, view.stop
    hours, downtime = stop.end_hours - stop.start_hours, stop_downtime_hours(instance, stop)
    start, end = (text.moment(instance, at) for at in (stop.start_hours, stop.end_hours))
    end = end.removeprefix(start[: -len("00:00")])
    jobs = text.count(len(stop.executions), "job")
    sentence = f"Down from {start} to {end}: {length(hours)} for {jobs}"
    if downtime < hours - EQUAL_HOURS:
        share = "all" if downtime < EQUAL_HOURS else f"{length(hours - downtime)} of it"
        sentence += f", {share} in a planned shutdown"
    return f"{sentence}."


def findings(view: StopView, with_savings: bool) -> Iterator[str]:
    """What sets its length, and what would shorten it."""
    work, chain = view._work, view.chain
    crafts = dict.fromkeys(link.craft or "people" for link in chain if link.craft is not None)
    if chain and chain[0].held_by != "first":
        rest = f" and {text.count(len(chain) - 1, 'job')} behind it" if len(chain) > 1 else ""
        yield f"Its end is set by {chain[0].activity}{rest}. {chain[0].activity} {cause(view, 0)}."
    elif len(chain) == 1:
        yield f"{chain[0].activity} alone sets its length."
    elif chain:
        waits = f", with waits for {name_some(list(crafts))}" if crafts else ""
        yield f"A chain of {len(chain)} jobs sets its length{waits}."
    ends = (work.first - view.stop.start_hours, view.stop.end_hours - work.last)
    parts = zip(ends, ("shut the line down", "restart it"), strict=True)
    if overhead := [f"{length(hours)} to {verb}" for hours, verb in parts if hours > EQUAL_HOURS]:
        yield f"It takes {' and '.join(overhead)}."
    if with_savings and view.savings_hours:
        craft, hours = max(view.savings_hours.items(), key=lambda saving: saving[1])
        if hours > EQUAL_HOURS:
            yield f"One more {craft or 'person'} would save {length(hours)} of downtime."
        else:
            yield "One more person of any one craft was not found to save downtime."


def cause(view: StopView, place: int) -> str:
    """Why a link of the chain starts no sooner, as the end of a sentence."""
    link, before = view.chain[place], view.chain[place - 1]
    if link.held_by == "first" and not link.in_stop:
        return "is under way as the first job starts"
    words = _CAUSES[link.held_by].format(other=before.activity, craft=link.craft or "people")
    days = view._work.site.days
    if place and link.start_hours > days.closes(days.day_at(before.end_hours - 0.01)) + EQUAL_HOURS:
        words += ", and the shift has no room left for it"
    return words


def chain(view: StopView) -> Listing:
    def name(link: Link) -> str:
        task = view.score.instance.by_id[link.activity]
        lines = ", ".join(line_label(view.score.instance, name) for name in lines_of(task))
        return task.id if link.in_stop else f"{task.id} ({'running' if task.running else lines})"

    rows = [
        (name(link), clock(view, link.start_hours), clock(view, link.end_hours), cause(view, place))
        for place, link in enumerate(view.chain)
    ]
    return Listing(("Task", "From", "To", "Why not sooner"), rows, "The chain that sets its length")


def crafts(view: StopView, with_savings: bool) -> Listing:
    work = view._work
    columns = {
        "Craft": list(map(craft_label, work.crafts)),
        "Crew": [crew_label(min(sizes), max(sizes)) for sizes in map(view._crew, work.crafts)],
        "Most in use": [str(work.most_in_use(c, work.first, work.last)) for c in work.crafts],
        "Work (h)": [text.hours_cell(work.hours[craft]) for craft in work.crafts],
    }
    if with_savings and view.savings_hours:
        savings = (view.savings_hours.get(craft) for craft in work.crafts)
        columns["One more saves"] = list(map(_saving, savings))
    return from_columns("Crafts", columns)


def _saving(hours: float | None) -> str:
    if hours is None:
        return "-"
    return length(hours) if hours > EQUAL_HOURS else "nothing found"


def jobs(view: StopView) -> Listing:
    rows = [
        (
            job.activity.id,
            *(clock(view, job.start), clock(view, job.finish)),
            describe_needs(needs_of(job.activity)),
            "; ".join(terms(view, job)),
        )
        for job in view._work.jobs
    ]
    return Listing(("Task", "From", "To", "Crew", "Conditions"), rows, "Jobs")


def terms(view: StopView, job: Visit) -> Iterator[str]:
    """What a supervisor must know before moving a job."""
    task, work = job.activity, view._work
    if task.after:
        yield f"after {', '.join(task.after)}"
    rivals = view.score.instance.rivals(task)
    if apart := [name for name in rivals if name in work.tasks_meanwhile]:
        yield f"not with {', '.join(apart)}"
    if others := [line for line in task.line if line != view.stop.line]:
        yield f"also stops {', '.join(others)}"
    if job.number in work.site.pins.get(task.id, {}):
        yield "pinned"
    yield from marks_of(job)


def clock(view: StopView, hours: float) -> str:
    """A time of day, with its day where the stop's work is on several."""
    instance, work = view.score.instance, view._work
    first, last, moment = (
        instance.date_at(round(at * 60) / 60) for at in (work.first, work.last, hours)
    )
    assert first and last and moment
    if first.date() == last.date() == moment.date():
        return f"{moment:%H:%M}"
    if (max(last, moment) - min(first, moment)).days < _DAYS_OF_WEEKDAYS:
        return f"{moment:%a %H:%M}"
    return f"{moment.day} {moment:%b %H:%M}"


def length(hours: float) -> str:
    """Such as "2 h 35 min"."""
    whole, minutes = divmod(math.floor(hours * 60 + 0.5), 60)
    return " ".join([f"{whole} h"] * bool(whole) + [f"{minutes} min"] * bool(minutes or not whole))
