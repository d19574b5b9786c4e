"""The whole MILP as text for another solver."""

from __future__ import annotations

from typing import Literal

from grouping.engine import milp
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
    engines = engines_for(instance)
    try:
        model, legend = engines.whole_model(instance)
    except TooLarge:
        raise InputError(f"the model is over the limit of {engines.model_limit}") from None
    except Contradiction:
        raise InputError(
            "the rules exclude every plan, so there is no model; solve says why"
        ) from None
    comments = "".join(f"{_COMMENT_MARKS[format]} {line}\n" for line in legend)
    return comments + milp.other_solvers.as_text(model, format)
