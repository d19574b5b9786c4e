"""How simulated and fitted figures are written."""

from __future__ import annotations

import math


def significant(value: float, digits: int = 4) -> str:
    """A number of any size to about `digits` significant digits."""
    if value != 0 and not 1e-6 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:z,.{_decimals(value, digits)}f}"


def uncertain(mean: float, stderr: float, percent: bool = False) -> str:
    """A mean and its standard error, to the digits that the error allows."""
    if percent:
        return uncertain(100 * mean, 100 * stderr).replace(" ± ", "% ± ") + "%"
    if stderr <= 1e-9 * abs(mean):
        return significant(mean, 5)
    decimals = _decimals(stderr, 2)
    return f"{mean:z,.{decimals}f} ± {stderr:,.{decimals}f}"


def _decimals(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
