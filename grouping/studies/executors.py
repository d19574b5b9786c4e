"""Where the points of a study run: in this process, in local processes or on a Dask cluster.

Each executor takes an item only when there is room to run it, so it may build on earlier answers.
"""

from __future__ import annotations

import contextlib
import itertools
import os
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self

from grouping.problem.errors import InputError
from grouping.studies.worker import Worker, WorkerLostError
from risk.simulation.threads import Answer, Executor, Item, available_cores

__all__ = ["DaskCluster", "Executor", "InProcess", "LocalProcesses", "open_executor"]

_SCHEDULER_LOST = "the connection to the Dask scheduler is lost"
_GRACE_SECONDS = 5.0
"""How long interrupted tasks get to hand in what they have."""


class _Closing:
    def close(self) -> None:
        """Release what the executor holds."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class InProcess(_Closing):
    """Runs the items here, one after the other."""

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        return ((index, function(item)) for index, item in enumerate(items))


class LocalProcesses(_Closing):
    """Runs the items in up to `workers` fresh processes, by default one per core.

    A script needs no main guard. An item whose process is killed is tried once more. After
    Ctrl-C, running items hand in what they have before `KeyboardInterrupt` is raised.
    """

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be 1 or more, not {workers}")
        self.workers = workers or available_cores()
        self._idle: list[Worker] = []

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        waiting: Iterator[tuple[int, Item]] = enumerate(items)
        running: dict[int, Worker] = {}
        retried: set[int] = set()
        finished: queue.SimpleQueue[tuple[int, Any, bool, Any]] = queue.SimpleQueue()

        def attend(worker: Worker, index: int, item: Item) -> None:
            try:
                finished.put((index, item, True, worker.run(function, item)))
            except BaseException as error:
                finished.put((index, item, False, error))

        try:
            while True:
                for index, item in itertools.islice(waiting, self.workers - len(running)):
                    running[index] = self._idle.pop() if self._idle else Worker()
                    arguments = (running[index], index, item)
                    threading.Thread(target=attend, args=arguments, daemon=True).start()
                if not running:
                    return
                index, item, succeeded, answer = finished.get()
                if (worker := running.pop(index)).alive:
                    self._idle.append(worker)
                if succeeded:
                    yield index, answer
                elif isinstance(answer, WorkerLostError) and index not in retried:
                    retried.add(index)
                    waiting = itertools.chain([(index, item)], waiting)
                else:
                    raise answer
        except KeyboardInterrupt:
            yield from _last_answers(list(running.values()), finished)
            raise
        finally:
            for worker in running.values():
                worker.close()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()


def _last_answers(
    workers: list[Worker], finished: queue.SimpleQueue[tuple[int, Any, bool, Any]]
) -> Iterator[tuple[int, Any]]:
    deadline = time.monotonic() + _GRACE_SECONDS
    for worker in workers:
        worker.interrupt()
    with contextlib.suppress(queue.Empty):
        for _ in workers:
            index, _, succeeded, answer = finished.get(timeout=max(0, deadline - time.monotonic()))
            if succeeded:
                yield index, answer


class DaskCluster(_Closing):
    """Runs the items on the Dask cluster whose scheduler is at `address`.

    Each Dask thread hands its items to a process of its own, since solves cannot share one.
    The scheduler gives the items of a lost worker to the others.
    """

    def __init__(self, address: str, timeout: float = 10.0) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a scheduler needs Dask, which is not installed: install pmgroup with its "
                '"cluster" extra, or run: pip install "dask[distributed]"'
            ) from None
        if not address.strip():  # Dask would start a cluster of its own.
            raise InputError("the scheduler's address is empty; it looks like tcp://HOST:8786")
        try:
            self._client = Client(address, timeout=timeout, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker, wait
        from distributed.comm import CommClosedError

        waiting = enumerate(items)
        running: dict[Any, int] = {}
        try:
            while True:
                room = max(1, self.threads) - len(running)
                for index, item in itertools.islice(waiting, max(0, room)):
                    # Dask looks inside lists and dataclasses, so a task travels as one opaque call.
                    key = f"pmgroup-{os.urandom(12).hex()}"
                    running[self._client.submit(_Task(function, item), key=key)] = index
                if not running:
                    return
                with contextlib.suppress(TimeoutError), self._client.as_current():
                    wait(list(running), timeout=1, return_when="FIRST_COMPLETED")  # Workers join.
                for future in [future for future in running if future.done()]:
                    yield running.pop(future), future.result()
        except KilledWorker as error:
            raise WorkerLostError("the same point ended several Dask workers") from error
        except (CancelledError, CommClosedError) as error:
            raise WorkerLostError(_SCHEDULER_LOST) from error
        finally:
            for future in running:
                future.release()

    @property
    def threads(self) -> int:
        """How many items the cluster can run at once just now."""
        if self._client.status != "running":
            raise WorkerLostError(_SCHEDULER_LOST)
        return sum(self._client.nthreads().values())

    def close(self) -> None:
        self._client.close()


_dask_thread = threading.local()


class _Task:
    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self.function, self.item = function, item

    def __call__(self) -> Any:
        if not hasattr(_dask_thread, "process"):
            _dask_thread.process = LocalProcesses(1)
        ((_, answer),) = _dask_thread.process.map_unordered(self.function, [self.item])
        return answer


def open_executor(
    workers: int | None = None, scheduler: str | None = None, *, tasks: int | None = None
) -> InProcess | LocalProcesses | DaskCluster:
    """The cluster if one is named, or else local processes if more than one would be busy."""
    if scheduler is not None:
        return DaskCluster(scheduler)
    processes = workers or available_cores()
    if tasks is not None:
        processes = min(processes, tasks)
    return LocalProcesses(processes) if processes > 1 else InProcess()
