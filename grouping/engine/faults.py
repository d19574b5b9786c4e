"""Faults of our own engines: a plan that breaks a rule, or a bound that a valid plan disproves.

The user never gets either. But each is a bug, so it is counted and told.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

LOG_VARIABLE = "PMGROUP_FAULT_LOG"
"""Names a file to which every process appends its faults, one to a line."""
NOTE_OPENING = "A fault in pmgroup"


class FaultNote(str):
    """A note that a study passes on from its parts, whose other notes it drops."""


@dataclass
class Faults:
    found: list[str] = field(default_factory=list)

    def record(self, fault: str) -> None:
        self.found.append(fault)
        if log := os.environ.get(LOG_VARIABLE):
            with Path(log).open("a", encoding="utf-8") as file:
                file.write(" ".join(fault.splitlines()) + "\n")

    def notes(self) -> Iterator[str]:
        if self.found:
            times = "once" if len(self.found) == 1 else f"{len(self.found)} times"
            yield FaultNote(
                f"{NOTE_OPENING} was caught {times}, and kept out of this result: "
                f"{self.found[0]}. Please report it, with the instance."
            )
