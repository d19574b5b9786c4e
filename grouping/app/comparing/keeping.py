"""Keeps a comparison with the work, and makes one of its plans the plan."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from grouping.app.tab import Tab
from grouping.app.work import Work


def with_comparison(work: Work, kind: str, value: object) -> Work:
    return work.changed(comparisons={**work.comparisons, kind: value})


async def use(tab: Tab, name: str, stored: Mapping[str, Any]) -> None:
    def revised(work: Work) -> Work:
        return work.changed(case=tab.shared.store.case(stored), marks={})

    if await tab.revise(f"Used “{name}” as the plan", revised):
        tab.notify(f"“{name}” is now the plan, with its rules. Undo brings back the one before.")
        tab.go("plan")
