"""What a time limit covers beside the search: reading before it, and scoring and writing after.

Scoring and writing go through a plan job by job, as checking does. So they are counted in checks:
multiples of the time that this run took to check a plan, whatever the machine and its load.
"""

from __future__ import annotations

from dataclasses import dataclass

DEFAULT_SECONDS = 30.0
"""The most that a solve takes where no limit is stated."""


@dataclass(frozen=True)
class OtherWork:
    """The work of which a solve is part."""

    began: float | None = None
    """When the limit began to run, by `time.monotonic`. By default, with the solve."""
    writing_checks: float = 0.0
    writing_seconds: float = 0.0
    """What writing takes however small the plan is."""

    def closing_seconds(self, scoring_checks: float, check_seconds: float) -> float:
        """How long it will take to score and write a plan."""
        return (scoring_checks + self.writing_checks) * check_seconds + self.writing_seconds
