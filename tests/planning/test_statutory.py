"""Work whose period is set by law. Sites start on Monday 4 January 2027."""

import dataclasses
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import grouping
from grouping import Activity, Execution, Instance, Plan, Span
from tests.planning.routine import SITE, days, late, printed, refusal, run, write

pytestmark = pytest.mark.usefixtures("folder")


DAY = 24.0
EFFORT = {"iterations": 300, "time_limit": 600, "workers": 1}
METHODS = pytest.mark.parametrize("method", ["auto", "milp"])


def task(name, due, hours=8.0, period=364, **keys):
    return Activity(
        id=name, period_hours=period * DAY, duration_hours=hours, first_due_hours=due * DAY, **keys
    )


def site(*tasks, **keys):
    keys = {"shifts": ["Mon-Fri 08:00-16:00"], "crews": 1, "horizon_hours": 28 * DAY} | keys
    return Instance(activities=tasks, start=date(2027, 1, 4), **keys)


def days_of(result, name):
    assert grouping.check(result.instance, result.plan) == []
    return sorted(int(e.start_hours // DAY) for e in result.plan.executions() if e.activity == name)


@METHODS
def test_an_examination_does_not_wait_for_a_stop(method):
    plan = printed(f"solve statutory.json --method {method}")
    assert (plan["status"], plan["downtime_hours"]) == ("optimal", 7)
    assert days(plan, "Examine hoist") <= ["2027-03-01"]


@pytest.mark.parametrize("heading", ["Statutory", "LEGAL", "Regulatory?", "Statutory (Y/N)"])
@pytest.mark.parametrize(
    "flags",
    [
        f"{SITE} --tolerance 20%",
        f'{SITE} --tolerance "73 days"',
        "--start 2027-01-04 --tolerance 20%",
    ],
)
def test_a_column_marks_it_and_the_gearbox_comes_forward_instead(heading, flags):
    write("list.csv", Path("statutory-column.csv").read_text().replace("Statutory", heading))
    plan = printed(f"solve list.csv {flags}")
    assert days(plan, "Hoist examination")[0] <= "2027-03-01"
    assert (plan["downtime_hours"], plan["statutory"]) == (4, ["Hoist examination"])


def test_a_word_that_is_neither_yes_nor_no_is_asked_about():
    write("list.csv", "id,period,duration,Legal", "Hoist,6 months,1 h,LOLER")
    assert "--meaning LOLER=yes" in refusal(f"inspect list.csv {SITE}")
    assert printed(f"inspect list.csv {SITE} --meaning LOLER=yes")["activities"][0]["statutory"]


@pytest.mark.parametrize(
    ("cells", "flags", "grace"),
    [
        (",", "--late-tolerance 10%", 0),
        ("20%,", "", 0),
        (",", '--class-tolerance "Statutory: yes=10%,5%"', 0),
        (",5%", "--tolerance 20%", 0.05),
    ],
)
def test_only_its_own_late_tolerance_gives_grace(cells, flags, grace):
    write(
        "list.csv",
        "id,period,duration,Statutory,tolerance,max late",
        f"Hoist,6 months,1 h,yes,{cells}",
    )
    (hoist,) = printed(f"inspect list.csv {SITE} {flags}")["activities"]
    assert (hoist["late_tolerance"], hoist["due_from"]) == (grace, "completion")


def test_work_that_may_not_be_late_takes_the_working_day_before():
    plan = printed(f"solve due-on-sunday.csv {SITE}")
    assert (days(plan, "Relief valve test"), plan["downtime_hours"]) == (["2027-03-05"], 6)


@pytest.mark.parametrize("keys", [{"statutory": True}, {"late_tolerance": 0.0}])
@pytest.mark.parametrize("due_from", ["schedule", "completion"])
def test_a_daily_check_that_may_not_be_late_is_done_each_working_day(keys, due_from):
    instance = site(task("A", 0, 1, period=1, due_from=due_from, **keys), horizon_hours=12 * DAY)
    assert days_of(grouping.solve(instance, **EFFORT), "A") == [0, 1, 2, 3, 4, 7, 8, 9, 10, 11]


def test_two_jobs_are_never_more_than_a_period_apart():
    partner = task("B", 3, 1, period=9, tolerance=0.0)
    instance = site(
        task("A", 5, 1, period=10, statutory=True),
        partner,
        tolerance=0.4,
        horizon_hours=80 * DAY,
        crews={},
    )
    own = days_of(grouping.solve(instance, **EFFORT), "A")
    assert max(b - a for a, b in zip([-5, *own], own, strict=False)) <= 10


@METHODS
@pytest.mark.parametrize("allow_late", [False, True])
def test_overdue_statutory_work_takes_the_first_days_ahead_of_other_overdue_work(
    method, allow_late
):
    tasks = [task(f"Old {n}", -90) for n in range(3)] + [task(n, -2, statutory=True) for n in "AB"]
    result = grouping.solve(site(*tasks, allow_late=allow_late), method=method, **EFFORT)
    assert sorted(days_of(result, "A") + days_of(result, "B")) == [0, 1]
    assert [job["statutory"] for job in result.to_dict()["late"]] == [
        True,
        True,
        False,
        False,
        False,
    ]


@METHODS
def test_it_waits_only_for_work_that_cannot_move(method):
    result = grouping.solve(
        site(task("A", -3, statutory=True), task("B", 0)), method=method, **EFFORT
    )
    assert (result.status, days_of(result, "A"), days_of(result, "B")) == ("optimal", [1], [0])


def test_its_overdue_date_is_not_merged_with_the_next():
    weekly = task("A", -5, 1, period=7, statutory=True, due_from="schedule")
    assert days_of(grouping.solve(site(weekly), **EFFORT), "A") == [0, 2, 9, 16, 23]


@METHODS
def test_any_number_of_other_jobs_go_late_before_it_does(method):
    others = [task(f"Small {n}", 1, hours=1) for n in range(8)]
    result = grouping.solve(
        site(task("A", 1, statutory=True), *others, allow_late=True), method=method, **EFFORT
    )
    assert days_of(result, "A") == [1]
    assert len(result.to_dict()["late"]) == 8


def test_where_two_collide_one_is_a_day_late_and_other_work_gives_way():
    others = [task(f"Small {n}", 2, hours=1) for n in range(8)]
    instance = site(*(task(n, 1, statutory=True) for n in "AB"), *others, allow_late=True)
    result = grouping.solve(instance, **EFFORT)
    assert sorted(days_of(result, "A") + days_of(result, "B")) == [1, 2]


@pytest.mark.parametrize("tolerance", [0.0, 0.01])
def test_once_missed_it_goes_ahead_of_frozen_work(tolerance):
    instance = site(task("A", 3, statutory=True), task("B", 7, tolerance=tolerance))
    plan = Plan.from_executions(
        instance, [Execution("A", 3 * DAY + 8), Execution("B", 7 * DAY + 8)]
    )
    result = grouping.replan(instance, plan, 7 * DAY, [], **EFFORT)
    assert (days_of(result, "A"), days_of(result, "B")) == ([0], [1])
    assert "B is not kept at 2027-01-11 08:00: statutory work comes first." in result.notes


def test_without_shifts_it_goes_ahead_of_other_overdue_and_frozen_work():
    tasks = [
        task("Old", 1, craft="m"),
        task("A", 3, statutory=True, craft="m"),
        task("B", 7.1, craft="m", tolerance=0.01),
    ]
    line = site(*tasks, shifts=(), crews={"m": 1}, move_alone=True)
    plan = Plan.from_executions(line, [Execution(t.id, t.first_due_hours) for t in tasks])
    result = grouping.replan(line, plan, 7 * DAY, [], **EFFORT)
    assert min(result.plan.executions(), key=lambda job: job.start_hours) == Execution("A", 0.0)


@pytest.mark.parametrize("shifts", [["Mon-Fri 08:00-16:00"], ()])
def test_neither_a_pin_nor_a_remedy_lets_it_be_late(shifts):
    instance = site(task("A", 3, statutory=True), shifts=shifts, crews={})
    with pytest.raises(grouping.InputError, match="after its due date, and the task is statutory"):
        instance.replace(pins=[grouping.Pin("A", 1, 4 * DAY + 8)])
    plan = Plan.from_executions(instance, [Execution("A", 4 * DAY + 8)])
    assert [found.rule for found in grouping.check(instance.replace(tolerance=0.2), plan)] == [
        "window"
    ]
    conflict = grouping.solve(instance.replace(blackouts=[Span(0, 4 * DAY)]), **EFFORT).conflict
    assert conflict.remedies and not any("tolerance" in remedy for remedy in conflict.remedies)


def test_periods_never_lengthens_it_or_runs_it_to_failure():
    law = {"weibull_scale_hours": 9000.0, "corrective_cost": 10.0, "preventive_cost": 500.0}
    tasks = [
        task(f"Shape {shape}", 7, 1, period=14, weibull_shape=shape, **law) for shape in (1.0, 9.0)
    ]

    def advice(statutory):
        marked = [dataclasses.replace(one, statutory=statutory) for one in tasks]
        return {one.advice for one in grouping.advise_periods(site(*marked), **EFFORT).tasks}

    assert advice(True) == {"keep"} and "keep" not in advice(False)


@pytest.mark.parametrize("kind", ["toml", "json", "xlsx"])
def test_the_keys_that_a_record_gives_are_saved_and_read_back(kind):
    keys = {"statutory": True, "renewed_hours": -DAY, "last_done_hours": -2 * DAY, "completed": 3}
    dated = task("B", 1, period=7, not_due_hours=(8 * DAY, 22 * DAY))
    for instance in (
        site(task("A", 3, **keys), dated),
        site(task("A", 3, **keys), shifts=(), crews={}),
    ):
        grouping.save_instance(instance, f"site.{kind}")
        assert grouping.load(f"site.{kind}") == instance


@pytest.mark.slow
@pytest.mark.parametrize("flags", [SITE, "--start 2027-01-04"])
def test_every_output_marks_it_and_states_first_that_it_is_late(flags):
    write(
        "list.csv",
        "id,period,duration,next_due,Statutory",
        "Oil,1 year,1 h,2026-10-01,",
        "Hoist,1 year,1 h,2026-12-30,x",
    )
    outputs = " ".join(f"--out plan.{kind}" for kind in ("json", "csv", "xlsx", "html", "ics"))
    first = "Statutory work is late: Hoist by 5 days."
    assert run(f"solve list.csv {flags} {outputs}").stdout.splitlines()[2] == first
    assert run(f"check list.csv plan.csv {flags}").stdout.splitlines()[0] == first
    assert late(printed(f"score list.csv plan.json {flags}"))[0] == ("Hoist", "2026-12-30", 5)
    book = openpyxl.load_workbook("plan.xlsx")
    assert book["Summary"]["B3"].value == first
    assert "STATUTORY" in [cell.value for row in book["Work list"] for cell in row]
    assert f'"lead">{first}' in Path("plan.html").read_text(encoding="utf-8")
    assert "Hoist (statutory)" in Path("plan.ics").read_text()
    assert "statutory" in Path("plan.csv").read_text()
