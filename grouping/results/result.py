"""What a solve returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from grouping.clock import without_collection
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.plan import JobStart, Plan
from grouping.results.basis import basis_of
from grouping.results.job_ids import uids_of
from grouping.results.scoring import Score
from risk.score import Risk

if TYPE_CHECKING:
    from risk.expected.operation import Expected

PROOF_HOURS = 0.05
"""A plan is `optimal` when its downtime is within this of a proved lower bound."""

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Ending = Literal["finished", "time limit", "iteration limit", "interrupt"]


def plan_format(instance: Instance) -> int:
    return instance._kind.value


def plan_document(score: Score, uids: Mapping[JobStart, str] | None = None) -> dict[str, Any]:
    basis = basis_of(score.instance, score.plan, score.visits)
    return replace(score.plan, _basis=basis).to_dict(uids) | {"basis": basis.to_dict()}


class Advice(str):
    """A remedy in words, which also holds the instance that it would give."""

    changed: Instance


@dataclass(frozen=True)
class Conflict:
    """Why no plan exists."""

    activities: tuple[str, ...]
    """The ids of the tasks that clash."""
    rules: tuple[str, ...]
    """The codes of the rules that they clash over, such as "window" or "crew"."""
    message: str
    """The cause, in words for the user."""
    remedies: tuple[str, ...]
    """The smallest changes found, each of which gives a plan."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan, if there is one, and what is known about it."""

    instance: Instance
    """What was solved."""
    status: Status
    """Of downtime alone: "optimal" is proved least within 0.05 h.

    "feasible" is a valid plan, "infeasible" a proof that there is none, and "unknown" none found in
    time. Risk and expected cost are never proved least.
    """
    plan: Plan | None
    """None where no plan was found. So are `score`, `risk`, `expected`, `downtime_hours` and `gap`.
    """
    bound_hours: float | None
    """No valid plan has less downtime. None where no plan exists."""
    seconds: float
    """How long the solve took."""
    ended_by: Ending = "finished"
    """Why it ended. Ctrl-C and `cancel` are an "interrupt"."""
    notes: tuple[str, ...] = ()
    """Remarks for the user."""
    conflict: Conflict | None = None
    """Without a plan: why, if a cause was found."""
    phase_seconds: Mapping[str, float] = field(default_factory=dict)
    """The time that each stage took, by its name."""
    objective: float | None = None
    """The plan's value where `extend` has changed the objective. `status` then speaks of this."""
    objective_bound: float | None = None
    """No valid plan has a lower `objective`."""

    @cached_property
    def score(self) -> Score | None:
        """What the plan costs and risks."""
        return None if self.plan is None else Score(self.instance, self.plan)

    @property
    def risk(self) -> Risk | None:
        """That of `score`."""
        return self.score.risk if self.score else None

    @property
    def expected(self) -> Expected | None:
        """That of `score`."""
        return self.score.expected if self.score else None

    @cached_property
    def downtime_hours(self) -> float | None:
        """The length of the stops outside shutdowns. With shifts, weighted by line."""
        return self.score._downtime_hours if self.score else None

    @property
    def gap(self) -> float | None:
        """The fraction of the downtime that a better plan could at most save."""
        downtime = self.downtime_hours
        if downtime is None or self.bound_hours is None:
            return None
        return max(0.0, downtime - self.bound_hours) / downtime if downtime > 0 else 0.0

    @without_collection()
    def to_dict(self) -> dict[str, Any]:
        """The plan file's content, as `pmgroup solve --json` prints it."""
        start, score = self.instance.start, self.score
        figures = dict.fromkeys(("risk", "expected", "indicators"))
        plan = Plan(()).to_dict() | {"basis": None}
        if score:
            figures = score.to_dict()
            uids = uids_of(self.instance, score.plan, score.visits) if start else None
            plan = plan_document(score, uids)
        own = {"objective": self.objective, "objective_bound": self.objective_bound}
        return {
            "format": plan_format(self.instance),
            "name": self.instance.name,
            "start": start.isoformat() if start else None,
            "status": self.status,
            "ended_by": self.ended_by,
            "tolerance": self.instance.tolerance,
            "downtime_hours": self.downtime_hours,
            "bound_hours": self.bound_hours,
            "gap": self.gap,
            **(own if self.objective is not None else {}),
            "seconds": self.seconds,
            **figures,
            "notes": list(self.notes),
            "conflict": asdict(self.conflict) if self.conflict else None,
            **plan,
        }


def score_of(subject: Result | Score, purpose: str) -> Score:
    """Refuses a result without a plan. `purpose` is a verb, such as "draw"."""
    score = subject.score if isinstance(subject, Result) else subject
    if score is None:
        raise InputError(f"there is no plan to {purpose}")
    return score
