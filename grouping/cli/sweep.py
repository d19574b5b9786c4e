"""`pmgroup sweep`."""

from __future__ import annotations

import math
from typing import Annotated

import typer

from grouping.cli.options import Json, Out, Scheduler
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_outputs, deliver
from grouping.cli.solving import Against, SolveFlags, takes_solve_flags
from grouping.cli.studying import CheckpointFolder, Resumption, study_place


@reads_instance
@takes_solve_flags
def sweep(
    source: InstanceSource,
    flags: SolveFlags,
    tolerance: Annotated[
        str,
        typer.Option(
            "--tolerance", metavar="SHARES", help="from:to:step such as 0:20:1%, or a comma list."
        ),
    ] = "0:20:1%",
    against: Against = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Show common start and the nominal plan too.")
    ] = False,
    runs: Annotated[
        int | None,
        typer.Option("--runs", metavar="N", min=2, help="Simulate each plan this many times."),
    ] = None,
    as_json: Json = False,
    out: Out = None,
    scheduler: Scheduler = None,
    checkpoint: CheckpointFolder = None,
) -> None:
    """Solve at many tolerances, and say which to choose.

    The budgets choose among the tolerances. An interrupted sweep resumes when run again.
    """
    from grouping.cli.showing import print_sweep
    from grouping.files.text import blaming
    from grouping.studies.sweep import Sweep, sweep

    with blaming("--tolerance"):
        tolerances = parse_tolerances(tolerance)
    instance, goal = source.load(), flags.goal
    check_outputs(out, Sweep, instance, source.inputs)
    resumption = Resumption(checkpoint)
    with study_place("Sweeping", flags, scheduler, len(tolerances) * (1 + compare)) as place:
        place |= {"compare": compare, "runs": runs, "checkpoint": resumption.checkpoint}
        study = sweep(instance, tolerances, goal, against=against, **place)
    deliver(study, out, as_json, lambda: print_sweep(study))
    resumption.end(study.ended_by)
    if not any(result.plan for result in study.results):
        raise typer.Exit(1)


def parse_tolerances(written: str) -> list[float]:
    """The fractions in "0:20:1%" or "0,5,10%". A closing % holds for every number."""
    from grouping.model import limits
    from grouping.model.errors import InputError
    from grouping.values.units import parse_tolerance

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
