"""Time limits, interruption and the threads on which kernels run."""

from __future__ import annotations

import gc
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
_TICK_SECONDS = 0.02


class Cancel(Protocol):
    """An event that the caller sets to end the work, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Interruption:
    """Set by Ctrl-C or by the caller's event, which is only ever read."""

    def __init__(self, cancel: Cancel | None = None) -> None:
        self._cancel = cancel
        self._is_set = False

    def set(self) -> None:
        self._is_set = True

    def is_set(self) -> bool:
        if self._cancel is not None and self._cancel.is_set():
            self._is_set = True
        return self._is_set


@dataclass(frozen=True)
class Clock:
    """A deadline that an interrupt can bring forward."""

    deadline: float = math.inf
    workers: int = 1
    interrupted: Interruption = field(default_factory=Interruption)
    on_tick: Callable[[], None] = lambda: None
    """Called now and then during long work."""
    cut_short: threading.Event = field(default_factory=threading.Event)
    """Set once any work has been told that its time is up, by this clock or a part of it."""

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.lacks(0.0)

    def lacks(self, seconds: float) -> bool:
        """Whether no more than `seconds` remain. Ask only if there is work left to do."""
        if is_short := self.remaining <= seconds:
            self.cut_short.set()
        return is_short

    def within(self, seconds: float) -> Clock:
        """A clock that ends after `seconds`, or with this one."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def renewed(self, seconds: float) -> Clock:
        """A clock that ends after `seconds`, even if this one ends sooner."""
        return replace(self, deadline=time.monotonic() + seconds)

    def share(self, fraction: float) -> Clock:
        """A clock for a part of the remaining time."""
        return self.within(fraction * self.remaining)

    def leaving(self, seconds: float) -> Clock:
        """A clock that ends `seconds` sooner."""
        return replace(self, deadline=self.deadline - seconds)

    def run(self, work: Callable[..., T], jobs: Sequence[tuple[Any, ...]]) -> list[T]:
        """Call `work(*job, halt)` for each job on threads. `halt[0]` is set when time is up."""
        halt = new_halt()
        with ThreadPoolExecutor(self.workers) as pool:
            futures = [pool.submit(work, *job, halt) for job in jobs]
            try:
                while wait(futures, timeout=_TICK_SECONDS).not_done:
                    halt[0] = self.expired
                    self.on_tick()
            finally:
                halt[0] = 1
        return [future.result() for future in futures]


def new_halt() -> NDArray[np.int64]:
    """A flag that kernels watch. They end early once `halt[0]` is set."""
    return np.zeros(1, dtype=np.int64)


@contextmanager
def without_collection() -> Iterator[None]:
    """While a large plan's objects are made, looking among them for garbage doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
