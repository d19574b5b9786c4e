"""What a time limit is spent on, by a clock that only the test moves."""

import itertools
import math
import uuid
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from grouping import Goal, Plan, check, nominal_plan, score
from grouping.calendar import engines as site_engines
from grouping.cli import stopwatch
from grouping.continuous.stages import searching
from grouping.engine import archive
from grouping.engine.closing import OtherWork
from grouping.engine.kernel_tools import Weights
from grouping.engine.run import Settings
from grouping.results import job_ids, operation
from grouping.results.measures import measured
from grouping.solving.engines import start_run
from grouping.solving.solve import solve_with
from grouping.timing.calendar import turns
from risk.component import Component, Mode
from risk.durations import Duration
from risk.expected import operation as expected
from risk.laws import Weibull
from risk.simulation.line import Line, Outage, Task
from tests.calendar.random_sites import random_site
from tests.cli.running import run
from tests.continuous.test_large_inputs import DATA, calls_of, made_up
from tests.studies.small_line import pair


@pytest.fixture
def clock(monkeypatch):
    """Only checking a plan takes time."""
    fake = SimpleNamespace(now=0.0, check_seconds=0.0, checks=0)
    fake.monotonic = lambda: fake.now
    for module in ("clock", "engine.run", "engine.archive", "cli.stopwatch"):
        monkeypatch.setattr(f"grouping.{module}.time", fake)
    real = archive.check_traced

    def slow_check(*arguments):
        fake.now += fake.check_seconds
        fake.checks += 1
        return real(*arguments)

    monkeypatch.setattr(archive, "check_traced", slow_check)
    return fake


def searched_until(monkeypatch, other_work, limit=100):
    ends = []

    def rounds(_, __, clock, ___):
        ends.append(clock.deadline)
        return []

    monkeypatch.setattr(searching.Improver, "rounds", rounds)
    monkeypatch.setattr("grouping.continuous.stages.least_downtime.can_prove", lambda _: False)
    monkeypatch.setattr("grouping.continuous.stages.least_downtime.retime", lambda *_: None)
    monkeypatch.setattr(
        "grouping.continuous.stages.least_downtime.rising_bounds", lambda *_: iter(())
    )
    instance = made_up(1).replace(tolerance=0.1)
    result = solve_with(
        instance, Goal(ties="any"), Settings(time_limit=limit), None, other_work=other_work
    )
    assert check(instance, result.plan) == []
    return max(ends, default=None)


def test_reading_and_writing_come_out_of_the_search(monkeypatch, clock):
    plain = searched_until(monkeypatch, OtherWork())
    assert 99 < plain <= 100
    other_work = OtherWork(began=-70.0, writing_seconds=2.0)
    assert searched_until(monkeypatch, other_work) == pytest.approx(plain - 72)


def test_the_time_kept_back_follows_the_time_that_a_check_took(monkeypatch, clock):
    kept = []
    for seconds, writing in ((0, 0), (1, 0), (2, 0), (2, 5)):
        clock.now, clock.check_seconds = 0.0, seconds
        kept.append(100 - searched_until(monkeypatch, OtherWork(writing_checks=writing)))
    none, quick, slow, with_a_file = (each - kept[0] for each in kept)
    assert quick > 1
    assert (none, slow, with_a_file) == pytest.approx((0, 2 * quick, slow + 10))


def test_a_limit_that_reading_used_up_still_gives_one_checked_plan(monkeypatch, clock):
    clock.check_seconds = 1.0
    assert searched_until(monkeypatch, OtherWork(began=-50.0), limit=10) is None
    assert clock.checks == 1


@pytest.mark.parametrize(("check_seconds", "checks"), [(0.01, 2), (1.0, 1)])
def test_a_search_that_ran_out_of_time_keeps_all_plans_that_are_quick_to_check(
    monkeypatch, clock, check_seconds, checks
):
    instance = made_up(1).replace(tolerance=0.1)
    solving = start_run(instance, Settings(time_limit=10), None)
    searching.find_first_plan(solving, solving.clock, widest=8)
    real = searching.Improver._run

    def run_until_the_end(*arguments):
        found = real(*arguments)
        if next(finished) == searching.FOR_DOWNTIME.chains:
            clock.now = 10.0
        return found

    finished = itertools.count(1)
    monkeypatch.setattr(searching.Improver, "_run", run_until_the_end)
    clock.check_seconds, clock.checks, starts = check_seconds, 0, list(solving.archive.entries)
    searching.anneal(solving, Weights(), searching.FOR_DOWNTIME, starts, solving.clock, 2000)
    assert clock.checks == checks


def test_a_site_with_no_time_for_a_second_check_keeps_its_first_plan(monkeypatch, clock):
    monkeypatch.setattr(site_engines, "minimise_downtime", lambda *_: pytest.fail("searched"))
    clock.check_seconds, followed = 4.0, calls_of(monkeypatch, turns, "courses_of")
    instance = next(s for s in map(random_site, range(50)) if not check(s, nominal_plan(s)))
    followed.clear()
    result = solve_with(instance.replace(), Goal(), Settings(time_limit=10), None)
    result.to_dict()
    assert result.plan
    assert (clock.checks, len(followed)) == (1, 1)


def test_the_command_counts_from_its_start_but_not_while_it_waits_for_an_answer(clock, monkeypatch):
    monkeypatch.setattr("grouping.cli.process.launched", 1e-9)
    clock.now = 1.0
    watch = stopwatch.Stopwatch()
    with stopwatch.paused():
        clock.now = 61.0
    plain, both = (
        watch.other_work(30, out, False) for out in (None, [Path("a.XLSX"), Path("a.png")])
    )
    assert plain.began == pytest.approx(60)
    assert both.writing_checks > plain.writing_checks > 0
    assert both.writing_seconds > plain.writing_seconds > 0


def test_the_command_tells_the_solve_what_it_will_write(monkeypatch, tmp_path):
    closings = calls_of(monkeypatch, OtherWork, "closing_seconds")
    checks = []
    for out in ([], ["--out", tmp_path / "plan.csv"]):
        assert run("solve", DATA / "order-AB.toml", *out).code == 0
        checks.append(closings[-1][0].writing_checks)
    assert checks[1] > checks[0] > 0


def test_a_plan_with_no_expected_figure_ranks_last(monkeypatch):
    instance = pair(tolerance=0.2, downtime_cost_per_hour=1.0)
    instance = instance.replace(activities=[_wearing(a) for a in instance.activities])
    plan = solve_with(instance, Goal(ties="any"), Settings(iterations=10), None).plan
    unknown, real = Plan(plan.stops), operation.expected_under
    monkeypatch.setattr(
        operation, "expected_under", lambda i, p: "too many" if p is unknown else real(i, p)
    )
    assert measured(score(instance, unknown), "expected-cost") == math.inf
    kept = start_run(instance, Settings(), None).archive
    first, second = kept.offer(unknown), kept.offer(plan)
    assert not kept.can_lower(first, "expected-cost")
    for goal in (Goal(objective="expected-cost"), Goal(ties="expected-failures")):
        assert kept.best(goal) is second


def _wearing(activity):
    return replace(activity, weibull_scale_hours=2 * activity.period_hours, weibull_shape=2.0)


@pytest.mark.parametrize(("repair", "is_skipped"), [(0.01, False), (30.0, True)])
def test_a_large_line_skips_only_a_formula_that_would_be_set_aside(monkeypatch, repair, is_skipped):
    parts = [Component(modes=[Mode(Weibull(300, 2.5))], repair=Duration(repair))] * 40
    tasks = [tuple(Task(n, 200.0 * stop) for n in range(40)) for stop in range(1, 5)]
    outages = [Outage(own[0].start, own[0].start + 1, own) for own in tasks]
    line = Line(components=parts, length=1000.0, outages=outages)
    monkeypatch.setattr(expected, "_QUICK_COMPONENTS", 0.001)
    formulas = calls_of(monkeypatch, expected, "by_formula")
    figures = expected.expected_of(line)
    assert (not formulas, figures.simulated_runs > 0) == (is_skipped, is_skipped)
    monkeypatch.setattr(expected, "_is_far_past_the_formula", lambda _: False)
    assert expected.expected_of(line) == figures


def test_job_ids_are_uuids_of_version_5():
    namespace = uuid.UUID(bytes=job_ids._NAMESPACE)
    for number in range(200):
        assert job_ids.uid_of("Año", number) == str(uuid.uuid5(namespace, ascii(("Año", number))))
