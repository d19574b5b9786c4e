"""The home page: the sites, and the ways to begin another."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import background_tasks, ui

from grouping.app import widgets
from grouping.app.dropping import drop_zone
from grouping.app.part import Part
from grouping.app.shared import OpenSites, address_of
from grouping.app.sites import Site
from grouping.app.words import told
from grouping.files.instances.templates import example_path, template_bytes
from grouping.model.errors import InputError
from grouping.report import text

_EXAMPLES = {
    "bottling-plant": ("Try the example", "A made-up bottling plant, with shifts and crews"),
    "base": ("Try a small one", "Five tasks on one line, with failure data"),
}


class Home:
    def __init__(self, app: OpenSites) -> None:
        self._app = app
        with widgets.frame():
            with ui.element("header"):
                ui.label("pmgroup").classes("brand")
            self._main = Part("step wide")

    async def show(self) -> None:
        await self._main.draw(self._draw)

    async def _draw(self, page: ui.element) -> None:
        sites = await asyncio.to_thread(self._app.sites.all)
        about = {site.key: await asyncio.to_thread(self._about, site) for site in sites}
        with widgets.box("welcome stack"):
            if sites:
                widgets.heading("Your sites", "Each has its own task list, record and plan.")
            else:
                widgets.heading(
                    "Plan your preventive maintenance in fewer stops",
                    "Start from a list that gives each task a name, a frequency and a duration. "
                    "It stays on this computer.",
                )
            for site in sorted(sites, key=lambda site: site.is_deleted):
                self._show_site(site, *about[site.key])
            lead = "Drop a task list here for a new site, or click to choose it"
            hint = "Excel, CSV or ODS, as your maintenance system exports it; or TOML or JSON"
            drop_zone(lead, self._create, hint).classes("" if sites else "large")
            self._show_examples(is_first=not sites)
        widgets.set_prop(page, "data-step", "home")

    def _about(self, site: Site) -> tuple[str, str]:
        """Its name, and where it stands."""
        try:
            work = (state := self._app.state(site.key)).store.refresh()
        except (InputError, OSError, json.JSONDecodeError) as error:
            return site.name or "A site that cannot be opened", str(error)
        listed, start = work.case.listed, work.instance and work.instance.start
        facts = [text.count(len(listed.activities), "task") if listed else "The list has questions"]
        since = f" from {start.day} {start:%b %Y}" if start else ""
        facts.append(f"planned{since}" if work.plan else "no plan yet")
        if entries := len(work.record.entries):
            facts.append(f"{text.count(entries, 'entry', 'entries')} in the record")
        return state.name, " · ".join(facts)

    def _show_site(self, site: Site, name: str, about: str) -> None:
        sites, key = self._app.sites, site.key
        with widgets.card().classes("site deleted" if site.is_deleted else "site") as card:
            widgets.set_prop(card, "aria-label", name)
            with widgets.box("grow"):
                widgets.words("h2", name)
                ui.label("Deleted" if site.is_deleted else about).classes("muted")
            if site.is_deleted:
                widgets.button("Undo", partial(self._do, sites.label, key, is_deleted=False))
                widgets.link_button("Erase for good", partial(self._erase, key, name))
                return
            widgets.link_button("Rename", partial(self._rename, key, name))
            widgets.link_button("Copy", partial(self._do, sites.copy, key, f"Copy of {name}"))
            widgets.link_button("Delete", partial(self._do, sites.label, key, is_deleted=True))
            widgets.button("Open", lambda: ui.navigate.to(address_of(key)), primary=True)

    def _show_examples(self, is_first: bool) -> None:
        with widgets.card("No list at hand?").classes("examples"):
            for name, (label, about) in _EXAMPLES.items():
                with widgets.box("beside"):
                    widgets.button(label, partial(self._create_example, name), primary=is_first)
                    ui.label(about).classes("muted")
                is_first = False
            with widgets.box("beside"):
                widgets.button("Download a template", self._download_template)
                ui.label("A workbook to fill in").classes("muted")

    async def _do(self, change: Callable[..., object], *args: Any, **kwargs: Any) -> None:
        try:
            await asyncio.to_thread(change, *args, **kwargs)
        except (InputError, OSError) as error:
            widgets.toast(f"Not saved. {told(error)}", bad=True)
        background_tasks.create(self.show(), name="draw the sites")

    async def _rename(self, key: str, name: str) -> None:
        if given := await widgets.ask_for_name("Rename the site", name, "Rename it"):
            await self._do(self._app.sites.label, key, name=given)

    async def _erase(self, key: str, name: str) -> None:
        with widgets.dialog(f"Erase {name} for good?") as dialog:
            ui.label("Its task list, record and plan go, and nothing can bring them back.")
            widgets.button("Erase it", partial(dialog.submit, True), primary=True)
        if await dialog:
            await self._do(self._app.erase, key)

    async def _create(self, name: str, content: bytes) -> None:
        try:
            key = await asyncio.to_thread(self._app.create, name, content)
        except (InputError, OSError) as error:
            widgets.toast(f"Not saved. {told(error)}", bad=True)
        else:
            ui.navigate.to(address_of(key, "open"))

    async def _create_example(self, name: str) -> None:
        path = example_path(name)
        await self._create(path.name, path.read_bytes())

    async def _download_template(self) -> None:
        content = await asyncio.to_thread(template_bytes, ".xlsx", self._app.today())
        ui.download.content(content, "tasks.xlsx")
