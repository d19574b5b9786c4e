"""Takes a user's function along to the points of a study, wherever they are solved."""

from __future__ import annotations

import inspect
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

from grouping.engine.milp.extension import Extend, name_of
from grouping.model.errors import InputError
from grouping.solving.engines import engines_for
from grouping.solving.extended import require_extensible
from grouping.studies.points import Point


@dataclass(frozen=True)
class _Function:
    digest: str | None
    """Of what it adds to the model. That names a saved point, as its name tells of no change."""
    name: str = field(compare=False)
    code: Extend | bytes = field(compare=False)

    def __call__(self, model: Any) -> None:
        (pickle.loads(self.code) if isinstance(self.code, bytes) else self.code)(model)

    @property
    def __name__(self) -> str:
        return self.name


@dataclass(frozen=True, kw_only=True)
class _ExtendedPoint(Point):
    extend: _Function


def extended(points: Sequence[Point], extend: Extend, is_sent: bool, is_saved: bool) -> list[Point]:
    require_extensible(points[0].goal)
    name, code = name_of(extend), _packed(extend) if is_sent else extend

    def function(point: Point) -> _Function:
        extension = engines_for(point.instance).extension
        return _Function(extension(point.instance, extend).digest if is_saved else None, name, code)

    return [_ExtendedPoint(**vars(point), extend=function(point)) for point in points]


def _packed(extend: Extend) -> bytes:
    """With its code, so that a worker needs neither the user's script nor their notebook."""
    module = inspect.getmodule(getattr(extend, "func", extend))
    is_added = module and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    try:
        if is_added:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(extend)
    except (pickle.PicklingError, TypeError, ValueError) as error:
        cause = f"the function {name_of(extend)} cannot be sent to another process: {error}"
        raise InputError(cause) from None
    finally:
        if is_added:
            cloudpickle.unregister_pickle_by_value(module)
