"""What the stages of one site's solve share: the graph, the search on it, and the model."""

from __future__ import annotations

import math
import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.calendar.milp.documented import extension_on
from grouping.calendar.milp.optimise import SiteOptimiser
from grouping.calendar.search import warmup
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.first_dates import choose_first_dates
from grouping.calendar.search.prices import with_earlier_jobs
from grouping.calendar.search.search import Aim, Search
from grouping.calendar.stages.archive import SiteArchive
from grouping.clock import Clock, without_collection
from grouping.engine.archive import TIE_HOURS, Entry
from grouping.engine.goal import Goal
from grouping.engine.kernel import Ints
from grouping.engine.run import Run
from grouping.model.plan import Plan
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import first_days_of, late_turns

_EFFORT_PER_ITERATION = 10
_REPEATABLE_THREADS = 2
_OFFERS_KEPT_BACK, _SECONDS_KEPT_BACK = 1.25, 0.02


class SiteRun(Run):
    archive: SiteArchive
    archive_type = SiteArchive
    checks_to_score = 1.5
    load_kernels = staticmethod(warmup.load_kernels)


class Planner:
    def __init__(self, run: SiteRun, known: SiteArchive | None = None) -> None:
        """Its graph holds the best plan of `known`, which by default is the run's archive."""
        known = known or run.archive
        self.run = run
        self.archive = run.archive
        self.site = site_of(run.instance)
        self._thread = threading.current_thread()
        self.busy_threads = 0
        """How many of its threads the bound has."""
        self.may_wait = False
        """Whether statutory jobs may be late in the next graph. That is the last resort."""
        if given := known.best(Goal()):
            first_days = first_days_of(self.site, given.plan)
            self.may_wait = any(task.statutory for task, _, _ in late_turns(self.site, given.plan))
        else:
            first_days = choose_first_dates(self.site)
        self.use_graph(first_days, min(known.days_late, self.site.horizon_days))

    @without_collection()
    def use_graph(self, first_days: Mapping[str, int], most_late: int) -> None:
        self.graph = Graph(self.site, first_days, most_late, self.may_wait)
        for stale in ("search", "aim", "jobs"):
            self.__dict__.pop(stale, None)
        self.optimiser = SiteOptimiser(self.graph, self.run.settings)
        if self.run.extend:
            self.archive.extension = extension_on(self.graph, self.run.extend)

    @cached_property
    def search(self) -> Search:
        jobs = [e.start_hours for entry in self.archive.entries for e in entry.plan.executions()]
        if self.run.steadiness:
            jobs += self.run.steadiness.starts.values()
        starts = (np.array(jobs) * HOUR / MARK).round().astype(np.int64) * MARK
        search = Search(self.graph, self.run.settings.seed, starts)
        search.on_round = self._report
        return search

    @cached_property
    def aim(self) -> Aim:
        """The fewest days late, then the least downtime plus the price of any moves."""
        aim = self.search.on_time
        if steadiness := self.run.steadiness:
            moving = np.array(
                [steadiness.price(opens / HOUR) for opens in self.graph.days["opens"]]
            )
            prices = with_earlier_jobs(aim.prices, *self.earlier_jobs, moving)
            aim = replace(aim, prices=prices, weights={**aim.weights, "keeps_starts": True})
        return aim

    @property
    def earlier_jobs(self) -> tuple[Ints, Ints]:
        starts = self.run.steadiness.starts.items() if self.run.steadiness else ()
        return self.graph.slots_at((name, hours) for (name, _), hours in starts)

    @cached_property
    def jobs(self) -> int:
        """About how many jobs a plan has."""
        days = self.site.horizon_days
        return sum(
            len(rule.fixed_dates) if rule.is_fixed else 1 + int(days / rule.period_days)
            for rule in self.graph.rules
        )

    @property
    def holds_all_as_punctual(self) -> bool:
        """Whether the graph has every plan that is no later than the best, as a bound needs."""
        return self.graph.has_every_plan or self.archive.days_late <= self.graph.most_late

    @property
    def threads(self) -> int:
        """Under an iteration limit a fixed number, so that a seed repeats the result anywhere."""
        return _REPEATABLE_THREADS if self.run.settings.iterations else self.run.clock.workers

    def free_threads(self) -> int:
        return max(1, self.threads - self.busy_threads)

    def budget(self, clock: Clock) -> Budget:
        """With time set aside for checking the last plan."""
        iterations = self.run.settings.iterations
        clock = clock.leaving(_OFFERS_KEPT_BACK * self.run.offer_seconds + _SECONDS_KEPT_BACK)
        return Budget(clock, iterations and iterations * _EFFORT_PER_ITERATION, bool(iterations))

    def follow(self, plan: Plan, aim: Aim) -> None:
        jobs = ((execution.activity, execution.start_hours) for execution in plan.executions())
        self.search.follow(aim, *self.graph.slots_at(jobs))

    def follow_best(self) -> None:
        """Have the search hold the archive's best plan, if there is one."""
        if best := self.archive.best(Goal()):
            self.follow(best.plan, self.aim)

    def offer(self) -> Entry | None:
        """Hand in the search's plan, if it has one."""
        chain = self.search.chain
        if not chain.is_valid:
            return None
        with self.run.offering():
            entry = self.archive.offer(self.graph.plan_of(*chain.jobs))
        self.run.report("search")
        return entry

    @property
    def is_ahead(self) -> bool:
        """Whether the search has a plan that is no worse than the archive's best."""
        chain, least = self.search.chain, self.archive.least_downtime
        if not chain.is_valid or least is None:
            return chain.is_valid
        return bool(
            (chain.totals["late"], chain.totals["downtime"])
            <= (self.archive.days_late, least + TIE_HOURS)
        )

    @property
    def has_met_the_bound(self) -> bool:
        chain = self.search.chain
        return bool(chain.is_valid and chain.totals["downtime"] <= self.run.bound + TIE_HOURS)

    def _report(self) -> None:
        chain = self.search.chain
        # Listeners need not be thread-safe, and hear of no plan before one has been checked.
        if self.archive.entries and threading.current_thread() is self._thread:
            self.run.hear_solver(
                float(chain.totals["downtime"]) if chain.is_valid else math.inf, 0.0
            )
