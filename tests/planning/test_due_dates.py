"""Which date a job meets. Every day is a working day, unless a test says otherwise."""

from datetime import date

import openpyxl
import pytest

import grouping
from grouping import Entry, Record
from tests.planning.routine import SHIFTS, SITE, printed, refusal, run, write

pytestmark = pytest.mark.usefixtures("folder")


def day(text):
    return date.fromisoformat(text if len(text) > 5 else f"2027-{text}")


def entry(text):
    """Such as "02-16", "02-16 skipped" or "02-16 done 01-15", where the last is the due date."""
    when, event, due = [*text.split(), None, None][:3]
    return Entry("Oil", day(when), event or "done", due=due and day(due))


def status(on, *entries, row="next_due=2027-01-15", shifts="Mon-Sun 06:00-16:00", **keys):
    given = dict(pair.split("=") for pair in row.split(";") if pair)
    cells = {"id": "Oil", "period": "1 month", "duration": "2 h"} | given
    text = "\n".join((",".join(cells), ",".join(cells.values())))
    site = grouping.load(text.encode(), start="2027-01-04", shifts=shifts, **keys)
    return grouping.status(site, Record(map(entry, entries)), day(on))


def outcomes(found):
    return {f"{one.due:%m-%d}": one.outcome for one in found.dates}


def next_due(found):
    return found.tasks[0].next_due and f"{found.tasks[0].next_due:%m-%d}"


@pytest.mark.parametrize(
    ("entries", "dates", "owed"),
    [
        ([], {"01-15": "missed", "02-15": "missed"}, "01-15"),
        (["01-09"], {"01-15": "on-time", "02-15": "missed"}, "02-15"),
        (["01-08"], {"01-15": "missed", "02-15": "missed"}, "01-15"),  # Before the reach.
        (["02-08"], {"01-15": "late", "02-15": "missed"}, "02-15"),
        (["02-09"], {"01-15": "missed", "02-15": "on-time"}, "03-15"),
        (["02-09", "02-10"], {"01-15": "missed", "02-15": "on-time"}, "03-15"),
        (["02-16 done 01-15"], {"01-15": "late", "02-15": "missed"}, "02-15"),
        (["02-15 done 02-15"], {"01-15": "missed", "02-15": "on-time"}, "03-15"),
        (["02-10", "02-16 done 02-15"], {"01-15": "late", "02-15": "late"}, "03-15"),
        (["01-15", "01-15 done 01-15", "01-15"], {"01-15": "on-time", "02-15": "missed"}, "02-15"),
        (["01-14 skipped", "02-15 failed"], {"01-15": "skipped", "02-15": "missed"}, "02-15"),
        (["01-05 skipped 02-15"], {"01-15": "missed", "02-15": "skipped"}, "01-15"),
    ],
)
def test_fixed_dates(entries, dates, owed):
    found = status("02-20", *entries)
    assert (outcomes(found), next_due(found)) == (dates, owed)


@pytest.mark.parametrize("shifts", ["Mon-Sun 06:00-16:00", None])
@pytest.mark.parametrize(
    ("entries", "dates", "owed"),
    [
        (["01-05"], {"01-15": "missed"}, "01-15"),  # The stated date stands.
        (["01-12"], {"01-15": "on-time", "02-09": "missed"}, "02-09"),
        (["01-12", "01-26"], {"01-15": "on-time"}, "02-23"),
        (["02-12"], {"01-15": "late"}, "03-12"),
        (["01-20 skipped"], {"01-15": "skipped", "02-12": "missed"}, "02-12"),
        (["01-15", "02-01 failed"], {"01-15": "on-time", "02-12": "missed"}, "02-12"),
        (["01-05 skipped 02-12", "01-15"], {"01-15": "on-time", "02-12": "skipped"}, "03-12"),
        (["01-05 done 01-15"], {"01-15": "on-time", "02-02": "missed"}, "02-02"),
    ],
)
def test_floating_dates(entries, dates, owed, shifts):
    floating = {"due_from": "completion"} if shifts else {}
    found = status(
        "02-20", *entries, row="next_due=2027-01-15;period=4 weeks", shifts=shifts, **floating
    )
    assert (outcomes(found), next_due(found)) == (dates, owed)


def test_the_reach_begins_with_a_wide_window_and_days_late_count_from_its_end():
    assert next_due(status("01-20", "01-04", tolerance="12 days")) == "02-15"
    assert [status(on, tolerance="3 days").tasks[0].days_late for on in ("01-18", "01-21")] == [
        0,
        3,
    ]


@pytest.mark.filterwarnings("ignore:.*the dates disagree")
@pytest.mark.parametrize(("more", "owed"), [("", "02-15"), (";completed=4", "01-15")])
def test_the_lists_last_done_is_one_more_entry_unless_the_list_has_counted_it(more, owed):
    row = f"next_due=2027-01-15;last_done=2027-01-10{more}"
    found = status("01-11", row=row)
    assert next_due(found) == owed
    first = grouping.nominal_plan(found._listed).stops[0]
    assert f"{found._listed.date_at(first.start_hours):%m-%d}" == owed


def test_without_a_stated_date_the_series_counts_from_last_done_or_the_first_entry():
    assert next_due(status("03-01", "01-20", "02-19", row="last_done=2026-12-15")) == "03-15"
    assert next_due(status("03-01", "01-20", "02-23", row="")) == "03-20"
    assert status("03-01", row="").tasks[0][1:4] == (None, None, 0)


def test_a_date_on_a_day_off_has_the_next_working_day():
    weekdays = {"row": "next_due=2027-01-16", "shifts": "Mon-Fri 06:00-16:00"}
    assert [status(on, **weekdays).tasks[0].days_late for on in ("01-18", "01-19")] == [0, 1]
    assert outcomes(status("01-19", "01-18", **weekdays)) == {"01-16": "on-time"}


def test_a_daily_task_misses_no_weekend():
    done = [f"01-{day:02}" for day in (4, 5, 6, 7, 8, 11)]
    found = status(
        "01-12", *done, row="next_due=2027-01-04;period=1 day", shifts="Mon-Fri 06:00-16:00"
    )
    assert (found.compliance, len(found.dates), next_due(found)) == (1, 6, "01-12")


def test_a_long_job_is_on_time_if_it_can_have_begun_in_its_window():
    row = "next_due=2027-01-15;duration=25 h"
    assert [outcomes(status("01-25", ended, row=row))["01-15"] for ended in ("01-18", "01-19")] == [
        "on-time",
        "late",
    ]


def test_a_skipped_date_ahead_gets_no_job_and_no_date_comes_after_until():
    found = status("01-06", "01-05 skipped 02-15", row="next_due=2027-01-15;until=2027-03-31")
    jobs = grouping.nominal_plan(found.instance).executions()
    assert [f"{found.instance.date_at(job.start_hours):%m-%d}" for job in jobs] == [
        "01-15",
        "03-15",
    ]
    assert next_due(status("06-01", "03-15", row="next_due=2027-01-15;until=2027-03-31")) is None


def test_a_statutory_date_cannot_be_skipped():
    found = status("01-20", "01-15 skipped", row="next_due=2027-01-15;statutory=yes")
    assert (outcomes(found), found.tasks[0].days_late) == ({"01-15": "missed"}, 5)
    assert "cannot be skipped" in found.notes[0]


def test_an_entry_for_a_later_day_is_refused_and_one_for_no_task_is_named():
    write("record.csv", "task,date", "Oli,2027-01-10", "Grease crane,2027-01-15")
    for command in ("status yearly.csv --on 2027-01-14", "solve yearly.csv"):
        assert "row 3: 'Grease crane' is recorded as done on 2027-01-15" in refusal(
            f"{command} {SITE} --record record.csv"
        )
    found = printed(f"status yearly.csv {SITE} --on 2027-01-15 --record record.csv")
    assert found["notes"] == ["In the record, but not on the list: Oli."]


@pytest.mark.slow
def test_status_in_every_form(folder):
    write(
        "list.csv",
        "id,line,craft,people,period,duration,next_due,covers,statutory",
        "Oil,Kiln,Fitter,2,1 month,3 h,2027-01-15,,",
        "<b>Service</b>,Kiln,Fitter,1,6 months,8 h,2027-02-15,Oil,",
        "=Hoist,Store,Rigger,1,1 year,1 h,2027-03-17,,yes",
    )
    write("record.csv", "task,date,hours", "Oil,2027-01-15,4", "<b>Service</b>,2027-02-15,7:30")
    command = f"status list.csv {SHIFTS} --record record.csv --on 2027-03-18"
    found = printed(command)
    assert found["tasks"][0] == {
        "id": "Oil",
        "last_done": "2027-02-15",
        "next_due": "2027-03-15",
        "days_late": 3,
        "statutory": False,
    }
    assert found["dates"][1] == {
        "task": "Oil",
        "due": "2027-02-15",
        "outcome": "on-time",
        "done": "2027-02-15",
    }
    assert (found["compliance"], found["backlog_hours"]) == (0.6, 7.0)
    shares = {
        key: [(row["name"], row["compliance"]) for row in found[f"by_{key}"]]
        for key in ("month", "line", "craft")
    }
    assert shares == {
        "month": [("2027-01", 1), ("2027-02", 1), ("2027-03", 0)],
        "line": [("Kiln", 0.75), ("Store", 0)],
        "craft": [("Fitter", 0.75), ("Rigger", 0)],
    }
    assert [(row["planned_hours"], row["actual_hours"]) for row in found["hours"]] == [
        (3, 4),
        (8, 7.5),
    ]
    shown = run(f"{command} --out status.xlsx --out status.html").stdout
    assert shown.splitlines()[2] == "Statutory work is late: =Hoist by 1 day."
    page = (folder / "status.html").read_text(encoding="utf-8")
    assert page.count("<img ") == 4 and "<b>Service" not in page
    first = openpyxl.load_workbook("status.xlsx")["Overdue"]["A2"]
    assert (first.value, first.data_type) == ("=Hoist", "s")


def test_status_keeps_the_series_of_the_plan_in_force():
    run(f"solve export-1.csv {SITE} --out plan.json")
    command = f"status export-2.csv {SHIFTS} --on 2027-02-01"
    assert printed(command)["tasks"][0]["next_due"] == "2027-04-28"
    assert printed(f"{command} --plan plan.json")["tasks"][0]["next_due"] == "2027-04-15"
