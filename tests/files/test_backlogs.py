"""A backlog of repairs as a second file beside the task list."""

import io
from datetime import date

import pytest

from grouping import InputError, ReadOptions, load, load_answers, save_answers
from grouping.cli.doubts import flags_of
from grouping.files.instances.reading import read
from tests.cli.running import run
from tests.files.samples import DATA, START, workbook, write
from tests.files.sites import DAY, SHIFT

SITE = {"start": START, "shifts": SHIFT, "crews": "unlimited"}
LIST = b"""Ref,Task,Asset,Line,Cycle,Hours,Trade
PM1,Isolate,P-101,Kiln,1M,1,Fitter
PM2,Grease,C-7,Mill,2W,1,Fitter
"""
TOML = b'format = 2\n[[activities]]\nid = "A"\nperiod = "1M"\nduration = "1 h"\n'
EXPORT = DATA / "backlogs" / "work-orders.csv"
ACCEPT = ReadOptions(accept=True)


def reading(backlog, options=None, tasks=LIST, **settings):
    backlog = backlog.encode() if isinstance(backlog, str) else backlog
    return read(tasks, options, SITE | settings, backlog=backlog)


def fault(backlog, options=None, tasks=LIST, **settings):
    with pytest.raises(InputError) as caught:
        reading(backlog, options, tasks, **settings)
    return caught.value


def test_an_export_of_work_orders_gives_one_off_jobs():
    found = reading(EXPORT)
    seal, guard, belt = found.instance.activities[2:]
    assert found.account.backlog == ["WO-101", "WO-102", "WO-105"]
    assert all(job.is_once for job in (seal, guard, belt))
    assert (seal.description, seal.duration_hours) == ("P-101: Replace seal", 4.5)
    assert (seal.craft, seal.people, seal.line, seal.after) == ("Fitter", 2, ("Kiln",), ("PM1",))
    assert (seal.not_before_hours, seal.first_due_hours) == (14 * DAY, 53 * DAY)
    assert (guard.after, guard.first_due_hours, belt.line) == (("WO-101",), None, ("Mill",))
    assert found.account.warnings[0] == (
        "backlog: rows 4 ('WO-103'), 5 ('WO-104'): left out as closed or cancelled "
        "('Cancelled', 'Closed')"
    )


@pytest.mark.parametrize(
    "text",
    [
        "WONUM,DESCRIPTION,ASSETNUM,STATUS,ESTDUR,SNECONSTRAINT,TARGCOMPDATE\n"
        "7,Leak,P-101,APPR,2:00,2027-01-14,2027-02-03\n8,Old,P-101,COMP,1:00,,",
        "Order;Short text;Equipment;System status;Work;Unit;Basic start date;Basic finish date\n"
        "7;Leak;P-101;REL PRC;2,0;H;14.01.2027;03.02.2027\n8;Old;P-101;TECO CNF;1;H;;",
        "ID,Title,Asset,Status,Estimated Time,Start Date,Due Date,Recurrence\n"
        "7,Leak,P-101,Not done,2:00:00,01/14/2027,02/03/2027,Monthly|1|1\n8,Old,P-101,Done,,,,",
        "Work Order #,Summary,Machine,Est. Hours,No earlier than,Deadline,Completed on\n"
        "7,Leak,P-101,2,2027-01-14,2027-02-03,\n8,Old,P-101,1,,,2026-12-01",
    ],
)
def test_the_headings_of_common_systems_are_read(text):
    (job,) = reading(text, ACCEPT).instance.activities[2:]
    assert (job.id, job.description, job.duration_hours) == ("7", "P-101: Leak", 2)
    assert (job.is_once, job.not_before_hours, job.first_due_hours) == (True, 10 * DAY, 30 * DAY)


@pytest.mark.parametrize(
    "tasks",
    [
        b'id,period,duration,after\nA,1 month,1 h,"W1, W2"',
        TOML + b'after = ["W1", "W2"]',
    ],
)
def test_after_names_tasks_of_either_file_and_waits_for_no_closed_order(tasks):
    backlog = "WO,Hours,Status,After\nW1,1,Open,\nW2,1,Closed,\nW3,1,Open,A; W2"
    found = reading(backlog, tasks=tasks).instance
    assert {task.id: task.after for task in found.activities} == {
        "A": ("W1",),
        "W1": (),
        "W3": ("A",),
    }


def test_an_id_in_both_files_names_both_rows():
    assert fault("WO,Hours\nW1,1\nPM2,1").causes == (
        "task 'PM2': duplicate id, in row 3 and backlog, row 3",
    )


def test_a_fault_names_the_backlog_and_its_row():
    error = fault("WO,Hours,Earliest start,Due\nW1,1,2027-03-01,2027-02-01")
    assert str(error).startswith("backlog, row 2 ('W1'): not_before")


def test_a_missing_backlog_is_named(tmp_path):
    assert fault(tmp_path / "gone.csv").source.endswith("gone.csv")


def test_a_backlog_needs_shifts():
    error = fault(EXPORT, tasks=b"id,period,duration\nA,1M,1 h", shifts=None)
    assert [doubt.code for doubt in error.doubts] == ["needs-shifts"]


@pytest.mark.parametrize("rows", ["", "W1,1,Closed"])
def test_a_backlog_may_be_empty(rows):
    assert list(reading(f"WO,Hours,Status\n{rows}").instance.by_id) == ["PM1", "PM2"]


def test_a_job_whose_line_is_unknown_is_warned_of():
    warnings = reading("WO,Asset,Line,Hours\nW1,Roof,,1\nW2,P-101,Kilm,1").account.warnings
    assert warnings[0].startswith("backlog: row 2 ('W1'): no line")
    assert warnings[1].endswith("no line 'Kilm', so it stops on its own; did you mean 'Kiln'?")


def test_each_row_stands_alone():
    text = "WO,Task,Asset,Craft,Hours\n#1,Leak,P-101,a,1\n#2,Roof,,,2\n#3,Belt,C-7,b,1"
    text += "\nTotal hours,,,,4"
    jobs = reading(text, ReadOptions(columns={"backlog_line": "Asset"})).instance.activities[2:]
    assert [(job.id, job.line, job.craft) for job in jobs] == [
        ("#1", ("P-101",), "a"),
        ("#2", (), None),
        ("#3", ("C-7",), "b"),
    ]


def test_the_steps_of_an_order_hold_all_their_crafts():
    text = "WO,Description,Craft,Hours\nW1,Motor,Fitter,2\nW1,Motor,Electrician,1"
    job = reading(text, ReadOptions(backlog_repeats="steps")).instance.by_id["W1"]
    assert (job.duration_hours, job.needs) == (3, (("Fitter", 1), ("Electrician", 1)))


def test_a_craft_that_only_the_backlog_has_is_asked_about():
    tasks = TOML + b'craft = "a"'
    (doubt,) = fault("WO,Hours,Craft\nW1,1,a\nW2,1,welder", tasks=tasks, crews=None).doubts
    assert "'welder'" in doubt


def test_the_backlog_may_be_a_sheet_of_the_lists_workbook(tmp_path):
    tasks = [row.split(",") for row in LIST.decode().splitlines()]
    repairs = [["WO", "Asset", "Hours", "Due"], ["W1", "C-7", 2, date(2027, 2, 3)]]
    path = workbook(tmp_path, {"Tasks": tasks, "Repairs": repairs})
    site = load(path, ReadOptions(sheets=["Tasks"]), backlog=path, **SITE)
    assert list(site.by_id) == ["PM1", "PM2", "W1"]


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("no-unit", "WO,Duration\nW1,90"),
        ("no-duration", "WO,Task,Hours\nW1,Leak,\nW2,Belt,1"),
        ("no-id", "WO,Hours,Craft\nW1,1,a\n,2,a"),
        ("mapping", "WO,Hours,Status\nW1,1,On hold\nW2,1,Open"),
        ("mapping", "WO,Hours,Work type\nW1,1,PM\nW2,1,CM"),
        ("mapping", "WO,Hours,Planned finish\nW1,1,2027-02-03"),
        ("two-columns", "WO,Hours,Hours\nW1,1,2"),
        ("repeated-id", "WO,Hours\nW1,1\nW1,2"),
        ("date-order", "WO,Hours,Due\nW1,1,02/03/2027"),
    ],
)
def test_each_answer_settles_the_backlog_alone_and_keeps(tmp_path, code, text):
    (doubt,) = fault(text).doubts
    assert (doubt.code, doubt.sheet) == (code, "backlog")
    listed = load(LIST, **SITE).activities
    for choice in (choice for choice in doubt.choices if choice.likely):
        save_answers(ReadOptions().answered(choice), saved := io.BytesIO())
        found = reading(text, load_answers(saved.getvalue())).instance.activities
        assert found[:2] == listed
        assert found[2].is_once
    files = write(tmp_path, LIST.decode()), "--backlog", write(tmp_path, text, "wo.csv")
    site = "--shifts", SHIFT, "--crews", "unlimited", "--start", "2027-01-04"
    assert run("inspect", *files, *site, *flags_of(doubt.choices[0])).code == 0
