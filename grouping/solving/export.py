"""The whole MILP, as a Pyomo model or as text for another solver."""

from __future__ import annotations

from typing import Any, Literal

from grouping.engine import milp
from grouping.engine.family import WholeModel
from grouping.engine.milp.backend import Contradiction, TooLarge
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.solving.engines import engines_for

_COMMENT_MARKS = {"lp": "\\", "mps": "*"}


def model_text(instance: Instance, format: Literal["lp", "mps"] = "lp") -> str:
    """The MILP of `instance` as the text of a file in `format`. It minimises downtime in hours.

    Variables carry job numbers, never the user's names; comments at the top say which is which.

    Raises:
        InputError: The model is too large, or building it shows that no plan exists.
    """
    if format not in _COMMENT_MARKS:
        raise InputError(f"the model's format must be 'lp' or 'mps', not {format!r}")
    model, legend = _whole_model(instance, is_open=False)
    comments = "".join(f"{_COMMENT_MARKS[format]} {line}\n" for line in legend)
    return comments + milp.other_solvers.as_text(model, format)


def build_model(instance: Instance) -> Any:
    """The Pyomo model of `instance`, for any solver. It minimises `model.downtime`, in hours.

    Without shifts `model.start[task_id, k]` is the start of a task's k-th job, from 1. With shifts
    `model.on_day[task_id, day]` is 1 if it has a job on that day, from 0. The rules are in the
    block `model.rules`. To get a checked plan under your own constraints, give `solve` a function
    that adds them, as `extend`.

    Raises:
        InputError: The model is too large, or building it shows that no plan exists.
    """
    return _whole_model(instance, is_open=True).model


def _whole_model(instance: Instance, is_open: bool) -> WholeModel:
    engines = engines_for(instance)
    try:
        return engines.whole_model(instance, is_open)
    except TooLarge:
        raise InputError(f"the model is over the limit of {engines.model_limit}") from None
    except Contradiction:
        raise InputError(
            "the rules exclude every plan, so there is no model; solve says why"
        ) from None
