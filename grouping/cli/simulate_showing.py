"""A simulation, or a comparison of plans, in the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from grouping.cli.showing import print_notes
from grouping.cli.terminal import print_table, say
from grouping.instance import Instance
from grouping.report import text
from grouping.report.estimates import significant, uncertain
from grouping.studies.simulation_results import (
    DIFFERENT_VIEWS,
    Comparison,
    SimulatedActivity,
    Simulation,
)
from risk.simulation.estimates import Difference, Estimate

_FIGURES = {
    "failures": "Failures",
    "availability": "Availability",
    "cost": "Cost",
    "downtime_hours": "Downtime (h)",
    "repair_hours": "of which repairs (h)",
    "throughput": "Parts made",
}
_COMPARED = ("failures", "availability", "cost")
_MOST_SITE_ACTIVITIES = 15


def print_simulation(instance: Instance, simulation: Simulation) -> None:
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


def print_comparison(instance: Instance, comparison: Comparison) -> None:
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
        apart = check.standard_errors
        say(
            f"{plan}{plan and ': '}{text.money(check.analytic)} in closed form, "
            f"{uncertain(check.simulated, check.stderr)} simulated"
            + ("" if apart is None else f" ({apart:.1f} standard errors apart)")
        )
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
    if instance.shifts:
        failing = (part for part in parts if instance.by_id[part.activity].lifetime)
        parts = sorted(failing, key=lambda part: -part.cost.mean)[:_MOST_SITE_ACTIVITIES]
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
    factor, label = (
        (100, "Availability (points)") if name == "availability" else (1, _FIGURES[name])
    )
    verdict = "higher" if difference.low > 0 else "lower" if difference.high < 0 else "not shown"
    ends = (significant(factor * end) for end in (difference.low, difference.high))
    return label, uncertain(factor * difference.mean, factor * difference.stderr), *ends, verdict


def _mean(estimate: Estimate, name: str = "") -> str:
    return uncertain(estimate.mean, estimate.stderr, percent=name == "availability")


def _percentiles(estimate: Estimate, name: str) -> list[str]:
    values = (estimate.p5, estimate.p50, estimate.p95)
    if name == "availability":
        return [text.percent(value, 2) for value in values]
    return [f"{value:,.0f}" if name == "failures" else significant(value) for value in values]
