"""The app in headless Chromium. A console error, a dialog or an outside request fails the test.

To look for races, APP_DELAY delays each message by up to that many milliseconds, either way, and
APP_SLOWDOWN slows the browser by that factor.
"""

import contextlib
import os
import shutil
import sys
from pathlib import Path
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from grouping.app.folder import Folder
from grouping.app.store import Store
from tests.app.driving import LAPTOP, PATIENCE_SECONDS, Server

BEFORE_ANY_PLAN = "2021-01-01"


class App:
    def __init__(self, server, folder, context):
        self.server, self.folder, self.context, self.faults = server, Path(folder), context, []
        context.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        context.on("weberror", lambda error: self.faults.append(error.error))
        context.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        context.on("request", self._check_request)
        context.set_default_timeout(1000 * PATIENCE_SECONDS / 2)
        context.add_init_script(path=Path(__file__).with_name("wire.js"))
        context.add_init_script(f"window.wireDelay = {int(os.environ.get('APP_DELAY', 0))}")

    def _check_request(self, request):
        if not request.url.startswith((urljoin(self.server.address, "/"), "data:", "blob:")):
            self.faults.append(f"a request to {request.url}")

    def open(self, step="", **parts):
        """A tab on work that has these parts, such as `instance` and `plan`."""
        if parts:
            store = Store(self.folder)
            store.save("Set up", store.work.changed(**parts))
        return self.tab(step)

    def tab(self, step=""):
        page = self.context.new_page()
        if rate := os.environ.get("APP_SLOWDOWN"):
            throttling = "Emulation.setCPUThrottlingRate", {"rate": float(rate)}
            self.context.new_cdp_session(page).send(*throttling)
        page.goto(self.server.address + step)
        page.wait_for_selector("[data-step]")
        return page

    def set_today(self, day):
        self.server.set_today(day)

    def work(self):
        """As it is on disk."""
        return Store(self.folder).work


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory, fault_log):
    """One for all tests, since it takes seconds to start."""
    folder = tmp_path_factory.mktemp("work")
    (today := tmp_path_factory.mktemp("clock") / "today").write_text(BEFORE_ANY_PLAN)
    with Server(folder, today=today) as server:
        yield server, folder


@pytest.fixture
def watched(browser):
    """Gives the `App` of a server and its folder."""

    @contextlib.contextmanager
    def watch(server, folder):
        with browser.new_context(viewport=LAPTOP) as context:
            app = App(server, folder, context)
            try:
                yield app
            finally:
                for page in context.pages[-1:]:  # A failed test must not hold up the next.
                    stop = page.get_by_role("status").get_by_role("button", name="Stop", exact=True)
                    stop.evaluate_all("buttons => buttons.forEach(button => button.click())")
                    expect(stop).to_be_hidden()
                print(*server.output, sep="", file=sys.stderr)
        assert app.faults + server.faults() == []

    return watch


@pytest.fixture
def app(shared_server, watched):
    server, folder = shared_server
    with Folder(folder).locked():
        for path in folder.glob("*.*"):
            path.unlink()
        shutil.rmtree(folder / "sites", ignore_errors=True)
    server.set_today(BEFORE_ANY_PLAN)
    with watched(server, folder) as app:
        yield app
