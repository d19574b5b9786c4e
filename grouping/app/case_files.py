"""Stores cases in a folder's history as ordinary files, and loads them again."""

from __future__ import annotations

import dataclasses
import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import Any, TypeVar

from grouping.app.folder import Folder
from grouping.app.source.drafts import Answer, Draft
from grouping.app.work import Case
from grouping.clock import without_collection
from grouping.files.instances.reading import read
from grouping.files.plans.reading import load_plan
from grouping.files.sheets.corrections import Correction
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.results.result import plan_format

T = TypeVar("T")
StoredCase = Mapping[str, Any]
"""A case as JSON, which names its files."""
_MOST_CACHED = 16


class CaseFiles:
    """What was lately stored or loaded is cached, so that it is not written or read again."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._cache: dict[str, Any] = {}

    def json(self, value: object) -> bytes:
        """Any cases in the value are stored on the way."""

        def plain(part: object) -> object:
            return part.isoformat() if isinstance(part, date) else self._store(part)

        return json.dumps(value, default=plain).encode()

    def load(self, stored: StoredCase) -> Case:
        def case() -> Case:
            draft, instance, plan = stored["draft"], stored["instance"], stored["plan"]
            return Case(
                draft and self._cached(json.dumps(draft), lambda: self._draft(draft)),
                instance and self._cached(instance, lambda: self._instance(instance)),
                plan and self._cached(plan, lambda: self._plan(plan)),
                stored["verdict"],
                stored["is_in_doubt"],
            )

        return self._cached(json.dumps(stored), case)

    def add(self, thing: object, content: bytes, suffix: str) -> str:
        """Store an instance or a plan as this content."""
        return self._remember(self._folder.keep(content, suffix), thing)

    def _store(self, case: object) -> StoredCase:
        if not isinstance(case, Case):
            raise TypeError(f"a {type(case).__name__} cannot be saved")
        instance, plan = case.instance, case.plan
        stored: dict[str, Any] = dict.fromkeys(("draft", "instance", "plan"))
        if case.draft:
            parts = {f.name: getattr(case.draft, f.name) for f in dataclasses.fields(Draft)}
            stored["draft"] = parts | {"content": self._folder.keep(case.draft.content, ".source")}
            self._remember(self.json(stored["draft"]).decode(), case.draft)
        if instance:
            stored["instance"] = self._name(instance) or self.add(
                instance, Draft.of(instance, "").content, ".toml"
            )
        if instance and plan:
            stored["plan"] = self._name(plan) or self.add(plan, _file(instance, plan), ".json")
        stored |= {"verdict": case.verdict, "is_in_doubt": case.is_in_doubt}
        self._remember(self.json(stored).decode(), case)
        return stored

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
            "content": self._folder.kept(parts["content"]),
            "opened": datetime.fromisoformat(parts["opened"]),
            "answers": tuple(Answer(*answer) for answer in parts["answers"]),
            "corrections": tuple(Correction(*cell) for cell in parts["corrections"]),
        }
        return Draft(**{"is_settled": True, **parts, **typed})  # Older folders missing that key.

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
    return json.dumps(head | plan.to_dict(uids)).encode()
