"""What the searches' kernels are written with: array types and constants."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = Any
"""A NumPy record array, whose fields compiled code reads as attributes."""


def whole(value: int) -> int:
    """A constant for kernels. A plain int would compile each callee again for that value."""
    return np.int64(value)  # type: ignore[return-value]


ZERO = whole(0)
NONE = whole(-1)
NO: bool = np.False_  # type: ignore[assignment]
YES: bool = np.True_  # type: ignore[assignment]
FAR = whole(1 << 58)
"""Beyond any time, and small enough to be added a few times without overflow."""

wide: Any = np.int64
"""In a kernel, `int` leaves a 32-bit field as it is, and each callee would compile twice."""
unsigned: Any = np.uint64
"""For an index in a hot loop, which is then not tested for counting from the end."""
