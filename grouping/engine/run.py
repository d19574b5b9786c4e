"""What the stages of one solve share."""

from __future__ import annotations

import math
import signal
import threading
import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import ClassVar, Literal

from grouping.clock import Cancel, Clock, Interruption, without_collection
from grouping.engine import milp
from grouping.engine.archive import Archive
from grouping.engine.closing import DEFAULT_SECONDS, OtherWork
from grouping.engine.milp.backend import DEFAULT_SOLVER
from grouping.engine.milp.extension import Extend
from grouping.engine.progress import Progress, ProgressListener
from grouping.engine.steadiness import Steadiness
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.results.result import PROOF_HOURS, Ending
from grouping.results.scoring import can_fail
from risk.simulation.threads import available_cores

Method = Literal["auto", "milp"]
_NODES_PER_ITERATION = 0.02
_LEAST_SHARE_OF_THE_LIMIT = 0.5
"""However long reading took, there is this much in which to find some plan."""
_CHECKS_TO_EXPECT = 3.0
"""How long the expected figures take, in checks of a plan."""
_SECONDS_BETWEEN_REPORTS = 0.2


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a solve may work, as opposed to what it aims at."""

    method: Method = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    solver: str = DEFAULT_SOLVER
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.method not in ("auto", "milp"):
            raise InputError(f"method must be 'auto' or 'milp', not {self.method!r}")
        if not self.seconds > 0:
            raise InputError(
                f"time_limit must be a positive number of seconds, not {self.time_limit}"
            )
        if self.time_limit == math.inf and self.iterations is None and self.method == "auto":
            raise InputError("time_limit may be infinite only together with iterations")
        for name in ("iterations", "workers"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and int(value) >= 1):
                raise InputError(f"{name} must be a whole number, 1 or more, not {value!r}")
        if self.solver != DEFAULT_SOLVER:
            milp.other_solvers.named_solver(self.solver)

    @property
    def seconds(self) -> float:
        """The most that a solve may take."""
        return DEFAULT_SECONDS if self.time_limit is None else self.time_limit

    @property
    def nodes(self) -> int | None:
        """The limit on the model's branching that goes with `iterations`."""
        return self.iterations and math.ceil(self.iterations * _NODES_PER_ITERATION)


class Run(ABC):
    """The plans, the bound and the clock of one solve. Each kind of time has its subclass."""

    archive_type: ClassVar[type[Archive]] = Archive
    checks_to_score: ClassVar[float]
    """How long it takes to score a plan, in checks of one."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        progress: ProgressListener | None,
        cancel: Cancel | None = None,
        other_work: OtherWork | None = None,
    ) -> None:
        self.instance, self.settings, self.progress = instance, settings, progress
        self.archive = self.archive_type(instance)
        self.bound = 0.0
        """A proved lower bound on downtime; infinite once it is proved that no plan exists."""
        self._objective_bound = -math.inf
        self.extend: Extend | None = None
        self.notes: list[str] = []
        self.phase_seconds: dict[str, float] = defaultdict(float)
        self.began = time.monotonic()
        self.offer_seconds = 0.0
        """How long it last took to turn a search's answer into a checked plan."""
        self._phase = "search"
        self._reported = 0.0
        self._solver_best = math.inf
        self._endings: set[Ending] = set()
        self._ends_early = False
        self._other_work = other_work or OtherWork()
        spent = 0.0 if self._other_work.began is None else self.began - self._other_work.began
        if settings.method == "auto" and self.need_kernels():
            # Compiling happens once, and is not charged to the limit.
            self.began = time.monotonic()
        threads = settings.workers or available_cores()
        self._deadline = self.began + settings.seconds - spent
        deadline = max(self._deadline, self.began + _LEAST_SHARE_OF_THE_LIMIT * settings.seconds)
        self.clock = Clock(deadline, threads, Interruption(cancel), self._tick)

    @staticmethod
    @abstractmethod
    def load_kernels(on_compile: Callable[[], None]) -> bool:
        """Make every kernel ready, and say whether any had to be compiled."""

    def need_kernels(self) -> bool:
        """As `load_kernels`, and tell the listener of any compiling."""
        return self.load_kernels(lambda: self.report("compiling"))

    @cached_property
    def executions(self) -> int:
        """About how many executions a plan has. There must be one."""
        return sum(1 for _ in self.archive.entries[0].plan.executions())

    @property
    def steadiness(self) -> Steadiness | None:
        """The earlier plan and the price of leaving it. None unless this is a replan."""
        return self.archive.steadiness

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def is_settled(self) -> bool:
        """Whether the least objective is proved, or that there is no plan."""
        if (least := self.archive.least_objective) is None:
            return self.bound == math.inf
        return least - self.objective_bound <= PROOF_HOURS

    @property
    def objective_bound(self) -> float:
        return self._objective_bound if self.archive.has_own_objective else self.bound

    def keep_back_closing(self) -> None:
        """Once there is a plan, end the clock in time to score and write one like it."""
        if self.archive.entries:
            checks = self.checks_to_score
            if can_fail(self.instance):
                checks += _CHECKS_TO_EXPECT
            closing = self._other_work.closing_seconds(checks, self.archive.check_seconds)
            self.clock = replace(self.clock, deadline=self._deadline - closing)

    def clock_for_a_first_plan(self) -> Clock:
        """However long it took to set up."""
        least = _LEAST_SHARE_OF_THE_LIMIT * self.settings.seconds
        return self.clock.renewed(max(least, self.clock.remaining))

    def need_at_most(self, seconds: float) -> None:
        """End after so long, since more time seldom pays. A limit that was stated is used up."""
        is_free = self.settings.time_limit is None and self.settings.iterations is None
        if is_free and seconds < self.clock.remaining:
            self.clock, self._ends_early = self.clock.within(seconds), True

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

    def end_at_limit(self) -> None:
        """Record that a stage used all that it was given."""
        self.end("iteration limit" if self.settings.iterations else "time limit")

    def note_too_large(self) -> None:
        """The whole model could not be built, which matters only where no search stands in."""
        if self.settings.method == "milp" and not self.archive.entries:
            self.note(
                "The whole MILP is too large to build in the time; method auto scales further."
            )

    @property
    def ended_by(self) -> Ending:
        """A cut by the clock outranks an iteration limit, since the seed will not repeat it."""
        if self.clock.interrupted.is_set():
            return "interrupt"
        if self._ends_early or (self.is_settled and self.archive.is_conclusive):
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
        least = self.archive.least_objective
        if least is not None and self._objective_bound > least + PROOF_HOURS:
            self.archive.faults.record(f"an engine held that the objective cannot be {least:g}")
            self._objective_bound = -math.inf

    def raise_bound(self, hours: float) -> None:
        self.bound = max(self.bound, hours)

    def raise_objective_bound(self, value: float) -> None:
        """For a model, which minimises whatever the objective is."""
        if value == math.inf or not self.archive.has_own_objective:
            self.raise_bound(value)
        else:
            self._objective_bound = max(self._objective_bound, value)

    def learn_from(self, plain: Run) -> None:
        """The bound of the problem without the user's constraints, and what follows from it."""
        assert self.archive.extension is not None
        self.raise_bound(plain.bound)
        if self.bound < math.inf:
            self.raise_objective_bound(self.archive.extension.bound(self.bound, self.clock))

    def hear_solver(self, best: float, bound: float) -> None:
        """Pass on the progress of the whole MILP."""
        self._solver_best = min(self._solver_best, best)
        self._tick(bound)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        outer = self._phase
        self._phase = name
        began = time.monotonic()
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
        if time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self.report(self._phase, bound)

    def report(self, phase: str, bound: float = 0.0) -> None:
        self._reported = time.monotonic()
        if self.progress:
            best = min([self._solver_best, *(entry.downtime for entry in self.archive.entries)])
            bound = min(best, max(self.bound, bound))
            known = (value if math.isfinite(value) else None for value in (best, bound))
            self.progress(Progress(phase, self.seconds, *known))
