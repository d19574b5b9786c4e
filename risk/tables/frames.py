"""The one module of `risk` that imports pandas."""

from collections.abc import Iterable
from typing import Any

import pandas as pd


def frame(rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows)
