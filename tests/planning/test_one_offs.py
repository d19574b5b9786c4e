"""One-off jobs, their order and days of the month, through records and replans, by hand."""

import math
from datetime import date, timedelta

import pytest

from grouping import Activity, Entry, Pin, Record, check, load, save_instance, status
from tests.planning.routine import SITE, days, printed, refusal, run, write
from tests.planning.test_site_replanning import DAY, MONTH, again, days_of, plan_of, site, task


def once(name, due=None, hours=2.0, opens=None, **keys):
    keys |= {"first_due_hours": due and due * DAY, "not_before_hours": opens and opens * DAY}
    return Activity(id=name, period_hours=math.inf, duration_hours=hours, **keys)


def on(day):
    return date(2027, 1, 4) + timedelta(days=day)


def record(*entries):
    return Record(Entry(name, on(day), *event) for name, day, *event in entries)


def standing(instance, day, *entries):
    found = status(instance, record(*entries), on(day))
    return found.tasks[0][2:4], [one.outcome for one in found.dates]


@pytest.mark.parametrize(
    ("entries", "owed", "outcomes"),
    [
        ([], (on(9), 5), ["missed"]),
        ([("R", 1)], (None, 0), ["on-time"]),  # Even before it was to start.
        ([("R", 11), ("R", 12)], (None, 0), ["late"]),
        ([("R", 2, "skipped")], (None, 0), ["skipped"]),
        ([("R", 2, "skipped"), ("R", 8)], (None, 0), ["on-time"]),
        ([("R", 2, "failed")], (on(9), 5), ["missed"]),
    ],
)
def test_any_job_or_skip_closes_it(entries, owed, outcomes):
    assert standing(site(once("R", 9, opens=7)), 14, *entries) == (owed, outcomes)


def test_a_statutory_one_cannot_be_skipped():
    listed = site(once("R", 9, statutory=True))
    assert standing(listed, 14, ("R", 2, "skipped")) == ((on(9), 5), ["missed"])


@pytest.mark.parametrize("entries", [[], [("R", 70)]])
def test_an_undated_one_is_never_overdue_or_late(entries):
    assert standing(site(once("R")), 100, *entries) == ((None, 0), [])


def test_only_a_cover_within_its_window_closes_it():
    listed = site(once("R", 20, opens=7), task("Big", 7, 1, covers=["R"]))
    assert standing(listed, 14, ("Big", 1))[0] == (on(20), 0)
    assert standing(listed, 14, ("Big", 1), ("Big", 8))[0] == (None, 0)


def test_a_skipped_one_is_not_planned_and_not_said_to_be_done():
    listed = site(once("R", 20), once("S", 20, after=["R"]), pins=[Pin("R", 1, 15 * DAY + 6)])
    plan = plan_of(listed, R=[15], S=[16])
    result = again(listed, plan, 7, record=record(("R", 3, "skipped")))
    assert (days_of(result, "R"), days_of(result, "S")) == ([], [16])
    skipped = result.instance.by_id["R"]
    assert (skipped.completed, skipped.last_done_hours) == (0, None)
    assert not any(
        "New on" in note for note in again(listed, result.plan, 7, record=result.record).notes
    )


def test_an_undated_one_follows_the_horizon_and_its_entry_names_no_date():
    listed = site(once("R"), once("S", opens=60), weeks=2)
    result = again(listed, plan_of(listed, R=[1]), 7, until_hours=70 * DAY)
    assert result.record.entries == (Entry("R", on(1)),)
    assert result.instance.by_id["S"].first_due_hours is None and not result.plan._basis.series
    assert 60 <= days_of(result, "S")[0] < 70


def test_a_missed_one_stays_owed_and_its_frozen_successor_waits():
    listed = site(once("A", 4), once("B", 11, after=["A"]), once("C", 11, after=["B"]))
    result = again(listed, plan_of(listed, A=[3], B=[7], C=[(7, 8)]), 7, missed=["A"])
    starts = {job.activity: job.start_hours for job in result.plan.executions()}
    assert starts["A"] + 2 <= starts["B"] <= starts["C"] - 2
    assert [job["activity"] for job in result.to_dict()["late"]] == ["A"]
    assert any("B is not kept" in n and "after A, which needs a new day" in n for n in result.notes)


def test_a_frozen_one_makes_way_for_a_new_successor_that_is_due_sooner():
    listed = site(once("A", 20))
    newer = listed.replace(activities=[*listed.activities, once("B", 2, after=["A"])])
    result = again(newer, plan_of(listed, A=[4]), 1)
    assert days_of(result, "A")[0] <= days_of(result, "B")[0] <= 2
    assert any("B comes after it" in note for note in result.notes)


def test_a_successor_waits_for_the_rest_of_a_job_under_way():
    needs = {"fitter": 1, "crane": 1}
    listed = site(once("A", 4, hours=24, needs=needs), once("B", 30, after=["A"]), crews=needs)
    plan = plan_of(listed, A=[0], B=[21])
    sooner = listed.replace(activities=[listed.activities[0], once("B", 2, after=["A"])])
    result = again(sooner, plan, 1)
    rest, second = sorted(result.plan.executions(), key=lambda job: job.start_hours)
    assert result.instance.by_id[rest.activity].needs == tuple(needs.items())
    assert second.start_hours >= DAY + 10 and not result.record.entries
    # Its own instance serves as the next list, whether the job then ends or is given up.
    assert list(again(result.instance, result.plan, 7).plan.executions()) == []
    longer = again(listed, plan, 1)
    assert days_of(again(longer.instance, longer.plan, 1, missed=["A"]), "A") in ([2], [3], [4])


def test_a_newer_backlog_may_lack_all_that_was_planned():
    listed = site(once("A", 4))
    newer = listed.replace(activities=[once("B", 20)])
    result = again(newer, plan_of(listed, A=[1]), 7, record=record(("A", 1)))
    assert len(days_of(result, "B")) == 1 and result.record == record(("A", 1))


def test_after_may_name_a_job_that_the_record_closes_and_the_list_lacks(folder):
    write("list.csv", "id,period,duration,after", "B,once,2 h,A")
    write("record.csv", "task,date,event", "A,2027-01-01,failed")
    assert "'A', which is no task" in refusal(f"solve list.csv {SITE} --record record.csv")
    write("record.csv", "task,date", "A,2027-01-01")
    assert len(days(printed(f"solve list.csv {SITE} --record record.csv"), "B")) == 1
    keys = {"start": "2027-01-04", "shifts": "Mon-Fri 06:00-16:00"}
    assert load("list.csv", record=record(("A", -3, "skipped")), **keys).by_id["B"].after == ()


def monthly(on, months=1, **keys):
    return Activity(id="M", period_hours=months * MONTH, duration_hours=1, on=on, **keys)


@pytest.mark.parametrize(
    ("keys", "done", "following"),
    [
        ({"first_due_hours": 0.0}, [], "01-29"),  # The 4th stands for the last Friday.
        ({"first_due_hours": 0.0}, ["02-02"], "04-30"),
        ({"first_due_hours": 0.0}, ["01-20", "04-26"], "07-30"),
        ({"last_done_hours": -63 * DAY}, [], "01-29"),  # 2 November was for October.
        ({}, ["02-01"], "04-30"),
        ({}, [], None),
    ],
)
def test_a_quarterly_day_keeps_its_months(keys, done, following):
    entries = Record(Entry("M", date.fromisoformat(f"2027-{day}")) for day in done)
    found = status(site(monthly("last Fri", 3, **keys), weeks=52), entries, date(2027, 5, 3))
    assert found.tasks[0].next_due == (following and date.fromisoformat(f"2027-{following}"))


def test_two_days_a_month_go_on_from_the_one_that_was_done():
    listed = site(monthly(("1st Mon", "3rd Mon")))
    assert standing(listed, 2, ("M", 1))[0] == (on(14), 0)
    assert standing(listed, 16, ("M", 1), ("M", 15))[0] == (on(28), 0)


def test_a_new_monthly_task_is_owed_from_now_on():
    listed = site(task("A", 28, 3), weeks=12)
    newer = listed.replace(activities=[*listed.activities, monthly("2nd Tue")])
    result = again(newer, plan_of(listed, A=[3, 31, 59]), 42)
    assert days_of(result, "M") == [64] and check(result.instance, result.plan) == []


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_the_weekly_routine_with_a_backlog(folder, kind):
    tasks = once("A", 2), once("B", opens=28, after=["A"]), once("C", 3)
    save_instance(site(*tasks, weeks=6), "list.toml")
    write("record.csv", "task,date,event", "C,2027-01-05,skipped")
    run(f"solve list.toml --out first.{kind}")
    more = f"--from 2027-01-13 --until 2027-03-01 --out second.{kind} --save-instance now.toml"
    plan = printed(f"replan list.toml first.{kind} --record record.csv {more}")
    assert [len(days(plan, name)) for name in "ABC"] == [1, 1, 0]
    assert [job["activity"] for job in plan["late"]] == ["A"]
    run(f"check now.toml second.{kind}")
    run(f"check list.toml second.{kind} --record record.csv")
    more = "--from 2027-02-27 --until 2027-04-01 --as-planned --save-record all.csv"
    run(f"replan list.toml second.{kind} --record record.csv {more}")
    saved = (folder / "all.csv").read_text().splitlines()
    assert [row.split(",")[3] for row in sorted(saved) if row[0] in "AB"] == ["2027-01-06", ""]
