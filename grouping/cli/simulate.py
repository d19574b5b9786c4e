"""`pmgroup simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grouping.cli.options import Json, Out, Scheduler, Seed, Workers
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_outputs, deliver
from grouping.cli.simulate_place import simulation_place
from grouping.cli.studying import CheckpointFolder, Resumption

if TYPE_CHECKING:
    from grouping.instance import Instance
    from grouping.model.plan import Plan

NOMINAL = "nominal"


@reads_instance
def simulate(
    source: InstanceSource,
    plan_names: Annotated[
        list[str],
        typer.Argument(
            metavar="PLAN...",
            help="A plan file, or the word nominal. Further plans are compared with the first.",
        ),
    ],
    runs: Annotated[
        int, typer.Option("--runs", metavar="N", help="Simulate each plan this many times.")
    ] = 10_000,
    seed: Seed = 0,
    as_json: Json = False,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: CheckpointFolder = None,
) -> None:
    """Operate the lines under a plan: failures, availability, cost, and a check of the score."""
    from grouping.cli.simulate_showing import print_comparison, print_simulation
    from grouping.studies.simulation import compare
    from grouping.studies.simulation_results import Comparison

    instance, plans = _load(source, plan_names)
    check_outputs(out, Comparison, instance, [*source.inputs, *map(Path, plan_names)])
    resumption = Resumption(checkpoint)
    with simulation_place("Simulating", "runs", workers, scheduler) as place:
        comparison = compare(
            instance, plans, runs=runs, seed=seed, checkpoint=resumption.checkpoint, **place
        )
    first = next(iter(comparison.simulations.values()))
    if len(plans) == 1:
        deliver(first, out, as_json, lambda: print_simulation(instance, first))
    else:
        deliver(comparison, out, as_json, lambda: print_comparison(instance, comparison))
    resumption.end(first.ended_by)


def _load(source: InstanceSource, names: list[str]) -> tuple[Instance, dict[str, Plan]]:
    from grouping.model.plan import Plan
    from grouping.timing.time import time_of

    files = [name for name in names if name != NOMINAL]
    loaded = {name: source.load_with_plan(Path(name)) for name in dict.fromkeys(files)}
    instance = loaded[files[0]][0] if files else source.load()
    # Undated work in the nominal plan falls due when it does in the first plan file.
    dated = loaded[files[0]][1] if files else Plan(())
    plans: dict[str, Plan] = {}
    for place, name in enumerate(names, start=1):
        if name != NOMINAL and loaded[name][0].start != instance.start:
            raise ValueError(f"{name} and {files[0]} start on different dates: give --start")
        plan = time_of(instance).baseline(dated) if name == NOMINAL else loaded[name][1]
        plans[f"{name} ({place})" if name in plans else name] = plan
    return instance, plans
