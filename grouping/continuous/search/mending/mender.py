"""Runs the mending search from several seeds, and keeps the cheapest valid plan."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from grouping.clock import Clock
from grouping.continuous.search.line_arrays import encode
from grouping.continuous.search.mending.search import mend
from grouping.continuous.search.mending.timetable import Timetable, lay_out, read_plan
from grouping.engine.kernel import Ints
from grouping.engine.kernel_tools import dice
from grouping.instance import Instance
from grouping.model.plan import JobKey, Plan

_CHAINS = 2
"""Fixed, so that a seed gives the same plan on any machine."""
_LEAST_STEPS = 200
_STEPS_PER_JOB = 4


@dataclass(frozen=True)
class Mender:
    """`homes` are the starts that jobs would rather keep, and `price` what leaving one costs."""

    instance: Instance
    homes: Mapping[JobKey, float]
    price: Callable[[float], float]
    seed: int = 0

    def mended(
        self, starts: Mapping[JobKey, float], clock: Clock, attempts: int, rounds: int = 1
    ) -> Plan | None:
        """A valid plan near `starts`, if one of the rounds finds any.

        `attempts` at a cheaper plan follow the first valid one.
        """
        encoded = encode(self.instance, with_running=True)
        if len(encoded.line.tasks) == 0:
            return Plan(())

        def search(stream: Ints, halt: Ints) -> Timetable | None:
            timetable = lay_out(encoded, starts, self.homes, self.price, stream)
            steps = _LEAST_STEPS + _STEPS_PER_JOB * len(timetable.jobs)
            return timetable if mend(encoded.line, timetable, steps, attempts, halt) else None

        for turn in range(rounds):
            if clock.expired:
                break
            streams = [(dice(self.seed, 2, turn, chain),) for chain in range(_CHAINS)]
            if valid := list(filter(None, clock.run(search, streams))):
                best = min(valid, key=lambda timetable: timetable.tally[0]["cost"])
                return read_plan(encoded, best, self.homes)
        return None
