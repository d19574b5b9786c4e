"""The saved work: ordinary files, undo, other writers, and a kill at any moment."""

import itertools
import json
import subprocess
import sys
from datetime import date, datetime

import pytest

from grouping import Entry, InputError, Record, check, load, load_plan, nominal_plan, save_instance
from grouping.app import folder
from grouping.app.store import OutdatedError, Store, open_store
from tests.app.pages import TASKS, small_site
from tests.cli.running import run
from tests.studies.small_line import pair, result_of


def saved(store, **parts):
    return store.save("A change", store.work.changed(**parts))


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path)
    saved(store, result=result_of(pair(), notes=("A note",)), marks={"seen": [1]})
    return store


def test_the_command_line_and_a_new_start_see_the_same_work(store, tmp_path):
    assert run("check", tmp_path / "instance.toml", tmp_path / "plan.json").code == 0
    again = Store(tmp_path).work
    assert again.result == store.work.result
    assert (again.marks, again.result.notes) == ({"seen": [1]}, ("A note",))


def test_a_change_of_rules_keeps_the_plan_but_not_its_status(store):
    plan = store.work.plan
    work = saved(store, instance=pair(tolerance=0.1))
    assert (work.plan, work.result, work.marks) == (plan, None, {"seen": [1]})
    assert saved(store, instance=pair(start=datetime(2021, 1, 4))).plan == plan
    work = saved(store, instance=pair(start=datetime(2021, 2, 1)))
    assert (work.plan, work.marks, (store.path / "plan.json").exists()) == (None, {}, False)


def test_a_plan_outlasts_a_slip_in_the_list_and_loses_only_removed_tasks():
    case = small_site()
    case = case.with_plan(nominal_plan(case.instance))
    slip = case.redrafted(case.draft.for_export("a.csv", TASKS.replace("2 h", "soon").encode()))
    assert slip.is_in_doubt
    shorter = slip.redrafted(case.draft.for_export("a.csv", TASKS.partition("M2")[0].encode()))
    assert {job.activity for job in shorter.plan.executions()} == {"K1", "K2", "M1"}
    assert shorter.violations == []


def test_undo_and_redo_outlast_a_restart_and_old_steps_are_cleared(store, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "UNDO_STEPS", 2)
    for percent in range(1, 6):
        saved(store, instance=pair(tolerance=percent / 100))
    assert len(list((tmp_path / "history").glob("*.toml"))) == 3
    store = Store(tmp_path)
    for expected in (0.04, 0.03, 0.03):
        store.undo(store.work)
        assert load(tmp_path / "instance.toml").tolerance == expected
    assert store.redo(store.work).instance.tolerance == 0.04
    assert saved(store, marks={}).redoable is None


def test_a_change_to_an_earlier_revision_is_refused(store, tmp_path):
    other = Store(tmp_path)
    saved(other, marks={"seen": [2]})
    with pytest.raises(OutdatedError):
        saved(store, marks={"seen": [3]})
    assert store.work.marks == Store(tmp_path).work.marks == {"seen": [2]}


COUNTING = """
import pathlib, sys
from grouping.app.store import OutdatedError, Store
store, left = Store(pathlib.Path(sys.argv[1])), 25
print(flush=True)
input()
while left:
    try:
        store.save("One more", store.work.changed(marks={"n": store.work.marks.get("n", 0) + 1}))
        left -= 1
    except OutdatedError:
        pass
"""


@pytest.mark.slow
def test_two_processes_lose_none_of_each_others_changes(store, tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    both = [subprocess.Popen([sys.executable, "-c", COUNTING, tmp_path], **pipes) for _ in "ab"]
    assert [process.stdout.readline() for process in both] == [b"\n"] * 2
    for process in both:
        process.stdin.write(b"\n")
    assert [process.wait() for process in both] == [0, 0]
    assert store.refresh().marks == {"n": 50}


def test_a_kill_at_any_write_leaves_the_old_work_or_the_new(tmp_path, monkeypatch):
    old, new = (result_of(pair(horizon_hours=hours)) for hours in (150.0, 400.0))
    real, seen = folder.write_atomically, []
    for writes in itertools.count():
        store, allowed = Store(path := tmp_path / str(writes)), iter(range(writes))
        saved(store, result=old)

        def dying(*arguments, allowed=allowed):
            return real(*arguments) if next(allowed, None) is not None else sys.exit()

        with monkeypatch.context() as patch:
            patch.setattr(folder, "write_atomically", dying)
            try:
                saved(store, result=new)
                break
            except SystemExit:
                pass
        seen.append(Store(path).work.result)
        instance = load(path / "instance.toml")
        assert instance == seen[-1].instance
        assert check(instance, load_plan(path / "plan.json")) == []
    assert [result for result, _ in itertools.groupby(seen)] == [old, new]


def test_what_another_program_writes_is_taken_in_and_can_be_undone(store, tmp_path):
    save_instance(pair(tolerance=0.2), tmp_path / "instance.toml")
    assert run("solve", tmp_path / "instance.toml", "--out", tmp_path / "plan.json").code == 0
    work = store.refresh()
    assert (work.instance.tolerance, len(work.plan.stops)) == (0.2, 1)
    assert json.loads((tmp_path / "plan.json").read_text())["status"] == "optimal"
    assert store.undo(work).instance == pair()


def test_an_edit_that_cannot_be_read_is_told_of_and_never_overwritten(store, tmp_path):
    (tmp_path / "instance.toml").write_text("half an edit")
    assert store.refresh().instance == pair()
    assert "instance.toml" in store.trouble
    saved(store, marks={})
    assert [path.read_text() for path in tmp_path.glob("*set-aside*")] == ["half an edit"]
    assert load(tmp_path / "instance.toml") == pair()


def test_the_record_is_an_ordinary_file_too_and_outlasts_the_journal(tmp_path):
    record = Record([Entry("K1", date(2021, 1, 12), hours=5.5, note="=1+1")])
    saved(Store(tmp_path), case=small_site(), record=record)
    files = (tmp_path / "list.toml", "--record", tmp_path / "record.csv")
    assert run("status", *files, "--on", "2021-01-13", "--json").document["compliance"] == 1
    (tmp_path / "work.json").unlink()
    assert Store(tmp_path).work.record == record


def test_a_damaged_journal_says_how_to_go_on(store, tmp_path):
    (tmp_path / "work.json").write_text("{")
    with pytest.raises(InputError, match=r"Delete work\.json"):
        Store(tmp_path)
    (tmp_path / "work.json").unlink()
    assert Store(tmp_path).work.plan == store.work.plan


def test_a_file_resumes_its_work_and_a_newer_export_keeps_the_rules(tmp_path):
    (file := tmp_path / "tasks.csv").write_text(TASKS)
    store = open_store(file)
    ruled = store.work.case.draft.with_rules({"tolerance": "7%", "shifts": "24/7"})
    work = saved(store, case=store.work.case.redrafted(ruled))
    for name in (file, store.path, store.path / "instance.toml"):
        assert open_store(name).work.revision == work.revision
    file.write_text(TASKS.partition("M2")[0])
    store = open_store(file)
    assert store.work.revision == work.revision
    store.save("Merged", work.redrafted(work.case.draft.for_export(*store.newer)))
    assert open_store(file).newer is None
    instance = store.work.instance
    assert (len(instance.activities), instance.tolerance) == (3, 0.07)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["tasks.csv", "tasks.csv.pmgroup"]


def test_a_folder_of_other_files_and_a_missing_file_are_refused(tmp_path):
    (tmp_path / "letter.txt").touch()
    assert "holds other files" in run("app", tmp_path).err
    assert "no such file" in run("app", tmp_path / "tasks.csv").err
    assert [path.name for path in tmp_path.iterdir()] == ["letter.txt"]
