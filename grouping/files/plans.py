"""Loads a plan from JSON, or from a work list in CSV or XLSX."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from grouping.files.dates import format_date, parse_date
from grouping.files.documents import parse_json, require_format
from grouping.files.fields import Fields, parse_list, parse_text, quote
from grouping.files.instances import document_kind
from grouping.files.options import ReadOptions
from grouping.files.text import FilePath, blaming, decode, read_bytes
from grouping.files.units import parse_number
from grouping.problem import limits
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.plan import Execution, Plan, Stop, require_known_activities
from grouping.results.result import PLAN_FORMAT


def load_plan(
    path: FilePath, instance: Instance | None = None, options: ReadOptions | None = None
) -> Plan:
    """The plan in a file. A work list needs the instance, from which its stops are worked out."""
    return open_plan(path, options).for_instance(instance)


@dataclass(frozen=True)
class PlanFile:
    """A plan as written, before it is set against an instance."""

    path: FilePath
    start: datetime | None
    content: Plan

    def for_instance(self, instance: Instance | None) -> Plan:
        with blaming(self.path):
            if instance is not None:
                require_known_activities(instance, self.content.executions())
                if self.start and instance.start and self.start != instance.start:
                    raise InputError(
                        f"the plan starts at {format_date(self.start)} and the instance at "
                        f"{format_date(instance.start)}: use the instance that the plan was made "
                        f'for, or give --start "{format_date(self.start)}"'
                    )
            return self.content


def open_plan(path: FilePath, options: ReadOptions | None = None) -> PlanFile:
    options = options or ReadOptions()
    with blaming(path):
        content = read_bytes(path)
        if document_kind(path, content) == "toml":
            raise InputError("a plan is JSON, or a work list in CSV or XLSX, not TOML")
        return PlanFile(path, *_from_document(parse_json(decode(content).content)))


def _from_document(document: Mapping[str, Any]) -> tuple[datetime | None, Plan]:
    require_format(document.get("format"), PLAN_FORMAT)
    if "stops" not in document:
        other = {"rows": "several plans", "activities": "an instance"}
        held = [f": this file holds {what}" for key, what in other.items() if key in document]
        raise InputError("stops is missing" + "".join(held[:1]))
    if not document["stops"] and document.get("status") in ("infeasible", "unknown"):
        raise InputError(f"the file holds no plan: its status is {document['status']!r}")
    faults: list[str] = []
    fields = Fields(document, "", faults)
    start = fields.get("start", parse_date)
    entries = fields.get("stops", parse_list) or []
    limits.enforce(len(entries), limits.EXECUTIONS, "stops")
    stops = []
    for number, entry in enumerate(entries, start=1):
        stop = _table(entry, f"stop {number}", ("start_hours", "end_hours", "executions"), faults)
        first, last = stop.get("start_hours", parse_hours), stop.get("end_hours", parse_hours)
        if first is not None and last is not None and last < first:
            stop.fault(f"end_hours {last:g} is before start_hours {first:g}")
        stops.append(Stop(first or 0.0, last or 0.0, _executions(stop, "executions")))
    running = _executions(fields, "running")
    if faults:
        raise InputError(*faults)
    count = len(running) + sum(len(stop.executions) for stop in stops)
    limits.enforce(count, limits.EXECUTIONS, "executions")
    return start, Plan(tuple(sorted(stops, key=lambda stop: stop.start_hours)), running)


def _executions(owner: Fields, key: str) -> tuple[Execution, ...]:
    executions = []
    for number, entry in enumerate(owner.get(key, parse_list) or [], start=1):
        label = f"{owner.prefix}{key} entry {number}"
        fields = _table(entry, label, ("activity", "start_hours"), owner.faults)
        name, start = fields.get("activity", parse_text), fields.get("start_hours", parse_hours)
        executions.append(Execution(name or "", start or 0.0))
    return tuple(executions)


def _table(entry: object, label: str, required: tuple[str, ...], faults: list[str]) -> Fields:
    """Other keys are let through, so that a plan may carry another tool's notes."""
    fields = Fields(entry if isinstance(entry, Mapping) else {}, label, faults)
    if isinstance(entry, Mapping):
        fields.allow(entry.keys(), required)
    else:
        fields.fault(f"{quote(entry)} is not a table with {', '.join(required)}")
    return fields


def parse_hours(value: object) -> float:
    hours = parse_number(value)
    if abs(hours) > limits.HOURS:
        raise InputError(f"{quote(value)} is over the limit of {limits.HOURS:,} h")
    return hours
