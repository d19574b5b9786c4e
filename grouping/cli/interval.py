"""`pmgroup interval`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from grouping.cli import terminal
from grouping.cli.options import Json, Out, Scheduler, Seed, Workers
from grouping.cli.reading import InstanceSource, reads_instance
from grouping.cli.results import check_outputs, deliver
from grouping.cli.simulate_place import simulation_place
from grouping.report.estimates import significant, uncertain

if TYPE_CHECKING:
    from risk.intervals.best import BestInterval, Point

_MOST_CURVE_ROWS = 12


def _text(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


@reads_instance
def interval(
    source: InstanceSource | None,
    policy: Annotated[
        str, typer.Option("--policy", metavar="POLICY", help="age, block or minimal-repair.")
    ] = "age",
    activity: Annotated[str | None, _text("--activity", "ID", "Which task of FILE.")] = None,
    weibull_scale: Annotated[
        str | None, _text("--weibull-scale", "X", "A number or a time; results are in its unit.")
    ] = None,
    weibull_shape: Annotated[
        str | None, _text("--weibull-shape", "B", "Above 1: wear-out.")
    ] = None,
    weibull_location: Annotated[
        str | None, _text("--weibull-location", "TIME", "Failure-free time.")
    ] = None,
    preventive_cost: Annotated[str | None, _text("--preventive-cost", "C", "Per job.")] = None,
    corrective_cost: Annotated[str | None, _text("--corrective-cost", "C", "Per failure.")] = None,
    duration: Annotated[str | None, _text("--duration", "TIME", "Of a job.")] = None,
    repair_duration: Annotated[
        str | None, _text("--repair-duration", "TIME", "Of a repair.  [default: --duration]")
    ] = None,
    downtime_cost: Annotated[
        str | None, _text("--downtime-cost", "RATE", 'Such as "50 per week".')
    ] = None,
    objective: Annotated[
        str | None,
        _text("--objective", "AIM", "cost, or downtime for the highest availability."),
    ] = None,
    intervals: Annotated[
        str | None, _text("--intervals", "LIST", "Try only these: 100:900:100, or a comma list.")
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Simulate even where quadrature exists.")
    ] = False,
    runs: Annotated[
        int, typer.Option("--runs", metavar="N", help="Runs of many cycles at each interval.")
    ] = 40,
    seed: Seed = 0,
    as_json: Json = False,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the best interval for one component, given by flags or as a task of FILE."""
    import dataclasses

    from grouping.cli.interval_input import read_subject
    from risk.intervals.best import BestInterval
    from risk.intervals.search import best_interval

    flags = {
        "weibull_scale": weibull_scale,
        "weibull_shape": weibull_shape,
        "weibull_location": weibull_location,
        "preventive_cost": preventive_cost,
        "corrective_cost": corrective_cost,
        "duration": duration,
        "repair_duration": repair_duration,
        "downtime_cost": downtime_cost,
        "intervals": intervals,
    }
    subject = read_subject(source.load() if source else None, activity, flags)
    check_outputs(out, BestInterval, None, source.inputs if source else [])
    settings: dict[str, Any] = {"policy": policy, "objective": objective, "simulate": simulate}
    with simulation_place("Searching", "intervals", workers, scheduler) as place:
        found = best_interval(
            subject.component,
            downtime_cost=subject.downtime_cost,
            intervals=subject.intervals,
            runs=runs,
            seed=seed,
            **settings,
            **place,
        )
    found = dataclasses.replace(found, unit=subject.unit)
    deliver(found, out, as_json, lambda: _print(found))
    if found.ended_by == "interrupt":
        terminal.warn("Interrupted: this is the best of the intervals tried so far.")


def _print(found: BestInterval) -> None:
    from grouping.report.interval_wording import labels, verdict

    terminal.say(verdict(found), "bold")
    terminal.say(f"By {found.method}, for the least {found.objective} in the long run.", "dim")
    if (
        found.period is not None
        and found.interval
        and significant(found.period) != significant(found.interval)
    ):
        period = f"{significant(found.period)} {found.unit or ''}".strip()
        terminal.say(f"As a task's period, which leaves out the job itself: {period}.")

    def row(point: Point) -> tuple[str, ...]:
        name = significant(point.interval) if point != found.run_to_failure else "run to failure"
        return (
            name,
            "unbounded"
            if point.cost_rate == float("inf")
            else uncertain(point.cost_rate, point.cost_rate_stderr),
            uncertain(point.availability, point.availability_stderr, percent=True),
            "best" if point == found.best else "",
        )

    stride = -(-len(found.points) // _MOST_CURVE_ROWS)
    shown = [p for i, p in enumerate(found.points) if i % stride == 0 or p == found.best]
    rows = [row(point) for point in (*shown, found.run_to_failure)]
    terminal.print_table((*labels(found), ""), rows)
