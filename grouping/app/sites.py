"""The sites in the app's folder. The first lies in the folder itself, and the others in `sites`."""

from __future__ import annotations

import json
import secrets
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from grouping.app.folder import JOURNAL, Folder
from grouping.files.atomic import write_atomically

FIRST = "first"
_LABEL, _OTHERS = "site.json", "sites"


class Site(NamedTuple):
    key: str
    name: str
    """Empty until the planner gives one."""
    is_deleted: bool


class Sites:
    def __init__(self, root: Path) -> None:
        self.root = root

    def path(self, key: str) -> Path:
        return self.root if key == FIRST else self.root / _OTHERS / key

    def all(self) -> list[Site]:
        keys = [FIRST, *sorted(path.name for path in (self.root / _OTHERS).glob("*"))]
        return [self.site(key) for key in keys if (self.path(key) / JOURNAL).exists()]

    def site(self, key: str) -> Site:
        try:
            label = json.loads((self.path(key) / _LABEL).read_bytes())
            return Site(key, str(label["name"]), bool(label["is_deleted"]))
        except (OSError, ValueError, KeyError, TypeError):
            return Site(key, "", False)

    def new_key(self) -> str:
        """Of a folder that holds no work."""
        if not (self.root / JOURNAL).exists():
            return FIRST
        (self.root / _OTHERS).mkdir(exist_ok=True)
        return f"{len(self.all()):03}-{secrets.token_hex(4)}"

    def label(self, key: str, **changes: Any) -> None:
        site = self.site(key)._replace(**changes)
        label = {"name": site.name, "is_deleted": site.is_deleted}
        write_atomically(self.path(key) / _LABEL, json.dumps(label).encode())

    def copy(self, key: str, name: str) -> None:
        """Its journal comes last, so that a kill leaves no half of a site."""
        source, target = self.path(key), self.path(new := self.new_key())
        with Folder(source).locked():
            lock = shutil.ignore_patterns("lock")
            shutil.copytree(source / "history", target / "history", ignore=lock, dirs_exist_ok=True)
            self.label(new, name=name)
            write_atomically(target / JOURNAL, (source / JOURNAL).read_bytes())

    def erase(self, key: str) -> None:
        """Only the app's own files go."""
        folder = Folder(self.path(key))
        folder.erase()
        (folder.path / _LABEL).unlink(missing_ok=True)
