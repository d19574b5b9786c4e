"""What the user is told when a solve is cut short, or when one of our engines is wrong."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from pyomo.common.errors import ApplicationError

from grouping import Activity, Instance, Plan, check, load, solve
from grouping.continuous.stages import least_downtime
from grouping.engine.faults import NOTE_OPENING
from grouping.engine.milp import other_solvers as solver
from grouping.engine.run import Settings
from grouping.solving.engines import start_run

CREW = load(Path(__file__).parents[1] / "data" / "solver" / "crew.toml")
ONE_JOB = Instance(activities=[Activity(id="A", period_hours=90, duration_hours=2, executions=1)])


def test_an_invalid_plan_from_an_engine_is_counted_and_told(monkeypatch, engine_faults):
    monkeypatch.setattr("grouping.continuous.stages.run.to_plan", lambda *_: Plan(()))
    result = solve(ONE_JOB)
    faults = engine_faults()
    assert (result.status, check(ONE_JOB, result.plan)) == ("optimal", [])
    assert set(faults) == {"an engine made a plan in which A is planned 0 times instead of 1"}
    assert f"{NOTE_OPENING} was caught {len(faults)} times" in result.notes[0]


def test_a_disproved_bound_is_counted_and_not_claimed(monkeypatch, engine_faults):
    monkeypatch.setattr(least_downtime, "counting_bound", lambda _: 3 * 3_600_000)
    result = solve(ONE_JOB)
    assert (result.status, result.bound_hours) == ("feasible", 0)
    assert engine_faults() == ["an engine held that 3 h are needed, but a plan has 2 h"]
    assert "caught once" in result.notes[0]


def test_a_fault_in_another_process_is_seen(engine_faults):
    program = "from grouping.engine.faults import Faults; Faults().record('two\\nlines')"
    subprocess.run([sys.executable, "-c", program], check=True)
    assert engine_faults() == ["two lines"]


def test_a_start_that_breaks_a_rule_is_no_fault_of_ours():
    assert solve(ONE_JOB, start=Plan(())).notes == ()


def test_the_ending_is_what_was_recorded_however_long_it_took():
    run = start_run(ONE_JOB, Settings(time_limit=600, iterations=5), None)
    run.began -= 590
    assert run.ended_by == "finished"
    run.end("iteration limit")
    assert run.ended_by == "iteration limit"
    assert run.clock.share(0.0).expired
    assert run.ended_by == "time limit"


def test_the_node_limit_of_the_model_is_an_iteration_limit():
    assert solve(CREW, method="milp", iterations=1, time_limit=600).ended_by == "iteration limit"


def use_solver(monkeypatch, behave):
    monkeypatch.setattr(solver, "named_solver", lambda _: SimpleNamespace(solve=behave))


def test_ctrl_c_in_another_solver_keeps_the_plan(monkeypatch):
    def die(*_, **__):
        signal.raise_signal(signal.SIGINT)
        raise ApplicationError("Solver (glpk) did not exit normally")

    use_solver(monkeypatch, die)
    result = solve(CREW, solver="glpk", time_limit=600)
    assert (result.status, result.ended_by, result.notes) == ("feasible", "interrupt", ())


@pytest.mark.slow
def test_another_solver_that_overruns_its_time_is_a_time_limit(monkeypatch):
    def overrun(*_, timelimit, **__):
        now = time.monotonic() + timelimit + 1
        monkeypatch.setattr(solver, "time", SimpleNamespace(monotonic=lambda: now))
        raise subprocess.TimeoutExpired("cbc", timelimit)

    use_solver(monkeypatch, overrun)
    result = solve(CREW, solver="cbc", iterations=200, time_limit=600)
    assert (result.status, result.ended_by, result.notes) == ("feasible", "time limit", ())


@pytest.mark.slow
def test_another_solver_that_breaks_down_is_named(monkeypatch):
    def crash(*_, **__):
        raise ApplicationError("out of memory")

    use_solver(monkeypatch, crash)
    result = solve(CREW, solver="cbc", iterations=200, time_limit=600)
    assert (result.status, result.notes) == ("feasible", ("The solver cbc failed: out of memory",))


@pytest.mark.parametrize(("name", "program"), [("glpk", "glpsol"), ("cbc", "cbc")])
def test_installed_solvers_agree_with_highs_and_may_run_out_of_time(name, program):
    if not (shutil.which(program) or os.environ.get("CI")):
        pytest.skip(f"{program} is not installed")
    short = CREW.replace(horizon_hours=1200)
    ours, theirs = (solve(short, method="milp", solver=s, time_limit=600) for s in ("highs", name))
    assert (theirs.status, theirs.downtime_hours) == ("optimal", pytest.approx(ours.downtime_hours))
    hurried = solve(CREW, method="milp", solver=name, time_limit=2)
    assert hurried.status in ("feasible", "unknown")
    assert hurried.ended_by == "time limit"
