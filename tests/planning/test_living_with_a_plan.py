"""Weeks of replanning, as a planner does them. Sites start on Monday 4 January 2027."""

import csv
from pathlib import Path

import pytest

import grouping
from tests.planning.routine import SHIFTS, SITE, days, late, printed, refusal, run, write

pytestmark = pytest.mark.usefixtures("folder")


SLING, GREASE = "Sling examination", "Grease crane"
PLANS = pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])


def entries(path="record.csv"):
    return [
        (e.task, str(e.date), e.event, e.due and str(e.due))
        for e in grouping.load_record(path).entries
    ]


def mark(path, *marks):
    """Fill in the first rows' Done cells."""
    with Path(path).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    for row, cell in zip(rows, marks, strict=False):
        row |= cell if isinstance(cell, dict) else {"done": cell}
    with Path(path).open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


@PLANS
@pytest.mark.parametrize("flags", ["", "--allow-late"])
def test_a_corrected_date_takes_effect_and_is_listed_as_late(plan, flags):
    run(f"solve yearly.csv {SITE} {flags} --out {plan}")
    new = printed(
        f"replan yearly-corrected.csv {plan} {SITE} {flags} --from 2027-02-01 --as-planned"
    )
    assert days(new, SLING) == ["2027-02-01"]
    assert late(new) == [(SLING, "2027-01-20", 12)]
    assert not any("is not planned" in note for note in new["notes"])


def test_an_extra_job_takes_no_date_away():
    run(f"solve yearly.csv {SITE} --out plan.json")
    done = f'--done "{SLING}=2027-03-10"'
    new = printed(f"replan yearly.csv plan.json {SITE} --from 2027-03-15 --as-planned {done}")
    assert days(new, SLING) == ["2027-10-05"]


@pytest.mark.parametrize("flag", ["--done", "--record"])
def test_a_cancelled_order_is_still_owed(flag):
    run(f"solve yearly.csv {SITE} --out plan.json")
    new = printed(f"replan yearly.csv plan.json {SITE} --from 2027-01-25 {flag} done-cancelled.csv")
    assert late(new) == [(GREASE, "2027-01-15", 10)]


@PLANS
def test_a_newer_export_moves_no_fixed_date_however_often_it_is_replanned(plan):
    run(f"solve export-1.csv {SITE} --out {plan}")
    flags = f'--done "Drain tank=2027-01-28" --save-record record.csv --out second-{plan}'
    new = printed(f"replan export-2.csv {plan} {SITE} --from 2027-02-01 {flags}")
    assert days(new, "Drain tank") == ["2027-04-15", "2027-07-15", "2027-10-15"]
    run(f"check export-2.csv second-{plan} {SHIFTS} --record record.csv")
    write(
        "export-3.csv",
        "id,line,period,duration,last_done",
        "Drain tank,Yard,3 months,1 h,2027-04-20",
    )
    again = printed(
        f"replan export-3.csv second-{plan} {SHIFTS} --record record.csv --from 2027-05-03"
    )
    assert days(again, "Drain tank") == ["2027-07-15", "2027-10-15"]


@PLANS
def test_a_task_without_a_job_in_the_plan_keeps_its_series_too(plan):
    rows = "id,period,duration,last_done,covers", "Big,3 months,4 h,2026-10-15,Small"
    write("list.csv", *rows, "Small,3 months,1 h,2026-10-15,")
    assert days(printed(f"solve list.csv {SITE} --out {plan}"), "Small") == []
    write("list.csv", *rows, "Small,3 months,1 h,2027-01-28,")
    new = printed(f"replan list.csv {plan} {SITE} --from 2027-02-01 --as-planned")
    assert (days(new, "Small"), new["moves"]) == ([], [])


def test_a_series_from_the_30th_gets_back_to_the_30th():
    site = '--start 2027-01-04 --shifts "Mon-Sun 06:00-16:00"'
    dates = ["2027-02-28", "2027-05-30", "2027-08-30", "2027-11-30"]
    assert days(printed(f"solve month-end.csv {site} --out plan.csv"), "Drain tank") == dates
    for day, first in (("2027-02-01", 0), ("2027-03-01", 1)):
        new = printed(f"replan month-end.csv plan.csv {site} --from {day} --as-planned")
        assert days(new, "Drain tank") == dates[first:]


@pytest.mark.slow
def test_every_move_that_pays_is_made_and_the_output_says_what_to_pull_forward():
    site = f"{SITE} --crews unlimited --tolerance 10%"
    run(f"solve free-shutdown.csv {site} --out plan.json")
    down = '--lines "L0: shutdowns=2027-03-02..2027-03-03"'
    shown = run(
        f"replan free-shutdown.csv plan.json {site} --from 2027-02-01 --as-planned {down}"
    ).stdout
    (row,) = (
        line for line in shown.partition("Pull into a shutdown")[2].splitlines() if "Reline" in line
    )
    assert "2027-03-02" in row or "2027-03-03" in row


def test_a_floating_date_on_a_day_off_keeps_its_next_working_day():
    flags = "--from 2027-01-11 --as-planned --done Service=2027-01-07"
    new = printed(f"replan daily-dropped.toml daily-dropped-plan.csv {flags}")
    assert days(new, "Check")[:4] == [f"2027-01-{day}" for day in (11, 12, 13, 14)]
    assert (new["late"], new["moves"]) == ([], [])


@pytest.mark.parametrize("flags", ["", "--freeze 0", "--move-price 0", "--freeze 0 --allow-late"])
def test_a_missed_daily_check_is_not_put_off_for_the_days_of_catching_up(flags):
    flags += " --from 2027-01-11 --as-planned --missed Check"
    new = printed(f"replan daily-dropped.toml daily-dropped-plan.csv {flags}")
    assert days(new, "Check")[:2] == ["2027-01-11", "2027-01-12"]


def test_a_frozen_job_does_not_follow_a_missed_one_by_a_day():
    new = printed(
        "replan done-twice.toml done-twice-plan.csv --from 2027-01-11 --as-planned --missed Filter"
    )
    assert days(new, "Filter") == ["2027-01-11", "2027-01-22"]
    assert "Filter is not kept at 2027-01-12 06:00: it is no longer due then." in new["notes"]


@pytest.mark.parametrize("freeze", ["0", "1week"])
def test_a_frozen_late_job_is_still_listed(freeze):
    flags = f"--from 2027-01-11 --as-planned --freeze {freeze} --out new.csv"
    new = printed(f"replan late-vanishes.toml late-vanishes-plan.csv {flags}")
    assert late(new) == [("B", "2027-01-13", 1)]
    assert "days_late" in Path("new.csv").read_text()


def test_a_job_that_is_missed_week_after_week_keeps_its_true_due_date():
    run(f"solve yearly-corrected.csv {SITE} --out plan-0.json")
    write("record.csv", "task,date")
    for week, day in enumerate(("2027-01-25", "2027-02-15", "2027-03-08")):
        files = f"yearly-corrected.csv plan-{week}.json {SHIFTS} --record record.csv"
        new = printed(f"replan {files} --from {day} --out plan-{week + 1}.json")
        assert (SLING, "2027-01-20") in [job[:2] for job in late(new)]


def test_a_pinned_late_job_is_listed_and_its_plan_can_be_checked_without_the_flag():
    run(f"solve yearly.csv {SITE} --out plan.json")
    flags = f'--pins "{SLING}=2027-10-12" --save-record record.csv --out new.xlsx'
    new = printed(f"replan yearly.csv plan.json {SITE} --from 2027-02-01 --as-planned {flags}")
    assert late(new) == [(SLING, "2027-10-05", 7)]
    assert late(printed(f"check yearly.csv new.xlsx {SHIFTS} --record record.csv")) == late(new)


def test_an_edited_start_stays_through_later_replans():
    run(f"solve yearly.csv {SITE} --out plan.csv")
    mark("plan.csv", "", "", {"start": "2027-03-19", "start_hours": "", "end": "", "end_hours": ""})
    saving = "--as-planned --save-record record.csv"
    run(f"replan yearly.csv plan.csv {SITE} --from 2027-01-18 {saving} --out second.csv")
    new = printed(
        f"replan yearly.csv second.csv {SHIFTS} --record record.csv --from 2027-02-22 {saving}"
    )
    assert late(new) == [(GREASE, "2027-03-15", 4)]


def test_as_planned_records_only_what_the_plan_held_and_only_once():
    run(f"solve yearly.csv {SITE} --out plan.json")
    write("record.csv", "task,date,note", f"{GREASE},2027-02-17,late start")
    flags = f'--record record.csv --save-record record.csv --as-planned --missed "{GREASE}"'
    for _ in range(2):
        run(
            f"replan yearly.csv plan.json {SITE} --from 2027-03-22 {flags} --save-instance now.toml"
        )
        assert entries() == [
            (GREASE, "2027-01-15", "done", "2027-01-15"),
            (GREASE, "2027-02-17", "done", None),
        ]
    grease, sling = (grouping.load("now.toml").by_id[name] for name in (GREASE, SLING))
    assert (grease.completed, sling.completed, sling.last_done_hours) == (2, 0, None)


@pytest.mark.parametrize("flags", ["--record ticked.csv", "--done ticked.csv", ""])
def test_a_filled_in_work_list_is_a_record(flags):
    run(f"solve yearly.csv {SITE} --out plan.json --out ticked.csv")
    mark("ticked.csv", "x", "2027-02-18", "skipped", "no")
    plan = "plan.json" if flags else "ticked.csv"
    new = printed(
        f"replan yearly.csv {plan} {SITE} --from 2027-04-19 {flags} --save-record record.csv"
    )
    assert entries() == [
        (GREASE, "2027-01-15", "done", "2027-01-15"),
        (GREASE, "2027-02-18", "done", "2027-02-15"),
        (GREASE, "2027-03-15", "skipped", "2027-03-15"),
    ]
    assert late(new) == [(GREASE, "2027-04-15", 4)]


def test_a_row_marked_no_is_not_done_although_the_rest_went_as_planned():
    run(f"solve yearly.csv {SITE} --out plan.csv")
    mark("plan.csv", "", "no")
    run(
        f"replan yearly.csv plan.csv {SITE} --from 2027-02-22 --as-planned --save-record record.csv"
    )
    assert [entry[1] for entry in entries()] == ["2027-01-15"]


def test_one_overdue_job_catches_up_on_all_closed_dates():
    write("list.csv", "id,period,duration,next_due", "Oil,1 month,1 h,2026-10-25")
    assert late(printed(f"solve list.csv {SITE} --out plan.json")) == [("Oil", "2026-10-25", 70)]
    new = printed(f"replan list.csv plan.json {SITE} --from 2027-01-06 --as-planned")
    assert (days(new, "Oil")[0], new["late"]) == ("2027-01-25", [])


@PLANS
def test_a_job_under_way_is_recorded_only_once_it_has_ended(plan):
    write("list.csv", "id,period,duration,next_due", "Overhaul,1 year,25 h,2027-01-08")
    run(f"solve list.csv {SITE} --out {plan}")
    saving = "--as-planned --save-record record.csv"
    new = printed(f"replan list.csv {plan} {SITE} --from 2027-01-11 {saving} --out second-{plan}")
    assert (entries(), days(new, "Overhaul")) == ([], [])
    run(f"check list.csv second-{plan} {SHIFTS} --record record.csv")
    again = f"replan list.csv second-{plan} {SHIFTS} --record record.csv --from 2027-01-18"
    assert late(printed(again)) == [("Overhaul", "2027-01-08", 10)]
    assert printed(f"{again} {saving}")["late"] == []
    assert entries() == [("Overhaul", "2027-01-12", "done", "2027-01-08")]


def test_a_replans_plan_is_not_used_without_its_record():
    run(f"solve yearly.csv {SITE} --out plan.json")
    run(f"replan yearly.csv plan.json {SITE} --from 2027-02-01 --as-planned --out new.json")
    for command in ("check", "score", "replan --from 2027-02-08 --as-planned"):
        assert "--record FILE" in refusal(f"{command} yearly.csv new.json {SHIFTS}")


@pytest.mark.parametrize("shifts", [SHIFTS, ""])
def test_a_plan_from_the_facts_is_checked_scored_and_simulated_from_its_own_start(shifts):
    law = "weibull_scale,weibull_shape,corrective_cost"
    write(
        "list.csv", f"id,period,duration,next_due,{law}", "Oil,4 weeks,1 h,2027-01-12,9 weeks,2,500"
    )
    write(
        "record.csv",
        "task,date,event",
        "Oil,2027-01-12,",
        "Oil,2027-02-09,",
        "Oil,2027-02-20,failed",
    )
    plan = printed(
        f"solve list.csv {shifts} --record record.csv --start 2027-03-01 --out plan.json"
    )
    assert days(plan, "Oil")[0] == "2027-03-09"
    files = f"list.csv plan.json {shifts} --record record.csv --start 2027-01-04"
    assert printed(f"check {files}")["violations"] == []
    assert printed(f"score {files}")["risk"] == plan["risk"]
    assert printed(f"simulate {files} --runs 2")["failures"]["mean"] >= 0
    now = grouping.status(
        grouping.load("list.csv", start="2027-03-01"), grouping.load_record("record.csv")
    )
    first = grouping.score(now.instance, grouping.nominal_plan(now.instance)).visits[0]
    assert first.age == 17 * 24  # Since the repair.


METERED = "id,period,duration,last_reading,reading"


def test_a_reading_in_a_newer_list_counts_from_the_day_of_the_replan():
    site = f'{SITE} --usage "km=100 per day"'
    write("list.csv", METERED, "Oil,10000 km,1 h,50000,55000")
    assert days(printed(f"solve list.csv {site} --out plan.json"), "Oil")[0] == "2027-02-23"
    write("list.csv", METERED, "Oil,10000 km,1 h,50000,57000")
    new = printed(f"replan list.csv plan.json {site} --from 2027-02-01 --as-planned")
    assert days(new, "Oil")[0] == "2027-03-03"


def test_a_reading_in_the_record_counts_from_its_own_date_and_two_give_the_rate():
    write("list.csv", "id,period,duration,last_reading", "Oil,10000 km,1 h,50000")
    write("record.csv", "task,date,event,reading", "Oil,2027-01-10,reading,56000")
    solve = f"solve list.csv {SHIFTS} --start 2027-02-01 --record record.csv"
    assert days(printed(f'{solve} --usage "km=100 per day"'), "Oil")[0] == "2027-02-19"
    assert "their rate is not known" in refusal(solve)
    write("later.csv", "task,date,event,reading", "Oil,2027-01-30,reading,57000")
    assert days(printed(f"{solve} --record later.csv"), "Oil")[0] == "2027-03-31"
    write("job.csv", "task,date,reading", "Oil,2027-02-01,57100")
    assert days(printed(f"{solve} --record later.csv --record job.csv"), "Oil")[0] == "2027-08-20"


@pytest.mark.slow
def test_a_replans_output_fits_a_screen():
    run(f"solve free-shutdown.csv {SITE} --crews unlimited --out plan.json")
    write("record.csv", "task,date")
    shown = run(
        f"replan free-shutdown.csv plan.json {SITE} --crews unlimited "
        "--from 2027-01-25 --record record.csv"
    ).stdout
    assert all(title in shown for title in ("Late jobs", "Missed", "stayed as planned"))
    assert len(shown.splitlines()) <= 45


@pytest.mark.parametrize("shifts", ['shifts = ["Mon-Fri 06:00-16:00"]', ""])
def test_a_later_start_beside_a_record_moves_no_date_of_the_list(shifts):
    write(
        "list.toml",
        f"format = {2 if shifts else 1}",
        "start = 2027-01-04",
        'horizon = "3 months"',
        shifts,
        'pins = [{ activity = "Oil", start = 2027-01-06T08:00:00 }]',
        "activities = [",
        '{ id = "Oil", period = "4 weeks", duration = "2 h", first_due = "2 days" },',
        '{ id = "Gear", period = "1 year", duration = "2 h", first_due = "10 weeks" }]',
    )
    write("record.csv", "task,date", "Oil,2027-01-06")
    files = "list.toml --record record.csv"
    plan = printed(f"solve {files} --start 2027-02-01 --out plan.json")
    assert days(plan, "Gear") == ["2027-03-15"]
    assert days(plan, "Oil") == ["2027-02-03", "2027-03-03", "2027-03-31", "2027-04-28"]
    for start in ("", "--start 2027-02-01"):
        assert printed(f"check {files} plan.json {start}")["violations"] == []
