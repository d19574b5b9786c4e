"""The saved work. A change is taken only from someone who has seen the latest revision."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import threading
from collections.abc import Iterator
from pathlib import Path

from grouping.app import released
from grouping.app.case_files import CaseFiles, StoredCase
from grouping.app.folder import JOURNAL, Folder, Journal, name_for
from grouping.app.sites import FIRST, Sites
from grouping.app.source.drafts import Draft
from grouping.app.work import Case, Work
from grouping.files.options import ReadOptions
from grouping.files.plans.reading import load_plan
from grouping.files.records.reading import RecordFile
from grouping.files.text import blaming, read_bytes
from grouping.model.errors import InputError
from grouping.model.record import Record
from grouping.planning.editing.following import instance_for

LIST, INSTANCE, PLAN, RECORD = "list.toml", "instance.toml", "plan.json", "record.csv"
_FILES = (LIST, INSTANCE, PLAN, RECORD)
_SUFFIX = ".pmgroup"


class OutdatedError(Exception):
    """Someone else has changed the work meanwhile."""


def open_store(file: Path | None) -> Store:
    """The work on a file, in a folder beside it. `file` may also be such a folder, or be in one."""
    if file is None:
        return Store(Path(f"work{_SUFFIX}"))
    if file.name in (*_FILES, JOURNAL) and file.with_name(JOURNAL).exists():
        return Store(file.parent)
    if file.is_dir():
        names = {path.name for path in file.iterdir()}
        if names and names.isdisjoint((JOURNAL, "history")) and file.suffix != _SUFFIX:
            raise InputError(
                "this folder holds other files: name a task list in it, or an empty folder",
                source=str(file),
            )
        return Store(file)
    with blaming(file):
        content = read_bytes(file)
    store = Store(file.with_name(file.name + _SUFFIX))
    store.open_if_new(file.name, content)
    if (sites := Sites(store.path)).site(FIRST).is_deleted:
        sites.label(FIRST, is_deleted=False)
    return store


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.work = Work()
        self.trouble: str | None = None
        """Why a file that another program wrote into the folder was not taken in."""
        self.newer: tuple[str, bytes] | None = None
        """The file that the command named, if it has changed and is yet to be merged."""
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
            if (origin := name_for(content, "")) == self._journal.origin:
                return
            if self.work.case.draft:
                self.newer = name, content
            else:
                self._journal = dataclasses.replace(self._journal, origin=origin)
                self._add_step(f"Opened {name}", self.work.redrafted(Draft(name, content)))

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
        return self._folder.signature(self._journal, *_FILES)

    def _add_step(self, change: str, work: Work) -> Work:
        work = released.with_ticks_recorded(work)
        parts = {"case": work.case, "marks": work.marks, "comparisons": work.comparisons}
        sheet = self._cases.sheet_of(work.record) if work.record.entries else None
        state = self._cases.json(parts | {"record": work.record, "record_sheet": sheet})
        if self.newer and work.case.draft and work.case.draft.content == self.newer[1]:
            self._journal = dataclasses.replace(self._journal, origin=name_for(self.newer[1], ""))
            self.newer = None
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
        case = state.get("case", {})
        others = {LIST: case.get("listed", case.get("instance")), RECORD: state.get("record_sheet")}
        copies |= {name: source for name, source in others.items() if source}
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
            case = self._cases.load(state["case"]) if state else Case()
            name = state.get("record")
            work = Work(
                case,
                self._cases.record(name) if name else Record(released.replanned_work(case)),
                state.get("marks", {}),
                state.get("comparisons", {}),
                journal.revision,
                journal.news,
                journal.change_at(at) if at > 0 else None,
                journal.change_at(at + 1),
                journal.copies.get(INSTANCE, ""),
            )
            self.work = released.with_ticks_recorded(work)
        self._journal = journal

    def _take_in_edits(self) -> None:
        """As when the command line has written a plan into the folder."""
        self.trouble = None
        edits = {name: self._folder.edited(self._journal, name) for name in _FILES}
        work = self.work
        try:
            name = LIST if edits[LIST] else INSTANCE
            if content := edits[name]:
                case = work.case.redrafted(draft := Draft(name, content))
                if case.is_in_doubt:
                    raise InputError(*draft.outcome.causes, source=name)
                self._cases.add(case.listed, content, ".toml")
                work = work.with_case(case)
            if content := edits[RECORD]:
                with blaming(RECORD):
                    file = RecordFile(content, ReadOptions(accept=True))
                    work = work.changed(record=file.record_for(work.case.listed))
                self._folder.keep(content, ".csv")
            if (content := edits[PLAN]) and work.case.listed:
                with blaming(PLAN):
                    work = work.with_case(self._with_plan(work, content))
        except InputError as error:
            self.trouble = f"Another program changed a file, and it cannot be used. {error}"
        if work is not self.work:
            names = " and ".join(name for name, content in edits.items() if content)
            self._add_step(f"Took in {names} from another program", work)

    def _with_plan(self, work: Work, content: bytes) -> Case:
        """A plan from a later day than the present one is taken for a replan by the record."""
        case, plan = work.case, load_plan(content)
        assert case.listed and case.instance and plan._basis
        start, present = plan._basis.start, case.instance.start
        if start and present and start > present:
            instance = instance_for(case.listed, work.record, plan._basis)
            case = Case(case.draft, case.listed, instance, known=work.record)
        case = case.with_plan(load_plan(content, case.instance))
        self._folder.keep(content, ".json")
        if case.plan and case.basis.to_dict() == plan._basis.to_dict():
            self._cases.add(case.plan, content, ".json")
        return case
