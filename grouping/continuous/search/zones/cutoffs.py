"""Chooses the cutoffs of a series of searches, from how fast their states have grown."""

from __future__ import annotations

import math

_FIRST_STATES, _FIRST_SECONDS, _FIRST_GROWTH = 300, 0.02, 10_000_000
"""Guesses for a search just above the bound, and for how much larger one at the goal is."""
_FLATTENING = 0.75
"""The growth slows down: this share of its last rate is about what is to come."""
_STEP, _LEAST_STEP = 8.0, 2.0
_SAFE, _WORTH_TRYING = 0.6, 1.5
"""Shares of the time that a search is expected to take: for a bound, and for the goal."""


class Cutoffs:
    """Steps are small while that costs little. The last one goes as far as the time allows."""

    def __init__(self, bound: int, goal: int) -> None:
        self._most_states = math.inf
        """What the memory is known to hold."""
        self._cutoff, self._states, self._seconds = bound, _FIRST_STATES, _FIRST_SECONDS
        self._rate = math.log(_FIRST_GROWTH) / max(1, goal - bound)
        self._is_guess = True

    def note(self, cutoff: int, states: int, seconds: float) -> None:
        """Learn from a complete search."""
        states = max(states, _FIRST_STATES)
        if not self._is_guess:
            growth = max(_LEAST_STEP, states / self._states)
            self._rate = _FLATTENING * math.log(growth) / (cutoff - self._cutoff)
        self._cutoff, self._states, self._seconds, self._is_guess = cutoff, states, seconds, False

    def note_failure(self, cutoff: int, states: int, lacked_memory: bool) -> None:
        """Learn from a search that was cut short, and would have taken far more states."""
        growth = max(1.0, _LEAST_STEP * states / self._states)
        self._rate = max(self._rate, math.log(growth) / (cutoff - self._cutoff))
        if lacked_memory:
            self._most_states = states / _LEAST_STEP

    def next(self, goal: int, seconds: float) -> int:
        """The last cutoff again, if no higher one is worth the time."""
        room = self._room(seconds)
        if room > _STEP**2:
            return goal if self._grown_by(_STEP**1.5) >= goal else self._grown_by(_STEP)
        if self._grown_by(_WORTH_TRYING * room) >= goal:
            return goal
        # A search that is cut short gives no bound, so this step does not count on flattening.
        step = (_SAFE * room) ** _FLATTENING
        return self._grown_by(step if step > _LEAST_STEP else 1.0)

    def _room(self, seconds: float) -> float:
        """How many times as large as the last one a search may be."""
        return min(seconds / max(self._seconds, _FIRST_SECONDS), self._most_states / self._states)

    def _grown_by(self, factor: float) -> int:
        return self._cutoff + int(math.log(min(max(1.0, factor), 1e30)) / self._rate)
