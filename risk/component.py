"""The failure model: a component, the ways it fails and what maintenance does to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from risk.covariate import Covariate
from risk.durations import INSTANT, Duration
from risk.errors import ModelError, require_choice, require_fraction, require_not_negative
from risk.laws import FirstOf, Weibull, blend
from risk.stress import ON, STANDBY, ProductionMix, RandomUsage, Timetable

Stress = Timetable | ProductionMix | RandomUsage | Covariate
RECOVERY_SCOPES = ("all", "last-run")


@dataclass(frozen=True)
class Mode:
    """One way to fail: it does so when its consumed life reaches an Exp(1) threshold."""

    law: Weibull | None = None
    """It holds at the level "on", and at every level but stand-by where there are no `levels`."""
    levels: tuple[tuple[str, Weibull], ...] = ()
    """A law for each stress level, as (level, law) or as a mapping."""
    stress: Stress | None = None
    """Says when each level holds. A `Covariate` sets the law itself."""
    name: str = ""
    """Tells it from the component's other modes."""
    repair: Duration | None = None
    """Replaces the component's own."""
    corrective_cost: float | None = None
    """Replaces the component's own."""

    def __post_init__(self) -> None:
        given = self.levels.items() if isinstance(self.levels, Mapping) else self.levels
        object.__setattr__(self, "levels", tuple(map(tuple, given)))
        if self.corrective_cost is not None:
            require_not_negative("corrective_cost", self.corrective_cost)

    @cached_property
    def step_laws(self) -> tuple[Weibull | None, ...]:
        """The law in each step of the stress driver; None in stand-by."""
        if isinstance(self.stress, Covariate):
            if self.law or self.levels:
                raise ModelError("a covariate sets the law itself: remove the other law or levels")
            shape = self.stress.response.shape
            return tuple(Weibull(float(scale), shape) for scale in self.stress.scales)
        if self.law is None and not self.levels:
            raise ModelError("no failure law: give weibull_scale and weibull_shape, or levels")
        if self.stress is None:
            if self.levels:
                raise ModelError("levels needs stress, which says when each level holds")
            return (self.law,)
        return tuple(self._law_at(level) for level, _ in self.stress.shares)

    @cached_property
    def mean_law(self) -> Weibull:
        """The law under the long-run mix of stress."""
        laws = self.step_laws
        if self.stress is None:
            assert self.law is not None
            return self.law
        if isinstance(self.stress, Covariate):
            return self.stress.mean_law
        shares = [share for _, share in self.stress.shares]
        shapes = {law.shape for law, share in zip(laws, shares, strict=True) if law and share}
        if not shapes:
            raise ModelError("stress never leaves stand-by")
        if len(shapes) > 1 and isinstance(self.stress, ProductionMix) and not self.stress.job:
            raise ModelError("a mix of levels with different shapes needs job, the length of a job")
        return blend(laws, shares)

    @property
    def is_steady(self) -> bool:
        """Whether `mean_law` tells the whole story."""
        finely_mixed = isinstance(self.stress, ProductionMix) and self.stress.job is None
        return finely_mixed or len(set(self.step_laws)) == 1

    def _law_at(self, level: str) -> Weibull | None:
        laws = dict(self.levels)
        if level in laws or level in STANDBY:
            return laws.get(level)
        if self.law and (level == ON or not laws):
            return self.law
        raise ModelError(f"stress names the level {level!r}, but levels has only {list(laws)}")


@dataclass(frozen=True, kw_only=True)
class Component:
    """A part whose failure stops the line. All its times share one unit."""

    name: str = ""
    """A label for its results."""
    modes: tuple[Mode, ...] = ()
    """The ways in which it fails. With none, it never does."""
    independent_modes: bool = False
    """A repair restores only the mode that failed. Otherwise modes compete, and it restores all."""
    repair: Duration = INSTANT
    """How long a repair holds the line down."""
    maintenance: Duration = INSTANT
    """How long a preventive job takes."""
    recovery: float = 1.0
    """Share of the consumed life that a repair gives back: 0 as bad as old, 1 as good as new."""
    recovery_scope: Literal["all", "last-run"] = "all"
    """Whether a repair acts on all consumed life, or on that since the last repair or job."""
    preventive_recovery: float = 1.0
    """The share that a preventive job gives back."""
    corrective_cost: float = 0.0
    """The cost of one failure, apart from its downtime."""
    preventive_cost: float = 0.0
    """The cost of one job, apart from its downtime."""
    initial_age: float = 0.0
    """Time in service at time 0, which the component is known to have survived."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "modes", tuple(self.modes))
        require_fraction("recovery", self.recovery)
        require_fraction("preventive_recovery", self.preventive_recovery)
        require_choice("recovery_scope", self.recovery_scope, RECOVERY_SCOPES)
        for name in ("corrective_cost", "preventive_cost", "initial_age"):
            require_not_negative(name, getattr(self, name))
        names = [mode.name for mode in self.modes if mode.name]
        for mode in self.modes:
            if names.count(mode.name) > 1:
                raise ModelError(f"modes: duplicate name {mode.name!r}")
            try:
                _ = mode.mean_law
            except ModelError as error:
                label = f"mode {mode.name!r}: " if mode.name else ""
                raise ModelError(f"{label}{error}") from None
        self._require_known_levels()

    @property
    def lifetime(self) -> Weibull | FirstOf | None:
        """The time to the first failure from new, under the long-run mix of stress."""
        laws = tuple(mode.mean_law for mode in self.modes)
        return FirstOf(laws) if len(laws) > 1 else next(iter(laws), None)

    @property
    def repair_renews(self) -> bool:
        """Whether every repair leaves the whole component as good as new."""
        return self.recovery == 1 and not (self.independent_modes and len(self.modes) > 1)

    def repair_of(self, mode: Mode) -> Duration:
        """How long a repair takes after a failure by `mode`."""
        return mode.repair or self.repair

    def corrective_cost_of(self, mode: Mode) -> float:
        """The cost of a failure by `mode`."""
        return self.corrective_cost if mode.corrective_cost is None else mode.corrective_cost

    def _require_known_levels(self) -> None:
        """A misspelt "standby" would otherwise count as running."""
        known = {ON, *STANDBY, *(level for mode in self.modes for level, _ in mode.levels)}
        for mode in self.modes:
            if mode.stress is None or isinstance(mode.stress, Covariate):
                continue
            for level, _ in mode.stress.shares:
                if level not in known:
                    raise ModelError(
                        f"stress names the level {level!r}, which is not one of "
                        f"{', '.join(sorted(known))}; give its law under levels"
                    )
