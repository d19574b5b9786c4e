"""Where the points of a study run: in this process, in local processes or on a Dask cluster.

Each executor takes an item only when there is room to run it, so it may build on earlier answers.
"""

from __future__ import annotations

import contextlib
import importlib
import itertools
import math
import os
import pickle
import pkgutil
import queue
import threading
import time
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, Self

from grouping.model.errors import InputError
from grouping.studies.worker import Worker, WorkerLostError
from risk.simulation.threads import Answer, Executor, Item, available_cores

__all__ = ["DaskCluster", "Executor", "InProcess", "LocalProcesses", "open_executor"]

_SCHEDULER_LOST = "the connection to the Dask scheduler is lost"
_NO_WORKER = "the Dask cluster has no worker, so this waits for one. Start it with: dask worker {0}"
_INSTALL = "Every worker needs the same pmgroup as this machine"
_GRACE_SECONDS = 5.0
"""How long interrupted tasks get to hand in what they have."""
_PATIENCE_SECONDS = 5.0
"""How long a cluster may be without a worker before the user is told."""
_RECOUNT_SECONDS = 1
"""How often to look for workers that have joined a cluster."""
_WAKING_SECONDS = 0.2
"""On Windows, Ctrl-C does not break into a wait."""


class _Closing:
    def close(self) -> None:
        """Release what the executor holds. Leaving a `with` block does so too."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class InProcess(_Closing):
    """An `Executor` that runs the items here, one after the other."""

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        """Each index and `function` of `items`, in order."""
        return ((index, function(item)) for index, item in enumerate(items))


class LocalProcesses(_Closing):
    """An `Executor` that runs the items in fresh processes.

    A script needs no main guard. An item whose process is killed is tried once more. After Ctrl-C,
    running items hand in what they have before `KeyboardInterrupt` is raised.

    Args:
        workers: The most processes at once; by default one per core.

    Raises:
        InputError: `workers` is below 1.
    """

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None and workers < 1:
            raise InputError(f"workers must be 1 or more, not {workers}")
        self.workers = workers or available_cores()
        self._idle: list[Worker] = []

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        """Each index and `function` of `items`, as they finish.

        Raises:
            ChildProcessError: An item's process was lost twice.
        """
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
                index, item, succeeded, answer = _next_of(finished)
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
        """End the processes. Leaving a `with` block does so too."""
        while self._idle:
            self._idle.pop().close()


def _next_of(finished: queue.SimpleQueue[Answer]) -> Answer:
    while True:
        with contextlib.suppress(queue.Empty):
            return finished.get(timeout=_WAKING_SECONDS)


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
    """An `Executor` that runs the items on a Dask cluster.

    Each Dask thread hands its items to a process of its own, since solves cannot share one. The
    items of a lost worker go to the others. A worker that cannot import pmgroup gets none.

    Args:
        address: The scheduler's, such as "tcp://HOST:8786".
        timeout: Seconds to wait for it to answer.

    Raises:
        InputError: Dask is not installed, or no scheduler answers.
    """

    def __init__(self, address: str, timeout: float = 10.0) -> None:
        try:
            self._dask = importlib.import_module("distributed")  # It is an optional extra.
        except ImportError:
            raise InputError(
                "a scheduler needs Dask, which is not installed: install pmgroup with its "
                '"cluster" extra, or run: pip install "dask[distributed]"'
            ) from None
        if not address.strip():  # Dask would start a cluster of its own.
            raise InputError("the scheduler's address is empty; it looks like tcp://HOST:8786")
        try:
            self._client = self._dask.Client(address, timeout=timeout, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
        self._address = address
        self._faults: dict[str, str | None] = {}
        """For each worker that has answered, why it is of no use."""

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        """Each index and `function` of `items`, as they finish.

        Raises:
            InputError: There are workers, and none can import pmgroup.
            ChildProcessError: The scheduler was lost, or one item ended several workers.
        """
        waiting: Iterator[tuple[int, Item]] = enumerate(items)
        running: dict[Any, tuple[int, Item, Collection[str]]] = {}
        complain_at = time.monotonic() + _PATIENCE_SECONDS
        try:
            while True:
                done = [future for future in running if future.done()]
                usable = self._usable_workers()
                for future, (index, item, allowed) in list(running.items()):
                    # Its workers are gone, or it had none and failed on the first that came.
                    is_stranded = usable.keys().isdisjoint(allowed) and (allowed or future in done)
                    if is_stranded and future.status != "finished":
                        del running[future]
                        future.release()
                        waiting = itertools.chain([(index, item)], waiting)
                    elif future in done:
                        yield running.pop(future)[0], future.result()
                # With no worker, one waiting task lets an adaptive cluster know that it is needed.
                room = max(1, sum(usable.values())) - len(running)
                for index, item in itertools.islice(waiting, max(0, room)):
                    running[self._submit(function, item, usable)] = index, item, usable
                if not running:
                    return
                if usable:
                    complain_at = time.monotonic() + _PATIENCE_SECONDS
                elif time.monotonic() >= complain_at:
                    complain_at = math.inf
                    warnings.warn(_NO_WORKER.format(self._address), stacklevel=2)
                with contextlib.suppress(TimeoutError), self._client.as_current():
                    self._dask.wait(list(running), _RECOUNT_SECONDS, "FIRST_COMPLETED")
        except self._dask.KilledWorker as error:
            raise WorkerLostError("the same point ended several Dask workers") from error
        except (CancelledError, self._dask.comm.CommClosedError) as error:
            raise WorkerLostError(_SCHEDULER_LOST) from error
        finally:
            for future in running:
                future.release()

    @property
    def threads(self) -> int:
        """How many items the cluster can run at once just now."""
        return sum(self._usable_workers().values())

    def _submit(self, function: Callable[[Item], Any], item: Item, workers: Collection[str]) -> Any:
        # Dask does not look inside bytes, so the scheduler needs no pmgroup.
        task, key = pickle.dumps(_Task(function, item)), f"pmgroup-{os.urandom(12).hex()}"
        return self._client.submit(pickle.loads, task, key=key, workers=list(workers) or None)

    def _usable_workers(self) -> dict[str, int]:
        """The threads of each. Raises `InputError` if there are workers and all are of no use."""
        if self._client.status != "running":
            raise WorkerLostError(_SCHEDULER_LOST)
        threads = self._client.nthreads()
        new = list(threads.keys() - self._faults.keys())
        if new:
            self._faults |= self._faults_of(new)
        usable = {name: n for name, n in threads.items() if self._faults.get(name, "") is None}
        faults = [fault for name in threads if (fault := self._faults.get(name))]
        if faults and len(faults) == len(threads):
            raise InputError(f"the Dask cluster has no usable worker: {faults[0]}. {_INSTALL}")
        for name in new:
            if fault := self._faults.get(name):
                warnings.warn(f"a Dask worker is left out: {fault}. {_INSTALL}", stacklevel=2)
        return usable

    def _faults_of(self, workers: list[str]) -> dict[str, str | None]:
        probe = f"{__name__}:{_run_apart.__name__}.__name__"
        answers = self._client.run(pkgutil.resolve_name, probe, workers=workers, on_error="return")
        return {
            name: None if isinstance(answer, str) else f"{name} cannot import pmgroup ({answer})"
            for name, answer in answers.items()
            if not isinstance(answer, OSError)  # Which is a lost connection.
        }

    def close(self) -> None:
        """Disconnect. Leaving a `with` block does so too."""
        self._client.close()


_dask_thread = threading.local()


class _Task:
    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self.function, self.item = function, item

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickling runs it."""
        return _run_apart, (self.function, self.item)


def _run_apart(function: Callable[[Item], Answer], item: Item) -> Answer:
    if not hasattr(_dask_thread, "process"):
        _dask_thread.process = LocalProcesses(1)
    ((_, answer),) = _dask_thread.process.map_unordered(function, [item])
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
