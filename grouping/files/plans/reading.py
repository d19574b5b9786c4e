"""Loads a plan from JSON, or from a work list in a spreadsheet."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from grouping.files.instances.reading import document_kind
from grouping.files.keys.documents import parse_json, require_format
from grouping.files.options import Account, ReadOptions
from grouping.files.plans.basis import read_basis
from grouping.files.plans.first_dates import first_dates
from grouping.files.plans.work_list_edits import edit_warnings
from grouping.files.plans.work_lists import WorkList, issued_dues, parse_uid, written_uids
from grouping.files.plans.work_rows import plan_of
from grouping.files.sheets.reading import read_sheets
from grouping.files.text import Source, blaming, decode, issue_warnings, read_bytes
from grouping.instance import Instance
from grouping.model import limits
from grouping.model.basis import Basis, Edit
from grouping.model.errors import InputError
from grouping.model.kind import NEWEST_FORMAT
from grouping.model.plan import Execution, JobStart, Plan, Stop, require_known_activities
from grouping.model.record import Record
from grouping.planning.replanning.earlier import instance_under
from grouping.planning.replanning.situation import require_same_start
from grouping.values.dates import parse_date
from grouping.values.fields import Fields, parse_list, parse_text, quote
from grouping.values.units import parse_hours


def load_plan(
    path: Source,
    instance: Instance | None = None,
    options: ReadOptions | None = None,
    *,
    record: Record | None = None,
) -> Plan:
    """The plan in a file. Edits found in a work list are issued as Python warnings.

    Args:
        path: A plan's JSON or its work list: its path, its bytes, or the file opened in binary
            mode.
        instance: A work list needs it, since its stops are worked out from the starts.
        options: How to read a work list's dates, numbers and text.
        record: With it, `instance` is the list, and the plan may start later, as a replan's does.

    Raises:
        InputError: The file is no plan, or does not fit the instance.
    """
    plan_file = PlanFile(path, options)
    if instance and record is not None:
        instance = instance_under(instance, record, plan_file.basis)
    plan = plan_file.plan_for(instance)
    issue_warnings(path, plan_file.account.warnings)
    return plan


class PlanFile:
    """A plan as written. Its `basis` is known before it is set against an instance."""

    def __init__(self, path: Source, options: ReadOptions | None = None) -> None:
        self.path, self.account = path, Account()
        self.content: Plan | WorkList
        options = options or ReadOptions()
        with blaming(path):
            content = read_bytes(path)
            kind = document_kind(path, content)
            if kind == "toml":
                raise InputError("a plan is JSON, or a work list in CSV or XLSX, not TOML")
            if kind == "json":
                document = parse_json(_json_text(content, options))
                self.content = _from_document(document, options)
                self.basis = self.content._basis or Basis()
            else:
                sheets = read_sheets(content, options, self.account)
                self.content = WorkList(sheets, options, self.account)
                self.basis = self.content.basis()

    @property
    def list_start(self) -> datetime | None:
        """The start from which its list was read."""
        return self.basis.start and self.basis.start + timedelta(
            hours=self.basis.list_start_hours or 0.0
        )

    def plan_for(self, instance: Instance | None) -> Plan:
        with blaming(self.path):
            if instance:
                require_same_start(instance, self.basis.start)
            if isinstance(self.content, Plan):
                if instance:
                    require_known_activities(instance, self.content.executions())
                return self.content
            if instance is None:
                raise InputError("a work list can only be read together with its instance")
            lines, clock = self.content.lines(instance)
            plan = plan_of(instance, lines, first_dates(instance, self.content, lines, clock))
            self.account.warnings += edit_warnings(instance, self.content, lines, clock, plan)
            edited = [line for line in lines if line.is_edited]
            basis = self.content.basis({line.record.row for line in edited})
            edits = (*basis.edits, *(Edit(line.activity, line.start_hours) for line in edited))
            basis = dataclasses.replace(basis, edits=edits, dues=issued_dues(lines, clock))
            return dataclasses.replace(plan, uids=written_uids(lines), _basis=basis)


def _json_text(content: bytes, options: ReadOptions) -> str:
    """The options serve the instance too, so their encoding is only the last resort."""
    try:
        return decode(content).content
    except InputError:
        return decode(content, options.encoding).content


def _from_document(document: Mapping[str, Any], options: ReadOptions) -> Plan:
    require_format(document.get("format"), NEWEST_FORMAT)
    if "stops" not in document:
        other = {"rows": "several plans", "activities": "an instance"}
        held = [f": this file holds {what}" for key, what in other.items() if key in document]
        raise InputError("stops is missing" + "".join(held[:1]))
    if not document["stops"] and document.get("status") in ("infeasible", "unknown"):
        raise InputError(f"the file holds no plan: its status is {document['status']!r}")
    faults: list[str] = []
    fields = Fields(document, "", faults)
    start = fields.get("start", lambda value: parse_date(value, options.date_order))
    entries = fields.get("stops", parse_list) or []
    limits.enforce(len(entries), limits.EXECUTIONS, "stops")
    # In format 1 these keys can only be another tool's notes.
    is_recent = float(document.get("format") or NEWEST_FORMAT) > 1
    chosen = fields.get("first_due", _first_dates) if is_recent else None
    stops = []
    uids: dict[JobStart, str] = {}
    dues: dict[JobStart, float] = {}
    for number, entry in enumerate(entries, start=1):
        stop = _table(entry, f"stop {number}", ("start_hours", "end_hours", "executions"), faults)
        first, last = stop.get("start_hours", parse_hours), stop.get("end_hours", parse_hours)
        if first is not None and last is not None and last < first:
            stop.fault(f"end_hours {last:g} is before start_hours {first:g}")
        line = stop.get("line", parse_text) if is_recent else None
        stops.append(
            Stop(first or 0.0, last or 0.0, _executions(stop, "executions", uids, dues), line)
        )
    running = _executions(fields, "running", uids, dues)
    basis = fields.get("basis", lambda table: read_basis(table, start)) or Basis(start=start)
    if faults:
        raise InputError(*faults)
    count = len(running) + sum(len(stop.executions) for stop in stops)
    limits.enforce(count, limits.EXECUTIONS, "jobs")
    stops.sort(key=lambda stop: stop.start_hours)
    basis = dataclasses.replace(basis, dues=dues)
    return Plan(tuple(stops), running, chosen or (), uids, _basis=basis)


def _first_dates(value: object) -> tuple[tuple[str, date], ...]:
    if not isinstance(value, Mapping):
        raise InputError(f"{quote(value)} is not a table of dates by task")
    return tuple((name, parse_date(day).date()) for name, day in value.items())


def _executions(
    owner: Fields, key: str, uids: dict[JobStart, str], dues: dict[JobStart, float]
) -> tuple[Execution, ...]:
    """Their ids and due dates are added to `uids` and `dues`."""
    executions = []
    for number, entry in enumerate(owner.get(key, parse_list) or [], start=1):
        label = f"{owner.prefix}{key} entry {number}"
        fields = _table(entry, label, ("activity", "start_hours"), owner.faults)
        name, start = fields.get("activity", parse_text), fields.get("start_hours", parse_hours)
        executions.append(Execution(name or "", start or 0.0))
        if uid := parse_uid(fields.table.get("uid")):
            uids[name or "", start or 0.0] = uid
        if type(fields.table.get("due_hours")) in (int, float):
            dues[name or "", start or 0.0] = fields.get("due_hours", parse_hours) or 0.0
    return tuple(executions)


def _table(entry: object, label: str, required: tuple[str, ...], faults: list[str]) -> Fields:
    """Other keys are let through, so that a plan may carry another tool's notes."""
    fields = Fields(entry if isinstance(entry, Mapping) else {}, label, faults)
    if isinstance(entry, Mapping):
        fields.allow(entry.keys(), required)
    else:
        fields.fault(f"{quote(entry)} is not a table with {', '.join(required)}")
    return fields
