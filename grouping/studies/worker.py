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
from typing import IO, Any

_START = "import sys; sys.path[:] = sys.argv[1:]; import grouping.studies.worker as w; w.serve()"
_INTERRUPT = b""
"""Sent in place of a task, since Windows cannot send Ctrl-C to one process."""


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
        return self._process.poll() is None

    def run(self, function: Callable[[Any], Any], item: Any) -> Any:
        """`function(item)`, worked out in the other process. Its errors are raised here."""
        answers = self._process.stdout
        assert answers
        task = pickle.dumps((function, item))
        try:
            self._listening = self._listening or pickle.load(answers)
            self._send(task)
            succeeded, answer = pickle.loads(pickle.load(answers))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            raise WorkerLostError(
                f"a worker process ended without an answer (exit {self._process.returncode}); "
                "if memory ran out, use fewer workers"
            ) from None
        if not succeeded:
            raise answer
        return answer

    def interrupt(self) -> None:
        """Ask the running task for what it has so far."""
        if not self._listening:
            self._process.kill()
            return
        with contextlib.suppress(OSError, ValueError):  # It may have ended just now.
            self._send(_INTERRUPT)

    def _send(self, message: bytes) -> None:
        assert self._process.stdin
        with self._sending:
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()


def serve() -> None:
    """The worker's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A service manager sends this to every process. The parent then asks for what there is.
    signal.signal(signal.SIGTERM, lambda *_: None)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not end up among the answers.
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(_take_input(), tasks), daemon=True).start()
    with contextlib.suppress(BrokenPipeError):
        pickle.dump(True, answers)
        while True:
            answers.flush()
            pickle.dump(_answer(tasks.get()), answers)
    os._exit(0)


def _take_input() -> IO[bytes]:
    """On Windows, loading NumPy or another library hangs while a thread reads standard input."""
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    importlib.import_module("numpy")
    return pipe


def _receive(pipe: IO[bytes], tasks: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            if (message := pickle.load(pipe)) != _INTERRUPT:
                tasks.put(message)
            elif hasattr(signal, "pthread_kill"):  # This also wakes a task that waits.
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
            else:
                signal.raise_signal(signal.SIGINT)
    finally:
        os._exit(0)  # The parent is gone, so nobody waits for the running task.


def _answer(task: bytes) -> bytes:
    try:
        try:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            function, item = pickle.loads(task)
            answer = function(item)
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        return pickle.dumps((True, answer))
    except BaseException as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        try:
            return pickle.dumps((False, pickle.loads(pickle.dumps(error))))
        except Exception:
            return pickle.dumps((False, RuntimeError(traceback.format_exc())))
