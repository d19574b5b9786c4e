"""The form in which an entry is added to the record, corrected or removed."""

from __future__ import annotations

import dataclasses
from datetime import date

from grouping.app import widgets
from grouping.app.tab import Tab
from grouping.app.work import Work
from grouping.model.errors import InputError
from grouping.model.record import Entry, Record
from grouping.values import units

EVENTS = {"done": "Done", "skipped": "Skipped", "failed": "Failed", "reading": "Meter reading"}


async def ask_for_entry(tab: Tab, old: Entry | None, task: str | None = None) -> None:
    """A correction of `old`, or else a new one."""
    listed = tab.work.case.listed
    assert listed
    names = {name: name for name in (*listed.by_id, *([old.task] if old else ()))}

    def typed() -> Entry:
        if not (name.value and when.value):
            raise InputError("give the task and the date")
        if (
            ended := _date(when.value, old.date if old else None)
        ).toordinal() > tab.today.toordinal():
            raise InputError("that date is still to come, and the record holds only what happened")
        if event.value == "skipped" and getattr(listed.by_id.get(name.value), "statutory", False):
            raise InputError("statutory work cannot be skipped")
        return Entry(
            name.value,
            ended,
            event.value,
            due=_date(due.value, old.due if old else None) if due.value else None,
            hours=units.parse_time(hours.value, units.HOUR, m=units.MINUTE)
            if hours.value
            else None,
            reading=units.parse_number(reading.value) if reading.value else None,
            note=(note.value or "").strip(),
            _columns=old._columns if old else (),
        )

    def submit() -> None:
        try:
            dialog.submit([typed()])
        except InputError as error:
            fault.text = f"{widgets.sentence(str(error))}."

    shown = _texts(old) if old else {"date": tab.today.isoformat()}
    with tab.client, widgets.dialog("Correct the entry" if old else "Add an entry") as dialog:
        with widgets.box("fields"):
            name = widgets.choice_field("Task", names, old.task if old else task).classes("whole")
            event = widgets.choice_field("What happened", EVENTS, old.event if old else "done")
            when = widgets.text_field("Date", shown["date"], kind="date")
            due = widgets.text_field("For the due date", shown.get("due", ""), kind="date")
            hours = widgets.text_field("Hours taken", shown.get("hours", ""))
            reading = widgets.text_field("Meter reading", shown.get("reading", ""))
            note = widgets.text_field("Note", shown.get("note", ""))
        fault = widgets.fault()
        widgets.button("Save the entry", submit, primary=True)
        if old:
            widgets.button("Remove the entry", lambda: dialog.submit([]))
    if (new := await dialog) is None:
        return

    def revised(work: Work) -> Work:
        others = (entry for entry in work.record.entries if entry != old)
        return dataclasses.replace(work, record=Record((*others, *new)))

    verb = "Corrected" if old else "Added"
    if await tab.revise(f"{verb if new else 'Removed'} an entry for {name.value}", revised):
        tab.redraw()


def _texts(entry: Entry) -> dict[str, str]:
    dates = {"date": entry.date, "due": entry.due}
    numbers = {"hours": entry.hours, "reading": entry.reading}
    return (
        {key: f"{day:%Y-%m-%d}" for key, day in dates.items() if day}
        | {key: units.format_number(n) for key, n in numbers.items() if n is not None}
        | {"note": entry.note}
    )


def _date(typed: str, earlier: date | None) -> date:
    """The same day keeps its time."""
    try:
        day = date.fromisoformat(typed)
    except ValueError:
        raise InputError(f"{typed!r} is no date") from None
    return earlier if earlier and earlier.toordinal() == day.toordinal() else day
