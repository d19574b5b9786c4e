"""An instance in the making: a file as it came, and all that its user has said about it since."""

from __future__ import annotations

import dataclasses
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, partial
from typing import Any, NamedTuple

import tomli_w

from grouping.app.source.naming import (
    NAMING_RULES,
    Named,
    Place,
    named,
    names_in,
    placed,
    with_names,
)
from grouping.clock import without_collection
from grouping.files.instances.cautions import cautions
from grouping.files.instances.reading import read_document
from grouping.files.instances.writing import instance_document
from grouping.files.keys.instance import build_instance
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.corrections import Correction
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.kind import Kind
from grouping.rules.base.scope import line_key
from grouping.rules.crews import UNLIMITED, crew_table
from grouping.rules.registry import SETTINGS, questions, settings_for
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values.fields import quote
from grouping.values.timeline import Timeline, today

_GIVE_WAY = {"needs": ("craft", "people"), "first_due": ("next_due",)}
"""The keys that say the same as another, and cannot stand beside it."""


class Answer(NamedTuple):
    label: str
    options: Mapping[str, Any]
    """As a `Choice` has them."""
    replaced: Mapping[str, Any] = {}
    """The "keys" of the rules that it set, the "rules" as those were, and the "crews" it sized."""


class Outcome(NamedTuple):
    """What comes of reading a draft."""

    instance: Instance | None
    causes: tuple[str, ...]
    """Why there is no instance."""
    account: Account
    stated: Mapping[str, Any]
    """The settings as the file itself writes them."""
    rows: Mapping[Place, Named]
    """Its tasks, also where they give no instance."""


@dataclass(frozen=True, eq=False)
class Draft:
    name: str
    content: bytes = field(repr=False)
    opened: datetime = field(default_factory=today)
    """The start of a task list that gives none. It must not move on from day to day."""
    answers: tuple[Answer, ...] = ()
    corrections: tuple[Correction, ...] = ()
    rules: Mapping[str, Any] = field(default_factory=dict)
    """Keys of an instance file, each in place of the file's own. None takes one away."""
    windows: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict)
    """By task, tolerances in place of its own."""
    has_one_tolerance: bool = False
    """Whether the site's tolerance also replaces those that the file gives its tasks."""
    is_settled: bool = False
    """It was read before guesses were asked about, and must go on giving the same instance."""
    own_tasks: tuple[Mapping[str, Any], ...] = ()
    """The planner's, beside those of the file, with the keys of an instance file."""
    task_rules: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By task, keys in place of its own. None takes one away."""
    kept_ids: tuple[Sequence[Any], ...] = ()
    """The id, sheet, row and name of each task that a namesake would otherwise rename."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The new ids of tasks, until the plan and the record have taken them."""
    earlier_shifts: Any = None
    """Those that were switched off."""
    backlog_name: str = ""
    backlog: bytes = field(default=b"", repr=False)
    """A second file, of one-off jobs."""
    record_answers: tuple[Answer, ...] = ()
    """How to read the site's work-order exports."""

    @classmethod
    def of(cls, instance: Instance, name: str) -> Draft:
        return cls(f"{name}.toml", tomli_w.dumps(instance_document(instance)).encode())

    @property
    def file(self) -> io.BytesIO:
        file = io.BytesIO(self.content)
        file.name = self.name
        return file

    @property
    def options(self) -> ReadOptions:
        options = ReadOptions(accept=self.is_settled, _is_one_line=self.is_settled)
        for answer in self.answers:
            options = options.answered(Choice(answer.label, answer.options))
        return options

    @cached_property
    @without_collection()
    def outcome(self) -> Outcome:
        account, stated, rows = Account(), {}, {}
        faults: list[str] = []
        try:
            options, shifts = self.options, self.rules.get("shifts")
            backlog = Draft(self.backlog_name, self.backlog).file if self.backlog_name else None
            document = read_document(
                self.file, options, Kind.of(shifts), account, faults, self.corrections, backlog
            )
            stated = {key: value for key, value in document.items() if key in ("format", *SETTINGS)}
            rows = self._settle_tasks(document)
            if self.has_one_tolerance:
                _drop_own_tolerances(document)
            fallback = self.opened if account.is_task_list or shifts else None
            timeline = Timeline(None, options.date_order, fallback)
            instance = build_instance(self._ruled(document, account), timeline, faults, account)
            if self.windows:
                instance = instance.replace(activities=map(self._widened, instance.activities))
        except InputError as error:
            return Outcome(None, error.causes, account, stated, rows)
        account.warnings += cautions(instance, account.is_task_list)
        return Outcome(instance, (), account, stated, rows)

    @cached_property
    def open_questions(self) -> list[Doubt]:
        """The questions that come before a plan, though not before an instance."""
        instance, _, account, stated, _ = self.outcome
        if not (instance and account.is_task_list) or "format" in stated:
            return []
        crews = _merged_crews(stated.get("crews"), self.rules.get("crews", stated.get("crews")))
        return [doubt for _, doubt in questions(instance, {"crews": crews})]

    def answered(self, choice: Choice) -> Draft:
        label = f"{choice.label}: {choice.example}" if choice.needs else choice.label
        skipped = [c for cells in choice.options.get("skip_where", {}).values() for c in cells]
        if cells := [*choice.options.get("meanings", ()), *skipped]:
            label = f"{', '.join(map(quote, cells))}: {label}"
        had = {key: self.rules[key] for key in choice.settings if key in self.rules}
        replaced = {"keys": list(choice.settings), "rules": had}
        if isinstance(crews := choice.settings.get("crews"), Mapping):
            replaced["crews"] = list(crews)[-1:]  # The others are repeated as they were.
        answers = (*self.answers, Answer(label, choice.options, replaced))
        return dataclasses.replace(self, answers=answers).with_rules(choice.settings)

    def without_answer(self, answer: Answer) -> Draft:
        """All that was changed since stays."""
        keys, had = answer.replaced.get("keys", ()), answer.replaced.get("rules", {})
        rules = {key: value for key, value in self.rules.items() if key not in keys} | dict(had)
        if (crafts := answer.replaced.get("crews")) and self.rules.get("crews"):
            others = {c: n for c, n in crew_table(self.rules["crews"]).items() if c not in crafts}
            rules["crews"] = crew_table(had.get("crews") or {}) | others
        answers = tuple(other for other in self.answers if other != answer)
        return dataclasses.replace(self, answers=answers, rules=rules)

    def with_rules(self, rules: Mapping[str, Any]) -> Draft:
        if self.rules.get("crews") and isinstance(rules.get("crews"), Mapping):
            rules = {**rules, "crews": _merged_crews(self.rules["crews"], rules["crews"])}
        shifts = self.rules.get("shifts") if "shifts" in rules and not rules["shifts"] else None
        earlier = shifts or self.earlier_shifts
        return dataclasses.replace(self, rules={**self.rules, **rules}, earlier_shifts=earlier)

    def with_task_rules(self, name: str, keys: Mapping[str, Any]) -> Draft:
        own = {**self.task_rules.get(name, {}), **keys}
        return dataclasses.replace(self, task_rules={**self.task_rules, name: own})

    def with_tolerance(self, tolerance: str | None, for_all: bool) -> Draft:
        """`for_all` takes in the tasks that have their own, and a side that the site sets."""
        if not for_all:
            return self.with_rules({"tolerance": tolerance})
        draft = self.with_rules(dict.fromkeys(TOLERANCE_KEYS) | {"tolerance": tolerance})
        return dataclasses.replace(draft, windows={}, has_one_tolerance=True)

    def corrected(self, correction: Correction) -> Draft:
        others = (other for other in self.corrections if other[:3] != correction[:3])
        return dataclasses.replace(self, corrections=(*others, correction))

    def for_export(self, name: str, content: bytes) -> Draft:
        """Another file of the same site, without what names a row. `merged` brings that over."""
        answers = tuple(answer for answer in self.answers if "skip_rows" not in answer.options)
        return dataclasses.replace(
            self,
            name=name,
            content=content,
            answers=answers,
            corrections=(),
            kept_ids=(),
            is_settled=False,
        )

    def changed_to(self, old: Instance, new: Instance) -> Draft:
        """With the rules and the tasks' values that differ between the two. The file stays."""
        if old is new:
            return self
        before, after = instance_document(old), instance_document(new)
        draft = self.with_rules(
            {k: after.get(k) for k in SETTINGS if before.get(k) != after.get(k)}
        )
        written = {task["id"]: task for task in before["activities"]}
        windows = dict(self.windows)
        for task in (task for task in after["activities"] if task["id"] in written):
            name, was = task["id"], written[task["id"]]
            keys = {key: task.get(key) for key in was | task if was.get(key) != task.get(key)}
            if not keys.keys().isdisjoint(TOLERANCE_KEYS):
                windows[name] = {key: getattr(new.by_id[name], key) for key in TOLERANCE_KEYS}
            if others := {key: keys[key] for key in keys if key not in TOLERANCE_KEYS}:
                draft = draft.with_task_rules(name, others)
        return dataclasses.replace(draft, windows=windows)

    def _settle_tasks(self, document: dict[str, Any]) -> dict[Place, Named]:
        """Gives the document's tasks their kept ids and their rules, and adds the planner's own."""
        if not isinstance(tasks := document.get("activities"), list):
            return {}
        rows = placed(tasks, [c.row for c in self.corrections if c.column is None])
        ids = {}
        for name, sheet, row, *names in self.kept_ids:
            if (task := rows.get((sheet, row))) and named(task).names == tuple(names):
                ids[task["id"]] = name
        for task in rows.values() if ids else ():
            is_taken = task["id"] not in ids and task["id"] in ids.values()
            task["id"] = f"{task['id']} (2)" if is_taken else ids.get(task["id"], task["id"])
            for key in task.keys() & {"covers", "after"}:
                if others := names_in(task[key]):
                    task[key] = [ids.get(other, other) for other in others]
        listed = {task["id"] for task in rows.values()}
        own = [task for task in self.own_tasks if task["id"] not in listed]
        listed |= {task["id"] for task in own}

        def linked(keys: Mapping[str, Any]) -> dict[str, Any]:
            """A task that has left the list holds no other back."""
            after = [name for name in keys.get("after") or () if name in listed]
            return {**keys, "after": after or None} if "after" in keys else dict(keys)

        tasks += (added := list(map(linked, own)))
        for task in (*rows.values(), *added) if self.task_rules else ():
            keys = linked(self.task_rules.get(task["id"], {}))
            for other in (other for key in keys if keys[key] for other in _GIVE_WAY.get(key, ())):
                task.pop(other, None)
            task.update(keys)
        return {place: named(task) for place, task in rows.items()}

    def _ruled(self, document: Mapping[str, Any], account: Account) -> dict[str, Any]:
        ruled = {**document, **self.rules}
        # A rule that waits for shifts to be given again is no fault, nor one for its line or task.
        idle = self.rules.keys() - settings_for(Kind.of(ruled.get("shifts")))
        for key in (NAMING_RULES.keys() & self.rules.keys()) - idle:
            tasks = [task for task in document.get("activities", ()) if isinstance(task, dict)]
            cells = (task.get("line" if NAMING_RULES[key] == "line" else "id") for task in tasks)
            known = {line_key(name) for cell in cells for name in names_in(cell) or ("",)}
            ruled[key] = with_names(key, self.rules[key], partial(_are_among, known))
            if ruled[key] != with_names(key, self.rules[key]):
                account.warnings.append(
                    f"the rule “{SETTINGS[key].label}” names a {NAMING_RULES[key]} that is not on "
                    "the list, so that part of it is not used"
                )
        return {key: value for key, value in ruled.items() if value is not None and key not in idle}

    def _widened(self, activity: Activity) -> Activity:
        sides: Any = self.windows.get(activity.id)
        return dataclasses.replace(activity, **sides) if sides else activity


def _are_among(known: set[str], names: Sequence[str]) -> bool:
    return all(line_key(name) in known for name in names)


def _merged_crews(earlier: object, crews: object) -> dict[str, Any]:
    """A craft that was spoken of, and is now left out, is meant to have no limit."""
    return dict.fromkeys(crew_table(earlier or {}), UNLIMITED) | crew_table(crews or {})


def _drop_own_tolerances(document: Mapping[str, Any]) -> None:
    tables = document.get("activities")
    for table in tables if isinstance(tables, list) else ():
        for key in TOLERANCE_KEYS if isinstance(table, dict) else ():
            table.pop(key, None)
