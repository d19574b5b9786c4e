"""The folder that holds the work: its revisions, and the ordinary files of the current one.

`history/` has files that are named by their content and never change. `work.json` lists the steps
that can be undone, and replacing it is the one act that saves a change. The ordinary files are
copies made after that, so a kill at any moment leaves either the old work or the new.
"""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import json
import re
import secrets
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from grouping.files.atomic import write_atomically
from grouping.model.errors import InputError

JOURNAL = "work.json"
UNDO_STEPS = 50
_FORMAT = 2
"""The first had no record. A version that knows only that must not save over one."""
_KEPT_NAME = re.compile(r"[0-9a-f]{20}\.[a-z]+")
_LOCK_SECONDS = 60


@dataclass(frozen=True)
class Journal:
    revision: str = ""
    """New at each save, undo and redo."""
    news: str = ""
    """What made this revision."""
    steps: list[dict[str, Any]] = field(default_factory=list)
    """Each with its `change` in words, the file of its `state`, and the files that it `uses`."""
    position: int = -1
    """The current step. Those after it are undone."""
    origin: str = ""
    """The content of the file that the command last named."""
    copies: Mapping[str, str] = field(default_factory=dict)
    """For each ordinary file, the one in the history that it is a copy of."""
    earlier_copies: Mapping[str, str] = field(default_factory=dict)
    """What a kill may have left in their place. Empty once they are all up to date."""

    def with_step(self, change: str, state: str, content: bytes) -> Journal:
        uses = sorted({state, *_KEPT_NAME.findall(content.decode())})
        step = {"change": change, "state": state, "uses": uses}
        steps = [*self.steps[: self.position + 1], step][-UNDO_STEPS - 1 :]
        return dataclasses.replace(self, news=change, steps=steps, position=len(steps) - 1)

    def change_at(self, position: int) -> str | None:
        return self.steps[position]["change"] if 0 <= position < len(self.steps) else None


def name_for(content: bytes, suffix: str) -> str:
    return hashlib.sha256(content).hexdigest()[:20] + suffix


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self._history = path, path / "history"
        try:
            path.mkdir(exist_ok=True)
            self._history.mkdir(exist_ok=True)
        except OSError as error:
            cause = f"the work cannot be saved here: {error.strerror}"
            raise InputError(cause, source=str(path)) from error

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Shuts out other processes. SQLite's lock works everywhere, and a kill releases it."""
        try:
            lock = sqlite3.connect(
                self._history / "lock", timeout=_LOCK_SECONDS, isolation_level=None
            )
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN IMMEDIATE")
        except sqlite3.Error as error:
            raise InputError(f"cannot be written: {error}", source=str(self.path)) from error
        with contextlib.closing(lock):
            yield

    def signature(self, journal: Journal, *more: str) -> list[object]:
        """Differs once anyone has written to the folder."""
        paths = (self.path / name for name in sorted({JOURNAL, *journal.copies, *more}))
        return [_stamp(path) for path in paths]

    def keep(self, content: bytes, suffix: str) -> str:
        if not self.has(name := name_for(content, suffix)):
            write_atomically(self._history / name, content)
        return name

    def has(self, name: str) -> bool:
        return (self._history / name).exists()

    def kept(self, name: str) -> bytes:
        if not _KEPT_NAME.fullmatch(name) or not self.has(name):
            raise self.damage(f"history/{name} is missing")
        return (self._history / name).read_bytes()

    def journal(self) -> Journal:
        try:
            saved = json.loads((self.path / JOURNAL).read_bytes())
            if saved.pop("format") not in (1, _FORMAT):
                raise InputError("a later version of pmgroup saved this", source=str(self.path))
            return Journal(**saved)
        except FileNotFoundError:
            return Journal()
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise self.damage(f"{JOURNAL} cannot be read") from error

    def damage(self, what: str) -> InputError:
        advice = f"Delete {JOURNAL} to go on from the list, the record and the plan in this folder"
        return InputError(f"{what}. {advice}", source=str(self.path))

    def commit(self, journal: Journal, copies: Mapping[str, str]) -> Journal:
        revision = secrets.token_hex(8)
        earlier = dict.fromkeys(copies, "") | dict(journal.copies)
        journal = dataclasses.replace(
            journal, revision=revision, copies=copies, earlier_copies=earlier
        )
        self._write(journal)
        # The change is saved. Copies that fail now are made when the folder is next looked at.
        with contextlib.suppress(InputError, OSError):
            journal = self.finished(journal)
        return journal

    def finished(self, journal: Journal) -> Journal:
        """Bring the ordinary files up to date, and drop what no step uses."""
        for name in {*journal.earlier_copies, *journal.copies}:
            if journal.earlier_copies or not (self.path / name).exists():
                self._copy(Path(name).name, journal.copies.get(name))
        if not journal.earlier_copies:
            return journal
        self._write(journal := dataclasses.replace(journal, earlier_copies={}))
        used = {name for step in journal.steps for name in step["uses"]}
        for path in self._history.iterdir():
            if path.name not in used and (_KEPT_NAME.fullmatch(path.name) or path.suffix == ".tmp"):
                path.unlink()
        return journal

    def erase(self) -> None:
        with self.locked():
            copies = self.journal().copies
            for name in (*copies, JOURNAL):
                (self.path / Path(name).name).unlink(missing_ok=True)
            for path in self._history.iterdir():
                if _KEPT_NAME.fullmatch(path.name):
                    path.unlink()

    def edited(self, journal: Journal, name: str) -> bytes | None:
        """An ordinary file's content, if another program wrote it."""
        path = self.path / name
        content = path.read_bytes() if path.is_file() else None
        is_ours = content is None or name_for(content, path.suffix) == journal.copies.get(name)
        return None if is_ours else content

    def _copy(self, name: str, source: str | None) -> None:
        path = self.path / name
        if path.is_file():
            if (present := name_for(path.read_bytes(), path.suffix)) == source:
                return
            if not self.has(present):  # Another program wrote it, and it could not be taken in.
                path.replace(path.with_stem(f"{path.stem}-set-aside-{present[:6]}"))
        if source:
            write_atomically(path, self.kept(source))
        else:
            path.unlink(missing_ok=True)

    def _write(self, journal: Journal) -> None:
        content = json.dumps({"format": _FORMAT, **vars(journal)}, indent=1)
        write_atomically(self.path / JOURNAL, content.encode())


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
