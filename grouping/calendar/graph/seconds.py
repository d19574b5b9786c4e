"""Times in whole seconds. Jobs start on marks, five minutes apart."""

from __future__ import annotations

import math
from typing import Any

HOUR = 3600
MARK = 300


def seconds(hours: float) -> int:
    """Rounded down, so that no bound counts more than there is."""
    return math.floor(hours * HOUR + 1e-4)


def mark_at_or_after(times: Any) -> Any:
    return -(-times // MARK) * MARK


def mark_at_or_before(times: Any) -> Any:
    return times // MARK * MARK
