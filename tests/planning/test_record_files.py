"""The record in a spreadsheet: reading it, work orders as one, writing it, and fitting from it."""

import errno
import os
import subprocess
import sys
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

import grouping
from grouping import Entry, InputError, Record, load_record, save_record
from tests.planning.routine import DATA, SITE, printed, refusal, run, write

pytestmark = pytest.mark.usefixtures("folder")


WHOLE = Record(
    [
        Entry(
            "=Oil",
            date(2027, 1, 15),
            due=date(2027, 1, 14),
            hours=1.125,
            reading=12.345,
            note="Ölstand, ok",
        ),
        Entry("007", datetime(2027, 2, 1, 2, 30), "failed"),
        Entry("007", date(2027, 2, 3), "skipped"),
        Entry("Van", date(2027, 2, 13), "reading", reading=1_234_567),
    ]
)
PUMPS = grouping.load(
    b"id,asset,description,period,duration\nPM-1,P-101,Seal,1 year,1 h\nPM-2,P-102,Seal,1 year,1 h",
    horizon="2 years",
)


def read(*lines, instance=PUMPS, **options):
    record = load_record("\n".join(lines).encode(), instance, grouping.ReadOptions(**options))
    return [(entry.task, str(entry.date), entry.event) for entry in record.entries]


@pytest.mark.parametrize("name", ["record.csv", "record.xlsx"])
def test_a_record_is_read_back_as_it_was_written(name):
    save_record(WHOLE, name)
    assert load_record(name) == WHOLE == Record(WHOLE.entries[::-1] * 2)


@pytest.mark.parametrize("name", ["record.csv", "record.xlsx"])
def test_the_stored_samples_open(name):
    assert load_record(DATA.parent / "record" / name) == WHOLE


def test_a_record_as_people_type_it():
    lines = (
        "Work done",
        "",
        "DATE;Task;Event",
        "15.01.2027;pm-1;Done",
        ";;",
        "2.2.2027; PM-2 ;SKIPPED",
    )
    assert read(*lines) == [("PM-1", "2027-01-15", "done"), ("PM-2", "2027-02-02", "skipped")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("PM-1,soon,,,,", "row 3: date 'soon'"),
        ("PM-1,,,,,", "row 3: date is missing"),
        (",2027-01-15,,,,", "row 3: task is missing"),
        ("PM-1,2027-01-15,dun,,,", "row 3: the event 'dun' is unknown"),
        ("PM-1,2027-01-15,,2027-02-30,,", "row 3: due '2027-02-30'"),
        ("PM-1,2027-01-15,,,-1,", "row 3: hours must be a number, 0 or more"),
        ("PM-1,2027-01-15,reading,,,", "row 3: reading is missing"),
        ("PM-1,01/02/2027,,,,", "row 3: date '01/02/2027'"),
        ("PM-1,2027-01-15,,,,,7", "row 3 has more cells"),
    ],
)
def test_an_entry_that_cannot_be_read_is_named_with_its_row(row, cause):
    with pytest.raises(InputError, match=cause):
        read("task,date,event,due,hours,reading", "PM-2,2027-01-05,,,,", row)


@pytest.mark.filterwarnings("ignore:.*no finished work")
def test_only_finished_orders_are_done_and_on_the_day_that_they_ended():
    assert read(
        "WONUM,PMNUM,ASSETNUM,Component,WORKTYPE,STATUS,TARGSTARTDATE,ACTSTART,ACTFINISH",
        "1,PM-1,P-101,,PM,CLOSE,2027-01-04,2027-01-05,2027-01-06",
        "2,PM-1,P-101,,PM,CAN,2027-02-04,,2027-02-04",
        "3,PM-2,P-102,,PM,INPRG,2027-02-04,2027-02-05,",
        '4,PM-2,P-102,,PM,"Closed, Incomplete",2027-02-04,2027-02-05,2027-02-05',
        "5,,P-102,Seal,CM,COMP,,2027-02-07,2027-02-08",
        "6,,P-103,Seal,CM,COMP,,2027-02-09,2027-02-09",
    ) == [
        ("PM-1", "2027-01-06", "done"),
        ("PM-2", "2027-02-08", "failed"),
        ("P-103 Seal", "2027-02-09", "failed"),
    ]


def test_an_order_without_a_status_is_open_until_it_has_a_finish():
    with pytest.warns(UserWarning, match="row 3: no finished work"):
        found = read(
            "PM number,Actual start,Actual finish", "PM-1,2027-01-05,2027-01-05", "PM-2,2027-01-06,"
        )
    assert found == [("PM-1", "2027-01-05", "done")]


@pytest.mark.parametrize(
    ("lines", "flag"),
    [
        (("task,date,status", "Grease crane,2027-01-15,Z7"), "--meaning Z7=done"),
        (("task,Scheduled", "Grease crane,2027-01-15"), "--column record_date=Scheduled"),
    ],
)
def test_a_guess_is_a_question_that_a_flag_settles(lines, flag):
    write("orders.csv", *lines)
    command = f"status yearly.csv {SITE} --record orders.csv --on 2027-01-18"
    assert flag in refusal(command)
    assert printed(f"{command} {flag}")["compliance"] == 1


REPLAN = f"replan yearly.csv plan.json {SITE} --from 2027-02-01 --as-planned"


def test_saving_keeps_the_planners_own_columns_and_the_entries_of_other_tasks():
    run(f"solve yearly.csv {SITE} --out plan.json")
    write("record.csv", "task,date,Who", "Old pump,2026-12-01,night shift")
    run(f"{REPLAN} --record record.csv --save-record record.csv")
    assert Path("record.csv").read_text().splitlines() == [
        "task,date,event,due,hours,reading,note,Who",
        "Old pump,2026-12-01,done,,,,,night shift",
        "Grease crane,2027-01-15,done,2027-01-15,,,,",
    ]


@pytest.mark.parametrize(
    ("lines", "flags"),
    [
        (("task,date", "Old pump,2026-12-01"), ""),
        (("task,date,status", "Grease crane,2027-01-15,Cancelled"), "--record old.csv"),
        (("Some other file", "1,2,3"), ""),
    ],
)
def test_no_file_is_written_over_that_holds_more(lines, flags):
    run(f"solve yearly.csv {SITE} --out plan.json")
    write("old.csv", *lines)
    assert "not written over" in refusal(f"{REPLAN} {flags} --save-record old.csv")
    with pytest.raises(InputError, match="not written over"):
        save_record(WHOLE, "old.csv")
    assert Path("old.csv").read_text().splitlines() == list(lines)
    assert "would overwrite" in refusal(
        f"status yearly.csv {SITE} --record done-cancelled.csv --out done-cancelled.csv"
    )


def test_the_record_is_saved_even_where_there_is_no_plan():
    run(f"solve yearly.csv {SITE} --out plan.json")
    run(f"{REPLAN} --blackouts 2027-02-01..2027-06-30 --save-record record.csv", code=1)
    assert len(load_record("record.csv").entries) == 1


def test_a_full_disk_leaves_the_old_record(monkeypatch, folder):
    save_record(first := Record(WHOLE.entries[:1]), "record.csv")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save_record(WHOLE, "record.csv")
    assert load_record("record.csv") == first and not list(folder.glob(".pmgroup*"))


@pytest.mark.slow
def test_a_kill_while_writing_leaves_the_old_record():
    save_record(WHOLE, "record.csv")
    script = (
        "import datetime, os, grouping as g; os.fsync = lambda _: os._exit(9); "
        "more = g.Record([g.Entry('New', datetime.date(2027, 3, 1))]); "
        "g.save_record(g.load_record('record.csv') + more, 'record.csv')"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert load_record("record.csv") == WHOLE


def test_a_record_is_a_history_with_a_law_for_each_task():
    ages = {
        "Seal": [(90, 1), (120, 0), (100, 1), (75, 1)],
        "Belt": [(30, 1), (41, 1), (50, 0), (22, 1)],
    }
    entries = []
    for task, lives in ages.items():
        entries.append(Entry(task, when := date(2020, 1, 1)))
        for age, failed in lives * 4:
            entries.append(Entry(task, when + timedelta(9), "skipped"))
            entries.append(Entry(task, when + timedelta(5), "reading", reading=age))
            entries.append(
                Entry(task, when := when + timedelta(age), "failed" if failed else "done")
            )
    save_record(Record(entries), "record.csv")
    with pytest.warns(UserWarning):
        fits = grouping.fit("record.csv").groups
    for task, lives in ages.items():
        plain = grouping.fit(
            ("time,failed\n" + "\n".join(f"{a},{f}" for a, f in lives * 4)).encode()
        )
        assert fits[task].to_dict()["weibull_shape"] == pytest.approx(
            plain.to_dict()["weibull_shape"]
        )
    write("list.csv", "id,period,duration", "Seal,3 months,1 h", "Belt,1 month,1 h")
    run("fit record.csv --into list.csv --copy-to fitted.csv")
    assert all(task.weibull_shape for task in grouping.load("fitted.csv").activities)


@pytest.mark.filterwarnings("ignore:.*no finished work")
@pytest.mark.parametrize("rows", ["", "1005,Oil,Open,\n"])
def test_an_export_without_finished_orders_is_an_empty_record(rows):
    export = f"Work order,Description,Status,Actual finish\n{rows}"
    assert grouping.load_record(export.encode()).entries == ()


def test_a_row_of_totals_is_no_entry():
    with pytest.warns(UserWarning, match="row 3"):
        record = grouping.load_record(b"task,date,hours\nOil,2027-01-05,2\nTotal,,2\n")
    assert [entry.task for entry in record.entries] == ["Oil"]
