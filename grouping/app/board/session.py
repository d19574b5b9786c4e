"""Answers what one tab's schedule asks for, and saves its changes."""

from __future__ import annotations

import asyncio
import dataclasses
from collections.abc import Callable
from datetime import date
from typing import cast

from grouping.app import calls, following
from grouping.app.board import downloads, panels, views
from grouping.app.board.model import Board, Filter, Json
from grouping.app.marks import Marks, draft_for, keep
from grouping.app.tab import Tab
from grouping.app.widgets import sentence
from grouping.app.words import plainly
from grouping.app.work import Work
from grouping.clock import without_collection
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.record import Entry, Event, Record
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing import moving, pinning
from grouping.planning.editing.ticks import FROM_THE_LIST, first_open_day
from grouping.report import day_labels as labels
from grouping.report import edit_wording, text, wording
from grouping.report.site_labels import craft_label, line_label
from grouping.report.week_page import render_week
from grouping.results.result import Result

Reply = Callable[[Json], None]


def board_of(work: Work, today: date) -> Board:
    assert work.instance and work.plan
    draft, start = draft_for(work.instance, work.plan), work.instance.start
    return Board(
        draft,
        Marks.read(work.marks, draft),
        work.record,
        work.case.basis,
        (today - start.date()).days if start else -1,
        first_open_day(work.instance, following.open_hours(work, today)),
    )


class Session:
    """Each public coroutine takes a `reply`, which it calls as soon as there is news to show."""

    def __init__(self, tab: Tab, work: Work, board: Board, view: str) -> None:
        self.tab, self.board, self._work = tab, board, work
        self.on_tick: Callable[[], None] = lambda: None
        self.view: Json = tab.view.setdefault(view, {})
        instance = board.draft.instance
        if self.view.get("span") != (
            span := f"{instance.start} {instance.horizon_hours} {board.today}"
        ):
            self.view.update(span=span, week=self._this_week(), selected=None)
        self._changing = asyncio.Lock()
        self._judged: tuple[Board, str, int, moving.Edit] | None = None

    def _this_week(self) -> int:
        """Today's if the plan holds it, or else the first that has a job."""
        draft, today = self.board.draft, self.board.today
        is_under_way = 0 <= today < draft.days.horizon
        with_jobs = (job.day for jobs in draft.by_task.values() for job in jobs[:1])
        return draft.days.week_of(today if is_under_way else max(0, min(with_jobs, default=0)))

    @without_collection()
    def screen(self, kind: str | None = None) -> Json:
        board, view = self.board, dict(self.view)
        calendar = views.calendar(board)
        kind = kind or view.get("kind", "year")
        view["week"] = min(view["week"], len(calendar["weeks"]) - 1)
        shown = views.VIEWS[kind](board, Filter(board, view), view)
        return {"calendar": calendar, "state": panels.state(board), "kind": kind, "shown": shown}

    async def look(self, reply: Reply, view: Json, kind: str | None = None) -> None:
        self.view.update(view)
        reply({"screen": await asyncio.to_thread(self.screen, kind)})

    async def details(self, reply: Reply, item: Json | None) -> None:
        board = self.board
        self.view["selected"] = item
        try:
            found = item and await asyncio.to_thread(panels.details, board, *board.find(item))
        except InputError:  # An undo has taken it away.
            found = self.view["selected"] = None
        reply({"details": found})

    async def remember(self, reply: Reply, view: Json) -> None:
        self.view.update(view)

    async def judge(self, reply: Reply, item: Json, day: int) -> None:
        try:
            reply({"verdict": panels.verdict(self.board, self._edit(item, day))})
        except InputError as error:
            reply({"verdict": _refusal(error)})

    def _edit(self, item: Json, day: int) -> moving.Edit:
        board = self.board
        if self._judged and self._judged[0] is board and self._judged[1:3] == (item["key"], day):
            return self._judged[3]
        job, stop = board.find(item)
        jobs = stop.jobs if stop else [job]
        if 0 <= day < board.open_day:
            raise InputError("that day is past, or its work has begun")
        if ticked := [one.activity.id for one in jobs if board.ticks.entry_of(one)]:
            raise InputError(f"{ticked[0]} is in the record already")
        edit = moving.move(board.draft, jobs, day)
        self._judged = board, item["key"], day, edit
        return edit

    async def move(self, reply: Reply, item: Json, day: int) -> None:
        async with self._changing:
            try:
                edit = self._edit(item, day)
            except InputError as error:
                return reply({"verdict": _refusal(error)})
            before, draft = self.board, edit.after
            _, stop = before.find(item)
            self.board = board = dataclasses.replace(
                before, draft=draft, marks=before.marks.after_edit(edit)
            )
            job = edit.changes[0][1]
            landed = next((s for s in draft.stops_of(job) if stop and s.line == stop.line), None)
            selected = board.item(landed.jobs[0], landed) if landed else board.item(job)
            self.view.update(selected=selected, week=draft.days.week_of(day))
            verdict = panels.verdict(before, edit)
            reply({"verdict": verdict, "selected": selected, "screen": self.screen()})
            what = f"a stop of {text.count(len(edit.changes), 'job')}" if stop else job.activity.id
            await self._save(f"Moved {what} to {labels.day_label(draft.days, day)}", plan=True)

    async def pin(self, reply: Reply, item: Json, is_pinned: bool) -> None:
        async with self._changing:
            board = self.board
            job, stop = board.find(item)
            change = pinning.pinned if is_pinned else pinning.unpinned
            instance = change(board.draft, stop.jobs if stop else [job])
            draft = await asyncio.to_thread(draft_for, instance, board.draft.plan)
            self.board = dataclasses.replace(board, draft=draft)
            reply({"screen": self.screen()})
            what = "a stop" if stop else job.activity.id
            await self._save(f"{'Pinned' if is_pinned else 'Unpinned'} {what}", plan=True)

    async def tick(
        self, reply: Reply, items: list[Json], tick: str | None, day: int | None, kind: str = ""
    ) -> None:
        """`day` is when they were finished, if not as planned. `kind` asks for that whole view."""
        async with self._changing:
            await self._catch_up()
            board = self.board
            jobs = [board.find(item)[0] for item in items]
            try:
                self.board = board = _ticked(board, jobs, tick, day, self.tab.today)
            finally:
                marks = {board.item(job)["key"]: views.tick_of(board, job) for job in jobs}
                reply({"marks": marks} | ({"screen": self.screen(kind)} if kind else {}))
            what = jobs[0].activity.id if len(jobs) == 1 else text.count(len(jobs), "job")
            said = "not done" if tick == "missed" else tick
            await self._save(f"Ticked {what} as {said}" if tick else f"Unticked {what}")
            opens = following.open_hours(self._work, self.tab.today)
            self.board = dataclasses.replace(
                board, open_day=first_open_day(board.draft.instance, opens)
            )
        self.on_tick()

    async def _catch_up(self) -> None:
        """With a record that has changed while the same jobs are still shown."""
        async with self.tab.lock:
            work, seen = self.tab.work, self._work
        if work is not seen and (work.instance, work.plan) == (seen.instance, seen.plan):
            self.board, self._work = await asyncio.to_thread(board_of, work, self.tab.today), work

    async def undo(self, reply: Reply) -> None:
        async with self._changing:
            await self.tab.undo()

    async def _save(self, change: str, plan: bool = False) -> None:
        """Building a large plan takes a while, so that too is left to the saving thread."""
        board, seen = self.board, self._work

        def revised(work: Work) -> Work | None:
            if work is not seen:
                self._outdated = True
                return None
            parts: Json = {"marks": board.marks.to_json(board.draft.instance.start)}
            parts["record"] = board.record
            if plan:
                parts["plan"] = board.draft.plan
                keep(board.draft)
            if plan and board.draft.instance is not work.instance:
                parts["instance"] = board.draft.instance
            return work.changed(**parts)

        self._outdated = False
        if await self.tab.revise(change, revised):
            self._work = self.tab.work
        elif self._outdated:
            self.tab.notify(
                "Not saved, since the plan had just changed. Please try again.", bad=True
            )
            self.tab.redraw()

    async def mend(self, reply: Reply) -> None:
        async with self._changing:
            tab = self.tab
            if tab.work is not self._work or (hours := await following.settled_start(tab)) is None:
                return
            result = await following.replan(tab, "Mending the plan", "Mended the plan", hours)
            if result and not result.plan:
                reply({"failure": _failure(result)})
            if tab.work is not self._work:
                tab.redraw()

    def overruled(self) -> list[str]:
        """The jobs that a pin holds outside their windows."""
        draft = self.board.draft
        pinned = {pin.activity for pin in draft.instance.pins}
        return [
            f"{name} ({labels.day_label(draft.days, job.day)}, {off})"
            for name in sorted(pinned)
            for job in draft.by_task[name]
            if draft.is_pinned(job) and (off := edit_wording.off_window(job, draft.turn_of(job)))
        ]

    async def download(
        self, reply: Reply, extension: str, craft: int | None = None, quarter: str | None = None
    ) -> None:
        async with self._changing:
            work, board = self._work, self.board
        part = downloads.Part(None if craft is None else board.crafts[craft], quarter)
        made = await self.tab.run_in_thread(downloads.file_of, work, board.marks, extension, part)
        if made:
            self.tab.download(made, downloads.file_name(board.draft.instance, extension, part))
            if extension == "ics" and len(made) > downloads.GOOGLE_BYTES:
                self.tab.notify(
                    f"This calendar has {len(made) / 1e6:.1f} MB, and Google Calendar takes no "
                    "file over 1 MB. For that, download it by craft or by quarter.",
                    bad=True,
                )

    async def chart(self, reply: Reply, item: Json) -> None:
        async with self._changing:
            work, (_, stop) = self._work, self.board.find(item)
        if stop:
            arguments = work.instance, work.plan, stop.line, stop.start
            if page := await self.tab.run_in_worker(
                "Drawing the stop", calls.stop_page, *arguments
            ):
                reply({"page": page})

    async def print_week(self, reply: Reply) -> None:
        async with self._changing:
            work, board = self._work, self.board
        chosen, instance = Filter(board, self.view), board.draft.instance
        scope = []
        if chosen.line is not None:
            scope.append(line_label(instance, chosen.line))
        if chosen.craft is not None:
            scope.append(craft_label(chosen.craft))
        if chosen.search:
            scope.append(f"only “{chosen.search}”")
        await asyncio.to_thread(downloads.require_valid, work)
        arguments = board.draft, self.view["week"], chosen.tasks, " · ".join(scope)
        reply({"page": await asyncio.to_thread(render_week, *arguments)})


def _ticked(board: Board, jobs: list[Job], tick: str | None, day: int | None, today: date) -> Board:
    days, ticks = board.draft.days, board.ticks
    if days.date_of(0) is None:
        raise InputError("To tick work off, give the plan a first day under This week.")
    if day is not None and day > board.today:
        raise InputError("That date is still to come, and the record holds only what happened.")
    gone, new = set[int](), list[Entry]()
    for job in jobs:
        if (old := ticks.entry_of(job)) and old.note == FROM_THE_LIST:
            raise InputError(f"The task list gives {job.activity.id} as done. Correct it there.")
        gone.add(id(old))
        if tick in ("done", "skipped"):
            entry = ticks.entry_for(job, cast(Event, tick), today)
            when = entry.date if day is None else days.date_of(day) or entry.date
            new.append(
                dataclasses.replace(old or entry, date=when, event=entry.event, due=entry.due)
            )
    keys = frozenset(map(key_of, jobs))
    missed = board.marks.missed | keys if tick == "missed" else board.marks.missed - keys
    record = Record((*(entry for entry in board.record.entries if id(entry) not in gone), *new))
    marks = dataclasses.replace(board.marks, missed=missed)
    return dataclasses.replace(board, record=record, marks=marks)


def _failure(result: Result) -> Json:
    remedies = result.conflict.remedies if result.conflict else ()
    notes = [sentence(plainly(note)) for note in (*remedies, *result.notes)]
    return {"cause": plainly(wording.no_plan(result)), "notes": notes}


def _refusal(error: InputError) -> Json:
    return {"kind": "refused", "headline": "Cannot go there", "detail": f"{sentence(str(error))}."}
