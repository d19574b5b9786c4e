"""Stands before the whole server, and lets in only the planner's own browser.

The token is the first part of every path. A cookie would be sent to other ports of this machine.
"""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from grouping.model import limits

MOST_BODY_BYTES = limits.FILE_BYTES + 10_000
"""A file, and the form around it."""
TOO_LARGE = f"The file is over the limit of {limits.FILE_BYTES // 1_000_000} MB."
_HEADERS = {
    # NiceGUI's pages have inline scripts, and Vue compiles its templates.
    "Content-Security-Policy": (
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
        "frame-ancestors 'self'; form-action 'self'; base-uri 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self._token = app, token.encode()
        after = "" if port == 80 else f":{port}"
        self._hosts = {f"127.0.0.1{after}", f"localhost{after}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if refusal and scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await (refusal or self.app)(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host = ",".join(headers.getlist("host"))
        if host not in self._hosts:
            return PlainTextResponse("This app answers only at 127.0.0.1.", 403)
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return PlainTextResponse("Other sites may not use this app.", 403)
        if scope["path"] == "/favicon.ico":  # Browsers ask for it by themselves.
            return Response(status_code=204)
        given = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            advice = "Open the whole address that pmgroup printed. It is new at each start."
            return PlainTextResponse(advice, 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > MOST_BODY_BYTES:
            return PlainTextResponse(TOO_LARGE, 413)
        return None
