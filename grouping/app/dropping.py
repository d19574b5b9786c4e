"""A place to drop or choose a file. A page has one, which also gets a file dropped beside it."""

from __future__ import annotations

from collections.abc import Awaitable, Callable

from nicegui import events, ui

from grouping.app import widgets
from grouping.app.guard import TOO_LARGE
from grouping.model import limits

_WORDS = """
    <div class="drop-words">
        <q-icon name="upload_file" />
        <span class="lead">{}</span>
        <span class="muted">{}</span>
        <q-uploader-add-trigger />
    </div>
"""


def drop_zone(
    lead: str, take: Callable[[str, bytes], Awaitable[object]], hint: str = ""
) -> ui.upload:
    """`lead` and `hint` are markup, and so never a user's text."""

    async def receive(event: events.UploadEventArguments) -> None:
        with event.client:  # The zone may be gone before the file is dealt with.
            await take(event.file.name, await event.file.read())

    def fail() -> None:
        zone.reset()
        widgets.toast("The file did not arrive. Please try again.", bad=True)

    zone = ui.upload(auto_upload=True, max_file_size=limits.FILE_BYTES, on_upload=receive)
    zone.on_rejected(lambda: widgets.toast(TOO_LARGE, bad=True))
    # Not in `receive`: a reset that outruns the reply aborts the upload, which then counts as lost.
    zone.on("uploaded", zone.reset, [])
    zone.on("failed", fail, [])
    zone.add_slot("header", _WORDS.format(lead, hint))
    return zone.classes("drop-zone").props("flat")
