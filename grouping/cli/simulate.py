"""`pmgroup simulate`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from grouping.cli import commands
from grouping.cli.reading import InstanceSource
from grouping.cli.results import check_outputs, deliver
from grouping.cli.showing import print_notes
from grouping.cli.solving import StudyCheckpoint, simulation_settings
from grouping.cli.terminal import print_table, say
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.report import text
from grouping.report.estimates import significant, uncertain
from grouping.studies.simulation import compare
from grouping.studies.simulation_results import (
    DIFFERENT_VIEWS,
    Comparison,
    SimulatedActivity,
    Simulation,
)
from grouping.timing.time import time_of
from risk.simulation.estimates import Difference, Estimate

NOMINAL = "nominal"
_FIGURES = {
    "failures": "Failures",
    "availability": "Availability",
    "cost": "Cost",
    "downtime_hours": "Downtime (h)",
    "repair_hours": "of which repairs (h)",
    "throughput": "Parts made",
}
_COMPARED = ("failures", "availability", "cost")
_MOST_TASKS = 15


def run(given: commands.Simulate) -> None:
    source = InstanceSource(*given.source)
    instance, plans = _load(source, given.plan_names)
    check_outputs(given.out, Comparison, instance, [*source.inputs, *map(Path, given.plan_names)])
    saved = StudyCheckpoint(given.checkpoint)
    with simulation_settings("Simulating", "runs", given.workers, given.scheduler) as settings:
        comparison = compare(
            instance,
            plans,
            runs=given.runs,
            seed=given.seed,
            checkpoint=saved.checkpoint,
            **settings,
        )
    first = next(iter(comparison.simulations.values()))
    if len(plans) == 1:
        deliver(first, given.out, given.as_json, lambda: _print_simulation(instance, first))
    else:
        deliver(
            comparison, given.out, given.as_json, lambda: _print_comparison(instance, comparison)
        )
    saved.end(first.ended_by)


def _load(source: InstanceSource, names: list[str]) -> tuple[Instance, dict[str, Plan]]:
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


def _print_simulation(instance: Instance, simulation: Simulation) -> None:
    _print_heading(instance, simulation)
    rows = [
        (label, _mean(estimate, name), *_percentiles(estimate, name))
        for name, label in _FIGURES.items()
        if (estimate := getattr(simulation, name)) is not None
    ]
    print_table(("Per run", "Mean", "5%", "Median", "95%"), rows)
    if len(simulation.lines) > 1:
        _print_lines(simulation)
    _print_activities(instance, simulation)
    _print_crosschecks({"": simulation})
    print_notes(simulation.notes)


def _print_comparison(instance: Instance, comparison: Comparison) -> None:
    baseline, first = next(iter(comparison.simulations.items()))
    _print_heading(instance, first)
    rows = [
        (plan, *(_mean(getattr(simulation, name), name) for name in _COMPARED))
        for plan, simulation in comparison.simulations.items()
    ]
    print_table(("Plan", *(_FIGURES[name] for name in _COMPARED)), rows)
    for plan, differences in comparison.differences.items():
        print_table(
            ("Per run", "Difference", "Low (95%)", "High (95%)", "Verdict"),
            [_difference_row(name, differences[name]) for name in _COMPARED],
            title=f"{plan} less {baseline}, on the same random numbers",
        )
    _print_crosschecks(dict(comparison.simulations))
    print_notes(first.notes)


def _print_heading(instance: Instance, simulation: Simulation) -> None:
    if instance.name:
        say(instance.name, "bold")
    runs, length = text.count(simulation.runs, "run"), text.hours(simulation.length_hours)
    say(f"{runs} of {length} h, seed {simulation.seed}; ± is one standard error", "dim")


def _print_crosschecks(simulations: dict[str, Simulation]) -> None:
    checks = {
        plan: check
        for plan, simulation in simulations.items()
        if (check := simulation.crosscheck) and check.analytic
    }
    if not checks:
        return
    say()
    say("Cross-check of tentative + grouping risk, under the score's own assumptions", "bold")
    for plan, check in checks.items():
        simulated = uncertain(check.simulated, check.stderr)
        sentence = f"{text.money(check.analytic)} in closed form, {simulated} simulated"
        if check.standard_errors is not None:
            sentence += f" ({check.standard_errors:.1f} standard errors apart)"
        say(f"{plan}: {sentence}" if plan else sentence)
    say()
    say(DIFFERENT_VIEWS, "dim")


def _print_lines(simulation: Simulation) -> None:
    figures = ("failures", "availability", "downtime_hours", "cost")
    rows = [
        (
            line.line or "(no line)",
            f"{line.weight:g}",
            *(_mean(getattr(line, f), f) for f in figures),
        )
        for line in simulation.lines
    ]
    print_table(("Line", "Weight", *(_FIGURES[name] for name in figures)), rows)
    say("The site's availability and hours are weighted by line.", "dim")


def _print_activities(instance: Instance, simulation: Simulation) -> None:
    parts: Sequence[SimulatedActivity] = simulation.activities
    if len(parts) > _MOST_TASKS:
        failing = (part for part in parts if instance.by_id[part.activity].lifetime)
        parts = sorted(failing, key=lambda part: -part.cost.mean)[:_MOST_TASKS]
    print_table(("Task", "Failures", "5%", "95%", "Repairs (h)", "Cost"), _activity_rows(parts))
    if len(parts) < len(simulation.activities):
        count = len(simulation.activities)
        say(f"The costliest tasks that can fail. --out and --json list all {count:,}.", "dim")


def _activity_rows(parts: Sequence[SimulatedActivity]) -> Iterator[tuple[str, ...]]:
    def failures(estimate: Estimate) -> tuple[str, ...]:
        low, _, high = _percentiles(estimate, "failures")
        return _mean(estimate), low, high

    for part in parts:
        yield part.activity, *failures(part.failures), _mean(part.repair_hours), _mean(part.cost)
        for mode, estimate in part.modes.items():
            yield f"{part.activity}: {mode}", *failures(estimate), "", ""


def _difference_row(name: str, difference: Difference) -> tuple[str, ...]:
    factor, label = 1, _FIGURES[name]
    if name == "availability":
        factor, label = 100, "Availability (points)"
    verdict = "not shown"
    if difference.low > 0:
        verdict = "higher"
    elif difference.high < 0:
        verdict = "lower"
    ends = (significant(factor * end) for end in (difference.low, difference.high))
    return label, uncertain(factor * difference.mean, factor * difference.stderr), *ends, verdict


def _mean(estimate: Estimate, name: str = "") -> str:
    return uncertain(estimate.mean, estimate.stderr, percent=name == "availability")


def _percentiles(estimate: Estimate, name: str) -> list[str]:
    values = (estimate.p5, estimate.p50, estimate.p95)
    if name == "availability":
        return [text.percent(value, 2) for value in values]
    return [f"{value:,.0f}" if name == "failures" else significant(value) for value in values]
