"""Runs long library calls in a worker, so that the page stays alive and survives their crash."""

from __future__ import annotations

import contextlib
import gc
import inspect
import math
import pickle
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, InvalidStateError, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from grouping.engine.progress import Progress
from grouping.model.errors import InputError
from grouping.studies.worker import Worker, WorkerLostError

COMPILING = "compiling"
_OBJECTS_BETWEEN_COLLECTIONS = 500_000
"""A large plan is a million objects, and looking among them for garbage takes seconds."""


class CrashError(Exception):
    """The call failed for a reason that is not in its input."""


@dataclass(eq=False)
class Call:
    answer: Future[Any] = field(default_factory=Future)
    """None if it was stopped before it had anything."""
    progress: Progress | None = None
    began: float = field(default_factory=time.monotonic)
    """When its own work began, after any compiling."""
    stopped: float = math.inf
    """When it was asked to stop."""

    @property
    def is_stopping(self) -> bool:
        return self.stopped < math.inf

    def settle(self, answer: object) -> None:
        with contextlib.suppress(InvalidStateError):  # It was given up, and then ended after all.
            if isinstance(answer, Exception):
                self.answer.set_exception(answer)
            else:
                self.answer.set_result(answer)


class CallQueue:
    """Runs one call at a time. The worker starts when it is needed, also after a crash."""

    def __init__(self) -> None:
        self._worker: Worker | None = None
        self._thread = ThreadPoolExecutor(1)
        self._running: Call | None = None
        """From its first progress on."""
        self._keys: set[object] = set()

    @property
    def is_compiling(self) -> bool:
        call = self._running
        return bool(call and call.progress and call.progress.phase == COMPILING)

    def submit_once(self, key: object, function: Callable[..., Any], *args: Any) -> None:
        """Unless this worker has had a call with that key. Nobody waits for the answer."""
        if not self._worker or key not in self._keys:
            self.submit(function, args, {})
            self._keys.add(key)

    def submit(
        self, function: Callable[..., Any], args: Sequence[Any], kwargs: Mapping[str, Any]
    ) -> Call:
        """`function` also gets `progress` and `cancel`, if it takes them."""
        if not (self._worker and self._worker.alive):
            self.close()
            self._worker = Worker()
            self._keys.clear()
        call = Call()
        self._thread.submit(self._run, self._worker, call, pickle.dumps((function, args, kwargs)))
        return call

    def stop(self, call: Call) -> None:
        """Ask for the best so far."""
        if self._worker is None or call.is_stopping:
            return
        call.stopped = time.monotonic()
        if call is self._running:
            self._worker.cancel()
        if call.progress is None or self.is_compiling:
            call.settle(None)  # Compiling cannot be stopped, and the next call will need it.

    def give_up(self, call: Call) -> None:
        """End a call that does not stop, and its worker with it."""
        call.settle(None)
        self.close()

    def close(self) -> None:
        if self._worker:
            self._worker.close()
        self._worker = None

    def _run(self, worker: Worker, call: Call, task: bytes) -> None:
        def note(progress: Progress) -> None:
            if call.progress is None or call.progress.phase == COMPILING:
                call.began = time.monotonic()
            call.progress = progress
            self._running = call
            if call.is_stopping:  # It may have been stopped before the worker had it.
                worker.cancel()

        try:
            answer = None if call.is_stopping else worker.run(_answer, task, note)
        except WorkerLostError:
            code = worker.exit_code
            answer = CrashError(f"its process ended with code {code}, perhaps for lack of memory")
        except BaseException as error:
            traceback.print_exc()
            answer = CrashError(f"{type(error).__name__}: {error}")
        self._running = None
        call.settle(answer)


def _answer(task: bytes, **listeners: Any) -> Any:
    """In the worker. Bad input is an answer, and not a fault."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    function, args, kwargs = pickle.loads(task)
    taken = inspect.signature(function).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in taken.values())
    given = {name: each for name, each in listeners.items() if takes_any or name in taken}
    try:
        return function(*args, **kwargs, **given)
    except InputError as error:
        return InputError(*map(str, error.causes))
