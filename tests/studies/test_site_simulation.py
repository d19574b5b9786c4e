"""Calendar plans in operation. Hour 0 is a Monday's 00:00, and work runs from 06:00 to 16:00."""

import dataclasses
import datetime as dt
import json
import math

import pytest
from pytest import approx

from grouping import (
    Activity,
    Execution,
    InputError,
    Instance,
    Line,
    LocalProcesses,
    Plan,
    Span,
    compare,
    nominal_plan,
    save_instance,
    score,
    simulate,
)
from grouping.studies.checkpoints import Checkpoint
from risk import RandomUsage, Spread
from tests.cli.running import run

WEEK = 168.0


def task(name, line="A", **more):
    keys = {"period_hours": 4 * WEEK, "duration_hours": 2, "last_done_hours": 0.0}
    return Activity(id=name, line=line, **keys | more)


def sure(name, life, line="A", **more):
    """A task whose component fails at a known age."""
    law = {"weibull_scale_hours": 1e-9, "weibull_shape": 1, "weibull_location_hours": life}
    return task(name, line, **law | more)


def memoryless(name, line="A", **more):
    """A task whose component fails 4 times a week, and is repaired at once."""
    law = {"weibull_scale_hours": WEEK / 4, "weibull_shape": 1, "repair_duration_hours": 0}
    return task(name, line, **law | more)


def site(*tasks, **keys):
    usual = {"start": dt.date(2027, 1, 4), "horizon_hours": WEEK, "shifts": "Mon-Fri 06:00-16:00"}
    return Instance(activities=tasks, **usual | keys)


def plan_of(instance, *starts):
    return Plan.from_executions(instance, [Execution(*start) for start in starts])


def operated(instance, *starts, runs=4):
    return simulate(instance, plan_of(instance, *starts), runs=runs)


def means(holders, figure):
    return approx([getattr(holder, figure).mean for holder in holders], abs=1e-5)


def test_each_line_has_its_own_stops_shutdowns_rate_and_weight():
    """A stops for 3 h and fails after 100 h for 5 h. B, which cannot fail, stops for 4 h, of which
    1 h is in its shutdown of 8 h."""
    lines = {
        "A": Line(weight=3, overhead_before_hours=1),
        "B": Line(downtime_cost_per_hour=7, shutdowns=[Span(33, 41)]),
    }
    instance = site(
        sure("pump", 100, repair_duration_hours=5, corrective_cost=50, preventive_cost=20),
        task("belt", "B", duration_hours=4, preventive_cost=9),
        task("round", (), running=True, preventive_cost=1),
        lines=lines,
        downtime_cost_per_hour=10,
    )
    found = operated(instance, ("pump", 6), ("belt", 30), ("round", 7))
    assert [line.line for line in found.lines] == ["A", "B", ""]
    assert means(found.lines, "downtime_hours") == [8, 3, 0]
    assert means(found.lines, "failures") == [1, 0, 0]
    assert means(found.lines, "cost") == [8 * 30 + 70, 3 * 7 + 9, 1]
    assert found.cost.mean == approx(341)
    assert (found.downtime_hours.mean, found.repair_hours.mean) == approx((27, 15))
    assert found.availability.mean == approx(1 - (3 * 8 / 168 + 3 / 160) / 4)
    assert means(found.activities, "cost") == [5 * 30 + 70, 9, 1]


def test_a_task_on_two_lines_stops_both_and_is_paid_once():
    shared = sure("air", 100, ("B", "A"), repair_duration_hours=5, corrective_cost=50)
    instance = site(
        task("pump"), dataclasses.replace(shared, preventive_cost=20), downtime_cost_per_hour=1
    )
    found = operated(instance, ("air", 6))
    assert means(found.lines, "downtime_hours") == [7, 7]
    assert means(found.lines, "failures") == [1, 1]
    assert means(found.lines, "cost") == [7, 77]
    assert (found.failures.mean, found.cost.mean) == approx((1, 84))
    assert means(found.activities, "failures") == [0, 1]
    assert means(found.activities, "cost") == [0, 80]


@pytest.mark.parametrize("keys", [{}, {"line": "B"}, {"running": True}])
def test_a_covering_job_renews_every_tier_for_nothing(keys):
    instance = site(
        task("yearly", covers="quarterly", preventive_cost=5, **keys),
        sure("quarterly", 120, covers="monthly", duration_hours=9, preventive_cost=100),
        sure("monthly", 120, preventive_cost=100),
    )
    assert operated(instance).failures.mean == 2
    found = operated(instance, ("yearly", 78))
    assert (found.failures.mean, found.cost.mean) == (0, 5)
    assert found.downtime_hours.mean == approx(0 if "running" in keys else 2)


def test_a_paused_job_holds_its_line_and_running_work_counts_from_its_end():
    """16 h from Monday 06:00 end on Tuesday at 12:00, which is hour 36."""
    for spread in (Spread(), Spread("normal", sd=1e-6)):
        instance = site(sure("survey", 1e4, duration_hours=16, duration_spread=spread))
        assert operated(instance, ("survey", 6)).downtime_hours.mean == approx(30)
    for life, failures in ((30, 1), (40, 0)):
        instance = site(sure("oil", life, duration_hours=16, running=True), horizon_hours=48)
        assert operated(instance, ("oil", 6)).failures.mean == failures


@pytest.mark.parametrize(
    ("dates", "age"),
    [
        ({"last_done_hours": -240.0, "first_due_hours": 0.0}, 240),
        ({"last_done_hours": None, "first_due_hours": 48.0, "period_hours": 730.5}, 29 * 24),
    ],
)
def test_the_age_at_the_start_is_from_the_last_renewal(dates, age):
    for left, failures in ((167, 1), (169, 0)):
        assert operated(site(sure("pump", age + left, **dates))).failures.mean == failures


def test_lines_fail_independently_unless_they_share_the_component():
    """Failures are Poisson with mean 4 on each line, and each takes 1e-4 h."""
    runs, brief = 20_000, {"repair_duration_hours": 1e-4}
    apart = operated(site(memoryless("a", **brief), memoryless("b", "B", **brief)), runs=runs)
    shared = operated(site(memoryless("a", ("A", "B"), **brief)), runs=runs)
    assert apart.failures.mean == approx(8, abs=4 * apart.failures.stderr)
    assert apart.failures.stderr == approx(math.sqrt(8 / runs), rel=0.03)
    assert apart.downtime_hours.stderr == approx(1e-4 * math.sqrt(8 / runs), rel=0.03)
    assert shared.downtime_hours.stderr == approx(2e-4 * math.sqrt(4 / runs), rel=0.03)
    assert shared.lines[0].failures.mean == shared.lines[1].failures.mean == shared.failures.mean


def test_equal_usage_is_one_history_across_lines():
    """Each fails after every hour in use, so equal counts mean equal histories."""

    def used(name, line, history):
        stress = RandomUsage(20, 20, name=history)
        return sure(name, 1, line, repair_duration_hours=0, stress=stress)

    tasks = used("a", "A", "one"), used("b", "B", "two"), used("c", "B", "one")
    a, b, c = (part.failures.mean for part in operated(site(*tasks), runs=50).activities)
    assert a == c != b


def test_throughput_adds_up_the_lines():
    tasks = sure("a", 1e4, cycle_time_hours=2), task("b", "B", cycle_time_hours=0.5), task("c", "C")
    found = operated(site(*tasks), ("a", 6))
    assert found.throughput.mean == approx(166 / 2 + 168 * 2)
    assert found.lines[1].throughput.mean == approx(336)
    assert found.lines[2].throughput is None


def worn(name, line, due, **more):
    law = {"weibull_scale_hours": 3 * WEEK, "weibull_shape": 2, "corrective_cost": 40}
    keys = {"period_hours": 2 * WEEK, "last_done_hours": None, "first_due_hours": due}
    return task(name, line, **law | keys | more)


WORKS = site(
    worn("a", "A", 24.0),
    worn("b", "A", 24.0, duration_hours=5),
    worn("c", "B", 48.0, covers="a", period_hours=4 * WEEK),
    worn("d", ("B", "A"), 48.0, duration_hours=12),
    worn("e", "B", None, running=True),
    lines={"A": Line(weight=2), "B": Line(downtime_cost_per_hour=90)},
    downtime_cost_per_hour=10,
    horizon_hours=8 * WEEK,
    tolerance=0.2,
)


def test_the_crosscheck_and_the_planned_downtime_agree_with_the_score():
    plan = nominal_plan(WORKS)
    found, scored = simulate(WORKS, plan, runs=40_000), score(WORKS, plan)
    assert found.crosscheck.analytic == approx(scored.risk.tentative + scored.risk.grouping)
    assert found.crosscheck.standard_errors < 4
    assert found.crosscheck.stderr < 0.005 * found.crosscheck.analytic
    planned = found.downtime_hours.mean - found.repair_hours.mean
    assert planned == approx(scored.indicators.downtime_hours)
    assert any("age of e is assumed" in note for note in found.notes)


def test_plans_meet_the_same_luck_from_the_same_state():
    plan = nominal_plan(WORKS)
    redated = dataclasses.replace(plan, first_due=(("e", dt.date(2027, 1, 14)),))
    fewer = Plan.from_executions(WORKS, [e for e in plan.executions() if e.activity != "b"])
    found = compare(WORKS, {"plan": plan, "redated": redated, "fewer": fewer}, runs=500)
    assert found.differences["redated"]["cost"].stderr == 0
    first, _, last = found.simulations.values()
    assert first.lines[1] == last.lines[1]
    assert found.differences["fewer"]["failures"].low > 0
    assert list(found.tables) == ["Plans", "Lines", "Activities"]


@pytest.mark.slow
def test_processes_and_checkpoints_give_the_same_digits(tmp_path):
    plan = nominal_plan(WORKS)
    here = simulate(WORKS, plan, runs=10_000, checkpoint=tmp_path)
    with LocalProcesses(1) as executor:
        assert simulate(WORKS, plan, runs=10_000, executor=executor) == here
    again, other = Checkpoint(tmp_path), Checkpoint(tmp_path)
    assert simulate(WORKS, plan, runs=10_000, checkpoint=again) == here
    weighted = WORKS.replace(lines=WORKS.lines | {"B": Line(weight=5, downtime_cost_per_hour=90)})
    simulate(weighted, plan, runs=10_000, checkpoint=other)
    assert again.resumed > 1
    assert other.resumed == 0


def test_what_cannot_be_simulated_is_named():
    instance = site(sure("a", 10), task("b", "B"))
    (stop,) = plan_of(instance, ("a", 6)).stops
    with pytest.raises(InputError, match="stop of line B at 2027-01-04 06:00 has a of another"):
        simulate(instance, Plan((dataclasses.replace(stop, line="B"),)))
    with pytest.raises(InputError, match="line B: the line is shut down the whole time"):
        operated(instance.replace(lines={"B": Line(shutdowns=[Span(0, WEEK)])}))


def test_the_command_shows_each_line(tmp_path):
    save_instance(WORKS, file := tmp_path / "site.json")
    found = json.loads(run("simulate", file, "nominal", "--runs", 100, "--json").out)
    assert [(line["line"], line["weight"]) for line in found["lines"]] == [("A", 2), ("B", 1)]
    assert found["cost"]["mean"] == approx(sum(line["cost"]["mean"] for line in found["lines"]))
    shown = run("simulate", file, "nominal", "--runs", 100, "--out", tmp_path / "runs.xlsx")
    assert "weighted by line" in shown.out
    assert (tmp_path / "runs.xlsx").exists()
