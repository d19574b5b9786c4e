"""`pmgroup`, with the app's today taken from the file that APP_TODAY names."""

import os
import runpy
from datetime import date
from pathlib import Path

from grouping.app.shared import OpenSites

if __name__ == "__main__":
    OpenSites.today = lambda _: date.fromisoformat(Path(os.environ["APP_TODAY"]).read_text())
    runpy.run_module("grouping.cli", run_name="__main__")
