"""Fix-and-optimise: the model again and again, with most of the best plan settled."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from grouping.clock import Clock
from grouping.engine.archive import TIE_HOURS
from grouping.engine.run import Run

RELAXING = 0.9
"""The most of the time that relax-and-fix may take."""
SPANS_BEFORE_A_PROOF = 0.5
"""The share of the time for spans where the whole model has a chance."""
FOCUS = 0.8
"""The share of steps that go to where a user's constraint is broken, while one is."""
_LONGEST_STEP_SECONDS, _LEAST_STEPS, _LONGER_FOR_REPAIR = 2.0, 8, 4
_GROWTH, _SHRINKING, _LARGEST = 1.2, 0.6, 30.0
_ITERATIONS_PER_STEP = 200
_PATIENCE = 30
"""So many steps in a row may gain nothing."""

Step = Callable[[float, np.random.Generator, Clock, Clock], bool]
"""Frees a random part of the incumbent, and offers what the model makes of it.

It takes the part's size, 1 at first, and the clocks of this solve and of all. It says whether the
part was solved in time.
"""


def step_clock(run: Run, clock: Clock, seconds: float) -> Clock:
    """Under an iteration limit the nodes end a step, so that the seed repeats it."""
    return clock if run.settings.iterations else clock.within(seconds)


def fix_and_optimise(run: Run, clock: Clock, *kinds: Step) -> None:
    """The kinds of step take turns. Each grows while it is solved in time, and else shrinks."""
    dice = np.random.default_rng(run.settings.seed % 2**64)
    seconds = min(_LONGEST_STEP_SECONDS, clock.remaining / _LEAST_STEPS)
    iterations = run.settings.iterations or math.inf
    sizes, idle = [1.0] * len(kinds), 0
    for count in itertools.count():
        if not (before := run.archive.incumbent) or run.is_settled or idle >= _PATIENCE:
            return
        if count * _ITERATIONS_PER_STEP >= iterations or clock.expired:
            run.end_at_limit()
            return
        kind = count % len(kinds)
        now = step_clock(run, clock, seconds * (_LONGER_FOR_REPAIR if before[0].excess else 1))
        is_solved = kinds[kind](sizes[kind], dice, now, clock)
        sizes[kind] = (
            min(_LARGEST, sizes[kind] * _GROWTH) if is_solved else sizes[kind] * _SHRINKING
        )
        after = (run.archive.incumbent or before)[0]
        has_gained = (
            after.excess < before[0].excess or after.objective < before[0].objective - TIE_HOURS
        )
        idle = 0 if has_gained else idle + 1
        run.report("model")


def is_spent(run: Run) -> bool:
    """Whether to spare a large problem the whole model, whose root no limit on nodes can bound."""
    return run.bound == math.inf or bool(run.settings.iterations and run.archive.entries)
