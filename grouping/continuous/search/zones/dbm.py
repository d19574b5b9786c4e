"""Zones as closed difference-bound matrices: `zone[i, j]` is the most that x_i - x_j can be."""

from __future__ import annotations

from grouping.engine.kernel import FAR, NONE, ZERO, Ints
from risk.kernels.decorators import inline, inner

MOST_UNITS = 64
"""Room for the rates of one cost function, counted in ones."""
FALLING, RISING, PARTNER = range(3)
PAIRING_SHAPE = (8, MOST_UNITS)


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
    units = list_units(rates, scratch)
    if units <= 0:
        return FAR * units
    if units == 1:
        return -bounds[scratch[FALLING, 1] + scratch[RISING, 1]]
    if units == 2:
        one, two = scratch[FALLING, 1], scratch[FALLING, 2]
        left, right = scratch[RISING, 1], scratch[RISING, 2]
        return -min(
            bounds[one + left] + bounds[two + right], bounds[one + right] + bounds[two + left]
        )
    return -cheapest_pairing(bounds, units, scratch)


@inline
def list_units(rates: Ints, scratch: Ints) -> int:
    """List where the negative units' rows begin, and the positive ones' columns, from position 1.

    Returns how many there are of each, or -1 if they are too many.
    """
    falling, rising = ZERO, ZERO
    for variable in range(len(rates)):
        for _ in range(abs(rates[variable])):
            if max(falling, rising) == MOST_UNITS - 1:
                return NONE
            if rates[variable] < 0:
                falling += 1
                scratch[FALLING, falling] = variable * len(rates)
            else:
                rising += 1
                scratch[RISING, rising] = variable
    return rising


@inner
def cheapest_pairing(bounds: Ints, units: int, scratch: Ints) -> int:
    """The Hungarian method on listed units. It leaves each positive one's negative `PARTNER`."""
    rows, columns, owner = scratch[FALLING], scratch[RISING], scratch[PARTNER]
    row_price, column_price, came_from = scratch[3], scratch[4], scratch[5]
    slack, reached = scratch[6], scratch[7]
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
