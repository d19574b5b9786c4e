"""What a plan is expected to cost in operation."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.results.kinds import scorer_of
from risk.errors import ModelError
from risk.expected.operation import MOST_ERROR, Expected, by_formula, expected_of
from risk.simulation.line import Line
from risk.simulation.site import Site

_FEW_SLICES = 1000


def systems_of(instance: Instance, plans: Sequence[Plan]) -> Sequence[Line | Site]:
    """The plans as the simulator runs them: from one state, until the last of them ends."""
    ends = (stop.end_hours for plan in plans for stop in plan.stops)
    return scorer_of(instance).systems(plans, max([instance.horizon_hours, *ends]))


def expected_under(instance: Instance, plan: Plan) -> Expected | str:
    """The figures, or why the plan cannot be operated."""
    try:
        return expected_of(systems_of(instance, [plan])[0])
    except (InputError, ModelError) as error:
        return str(error)


def cost_by_formula(instance: Instance, plan: Plan) -> float | None:
    """The expected cost where it takes no simulation."""
    try:
        expected, error = by_formula(systems_of(instance, [plan])[0], _FEW_SLICES)
    except (InputError, ModelError):
        return None
    return expected.cost if error <= MOST_ERROR else None
