"""Reads the instance that a command's FILE and flags give, with its record and its plan."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from grouping import cli, planning
from grouping.cli import terminal
from grouping.cli.doubts import flag_of, flags_of
from grouping.cli.quoting import command_text
from grouping.files import plans, records
from grouping.files.answers import load_answers, read_asking, save_answers, with_answers
from grouping.files.instances.reading import Reading, read
from grouping.files.options import AND, KEYS_OF_SEVERAL_COLUMNS, ReadOptions
from grouping.instance import Instance
from grouping.model.errors import Choice, Doubt, InputError, prefixed
from grouping.model.plan import Plan
from grouping.model.record import Record
from grouping.rules.shifts import offer_of_shifts
from grouping.values.timeline import start_doubt

T = TypeVar("T")

_ABOUT_THE_LISTS_START = ("never-due", "done-ahead", "undated-statutory")
"""Warnings that no longer hold once the record or a later day has moved the list on."""
_FILE_FLAGS = ("answers", "save_answers")
_TABLES = {"columns", "units", "meanings", "skip_where", "usage", "class_tolerances"}
_MOST_DIGITS = 6
"""Of a number in a range, which is spelt out."""


@dataclass(frozen=True)
class InstanceSource:
    """Its first fields are those of `InstanceFlags`."""

    path: Path
    settings: dict[str, Any]
    reading_flags: dict[str, Any]
    records: Sequence[Path] = ()
    backlog: Path | None = None
    needs_crews: bool = True

    _answers: dict[Path, list[Choice]] = field(default_factory=dict)
    """Those typed so far, for a file that the command reads more than once."""

    @property
    def options(self) -> ReadOptions:
        """The saved answers, with the flags on top."""
        given = {key: value for key, value in self.reading_flags.items() if key not in _FILE_FLAGS}
        for key in given.keys() & _TABLES:
            given[key] = _assignments(key, given[key])
        if "skip_rows" in given:
            given["skip_rows"] = numbers_in("--skip-rows", given["skip_rows"])
        saved = self.reading_flags.get("answers")
        options = load_answers(saved) if saved else ReadOptions()
        return options.answered(Choice("", given))

    @property
    def inputs(self) -> list[Path]:
        return [self.path, *self.records, *filter(None, [self.backlog])]

    def read(self, path: Path | None = None, may_ask: bool = True) -> Reading:
        """The instance as it stands at its start. `path` reads another file alike."""
        reading, record = self.read_with_record(path, may_ask=may_ask)
        if record is None:
            return reading
        now = planning.status_under(reading.instance, record, reading.planned_from, None)
        reading.account.warnings += now.notes
        return replace(reading, instance=now.instance)

    def read_with_record(
        self,
        path: Path | None = None,
        fallback_start: datetime | None = None,
        may_ask: bool = True,
        is_moving_on: bool = False,
    ) -> tuple[Reading, Record | None]:
        """The list with the account of its reading, and the record if one is given."""
        file = path or self.path

        def read_all(options: ReadOptions, settings: Any) -> tuple[Reading, Record | None]:
            files = [records.RecordFile(record, options) for record in self.records]
            readings = [entry for one in files for entry in one.readings()]
            options = replace(
                options,
                _readings=readings,
                _entries=lambda: [e for f in files for e in f.entries()],
            )
            reading = read(
                file, options, settings, fallback_start, bool(files), self.needs_crews, self.backlog
            )
            if not files:
                return reading, None
            if reading.instance.start is None:
                if fallback_start is None:
                    raise InputError(
                        start_doubt("a record has dates, so the list needs a start date")
                    )
                reading = replace(reading, instance=reading.instance.replace(start=fallback_start))
            record = sum((one.record_for(reading.instance) for one in files), Record())
            for one in files:
                self.warn(one.account.warnings, Path(str(one.path)))
            return reading, record

        reading, record = self.settled(file, read_all, may_ask)
        if is_moving_on or record is not None:
            codes = {w: getattr(w, "code", "") for w in reading.account.warnings}
            reading.account.warnings = [w for w in codes if codes[w] not in _ABOUT_THE_LISTS_START]
        return reading, record

    def read_for(
        self, plan_file: plans.PlanFile, is_moving_on: bool = False
    ) -> tuple[Instance, Record | None]:
        """The list, read from the same start as when the plan was made, and the record."""
        start = plan_file.list_start
        reading, record = self.read_with_record(None, start, is_moving_on=is_moving_on)
        if (
            start
            and record is not None
            and reading.instance.start not in (start, plan_file.basis.start)
        ):
            return replace(self, settings=self.settings | {"start": start}).read_for(plan_file)
        self.warn(reading.account.warnings)
        return reading.instance, record

    def settled(self, file: Path, read: Callable[[ReadOptions, Any], T], may_ask: bool = True) -> T:
        """What `read` makes of the options and settings, after any questions at the terminal."""
        options = self.options
        answers = self._answers.setdefault(file, [])
        known = len(answers)
        # What is saved is each guess that was accepted, so that a new one is asked about.
        is_listing = options.accept is True and "save_answers" in self.reading_flags
        if is_listing:
            options = replace(options, accept=False)

        def answer(doubt: Doubt) -> Choice | None:
            if is_listing and doubt.code == "mapping":
                return doubt.choices[0]
            is_someone_there = sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
            # A pipe cannot be read again after an answer.
            if may_ask and is_someone_there and file.is_file():
                return cli.asking.ask(file, doubt)
            return None

        try:
            found = read_asking(read, options, self.settings, answer, answers)
        finally:
            if len(answers) > known:
                flags = command_text(word for choice in answers for word in flags_of(choice))
                terminal.tell(f"Your answers as flags, which --save-answers FILE keeps:\n  {flags}")
        self._save(with_answers(options, {}, answers)[0], file)
        return found

    def _save(self, options: ReadOptions, read: Path) -> None:
        if target := self.reading_flags.get("save_answers"):
            for file in (read, *self.inputs):
                if target.exists() and file.exists() and target.samefile(file):
                    raise InputError("--save-answers would overwrite this input", source=str(file))
            save_answers(options, target)
            if options.skip_rows:
                terminal.warn(
                    "Row numbers are not saved: --skip-where holds for the next export too."
                )

    def load(self, path: Path | None = None) -> Instance:
        """The instance. Guesses and left-out rows are reported on standard error."""
        reading = self.read(path)
        self.warn(reading.account.warnings, path)
        return reading.instance

    def load_to_solve(self) -> Instance:
        """As `load`. For a spreadsheet without shifts, one line says what they would give."""
        reading = self.read()
        self.warn(reading.account.warnings)
        gain = "work in working hours only, and due dates that keep to the calendar"
        if reading.account.is_task_list and (offer := offer_of_shifts(reading.instance, gain)):
            terminal.tell(Doubt("This plans one line round the clock.", "no-shifts", offer))
        return reading.instance

    def load_with_plan(self, plan_path: Path) -> tuple[Instance, Plan]:
        """The instance and a plan for it. With a record, or no start, it takes the plan's."""
        plan_file = plans.PlanFile(plan_path, self.options)
        instance, record = self.read_for(plan_file)
        if record is not None:
            now = planning.status_under(instance, record, None, plan_file.basis)
            self.warn(now.notes)
            instance = now.instance
        plan = plan_file.plan_for(instance)
        self.warn(plan_file.account.warnings, plan_path)
        return instance, plan

    def warn(self, warnings: Iterable[str], path: Path | None = None) -> None:
        for warning in warnings:
            terminal.warned.add(warning)
            terminal.warn(prefixed(f"{path or self.path}: ", warning))


def numbers_in(flag: str, text: str) -> list[int]:
    """The numbers in a list such as "7,12-15"."""
    numbers: list[int] = []
    for part in text.split(","):
        ends = [end.strip() for end in part.split("-", 1)]
        valid = all(end.isdecimal() and len(end) <= _MOST_DIGITS for end in ends)
        if not valid or int(ends[0]) > int(ends[-1]):
            raise InputError(f'{flag} must be numbers such as "7,12-15", not {text!r}')
        numbers += range(int(ends[0]), int(ends[-1]) + 1)
    return numbers


def _assignments(name: str, texts: Iterable[str]) -> dict[str, Any]:
    """A flag that is repeated for one key adds to it where the key may have several values."""
    pairs: dict[str, Any] = {}
    for text in texts:
        # The side that comes from the file may hold a "=" of its own.
        split = text.partition if name in ("columns", "skip_where") else text.rpartition
        key, sign, value = map(str.strip, split("="))
        if not sign:
            raise InputError(f"{flag_of(name)} needs a name, = and a value, not {text!r}")
        if name == "columns" and key in KEYS_OF_SEVERAL_COLUMNS and value and pairs.get(key):
            value = AND.join(dict.fromkeys(f"{pairs[key]}{AND}{value}".split(AND)))
        pairs[key] = [*pairs.get(key, ()), value] if name == "skip_where" else value
    return pairs
