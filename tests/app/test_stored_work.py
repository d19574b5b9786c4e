"""Work that an earlier release saved keeps opening. The app made the samples: never redo them."""

import shutil
from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect

from grouping import check, load, load_plan, status
from grouping.app.folder import Folder
from grouping.app.marks import Marks
from grouping.app.source.merging import Options, merged
from grouping.app.store import Store, open_store
from grouping.planning.editing.moving import draft_of
from tests.app.pages import TASKS, button, entries, go
from tests.planning.editing.by_hand import LINE, line

SAMPLE = Path(__file__).parents[1] / "data" / "saved-work"


@pytest.fixture
def store(tmp_path):
    return open_store(shutil.copytree(SAMPLE, tmp_path / "work"))


def marks_of(work):
    return Marks.read(work.marks, draft_of(work.instance, work.plan))


def test_it_opens_as_it_was_left(store):
    work = store.work
    assert (store.trouble, work.undoable) == (None, "Ticked K1 as missed")
    assert (work.result.status, work.result.downtime_hours, work.violations) == ("optimal", 16, [])
    assert work.instance == load(store.path / "instance.toml")
    marks = marks_of(work)
    assert [name for name, _ in marks.missed] == ["K1"]
    assert [(move.activity, move.change) for move in marks.moves] == [("K2", "moved")]

    (what_if,) = work.comparisons["what_ifs"]
    other = store.case(what_if["case"])
    assert (other.instance.crews, other.result.downtime_hours) == ({"Fitter": 2}, 13)
    assert check(other.instance, load_plan(store.path / "what-if-1.json")) == []
    swept = store.redo(work).comparisons["sweep"]["cases"]
    assert [store.case(case).instance.tolerance for case in swept] == [0.1, 0.2]


def test_every_earlier_step_opens_and_its_file_and_answers_give_its_instance(store):
    steps = {}
    while change := store.work.undoable:
        steps[change] = store.work
        store.undo(store.work)
    assert (len(steps), store.work.case.draft.name) == (17, "export.csv")
    for change, work in steps.items():
        assert work.case.draft.outcome.instance == work.instance, change
    assert steps["Corrected cell E4"].instance.by_id["M1"].duration_hours == 2
    assert marks_of(steps["Moved K2 to Mon 11 Jan"]).by_hand == {("K2", 174): 102}


def test_a_replanned_folders_ticks_and_done_work_are_its_record(tmp_path):
    store = open_store(shutil.copytree(SAMPLE.with_name("replanned-work"), tmp_path / "work"))
    work = store.work
    january = [(name, "Jan 12", "done") for name in ("K1", "K2")]
    january += [(name, "Jan 21", "done") for name in ("M1", "M2")]
    assert entries(work) == [*january, ("K1", "Feb 10", "done"), ("M1", "Feb 22", "done")]
    assert (work.missed, work.violations, store.trouble) == ([("K2", 222)], [], None)

    export = work.case.draft.for_export("tasks.csv", TASKS.encode())
    later = work.redrafted(merged(work.case.draft, work.case.listed, export, Options()).draft)
    store.save("Merged", later)
    later = open_store(store.path).work
    owed = status(later.case.listed, later.record, date(2021, 2, 23), plan=later.plan).tasks
    assert [task.id for task in owed if task.days_late] == ["K2"]
    assert (later.record, later.plan) == (work.record, work.plan)
    while store.work.undoable:
        store.undo(store.work)
    assert (store.work.case.draft.name, entries(store.work)) == ("tasks.csv", [])


def test_the_ticks_of_a_plan_without_dates_wait_for_its_first_day(tmp_path):
    store, marks = Store(tmp_path), Marks(undated_ticks=[["A", 50, True, None]]).to_json(None)
    work = store.save("Ticked", store.work.changed(instance=LINE, plan=line().plan, marks=marks))
    assert entries(work) == []
    dated = work.edited(work.case.draft.with_rules({"start": "2021-01-04"}))
    assert entries(store.save("Gave a first day", dated)) == [("A", "Jan 06", "done")]


def test_the_app_shows_its_comparisons_and_ticks(app):
    with Folder(app.folder).locked():
        shutil.copytree(SAMPLE, app.folder, dirs_exist_ok=True)
    page = app.tab()
    missed = button(page.get_by_role("group", name="K1"), "Not done")
    expect(missed).to_have_attribute("aria-pressed", "true")
    button(page, "Redo").click()
    go(page, "Compare")
    expect(page.get_by_label("Side by side")).to_contain_text("One more Fitter")
    button(page, "Tolerance sweep").click()
    expect(page.get_by_label("Result").get_by_role("button", name="Use this")).to_have_count(2)
