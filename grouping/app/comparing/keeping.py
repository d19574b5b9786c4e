"""Keeps a comparison with the work, and makes one of its plans the plan."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from datetime import date
from typing import Any

from grouping.app import following
from grouping.app.source.drafts import Draft
from grouping.app.tab import Tab
from grouping.app.work import Case, Work
from grouping.model.errors import InputError
from grouping.planning.standing.timing import hours_at

Entry = Mapping[str, Any]
"""A stored `case`, the `basis` that it was made from, its `change`, and its moves' `marks`."""
_OF_THE_LIST = ("pins", "start")


def with_comparison(work: Work, kind: str, value: object) -> Work:
    return work.changed(comparisons={**work.comparisons, kind: value})


def change_between(old: Draft, new: Draft) -> dict[str, Any]:
    """The rules that differ, and of the crews only those crafts."""
    rules = {key: value for key, value in new.rules.items() if old.rules.get(key, ...) != value}
    crews = {}
    if (
        rules.pop("crews", None)
        and (before := old.outcome.instance)
        and (after := new.outcome.instance)
    ):
        crews = {craft: n for craft, n in after.crews.items() if before.crews.get(craft) != n}
    is_for_all = new.has_one_tolerance and not old.has_one_tolerance
    return {"rules": rules, "crews": crews, "is_for_all": is_for_all}


def _changed(case: Case, entry: Entry, other: Draft) -> Draft:
    """A copy that was kept has no one change, and brings all its rules."""
    assert case.draft and case.listed
    draft = case.draft
    if (change := entry.get("change")) is None:
        rules = {key: value for key, value in other.rules.items() if key not in _OF_THE_LIST}
        rules |= {key: draft.rules[key] for key in _OF_THE_LIST if key in draft.rules}
        own: Any = {"windows": other.windows, "has_one_tolerance": other.has_one_tolerance}
        return dataclasses.replace(draft, rules=rules, **own)
    if change["is_for_all"]:
        draft = draft.with_tolerance(None, for_all=True)
    crews = {"crews": {**case.listed.crews, **change["crews"]}} if change["crews"] else {}
    return draft.with_rules(change["rules"] | crews)


def _using(work: Work, entry: Entry, other: Case, today: date) -> Work:
    """The list, the pins and the record stay today's."""
    assert other.draft and other.instance and work.instance
    draft = _changed(work.case, entry, other.draft)
    if draft.outcome.instance is None:
        raise InputError("Its change does not fit the list as it now is.", *draft.outcome.causes)
    case, since = work.case.redrafted(draft), following.open_hours(work, today)
    begins = hours_at(work.instance, other.instance.start) if other.instance.start else 0.0
    is_current = entry["basis"] == work.basis and other.known in (work.case.known, work.record)
    if is_current and since <= begins and case.listed == other.listed:
        return work.changed(
            case=dataclasses.replace(other, draft=draft), marks=entry.get("marks", {})
        )
    return work.changed(case=case.with_jobs_of(other, since))


async def use(tab: Tab, name: str, entry: Entry) -> None:
    def revised(work: Work) -> Work:
        return _using(work, entry, tab.shared.store.case(entry["case"]), tab.today)

    if not await tab.revise(f"Used “{name}” as the plan", revised):
        return
    if await tab.run_in_thread(lambda: tab.work.case.valid_score):
        tab.notify(f"“{name}” is now the plan, with its change. Undo brings back the one before.")
        tab.go("plan")
    else:
        tab.notify(f"“{name}” is now the plan. Your work has moved on since, so it needs mending.")
        tab.go("schedule")
