"""An instance in the making: a file as it came, and all that its user has said about it since."""

from __future__ import annotations

import dataclasses
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import tomli_w

from grouping.clock import without_collection
from grouping.files.instances.cautions import cautions
from grouping.files.instances.reading import read_document
from grouping.files.instances.writing import instance_document, written_settings
from grouping.files.keys.instance import build_instance
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.corrections import Correction
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.kind import Kind
from grouping.rules.crews import UNLIMITED, crew_table
from grouping.rules.registry import SETTINGS, questions, settings_for
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values.fields import quote
from grouping.values.timeline import Timeline, today


class Answer(NamedTuple):
    label: str
    options: Mapping[str, Any]
    """As a `Choice` has them."""


class Outcome(NamedTuple):
    """What comes of reading a draft."""

    instance: Instance | None
    causes: tuple[str, ...]
    """Why there is no instance."""
    account: Account
    stated: Mapping[str, Any]
    """The settings as the file itself writes them."""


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
            options = options.answered(Choice(*answer))
        return options

    @cached_property
    @without_collection()
    def outcome(self) -> Outcome:
        account, stated = Account(), {}
        faults: list[str] = []
        try:
            options, shifts = self.options, self.rules.get("shifts")
            document = read_document(
                self.file, options, Kind.of(shifts), account, faults, self.corrections
            )
            stated = {key: value for key, value in document.items() if key in ("format", *SETTINGS)}
            if self.has_one_tolerance:
                _drop_own_tolerances(document)
            fallback = self.opened if account.is_task_list or shifts else None
            timeline = Timeline(None, options.date_order, fallback)
            instance = build_instance(self._apply_rules(document), timeline, faults, account)
            if self.windows:
                instance = instance.replace(activities=map(self._widened, instance.activities))
        except InputError as error:
            return Outcome(None, error.causes, account, stated)
        account.warnings += cautions(instance, account.is_task_list)
        return Outcome(instance, (), account, stated)

    @cached_property
    def open_questions(self) -> list[Doubt]:
        """The questions that come before a plan, though not before an instance."""
        instance, _, account, stated = self.outcome
        if not (instance and account.is_task_list) or "format" in stated:
            return []
        crews = _merged_crews(stated.get("crews"), self.rules.get("crews", stated.get("crews")))
        return [doubt for _, doubt in questions(instance, {"crews": crews})]

    def answered(self, choice: Choice) -> Draft:
        label = f"{choice.label}: {choice.example}" if choice.needs else choice.label
        skipped = [c for cells in choice.options.get("skip_where", {}).values() for c in cells]
        if cells := [*choice.options.get("meanings", ()), *skipped]:
            label = f"{', '.join(map(quote, cells))}: {label}"
        answers = (*self.answers, Answer(label, choice.options)) if choice.options else self.answers
        return dataclasses.replace(self, answers=answers).with_rules(choice.settings)

    def with_rules(self, rules: Mapping[str, Any]) -> Draft:
        if self.rules.get("crews") and isinstance(rules.get("crews"), Mapping):
            rules = {**rules, "crews": _merged_crews(self.rules["crews"], rules["crews"])}
        return dataclasses.replace(self, rules={**self.rules, **rules})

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
        """Another file of the same site. Nothing that names a row or a job holds for it."""
        answers = tuple(answer for answer in self.answers if "skip_rows" not in answer.options)
        rules = {key: value for key, value in self.rules.items() if key != "pins"}
        return dataclasses.replace(
            self,
            name=name,
            content=content,
            answers=answers,
            corrections=(),
            rules=rules,
            is_settled=False,
        )

    def changed_to(self, old: Instance, new: Instance) -> Draft:
        """The draft of `new`, where this one gives `old`.

        It keeps the file if only rules and tolerances differ. After a replan it cannot.
        """
        before, after = written_settings(old), written_settings(new)
        rules = {key: after.get(key) for key in SETTINGS if before.get(key) != after.get(key)}
        if old.activities == new.activities and "start" not in rules:
            return self.with_rules(rules)
        windows = {
            activity.id: {key: getattr(activity, key) for key in TOLERANCE_KEYS}
            for activity in new.activities
            if activity != old.by_id.get(activity.id)
        }
        draft = dataclasses.replace(self.with_rules(rules), windows={**self.windows, **windows})
        if "start" not in rules and draft.outcome.instance == new:
            return draft
        name = "Tasks as they stand" + (f" on {new.start:%Y-%m-%d}" if new.start else "")
        # The answers and rules stay for the sake of the next export, but the file is now UTF-8.
        kept = {key: after.get(key) for key in {*self.rules, *rules} if key not in TOLERANCE_KEYS}
        kept |= {key: self.rules[key] for key in TOLERANCE_KEYS if key in self.rules}
        answers = tuple(answer for answer in self.answers if "encoding" not in answer.options)
        return dataclasses.replace(Draft.of(new, name), answers=answers, rules=kept)

    def _apply_rules(self, document: Mapping[str, Any]) -> dict[str, Any]:
        ruled = {**document, **self.rules}
        # A rule that waits for shifts to be given again is no fault.
        idle = self.rules.keys() - settings_for(Kind.of(ruled.get("shifts")))
        return {key: value for key, value in ruled.items() if value is not None and key not in idle}

    def _widened(self, activity: Activity) -> Activity:
        sides: Any = self.windows.get(activity.id)
        return dataclasses.replace(activity, **sides) if sides else activity


def _merged_crews(earlier: object, crews: object) -> dict[str, Any]:
    """A craft that was spoken of, and is now left out, is meant to have no limit."""
    return dict.fromkeys(crew_table(earlier or {}), UNLIMITED) | crew_table(crews or {})


def _drop_own_tolerances(document: Mapping[str, Any]) -> None:
    tables = document.get("activities")
    for table in tables if isinstance(tables, list) else ():
        for key in TOLERANCE_KEYS if isinstance(table, dict) else ():
            table.pop(key, None)
