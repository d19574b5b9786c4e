"""What is said beside the views: the plan's state, a job's details, and what a move does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import datetime

from grouping.app.board import views
from grouping.app.board.model import Board, Json
from grouping.app.widgets import sentence
from grouping.app.words import plainly
from grouping.model.activity import Activity
from grouping.model.job import Job, LineStop
from grouping.model.names import name_some, needs_of
from grouping.planning.editing.facts import JobFacts, job_facts
from grouping.planning.editing.moving import Edit
from grouping.planning.replanning.moves import Move
from grouping.planning.standing.under_way import task_of_remainder
from grouping.report import day_labels as labels
from grouping.report import edit_wording, text
from grouping.report.edit_wording import BrokenRule
from grouping.report.site_labels import craft_label
from grouping.results.site_totals import is_weighted
from grouping.timing.time import time_of

_MOST_LISTED, _MOST_ENTRIES = 200, 8


def state(board: Board) -> Json:
    draft, marks = board.draft, board.marks
    noun = "weighted downtime" if is_weighted(draft.instance) else "downtime"
    moved = f"{text.count(len(marks.by_hand), 'job')} moved by hand: "
    change = moved + edit_wording.downtime_change(draft, marks.added_hours)
    by_hand = (draft.job(*job) for job in marks.by_hand)
    return {
        "downtime": f"{text.hours(draft.downtime_hours)} h of {noun}",
        "late": f"{text.count(late, 'job')} late" if (late := draft.late_jobs) else "",
        "byHand": change if marks.by_hand else "",
        "overrules": any(edit_wording.off_window(job, draft.turn_of(job)) for job in by_hand),
        "brokenCount": len(board.broken),
        "broken": [_rule(board, rule) for rule in board.broken[:_MOST_LISTED]],
        "moves": None if marks.moves is None else _moves(board),
    }


def _rule(board: Board, rule: BrokenRule) -> Json:
    """With the job to look at: one that was moved by hand, if it names one."""
    draft, names = board.draft, rule.violation.activities
    jobs = [job for job in draft.by_day.get(rule.day, ()) if job.activity.id in names]
    jobs.sort(key=lambda job: (job.activity.id, job.start) not in board.marks.by_hand)
    item = board.item(jobs[0]) if jobs else None
    said = rule.sentence if rule.sentence.startswith(names) else sentence(rule.sentence)
    return {"sentence": plainly(said) + ".", "day": max(rule.day, 0), "item": item}


def _moves(board: Board) -> Json:
    moves = board.marks.moves or ()
    rows = [_move(board, move) for move in moves[:_MOST_LISTED]]
    released = name_some(list(board.marks.released))
    return {"count": len(moves), "rows": rows, "notes": board.marks.notes, "released": released}


def _move(board: Board, move: Move) -> Json:
    days, old, new = board.draft.days, move.old_start_hours, move.new_start_hours
    job = next((j for j in board.draft.by_task.get(move.activity, ()) if j.start == new), None)
    now = "" if new is None else labels.clock(days, new)
    if old is None:
        change = f"Added: {now}"
    elif old < 0:
        missed = f"Missed on {labels.clock(days, old)}" if days.instance.start else "Missed"
        change = f"{missed} → {now}" if now else f"{missed}, and left to the task's next job"
    elif new is None:
        change = f"Dropped: was {labels.clock(days, old)}"
    else:
        change = f"{labels.clock(days, old)} → {labels.clock(days, new, days.holding(old))}"
    item = board.item(job) if job else None
    return {"name": move.activity, "change": change, "item": item, "day": job and job.day}


def verdict(board: Board, edit: Edit) -> Json:
    """Of a move that is being considered, or has just been made."""
    days = board.draft.days
    broken = edit_wording.broken_rules(days, edit.newly_broken)
    offs = [
        f"{new.activity.id} is {off}."
        for _, new in edit.changes
        if (off := edit_wording.off_window(new, edit.after.turn_of(new)))
    ]
    said = [f"{plainly(rule.sentence)}." for rule in broken[:1]] or offs[:1]
    if edit.left_behind:
        names = name_some([job.activity.id for job in edit.left_behind], 3)
        said.append(f"Staying behind, with a job on that day already: {names}.")
    rules = f"breaks {text.count(len(broken), 'rule')}" if broken else "breaks no rule"
    change = edit_wording.downtime_change(edit.after, edit.added_hours)
    kind = "good"
    if broken:
        kind = "bad"
    elif said:
        kind = "warn"
    elif edit.added_hours > 0:
        kind = "dearer"
    return {"kind": kind, "headline": sentence(f"{rules}, {change}"), "detail": " ".join(said)}


def details(board: Board, job: Job, stop: LineStop | None) -> Json:
    draft = board.draft
    jobs = stop.jobs if stop else [job]
    # For a stop: the days to which it can go with each job inside its window.
    dues = [(draft.turn_of(member).due, member.day - job.day) for member in jobs]
    lines = [stop] if stop else draft.stops_of(job)
    shared = {
        "item": board.item(job, stop),
        "first": max(due.first - offset for due, offset in dues),
        "last": min(due.last - offset for due, offset in dues),
        "stopDays": [s.jobs[0].day for own in lines for s in draft.stops[own.line]],
        "pinned": all(map(draft.is_pinned, jobs)) or (not stop and bool(draft.pin_of(job))),
    }
    return shared | (_of_stop(board, stop) if stop else _of_job(board, job_facts(draft, job)))


def _of_stop(board: Board, stop: LineStop) -> Json:
    draft, days = board.draft, board.draft.days
    members = [
        board.item(job)
        | {"name": job.activity.id, "about": job.activity.description}
        | {"time": labels.span(days, job.start, job.finish, stop.jobs[0].day)}
        for job in stop.jobs
    ]
    name = views.stop_name(board, stop)
    return {
        "title": name if name == "Stop" else f"Stop of {name}",
        "facts": [
            ("When", labels.span(days, stop.start, stop.end)),
            ("Downtime", labels.length(draft.hours_down(stop))),
        ],
        "members": members,
        "hasChart": bool(draft.instance.shifts),
    }


def _of_job(board: Board, facts: JobFacts) -> Json:
    job, task = facts.job, facts.job.activity
    return views.tick_of(board, job) | {
        "title": task.id,
        "about": task.description,
        "tags": views.tags(board, job),
        "facts": list(_facts(board, facts)),
        "reasons": list(_reasons(board, job, edit_wording.reasons(board.draft, facts))),
        "history": _history(board, task),
        "mayMiss": job.day <= board.today,
        "due": facts.turn.due.day,
        "full": [day for day, hours in facts.elsewhere.items() if hours is None],
        "stops": [
            board.item(stop.jobs[0], stop) | {"name": views.stop_name(board, stop)}
            for stop in facts.stops
            if len(stop.jobs) > 1
        ],
    }


def _history(board: Board, task: Activity) -> Json:
    """Its latest entries in the record."""
    name = task_of_remainder(task.id) or task.id
    entries = [entry for entry in reversed(board.record.entries) if entry.task == name]
    rows = []
    for entry in entries[:_MOST_ENTRIES]:
        words = [sentence(entry.event)]
        if entry.due and entry.due.toordinal() != entry.date.toordinal():
            words.append(f"due {entry.due.day} {entry.due:%b}")
        if entry.hours is not None:
            words.append(labels.length(entry.hours))
        if entry.reading is not None:
            words.append(f"meter at {entry.reading:,.10g}")
        words += [entry.note] if entry.note else []
        rows.append((f"{entry.date.day} {entry.date:%b %Y}", ", ".join(words)))
    return {"rows": rows, "more": len(entries) - len(rows)}


def _reasons(board: Board, job: Job, others: Iterable[str]) -> Iterator[str]:
    if (was := board.marks.by_hand.get((job.activity.id, job.start))) is not None:
        yield f"You moved it here from {labels.clock(board.draft.days, was)}."
    yield from others


def _facts(board: Board, facts: JobFacts) -> Iterator[tuple[str, str]]:
    days, job, task = board.draft.days, facts.job, facts.job.activity

    def when(hours: float) -> str:
        due = time_of(days.instance).due_date(hours)
        if due and not isinstance(due, datetime):  # A whole day.
            return labels.day_label(days, days.holding(hours))
        return labels.clock(days, hours) if due or hours >= 0 else "before the start"

    yield "When", labels.span(days, job.start, job.finish)
    yield "Due", when(facts.visit.due)
    yield "Window", " to ".join(dict.fromkeys(map(when, facts.window)))
    if task.line:
        yield "Line", ", ".join(task.line) + (", kept running" if task.running else "")
    needs = (
        text.count(people, "person", "people") + (f" ({craft_label(craft)})" if craft else "")
        for craft, people in needs_of(task)
    )
    yield "Work", ", ".join((labels.length(task.duration_hours), *needs))
    if task.after:
        yield "After", name_some(list(task.after))
    if named := [day for day in task.on if isinstance(day, str)]:
        yield "Falls on", ", ".join(named)
    if facts.failure_probability is None:
        yield "Risk", "Not scored: the task has no failure data"
        return
    chance = f"{text.percent(facts.failure_probability)} chance of a failure before this job"
    cost = f"; paper's risk {text.money(facts.risk.total)}" if facts.risk else ""
    yield "Risk", chance + cost
