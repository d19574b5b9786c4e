"""Starts the app as a planner does, and a browser to drive it. The benchmarks use this too."""

import contextlib
import os
import queue
import shutil
import subprocess
import sys
import threading
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
LAPTOP = {"width": 1366, "height": 768}
PATIENCE_SECONDS = 120
# The address bar's own pages cost more than half of a second for each tab. The flag replaces
# Playwright's list, so the features that reach the network or hold back input are named again.
FEATURES_OFF = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,"
    "AimEnabled,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,MediaRouter,"
    "NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch"
)


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    flags = [*quiet, f"--disable-features={FEATURES_OFF}"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=flags)


class Server:
    """`pmgroup app` with these arguments. `address` ends with the token and a slash.

    `today` is a file that holds the date which the app takes for today.
    """

    def __init__(self, *arguments, cwd=None, env=None, today=None):
        environment = os.environ | {"PYTHONPATH": str(ROOT)} | (env or {})
        environment |= {"APP_TODAY": str(today)} if today else {}
        self.today, module = today, "tests.app.serving" if today else "grouping.cli"
        environment.pop("PYTEST_CURRENT_TEST", None)  # NiceGUI would behave differently.
        self.process = subprocess.Popen(
            [sys.executable, "-m", module, "app", "--no-browser", *map(str, arguments)],
            cwd=cwd,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.output, self._address = [], queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        self.address = self._address.get(timeout=PATIENCE_SECONDS)
        assert self.address, "".join(self.output)

    def set_today(self, day):
        """In one step, since the app may read it at any time."""
        (scratch := self.today.with_suffix(".new")).write_text(str(day))
        scratch.replace(self.today)

    def _read(self):
        for line in self.process.stdout:
            if line.startswith("http://"):
                self._address.put(line.strip())
            else:
                self.output.append(line)
        self._address.put(None)

    def faults(self):
        """What it has printed since the last call, if that tells of a fault."""
        printed, self.output = "".join(self.output), []
        return [printed] if "Traceback" in printed or "Error" in printed else []

    def kill(self):
        """Returns once the app's other processes have ended too, since they share its output."""
        self.process.kill()
        self.process.wait()
        self._reader.join(PATIENCE_SECONDS)
        assert not self._reader.is_alive(), "a process has outlived the app"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
