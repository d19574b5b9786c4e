"""The whole MILP as text for another solver."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Literal

from grouping.clock import Clock
from grouping.milp.jobs import Decisions
from grouping.milp.model import Contradiction, build
from grouping.milp.objective import Aim
from grouping.milp.variables import MOST_PAIRS, TooLarge
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance

_COMMENT_MARKS = {"lp": "\\", "mps": "*"}


def model_text(instance: Instance, format: Literal["lp", "mps"] = "lp") -> str:
    """The model in LP or MPS format. Its objective is the downtime in hours.

    Variables carry job numbers, never the user's names; comments at the top say which is which.
    """
    import pyomo.environ  # noqa: F401 - registers the writers

    if format not in _COMMENT_MARKS:
        raise InputError(f"the model's format must be 'lp' or 'mps', not {format!r}")
    try:
        variables = build(instance, Decisions(), Aim(), Clock())
    except TooLarge:
        raise InputError(
            f"the model is over the limit of {MOST_PAIRS:,} pairs of executions that may meet"
        ) from None
    except Contradiction:
        raise InputError(
            "the rules exclude every plan, so there is no model; solve says why"
        ) from None
    options = {"symbolic_solver_labels": True}
    if format == "mps":
        options["skip_objective_sense"] = True  # Minimising is the default; some readers refuse it.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model.{format}"
        variables.model.write(str(path), io_options=options)
        body = path.read_text()
    legend = [
        f"job {job.index}: execution {job.number} of {json.dumps(job.activity.id[:30])}"
        if job.activity
        else f"job {job.index}: a planned shutdown"
        for job in variables.jobs
    ]
    return "".join(f"{_COMMENT_MARKS[format]} {line}\n" for line in legend) + body
