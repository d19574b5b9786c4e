"""The work at one moment. Nothing here changes, so every tab can share it and its figures."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from grouping.app.source.drafts import Draft
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.model.violation import Violation
from grouping.planning.replanning.carrying import carried_over
from grouping.results.job_ids import uids_of
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.rules.checker import check

_VERDICT = ("status", "bound_hours", "seconds", "ended_by", "notes")


@dataclass(frozen=True, eq=False)
class Case:
    """A task list with its rules, and a plan for it."""

    draft: Draft | None = None
    instance: Instance | None = None
    plan: Plan | None = None
    """It may break rules, after a change by hand or a change of the rules."""
    verdict: Mapping[str, Any] | None = None
    """What the solve said of the plan, until either it or the instance changes."""
    is_in_doubt: bool = False
    """The draft cannot be read as it stands. The instance is then the last one that it gave."""

    @cached_property
    def violations(self) -> list[Violation]:
        return check(self.instance, self.plan) if self.instance and self.plan else []

    @cached_property
    def score(self) -> Score | None:
        if self.result:
            return self.result.score
        return Score(self.instance, self.plan) if self.instance and self.plan else None

    @property
    def valid_score(self) -> Score | None:
        """None unless there is a plan that keeps every rule. A solve has checked its own."""
        return self.score if self.result or not self.violations else None

    @cached_property
    def result(self) -> Result | None:
        if not (self.instance and self.plan and self.verdict):
            return None
        said: dict[str, Any] = {**self.verdict, "notes": tuple(self.verdict["notes"])}
        return Result(instance=self.instance, plan=self.plan, **said)

    def redrafted(self, draft: Draft) -> Case:
        instance = draft.outcome.instance
        if instance is None or instance == self.instance:
            return dataclasses.replace(self, draft=draft, is_in_doubt=instance is None)
        return Case(draft, instance, self.plan_for(instance))

    def with_instance(self, instance: Instance) -> Case:
        if instance == self.instance:
            return self
        if self.draft and self.instance:
            draft = self.draft.changed_to(self.instance, instance)
            return Case(draft, instance, self.plan_for(instance))
        return Case(Draft.of(instance, "tasks"), instance)

    def with_plan(self, plan: Plan | None) -> Case:
        return self if plan is self.plan else dataclasses.replace(self, plan=plan, verdict=None)

    def with_result(self, result: Result) -> Case:
        plan, score = result.plan, result.score
        if plan and score and result.instance.start:  # So that a calendar knows a job that moves.
            plan = dataclasses.replace(plan, uids=uids_of(result.instance, plan, score.visits))
        verdict = {name: getattr(result, name) for name in _VERDICT}
        case = self.with_plan(None).with_instance(result.instance)
        return dataclasses.replace(case, plan=plan, verdict=verdict)

    def plan_for(self, instance: Instance) -> Plan | None:
        old = self.instance
        if instance is old:
            return self.plan
        return carried_over(self.plan, old, instance) if old and self.plan else None


@dataclass(frozen=True, eq=False)
class Work:
    case: Case = field(default_factory=Case)
    marks: Mapping[str, Any] = field(default_factory=dict)
    """What the planner has noted on the plan, such as ticks. It must fit into JSON."""
    comparisons: Mapping[str, Any] = field(default_factory=dict)
    """What-ifs and studies, as JSON. A `Case` that is saved in it comes back as a `StoredCase`."""
    revision: str = ""
    news: str = ""
    """What made this revision, in words."""
    undoable: str | None = None
    redoable: str | None = None
    basis: str = ""
    """The same for two revisions that have the same tasks and rules."""

    @property
    def instance(self) -> Instance | None:
        return self.case.instance

    @property
    def plan(self) -> Plan | None:
        return self.case.plan

    @property
    def violations(self) -> list[Violation]:
        return self.case.violations

    @property
    def score(self) -> Score | None:
        return self.case.score

    @property
    def result(self) -> Result | None:
        return self.case.result

    def with_case(self, case: Case) -> Work:
        """Marks go with the plan that they were made on."""
        return dataclasses.replace(self, case=case, marks=self.marks if case.plan else {})

    def changed(self, **parts: Any) -> Work:
        """With another `case`, `result`, `instance`, `plan`, `marks` or `comparisons`."""
        case = parts.pop("case", self.case)
        if "result" in parts:
            case = case.with_result(parts.pop("result"))
        if "instance" in parts:
            case = case.with_plan(None) if "plan" in parts else case  # No need to carry it over.
            case = case.with_instance(parts.pop("instance"))
        if "plan" in parts:
            case = case.with_plan(parts.pop("plan"))
        return dataclasses.replace(self.with_case(case), **parts)
