"""The saved work. A change is taken only from someone who has seen the latest revision."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import threading
from collections.abc import Iterator
from pathlib import Path

from grouping.app.case_files import CaseFiles, StoredCase
from grouping.app.folder import JOURNAL, Folder, Journal, name_for
from grouping.app.source.drafts import Draft
from grouping.app.work import Case, Work
from grouping.files.plans.reading import load_plan
from grouping.files.text import blaming, read_bytes
from grouping.model.errors import InputError

INSTANCE, PLAN = "instance.toml", "plan.json"
_SUFFIX = ".pmgroup"


class OutdatedError(Exception):
    """Someone else has changed the work meanwhile."""


def open_store(file: Path | None) -> Store:
    """The work on a file, in a folder beside it. `file` may also be such a folder, or be in one."""
    if file is None:
        return Store(Path(f"work{_SUFFIX}"))
    if file.name in (INSTANCE, PLAN, JOURNAL) and file.with_name(JOURNAL).exists():
        return Store(file.parent)
    if file.is_dir():
        names = {path.name for path in file.iterdir()}
        if names and JOURNAL not in names and file.suffix != _SUFFIX:
            raise InputError(
                "this folder holds other files: name a task list in it, or an empty folder",
                source=str(file),
            )
        return Store(file)
    with blaming(file):
        content = read_bytes(file)
    store = Store(file.with_name(file.name + _SUFFIX))
    store.open_if_new(file.name, content)
    return store


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.work = Work()
        self.trouble: str | None = None
        """Why a file that another program wrote into the folder was not taken in."""
        self._folder = Folder(path)
        self._cases = CaseFiles(self._folder)
        self._journal = Journal()
        self._seen: list[object] = []
        self._lock = threading.Lock()
        self.refresh()

    def refresh(self) -> Work:
        """The latest work, whoever saved it."""
        with self._latest():
            return self.work

    @property
    def looks_unchanged(self) -> bool:
        return self._seen == self._signature()

    def save(self, change: str, work: Work) -> Work:
        """Save `work` in place of the revision that it was made from."""
        with self._latest(work):
            return self._add_step(change, work)

    def undo(self, seen: Work) -> Work:
        with self._latest(seen):
            return self._go(-1, f"Undone: {seen.undoable}") if seen.undoable else self.work

    def redo(self, seen: Work) -> Work:
        with self._latest(seen):
            return self._go(1, f"Redone: {seen.redoable}") if seen.redoable else self.work

    def case(self, stored: StoredCase) -> Case:
        with self._lock:
            return self._cases.load(stored)

    def open_if_new(self, name: str, content: bytes) -> None:
        """A file that is as it was last time leaves the work on it as it is."""
        with self._latest():
            if (origin := name_for(content, "")) != self._journal.origin:
                self._journal = dataclasses.replace(self._journal, origin=origin)
                self._add_step(f"Opened {name}", opened(self.work, name, content, keep=True))

    @contextlib.contextmanager
    def _latest(self, seen: Work | None = None) -> Iterator[None]:
        with self._lock, self._folder.locked():
            if not self.looks_unchanged:
                self._show(self._folder.finished(self._folder.journal()))
                self._take_in_edits()
                self._seen = self._signature()
            if seen and seen.revision != self.work.revision:
                raise OutdatedError(self.work.news)
            yield

    def _signature(self) -> list[object]:
        return self._folder.signature(self._journal, INSTANCE, PLAN)

    def _add_step(self, change: str, work: Work) -> Work:
        parts = {"case": work.case, "marks": work.marks, "comparisons": work.comparisons}
        state = self._cases.json(parts)
        return self._commit(
            self._journal.with_step(change, self._folder.keep(state, ".json"), state)
        )

    def _go(self, steps: int, news: str) -> Work:
        position = self._journal.position + steps
        return self._commit(dataclasses.replace(self._journal, position=position, news=news))

    def _commit(self, journal: Journal) -> Work:
        state = self._state(journal)
        cases = {(INSTANCE, PLAN): state["case"]} if state else {}
        for entry in state.get("comparisons", {}).get("what_ifs", ()):
            cases[f"{entry['file']}.toml", f"{entry['file']}.json"] = entry["case"]
        copies = {
            name: case[part]
            for names, case in cases.items()
            for name, part in zip(names, ("instance", "plan"), strict=True)
            if case[part]
        }
        self._show(journal := self._folder.commit(journal, copies))
        self.trouble = None
        self._seen = [] if journal.earlier_copies else self._signature()
        return self.work

    def _state(self, journal: Journal) -> StoredCase:
        if journal.position < 0:
            return {}
        return json.loads(self._folder.kept(journal.steps[journal.position]["state"]))

    def _show(self, journal: Journal) -> None:
        if journal.revision != self.work.revision:
            state, at = self._state(journal), journal.position
            self.work = Work(
                self._cases.load(state["case"]) if state else Case(),
                state.get("marks", {}),
                state.get("comparisons", {}),
                journal.revision,
                journal.news,
                journal.change_at(at) if at > 0 else None,
                journal.change_at(at + 1),
                journal.copies.get(INSTANCE, ""),
            )
        self._journal = journal

    def _take_in_edits(self) -> None:
        """As when the command line has written a plan into the folder."""
        self.trouble = None
        edits = {name: self._folder.edited(self._journal, name) for name in (INSTANCE, PLAN)}
        case = self.work.case
        try:
            if content := edits[INSTANCE]:
                case = case.redrafted(draft := Draft(INSTANCE, content))
                if case.is_in_doubt:
                    raise InputError(*draft.outcome.causes, source=INSTANCE)
                self._cases.add(case.instance, content, ".toml")
            if (content := edits[PLAN]) and case.instance:
                with blaming(PLAN):
                    case = case.with_plan(load_plan(content, case.instance))
                self._cases.add(case.plan, content, ".json")
        except InputError as error:
            self.trouble = f"Another program changed a file, and it cannot be used. {error}"
        if case is not self.work.case and not case.is_in_doubt:
            names = " and ".join(name for name, content in edits.items() if content)
            self._add_step(f"Took in {names} from another program", self.work.with_case(case))


def opened(work: Work, name: str, content: bytes, keep: bool) -> Work:
    """The work on another file. `keep` takes it for a newer list of the same site."""
    if keep and work.case.draft:
        return work.with_case(work.case.redrafted(work.case.draft.for_export(name, content)))
    return Work(Case().redrafted(Draft(name, content)), revision=work.revision)
