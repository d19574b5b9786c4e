"""Plans the example in the app that the arguments start, as on a first run: nothing is compiled."""

import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

from tests.app.driving import chromium

COMPILING_MILLISECONDS = 900_000

command = [*sys.argv[1:], "app", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app, chromium() as browser:
    try:
        page, faults = browser.new_page(), []
        page.set_default_timeout(COMPILING_MILLISECONDS)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.goto(app.stdout.readline().strip(), timeout=60_000)
        page.get_by_role("button", name="Try the example").click()
        page.get_by_role("button", name="Make the plan now").click()
        page.get_by_text("Preparing the planner").wait_for(timeout=120_000)
        page.get_by_role("button", name="See the schedule").click()
        page.get_by_text("Keeps every rule").wait_for(timeout=60_000)
    finally:
        app.terminate()
sys.exit("\n".join(map(str, faults)) or 0)
