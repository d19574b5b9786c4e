"""A calendar plan as tables, a workbook, a calendar, a picture and in the terminal."""

import csv
from datetime import date, datetime
from xml.etree import ElementTree

import openpyxl
import pytest
from icalendar import Calendar

from grouping import Plan, charts, load_plan, save, score
from grouping.cli.showing import print_score, print_stop
from grouping.files.options import Account, ReadOptions
from grouping.files.plans.form import tables_in
from grouping.files.sheets.reading import read_sheets
from grouping.model.plan import Execution
from tests.report.small_site import at, planned, site, task

HOSTILE = {"mill": "=1+1", "fitter": "@SUM(A1);C:\\New,x", "reline": "<script>"}


@pytest.fixture
def written(tmp_path):
    def write(extension, scored=None):
        save(scored or planned(), tmp_path / f"plan.{extension}")
        return tmp_path / f"plan.{extension}"

    return write


def filled(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.values]


def events_of(path):
    return Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_the_tables_go_by_line():
    scored = planned()
    assert list(scored.stops["line"]) == ["Kiln", "Mill", "Mill", "Kiln", "Kiln"]
    assert list(scored.executions["line"]) == ["Kiln", "Kiln", "Mill", "Mill, Kiln", "Kiln"]
    # Fixed dates come every 8 weeks from the first, however late the job was.
    assert scored.activities.set_index("activity")["next_due"]["Seal"] == date(2027, 3, 11)


def test_a_task_that_has_ended_is_not_due_again():
    ended = site(lines={}).replace(activities=[task("A", 1, 8, until_hours=at(20))])
    scored = score(ended, Plan.from_executions(ended, [Execution("A", at(8, 6))]))
    assert list(scored.activities["next_due"]) == [None]


def test_the_work_list_has_whole_days_and_days_late(written):
    *_, seal = csv.DictReader(written("csv").read_text().splitlines())
    shown = [seal[key] for key in ("due", "earliest", "latest", "days_late")]
    assert shown == ["2027-01-14", "2027-01-12", "2027-01-15", "4"]


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_a_written_plan_reads_back(written, extension):
    scored = planned(site(**HOSTILE))
    assert load_plan(written(extension, scored), scored.instance).stops == scored.plan.stops


def test_only_the_work_list_can_be_taken_for_one(written):
    sheets = read_sheets(written("xlsx").read_bytes(), ReadOptions(), Account())
    for key in ("start", "done"):
        found = tables_in(sheets, ReadOptions(), Account(), "activity", key)
        assert [table.sheet.name for table in found] == ["Work list"]


def test_the_workbook_has_the_wall_sheets_and_the_lists(written):
    book = openpyxl.load_workbook(written("xlsx"))
    assert filled(book["Summary"])[2] == ["Result", "2 jobs are late, by 27 days in all."]
    assert ["Downtime, weighted by line (h)", 111] in filled(book["Summary"])
    year = filled(book["Year"])
    assert ["Mill", "hours down", 103, 66, 37] in year
    assert ["Reline", "Reline it", 1, 1, 1] in year
    assert year.count(["Belt", 1, 1]) == 2
    assert ["Capacity, crew of 3 (h)", 360, 90, 120, 150] in filled(book["Load"])
    assert filled(book["Lines"])[2] == ["Kiln", 4, 4, 3, 4, 2, 8]
    overdue, late = filled(book["Late"])[1:3]
    assert (overdue[0], overdue[-1]) == ("Probe", 23)
    assert late[-3:] == [datetime(2027, 1, 15), datetime(2027, 1, 19, 6), 4]
    assert filled(book["Overdue"])[1][0] == "Probe"
    assert filled(book["First due"])[1] == ["Round", "Kiln", "fitter", datetime(2027, 1, 7)]


def test_each_week_begins_a_page_that_the_year_links_to(written):
    book = openpyxl.load_workbook(written("xlsx"))
    weeks = book["Weeks"]
    tops = [1, *(found.id + 1 for found in weeks.row_breaks.brk)]
    assert [weeks.cell(row, 1).value[:6] for row in tops] == ["Week 1", "Week 2", "Week 3"]
    links = [cell.hyperlink.location for cell in book["Year"][4] if cell.hyperlink]
    assert links == [f"Weeks!A{row}" for row in tops]


def test_names_never_become_formulas(written):
    scored = planned(site(**HOSTILE))
    for sheet in openpyxl.load_workbook(written("xlsx", scored)):
        cells = [cell for row in sheet.iter_rows() for cell in row]
        assert [cell.value for cell in cells if cell.data_type == "f"] == []
        risky = [cell for cell in cells if str(cell.value).startswith(("=", "@"))]
        assert all(cell.quotePrefix for cell in risky)
        assert risky or sheet.title in ("Summary", "Overdue")
    rows = csv.reader(written("csv", scored).read_text().splitlines())
    assert {"'=1+1", "'=1+1, Kiln"} <= {row[1] for row in rows}


def test_a_paused_job_is_one_event_that_lists_its_working_hours(written):
    probe, _, reline, belt, seal = events_of(written("ics"))
    assert (reline.start, reline.end) == (datetime(2027, 1, 8, 6), datetime(2027, 1, 12, 10))
    assert reline["summary"] == "Reline Reline it (over 2 working days)"
    assert reline["description"].splitlines() == [
        "Line: Mill",
        "Stop 2: 2027-01-08 06:00 to 2027-01-12 10:30",
        "At work: 2027-01-08 06:00 to 2027-01-08 16:00",
        "At work: 2027-01-12 06:00 to 2027-01-12 10:00",
        "Due: Fri 2027-01-08",
        "May start: Wed 2027-01-06 to Fri 2027-01-08",
        "Crew: 2 fitter",
    ]
    assert belt["location"] == "Mill, Kiln"
    assert "Stop 4 (Kiln)" in belt["description"]
    assert (probe["summary"], seal["summary"]) == (
        "Probe (overdue) (23 days late)",
        "Seal (4 days late)",
    )


@pytest.mark.slow
def test_names_stay_text_in_a_calendar_and_a_picture(written):
    scored = planned(site(**HOSTILE))
    calendar = written("ics", scored).read_text()
    assert "CATEGORIES:Line stopped,@SUM(A1)\\;C:\\\\New\\,x\n" in calendar
    assert "LOCATION:=1+1\\, Kiln\n" in calendar
    words = set(ElementTree.parse(written("svg", scored)).getroot().itertext())
    assert {"=1+1", "Kiln", "<script> <script> it", "Late work", "Planned shutdown"} <= words
    assert not any("undefined" in word for word in words)
    assert charts.gantt(scored, stop=4).to_dict(validate=True)


def test_the_terminal_shows_a_job_of_two_lines_in_both_stops(capsys):
    print_score(planned())
    rows = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"3 Mill Thu 2027-01-14 06:00 2.5 Belt", "4 Kiln Thu 2027-01-14 06:00 2.5 Belt"} <= {
        *rows
    }
    print_stop(planned(), 4, 5)
    assert "Belt Thu 2027-01-14 06:00 2.0 Thu 2027-01-14" in " ".join(
        capsys.readouterr().out.split()
    )


@pytest.mark.parametrize("starts", [[], [at(3, 6), at(9, 3), at(400)]], ids=["empty", "astray"])
def test_a_plan_that_breaks_the_rules_can_still_be_shown(written, starts):
    instance = site()
    scored = score(instance, Plan.from_executions(instance, [Execution("Seal", s) for s in starts]))
    book = openpyxl.load_workbook(written("xlsx", scored))
    assert sum("Seal" in row for row in book["Weeks"].values) == len(starts)
    assert len(events_of(written("ics", scored))) == len(starts)
    assert "violations of the rules" in written("html", scored).read_text()
