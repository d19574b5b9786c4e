"""How long a repair, a preventive task or a job takes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from risk.errors import (
    ModelError,
    require_choice,
    require_not_negative,
    require_positive,
    require_whole,
)

SPREAD_LAWS = ("fixed", "normal", "lognormal", "erlang")
MOST_STAGES = 1_000


@dataclass(frozen=True)
class Spread:
    """How a duration varies about its mean. Negative normal draws count as 0."""

    law: Literal["fixed", "normal", "lognormal", "erlang"] = "fixed"
    """The distribution."""
    sd: float | None = None
    """Standard deviation of a normal or lognormal duration."""
    stages: int | None = None
    """Stages of an Erlang duration; one stage is the exponential law."""

    def __post_init__(self) -> None:
        require_choice("law", self.law, SPREAD_LAWS)
        takes_sd, takes_stages = self.law in ("normal", "lognormal"), self.law == "erlang"
        for name, wanted, owner in (
            ("sd", takes_sd, "normal or lognormal"),
            ("stages", takes_stages, "erlang"),
        ):
            if wanted and getattr(self, name) is None:
                raise ModelError(f"{name} is missing: the {self.law} law needs it")
            if not wanted and getattr(self, name) is not None:
                raise ModelError(f"{name} needs the law {owner}, not {self.law}")
        if takes_sd:
            require_positive("sd", self.sd)
        if takes_stages:
            require_whole("stages", self.stages, 1, MOST_STAGES)


FIXED = Spread()


@dataclass(frozen=True)
class Duration:
    """A fixed or random length of time."""

    mean: float = 0.0
    """In the component's unit of time."""
    spread: Spread = FIXED
    """How it varies."""

    def __post_init__(self) -> None:
        require_not_negative("a duration", self.mean)
        if self.is_random:
            require_positive(f"the mean of a {self.spread.law} duration", self.mean)

    @property
    def is_random(self) -> bool:
        """Whether it varies at all."""
        return self.spread.law != "fixed"


INSTANT = Duration()
