"""`pmgroup sweep`."""

from __future__ import annotations

import math

import typer

from grouping.cli import commands
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.showing import print_sweep
from grouping.cli.solving import StudyCheckpoint, goal_of, study_settings
from grouping.files.text import blaming
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.studies.sweep import sweep
from grouping.studies.sweep_results import Sweep
from grouping.values.units import parse_tolerance


def run(given: commands.Sweep) -> None:
    with blaming("--tolerance"):
        tolerances = parse_tolerances(given.tolerance)
    source = InstanceSource(*given.source)
    goal = goal_of(given.solving)
    instance = source.load()
    check_outputs(given.out, Sweep, instance, source.inputs)
    saved = StudyCheckpoint(given.checkpoint)
    points = 2 * len(tolerances) if given.compare else len(tolerances)
    with study_settings("Sweeping", given.solving, given.scheduler, points) as settings:
        settings |= {"compare": given.compare, "runs": given.runs, "checkpoint": saved.checkpoint}
        study = sweep(instance, tolerances, goal, against=given.against, **settings)
    deliver(study, given.out, given.as_json, lambda: print_sweep(study))
    saved.end(study.ended_by)
    if not any(result.plan for result in study.results):
        raise typer.Exit(1)


def parse_tolerances(written: str) -> list[float]:
    """The fractions in "0:20:1%" or "0,5,10%". A closing % holds for every number."""

    def share(part: str) -> float:
        part = part.strip()
        if not part.endswith("%") and written.rstrip().endswith("%"):
            if ":" not in written and 0 < parse_tolerance(part) < 1:
                raise InputError(f"{part} in {written!r} may be a fraction or per cent: add its %")
            part += "%"
        return round(parse_tolerance(part), 12)

    tolerances: list[float] = []
    for item in written.split(","):
        if not all(part.strip() for part in item.split(":")) or item.count(":") not in (0, 2):
            raise InputError(f"{written!r} is not from:to:step, such as 0:20:1%, or a comma list")
        numbers = [share(part) for part in item.split(":")]
        first, last, step = numbers if len(numbers) == 3 else (*numbers, *numbers, 1.0)
        if not (0 <= first < 1 and 0 <= last < 1):
            raise InputError(f"each must be at least 0% and below 100%, not {item.strip()!r}")
        if step <= 0 or last < first:
            raise InputError(f"{item.strip()!r} needs a step above 0, and from no more than to")
        steps = math.floor((last - first) / step + 1e-9)
        limits.enforce(len(tolerances) + steps + 1, limits.SWEEP_POINTS, "sweep points")
        tolerances += [round(first + index * step, 12) for index in range(steps + 1)]
    return tolerances
