"""The process for long library calls, so that the page stays alive and survives their crash."""

from __future__ import annotations

import contextlib
import inspect
import itertools
import math
import multiprocessing
import os
import pickle
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, InvalidStateError
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any

from grouping.engine.progress import Progress
from grouping.model.errors import InputError

COMPILING = "compiling"


class CrashError(Exception):
    """The call failed for a reason that is not in its input."""


@dataclass(eq=False)
class Call:
    number: int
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


class Worker:
    """Runs one call at a time. The process starts when it is needed, also after a crash."""

    def __init__(self) -> None:
        self._child: _Child | None = None
        self._numbers = itertools.count()

    @property
    def is_compiling(self) -> bool:
        calls = list(self._child.calls.values()) if self._child else []
        return any(call.progress and call.progress.phase == COMPILING for call in calls)

    def submit_once(self, key: object, function: Callable[..., Any], *args: Any) -> None:
        """Unless this process has had a call with that key. Nobody waits for the answer."""
        if not self._child or key not in self._child.keys:
            self.submit(function, args, {})
            assert self._child
            self._child.keys.add(key)

    def submit(
        self, function: Callable[..., Any], args: Sequence[Any], kwargs: Mapping[str, Any]
    ) -> Call:
        """`function` also gets `progress` and `cancel`, if it takes them."""
        if not self._child or self._child.is_gone:
            self._child = _Child()
        call = Call(next(self._numbers))
        self._child.start(call, pickle.dumps((function, args, kwargs)))
        return call

    def stop(self, call: Call) -> None:
        """Ask for the best so far."""
        if self._child is None or call.is_stopping:
            return
        call.stopped = time.monotonic()
        self._child.outbox.put((call.number, None))
        if call.progress is None or self.is_compiling:
            call.settle(None)  # Compiling cannot be stopped, and the next call will need it.

    def give_up(self, call: Call) -> None:
        """End a call that does not stop, and its process with it."""
        call.settle(None)
        self.close()

    def close(self) -> None:
        if self._child:
            self._child.kill()
        self._child = None


class _Child:
    def __init__(self) -> None:
        self.calls: dict[int, Call] = {}
        self.keys: set[object] = set()
        self.outbox: queue.SimpleQueue[tuple[int, bytes | None] | None] = queue.SimpleQueue()
        self.is_gone = False
        context = multiprocessing.get_context("spawn")  # HiGHS hangs after a fork.
        self._pipe, other_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(other_end,), daemon=True)
        self._process.start()
        other_end.close()
        for attend in (self._send, self._listen):
            threading.Thread(target=attend, daemon=True).start()

    def start(self, call: Call, task: bytes) -> None:
        self.calls[call.number] = call
        self.outbox.put((call.number, task))
        if self.is_gone:
            call.settle(CrashError("its process had just ended"))

    def kill(self) -> None:
        # Its group also holds the process that helps it to compile.
        with contextlib.suppress(OSError, AttributeError):
            if self._process.pid and self._process.is_alive():
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def _send(self) -> None:
        with contextlib.suppress(OSError):
            while message := self.outbox.get():
                self._pipe.send(message)

    def _listen(self) -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                number, news = self._pipe.recv()
                if not isinstance(news, Progress):
                    self.calls.pop(number).settle(pickle.loads(news))
                    continue
                call = self.calls[number]
                if call.progress is None or call.progress.phase == COMPILING:
                    call.began = time.monotonic()
                call.progress = news
        self.is_gone = True
        self.outbox.put(None)
        self._process.join(5)
        cause = f"its process ended with code {self._process.exitcode}, perhaps for lack of memory"
        while self.calls:
            self.calls.popitem()[1].settle(CrashError(cause))


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        os.setsid()
    tasks: queue.SimpleQueue[tuple[int, bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(pipe, tasks), daemon=True).start()
    sending = threading.Lock()

    def send(news: object) -> None:
        with sending, contextlib.suppress(OSError):
            pipe.send((number, news))

    while True:
        number, task, cancel = tasks.get()
        send(_answer(task, {"progress": send, "cancel": cancel}))


def _receive(pipe: Connection, tasks: queue.SimpleQueue[Any]) -> None:
    cancels: dict[int, threading.Event] = {}
    with contextlib.suppress(EOFError, OSError):
        while True:
            number, task = pipe.recv()
            cancel = cancels.setdefault(number, threading.Event())
            if task is None:
                cancel.set()
            else:
                tasks.put((number, task, cancel))
    # The app is gone, so nobody waits for the running call.
    if os.name == "posix":
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _answer(task: bytes, listeners: dict[str, Any]) -> bytes:
    try:
        function, args, kwargs = pickle.loads(task)
        taken = inspect.signature(function).parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in taken.values())
        given = {name: each for name, each in listeners.items() if takes_any or name in taken}
        return pickle.dumps(function(*args, **kwargs, **given))
    except InputError as error:
        return pickle.dumps(InputError(*map(str, error.causes)))
    except Exception as error:
        traceback.print_exc()
        return pickle.dumps(CrashError(f"{type(error).__name__}: {error}"))
