"""A fresh Python process that runs one task at a time.

Solves hang in threads and after a fork, and `multiprocessing` would run the user's script again
in each child. Tasks and answers are pickled over the two processes' private pipes.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from typing import IO, Any

_START = "import sys; sys.path[:] = sys.argv[1:]; import grouping.studies.worker as w; w.serve()"


class WorkerLostError(ChildProcessError):
    """A worker ended without an answer."""


class Worker:
    def __init__(self) -> None:
        # In its own session it gets Ctrl-C only when `interrupt` passes that on.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._listening = False

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(self, function: Callable[[Any], Any], item: Any) -> Any:
        """`function(item)`, worked out in the other process. Its errors are raised here."""
        tasks, answers = self._process.stdin, self._process.stdout
        assert tasks and answers
        task = pickle.dumps((function, item))
        try:
            self._listening = self._listening or pickle.load(answers)
            pickle.dump(task, tasks)
            tasks.flush()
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
        if self._listening and os.name == "posix":
            self._process.send_signal(signal.SIGINT)
        else:
            self._process.kill()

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
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not end up among the answers.
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(os.fdopen(os.dup(0), "rb"), tasks), daemon=True).start()
    with contextlib.suppress(BrokenPipeError):
        pickle.dump(True, answers)
        while True:
            answers.flush()
            pickle.dump(_answer(tasks.get()), answers)
    os._exit(0)


def _receive(pipe: IO[bytes], tasks: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            tasks.put(pickle.load(pipe))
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
