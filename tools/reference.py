"""Writes docs/reference.md from the docstrings: `python tools/reference.py`."""

from __future__ import annotations

import dataclasses
import inspect
import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import griffe

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "reference.md"


class Topic(NamedTuple):
    title: str
    manual: str
    used: str
    """What a user calls or builds. A name without a package is in `grouping`."""
    returned: str = ""
    """What only the library builds, so that its constructor is not shown."""


TOPICS = (
    Topic("Instances", "files.md", "Instance Activity Line Span Pin RosterEntry"),
    Topic(
        "Solving",
        "commands.md#solve",
        "solve Goal build_model model_text",
        "Result results.result.Conflict Progress",
    ),
    Topic(
        "Plans and their scores",
        "mathematics.md",
        "score check nominal_plan Plan Stop Execution",
        "Score results.indicators.Indicators risk.Risk risk.Expected Violation",
    ),
    Topic("One stop", "commands.md#stop", "view_stop", "StopView results.one_stop.chain.Link"),
    Topic("Files", "files.md", "load load_plan save save_instance InputError"),
    Topic(
        "Task lists",
        "task-lists.md#in-a-program",
        "ReadOptions load_answers save_answers",
        "Doubt Choice",
    ),
    Topic("Replanning", "replanning.md", "replan Done", "Replan planning.replanning.moves.Move"),
    Topic(
        "The record",
        "record.md",
        "status load_record save_record Record Entry",
        "Status planning.status.TaskStatus planning.status.DueDate",
    ),
    Topic(
        "Studies",
        "studies.md",
        "sweep tradeoff solve_many InProcess LocalProcesses DaskCluster",
        "Executor Sweep Front studies.batch.Batch",
    ),
    Topic(
        "Charts",
        "studies.md#in-python",
        "charts.gantt charts.risk_per_stop charts.curves charts.tradeoff charts.interval_curve "
        "charts.probability_plot",
    ),
    Topic(
        "Period advice",
        "expected-cost.md#period-advice",
        "advise_periods",
        "PeriodAdvice studies.period_advice.AdvisedPeriod",
    ),
    Topic(
        "Simulating a plan",
        "simulation.md",
        "simulate compare",
        "Simulation Comparison risk.Estimate risk.simulation.estimates.Difference "
        "studies.simulation_results.SimulatedActivity studies.simulation_results.SimulatedLine "
        "studies.simulation_results.CrossCheck",
    ),
    Topic(
        "Fitting",
        "fitting.md",
        "fit load_lifetimes risk.fit_weibull",
        "Fits risk.Fit files.lifetimes.lives.Lifetimes",
    ),
    Topic(
        "Failure models",
        "simulation.md#mathematics",
        "risk.Weibull risk.Component risk.Mode risk.Duration risk.Spread risk.Timetable "
        "risk.ProductionMix risk.RandomUsage risk.Covariate risk.Sine risk.ScaleTable risk.Bearing "
        "risk.ModelError",
        "risk.laws.FirstOf",
    ),
    Topic(
        "Reliability without an instance",
        "simulation.md#from-python",
        "risk.best_interval risk.simulate_lines risk.Line risk.Outage risk.Task risk.stop_risk "
        "risk.Exposure risk.Prices",
        "risk.BestInterval risk.intervals.best.Point risk.Outcome "
        "risk.simulation.outcome.ComponentOutcome",
    ),
)
INTERNAL = {
    *("Line.must_fail", "Outcome.lines"),
    *("Lifetimes.add", "Lifetimes.labels", "Lifetimes.history", "Lifetimes.is_record"),
}
"""Members of public classes that only the library uses. They are neither shown nor promised."""

HEAD = """\
# API reference

<!-- Written from the docstrings by `python tools/reference.py`. -->

[The Python API](api.md) has examples, and the [glossary](glossary.md) the words: a task is an
`Activity` and a job an `Execution`.

- In `grouping`, a name that ends in `_hours` is a length in hours, or a time in hours from the
  start of the horizon. Tolerances and shares are fractions. Costs are in any one currency.
- In `risk`, times are in any one unit and rates are per that unit, unless it says otherwise. Its
  classes raise `ModelError` for the values that they find out of range.
- A class that is headed without its package is only returned, and is not there to import.
- Tables are pandas data frames (`pd`), charts are Altair's (`alt`), and arrays are NumPy's. Our
  own types that have no link are internal.
"""
_DOCSTRINGS = {"warnings": False, "returns_multiple_items": False, "returns_named_value": False}


def full_names(names: str) -> list[str]:
    return [name if name.startswith("risk.") else f"grouping.{name}" for name in names.split()]


def is_exported(name: str) -> bool:
    return name.count(".") == 1 or name.startswith("grouping.charts.")


class Reference:
    """The page's `text`, and in `gaps` all that the docstrings leave unexplained."""

    def __init__(self) -> None:
        self._loader = griffe.GriffeLoader(search_paths=[ROOT], allow_inspection=False)
        for package in ("grouping", "risk"):
            self._loader.load(package)
        self.gaps: list[str] = []
        self.names = [name for t in TOPICS for name in full_names(f"{t.used} {t.returned}")]
        self._anchors = {
            self._find(name).path: re.sub(r"[^\w -]", "", self._heading(name).lower())
            for name in self.names
        }
        self.text = "\n\n".join(filter(None, self._blocks())) + "\n"

    def _blocks(self) -> Iterator[str]:
        yield HEAD.rstrip()
        index = [
            (topic.title, ", ".join(map(self._link, full_names(f"{topic.used} {topic.returned}"))))
            for topic in TOPICS
        ]
        yield _table(("Topic", "Names"), index)
        for topic in TOPICS:
            yield f"## {topic.title}"
            yield f"In the manual: [{topic.manual.partition('#')[0]}]({topic.manual})."
            for name in full_names(f"{topic.used} {topic.returned}"):
                yield f"### {self._heading(name)}"
                found, live = self._find(name), pkgutil.resolve_name(name)
                if found.is_function:
                    yield from self._function(found, live)
                else:
                    yield from self._class(found, live, is_built=name in full_names(topic.used))

    def _function(self, function: Any, live: Any) -> Iterator[str]:
        returns = self._type(function.returns)
        yield f"`{function.name}{_signature(live)}`" + f" → {returns}" * (returns != "None")
        docs = self._docs(function)
        yield docs.text
        self._require_arguments(function, docs)
        types = {argument.name: argument.annotation for argument in function.parameters}
        yield self._arguments(docs, types)
        yield from docs.endings

    def _class(self, kind: Any, live: Any, is_built: bool) -> Iterator[str]:
        docs = self._docs(kind)
        is_record = dataclasses.is_dataclass(live)
        if is_built and is_record and all(field.kw_only for field in dataclasses.fields(live)):
            yield f"`{kind.name}(...)`, with its fields as keywords"
        elif is_built and (is_record or "__init__" in kind.members):
            yield f"`{kind.name}{_signature(live)}`"
        yield docs.text
        if not is_record and (constructor := kind.members.get("__init__")):
            self._require_arguments(constructor, docs)
            yield self._arguments(docs, {a.name: a.annotation for a in constructor.parameters})
        yield from docs.endings
        members = self._members(kind, but=docs.arguments)
        defaults = _defaults(live) if is_built and is_record else {}
        fields = [member for member in members if member.name in defaults]
        yield _table(
            ("Field", "Type", "Default", "Meaning"),
            [self._attribute(member, defaults[member.name]) for member in fields],
        )
        others = [member for member in members if member.is_attribute and member not in fields]
        yield _table(("Attribute", "Type", "Meaning"), [self._attribute(m) for m in others])
        for method in (member for member in members if member.is_function):
            yield f"#### {kind.name}.{method.name}"
            yield from self._function(method, getattr(live, method.name))

    def _members(self, kind: Any, but: dict[str, str]) -> list[Any]:
        """With those that it inherits, unless they are shown under their own class."""
        bases = [base for base in reversed(kind.mro()) if base.path not in self._anchors]
        members = {name: m for each in (*bases, kind) for name, m in each.members.items()}
        taken = {name.lstrip("*") for name in but}
        return [
            member
            for name, member in members.items()
            if name[0] != "_" and name not in taken and f"{kind.name}.{name}" not in INTERNAL
        ]

    def _attribute(self, member: Any, *default: str) -> tuple[str, ...]:
        docs = self._docs(member)
        meaning = " ".join([docs.text, *docs.endings])
        return f"`{member.name}`", self._type(member.annotation), *default, meaning

    def _arguments(self, docs: Docs, types: dict[str, Any]) -> str:
        """Several that are explained elsewhere may share a row."""
        rows = [
            (
                ", ".join(f"`{name}`" for name in names.split(", ")),
                "" if "," in names else self._type(types.get(names.lstrip("*"))),
                meaning,
            )
            for names, meaning in docs.arguments.items()
        ]
        return _table(("Argument", "Type", "Meaning"), rows)

    def _require_arguments(self, function: Any, docs: Docs) -> None:
        """Each has a row, or is named in the text."""
        taken = {argument.name for argument in function.parameters} - {"self", "cls"}
        listed = {name.lstrip("*") for names in docs.arguments for name in names.split(", ")}
        for name in sorted(taken - listed - set(re.findall(r"`(\w+)`", docs.text))):
            self.gaps.append(f"{function.path} does not explain {name}")
        self.gaps += [f"{function.path} does not take {name}" for name in sorted(listed - taken)]

    def _docs(self, found: Any) -> Docs:
        if not found.docstring:
            self.gaps.append(f"{found.path} has no docstring")
            return Docs("", {}, [])
        texts, arguments, endings = [], {}, []
        for section in found.docstring.parse("google", **_DOCSTRINGS):
            match section.kind.value:
                case "text":
                    texts.append(section.value)
                case "parameters":
                    arguments = {item.name: item.description for item in section.value}
                case "returns":
                    endings.append(f"Returns: {section.value[0].description}")
                case "raises":
                    endings += [f"Raises `{e.annotation}`: {e.description}" for e in section.value]
                case other:
                    self.gaps.append(f"{found.path} has a section that is not shown: {other}")
        return Docs("\n\n".join(texts), arguments, endings)

    def _type(self, annotation: Any) -> str:
        """With links to the classes on this page, and our aliases spelt out."""
        if not isinstance(annotation, griffe.Expr):
            return annotation or ""
        parts = []
        for part in annotation.iterate(flat=True):
            if isinstance(part, str):
                parts.append(part.replace("[", r"\[").replace("]", r"\]"))
            elif not part.canonical_path.startswith(("grouping.", "risk.")):
                parts.append(part.name)
            elif (found := self._at(part.canonical_path)).path in self._anchors:
                parts.append(self._link(found.path))
            elif found.is_attribute and not isinstance(found.value, griffe.ExprCall):
                parts.append(self._type(found.value))
            else:
                parts.append(part.name)
        return re.sub(r"Literal\\\[(.*?)\\\]", _alternatives, "".join(parts))

    def _heading(self, name: str) -> str:
        """`score` and `Score` would share an anchor, but for the first word."""
        found = self._find(name)
        return f"{found.kind.value} {name if is_exported(name) else found.name}"

    def _link(self, name: str) -> str:
        found = self._find(name)
        return f"[{found.name}](#{self._anchors[found.path].replace(' ', '-')})"

    def _find(self, name: str) -> Any:
        live = pkgutil.resolve_name(name)
        return self._at(f"{live.__module__}.{live.__qualname__}")

    def _at(self, path: str) -> Any:
        found = self._loader.modules_collection[path]
        return found.final_target if found.is_alias else found


class Docs(NamedTuple):
    text: str
    arguments: dict[str, str]
    endings: list[str]
    """What it returns and raises."""


def _alternatives(literal: re.Match[str]) -> str:
    return " | ".join(f'"{word}"' for word in re.findall(r"'([^']*)'", literal[1]))


def _signature(live: Any) -> str:
    """Without types, which the table has."""
    arguments = [
        argument.replace(
            annotation=argument.empty,
            default=argument.empty
            if argument.default is argument.empty
            else _Shown(argument.default),
        )
        for name, argument in inspect.signature(live).parameters.items()
        if name != "self"
    ]
    return str(inspect.Signature(arguments))


def _defaults(record: Any) -> dict[str, str]:
    shown = {}
    for field in dataclasses.fields(record):
        value = field.default_factory() if callable(field.default_factory) else field.default
        shown[field.name] = "required" if value is dataclasses.MISSING else f"`{_Shown(value)!r}`"
    return shown


class _Shown(NamedTuple):
    """A default value. Every record that serves as one has all its own defaults."""

    value: Any

    def __repr__(self) -> str:
        if dataclasses.is_dataclass(self.value):
            return f"{type(self.value).__name__}()"
        return f'"{self.value}"' if isinstance(self.value, str) else repr(self.value)


def _table(headings: tuple[str, ...], rows: list[Any]) -> str:
    def line(cells: tuple[str, ...]) -> str:
        return "| " + " | ".join(" ".join(c.split()).replace("|", r"\|") for c in cells) + " |"

    rule = "|---" * len(headings) + "|"
    return "\n".join([line(headings), rule, *map(line, rows)]) if rows else ""


if __name__ == "__main__":
    reference = Reference()
    PAGE.write_text(reference.text, encoding="utf-8")
    for gap in reference.gaps:
        print(gap)
