"""`pmgroup app`."""

from __future__ import annotations

import threading
import webbrowser
from pathlib import Path

from grouping.app import server
from grouping.cli import commands, terminal


def run(given: commands.Serve) -> None:
    def announce(address: str, folder: Path) -> None:
        print(address, flush=True)  # Unwrapped, so that it can be clicked or piped.
        terminal.tell(f"Your work is saved as you go, in {folder}. Ctrl-C closes the app.")
        if not given.no_browser:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    server.serve(given.file, given.port, announce)
