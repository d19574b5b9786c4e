"""Failures, their cost and their repair time against the time since preventive work."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from risk.expected import counts
from risk.expected.wearers import Array, Modes, Wearer

FAILURES, COST, REPAIR_TIME = range(3)
ALL_COLUMNS = slice(None)
_LEAST_CELLS, _MOST_CELLS = 64, 8192
_MOST_CELLS_WITHOUT_RENEWAL = 1024
_CELLS_PER_LIFE = 48
_LIVES_TO_SETTLE = 30
_POINTS_AT_ONCE = 1 << 18
_LEAST_PATHS, _MOST_PATHS, _PATHS_IN_ALL = 64, 8192, 150_000


class Curves:
    """Two curves for each wearer: from new, and from its initial age.

    Time is uptime under the mean stress, plus the wearer's own repairs. Each curve is tabled up to
    its span, and goes on straight from there.
    """

    def __init__(self, wearers: Sequence[Wearer], spans: Array) -> None:
        self.is_truncated = np.zeros(len(wearers), dtype=bool)
        """Whether a wearer fails too often for its curve to be right."""
        self._step, self._cells, self._first = (
            np.zeros(2 * len(wearers), dtype=kind) for kind in (float, int, int)
        )
        alike: dict[tuple[str, int, int], list[int]] = defaultdict(list)
        for index, (wearer, span) in enumerate(zip(wearers, spans.tolist(), strict=True)):
            kind = _kind_of_repair(wearer)
            cells, step = _grid(wearer, kind, max(span, 1e-9))
            self._cells[2 * index : 2 * index + 2] = cells
            self._step[2 * index : 2 * index + 2] = step
            count = 2 if wearer.component.initial_age else 1
            alike[kind, cells, len(wearer.modes)] += range(2 * index, 2 * index + count)
        tables = [np.zeros((3, 0))]
        filled = 0
        paths = min(max(_PATHS_IN_ALL // max(1, len(wearers)), _LEAST_PATHS), _MOST_PATHS)
        for (kind, cells, _), listed in alike.items():
            for rows in np.array_split(listed, math.ceil(len(listed) * cells / _POINTS_AT_ONCE)):
                self._first[rows] = filled + (cells + 1) * np.arange(len(rows))
                tables.append(self._tabulate([wearers[r // 2] for r in rows], rows, kind, paths))
                filled += tables[-1].shape[1]
        is_new = np.array([not wearer.component.initial_age for wearer in wearers], dtype=bool)
        self._first[1::2][is_new] = self._first[::2][is_new]
        self._values = np.concatenate(tables, axis=1)

    def at(
        self, column: int | slice, wearer: Array | int, is_first: Array | bool, time: Array
    ) -> Array:
        """A column's value for each wearer, in its first interval or in a later one."""
        row = 2 * wearer + is_first
        position, first, cells = time / self._step[row], self._first[row], self._cells[row]
        below = np.minimum(position, cells - 1).astype(int)
        # Past the table the slope is that of its last half, as a renewal function still wavers.
        is_past = position > cells
        above = np.where(is_past, cells, below + 1)
        below = np.where(is_past, cells // 2, below)
        low, high = self._values[column, first + below], self._values[column, first + above]
        return low + (high - low) * (position - below) / (above - below)

    def _tabulate(self, wearers: list[Wearer], rows: Array, kind: str, paths: int) -> Array:
        def each(name: str) -> Array:
            return np.array([getattr(wearer.component, name) for wearer in wearers])[:, None, None]

        modes = Modes.of(wearers)
        age = each("initial_age") * (rows % 2)[:, None, None]
        times = self._step[rows, None, None] * np.arange(self._cells[rows[0]] + 1)
        if kind == "imperfect":
            repair = each("recovery"), each("recovery_scope") == "last-run"
            failures, is_truncated = counts.imperfect(modes, age, times, *repair, paths)
            self.is_truncated[rows[is_truncated] // 2] = True
        elif kind == "minimal":
            failures = counts.minimal(modes, age, times)
        else:
            failures = counts.renewing(modes, age, times)
        return np.array([(failures * w).sum(axis=1).ravel() for w in (1, modes.cost, modes.repair)])


def _kind_of_repair(wearer: Wearer) -> str:
    component = wearer.component
    keeps_initial_age = component.recovery_scope == "last-run" and component.initial_age > 0
    if component.recovery == 1 and not keeps_initial_age:
        return "renewing"
    return "imperfect" if component.recovery else "minimal"


def _grid(wearer: Wearer, kind: str, span: float) -> tuple[int, float]:
    """The number of cells and their length. Steep and very flat laws need finer ones."""
    laws = [mode.mean_law for mode in wearer.modes]
    finest = min(law.scale * min(law.shape**3, 1.0, 4 / law.shape) for law in laws)
    finest = max(finest / _CELLS_PER_LIFE, 1e-9 * span)
    cells = min(max(2 ** math.ceil(math.log2(span / finest)), _LEAST_CELLS), _MOST_CELLS)
    if kind != "renewing":
        cells = min(cells, _MOST_CELLS_WITHOUT_RENEWAL)
        return cells, span / cells
    # After many lives the curve is straight, so the table may end early.
    settled = _LIVES_TO_SETTLE * min(law.age_at(3.0) for law in laws)
    return cells, min(span / cells, max(finest, settled / cells))
