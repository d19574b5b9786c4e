"""The zone search as a stage: it finds the best sequence of stops and proves the bound."""

from __future__ import annotations

import math

from grouping.clock import Clock
from grouping.results.result import PROOF_HOURS
from grouping.search.kernel import FAR
from grouping.search.zones.network import MOST_TASKS, Network, exact_network
from grouping.search.zones.search import Outcome, search
from grouping.solving.modelling import time_sequence
from grouping.solving.run import Run

_BEAM = 150
_TIED_SEQUENCES = 4
_CUTOFF_STEPS = 6


def can_prove(run: Run) -> bool:
    return len(run.encoded.line.tasks) <= MOST_TASKS


def prove(run: Run, clock: Clock, most_states: int | None) -> bool:
    """Search until the bound is exact for the rules that zones hold. False if cut short.

    The no-idle-gap rule is first held loosely, which is faster and seldom changes the answer.
    """
    line = run.encoded.line
    for longest_chain in (1, len(line.tasks)):
        network = exact_network(line, longest_chain)
        for beam in (_BEAM, None):
            least = run.archive.least_downtime
            cutoff = int(FAR) if least is None else run.encoded.stopped_ticks(least)
            with run.phase("proof"):
                outcome = search(network, cutoff, clock, beam, most_states)
            run.proof_states += outcome.states
            is_empty = outcome.complete and not outcome.sequences and least is None
            run.raise_bound(math.inf if is_empty else run.encoded.downtime_hours(outcome.bound))
            _realise(run, outcome, clock if outcome.complete else clock.share(0.3))
            if run.is_settled:
                return True
            if outcome.complete:
                break
        if not outcome.complete:
            if most_states is None:
                _close_in(run, network, clock)
            return False
    return True


def _close_in(run: Run, network: Network, clock: Clock) -> None:
    """Out of memory: a lower cutoff takes fewer states, and finding nothing below it is a bound."""
    least = run.archive.least_downtime
    step = ((least or 0.0) - run.bound) / _CUTOFF_STEPS
    while step > PROOF_HOURS and not run.is_settled and not clock.expired:
        with run.phase("proof"):
            outcome = search(network, run.encoded.stopped_ticks(run.bound + step), clock)
        run.raise_bound(run.encoded.downtime_hours(outcome.bound))
        _realise(run, outcome, clock)
        if not outcome.complete or outcome.sequences:
            return


def _realise(run: Run, outcome: Outcome, clock: Clock) -> None:
    for cost, stops in outcome.sequences[:_TIED_SEQUENCES]:
        least = run.archive.least_downtime
        if least is not None and least <= run.encoded.downtime_hours(cost) + PROOF_HOURS / 5:
            return
        if not clock.expired:
            time_sequence(run, stops, clock.share(0.5))
