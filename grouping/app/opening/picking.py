"""Takes a file that is dropped or chosen, or one of the examples."""

from __future__ import annotations

from datetime import date
from functools import partial

from nicegui import events, ui

from grouping.app import widgets
from grouping.app.guard import TOO_LARGE
from grouping.app.source.tables import sheet_names
from grouping.app.store import opened
from grouping.app.tab import Tab
from grouping.app.work import Work
from grouping.files.instances.templates import example_path, template_bytes
from grouping.model import limits
from grouping.model.errors import InputError

_EXAMPLES = {
    "bottling-plant": "A made-up bottling plant: 150 tasks, with shifts",
    "base": "Five tasks on one line, with failure data",
}
_DROP_ZONE = """
    <div class="drop-words">
        <q-icon name="upload_file" />
        <span class="lead">Drop your task list here, or click to choose it</span>
        <span class="short">Drop or choose another file</span>
        <span class="muted">
            Excel, CSV or ODS, as your maintenance system exports it; or TOML or JSON
        </span>
        <q-uploader-add-trigger />
    </div>
"""


def show_welcome(tab: Tab) -> None:
    with widgets.box("welcome stack"):
        widgets.heading(
            "Plan your preventive maintenance in fewer stops",
            "Start from a list that gives each task a name, a frequency and a duration. "
            "It stays on this computer.",
        )
        _drop_zone(tab).classes("large")
        with widgets.card("No list at hand?"):
            for place, (name, about) in enumerate(_EXAMPLES.items()):
                is_first = place == 0
                label = "Try the example" if is_first else "Try a small one"
                with widgets.box("beside"):
                    widgets.button(label, partial(_open_example, tab, name), primary=is_first)
                    ui.label(about).classes("muted")
            with widgets.box("beside"):
                widgets.button("Download a template", partial(_download_template, tab))
                ui.label("A workbook to fill in").classes("muted")


def show_picker(tab: Tab) -> None:
    _drop_zone(tab)
    with ui.dropdown_button("Examples", auto_close=True).props("no-caps flat"):
        for name, about in _EXAMPLES.items():
            ui.item(about, on_click=partial(_open_example, tab, name))
        ui.item("Download a template to fill in", on_click=partial(_download_template, tab))


def _drop_zone(tab: Tab) -> ui.upload:
    async def receive(event: events.UploadEventArguments) -> None:
        name, content = event.file.name, await event.file.read()
        keep = await _ask_to_keep(name) if tab.work.case.draft else False
        if keep is not None:
            await _open(tab, name, content, keep)

    def fail() -> None:
        zone.reset()
        tab.notify("The file did not arrive. Please try again.", bad=True)

    zone = ui.upload(auto_upload=True, max_file_size=limits.FILE_BYTES, on_upload=receive)
    zone.on_rejected(lambda: tab.notify(TOO_LARGE, bad=True))
    # Not in `receive`: a reset that outruns the reply aborts the upload, which then counts as lost.
    zone.on("uploaded", zone.reset, [])
    zone.on("failed", fail, [])
    zone.add_slot("header", _DROP_ZONE)
    return zone.classes("drop-zone").props("flat")


async def _ask_to_keep(name: str) -> bool | None:
    with widgets.dialog(f"What is {name}?") as dialog:
        ui.label("Either way, Undo brings back what you have now.").classes("muted")
        for label, keep in (
            ("A newer list of this site: keep my answers, rules and plan", True),
            ("Something else: start afresh", False),
        ):
            widgets.button(label, partial(dialog.submit, keep), primary=keep)
    return await dialog


async def _open(tab: Tab, name: str, content: bytes, keep: bool) -> None:
    def revised(work: Work) -> Work:
        work = opened(work, name, content, keep)
        draft = work.case.draft
        assert draft
        error = InputError(*draft.outcome.causes, source=name)
        if error.causes and not error.doubts and not sheet_names(draft):
            raise error  # There would be nothing to see or to correct.
        return work

    if await tab.revise(f"Opened {name}", revised):
        tab.view.clear()
        tab.redraw()


async def _open_example(tab: Tab, name: str) -> None:
    path = example_path(name)
    await _open(tab, path.name, path.read_bytes(), keep=False)


async def _download_template(tab: Tab) -> None:
    if content := await tab.run_in_thread(template_bytes, ".xlsx", date.today()):
        tab.download(content, "tasks.xlsx")
