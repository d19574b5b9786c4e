"""The crafts that a row holds, by its `needs`, its craft and its people."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from grouping.files.options import Account
from grouping.files.tables.table import Table
from grouping.files.task_lists.rows.task import Task
from grouping.model.errors import InputError
from grouping.rules.base.scope import craft_key
from grouping.rules.needs import parse_needs
from grouping.values.fields import Given, attempt, name_in, quote
from grouping.values.units import parse_count


def needs_in(task: Task) -> dict[str, int]:
    """Empty where it has none, or they are faulty."""
    needs = attempt(parse_needs, task.value("needs") or ())
    return {} if isinstance(needs, InputError) else dict(needs)


def people_of(task: Task) -> int | InputError:
    if "people" in task:
        return attempt(parse_count, task.value("people"))
    return sum(needs_in(task).values()) or 1


def settle_needs(task: Task, table: Table) -> None:
    """A craft beside them is held too. People alone are their sum, or the one craft's count."""
    given, needs, people = task["needs"], needs_in(task), people_of(task)
    if not needs or isinstance(people, InputError):
        return
    craft, is_counted = name_in(task.value("craft") or ""), "people" in task
    if not craft and list(needs) == [name_in(given.written)]:
        needs = dict.fromkeys(needs, people)
    own = next((n for name, n in needs.items() if _stem(name) == _stem(craft)), None)
    value: object = needs
    if craft and own is None:
        value = {craft: people if is_counted else 1} | needs
        table.remark("it holds its craft as well as its needs", task.source)
    elif people not in (own, sum(needs.values())):
        fault = f"{quote(given.written)} does not agree with people {people}: empty one of the two"
        value = InputError(fault)
    set_needs(task, Given(value, given.written, given.column))


def held_by_all(rows: Sequence[Task]) -> Given | None:
    """The most of each craft that any row needs. None where that is one craft alone."""
    held: dict[str, tuple[str, int]] = {}
    for row in rows:
        own = {name_in(row.value("craft")): people_of(row)} if row.value("craft") else needs_in(row)
        for craft, people in own.items():
            first, most = held.get(craft_key(craft), (craft, 0))
            held[craft_key(craft)] = first, max(most, people if isinstance(people, int) else 1)
    is_one_craft = len(held) < 2 and not any(map(needs_in, rows))
    return None if is_one_craft else Given(dict(held.values()), "the crafts of its rows")


def unify_crafts(tasks: Sequence[Task], account: Account) -> None:
    """Give each craft its first spelling. In needs, "2 fitters" are of the craft "fitter"."""
    spellings: dict[str, str] = {}
    for task in tasks:
        if "craft" in task and isinstance(craft := task["craft"].value, str):
            first = spellings.setdefault(craft_key(craft), craft)
            if first != craft:
                task["craft"] = Given(first, craft)
                account.notes.append(
                    f"{task.place}: craft {quote(craft)} is read as {quote(first)}"
                )
    listed = [(task, needs) for task in tasks if "needs" in task and (needs := needs_in(task))]
    for craft in (craft for _, needs in listed for craft in needs):
        spellings.setdefault(craft_key(craft), craft)
    for task, needs in listed:
        # With "=", as our own files have it, the name is meant as it stands.
        key_of = craft_key if "=" in str(task["needs"].written) else _stem
        names = [spellings.get(key_of(c), spellings[craft_key(c)]) for c in needs]
        if len(set(names)) == len(names):
            value = dict(zip(names, needs.values(), strict=True))
            task["needs"] = replace(task["needs"], value=value)


def set_needs(task: Task, needs: Given) -> None:
    task["needs"] = needs
    task.pop("craft", None)
    task.pop("people", None)


def _stem(craft: str) -> str:
    return craft_key(craft).removesuffix("s")
