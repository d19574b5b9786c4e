"""A cell is one line on one working day. A stop is made of cells and of the nights between them.

A cell is down from its first start to its last end, plus the overhead. A job that goes on the
next day keeps it down until the stretch closes, and then adds the night.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from grouping.calendar.graph.days import LineSpans
from grouping.engine.arrays import ranges, record, table
from grouping.engine.kernel import Ints, Records

CELL = record(ints="overhead credit night room", shorts="line day first_piece end_piece")
"""`credit` is the most that a shutdown takes off it, and `room` the longest work that it holds.

`night` is the downtime from its overhead to the next day's, negative where the two overlap.
"""

PIECE = record(shorts="slot cell least")
"""A slot's part in a cell, which lasts at `least` so long wherever the job starts."""


class Cells:
    """By line and day. One more line at the end holds the running work, and is never down."""

    def __init__(
        self,
        days: Records,
        lines: Sequence[LineSpans],
        slots: Records,
        stopped_lines: Sequence[Sequence[int]],
        durations: Ints,
    ) -> None:
        self.running_line = len(lines)
        self.rows = table(CELL, (len(lines) + 1) * len(days))
        self.rows["line"], self.rows["day"] = np.divmod(np.arange(len(self.rows)), len(days))
        for line, rows in zip(lines, self.rows.reshape(-1, len(days)), strict=False):
            _fill(rows, line, days)
        gap = np.min(days["opens"][1:] - days["closes"][:-1])
        self.may_touch = np.array([gap == 0 or gap < line.before + line.after for line in lines])
        """For each line, whether the stops of two days can overlap or run into each other."""
        homes = [lines or [self.running_line] for lines in stopped_lines]
        self.pieces = _pieces(days, slots, homes, durations)
        """By slot, line and day."""
        self.first_pieces = np.searchsorted(self.pieces["slot"], np.arange(len(slots) + 1))
        ends = np.cumsum(np.bincount(self.pieces["cell"], minlength=len(self.rows)))
        self.rows["first_piece"] = np.append(0, ends[:-1])
        self.rows["end_piece"] = ends
        """Room for each cell's pieces in an array that is ordered by cell."""


def _fill(cells: Records, line: LineSpans, days: Records) -> None:
    first, last = days["opens"] - line.before, days["closes"] + line.after
    cells["overhead"] = line.before + line.after
    cells["credit"] = last - first - (line.down_by(last) - line.down_by(first))
    cells["night"][:-1] = line.down_by(first[1:]) - line.down_by(last[:-1])
    cells["room"] = days["closes"] - days["opens"]
    if len(line.blackouts):
        opens = np.append(first[0], line.blackouts[:, 1])
        closes = np.append(line.blackouts[:, 0], last[-1])
        gap, day = ranges(np.searchsorted(closes, first), np.searchsorted(opens, last))
        lengths = np.minimum(closes[gap], last[day]) - np.maximum(opens[gap], first[day])
        room = np.zeros(len(days), dtype=np.int64)
        np.maximum.at(room, day, lengths - line.before - line.after)
        cells["room"] = room


def _pieces(
    days: Records, slots: Records, homes: Sequence[Sequence[int]], durations: Ints
) -> Records:
    ends = np.cumsum([len(lines) for lines in homes])
    task = slots["task"]
    home, slot = ranges(np.append(0, ends[:-1])[task], ends[task])
    day, least = slots["day"][slot], durations[task[slot]]
    if (slots["day"] != slots["last_day"]).any():
        day, part = ranges(day, slots["last_day"][slot] + 1)
        home, slot = home[part], slot[part]
        begins = np.maximum(days["opens"][day], slots["latest"][slot])
        finishes = np.minimum(days["closes"][day], (slots["earliest"] + slots["elapsed"])[slot])
        least = np.where((slots["day"] == slots["last_day"])[slot], least[part], finishes - begins)
    line = np.array([line for lines in homes for line in lines])[home]
    return table(PIECE, len(slot), slot=slot, cell=line * len(days) + day, least=least)
