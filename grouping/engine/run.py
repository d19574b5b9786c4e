"""What the stages of one solve share."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Literal

from grouping.clock import Cancel, Clock, Interruption, without_collection
from grouping.continuous.milp.optimise import Optimiser, require_solver
from grouping.continuous.search.draft import to_plan
from grouping.continuous.search.line import Encoded, encode
from grouping.engine.archive import Archive, Entry
from grouping.engine.closing import OtherWork
from grouping.engine.kernel import Ints
from grouping.engine.progress import Progress, ProgressListener
from grouping.engine.steadiness import Steadiness
from grouping.model.errors import InputError
from grouping.results.result import PROOF_HOURS, Ending
from grouping.timing.continuous.baseline import nominal_count
from grouping.timing.time import nominal_plan
from risk.simulation.threads import available_cores

Method = Literal["auto", "milp"]
_NODES_PER_ITERATION = 0.02
_MENDING_SECONDS_PAST_LIMIT = 1.5


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a solve may work, as opposed to what it aims at."""

    method: Method = "auto"
    time_limit: float = 30.0
    iterations: int | None = None
    seed: int = 0
    solver: str = "highs"
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.method not in ("auto", "milp"):
            raise InputError(f"method must be 'auto' or 'milp', not {self.method!r}")
        if not self.time_limit > 0:
            raise InputError(
                f"time_limit must be a positive number of seconds, not {self.time_limit}"
            )
        if self.time_limit == math.inf and self.iterations is None and self.method == "auto":
            raise InputError("time_limit may be infinite only together with iterations")
        for name in ("iterations", "workers"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and int(value) >= 1):
                raise InputError(f"{name} must be a whole number, 1 or more, not {value!r}")
        require_solver(self.solver)


class Run:
    """The plans, the bound and the clock of one solve."""

    def __init__(
        self,
        archive: Archive,
        settings: Settings,
        progress: ProgressListener | None,
        load_kernels: Callable[[Callable[[], None]], bool],
        cancel: Cancel | None = None,
        other_work: OtherWork | None = None,
    ) -> None:
        self.instance, self.settings, self.progress = archive.instance, settings, progress
        self.archive = archive
        self.bound = 0.0
        """A proved lower bound on downtime; infinite once it is proved that no plan exists."""
        self.notes: list[str] = []
        self.proof_states = 0
        self.phase_seconds: dict[str, float] = defaultdict(float)
        self.began, self._phase, self._reported = time.monotonic(), "search", 0.0
        self._solver_best = math.inf
        self._endings: set[Ending] = set()
        self.offer_seconds = 0.0
        """How long it last took to turn a search's answer into a checked plan."""
        self._other_work = other_work or OtherWork()
        spent = 0.0 if self._other_work.began is None else self.began - self._other_work.began
        if settings.method == "auto" and load_kernels(lambda: self.report("compiling")):
            # Compiling happens once, and is not charged to the limit.
            self.began = time.monotonic()
        threads = settings.workers or available_cores()
        self._deadline = self.began + settings.time_limit - spent
        # However long reading took, there is half of the limit in which to find some plan.
        deadline = max(self._deadline, self.began + 0.5 * settings.time_limit)
        self.clock = Clock(deadline, threads, Interruption(cancel), self._tick)
        nodes = settings.iterations and math.ceil(settings.iterations * _NODES_PER_ITERATION)
        self.optimiser = Optimiser(self.instance, settings.solver, settings.seed, nodes, self.note)

    @cached_property
    @without_collection()
    def encoded(self) -> Encoded:
        return encode(self.instance)

    @cached_property
    def executions(self) -> int:
        """About how many executions a plan has."""
        instance, entries = self.instance, self.archive.entries
        if not entries and not instance.shifts:
            return sum(nominal_count(instance, activity) for activity in instance.activities)
        plan = entries[0].plan if entries else nominal_plan(instance)
        return sum(1 for _ in plan.executions())

    @property
    def steadiness(self) -> Steadiness | None:
        """The earlier plan and the price of leaving it. None unless this is a replan."""
        return self.archive.steadiness

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def is_settled(self) -> bool:
        """Whether the least downtime is proved, or that there is no plan."""
        least = self.archive.least_downtime
        return self.bound == math.inf if least is None else least - self.bound <= PROOF_HOURS

    def keep_back_closing(self) -> None:
        """Once there is a plan, end the clock in time to score and write one like it."""
        if self.archive.entries:
            closing = self._other_work.closing_seconds(self.instance, self.archive.check_seconds)
            self.clock = replace(self.clock, deadline=self._deadline - closing)

    @contextmanager
    def offering(self) -> Iterator[None]:
        began = time.monotonic()
        with without_collection():
            yield
        self.offer_seconds = time.monotonic() - began

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def end(self, reason: Ending) -> None:
        """Record that a stage stopped at a limit. The clock records its own cuts."""
        self._endings.add(reason)

    @property
    def ended_by(self) -> Ending:
        """A cut by the clock outranks an iteration limit, since the seed will not repeat it."""
        if self.clock.interrupted.is_set():
            return "interrupt"
        if self.is_settled and self.archive.is_conclusive:
            return "finished"
        if self.clock.cut_short.is_set() or "time limit" in self._endings:
            return "time limit"
        return "iteration limit" if "iteration limit" in self._endings else "finished"

    def drop_disproved_bound(self) -> None:
        least = self.archive.least_downtime
        if least is not None and self.bound > least + PROOF_HOURS:
            claim = "no plan exists" if self.bound == math.inf else f"{self.bound:g} h are needed"
            self.archive.faults.record(f"an engine held that {claim}, but a plan has {least:g} h")
            self.bound = 0.0

    def offer_draft(self, draft: Ints) -> Entry | None:
        # A search's last drafts come at the deadline, and may still need mending.
        clock = self.clock.leaving(-_MENDING_SECONDS_PAST_LIMIT)
        with self.offering():
            entry = self.archive.offer(to_plan(self.encoded, draft, clock))
        self.report(self._phase)
        return entry

    def raise_bound(self, hours: float) -> None:
        self.bound = max(self.bound, hours)

    def hear_solver(self, best: float, bound: float) -> None:
        """Pass on the progress of the whole MILP."""
        self._solver_best = min(self._solver_best, best)
        self._tick(bound)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        outer, self._phase, began = self._phase, name, time.monotonic()
        booked = sum(self.phase_seconds.values())
        self.report(name)
        try:
            yield
        finally:
            nested = sum(self.phase_seconds.values()) - booked
            self.phase_seconds[name] += time.monotonic() - began - nested
            self._phase = outer

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Ctrl-C stops the clock instead of raising, so that the best plan so far is kept."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) in (signal.SIG_IGN, None):
            yield
            return
        previous = signal.signal(signal.SIGINT, lambda *_: self.clock.interrupted.set())
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def _tick(self, bound: float = 0.0) -> None:
        if time.monotonic() - self._reported > 0.2:
            self.report(self._phase, bound)

    def report(self, phase: str, bound: float = 0.0) -> None:
        self._reported = time.monotonic()
        if self.progress:
            best = min([self._solver_best, *(entry.downtime for entry in self.archive.entries)])
            bound = min(best, max(self.bound, bound))
            known = (value if math.isfinite(value) else None for value in (best, bound))
            self.progress(Progress(phase, self.seconds, *known))
