"""Adds a filled-in work list, a work-order export or a record file to the record."""

from __future__ import annotations

import asyncio
import dataclasses
import io
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from nicegui import ui

from grouping.app import questions, widgets
from grouping.app.dropping import drop_zone
from grouping.app.marks import Marks
from grouping.app.records.entries import EVENTS
from grouping.app.source.drafts import Answer
from grouping.app.tab import Tab
from grouping.app.words import plainly
from grouping.app.work import Work
from grouping.files.options import ReadOptions
from grouping.files.plans.earlier import earlier_plan
from grouping.files.plans.reading import PlanFile
from grouping.files.records.reading import RecordFile
from grouping.model.errors import Choice, InputError
from grouping.model.names import name_some
from grouping.model.plan import JobStart
from grouping.model.record import Entry, Record
from grouping.planning.standing.timing import hours_at
from grouping.report import listings, text
from grouping.report.listings import Listing

_MOST_ROWS, _MOST_FAULTS = 8, 5


class Found(NamedTuple):
    record: Record
    missed: Sequence[JobStart]
    """The present plan's jobs that a work list marks as not done."""
    warnings: Sequence[str]


def show_drop_zone(tab: Tab) -> None:
    drop_zone("Drop a filled-in work list or a work-order export", partial(_take, tab))


async def _take(tab: Tab, name: str, content: bytes) -> None:
    draft = tab.work.case.draft
    assert draft
    answers, may_forget = list(draft.record_answers), bool(draft.record_answers)
    while True:
        try:
            found = await asyncio.to_thread(_read, tab.work, name, content, answers, tab.today)
            break
        except InputError as error:
            doubt = next((doubt for doubt in error.doubts if doubt.choices), None)
            if doubt is None and may_forget:  # They were given for another kind of file.
                answers, may_forget = [], False
            elif doubt is None:
                _refuse(tab, name, error.causes)
                return
            elif choice := await questions.ask(tab, f"A question about {name}", doubt):
                answers.append(Answer(choice.label, choice.options))
            else:
                return
    if ahead := [e for e in found.record.entries if e.date.toordinal() > tab.today.toordinal()]:
        said = (f"{entry.task} is dated {entry.date:%Y-%m-%d}, after today." for entry in ahead)
        _refuse(tab, name, list(said))
        return

    def revised(work: Work) -> Work:
        assert work.case.draft and work.instance
        draft = dataclasses.replace(work.case.draft, record_answers=tuple(answers))
        if draft.record_answers != work.case.draft.record_answers:
            work = work.redrafted(draft)
        assert work.instance
        marks = Marks.of(work.marks, start := work.instance.start)
        marks = dataclasses.replace(marks, missed=marks.missed | set(found.missed))
        return work.changed(record=joined(work.record, found.record), marks=marks.to_json(start))

    if await _is_wanted(tab, name, found) and await tab.revise(f"Recorded {name}", revised):
        tab.redraw()


def _refuse(tab: Tab, name: str, causes: Sequence[str]) -> None:
    said = map(widgets.sentence, causes[:_MOST_FAULTS])
    tab.notify("\n".join([f"Nothing was taken from {name}.", *said]), bad=True)


def _read(work: Work, name: str, content: bytes, answers: Sequence[Answer], today: date) -> Found:
    listed, options = work.case.listed, ReadOptions()
    assert listed and work.instance
    for answer in answers:
        options = options.answered(Choice(answer.label, answer.options))
    (source := io.BytesIO(content)).name = name
    file, missed = RecordFile(source, options), list[JobStart]()
    if file.is_work_list:
        written = PlanFile(content, options)
        _, ticks = earlier_plan(written, listed, work.case.known or Record())
        record = Record(ticks.entries)
        if written.basis.start == work.instance.start:
            missed += (job for job in ticks.missed if job[1] < hours_at(work.instance, today))
        if not (ticks.entries or ticks.missed):
            raise InputError("nothing is filled in under Done")
    else:
        record = file.record_for(listed)
    return Found(record, missed, file.account.warnings)


def _key(entry: Entry) -> tuple[str, int, str]:
    return entry.task, entry.date.toordinal(), entry.event


def joined(record: Record, more: Record) -> Record:
    """A job that was ticked and then comes in an export is one entry, with what both tell."""
    entries = list(record.entries)
    places: dict[tuple[str, int, str], list[int]] = {}
    for at, entry in enumerate(entries):
        places.setdefault(_key(entry), []).append(at)
    for entry in more.entries:
        same = places.get(_key(entry), [])
        place = next((at for at in same if _may_be_one(entries[at], entry)), None)
        if place is None:
            entries.append(entry)
            continue
        same.remove(place)
        own = entries[place]
        lacking = (k for k in ("due", "hours", "reading", "note", "_columns") if _lacks(own, k))
        entries[place] = dataclasses.replace(own, **{key: getattr(entry, key) for key in lacking})
    return Record(entries)


def _lacks(entry: Entry, key: str) -> bool:
    return getattr(entry, key) in (None, "", ())


def _may_be_one(one: Entry, other: Entry) -> bool:
    return not (one.due and other.due) or one.due == other.due


async def _is_wanted(tab: Tab, name: str, found: Found) -> bool:
    record, listed = tab.work.record, tab.work.case.listed
    assert listed
    known = set(map(_key, record.entries))
    new = [entry for entry in found.record.entries if _key(entry) not in known]
    unknown = [entry.task for entry in new if entry.task not in listed.by_id]
    remarks = [widgets.sentence(plainly(warning)) for warning in found.warnings[:_MOST_FAULTS]]
    if repeats := len(found.record.entries) - len(new):
        remarks.append(f"In the record already: {text.count(repeats, 'entry', 'entries')}.")
    if unknown:
        remarks.append(
            f"Not on the task list, but kept: {name_some(list(dict.fromkeys(unknown)))}."
        )
    rows = [[entry.task, f"{entry.date:%a %Y-%m-%d}", EVENTS[entry.event]] for entry in new]
    with tab.client, widgets.dialog(f"Add {name} to the record?") as dialog:
        ui.label(f"It has {text.count(len(new), 'new entry', 'new entries')}.").classes("lead")
        if rows:
            table = Listing(("Task", "Date", "What happened"), rows, "New entries")
            widgets.table(listings.shortened(table, _MOST_ROWS))
        widgets.bullets(remarks)
        widgets.button("Add to the record", partial(dialog.submit, True), primary=True)
    return bool(await dialog)
