"""Each command's flags, and its help as the docstring.

`run` in the module of the same name does the work. A field that is a dataclass stands for all of
its flags, and `source` for FILE and the flags that read it.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from grouping.cli.options import (
    Against,
    CheckpointFolder,
    Json,
    Out,
    PlanPath,
    Scheduler,
    Seed,
    SolveFlags,
    Text,
    Texts,
    Workers,
    argument,
    flag,
)
from grouping.cli.reading_flags import InstanceFlags


@dataclass
class Serve:
    """Open the planners' app in your browser."""

    file: Annotated[
        Path | None,
        argument("[FILE]", "A task list or an instance, or the folder of earlier work."),
    ] = None
    port: Annotated[
        int,
        flag(
            "--port",
            "PORT",
            "On 127.0.0.1.  [default: any free one]",
            min=0,
            max=65535,
            show_default=False,
        ),
    ] = 0
    no_browser: Annotated[bool, flag("--no-browser", None, "Only print the address.")] = False


@dataclass
class Init:
    """Write a template to fill in, or an example."""

    file: Annotated[
        Path | None,
        argument(
            "[FILE]", "As .xlsx, .csv or .toml.  [default: tasks.xlsx, or the example's name]"
        ),
    ] = None
    example: Annotated[
        Text, flag("--example", "NAME", "An example, such as base or processing-line.")
    ] = None
    force: Annotated[bool, flag("--force", None, "Replace a file that exists.")] = False
    as_json: Json = False


@dataclass
class Inspect:
    """Show how a file was read."""

    source: InstanceFlags
    as_json: Json = False


@dataclass
class Solve:
    """Find the plan of least downtime, then of lowest risk.

    Ctrl-C keeps the best plan so far. FILE may be a folder of instance files; then
    --out "plans/{name}.html" writes one file for each.
    """

    source: InstanceFlags
    solving: SolveFlags
    as_json: Json = False
    out: Out = None
    scheduler: Scheduler = None
    checkpoint: CheckpointFolder = None


@dataclass
class Sweep:
    """Solve at many tolerances, and say which to choose.

    The budgets choose among the tolerances. An interrupted sweep resumes when run again.
    """

    source: InstanceFlags
    solving: SolveFlags
    tolerance: Annotated[
        str, flag("--tolerance", "SHARES", "from:to:step such as 0:20:1%, or a comma list.")
    ] = "0:20:1%"
    against: Against = None
    compare: Annotated[
        bool, flag("--compare", None, "Show common start and the nominal plan too.")
    ] = False
    runs: Annotated[
        int | None, flag("--runs", "N", "Simulate each plan this many times.", min=2)
    ] = None
    as_json: Json = False
    out: Out = None
    scheduler: Scheduler = None
    checkpoint: CheckpointFolder = None


@dataclass
class Tradeoff:
    """Find the plans that give up some uptime for less risk, cost or failures.

    The time limit is for the whole front. The budgets leave out the plans beyond them.
    """

    source: InstanceFlags
    solving: SolveFlags
    against: Against = None
    as_json: Json = False
    out: Out = None
    scheduler: Scheduler = None
    checkpoint: CheckpointFolder = None


@dataclass
class Status:
    """Show what is overdue, how the due dates were kept, and the hours that the work took."""

    source: InstanceFlags
    on: Annotated[Text, flag("--on", "DATE", "The morning to look from.  [default: today]")] = None
    plan_path: Annotated[
        Path | None, flag("--plan", "PLAN", "The plan in force, for the due dates that it set.")
    ] = None
    as_json: Json = False
    out: Out = None


@dataclass
class Replan:
    """Mend a plan after missed work, edits or a changed list, and show what moved.

    FILE is the list, the same every week or a newer export. Say what was done with --record,
    --as-planned, --done or the Done column of PLAN. Starts edited in PLAN are pinned.
    """

    source: InstanceFlags
    solving: SolveFlags
    plan_path: PlanPath
    new_start: Annotated[
        Text,
        flag("--from", "DATE", "The new start: a date, or a time in PLAN.  [default: the old]"),
    ] = None
    done: Annotated[
        Texts,
        flag("--done", "FILE|ID=DATE", "More that was done: a file as for --record, or one job."),
    ] = None
    as_planned: Annotated[
        bool, flag("--as-planned", None, "All else before --from was done as planned.")
    ] = False
    missed: Annotated[Texts, flag("--missed", "ID", "Its latest job was not done.")] = None
    freeze: Annotated[str, flag("--freeze", "TIME", "Work that starts this soon stays put.")] = (
        "1 week"
    )
    keep: Annotated[Text, flag("--keep", "STOPS", 'Stops that stay put: "7,12-15".')] = None
    move_price: Annotated[
        Text,
        flag(
            "--move-price",
            "TIME",
            "Downtime that moving a job must save, a quarter of it for distant jobs. "
            "0 plans afresh.  [default: 4 h]",
        ),
    ] = None
    until: Annotated[
        Text, flag("--until", "DATE", "The new horizon's end.  [default: the old]")
    ] = None
    save_instance: Annotated[
        Path | None,
        flag(
            "--save-instance",
            "PATH",
            "Write the list with the record worked into it: .toml, .json or .xlsx.",
        ),
    ] = None
    save_record: Annotated[
        Path | None,
        flag(
            "--save-record",
            "PATH",
            "Write the whole record, with all that was added to it: .csv or .xlsx.",
        ),
    ] = None
    as_json: Json = False
    out: Out = None


@dataclass
class Score:
    """Give a plan's expected cost, and the paper's risk in total, per stop and per task."""

    source: InstanceFlags
    plan_path: PlanPath
    stop: Annotated[
        int | None, flag("--stop", "N", "Show this stop's work and failure scenarios.")
    ] = None
    scenarios: Annotated[
        int, flag("--scenarios", "N", "How many of them, costliest first.", min=1, max=10_000)
    ] = 31
    as_json: Json = False
    out: Out = None


@dataclass
class Stop:
    """Show one stop of a site: its jobs, what sets its length, and what more people would save.

    --out stop.html writes it as a page to print.
    """

    source: InstanceFlags
    plan_path: PlanPath
    number: Annotated[
        int | None, argument("[N]", "The stop's number in PLAN.  [default: the longest]")
    ] = None
    as_json: Json = False
    out: Out = None


@dataclass
class Check:
    """List the rules that a plan breaks. Exit 1 if there are any."""

    source: InstanceFlags
    plan_path: PlanPath
    as_json: Json = False
    out: Annotated[
        list[Path] | None, flag("--out", "PATH", "Write the list as .json, .csv or .xlsx.")
    ] = None


@dataclass
class Simulate:
    """Operate the lines under a plan: failures, availability, cost, and a check of the score."""

    source: InstanceFlags
    plan_names: Annotated[
        list[str],
        argument(
            "PLAN...",
            "A plan file, or the word nominal. Further plans are compared with the first.",
        ),
    ]
    runs: Annotated[int, flag("--runs", "N", "Simulate each plan this many times.")] = 10_000
    seed: Seed = 0
    as_json: Json = False
    out: Out = None
    workers: Workers = None
    scheduler: Scheduler = None
    checkpoint: CheckpointFolder = None


@dataclass
class Interval:
    """Find the best interval for one component, given by flags or as a task of FILE."""

    source: InstanceFlags | None
    policy: Annotated[str, flag("--policy", "POLICY", "age, block or minimal-repair.")] = "age"
    activity: Annotated[Text, flag("--activity", "ID", "Which task of FILE.")] = None
    weibull_scale: Annotated[
        Text, flag("--weibull-scale", "X", "A number or a time; results are in its unit.")
    ] = None
    weibull_shape: Annotated[Text, flag("--weibull-shape", "B", "Above 1: wear-out.")] = None
    weibull_location: Annotated[Text, flag("--weibull-location", "TIME", "Failure-free time.")] = (
        None
    )
    preventive_cost: Annotated[Text, flag("--preventive-cost", "C", "Per job.")] = None
    corrective_cost: Annotated[Text, flag("--corrective-cost", "C", "Per failure.")] = None
    duration: Annotated[Text, flag("--duration", "TIME", "Of a job.")] = None
    repair_duration: Annotated[
        Text, flag("--repair-duration", "TIME", "Of a repair.  [default: --duration]")
    ] = None
    downtime_cost: Annotated[Text, flag("--downtime-cost", "RATE", 'Such as "50 per week".')] = None
    objective: Annotated[
        Text, flag("--objective", "AIM", "cost, or downtime for the highest availability.")
    ] = None
    intervals: Annotated[
        Text, flag("--intervals", "LIST", "Try only these: 100:900:100, or a comma list.")
    ] = None
    simulate: Annotated[
        bool, flag("--simulate", None, "Simulate even where quadrature exists.")
    ] = False
    runs: Annotated[int, flag("--runs", "N", "Runs of many cycles at each interval.")] = 40
    seed: Seed = 0
    as_json: Json = False
    out: Out = None
    workers: Workers = None
    scheduler: Scheduler = None


@dataclass
class Periods:
    """Advise the cheapest period of each task that can fail, given that it shares stops.

    Changes are confirmed by solving again, up to three times. The time limit is for each solve.
    """

    source: InstanceFlags
    solving: SolveFlags
    save_instance: Annotated[
        Path | None,
        flag(
            "--save-instance",
            "PATH",
            "Write the instance with the advised periods: .toml, .json or .xlsx.",
        ),
    ] = None
    as_json: Json = False
    out: Out = None


@dataclass
class LifetimeFlags:
    """Those that read failure records."""

    accept: Annotated[
        bool, flag("--accept", None, "Take the proposed meaning of the columns and kinds.")
    ] = False
    sheets: Annotated[Texts, flag("--sheet", "NAME", "The sheet with the records.")] = None
    columns: Annotated[
        Texts, flag("--column", "KEY=HEADING", "A key's column: time=Mileage, meter=Hours.")
    ] = None
    units: Annotated[Texts, flag("--unit", "KEY=UNIT", "Of bare numbers: time=days.")] = None
    meanings: Annotated[
        Texts, flag("--meaning", "CELL=WORD", "What a cell means: PM01=failure, PM05=other.")
    ] = None
    usage: Annotated[
        Texts, flag("--usage", "METER=RATE", 'For --into, a meter\'s rate: "km=120 per day".')
    ] = None
    skip_rows: Annotated[Text, flag("--skip-rows", "ROWS", 'Rows to leave out: "7,12-15".')] = None
    skip_where: Annotated[
        Texts, flag("--skip-where", "KEY=CELL", "Rows to leave out: Site=North.")
    ] = None
    date_order: Annotated[Text, flag("--date-order", "ORDER", "day-first or month-first.")] = None
    decimal: Annotated[Text, flag("--decimal", "MARK", "point or comma.")] = None
    encoding: Annotated[Text, flag("--encoding", "NAME", "Such as cp1250.")] = None
    answers: Annotated[Path | None, flag("--answers", "FILE", "Read with these saved answers.")] = (
        None
    )
    save_answers: Annotated[
        Path | None, flag("--save-answers", "FILE", "Keep the flags that read FILE, as JSON.")
    ] = None


@dataclass
class Fit:
    """Estimate Weibull laws from failure records or a work-order history."""

    files: Annotated[
        list[Path],
        argument(
            "FILE...",
            "A spreadsheet of ages (time and failed, or lower and upper), "
            "or of work orders (asset, component, date or meter, kind). Several are read as one.",
        ),
    ]
    reading: LifetimeFlags
    by: Annotated[
        Texts, flag("--by", "COLUMN", "Fit each group, such as component. May be repeated.")
    ] = None
    pool: Annotated[
        bool, flag("--pool", None, "Fit one law to components or machines that differ.")
    ] = False
    until: Annotated[
        Text, flag("--until", "DATE", "The day that a history ends on, or last for its last order.")
    ] = None
    into: Annotated[
        Path | None, flag("--into", "TASKS", "Write the fits into a copy of this task list.")
    ] = None
    copy_to: Annotated[
        Path | None, flag("--copy-to", "PATH", "Where that copy goes.  [default: TASKS-fitted]")
    ] = None
    confidence: Annotated[str, flag("--confidence", "SHARE", "Of the intervals and the band.")] = (
        "95%"
    )
    as_json: Json = False
    out: Out = None


@dataclass
class Export:
    """Write the MILP as LP or MPS, for any other solver."""

    source: InstanceFlags
    out: Annotated[
        list[Path] | None, flag("--out", "PATH", "A .lp or .mps file.  [default: print the LP]")
    ] = None


COMMANDS: dict[str, type] = {
    "app": Serve,
    "init": Init,
    "inspect": Inspect,
    "solve": Solve,
    "sweep": Sweep,
    "tradeoff": Tradeoff,
    "status": Status,
    "replan": Replan,
    "score": Score,
    "stop": Stop,
    "check": Check,
    "simulate": Simulate,
    "interval": Interval,
    "periods": Periods,
    "fit": Fit,
    "export": Export,
}
LEFT_OUT: dict[type, tuple[str, ...]] = {
    Tradeoff: ("objective", "ties"),
    Periods: ("risk_budget", "downtime_budget"),
}
"""The flags of a solve that a command does not take."""
