"""Work that an earlier release saved keeps opening. The app made the sample: never redo it."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from grouping import check, load, load_plan
from grouping.app.board.marks import Marks
from grouping.app.folder import Folder
from grouping.app.store import open_store
from grouping.planning.editing.moving import draft_of
from tests.app.pages import button, go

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
    assert [(tick.activity, tick.is_done) for tick in marks.ticks.values()] == [("K1", False)]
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


def test_the_app_shows_its_comparisons_and_ticks(app):
    with Folder(app.folder).locked():
        shutil.copytree(SAMPLE, app.folder, dirs_exist_ok=True)
    page = app.tab("issue")
    expect(page.locator("[data-ticks]")).to_contain_text("1 missed")
    button(page, "Redo").click()
    go(page, "Compare")
    expect(page.get_by_label("Side by side")).to_contain_text("One more Fitter")
    button(page, "Tolerance sweep").click()
    expect(page.get_by_label("Result").get_by_role("button", name="Use this")).to_have_count(2)
