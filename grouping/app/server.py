"""Starts the app on this machine alone."""

from __future__ import annotations

import asyncio
import contextlib
import errno
import gc
import secrets
import signal
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from fastapi.responses import RedirectResponse
from nicegui import app, ui
from starlette.formparsers import MultiPartParser

from grouping.app.frame import Frame
from grouping.app.guard import MOST_BODY_BYTES, Guard
from grouping.app.home import Home
from grouping.app.shared import OpenSites
from grouping.app.sites import FIRST
from grouping.app.steps import STEPS, read_ahead
from grouping.app.store import open_store
from grouping.model.errors import InputError

_HOST = "127.0.0.1"
_PACKAGE = Path(__file__).parent
_PATIENCE_SECONDS = 30
"""How long a tab may be out of touch, as while a large file is read, before it is reloaded."""
_READING_SECONDS = 120
"""How long a page may take to come, while large sites are read."""


def serve(file: Path | None, port: int, on_ready: Callable[[str, Path], None]) -> None:
    """Run until Ctrl-C. `on_ready` hears the address and the folder of the work."""
    gc.freeze()  # Searching the imported modules for garbage would hold up a drag.
    with _listening(port) as listener:
        sites = OpenSites(store := open_store(file))
        is_named = file is not None and not file.is_dir()
        port, token = listener.getsockname()[1], secrets.token_hex(16)
        config = uvicorn.Config(
            Guard(_pages(sites, is_named, token), port, token),
            log_level="error",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        app.on_startup(sites.watch)
        app.on_startup(lambda: asyncio.to_thread(read_ahead, store.work.case))
        app.on_startup(lambda: on_ready(f"http://{_HOST}:{port}/{token}/", store.path))
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that it tidies up too.
        with contextlib.closing(sites.queue), contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or replies wait 40 ms.
        return listener
    except OSError as error:
        # `os.strerror` knows none of Windows' numbers for sockets. Python appends the address.
        told = (error.strerror or "").partition(" (while")[0].lower()
        cause = "address already in use" if error.errno == errno.EADDRINUSE else told
        raise InputError(f"port {port} cannot be used ({cause}): choose another") from error


def _static(name: str) -> str:
    return (_PACKAGE / "static" / name).read_text("utf-8").strip()


def _pages(sites: OpenSites, is_named: bool, token: str) -> FastAPI:
    """`is_named` tells that the command named a file, whose site then opens first."""
    MultiPartParser.spool_max_size = MOST_BODY_BYTES  # Larger uploads would go to a shared folder.
    styles = "\n".join(path.read_text("utf-8") for path in sorted(_PACKAGE.rglob("*.css")))
    ui.add_head_html(f"<style>{styles}</style><script>{_static('page.js')}</script>", shared=True)

    async def live_keys() -> list[str]:
        await sites.state(FIRST).catch_up()
        return [site.key for site in sites.sites.all() if not site.is_deleted]

    async def show(key: str, step: str | None) -> RedirectResponse | None:
        if key not in await live_keys():
            return RedirectResponse(f"/{token}/sites")
        try:
            shared = await asyncio.to_thread(sites.state, key)
        except InputError:  # The home page tells why.
            return RedirectResponse(f"/{token}/sites")
        await shared.catch_up()
        await Frame(shared).open(step)
        return None

    @ui.page("/", response_timeout=_READING_SECONDS)
    async def first_page() -> RedirectResponse | None:
        keys = await live_keys()
        if keys == [FIRST] or (is_named and FIRST in keys):
            return await show(FIRST, None)
        await Home(sites).show()
        return None

    @ui.page("/sites", response_timeout=_READING_SECONDS)
    async def home_page() -> None:
        await Home(sites).show()

    @ui.page("/sites/{key}/{step:path}", response_timeout=_READING_SECONDS)
    async def site_page(key: str, step: str) -> RedirectResponse | None:
        return await show(key, step)

    def add_first_site_page(step: str) -> None:
        @ui.page(f"/{step}", response_timeout=_READING_SECONDS)
        async def page() -> RedirectResponse | None:
            return await show(FIRST, step)

    for step in ("site", *(step.key for step in STEPS)):
        add_first_site_page(step)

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
