"""Keeps a study's finished points in a folder, so that it can go on after an interruption."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from grouping.instance import Instance
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.plan import Execution, Plan, Stop
from grouping.results.result import PROOF_HOURS, Conflict, Result
from grouping.rules.checker import check
from grouping.studies.point_keys import described
from risk.simulation.threads import Executor

CHECKPOINT_FORMAT = 1
_KEY_VERSION = "1.0.0"
"""The first release whose saved points still hold. It does not follow the package's version."""


class Checkpoint:
    """A folder with one JSON file per finished point, named after all that decided it.

    A file that is damaged, or whose plan breaks a rule, counts as not done.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self.resumed = 0
        """How many points were taken from the folder."""
        self._used: set[Path] = set()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not os.access(self.folder, os.W_OK):
                raise OSError("it is read-only")
        except OSError as error:
            cause = f"cannot hold a checkpoint: {error.strerror or error}"
            raise InputError(cause, source=os.fspath(folder)) from None

    def load(self, task: object, instance: Instance) -> list[Result] | None:
        """The saved results of `task`, which is any plain data that describes the point."""
        if (saved := self.load_data(task)) is None:
            return None
        try:
            return [_restore(document, instance) for document in saved]
        except (ValueError, KeyError, TypeError, AttributeError):
            self.resumed -= 1
            return None

    def save(self, task: object, results: Sequence[Result]) -> None:
        """Keep a point's results, unless Ctrl-C cut them short."""
        if all(result.ended_by != "interrupt" for result in results):
            self.save_data(task, [result.to_dict() for result in results])

    def load_data(self, task: object) -> Any:
        """What `save_data` kept for `task`, or None."""
        path = self._path(task)
        try:
            limits.enforce(path.stat().st_size, limits.FILE_BYTES, "bytes")
            document = json.loads(path.read_bytes())
            if document != _document(path, document["data"]):
                return None
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None
        self.resumed += 1
        return document["data"]

    def save_data(self, task: object, data: object) -> None:
        """Keep JSON data. A full disk does not end the study."""
        path = self._path(task)
        try:
            path.write_text(json.dumps(_document(path, data)), encoding="utf-8")
        except OSError as error:
            warnings.warn(f"{self.folder}: a point was not saved: {error.strerror}", stacklevel=2)

    def discard(self) -> None:
        """Remove the points that this study loaded or saved, and no others."""
        for path in self._used:
            path.unlink(missing_ok=True)

    def _path(self, task: object) -> Path:
        path = self.folder / f"point-{_digest([_KEY_VERSION, described(task)])}.json"
        self._used.add(path)
        return path


@dataclasses.dataclass(frozen=True)
class Resuming:
    """An executor that keeps the answers of another, each a list of results for `instance`."""

    executor: Executor
    checkpoint: Checkpoint
    instance: Instance
    settings: object = None
    """Whatever else decides the answers, beside each item."""

    def map_unordered(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Any]]:
        waiting = []
        for index, item in enumerate(items):
            saved = self.checkpoint.load((self.instance, self.settings, item), self.instance)
            if saved is None:
                waiting.append((index, item))
            else:
                yield index, saved
        for position, results in self.executor.map_unordered(function, [i for _, i in waiting]):
            index, item = waiting[position]
            self.checkpoint.save((self.instance, self.settings, item), results)
            yield index, results


def as_checkpoint(given: Checkpoint | str | os.PathLike[str] | None) -> Checkpoint | None:
    return given if given is None or isinstance(given, Checkpoint) else Checkpoint(given)


def _document(path: Path, data: object) -> dict[str, object]:
    return {"format": CHECKPOINT_FORMAT, "point": path.stem, "digest": _digest(data), "data": data}


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:32]


def _restore(saved: Mapping[str, Any], instance: Instance) -> Result:
    def executions(entries: list[dict[str, Any]]) -> tuple[Execution, ...]:
        return tuple(Execution(entry["activity"], entry["start_hours"]) for entry in entries)

    plan = conflict = None
    if saved["status"] in ("optimal", "feasible"):
        stops = [
            Stop(s["start_hours"], s["end_hours"], executions(s["executions"]), s.get("line"))
            for s in saved["stops"]
        ]
        chosen = saved.get("first_due", {}).items()
        first_due = tuple((name, date.fromisoformat(day)) for name, day in chosen)
        plan = Plan(tuple(stops), executions(saved["running"]), first_due)
    if saved["conflict"]:
        why = saved["conflict"]
        conflict = Conflict(
            tuple(why["activities"]), tuple(why["rules"]), why["message"], tuple(why["remedies"])
        )
    result = Result(
        instance=instance,
        plan=plan,
        notes=tuple(saved["notes"]),
        conflict=conflict,
        **{key: saved[key] for key in ("status", "bound_hours", "seconds", "ended_by")},
        objective=saved.get("objective"),
        objective_bound=saved.get("objective_bound"),
    )
    if plan:
        room = (result.downtime_hours or 0.0) - (result.bound_hours or 0.0)
        most = PROOF_HOURS if result.status == "optimal" and result.objective is None else math.inf
        if check(instance, plan) or not -PROOF_HOURS <= room <= most:
            raise ValueError("the saved plan does not hold")
    return result
