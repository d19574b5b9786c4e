"""What the time between two jobs costs: the paper's risk, or the expected cost of failures."""

from __future__ import annotations

from grouping.continuous.search.line_arrays import AGE_POINTS, LineArrays
from grouping.continuous.search.rules import open_span_at
from risk.kernels.decorators import inline


@inline
def member_risk(
    line: LineArrays, task: int, renewed: int, start: int, alone: bool, longer_survive: float
) -> tuple[float, float]:
    """A member's share of its stop's risk, and the chance that it and all longer ones survive."""
    record, age = line.tasks[task], start - renewed
    if record.is_shutdown:
        return 0.0, longer_survive
    if len(line.costs):
        return interval_cost(line, task, renewed, start), longer_survive
    position = min(max(age * record.age_scale, 0.0), AGE_POINTS - 1.001)
    point = int(position)
    below = line.failure[task, point]
    chance = below + (position - point) * (line.failure[task, point + 1] - below)
    stake = (
        record.lone_cost if alone else record.repair_cost + record.downtime_cost * longer_survive
    )
    life_lost = line.life_cost * max(0, record.period - age)
    return chance * stake + life_lost, longer_survive * (1.0 - chance)


@inline
def interval_cost(line: LineArrays, task: int, renewed: int, until: int) -> float:
    """The expected cost of the failures between the two times. The table goes on straight."""
    record = line.tasks[task]
    is_first = renewed == record.first_renewal
    age = _running_by(line, until) - (0 if is_first else _running_by(line, renewed))
    position = max(age * record.age_scale, 0.0)
    row, point = 2 * task + is_first, min(int(position), AGE_POINTS - 2)
    below = line.costs[row, point]
    return below + (position - point) * (line.costs[row, point + 1] - below)


@inline
def _running_by(line: LineArrays, time: int) -> int:
    """The ticks outside shutdowns. No stop starts or ends within one."""
    return time - line.idle[open_span_at(line.idle, time - 1), 1]
