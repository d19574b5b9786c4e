"""Zones as closed difference-bound matrices: `zone[i, j]` is the most that x_i - x_j can be."""

from __future__ import annotations

from grouping.engine.kernel import FAR, ZERO, Ints
from risk.kernels.decorators import inline, inner

MOST_UNITS = 64
"""Room for the rates of one cost function, counted in ones."""


@inline
def copy_zone(source: Ints, target: Ints) -> None:
    size = source.shape[0]
    for i in range(size):
        for j in range(size):
            target[i, j] = source[i, j]


@inline
def tighten(zone: Ints, high: int, low: int, most: int) -> bool:
    """Add x_high - x_low <= most and close the zone again. False if that empties it."""
    if zone[high, low] <= most:
        return True
    if zone[low, high] + most < 0:
        return False
    size = zone.shape[0]
    for i in range(size):
        through = zone[i, high] + most
        if through < zone[i, low]:
            for j in range(size):
                zone[i, j] = min(zone[i, j], through + zone[low, j])
    return True


@inline
def contains(outer: Ints, inside: Ints) -> bool:
    size = outer.shape[0]
    for i in range(size - 1, -1, -1):
        for j in range(size):
            if inside[i, j] > outer[i, j]:
                return False
    return True


@inline
def least_value(bounds: Ints, rates: Ints, scratch: Ints) -> int:
    """The minimum of sum(rates * x) over a zone given row by row. The rates sum to 0.

    By duality this pairs each negative unit of rate with a positive one at least total bound.
    """
    size = len(rates)
    falling, rising = ZERO, ZERO
    for variable in range(size):
        for _ in range(abs(rates[variable])):
            if max(falling, rising) == MOST_UNITS - 1:
                return -FAR
            if rates[variable] < 0:
                falling += 1
                scratch[0, falling] = variable * size
            else:
                rising += 1
                scratch[1, rising] = variable
    if rising == 0:
        return 0
    if rising == 1:
        return -bounds[scratch[0, 1] + scratch[1, 1]]
    if rising == 2:
        one, two, left, right = scratch[0, 1], scratch[0, 2], scratch[1, 1], scratch[1, 2]
        return -min(
            bounds[one + left] + bounds[two + right], bounds[one + right] + bounds[two + left]
        )
    return -_cheapest_pairing(bounds, rising, scratch)


@inner
def _cheapest_pairing(bounds: Ints, units: int, scratch: Ints) -> int:
    """The Hungarian method, on the units listed from position 1 in the first two scratch rows."""
    rows, columns, row_price, column_price = scratch[0], scratch[1], scratch[2], scratch[3]
    owner, came_from, slack, reached = scratch[4], scratch[5], scratch[6], scratch[7]
    for unit in range(units + 1):
        row_price[unit] = column_price[unit] = owner[unit] = 0
    for unit in range(1, units + 1):
        owner[0], column = unit, 0
        for j in range(units + 1):
            slack[j], reached[j] = FAR, 0
        while owner[column] != 0:
            reached[column], row, step, nearest = 1, owner[column], FAR, 0
            for j in range(1, units + 1):
                if not reached[j]:
                    reduced = bounds[rows[row] + columns[j]] - row_price[row] - column_price[j]
                    if reduced < slack[j]:
                        slack[j], came_from[j] = reduced, column
                    if slack[j] < step:
                        step, nearest = slack[j], j
            for j in range(units + 1):
                if reached[j]:
                    row_price[owner[j]] += step
                    column_price[j] -= step
                else:
                    slack[j] -= step
            column = nearest
        while column != 0:
            owner[column] = owner[came_from[column]]
            column = came_from[column]
    return -column_price[0]
