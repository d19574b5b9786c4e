"""Saves a simulation's chunks as they arrive, and does not run those that are saved."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from grouping.studies.checkpoints import Checkpoint
from risk.simulation.chunks import Chunk, Tally
from risk.simulation.estimates import Array, Moments
from risk.simulation.threads import Executor


class ResumingChunks:
    """An executor for the chunks of one simulation."""

    def __init__(self, executor: Executor, checkpoint: Checkpoint) -> None:
        self._executor, self._checkpoint = executor, checkpoint

    def map_unordered(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Any]]:
        chunks: list[Chunk] = list(items)
        # The lines can be large, and all chunks share them, so they are described only once.
        model = hashlib.sha256(ascii((chunks[0].lines, chunks[0].scored)).encode()).hexdigest()
        tasks = [("simulation", model, str(c.seed), c.first_run, c.runs) for c in chunks]
        missing = []
        for index, task in enumerate(tasks):
            if (saved := self._checkpoint.load_data(task)) is None:
                missing.append(index)
            else:
                yield index, [_tally(data) for data in saved]
        for place, tallies in self._executor.map_unordered(function, [chunks[i] for i in missing]):
            self._checkpoint.save_data(tasks[missing[place]], [_data(tally) for tally in tallies])
            yield missing[place], tallies


def _data(tally: Tally) -> dict[str, Any]:
    def text(array: Array) -> list[Any]:
        return [array.shape, base64.b64encode(array.astype("<f8").tobytes()).decode()]

    moments = (tally.moments, tally.differences, tally.scored_cost)
    return {
        "moments": [m and [m.runs, text(m.mean), text(m.squares)] for m in moments],
        "samples": [text(tally.sampled_totals), text(tally.sampled_parts)],
    }


def _tally(data: dict[str, Any]) -> Tally:
    def array(text: list[Any]) -> Array:
        return np.frombuffer(base64.b64decode(text[1]), "<f8").reshape(text[0])

    moments = [m and Moments(m[0], array(m[1]), array(m[2])) for m in data["moments"]]
    totals, parts = map(array, data["samples"])
    return Tally(moments[0], moments[1], moments[2], totals, parts)
