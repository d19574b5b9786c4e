"""What the stages of one line's solve share."""

from __future__ import annotations

from functools import cached_property

from grouping.clock import without_collection
from grouping.continuous.milp.optimise import Optimiser
from grouping.continuous.milp.probing import Probes
from grouping.continuous.search import warmup
from grouping.continuous.search.draft import to_plan
from grouping.continuous.search.line_arrays import Encoded, encode
from grouping.engine.archive import Entry
from grouping.engine.kernel import Ints
from grouping.engine.run import Run
from grouping.timing.continuous.baseline import nominal_count

_FOR_PROBES = 0.2
"""Of the time that is left."""
_MENDING_SECONDS_PAST_LIMIT = 1.5
"""A search's last drafts come at the deadline, and may still need mending."""


class LineRun(Run):
    checks_to_score = 0.6
    load_kernels = staticmethod(warmup.load_kernels)
    proof_states = 0
    """How many states the zone search has expanded."""

    @cached_property
    @without_collection()
    def encoded(self) -> Encoded:
        return encode(self.instance)

    @cached_property
    def optimiser(self) -> Optimiser:
        return Optimiser(self.instance, self.settings, self.note, self.archive.extension)

    @cached_property
    def probes(self) -> Probes:
        return Probes(self.instance, self.archive.extension, self.clock.share(_FOR_PROBES))

    @cached_property
    def executions(self) -> int:
        """Until there is a plan, those of the nominal one."""
        if self.archive.entries:
            return super().executions
        return sum(nominal_count(self.instance, task) for task in self.instance.activities)

    def offer_draft(self, draft: Ints) -> Entry | None:
        clock = self.clock.leaving(-_MENDING_SECONDS_PAST_LIMIT)
        with self.offering():
            entry = self.archive.offer(to_plan(self.encoded, draft, clock))
        self.report(self._phase)
        return entry
