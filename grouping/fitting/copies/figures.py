"""A law's figures as a task list holds them."""

from __future__ import annotations

import re
from typing import Any

from grouping.fitting.handover import Law
from grouping.values.units import format_number, unit_hours

LAW_KEYS = ("weibull_scale", "weibull_shape", "weibull_scale_interval", "weibull_shape_interval")


def rounded(value: float) -> float:
    return float(f"{value:.5g}")


def figure_text(value: float, decimal_mark: str = ".") -> str:
    """Never with just three decimals, which could be read as thousands."""
    return re.sub(r"\.\d{3}$", r"\g<0>0", format_number(rounded(value))).replace(".", decimal_mark)


def law_cells(law: Law, unit: str, mark: str = ".") -> dict[str, Any]:
    """By key. The shape is a number, and the rest are text."""

    def scale(hours: float) -> str:
        return f"{figure_text(hours / (unit_hours(unit) or 1.0), mark)} {unit}"

    shapes = (figure_text(end, mark) for end in law.weibull_shape_interval or ())
    cells = {
        "weibull_scale": scale(law.weibull_scale_hours),
        "weibull_shape": rounded(law.weibull_shape),
        "weibull_scale_interval": "..".join(map(scale, law.weibull_scale_interval_hours or ())),
        "weibull_shape_interval": "..".join(shapes),
    }
    return {key: cell for key, cell in cells.items() if cell}
