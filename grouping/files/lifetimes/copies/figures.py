"""A law's two figures as a task list holds them."""

from __future__ import annotations

import re

from grouping.files.values.units import format_number, unit_hours
from risk.laws import Weibull

LAW_KEYS = ("weibull_scale", "weibull_shape")


def rounded(value: float) -> float:
    return float(f"{value:.5g}")


def figure_text(value: float, decimal_mark: str = ".") -> str:
    """Never with just three decimals, which could be read as thousands."""
    return re.sub(r"\.\d{3}$", r"\g<0>0", format_number(rounded(value))).replace(".", decimal_mark)


def scale_in(law: Weibull, unit: str) -> float:
    return law.scale / (unit_hours(unit) or 1.0)


def scale_text(law: Weibull, unit: str, decimal_mark: str = ".") -> str:
    return f"{figure_text(scale_in(law, unit), decimal_mark)} {unit}"
