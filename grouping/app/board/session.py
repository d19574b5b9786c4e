"""Answers what one tab's schedule asks for, and saves its changes."""

from __future__ import annotations

import asyncio
import dataclasses
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from grouping.app.board import downloads, panels, views
from grouping.app.board.marks import Marks
from grouping.app.board.model import Board, Filter, Json, draft_for, keep
from grouping.app.tab import Tab
from grouping.app.widgets import sentence
from grouping.app.work import Work
from grouping.clock import without_collection
from grouping.model.errors import InputError
from grouping.model.times import DAY_HOURS
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing import moving, pinning, ticks
from grouping.planning.replanning.replan import Replan
from grouping.report import day_labels as labels
from grouping.report import edit_wording, text, wording
from grouping.report.site_labels import craft_label, line_label
from grouping.report.week_page import render_week

Reply = Callable[[Json], None]
_LEAST_SECONDS, _JOBS_PER_SECOND = 3, 1500
"""A mend needs far less time than a first plan."""


def board_of(work: Work) -> Board:
    assert work.instance and work.plan
    draft = draft_for(work.instance, work.plan)
    return Board(draft, Marks.read(work.marks, draft))


class Session:
    """Each public coroutine takes a `reply`, which it calls as soon as there is news to show."""

    def __init__(self, tab: Tab, work: Work, board: Board) -> None:
        self.tab, self.board, self._work = tab, board, work
        self.view: Json = tab.view.setdefault("board", {})
        instance = board.draft.instance
        if self.view.get("span") != (span := f"{instance.start} {instance.horizon_hours}"):
            self.view.update(span=span, week=self._this_week(), selected=None)
        self._changing = asyncio.Lock()
        self._judged: tuple[Board, str, int, moving.Edit] | None = None

    def _this_week(self) -> int:
        """Today's if the plan holds it, or else the first that has a job."""
        draft, first = self.board.draft, self.board.draft.days.date_of(0)
        today = (date.today() - first).days if first else 0
        is_under_way = 0 < today < draft.days.horizon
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
        edit = moving.move(board.draft, stop.jobs if stop else [job], day)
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
            self.board = board = Board(draft, before.marks.after_edit(edit))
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
            self.board = Board(draft, board.marks)
            reply({"screen": self.screen()})
            what = "a stop" if stop else job.activity.id
            await self._save(f"{'Pinned' if is_pinned else 'Unpinned'} {what}", plan=True)

    async def tick(
        self, reply: Reply, items: list[Json], tick: str | None, kind: str | None, day: int | None
    ) -> None:
        async with self._changing:
            board = self.board
            jobs = [key_of(board.find(item)[0]) for item in items]
            marked = {job: mark for job, mark in board.marks.ticks.items() if job not in jobs}
            marked |= {job: ticks.Tick(*job, tick == "done", day) for job in jobs if tick}
            self.board = Board(board.draft, dataclasses.replace(board.marks, ticks=marked))
            reply({"screen": self.screen(kind), "progress": self.progress()})
            what = jobs[0][0] if len(jobs) == 1 else text.count(len(jobs), "job")
            await self._save(f"Ticked {what} as {tick}" if tick else f"Unticked {what}")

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

    async def mend(self, reply: Reply) -> None:
        async with self._changing:
            draft, marks = self.board.draft, self.board.marks
            # The days that have ticks are past, so their work stays.
            past = draft.days.midnight(ticks.first_open_day(draft, marks.ticks.values()))
            arguments = draft.instance, draft.plan, list(marks.by_hand), past if marks.ticks else 0
            if result := await self._replan(reply, "Mending the plan", pinning.mend, *arguments):
                await self._adopt("Mended the plan", result, marks.after_replan(result))

    async def replan(
        self, reply: Reply, day: int, rest_is_done: bool, frozen_days: int, last_day: int
    ) -> None:
        async with self._changing:
            draft, marks = self.board.draft, self.board.marks
            arguments = draft.instance, draft.plan, day, list(marks.ticks.values())
            is_same_end = last_day + 1 == draft.days.horizon
            result = await self._replan(
                reply,
                "Replanning",
                ticks.follow_up,
                *arguments,
                rest_is_done=rest_is_done,
                to_pin=list(marks.by_hand),
                freeze_hours=frozen_days * DAY_HOURS,
                until_hours=None if is_same_end else draft.days.midnight(last_day + 1),
            )
            if result is None:
                return
            old, new = draft.instance.start, result.instance.start
            hours_on = (new - old) / timedelta(hours=1) if old and new else day * DAY_HOURS
            change = f"Replanned from {labels.day_label(draft.days, day)}"
            self.view["kind"] = "week"
            await self._adopt(change, result, marks.after_replan(result, hours_on))

    async def _replan(
        self, reply: Reply, label: str, function: Callable[..., Replan], *args: Any, **kwargs: Any
    ) -> Replan | None:
        """With the planner's whole time limit only if a short search is not enough."""
        whole = self.tab.time_limit
        jobs = sum(map(len, self.board.draft.by_task.values()))
        short = whole if kwargs.get("until_hours") else _LEAST_SECONDS + jobs / _JOBS_PER_SECOND
        for seconds in sorted({min(short, whole), whole}):
            if self.tab.work is not self._work:
                return None
            result = await self.tab.run_in_worker(
                label, function, *args, time_limit=seconds, **kwargs
            )
            if result is None or result.plan:
                return result
            if result.status == "infeasible" or result.ended_by == "interrupt":
                break
        assert result is not None
        remedies = result.conflict.remedies if result.conflict else ()
        reply({"failure": {"cause": wording.no_plan(result), "notes": [*remedies, *result.notes]}})
        return None

    async def _adopt(self, change: str, result: Replan, marks: Marks) -> None:
        if await self.tab.save(change, result=result, marks=marks.to_json(result.instance.start)):
            self.view["panel"] = "moves"
            self.tab.go("schedule")

    def progress(self) -> Json:
        """How far the ticks have come, and what a planner should know before issuing."""
        draft, marked = self.board.draft, list(self.board.marks.ticks.values())
        done = sum(tick.is_done for tick in marked)
        pinned = {pin.activity for pin in draft.instance.pins}
        overruled = [
            f"{name} ({labels.day_label(draft.days, job.day)}, {off})"
            for name in sorted(pinned)
            for job in draft.by_task[name]
            if draft.is_pinned(job) and (off := edit_wording.off_window(job, draft.turn_of(job)))
        ]
        return {
            "done": done,
            "missed": len(marked) - done,
            "day": ticks.first_open_day(draft, marked),
            "overruled": overruled,
        }

    async def download(self, reply: Reply, extension: str) -> None:
        async with self._changing:
            work, marks = self._work, self.board.marks
        if content := await self.tab.run_in_thread(downloads.file_of, work, marks, extension):
            self.tab.download(content, downloads.file_name(self.board.draft.instance, extension))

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


def _refusal(error: InputError) -> Json:
    return {"kind": "refused", "headline": "Cannot go there", "detail": f"{sentence(str(error))}."}
