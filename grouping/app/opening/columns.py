"""Lets the planner say what a column holds."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.app import widgets
from grouping.app.questions import choose
from grouping.app.source.tables import SourceColumn
from grouping.app.tab import Tab
from grouping.app.words import COLUMN_USES
from grouping.files.sheets.sheet import column_letter
from grouping.model.errors import Choice
from grouping.model.kind import Kind
from grouping.rules.registry import TASK_KEYS

_USES = {"": "not used", **COLUMN_USES}


def use_in_words(key: str) -> str:
    return _USES.get(key, key.replace("_", " "))


async def ask_for_use(tab: Tab, columns: Sequence[SourceColumn], index: int) -> None:
    draft, instance = tab.work.case.draft, tab.work.case.listed
    assert draft
    kind = instance._kind if instance else Kind.CONTINUOUS
    idle = [key for key, rule in TASK_KEYS.items() if kind not in rule.kinds]
    uses = {key: said for key, said in _USES.items() if key not in idle}
    headings = [column.heading for column in columns]

    def present_use() -> str | None:
        key = columns[column.value].use
        return key if key in uses else None

    with widgets.dialog("What does a column hold?") as dialog:
        column = widgets.choice_field("Column", dict(enumerate(headings)), index)
        use = widgets.choice_field("Read it as", uses, present_use())
        column.on_value_change(lambda: use.set_value(present_use()))
        widgets.button("Read it so", lambda: dialog.submit(True), primary=True)
    if not await dialog or use.value is None or use.value == columns[column.value].use:
        return
    heading, old = columns[column.value]
    name = heading if headings.count(heading) == 1 else column_letter(column.value)
    # A column that gives the line may go on naming its tasks.
    is_replaced = not use.value or (old in uses and use.value != "line")
    keys = {old: ""} if old and is_replaced else {}
    if use.value:
        keys[use.value] = name
    choice = Choice(f"{heading!r} is read as: {uses[use.value]}", {"columns": keys})
    await choose(tab, choice, lambda fault: tab.notify(fault, bad=True))
