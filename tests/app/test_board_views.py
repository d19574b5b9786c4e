"""What the schedule sends to the browser, on generated sites and lines with every rule."""

import dataclasses
import json
import random
from datetime import datetime

import pytest

from grouping import InputError, Pin, Record, Span, nominal_plan
from grouping.app.board import downloads, panels, views
from grouping.app.board.model import Board, Filter
from grouping.app.marks import Marks
from grouping.app.work import Case, Work
from grouping.model.basis import Basis, Edit
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing.following import follow_up
from grouping.planning.editing.moving import draft_of, move
from grouping.planning.replanning.replan import Replan
from grouping.report.edit_wording import broken_rules
from grouping.report.week_page import render_week
from grouping.timing.downtime import line_hours
from tests.calendar.random_sites import random_site
from tests.continuous.random_lines import random_line, random_rules
from tests.planning.editing.by_hand import LINE, SITE, at, line, planned, site, task


def generated_line(seed):
    made = random_line(seed, random_rules(seed), periods=(20, 90), horizon=400, longest=30)
    return made.replace(start=datetime(2021, 1, 6, 21, 30)) if seed % 2 else made


@pytest.mark.parametrize(("make", "seeds"), [(random_site, 120), (generated_line, 20)])
def test_every_job_and_hour_is_shown_and_every_card_leads_to_its_details(make, seeds):
    for seed in range(seeds):
        instance, dice = make(seed), random.Random(seed)
        board = Board(draft := draft_of(instance, nominal_plan(instance)), Marks())
        every = Filter(board, {})
        weeks = [views.week(board, every, {"week": index}) for index in range(draft.weeks)]
        cards = [
            c for w in weeks for row in w["rows"] for cell in row["cells"] for c in cell["cards"]
        ]
        jobs = {key_of(board.find(card)[0]) for card in cards if card["stop"] is None}
        assert jobs == {(e.activity, e.start_hours) for e in draft.plan.executions()}
        hours = (w["hours"] for row in views.year(board, every, {})["rows"] for w in row["weeks"])
        assert sum(hours) == pytest.approx(sum(line_hours(instance, draft.plan).values()))
        for card in dice.sample(cards, min(4, len(cards))):
            job, stop = board.find(card)
            assert panels.details(board, job, stop)["item"]["key"] == card["key"]
            try:
                edit = move(draft, stop.jobs if stop else [job], job.day + dice.randint(-9, 9))
            except InputError:
                continue
            assert (panels.verdict(board, edit)["kind"] == "bad") == bool(edit.newly_broken)
            after = Board(edit.after, board.marks.after_edit(edit))
            assert bool(panels.state(after)["broken"]) == bool(edit.after.violations)
            json.dumps([view(after, every, {"week": 0}) for view in views.VIEWS.values()])


def test_a_printed_week_lists_each_piece_of_a_long_job():
    draft = planned(LINE.replace(start=datetime(2021, 1, 4)), A=(46,), B=(200,))
    page = render_week(draft, 0, {"A", "B"})
    assert "Down 22:00 to Wed 6 Jan 02:00" in page and "day 2 of 2" in page
    assert "<td>B" not in page and "<td>A" not in render_week(draft, 0, {"B"})


def test_marks_are_stored_as_json_and_forget_a_job_that_is_back_or_gone():
    draft = site()
    there = move(draft, [draft.by_task["Seal"][0]], 3)
    marks = Marks(missed=frozenset({("Oil", at(1))})).after_edit(there)
    stored = json.loads(json.dumps(marks.to_json(SITE.start)))
    assert Marks.read(stored, there.after) == marks and marks.by_hand == {("Seal", at(3)): at(2)}
    assert Marks.read(stored, draft).by_hand == {}
    assert marks.after_edit(move(there.after, [there.changes[0][1]], 2)).by_hand == {}


def test_a_job_that_a_mend_cannot_keep_where_it_was_put_is_named():
    draft = line(LINE.replace(blackouts=[Span(20, 49)]))
    edit = move(draft, [draft.by_task["A"][0]], 1)
    marks = Marks().after_edit(edit)
    basis = Basis(edits=tuple(Edit(*job) for job in marks.by_hand))
    plan = dataclasses.replace(edit.after.plan, _basis=basis)
    result = follow_up(draft.instance, plan, Record(), 0, iterations=300, workers=1)
    assert marks.after_replan(result).released == ("A",)


def test_a_draft_is_never_written_as_a_plan():
    draft = line()
    edit = move(draft, [draft.by_task["A"][0]], 6)
    for extension in ("xlsx", "ics", "html"):
        with pytest.raises(InputError, match="draft, and cannot be issued"):
            downloads.file_of(
                Work(Case(None, LINE, LINE, edit.after.plan)), Marks(), extension, downloads.Part()
            )


def test_a_calendar_cancels_what_earlier_replans_dropped_until_it_is_past():
    plan = site().plan
    marks = Marks(cancelled={"past": ("Oil", 30.0), "ahead": ("Oil", 300.0)})
    result = Replan(instance=SITE, plan=plan, status="feasible", bound_hours=None, seconds=0)
    calendar = downloads.file_of(
        Work(Case(None, SITE, SITE, plan)), marks.after_replan(result, 48), "ics", downloads.Part()
    )
    assert b"UID:ahead" in calendar and b"UID:past" not in calendar
    assert calendar.count(b"STATUS:CANCELLED") == 1


def test_a_broken_rule_speaks_of_days_but_leaves_a_name_that_looks_like_a_time():
    name = "Service at 500 h"
    instance = LINE.replace(
        activities=[task(name, 4, 2, line=(), executions=1)], pins=[Pin(name, 1, 48)]
    )
    draft = planned(instance, **{name: (100,)})
    (rule,) = broken_rules(draft.days, draft.violations)
    assert rule.sentence == "job 1 of Service at 500 h is pinned to Day 3 00:00"


@pytest.mark.parametrize(
    ("shifts", "unit"),
    [
        ((), "people at once"),
        (["24/7"], "people at once"),
        (["Mon-Fri 06:00-16:00"], "person-hours"),
    ],
)
def test_the_load_is_the_peak_where_work_never_pauses(shifts, unit):
    tasks = [task("A", 4, 2, line=(), craft="Fitter")]
    instance = LINE.replace(
        activities=tasks, start=datetime(2021, 1, 4), shifts=shifts, crews={"Fitter": 2}
    )
    board = Board(draft_of(instance, nominal_plan(instance)), Marks())
    assert [row["unit"] for row in views.load(board, Filter(board, {}), {})["rows"]] == [unit]
