"""`pmgroup solve`, for one file or a folder of them."""

from __future__ import annotations

from pathlib import Path

import typer

from grouping.cli import commands
from grouping.cli.progress import show_progress
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.showing import print_batch, print_result
from grouping.cli.solving import StudyCheckpoint, goal_of, study_settings
from grouping.cli.stopwatch import Stopwatch
from grouping.clock import without_collection
from grouping.engine.run import Settings
from grouping.instance import Instance
from grouping.model.errors import InputError, prefixed
from grouping.results.result import Result
from grouping.solving.solve import solve_with
from grouping.studies.batch import Batch, solve_many
from grouping.studies.executors import open_executor

_INSTANCE_EXTENSIONS = (".toml", ".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_EACH = "{name}"


def run(given: commands.Solve) -> None:
    stopwatch = Stopwatch()
    source = InstanceSource(*given.source)
    if source.path.is_dir():
        _solve_folder(source, given)
        return
    goal = goal_of(given.solving)
    with without_collection():
        instance = source.load_to_solve()
    check_outputs(given.out, Result, instance, source.inputs)
    settings = given.solving.settings
    with show_progress("Solving") as progress:
        if given.scheduler is None and given.checkpoint is None:
            other_work = stopwatch.other_work(given.solving.time_limit, given.out, given.as_json)
            result = solve_with(
                instance, goal, Settings(**settings), progress, other_work=other_work
            )
        else:
            with open_executor(1, given.scheduler) as executor:
                settings.update(executor=executor, checkpoint=given.checkpoint, progress=progress)
                result = solve_many({"": instance}, goal, **settings).results[""]
    deliver(result, given.out, given.as_json, lambda: print_result(result))
    if result.plan is None:
        raise typer.Exit(1)


def _solve_folder(source: InstanceSource, given: commands.Solve) -> None:
    goal = goal_of(given.solving)
    summaries = [path for path in given.out or () if _EACH not in str(path)]
    instances = _load_folder(source)
    inputs = [source.path / name for name in instances]
    stems = [path.stem for path in inputs]
    each = [
        (path.name, Path(str(pattern).replace(_EACH, _short_name(path, stems))))
        for pattern in given.out or ()
        if pattern not in summaries
        for path in inputs
    ]
    check_outputs(summaries, Batch, None, inputs)
    for name, path in each:
        check_outputs([path], Result, instances[name], inputs)
    saved = StudyCheckpoint(given.checkpoint)
    with study_settings("Solving", given.solving, given.scheduler, len(instances)) as settings:
        batch = solve_many(instances, goal, **settings, checkpoint=saved.checkpoint)
    plans = [(batch.results[name], path) for name, path in each if name in batch.results]
    deliver(batch, summaries, given.as_json, lambda: print_batch(batch), plans)
    saved.end(batch.ended_by)
    if not all(result.plan for result in batch.results.values()):
        raise typer.Exit(1)


def _short_name(path: Path, stems: list[str]) -> str:
    return path.stem if stems.count(path.stem) == 1 else path.name


def _load_folder(source: InstanceSource) -> dict[str, Instance]:
    """Every instance in the folder. One message lists all the files that cannot be read."""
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
