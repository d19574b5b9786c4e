"""The large-instance search as a stage."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from grouping.clock import Clock
from grouping.continuous.search.draft import to_draft
from grouping.continuous.search.line_arrays import with_costs
from grouping.continuous.search.local.improve import Improver, Recipe, first_drafts
from grouping.continuous.search.mending.mender import Mender
from grouping.continuous.stages.run import LineRun
from grouping.engine.archive import Entry
from grouping.engine.kernel_tools import Weights

if TYPE_CHECKING:
    from grouping.results.age_costs import AgeCosts

FOR_DOWNTIME = Recipe(moves_per_execution=3000, hottest=1.0, coldest=0.04, beam_work=8000)
_QUICK_OFFER_SECONDS = 0.05
"""Drafts that are checked so quickly are all worth it, even once the time is up."""


def find_first_plan(run: LineRun, clock: Clock, widest: int) -> None:
    """Widen the beam until it gives a valid plan."""
    with run.phase("search"):
        for built in first_drafts(run.encoded.line, run.settings.seed, clock, widest):
            if built.draft is not None and run.offer_draft(built.draft):
                return


def mend_from_nothing(run: LineRun, clock: Clock) -> None:
    """Where the beam keeps meeting dead ends: mending can go back and move what is in the way."""
    with run.phase("search"):
        mender = Mender(run.instance, {}, lambda _: 0.0, run.settings.seed)
        run.archive.offer(mender.mended({}, clock, attempts=0))


def anneal(
    run: LineRun,
    weights: Weights,
    recipe: Recipe,
    starts: Sequence[Entry],
    clock: Clock,
    moves: int | None,
    is_done: Callable[[], bool] = lambda: False,
    costs: AgeCosts | None = None,
) -> list[Entry]:
    """Improve on `starts`, and return the plans found. `costs` replace the paper's risk."""
    found: list[Entry] = []
    clock = clock.leaving(run.offer_seconds)
    if clock.expired or not starts or len(run.encoded.line.tasks) == 0:
        return found
    drafts = [to_draft(run.encoded, entry.plan) for entry in starts]
    seed = run.settings.seed * 100_003 + len(run.archive.entries)
    line = with_costs(run.encoded, costs) if costs else run.encoded.line
    improver = Improver(line, weights, recipe, seed)
    for results in improver.rounds(drafts, clock, moves):
        for draft in results:
            found += filter(None, [run.offer_draft(draft)])
            if run.offer_seconds > _QUICK_OFFER_SECONDS and clock.expired:
                return found
        if is_done():
            break
    return found
