"""Starts the app on this machine alone."""

from __future__ import annotations

import asyncio
import contextlib
import gc
import os
import secrets
import signal
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui
from starlette.formparsers import MultiPartParser

from grouping.app.frame import Frame
from grouping.app.guard import MOST_BODY_BYTES, Guard
from grouping.app.shared import SharedState
from grouping.app.steps import STEPS, read_ahead
from grouping.app.store import open_store
from grouping.model.errors import InputError

_HOST = "127.0.0.1"
_PACKAGE = Path(__file__).parent
_PATIENCE_SECONDS = 30
"""How long a tab may be out of touch, as while a large file is read, before it is reloaded."""


def serve(file: Path | None, port: int, on_ready: Callable[[str, Path], None]) -> None:
    """Run until Ctrl-C. `on_ready` hears the address and the folder of the work."""
    gc.freeze()  # Searching the imported modules for garbage would hold up a drag.
    with _listening(port) as listener:
        shared = SharedState(open_store(file))
        port, token = listener.getsockname()[1], secrets.token_hex(16)
        config = uvicorn.Config(
            Guard(_site(shared, token), port, token),
            log_level="error",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        app.on_startup(shared.watch)
        app.on_startup(lambda: asyncio.to_thread(read_ahead, shared.store.work.case))
        app.on_startup(lambda: on_ready(f"http://{_HOST}:{port}/{token}/", shared.store.path))
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that it tidies up too.
        with contextlib.closing(shared.queue), contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or replies wait 40 ms.
        return listener
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"port {port} cannot be used ({cause}): choose another") from error


def _static(name: str) -> str:
    return (_PACKAGE / "static" / name).read_text("utf-8").strip()


def _site(shared: SharedState, token: str) -> FastAPI:
    MultiPartParser.spool_max_size = MOST_BODY_BYTES  # Larger uploads would go to a shared folder.
    styles = "\n".join(path.read_text("utf-8") for path in sorted(_PACKAGE.rglob("*.css")))
    ui.add_head_html(f"<style>{styles}</style><script>{_static('drop.js')}</script>", shared=True)

    def add_page(path: str, step: str | None) -> None:
        @ui.page(path)
        async def page() -> None:
            await shared.catch_up()
            await Frame(shared).open(step)

    add_page("/", None)
    for step in STEPS:
        add_page(f"/{step.key}", step.key)

    site = FastAPI(openapi_url=None)
    ui.run_with(
        site,
        mount_path=f"/{token}",
        title="pmgroup",
        favicon=_static("icon.svg"),
        language="en-US",
        reconnect_timeout=_PATIENCE_SECONDS,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    return site
