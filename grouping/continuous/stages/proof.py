"""The zone search as a stage: it finds the best sequence of stops and proves the bound."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from grouping.clock import Clock
from grouping.continuous.search.line_arrays import to_ticks
from grouping.continuous.search.prices.bound import (
    FOR_LONG_PROOFS,
    FOR_PROOFS,
    Effort,
    prices_to_go,
)
from grouping.continuous.search.zones.cutoffs import Cutoffs
from grouping.continuous.search.zones.network import (
    MOST_TASKS,
    Network,
    exact_network,
    keeps_origin,
    thinned_network,
)
from grouping.continuous.search.zones.prices_to_go import PricesToGo
from grouping.continuous.search.zones.search import Outcome, search
from grouping.continuous.stages.modelling import time_sequence
from grouping.continuous.stages.run import LineRun
from grouping.engine.kernel import FAR, Ints
from grouping.results.result import PROOF_HOURS

_FIRST_BEAM, _BEAM, _WIDE_BEAM, _WIDEST_BEAM = 60, 150, 400, 2500
_WORK_BEFORE_PRICES = 2_000_000
_FEWEST_LEFT_OUT = 2
"""With one task less, the looser rules cost more states than that saves."""
_TIED_SEQUENCES = 4
_SECONDS_WORTH_FINER_PRICES = 15.0
_SHORT_PROOF, _FEWER_TASKS, _PRICING, _LAST_BEAM = 0.1, 0.12, 0.3, 0.15
_TIMING_AN_UNPROVED_PATH, _TIMING_ONE_SEQUENCE = 0.3, 0.5
"""Shares of the time that is left."""
_NEGLIGIBLE_HOURS = PROOF_HOURS / 5


def can_prove(run: LineRun) -> bool:
    return len(run.encoded.line.tasks) <= MOST_TASKS


def prove(run: LineRun, clock: Clock, most_states: int | None) -> bool:
    """Search until the bound is exact for the rules that zones hold. False if cut short.

    The no-idle-gap rule is first held loosely, which is faster and seldom changes the answer.
    """
    line, to_go = run.encoded.line, None
    unpriced_states = _states_before_prices(len(line.tasks))
    for longest_chain in (1, len(line.tasks)):
        proof = _Proof(run, exact_network(line, longest_chain), clock, most_states, to_go)
        is_complete = proof.is_finished(_FIRST_BEAM) or proof.is_finished(None, unpriced_states)
        if not is_complete and not clock.expired:
            proof.to_go = to_go or proof.prices(FOR_PROOFS)
            is_complete = proof.is_finished(_WIDE_BEAM) or proof.is_finished_at_length()
            to_go = proof.to_go
        if run.is_settled or not is_complete:
            return run.is_settled
    return True


@dataclass
class _Proof:
    run: LineRun
    network: Network
    clock: Clock
    most_states: int | None
    to_go: PricesToGo | None

    def prices(self, effort: Effort) -> PricesToGo | None:
        every = np.arange(len(self.network.tasks))
        return _prices_to_go(self.run, every, self.clock, self.most_states, effort)

    def is_finished(
        self, beam: int | None, most_states: int | None = None, share: float = 1.0
    ) -> bool:
        """Search once below the best plan. True if that left nothing to do in this network."""
        limit = min(filter(None, (most_states, self.most_states)), default=None)
        outcome = self._search(_cutoff(self.run), self.clock.share(share), beam, limit)
        return outcome.complete or self.run.is_settled

    def is_finished_at_length(self) -> bool:
        """A counted run must repeat, so only a timed one fits its cutoffs to the time."""
        run, clock = self.run, self.clock
        if self.most_states or not run.archive.entries:
            _prove_with_fewer_tasks(run, clock.share(_FEWER_TASKS), self.most_states)
            return run.is_settled or self.is_finished(None)
        cutoffs = Cutoffs(run.encoded.stopped_ticks(run.bound), _cutoff(run))
        if self._closes_in(cutoffs, clock.share(_SHORT_PROOF)):
            return True
        _prove_with_fewer_tasks(run, clock.share(_FEWER_TASKS), None)
        if not run.is_settled and clock.remaining > _SECONDS_WORTH_FINER_PRICES:
            self.to_go = self.prices(FOR_LONG_PROOFS)
            if self.is_finished(_WIDEST_BEAM, share=_LAST_BEAM):
                return True
        return run.is_settled or self._closes_in(cutoffs, clock)

    def _closes_in(self, cutoffs: Cutoffs, clock: Clock) -> bool:
        """Search below rising cutoffs. Each is a bound, unless it has the best path below it."""
        run = self.run
        while not clock.expired:
            goal, began = _cutoff(run), time.monotonic()
            cutoff = cutoffs.next(goal, clock.remaining)
            if cutoff <= run.encoded.stopped_ticks(run.bound):
                break
            outcome = self._search(cutoff, clock, None, None)
            if run.is_settled or (outcome.complete and (outcome.sequences or cutoff == goal)):
                return True
            if outcome.complete:
                cutoffs.note(cutoff, outcome.states, time.monotonic() - began)
            else:
                cutoffs.note_failure(cutoff, outcome.states, lacked_memory=not clock.expired)
        return False

    def _search(
        self, cutoff: int, clock: Clock, beam: int | None, most_states: int | None
    ) -> Outcome:
        run = self.run
        with run.phase("proof"):
            outcome = search(self.network, cutoff, clock, beam, most_states, self.to_go)
        run.proof_states += outcome.states
        is_empty = outcome.complete and not outcome.sequences and cutoff == FAR
        run.raise_bound(math.inf if is_empty else run.encoded.downtime_hours(outcome.bound))
        share = 1.0 if outcome.complete else _TIMING_AN_UNPROVED_PATH
        _realise(run, outcome, self.clock.share(share))
        return outcome


def _states_before_prices(tasks: int) -> int:
    """So many take about as long as finding the prices that would shorten the search."""
    return math.ceil(_WORK_BEFORE_PRICES / max(1, tasks) ** 2)


def _cutoff(run: LineRun) -> int:
    least = run.archive.least_downtime
    return int(FAR) if least is None else run.encoded.stopped_ticks(least)


def _prices_to_go(
    run: LineRun, tasks: Ints, clock: Clock, most_states: int | None, effort: Effort
) -> PricesToGo | None:
    """Prices go by the time of year, which only some searches keep, and need a plan to beat."""
    line, least = run.encoded.line, run.archive.least_downtime
    if least is None or clock.expired or not keeps_origin(line):
        return None
    if most_states and most_states < _states_before_prices(len(tasks)) / 4:
        return None  # They would take far longer than the search may.
    with run.phase("proof"):
        return prices_to_go(line, tasks, to_ticks(least), clock.share(_PRICING), effort)


def _prove_with_fewer_tasks(run: LineRun, clock: Clock, most_states: int | None) -> None:
    """Short tasks often ride along for nothing, and the others alone then need as much downtime."""
    line = run.encoded.line
    if not run.archive.entries:
        return
    cutoff = _cutoff(run) - to_ticks(_NEGLIGIBLE_HOURS)
    kept = np.arange(len(line.tasks))
    with run.phase("proof"):
        for task in np.flatnonzero(line.tasks["is_shutdown"] == 0)[:0:-1]:
            fewer = kept[kept != task]
            if not search(thinned_network(line, fewer), cutoff, clock, _BEAM).sequences:
                kept = fewer
        if len(line.tasks) - len(kept) >= _FEWEST_LEFT_OUT and not clock.expired:
            network = thinned_network(line, kept)
            to_go = _prices_to_go(run, kept, clock, most_states, FOR_PROOFS)
            outcome = search(network, cutoff, clock, None, most_states, to_go)
            run.proof_states += outcome.states
            run.raise_bound(run.encoded.downtime_hours(outcome.bound))


def _realise(run: LineRun, outcome: Outcome, clock: Clock) -> None:
    for cost, stops in outcome.sequences[:_TIED_SEQUENCES]:
        least = run.archive.least_downtime
        if least is not None and least <= run.encoded.downtime_hours(cost) + _NEGLIGIBLE_HOURS:
            return
        if not clock.expired:
            time_sequence(run, stops, clock.share(_TIMING_ONE_SEQUENCE))
