"""The failure scenarios of one stop: which members have failed when it starts."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from risk.score import Exposure, Prices


@dataclass(frozen=True)
class Scenario:
    """Exactly the members in `failed` have failed."""

    failed: tuple[str, ...]
    probability: float
    cost: float

    @property
    def expected_cost(self) -> float:
        return self.probability * self.cost


_MOST_BRANCHES = 200_000


def costliest_scenarios(
    members: Sequence[Exposure], prices: Prices, limit: int = 10
) -> list[Scenario]:
    """The `limit` scenarios of highest expected cost, costliest first.

    A best-first search fixes one member at a time, so a large stop is never enumerated. If
    very many scenarios cost nearly the same, the search ends by completing its most promising
    branches, and the list is then a near-costliest one.
    """
    if len(members) == 1 and prices.lone_at_preventive_cost:
        (lone,) = members
        return [Scenario((lone.name,), lone.failure_probability, lone.preventive_cost)][:limit]
    ranked = sorted(members, key=lambda member: -member.duration)
    chances = [member.failure_probability for member in ranked]
    completions = _best_completions(ranked, chances)

    def downtime_cost(depth: int, failed: tuple[int, ...]) -> float:
        """Only the longest member to fail pays for downtime."""
        return 0.0 if failed or depth == size else prices.downtime * ranked[depth].duration

    def branch(depth: int, failed: tuple[int, ...], probability: float, cost: float) -> tuple:
        unpaid = downtime_cost(depth, failed)
        ceiling = max(chance * (cost + unpaid + extra) for chance, extra in completions[depth])
        # Rounding lets ties go to the deeper branch, so equal members do not flood the heap.
        return -float(f"{probability * ceiling:.11e}"), -depth, failed, probability, cost

    size = len(ranked)
    found: list[Scenario] = []
    heap = [branch(0, (), 1.0, 0.0)] if size else []
    for count in itertools.count():
        if not heap or len(found) >= limit:
            break
        _, negative_depth, failed, probability, cost = heapq.heappop(heap)
        depth = -negative_depth
        if depth == size:
            if failed:
                found.append(Scenario(tuple(ranked[i].name for i in failed), probability, cost))
            continue
        chance = chances[depth]
        added = ranked[depth].corrective_cost + downtime_cost(depth, failed)
        children = [
            branch(depth + 1, (*failed, depth), probability * chance, cost + added),
            branch(depth + 1, failed, probability * (1.0 - chance), cost),
        ]
        if count > _MOST_BRANCHES + 2 * limit * size:
            heap = heapq.nsmallest(limit + 1, heap)
        for child in children:
            heapq.heappush(heap, child)
    return sorted(found, key=lambda scenario: -scenario.expected_cost)


def _best_completions(
    members: Sequence[Exposure], chances: Sequence[float]
) -> list[list[tuple[float, float]]]:
    """For each depth, the (probability, cost) outcomes of the remaining members that can
    maximise probability * (anything + cost): the upper convex hull of (p, p * cost)."""
    levels = [[(1.0, 0.0)]]
    for member, chance in zip(reversed(members), reversed(chances), strict=True):
        outcomes = [(p * (1.0 - chance), cost) for p, cost in levels[-1]]
        outcomes += [(p * chance, cost + member.corrective_cost) for p, cost in levels[-1]]
        hull: list[tuple[float, float]] = []
        for outcome in sorted(outcomes, reverse=True):
            if hull and outcome[0] * outcome[1] <= hull[-1][0] * hull[-1][1]:
                continue
            while len(hull) > 1 and _below_chord(hull[-2], hull[-1], outcome):
                hull.pop()
            hull.append(outcome)
        levels.append(hull)
    return levels[::-1]


def _below_chord(*outcomes: tuple[float, float]) -> bool:
    scale = outcomes[0][0]
    (x0, y0), (x1, y1), (x2, y2) = ((p / scale, p / scale * cost) for p, cost in outcomes)
    return (y1 - y0) * (x0 - x2) <= (y2 - y0) * (x0 - x1)
