"""Generated work-order histories, whose true laws are known."""

import csv
import io
from datetime import date, timedelta

import numpy as np

START = date(2021, 1, 4)
PARTS = {"seal": (2.5, 200, 180), "bearing": (3.0, 420, 365)}
"""Shape, scale in days, and the age in days at which it is replaced."""


def orders(assets=4, days=1400, seed=1, parts=PARTS):
    """Asset, component, day and whether it was a failure, asset by asset."""
    rng = np.random.default_rng(seed)
    for number in range(1, assets + 1):
        for part, (shape, scale, period) in parts.items():
            day, failed = int(rng.integers(0, 90)), False
            while day <= days:
                yield f"P-{100 + number}", part, START + timedelta(day), failed
                life = max(1, round(scale * rng.weibull(shape)))
                day, failed = day + min(life, period), life <= period


def table(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def history(**how):
    rows = ((*order[:3], "CM" if order[3] else "PM replacement") for order in orders(**how))
    return table([("asset", "component", "date", "type"), *rows])
