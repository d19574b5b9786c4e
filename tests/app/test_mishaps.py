"""Two tabs, a closed tab, a crashed worker and a killed app."""

import signal

import psutil
import pytest
from playwright.sync_api import expect

from grouping import load
from grouping.app.store import Store
from grouping.files.instances.templates import example_path
from tests.app.driving import Server
from tests.app.pages import TASKS, begin_long_search, button, drop, enter, go, saved, small_site
from tests.cli.running import run

pytestmark = pytest.mark.slow

PLANT = load(example_path("bottling-plant"))


def test_a_second_tab_is_shown_each_change_and_builds_on_it(app):
    first, second = app.open("rules", case=small_site()), app.tab("rules")
    enter(first.get_by_role("textbox", name="Fitter"), "3")
    expect(second.get_by_text("Brought up to date. Changed the rule “Crews”")).to_be_visible()
    expect(second.get_by_role("textbox", name="Fitter")).to_have_value("3")
    enter(second.get_by_role("textbox", name="Electrician"), "2")
    expect(first.get_by_role("textbox", name="Electrician")).to_have_value("2")
    assert app.work().instance.crews == {"Fitter": 3, "Electrician": 2}


def test_a_search_holds_off_other_changes_and_outlives_its_tab(app):
    first, second = app.open("plan", instance=PLANT), app.tab("rules")
    begin_long_search(first)
    first.close()
    enter(second.get_by_role("textbox", name="Fitter"), "9")
    expect(second.get_by_text("Not now: wait for “Making the plan”")).to_be_visible()
    button(second, "Stop").click()
    saved(second, "Made a plan")
    assert app.work().result.instance == PLANT


def test_a_search_does_not_overwrite_what_another_app_saved_meanwhile(app):
    page = app.open("plan", instance=PLANT)
    begin_long_search(page)
    other = Store(app.folder)
    other.save("Elsewhere", other.work.changed(instance=PLANT.replace(tolerance=0.3)))
    expect(page.get_by_text("Brought up to date. Elsewhere")).to_be_visible()
    button(page, "Stop").click()
    expect(page.get_by_text("was for work that has changed since")).to_be_visible()
    assert (app.work().instance.tolerance, app.work().plan) == (0.3, None)


def test_a_crash_is_a_message_and_a_kill_loses_nothing(watched, tmp_path):
    for name in ("home", "temp", "here"):
        (tmp_path / name).mkdir()
    elsewhere = {"TMPDIR": str(tmp_path / "temp"), "HOME": str(tmp_path / "home")}
    folder = tmp_path / "here" / "work.pmgroup"
    with Server(cwd=folder.parent, env=elsewhere) as server, watched(server, folder) as app:
        page = app.open()
        button(page, "Try the example").click()
        expect(page.get_by_text("Read: 162 tasks")).to_be_visible()
        go(page, "Plan")
        begin_long_search(page)
        children = psutil.Process(server.process.pid).children()
        (worker,) = [child for child in children if "studies.worker" in " ".join(child.cmdline())]
        worker.kill()
        expect(page.get_by_text("Making the plan failed: its process ended")).to_be_visible()
        begin_long_search(page)
        button(page, "Stop").click()
        sentence = page.get_by_label("Result").locator(".lead").inner_text()

        go(page, "Open")
        drop(page, "large.csv", TASKS.encode() + b" " * 100_000 * 15)  # Such often go to a file.
        expect(page.get_by_text("What is large.csv?")).to_be_visible()
        assert list((tmp_path / "temp").iterdir()) == []
        button(page, "Cancel").click()
        go(page, "Plan")
        begin_long_search(page)
        page.close()
    assert {str(p.relative_to(tmp_path)) for p in tmp_path.glob("*/*")} == {"here/work.pmgroup"}
    assert run("check", folder / "instance.toml", folder / "plan.json").code == 0

    with Server(cwd=folder.parent) as again, watched(again, folder) as app:
        assert again.address.split("/")[-2] != server.address.split("/")[-2]
        page = app.tab("plan")
        expect(page.get_by_label("Result")).to_contain_text(sentence)
        saved(page, "Made a plan")
        page.close()
        again.process.send_signal(signal.SIGINT)
        assert again.process.wait(60) == 0
