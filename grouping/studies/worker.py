"""A fresh Python process that runs one task at a time.

Solves hang in threads and after a fork, and `multiprocessing` would run the user's script again
in each child. Tasks and answers are pickled over the two processes' private pipes.
"""

from __future__ import annotations

import contextlib
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NoReturn

_START = "import sys; sys.path[:] = sys.argv[1:]; import grouping.studies.worker as w; w.serve()"
_INTERRUPT, _CANCEL = "interrupt", "cancel"
"""Sent in place of a task. Windows cannot send Ctrl-C to one process."""
_PROGRESS, _ANSWER, _ERROR = "progress", "answer", "error"
"""What comes back."""


class WorkerLostError(ChildProcessError):
    """A worker ended without an answer."""


class Worker:
    def __init__(self) -> None:
        # In its own session or group it gets Ctrl-C only when `interrupt` passes that on.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._sending = threading.Lock()
        self._listening = False

    @property
    def alive(self) -> bool:
        return self.exit_code is None

    @property
    def exit_code(self) -> int | None:
        return self._process.poll()

    def run(
        self, function: Callable[..., Any], item: Any, progress: Callable[[Any], None] | None = None
    ) -> Any:
        """`function(item)`, worked out in the other process. Its errors are raised here.

        With `progress`, it also gets the keywords `progress`, whose argument is passed to this one,
        and `cancel`, a `threading.Event`.
        """
        answers = self._process.stdout
        assert answers
        task = pickle.dumps((function, item, progress is not None))
        try:
            self._listening = self._listening or pickle.load(answers)
            self._send(task)
            while True:
                kind, answer = pickle.loads(pickle.load(answers))
                if kind != _PROGRESS:
                    break
                if progress:
                    progress(answer)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            raise WorkerLostError(
                f"a worker process ended without an answer (exit {self.exit_code}); "
                "if memory ran out, use fewer workers"
            ) from None
        if kind == _ERROR:
            raise answer
        return answer

    def interrupt(self) -> None:
        """Press Ctrl-C in the running task, to get what it has so far."""
        if not self._listening:
            self._process.kill()
            return
        with contextlib.suppress(OSError, ValueError):  # It may have ended just now.
            self._send(_INTERRUPT)

    def cancel(self) -> None:
        """Set the `cancel` of the running task."""
        with contextlib.suppress(OSError, ValueError):
            self._send(_CANCEL)

    def _send(self, message: bytes | str) -> None:
        assert self._process.stdin
        with self._sending:
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def close(self) -> None:
        if self.alive:
            _kill_group(self._process.pid)
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()


def _kill_group(leader: int) -> None:
    """A worker's group also holds the processes that compile and solve for it."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def serve() -> None:
    """The worker's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A service manager sends this to every process. The parent then asks for what there is.
    signal.signal(signal.SIGTERM, lambda *_: None)
    if hasattr(signal, "SIGBREAK"):  # So does Windows with Ctrl-Break, whatever their group.
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not end up among the answers.
    tasks: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(_take_input(), tasks), daemon=True).start()
    sending = threading.Lock()

    def send(message: object) -> None:
        try:
            with sending:
                pickle.dump(message, answers)
                answers.flush()
        except OSError:
            _exit()

    def report(progress: object) -> None:
        send(pickle.dumps((_PROGRESS, progress)))

    send(True)
    while True:
        task, cancel = tasks.get()
        send(_answer(task, {"progress": report, "cancel": cancel}))


def _exit() -> NoReturn:
    """The parent is gone, so nobody waits for the running task."""
    _kill_group(os.getpid())
    os._exit(0)


def _take_input() -> IO[bytes]:
    """On Windows, loading NumPy or another library hangs while a thread reads standard input."""
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    importlib.import_module("numpy")
    return pipe


def _receive(pipe: IO[bytes], tasks: queue.SimpleQueue[tuple[bytes, threading.Event]]) -> None:
    cancel = threading.Event()
    try:
        while True:
            if isinstance(message := pickle.load(pipe), bytes):
                cancel = threading.Event()
                tasks.put((message, cancel))
            elif message == _CANCEL:
                cancel.set()
            elif hasattr(signal, "pthread_kill"):  # This also wakes a task that waits.
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
            else:
                signal.raise_signal(signal.SIGINT)
    finally:
        _exit()


def _answer(task: bytes, listeners: dict[str, Any]) -> bytes:
    try:
        try:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            function, item, is_followed = pickle.loads(task)
            answer = function(item, **listeners) if is_followed else function(item)
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        return pickle.dumps((_ANSWER, answer))
    except BaseException as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        try:
            return pickle.dumps((_ERROR, pickle.loads(pickle.dumps(error))))
        except Exception:
            return pickle.dumps((_ERROR, RuntimeError(traceback.format_exc())))
