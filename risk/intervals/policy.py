"""A maintenance policy for one component, and the rates by which it is judged."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

from scipy import integrate, optimize, special

from risk.component import Component
from risk.errors import ModelError, require_choice, require_not_negative
from risk.intervals.best import Point, PolicyName
from risk.laws import FirstOf
from risk.stress import Timetable

POLICIES = ("age", "block", "minimal-repair")

_SHAPES = (0.05, 1_000.0)
_SIZES = (1e-15, 1e15)


@dataclass(frozen=True)
class Policy:
    """Age: work after an interval in service. Block: work that starts once every interval.

    Minimal repair is the block policy with repairs that leave the component as bad as old.
    """

    name: PolicyName
    component: Component
    downtime_cost: float = 0.0

    def __post_init__(self) -> None:
        require_choice("policy", self.name, POLICIES)
        require_not_negative("downtime_cost", self.downtime_cost)
        if not self.component.modes:
            raise ModelError("there is no failure law: give weibull_scale and weibull_shape")
        # Only a sequence that repeats has a long run.
        modes = [
            dataclasses.replace(mode, stress=Timetable(mode.stress.steps))
            if isinstance(mode.stress, Timetable)
            else mode
            for mode in self.component.modes
        ]
        recovery = 0.0 if self.name == "minimal-repair" else self.component.recovery
        changed = dataclasses.replace(
            self.component, modes=tuple(modes), initial_age=0.0, recovery=recovery
        )
        object.__setattr__(self, "component", changed)
        self._require_moderate_values()

    @cached_property
    def law(self) -> FirstOf:
        """The time to the first failure under the long-run mix of stress."""
        return FirstOf(tuple(mode.mean_law for mode in self.component.modes))

    @cached_property
    def mean_life(self) -> float:
        return self.mean_service(math.inf)

    @property
    def dead_time(self) -> float:
        """The part of an interval that the preventive work itself takes."""
        return 0.0 if self.name == "age" else self.component.maintenance.mean

    def age_at(self, hazard: float) -> float:
        """The age by which `hazard` of life is consumed."""
        count = len(self.law.laws)
        low, high = (min(w.age_at(h) for w in self.law.laws) for h in (hazard / count, hazard))
        low, high = (min(max(age, 1e-250), 1e250) for age in (low, high))

        def excess(log_age: float) -> float:
            return min(float(self.law.cumulative_hazard(math.exp(log_age))), 1e300) - hazard

        if not excess(math.log(low)) < 0 < excess(math.log(high)):
            return high
        return math.exp(optimize.bisect(excess, math.log(low), math.log(high)))

    def mean_service(self, limit: float) -> float:
        """The mean time from new until the first failure or `limit`."""
        start = min(law.location for law in self.law.laws)
        if limit <= start:
            return limit
        if len(self.law.laws) == 1:
            (law,) = self.law.laws
            consumed = float(law.cumulative_hazard(limit))
            if consumed < 1e-15:  # It may have underflowed.
                return limit
            share = special.gammainc(1 / law.shape, consumed)
            return float(start + law.scale * math.gamma(1 + 1 / law.shape) * share)

        def survival(log_age: float) -> float:
            return math.exp(log_age - float(self.law.cumulative_hazard(start + math.exp(log_age))))

        # Cutting at known hazards keeps the quadrature exact for steep and for flat laws alike.
        ages = sorted({min(limit, age) for age in self._cuts})
        cuts = [math.log(age - start) for age in ages if age > start]
        pieces = zip([min(cuts, default=0.0) - 40, *cuts], cuts, strict=False)
        return start + sum(
            integrate.quad(survival, a, b, epsabs=0, epsrel=1e-11, full_output=1)[0]
            for a, b in pieces
        )

    def point(self, interval: float, length: float, tasks: float, failures: float) -> Point:
        """The rates of a cycle of mean `length`, where every repair runs its full time."""
        part = self.component
        downtime = tasks * part.maintenance.mean + failures * part.repair.mean
        cost = tasks * part.preventive_cost + failures * part.corrective_cost
        return Point(
            interval, (cost + self.downtime_cost * downtime) / length, 1 - downtime / length
        )

    def age_point(self, interval: float, service: float, failed: float) -> Point:
        """The rates where the share `failed` of cycles end in a failure, and the rest in a job."""
        part = self.component
        downtime = failed * part.repair.mean + (1 - failed) * part.maintenance.mean
        return self.point(interval, service + downtime, 1 - failed, failed)

    def worn_out(self) -> Point:
        """Running to failure for ever when repairs give nothing back."""
        part = self.component
        steepest = max(law.shape for law in self.law.laws)
        if steepest < 1:
            return Point(math.inf, 0.0, 1.0)
        # Failure rates per unit of uptime; in the end only the steepest modes matter.
        modes = [mode for mode in part.modes if mode.mean_law.shape == steepest]
        cost = sum(part.corrective_cost_of(mode) / mode.mean_law.scale for mode in modes)
        downtime = sum(part.repair_of(mode).mean / mode.mean_law.scale for mode in modes)
        uptime = 1.0 if steepest == 1 else 0.0
        length = downtime + uptime
        if length == 0:
            return Point(math.inf, math.inf if cost else 0.0, 1.0)
        cost_rate = (cost + self.downtime_cost * downtime) / length
        return Point(math.inf, cost_rate, 1 - downtime / length)

    def _require_moderate_values(self) -> None:
        """Beyond these ranges rounding, and not the model, would decide the answer."""
        part = self.component
        values = [
            ("preventive_cost", part.preventive_cost, _SIZES),
            ("downtime_cost", self.downtime_cost, _SIZES),
            ("duration", part.maintenance.mean, _SIZES),
        ]
        for mode in part.modes:
            law = mode.mean_law
            values += [
                ("weibull_shape", law.shape, _SHAPES),
                ("weibull_scale", law.scale, _SIZES),
                ("weibull_location", law.location, (0.0, 1e9 * law.scale)),
                ("corrective_cost", part.corrective_cost_of(mode), _SIZES),
                ("repair_duration", part.repair_of(mode).mean, _SIZES),
            ]
        for name, value, (least, most) in values:
            if value and not least <= value <= most:
                raise ModelError(
                    f"{name} must be from {least:g} to {most:g} to find an interval, not {value:g}"
                )

    @cached_property
    def _cuts(self) -> list[float]:
        ages = [self.age_at(hazard) for hazard in (1e-12, 1e-3, 1.0, 20.0, 700.0)]
        return ages + [law.location for law in self.law.laws if law.location < ages[-1]]
