"""The whole MILP as text for another solver."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any, Literal

from grouping.calendar.graph.graph import Graph
from grouping.calendar.milp import model as site_model
from grouping.calendar.milp.variables import Scope
from grouping.clock import Clock
from grouping.continuous.milp.backend import Contradiction, TooLarge
from grouping.continuous.milp.jobs import Decisions
from grouping.continuous.milp.model import build
from grouping.continuous.milp.objective import Aim
from grouping.continuous.milp.pyomo_backend import PyomoBackend
from grouping.continuous.milp.variables import MOST_PAIRS
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.timing.calendar.site import site_of

_COMMENT_MARKS = {"lp": "\\", "mps": "*"}


def model_text(instance: Instance, format: Literal["lp", "mps"] = "lp") -> str:
    """The MILP of `instance` as the text of a file in `format`. It minimises downtime in hours.

    Variables carry job numbers, never the user's names; comments at the top say which is which.

    Raises:
        InputError: The model is too large, or building it shows that no plan exists.
    """
    import pyomo.environ  # noqa: F401 - registers the writers

    if format not in _COMMENT_MARKS:
        raise InputError(f"the model's format must be 'lp' or 'mps', not {format!r}")
    try:
        model, legend = (_site_model if instance.shifts else _line_model)(instance)
    except TooLarge:
        pairs = f"{MOST_PAIRS:,} pairs of jobs that may meet"
        limit = f"{site_model.MOST_VARIABLES:,} variables" if instance.shifts else pairs
        raise InputError(f"the model is over the limit of {limit}") from None
    except Contradiction:
        raise InputError(
            "the rules exclude every plan, so there is no model; solve says why"
        ) from None
    options = {"symbolic_solver_labels": True}
    if format == "mps":
        options["skip_objective_sense"] = True  # Minimising is the default; some readers refuse it.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model.{format}"
        model.write(str(path), io_options=options)
        body = path.read_text()
    return "".join(f"{_COMMENT_MARKS[format]} {line}\n" for line in legend) + body


def _site_model(instance: Instance) -> tuple[Any, list[str]]:
    """With every day timed, and no job late."""
    site = site_of(instance)
    if undated := [a.id for a in instance.activities if site.first_day(a) is None]:
        raise InputError(
            f"a model needs first due dates, and {name_some(undated)} have none: "
            "give them, such as those that a plan lists under first_due"
        )
    graph = Graph(site, {})
    scope = Scope(range(len(graph.activities)), range(len(graph.days)))
    variables = site_model.build(graph, scope, Clock())
    return variables.model, [
        f"{visit.name}: {json.dumps(graph.activities[graph.slots['task'][slot]].id[:30])} "
        f"on {site.days.date_of(int(graph.days['date'][graph.nodes['day'][node]]))}"
        for node, visit in variables.visited.items()
        if (slot := graph.nodes["slot"][node]) >= 0
    ]


def _line_model(instance: Instance) -> tuple[Any, list[str]]:
    backend = PyomoBackend()
    variables = build(backend, instance, Decisions(), Aim(), Clock())
    return backend.model, [
        f"job {job.index}: number {job.number} of task {json.dumps(job.activity.id[:30])}"
        if job.activity
        else f"job {job.index}: a planned shutdown"
        for job in variables.jobs
    ]
