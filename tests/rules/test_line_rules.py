"""Small cases whose answer can be worked out on paper."""

import dataclasses

import pytest

from grouping import Activity, Execution, Instance, Pin, Plan, Span, Stop, check, solve

METHODS = pytest.mark.parametrize("method", ["auto", "milp"])


def task(name, due, duration, tolerance=0.1, **more):
    """One execution with a period of 100 h, so its window is due ± 100 * tolerance."""
    keys = {"period_hours": 100, "executions": 1, "tolerance": tolerance} | more
    return Activity(id=name, duration_hours=duration, first_due_hours=due, **keys)


def line(*activities, **rules):
    return Instance(activities=activities, **rules)


def starts(result):
    return {e.activity: round(e.start_hours, 4) for e in result.plan.executions()}


CASES = {
    "one hides in the other": (line(task("A", 50, 8), task("B", 65, 3)), 8),
    "too far apart": (line(task("A", 50, 8), task("B", 90, 3)), 11),
    "a partial overlap": (line(task("A", 50, 8, 0), task("B", 56, 6, 0.01)), 11),
    "no idle gap to reach company": (line(task("A", 50, 2, 0), task("B", 54, 2, 0.01)), 4),
    "a crew of one": (
        line(task("A", 50, 8, craft="m"), task("B", 50, 3, craft="m"), crews={"m": 1}),
        11,
    ),
    "two of three at once": (
        line(
            *(task(n, 50, p, craft="m") for n, p in zip("ABC", (5, 4, 3), strict=True)),
            crews={"m": 2},
        ),
        7,
    ),
    "incompatible, inside a third": (
        line(task("A", 50, 9), task("B", 50, 5), task("C", 50, 6), incompatible=[("B", "C")]),
        11,
    ),
    "overhead once per stop": (
        line(task("A", 50, 8), task("B", 55, 3), overhead_before_hours=1, overhead_after_hours=2),
        11,
    ),
    "free in a shutdown": (line(task("A", 50, 8), shutdowns=[Span(55, 70)]), 0),
    "longer than the shutdown": (line(task("A", 50, 8), shutdowns=[Span(55, 60)]), 3),
    "a shutdown overrides a blackout": (
        line(task("A", 50, 8), shutdowns=[Span(45, 60)], blackouts=[Span(0, 100)]),
        0,
    ),
    "a blackout parts them": (
        line(task("A", 45, 8), task("B", 62, 3, 0.08), blackouts=[Span(53, 60)]),
        11,
    ),
    "running work stops nothing": (line(task("A", 50, 8), task("B", 90, 3, running=True)), 8),
    "only running work": (line(task("B", 90, 3, running=True)), 0),
    "nothing falls due": (line(task("A", 60, 8, executions=None), horizon_hours=60), 0),
    "a delay puts the next one past the horizon": (
        line(task("A", 50, 8, executions=None), horizon_hours=165, move_alone=True),
        8,
    ),
    "but not when alone": (line(task("A", 50, 8, executions=None), horizon_hours=165), 16),
    "a pin parts them": (line(task("A", 50, 8), task("B", 65, 3), pins=[Pin("B", 1, 75)]), 11),
}


@METHODS
@pytest.mark.parametrize("name", CASES)
def test_least_downtime(name, method):
    instance, hours = CASES[name]
    result = solve(instance, method=method)
    assert (result.status, result.downtime_hours) == ("optimal", pytest.approx(hours, abs=1e-4))


@METHODS
def test_overdue_work_comes_first_and_in_turn(method):
    overdue = [task("A", -300, 4, craft="m"), task("B", -200, 3, craft="m")]
    instance = line(*overdue, crews={"m": 1}, blackouts=[Span(0, 10)], overhead_before_hours=1)
    result = solve(instance, method=method)
    assert starts(result) == {"A": 11, "B": 15}
    assert result.score.executions["overdue"].all()
    assert any("Overdue" in note for note in result.notes)


@METHODS
def test_running_work_waits_for_its_crew(method):
    work = [task("A", 50, 8, 0, craft="m"), task("B", 57, 2, 0.02, craft="m", running=True)]
    assert starts(solve(line(*work, crews={"m": 1}), method=method))["B"] >= 58


@METHODS
def test_a_lone_execution_in_a_blackout_points_to_move_alone(method):
    instance = line(task("A", 50, 2), task("B", 150, 2), blackouts=[Span(48, 55)])
    result = solve(instance, method=method)
    assert (result.status, result.conflict.activities) == ("infeasible", ("A",))
    assert "move_alone" in result.conflict.remedies[0]
    assert solve(instance.replace(move_alone=True)).status == "optimal"


@pytest.mark.slow
def test_a_conflict_in_a_large_line_is_proved_and_the_smallest_change_named():
    others = [task(f"X{n}", 300 + 7 * n, 2, 0.2, executions=3) for n in range(30)]
    pair = [task(name, 50, 10, 0.02, craft="m") for name in "AB"]
    result = solve(line(*others, *pair, crews={"m": 1}, move_alone=True))
    assert result.status == "infeasible"
    assert set(result.conflict.activities) == {"A", "B"}
    assert "raise the crew of m from 1 to 2" in result.conflict.remedies
    assert "give A a tolerance of at least 8%" in result.conflict.remedies


PAIR = line(task("A", 50, 8, craft="m"), task("B", 55, 3, craft="m"))


def plan_of(instance, **times):
    return Plan.from_executions(instance, [Execution(name, time) for name, time in times.items()])


@pytest.mark.parametrize(
    ("rule", "changes", "times"),
    [
        ("window", {}, {"A": 61, "B": 62}),
        ("lone", {}, {"A": 50, "B": 60}),
        ("executions", {}, {"A": 50}),
        ("common_start", {"common_start": True}, {"A": 50, "B": 51}),
        ("crew", {"crews": {"m": 1}}, {"A": 50, "B": 57}),
        ("incompatible", {"incompatible": [("B", "A")]}, {"A": 50, "B": 57}),
        ("blackout", {"blackouts": [Span(7, 8, every_hours=25)]}, {"A": 50, "B": 51}),
        ("pin", {"pins": [Pin("A", 1, 49)]}, {"A": 50, "B": 51}),
    ],
)
def test_the_checker_names_the_one_broken_rule(rule, changes, times):
    instance = PAIR.replace(**changes)
    assert [violation.rule for violation in check(instance, plan_of(instance, **times))] == [rule]


@pytest.mark.parametrize(
    ("stops", "fault"),
    [
        ([Stop(50, 63, (Execution("A", 50), Execution("B", 60)))], "idle gap"),
        ([Stop(50, 57, (Execution("A", 50), Execution("B", 51)))], "does not match"),
        ([Stop(50, 58, (Execution("A", 50),)), Stop(55, 58, (Execution("B", 55),))], "overlaps"),
    ],
)
def test_the_checker_does_not_trust_written_stops(stops, fault):
    (violation,) = check(PAIR, Plan(tuple(stops)))
    assert fault in violation.message


def test_the_checker_holds_the_horizon_both_ways():
    recurring = dataclasses.replace(task("A", 50, 8), executions=None)
    twice = [Execution("A", 50), Execution("A", 158)]
    for horizon, executions, fault in ((200, twice[:1], "not planned"), (150, twice, "after the")):
        instance = line(recurring, horizon_hours=horizon)
        (violation,) = check(instance, Plan.from_executions(instance, executions))
        assert fault in violation.message
