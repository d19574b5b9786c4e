"""A recurring preventive activity."""

from __future__ import annotations

import dataclasses
import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from grouping.model.meters import Trigger
from risk.component import Component, Mode, Stress
from risk.covariate import Covariate
from risk.durations import FIXED, Duration, Spread
from risk.errors import ModelError, require_not_negative, require_positive
from risk.laws import FirstOf, Weibull


@dataclass(frozen=True, kw_only=True)
class Activity:
    """One task, recurring or one-off. The `Instance` that takes it checks its values.

    The fields from `line` on need an instance with shifts, but for `last_done_hours`.
    """

    id: str
    """Its name, which no other task of the instance has."""
    period_hours: float
    """Without shifts, from the end of the stop that held one job to the next job's due time.

    With shifts, `math.inf` makes it a one-off job, which files write as "once".
    """
    duration_hours: float
    """How long one job takes."""
    description: str = ""
    """Shown in the work list and the calendar."""

    tolerance: float | None = None
    """How far a job may start from its due time, as a fraction of the period below 1.

    None takes the instance's.
    """
    early_tolerance: float | None = None
    """Replaces `tolerance` before the due time."""
    late_tolerance: float | None = None
    """Replaces `tolerance` after the due time."""
    first_due_hours: float | None = None
    """Negative if past due.

    None is one period after `last_done_hours`; or else after the start or, with shifts, a date that
    the plan chooses.
    """
    executions: int | None = None
    """A fixed number of jobs. None follows the instance's way of counting."""
    completed: int = 0
    """Jobs done before time 0, up to and with `last_done_hours`. Numbering goes on from here."""

    craft: str | None = None
    """The crew that does it, as in `Instance.crews`."""
    people: int = 1
    """How many of that crew a job holds."""
    running: bool = False
    """Done while the line runs, so it stops nothing."""

    weibull_scale_hours: float | None = None
    """With `weibull_shape`, the law of the time to failure."""
    weibull_shape: float | None = None
    """Above 1 for a component that wears out."""
    corrective_cost: float | None = None
    """The cost of one failure, apart from its downtime."""
    preventive_cost: float | None = None
    """The cost of one job, apart from its downtime."""

    weibull_location_hours: float = 0.0
    """Failure-free time."""
    levels: tuple[tuple[str, Weibull], ...] = ()
    """A law for each stress level, as (level, law)."""
    stress: Stress | None = None
    """Says when each level holds, with its times in hours."""
    modes: tuple[Mode, ...] = ()
    """Further ways to fail. Those without stress of their own follow the task's levels."""
    independent_modes: bool = False
    """A repair restores only the mode that failed. Otherwise it restores all."""

    repair_duration_hours: float | None = None
    """The mean time of a repair. None takes `duration_hours`."""
    repair_spread: Spread = FIXED
    """How the time of a repair varies, in hours."""
    duration_spread: Spread = FIXED
    """How the time of a job varies in operation, in hours. Planning uses the mean."""
    recovery: float = 1.0
    """What a repair gives back: 0 as bad as old, 1 as good as new."""
    recovery_scope: Literal["all", "last-run"] = "all"
    """Whether a repair acts on all consumed life, or on that since the last repair or job."""
    preventive_recovery: float = 1.0
    """What a job gives back, as for `recovery`."""
    cycle_time_hours: float | None = None
    """Time per part made. The line's throughput follows its slowest task."""

    weibull_shape_interval: tuple[float, float] | None = None
    """The confidence interval of a fitted shape."""
    weibull_scale_interval_hours: tuple[float, float] | None = None
    """That of the scale."""
    statutory: bool = False
    """The law, an insurer or a safety case sets its period, so it is never planned late."""
    renewed_hours: float | None = None
    """When the part was last as good as new, if not when the task was last done: at a repair."""

    # The rest needs an instance with shifts, but for `last_done_hours`.
    line: tuple[str, ...] = ()
    """The lines that stop for it. One name may be given as text."""
    covers: tuple[str, ...] = ()
    """The ids of the tasks that it stands in for."""
    due_from: Literal["schedule", "completion"] | None = None
    """Fixed or floating due dates, as in `Instance.due_from`. None takes the instance's."""
    season: tuple[int, int] | None = None
    """The first and last month in which it falls due, with January as 1."""
    on: tuple[int | str, ...] = ()
    """The weekdays on which a weekly task falls due, with Monday as 0.

    With a period in months, days of the month: "2nd Tue", "last Fri", "15th" or "last day".
    """
    needs: tuple[tuple[str, int], ...] = ()
    """In place of `craft` and `people`: all that a job holds. A mapping may be given."""
    after: tuple[str, ...] = ()
    """The ids of the tasks whose jobs end before its own starts, on a day that has both.

    Between two one-off jobs that holds on any day.
    """
    not_before_hours: float | None = None
    """A one-off job is not planned before this day."""
    until_hours: float | None = None
    """No due date comes after this day."""
    last_done_hours: float | None = None
    """When its last job ended."""
    counted_from_hours: float | None = None
    """An earlier due date from which fixed dates are counted, so that a replan keeps the 31st."""
    not_due_hours: tuple[float, ...] = ()
    """Fixed dates after the first that need no job, having been skipped or met ahead of time.

    Any date here closes a one-off job without saying that it was done.
    """

    _triggers: tuple[Trigger, ...] = field(default=(), compare=False, repr=False)
    """Where a spreadsheet gives it a meter: what a later reading is set against."""

    def __post_init__(self) -> None:
        for name in ("line", "covers", "after"):
            names = getattr(self, name) or ()
            unique = (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))
            object.__setattr__(self, name, unique)
        days = (self.on,) if isinstance(self.on, str) else set(self.on)
        object.__setattr__(self, "on", tuple(sorted(days, key=str)))
        object.__setattr__(self, "needs", tuple(dict(self.needs).items()))
        object.__setattr__(self, "not_due_hours", tuple(sorted(self.not_due_hours)))
        object.__setattr__(self, "season", self.season and tuple(self.season))

    @cached_property
    def component(self) -> Component:
        """What this task maintains, as the simulator sees it. Its times are hours."""
        repair_hours = self.repair_duration_hours
        if repair_hours is None:
            repair_hours = self.duration_hours
        require_not_negative("repair_duration", repair_hours)
        return Component(
            name=self.id,
            modes=tuple(self._all_modes()),
            independent_modes=self.independent_modes,
            repair=Duration(repair_hours, self.repair_spread),
            maintenance=Duration(self.duration_hours, self.duration_spread),
            recovery=self.recovery,
            recovery_scope=self.recovery_scope,
            preventive_recovery=self.preventive_recovery,
            corrective_cost=self.corrective_cost or 0.0,
            preventive_cost=self.preventive_cost or 0.0,
        )

    @cached_property
    def lifetime(self) -> Weibull | FirstOf | None:
        """The law that the risk score uses, or None where the data is missing."""
        if _failure_model(self) == _NO_FAILURE_MODEL:
            return None
        return self.component.lifetime

    @property
    def is_once(self) -> bool:
        """Whether it is a one-off job."""
        return self.period_hours == math.inf

    @property
    def has_own_tolerance(self) -> bool:
        """Whether it gives any of the three tolerances."""
        return (self.tolerance, self.early_tolerance, self.late_tolerance) != (None, None, None)

    def failure_model_faults(self) -> Iterator[str]:
        """What is wrong with the failure model, given that the other values are in range."""
        if _failure_model(self) == _NO_FAILURE_MODEL:  # Most have none, and building one is slow.
            return
        try:
            _ = self.component
            if self.cycle_time_hours is not None:
                require_positive("cycle_time", self.cycle_time_hours)
        except ModelError as error:
            yield error.args[0]

    def _all_modes(self) -> Iterator[Mode]:
        law = None
        if self.weibull_scale_hours is not None and self.weibull_shape is not None:
            law = Weibull(self.weibull_scale_hours, self.weibull_shape, self.weibull_location_hours)
        elif self.weibull_location_hours:
            raise ModelError("weibull_location needs weibull_scale and weibull_shape")
        sets_law = isinstance(self.stress, Covariate)
        if law or self.levels or sets_law or (self.stress and not self.modes):
            yield Mode(law, self.levels, self.stress)
        for mode in self.modes:
            yield mode if mode.stress or sets_law else dataclasses.replace(mode, stress=self.stress)


_failure_model = operator.attrgetter(
    *("weibull_scale_hours", "weibull_shape", "weibull_location_hours", "levels", "stress"),
    *("modes", "repair_duration_hours", "repair_spread", "duration_spread", "recovery"),
    *("recovery_scope", "preventive_recovery", "cycle_time_hours"),
)
_NO_FAILURE_MODEL = _failure_model(Activity)
