"""`pmgroup app`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from grouping.cli import terminal


def serve(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="A task list or an instance, or the folder of earlier work.",
            show_default=False,
        ),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            "--port",
            metavar="PORT",
            min=0,
            max=65535,
            help="On 127.0.0.1.  [default: any free one]",
            show_default=False,
        ),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open the planners' app in your browser."""
    import threading
    import webbrowser

    from grouping.app import server

    def announce(address: str, folder: Path) -> None:
        print(address, flush=True)  # Unwrapped, so that it can be clicked or piped.
        terminal.tell(f"Your work is saved as you go, in {folder}. Ctrl-C closes the app.")
        if not no_browser:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    server.serve(file, port, announce)
