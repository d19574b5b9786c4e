"""`pmgroup solve`, for one file or a folder of them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from grouping.cli.options import Json, Out, Scheduler
from grouping.cli.progress import show_progress
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_outputs, deliver
from grouping.cli.solving import SolveFlags, takes_solve_flags
from grouping.cli.stopwatch import Stopwatch
from grouping.cli.studying import CheckpointFolder, Resumption, study_place

if TYPE_CHECKING:
    from grouping.instance import Instance

_INSTANCE_EXTENSIONS = (".toml", ".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_EACH = "{name}"


@reads_instance
@takes_solve_flags
def solve(
    source: InstanceSource,
    flags: SolveFlags,
    as_json: Json = False,
    out: Out = None,
    scheduler: Scheduler = None,
    checkpoint: CheckpointFolder = None,
) -> None:
    """Find the plan of least downtime, then of lowest risk.

    Ctrl-C keeps the best plan so far. FILE may be a folder of instance files; then
    --out "plans/{name}.html" writes one file for each.
    """
    if source.path.is_dir():
        _solve_folder(source, flags, as_json, out or [], scheduler, checkpoint)
        return
    stopwatch = Stopwatch()
    from grouping.cli.showing import print_result
    from grouping.clock import without_collection
    from grouping.engine.run import Settings
    from grouping.results.result import Result
    from grouping.solving.solve import solve_with
    from grouping.studies.batch import solve_many
    from grouping.studies.executors import open_executor

    stopwatch.loaded()
    with without_collection():
        instance, goal = source.load_to_solve(), flags.goal
    check_outputs(out, Result, instance, source.inputs)
    with show_progress("Solving") as progress:
        if scheduler is None and checkpoint is None:
            other_work = stopwatch.other_work(flags.time_limit, out, as_json)
            result = solve_with(
                instance, goal, Settings(**flags.settings), progress, other_work=other_work
            )
        else:
            with open_executor(1, scheduler) as executor:
                place = flags.settings
                place.update(executor=executor, checkpoint=checkpoint, progress=progress)
                result = solve_many({"": instance}, goal, **place).results[""]
    deliver(result, out, as_json, lambda: print_result(result))
    if result.plan is None:
        raise typer.Exit(1)


def _solve_folder(
    source: InstanceSource,
    flags: SolveFlags,
    as_json: bool,
    out: list[Path],
    scheduler: str | None,
    checkpoint: Path | None,
) -> None:
    from grouping.cli.showing import print_batch
    from grouping.results.result import Result
    from grouping.studies.batch import Batch, solve_many

    summaries = [path for path in out if _EACH not in str(path)]
    instances, goal = _load_folder(source), flags.goal
    inputs = [source.path / name for name in instances]
    stems = [path.stem for path in inputs]
    each = [
        (path.name, Path(str(pattern).replace(_EACH, _short_name(path, stems))))
        for pattern in out
        if pattern not in summaries
        for path in inputs
    ]
    check_outputs(summaries, Batch, None, inputs)
    for name, path in each:
        check_outputs([path], Result, instances[name], inputs)
    resumption = Resumption(checkpoint)
    with study_place("Solving", flags, scheduler, len(instances)) as place:
        batch = solve_many(instances, goal, **place, checkpoint=resumption.checkpoint)
    plans = [(batch.results[name], path) for name, path in each if name in batch.results]
    deliver(batch, summaries, as_json, lambda: print_batch(batch), plans)
    resumption.end(batch.ended_by)
    if not all(result.plan for result in batch.results.values()):
        raise typer.Exit(1)


def _short_name(path: Path, stems: list[str]) -> str:
    return path.stem if stems.count(path.stem) == 1 else path.name


def _load_folder(source: InstanceSource) -> dict[str, Instance]:
    """Every instance in the folder. One message lists all the files that cannot be read."""
    from grouping.model.errors import InputError, prefixed

    instances, faults = {}, []
    for path in sorted(source.path.iterdir()):
        scratch = path.name.startswith((".", "~$"))  # Hidden files, and Excel's locks.
        if path.is_file() and path.suffix.lower() in _INSTANCE_EXTENSIONS and not scratch:
            try:
                instances[path.name] = source.load(path)
            except InputError as error:
                faults += [prefixed(f"{path.name}: ", cause) for cause in error.causes]
    if not instances and not faults:
        faults = [f"the folder holds no instance file ({', '.join(_INSTANCE_EXTENSIONS)})"]
    if faults:
        raise InputError(*faults, source=str(source.path))
    return instances
