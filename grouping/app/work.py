"""The work at one moment: the list, the record and the plan. Nothing here changes, so every tab
can share it and its figures."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from grouping.app.source.drafts import Draft
from grouping.app.source.identity import followed
from grouping.instance import Instance
from grouping.model.basis import Basis
from grouping.model.errors import InputError
from grouping.model.plan import JobStart, Plan
from grouping.model.record import Record
from grouping.model.violation import Violation
from grouping.planning.editing.following import instance_for, repinned
from grouping.planning.replanning.carrying import carried_over, with_tasks_renamed
from grouping.planning.replanning.replan import Replan
from grouping.planning.standing.current import offset_of
from grouping.planning.standing.timing import hours_at
from grouping.results.job_ids import uids_of
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.rules.checker import check

_VERDICT = ("status", "bound_hours", "seconds", "ended_by", "notes")


@dataclass(frozen=True, eq=False)
class Case:
    """A task list with its rules, and a plan for it."""

    draft: Draft | None = None
    listed: Instance | None = None
    """The list. No plan or replan changes it."""
    instance: Instance | None = None
    """What the plan is for: the list as it stood on the plan's first day, with the plan's pins."""
    plan: Plan | None = None
    """It may break rules, after a change by hand or a change of the rules."""
    known: Record | None = None
    """The record that the plan was made from. None if it is from the list alone."""
    verdict: Mapping[str, Any] | None = None
    """What the solve said of the plan, until either it or the instance changes."""
    is_in_doubt: bool = False
    """The draft cannot be read as it stands. The list is then the last one that it gave."""

    @classmethod
    def of(cls, instance: Instance) -> Case:
        return cls(Draft.of(instance, "tasks"), instance, instance)

    @property
    def basis(self) -> Basis:
        start = self.instance.start if self.instance else None
        return (self.plan and self.plan._basis) or Basis(start=start)

    @property
    def metered(self) -> Instance:
        """The list with its meters, which only its file holds."""
        assert self.listed and self.draft
        read = self.draft.outcome.instance
        return read if read and read == self.listed else self.listed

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
        listed = draft.outcome.instance
        if listed is None or listed == self.listed:
            return dataclasses.replace(self, draft=draft, is_in_doubt=listed is None)
        plan = self.plan
        if draft.renamed:
            plan = plan and with_tasks_renamed(plan, draft.renamed)
        known = self.known and renamed(self.known, draft.renamed)
        draft = dataclasses.replace(draft, renamed={}) if draft.renamed else draft
        if plan and self.instance and (basis := self._basis_under(listed, plan)):
            instance = instance_for(listed, known, basis)
            if carried := carried_over(plan, self.instance, instance):
                return Case(draft, listed, instance, _resting_on(carried, basis), known)
        return Case(draft, listed, listed)

    def _basis_under(self, listed: Instance, plan: Plan) -> Basis | None:
        """None where the plan cannot go on under that list."""
        old, basis = self.listed, plan._basis or self.basis
        assert old
        if old._kind is not listed._kind:
            return None
        if not (old.start and listed.start):  # A plan without dates may be given a first day.
            is_first = offset_of(old, basis) == 0
            return dataclasses.replace(basis, start=listed.start) if is_first else None
        offset = offset_of(listed, basis)
        if offset < 0 or (offset and self.known is None):
            return None
        end = basis.end_hours
        if listed.horizon_hours != old.horizon_hours and end is not None:
            end = listed.horizon_hours - offset
        if end is not None and end <= 0:
            return None
        return dataclasses.replace(basis, end_hours=end, list_start_hours=-offset or None)

    def with_change(self, old: Instance, new: Instance) -> Case:
        """With all that differs between two forms of its instance, as after a remedy or a pin."""
        case = self
        if old.pins != new.pins and (self.plan or old.start != self.basis.start):
            case, old = self._repinned(old, new), old.replace(pins=new.pins)
        if old == new:
            return case
        assert case.draft
        draft = case.draft.changed_to(old, new)
        if draft.outcome.instance is None:
            raise InputError(*draft.outcome.causes)
        return case.redrafted(draft)

    def _repinned(self, old: Instance, new: Instance) -> Case:
        assert self.draft and self.listed and self.instance
        instance = self.instance
        if old.start and old.start != instance.start:  # A remedy for a replan only lifts pins.
            later = hours_at(instance, old.start)
            lifted = {(p.activity, p.start_hours + later) for p in set(old.pins) - set(new.pins)}
            pins = [pin for pin in instance.pins if (pin.activity, pin.start_hours) not in lifted]
            old, new = instance, instance.replace(pins=pins)
        listed, basis = repinned(self.listed, self.basis, old, new)
        # The schedule has indexed `new` already, so that is kept where it is the same.
        derived = instance_for(listed, self.known, basis)
        draft, plan = self.draft.changed_to(self.listed, listed), self.plan
        plan = plan and _resting_on(plan, basis)
        return Case(draft, listed, new if new == derived else derived, plan, self.known)

    def with_jobs_of(self, other: Case, since: float) -> Case:
        """The other plan's jobs from that time on. A pinned or new task keeps all of its own."""
        assert self.instance and other.instance and other.plan
        theirs = carried_over(other.plan, other.instance, self.instance)
        if not (theirs and self.plan):
            return self.with_plan(dataclasses.replace(theirs, _basis=None)) if theirs else self
        if self.instance.start and other.instance.start:
            since = max(since, hours_at(self.instance, other.instance.start))
        own = {pin.activity for pin in self.instance.pins} | (
            self.instance.by_id.keys() - other.instance.by_id.keys()
        )
        jobs = [j for j in self.plan.executions() if j.activity in own or j.start_hours < since]
        jobs += (j for j in theirs.executions() if j.activity not in own and j.start_hours >= since)
        plan = Plan.from_executions(self.instance, jobs)
        uids = {**(theirs.uids or {}), **(self.plan.uids or {})} or None
        first_due = self.plan.first_due or theirs.first_due
        return self.with_plan(dataclasses.replace(plan, first_due=first_due, uids=uids))

    def with_plan(self, plan: Plan | None) -> Case:
        """Another plan for the same instance."""
        if plan is self.plan:
            return self
        if plan is None:
            return Case(self.draft, self.listed, self.listed, is_in_doubt=self.is_in_doubt)
        plan = _resting_on(plan, self.basis if self.plan else plan._basis or self.basis)
        return dataclasses.replace(self, plan=plan, verdict=None)

    def with_result(self, result: Result, known: Record | None = None) -> Case:
        """`known` is the record that it was solved from, unless that is this case's."""
        plan, verdict = result.plan, {name: getattr(result, name) for name in _VERDICT}
        if plan is None:
            return dataclasses.replace(self.with_plan(None), verdict=verdict)
        if isinstance(result, Replan):
            known = result.record
        elif result.score and result.instance.start:  # So that a calendar knows a job that moves.
            uids = uids_of(result.instance, plan, result.score.visits)
            plan = dataclasses.replace(plan, uids=uids)
        if known is None and self.plan and (new := plan._basis):
            series = new.series if self.known is None else self.basis.series
            plan = _resting_on(plan, dataclasses.replace(self.basis, dues=new.dues, series=series))
        known = self.known if known is None else known
        return Case(self.draft, self.listed, result.instance, plan, known, verdict)


def _resting_on(plan: Plan, basis: Basis) -> Plan:
    return plan if plan._basis is basis else dataclasses.replace(plan, _basis=basis)


def renamed(record: Record, names: Mapping[str, str]) -> Record:
    if not names:
        return record
    return Record(dataclasses.replace(e, task=names.get(e.task, e.task)) for e in record.entries)


@dataclass(frozen=True, eq=False)
class Work:
    case: Case = field(default_factory=Case)
    record: Record = field(default_factory=Record)
    """What happened. Only its own changes reach it, and a new name for a task."""
    marks: Mapping[str, Any] = field(default_factory=dict)
    """What the planner has noted on the plan, such as moves by hand. It must fit into JSON."""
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

    @property
    def missed(self) -> list[JobStart]:
        """The jobs that are marked as not done. The record has no entry for that."""
        is_for_it = self.instance and self.marks.get("start") == str(self.instance.start)
        return [(name, start) for name, start in self.marks.get("missed", ()) if is_for_it]

    def with_case(self, case: Case) -> Work:
        """Marks go with the plan that they were made on."""
        return dataclasses.replace(self, case=case, marks=self.marks if case.plan else {})

    def edited(self, draft: Draft) -> Work:
        """With another draft of the same file."""
        old, listed = self.case.draft, self.case.listed
        return self.redrafted(followed(old, draft, listed) if old and listed else draft)

    def redrafted(self, draft: Draft) -> Work:
        work = self.with_case(self.case.redrafted(draft))
        if work.case.is_in_doubt or not (names := draft.renamed):
            return work
        marks = dict(work.marks)
        for key in marks.keys() & {"missed", "by_hand"}:
            marks[key] = [[names.get(name, name), *rest] for name, *rest in marks[key]]
        return dataclasses.replace(work, record=renamed(self.record, names), marks=marks)

    def changed(self, **parts: Any) -> Work:
        """With another `case`, `instance`, `plan`, `result`, `record`, `marks` or `comparisons`."""
        case = parts.pop("case", self.case)
        if (instance := parts.pop("instance", case.instance)) is not case.instance:
            case = case.with_change(case.instance, instance) if case.draft else Case.of(instance)
        if "plan" in parts:
            case = case.with_plan(parts.pop("plan"))
        if result := parts.pop("result", None):
            case = (case if case.draft else Case.of(result.instance)).with_result(result)
        return dataclasses.replace(self.with_case(case), **parts)
