"""Stores cases in a folder's history as ordinary files, and loads them again."""

from __future__ import annotations

import dataclasses
import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import Any, TypeVar

from grouping.app.folder import Folder
from grouping.app.record_files import record_in, record_json, record_sheet
from grouping.app.source.drafts import Answer, Draft
from grouping.app.work import Case
from grouping.clock import without_collection
from grouping.files.instances.reading import read
from grouping.files.plans.reading import load_plan
from grouping.files.sheets.corrections import Correction
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.model.record import Record
from grouping.results.result import plan_format

T = TypeVar("T")
StoredCase = Mapping[str, Any]
"""A case as JSON, which names its files."""
_MOST_CACHED = 24
_FILES = ("content", "backlog")
"""The fields of a draft that hold a file."""


class CaseFiles:
    """What was lately stored or loaded is cached, so that it is not written or read again."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._cache: dict[str, Any] = {}
        self._sheet: tuple[Record | None, str] = None, ""

    def json(self, value: object) -> bytes:
        """Any cases and records in the value are stored on the way."""

        def plain(part: object) -> object:
            if isinstance(part, Record):
                return self._name(part) or self.add(part, record_json(part), ".json")
            return part.isoformat() if isinstance(part, date) else self._store(part)

        return json.dumps(value, default=plain).encode()

    def load(self, stored: StoredCase) -> Case:
        def case() -> Case:
            draft, instance, plan = stored["draft"], stored["instance"], stored["plan"]
            listed, known = stored.get("listed", instance), stored.get("known")
            return Case(
                draft and self._cached(json.dumps(draft), lambda: self._draft(draft)),
                listed and self._cached(listed, lambda: self._instance(listed)),
                instance and self._cached(instance, lambda: self._instance(instance)),
                plan and self._cached(plan, lambda: self._plan(plan)),
                known and self.record(known),
                stored["verdict"],
                stored["is_in_doubt"],
            )

        return self._cached(json.dumps(stored), case)

    def record(self, name: str) -> Record:
        return self._cached(name, lambda: record_in(self._folder.kept(name)))

    def sheet_of(self, record: Record) -> str:
        """Stores it as CSV."""
        if self._sheet[0] is not record or not self._folder.has(self._sheet[1]):
            self._sheet = record, self._folder.keep(record_sheet(record, "csv"), ".csv")
        return self._sheet[1]

    def add(self, thing: object, content: bytes, suffix: str) -> str:
        """Store an instance, a plan or a record as this content."""
        return self._remember(self._folder.keep(content, suffix), thing)

    def _store(self, case: object) -> StoredCase:
        if not isinstance(case, Case):
            raise TypeError(f"a {type(case).__name__} cannot be saved")
        instance, plan = case.instance, case.plan
        stored: dict[str, Any] = dict.fromkeys(("draft", "listed", "instance", "plan"))
        if case.draft:
            parts = {f.name: getattr(case.draft, f.name) for f in dataclasses.fields(Draft)}
            stored["draft"] = parts | {key: self._source(parts[key]) for key in _FILES}
            self._remember(self.json(stored["draft"]).decode(), case.draft)
        for key, one in (("listed", case.listed), ("instance", instance)):
            if one:
                stored[key] = self._name(one) or self.add(one, Draft.of(one, "").content, ".toml")
        if instance and plan:
            stored["plan"] = self._name(plan) or self.add(plan, _file(instance, plan), ".json")
        stored |= {"known": json.loads(self.json(case.known))}
        stored |= {"verdict": case.verdict, "is_in_doubt": case.is_in_doubt}
        self._remember(self.json(stored).decode(), case)
        return stored

    def _source(self, content: bytes) -> str:
        return self._folder.keep(content, ".source") if content else ""

    def _name(self, thing: object) -> str | None:
        names = (name for name, held in self._cache.items() if held is thing)
        name = next(filter(self._folder.has, names), None)
        return name and self._remember(name, thing)

    def _remember(self, key: str, thing: object) -> str:
        self._cache.pop(key, None)
        self._cache[key] = thing
        if len(self._cache) > _MOST_CACHED:
            del self._cache[next(iter(self._cache))]
        return key

    def _cached(self, key: str, make: Callable[[], T]) -> T:
        thing = self._cache[key] if key in self._cache else make()
        self._remember(key, thing)
        return thing

    def _draft(self, parts: Mapping[str, Any]) -> Draft:
        typed = {
            **{key: self._folder.kept(parts[key]) if parts.get(key) else b"" for key in _FILES},
            "opened": datetime.fromisoformat(parts["opened"]),
            **{
                key: tuple(Answer(*answer) for answer in parts.get(key, ()))
                for key in ("answers", "record_answers")
            },
            "corrections": tuple(Correction(*cell) for cell in parts["corrections"]),
            **{key: tuple(parts.get(key, ())) for key in ("own_tasks", "kept_ids")},
        }
        return Draft(**{"is_settled": True, **parts, **typed})  # Older folders lack that key.

    def _instance(self, name: str) -> Instance:
        return read(Draft(name, self._folder.kept(name)).file).instance

    @without_collection()
    def _plan(self, name: str) -> Plan:
        plan = load_plan(self._folder.kept(name))
        return dataclasses.replace(plan, uids=plan.uids or None)


def _file(instance: Instance, plan: Plan) -> bytes:
    """Without figures, which take long to work out and go stale when a rule changes."""
    uids: Any = plan.uids and defaultdict(lambda: None, plan.uids)
    start = instance.start and instance.start.isoformat()
    head = {"format": plan_format(instance), "start": start}
    basis = {"basis": plan._basis.to_dict()} if plan._basis else {}
    return json.dumps(head | plan.to_dict(uids) | basis).encode()
