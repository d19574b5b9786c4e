"""The default place to run: threads, since the kernels release the interpreter's lock."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

from risk.errors import require_whole

_MOST_WORKERS = 1024

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Executor(Protocol):
    """Anything that can run picklable functions on picklable items."""

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        """The index of each of `items` and `function` of it, in the order in which they finish."""
        ...


class Threads:
    """Runs the items on `workers` threads, by default one per core."""

    def __init__(self, workers: int | None = None) -> None:
        if workers is not None:
            require_whole("workers", workers, 1, _MOST_WORKERS)
        self.workers = workers or available_cores()

    def map_unordered(
        self, function: Callable[[Item], Answer], items: Iterable[Item]
    ) -> Iterator[tuple[int, Answer]]:
        def answer(index: int, item: Item) -> tuple[int, Answer]:
            return index, function(item)

        finished: SimpleQueue[Any] = SimpleQueue()
        pool = ThreadPoolExecutor(self.workers)
        running = 0
        try:
            for index, item in enumerate(items):
                pool.submit(answer, index, item).add_done_callback(finished.put)
                running += 1
                # A short queue keeps every thread busy without holding every answer.
                if running > 2 * self.workers:
                    running -= 1
                    yield finished.get().result()
            for _ in range(running):
                yield finished.get().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
