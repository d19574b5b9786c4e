"""When two times are the same, and which were stated."""

EQUAL_HOURS = 1e-3
"""Times this close are the same time: to the checker, to every reader of a plan, and in a pin."""
DUST_HOURS = 1e-6
"""What rounding can add to a time that is meant exactly. The engines use no more leeway."""
MINUTE_HOURS = 1 / 60
"""What a time may lose when a person or a spreadsheet writes it."""


class Unstated(float):
    """Hours that are a default or were worked out, as against the same number stated."""


class PeriodAfterLastDone(Unstated):
    """Without shifts, how a task holds its `last_done` where it states no due time."""
