"""Takes another file: a newer export or a backlog is merged, and any other is a new site."""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import NamedTuple

from nicegui import ui

from grouping.app import questions, widgets
from grouping.app.dropping import drop_zone
from grouping.app.rules.rows import text_of
from grouping.app.shared import address_of
from grouping.app.source.drafts import Draft
from grouping.app.source.merging import Differences, Merge, Options, differences, merged
from grouping.app.source.tables import sheet_names
from grouping.app.tab import Tab
from grouping.app.words import key_in_words, plainly
from grouping.app.work import Work
from grouping.model.errors import Doubt, InputError
from grouping.model.names import name_some
from grouping.report import listings, text
from grouping.report.listings import Listing

_MOST_ROWS, _MOST_NAMES, _MOST_FAULTS = 200, 40, 5


class _Preview(NamedTuple):
    merge: Merge
    differences: Differences | None
    """None while either list cannot be read."""
    drops_the_plan: bool


def show_picker(tab: Tab) -> None:
    drop_zone("Drop a newer export or a backlog", partial(_take, tab))


async def _take(tab: Tab, name: str, content: bytes) -> None:
    with widgets.dialog(f"What is {name}?") as dialog:
        newer = "A newer list of this site: show me what changes"
        widgets.button(newer, partial(dialog.submit, "newer"), primary=True)
        backlog = "Its backlog of one-off jobs, in place of any earlier one"
        widgets.button(backlog, partial(dialog.submit, "backlog"))
        widgets.button("Another site: open it beside this one", partial(dialog.submit, "other"))
    if (answer := await dialog) in ("newer", "backlog"):
        await review(tab, name, content, is_backlog=answer == "backlog")
    elif answer and (key := await tab.run_in_thread(tab.shared.app.create, name, content)):
        with tab.client:
            ui.navigate.to(address_of(key, "open"))


async def review(tab: Tab, name: str, content: bytes, is_backlog: bool = False) -> None:
    """Asks the file's questions, and then shows what it would change. Nothing is saved before."""
    work, options = tab.work, Options()
    assert work.case.draft
    export = work.case.draft.for_export(name, content)
    if is_backlog:
        export = dataclasses.replace(work.case.draft, backlog_name=name, backlog=content)
    while preview := await tab.run_in_thread(_preview, work, export, options, is_backlog):
        causes = preview.merge.draft.outcome.causes
        if doubt := next((c for c in causes if isinstance(c, Doubt) and c.choices), None):
            if not (choice := await questions.ask(tab, f"A question about {name}", doubt)):
                return
            export = export.answered(choice)
        elif isinstance(answer := await _show(tab, name, preview, options), Options):
            options = answer
        else:
            if answer:
                await _apply(tab, work, name, preview.merge.draft)
            return


async def _apply(tab: Tab, seen: Work, name: str, draft: Draft) -> None:
    def revised(work: Work) -> Work:
        if work.case.draft is not seen.case.draft:
            raise InputError("The list was changed meanwhile. Please drop the file again.")
        return work.redrafted(draft)

    if await tab.revise(f"Merged {name}", revised):
        tab.go("open" if tab.work.case.is_in_doubt else None)


def _preview(work: Work, export: Draft, options: Options, is_backlog: bool) -> _Preview:
    old, listed = work.case.draft, work.case.listed
    assert old
    error = InputError(
        *export.outcome.causes, source=export.backlog_name if is_backlog else export.name
    )
    if (
        error.causes
        and not any(doubt.choices for doubt in error.doubts)
        and (is_backlog or not sheet_names(export))
    ):
        raise error  # There would be nothing to see or to correct.
    merge = Merge(export) if is_backlog else merged(old, listed, export, options)
    new = merge.draft.outcome.instance
    if not (listed and new):
        return _Preview(merge, None, False)
    drops = bool(work.plan and not work.case.redrafted(merge.draft).plan)
    return _Preview(merge, differences(listed, new, merge.draft.renamed), drops)


async def _show(tab: Tab, name: str, preview: _Preview, options: Options) -> Options | bool:
    """Gives other options to look again with, or else whether to merge."""
    merge = preview.merge

    def switch(label: str, key: str) -> None:
        box = ui.checkbox(label, value=getattr(options, key)).props("dense")
        box.on_value_change(lambda event: dialog.submit(options._replace(**{key: event.value})))

    with tab.client, widgets.dialog(f"What {name} changes", is_wide=True) as dialog:
        if preview.differences:
            _show_differences(preview.differences)
        if causes := merge.draft.outcome.causes:
            with widgets.notice("It has faults, which you can correct after the merge:", "warn"):
                widgets.bullets(widgets.sentence(plainly(c)) for c in causes[:_MOST_FAULTS])
        if merge.draft.renamed or not options.follows_names:
            switch("A task whose name has changed a little is the same task", "follows_names")
        if merge.conflicts:
            with widgets.notice("The export has changed cells that you corrected:", "warn"):
                widgets.bullets(merge.conflicts[:_MOST_NAMES])
                switch("Take the export's values there", "export_wins")
        if merge.lost:
            with widgets.notice("These have no place in the export:", "warn"):
                widgets.bullets(merge.lost[:_MOST_NAMES])
        if preview.drops_the_plan:
            widgets.notice("The plan does not carry over to this list.", "warn")
        stays = (
            "Your own tasks, corrections, left-out rows, rules and pins stay, as does the record."
        )
        ui.label(stays).classes("muted")
        widgets.button("Merge it", partial(dialog.submit, True), primary=True)
    return await dialog or False


def _show_differences(found: Differences) -> None:
    changed = {name for name, *_ in found.changed if name}
    counts = f"{text.count(len(found.added), 'task')} added, {len(changed):,} changed"
    ui.label(f"{counts} and {len(found.removed):,} removed.").classes("lead")
    lists = {"Added": found.added, "Removed": found.removed}
    widgets.facts((label, name_some(names, _MOST_NAMES)) for label, names in lists.items() if names)
    rows = [
        [name or "The site", widgets.sentence(key_in_words(key)), _written(was), _written(now)]
        for name, key, was, now in found.changed
    ]
    if rows:
        table = Listing(("Task", "What", "Was", "Now"), rows, "Changes")
        widgets.table(listings.shortened(table, _MOST_ROWS))


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_written(own)}" for key, own in value.items())
    if isinstance(value, list):
        return "; ".join(map(_written, value))
    return text_of(value) or "-"
