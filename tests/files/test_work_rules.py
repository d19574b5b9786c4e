"""Needs, order, one-off jobs, monthly days, rosters and load limits, as people write them."""

import math
from datetime import date

import pytest

from grouping import InputError, ReadOptions, RosterEntry, load, save_instance
from grouping.files.instances.reading import read
from grouping.files.tables.phrases import split_phrase
from grouping.rules.needs import needs_text, parse_needs
from tests.cli.running import run
from tests.files.samples import DATA, START, refusal, workbook
from tests.files.sites import DAY, MONTH, SHIFT, WEEK, crewed_site

SITE = {"start": START, "shifts": SHIFT, "crews": "unlimited"}
ACCEPT = ReadOptions(accept=True)


def tasks_in(text, options=None, **settings):
    return read(text.encode(), options, SITE | settings).instance.by_id


@pytest.mark.parametrize(
    "text",
    [
        *("fitter=2, crane=1", "fitter=2,crane=1", "fitter = 2; crane = 1", "fitter=2 crane=1"),
        *("2 fitter + crane", "2 x fitter, 1 x crane", "2x fitter\ncrane", "2×fitter + crane"),
        *("fitter x2, crane", "fitter x 2 + crane", "fitter (2), crane (1)", "fitter: 2, crane: 1"),
        *("2 fitter and 1 crane", "2 fitter/1 crane", "fitter (2) & crane", "fitter×2,crane"),
        "fitter=2, welder=0, crane=1,",
    ],
)
def test_needs_are_read_in_every_common_form(text):
    assert parse_needs(text) == (("fitter", 2), ("crane", 1))


@pytest.mark.parametrize(
    "craft", ["Level 2 tech", "Mech/Elec", "E & I", "50 t crane", "3rd party", "X-ray", "Box 2"]
)
def test_a_craft_may_hold_digits_and_signs(craft):
    assert parse_needs(craft) == ((craft, 1),)
    assert parse_needs(f"2 {craft}") == parse_needs(f"{craft}=2") == ((craft, 2),)


def test_any_craft_is_written_so_that_it_reads_back():
    needs = {"Fitter, senior": 2, "E+I": 1, 'a="b"': 3, "": 1, "2 t hoist": 1, "R and D": 4}
    assert dict(parse_needs(needs_text(needs))) == needs


@pytest.mark.parametrize(
    "text",
    [
        "2",
        "fitter=",
        "fitter=two",
        "fitter=1.5",
        "=2",
        "fitter, Fitter",
        "a" * 300 + "=2",
        "1 " * 10**5,
    ],
    ids=range(8),
)
def test_needs_that_say_nothing_clear_are_refused(text):
    with pytest.raises(InputError):
        parse_needs(text)


def test_rows_may_mix_needs_with_craft_and_people():
    tasks = tasks_in(
        "Task,Frequency,Hours,Trade,People,Needs\n"
        "A,1M,2,Fitter,2,\nB,1M,2,,,2 fitters + crane\nC,1M,2,Fitter,2,Crane\n"
        "D,1M,2,,3,fitter\nE,1M,2,Fitter,3,2 fitters + crane"
    )
    assert (tasks["A"].craft, tasks["A"].people, tasks["A"].needs) == ("Fitter", 2, ())
    assert {tasks[name].needs for name in "BCE"} == {(("Fitter", 2), ("crane", 1))}
    assert tasks["D"].needs == (("Fitter", 3),)


def test_people_that_contradict_the_needs_are_refused_with_the_row():
    error = refusal(b"Task,Cycle,Hours,People,Needs\nA,1M,2,5,2 fitter + crane", **SITE)
    assert "row 2 ('A'): needs '2 fitter + crane' does not agree with people 5" in str(error)


def test_a_plural_does_not_escape_its_crew():
    text = "Task,Cycle,Hours,Needs\nA,1M,2,3 fitters"
    assert "has only 2" in str(refusal(text.encode(), **SITE | {"crews": "Fitter=2"}))


def test_a_craft_cell_that_names_several_is_asked_about():
    text = 'Task,Cycle,Hours,Trade,People\nA,1M,2,"Fitter, Electrician",2\nB,1M,2,Fitter,2'
    (doubt,) = refusal(text.encode(), **SITE).doubts
    several, one = (tasks_in(text, ReadOptions().answered(c)) for c in doubt.choices[:2])
    assert several["A"].needs == (("Fitter", 1), ("Electrician", 1))
    assert several["B"].needs == (("Fitter", 2),)
    assert one["A"].craft == "Fitter, Electrician"


@pytest.mark.parametrize("heading", ["after", "Predecessors", "Depends on", "Predecessor ID"])
def test_after_names_tasks_by_id_name_or_number(heading):
    tasks = tasks_in(
        f"No.,Task,Frequency,Hours,{heading}\n1,Isolate,once,1,\n"
        '2,"Drain, flush",One-off,1,isolate\n3,Open,one time,2,"1, 2"\n'
        '4,Test,once,1,"Drain, flush; Open"'
    )
    assert all(task.period_hours == math.inf for task in tasks.values())
    assert [task.after for task in tasks.values()] == [
        (),
        ("Isolate",),
        ("Isolate", "Drain, flush"),
        ("Drain, flush", "Open"),
    ]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,once,1,B,,\nB,once,1,A,,", ["cycle", "row 2 ('A')", "row 3 ('B')"]),
        ("Seal,once,1,,,\nB,once,1,Sael,,", ["row 3 ('B'): after 'Sael'", "did you mean 'Seal'"]),
        ("A,once,1,,2027-03-01,2027-02-01", ["row 2 ('A'): not_before", "after its due date"]),
        ("A,1M,1,,2027-03-01,\nB,once,1,,,", ["row 2 ('A'): not_before is for a job"]),
    ],
)
def test_faults_name_the_tasks_and_their_rows(rows, words):
    error = refusal(f"Task,Cycle,Hours,After,Earliest start,Due\n{rows}".encode(), **SITE)
    assert [word for word in words if word not in str(error)] == []


def test_one_off_jobs_take_their_dates_and_are_never_merged():
    tasks = tasks_in(
        "Ref,Task,Cycle,Hours,Not before,Due,Tolerance\n"
        "W1,Leak,once,1,14/01/2027,01/02/2027,10%\nW2,Leak,once,1,14/01/2027,01/03/2027,10%"
    )
    assert [(t.not_before_hours, t.first_due_hours) for t in tasks.values()] == [
        (10 * DAY, 28 * DAY),
        (10 * DAY, 56 * DAY),
    ]


@pytest.mark.parametrize(
    ("cell", "months", "on"),
    [
        ("first Monday of the month", 1, ["1st Mon"]),
        ("1st Monday", 1, ["1st Mon"]),
        ("Every first Monday", 1, ["1st Mon"]),
        ("Monthly on the 2nd Tuesday", 1, ["2nd Tue"]),
        ("Monthly (2nd Tue)", 1, ["2nd Tue"]),
        ("Monthly - last Friday", 1, ["last Fri"]),
        ("every 3 months on the last Friday", 3, ["last Fri"]),
        ("last Friday of every quarter", 3, ["last Fri"]),
        ("The second Tuesday of every 2 months", 2, ["2nd Tue"]),
        ("1st and 3rd Monday of each month", 1, ["1st Mon", "3rd Mon"]),
        ("twice a month on the 1st and 15th", 1, ["15th", "1st"]),
        ("monthly on the 15th", 1, ["15th"]),
        ("15th of every month", 1, ["15th"]),
        ("Every month on day 15", 1, ["15th"]),
        ("last day of the month", 1, ["last day"]),
        ("Yearly on the first Monday of March", 12, ["1st Mon"]),
        ("first Monday in March and September", 6, ["1st Mon"]),
        ("MonthlyByWeekday|1|First_Mon", 1, ["1st Mon"]),
        ("MonthlyByWeekday|6|Last_Fri", 6, ["last Fri"]),
        ("Monthly|3|1", 3, ["1st"]),
        ("FREQ=MONTHLY;INTERVAL=2;BYDAY=-1FR", 2, ["last Fri"]),
        ("FREQ=MONTHLY;BYDAY=TU;BYSETPOS=2", 1, ["2nd Tue"]),
        ("FREQ=MONTHLY;BYMONTHDAY=1,15", 1, ["15th", "1st"]),
    ],
)
def test_a_frequency_may_name_the_day_of_the_month(cell, months, on):
    task = tasks_in(f'Task,Frequency,Hours\nA,"{cell}",1')["A"]
    assert (task.period_hours, list(task.on)) == (months * MONTH, on)


@pytest.mark.parametrize(
    "cell", ["every second Monday", "every 3rd day", "every 2nd week", "every 2nd month", "1st"]
)
def test_other_ordinals_are_not_days_of_the_month(cell):
    assert split_phrase(cell).days == ()


def test_a_day_that_cannot_be_kept_is_warned_of():
    text = b"Task,Cycle,Hours\nA,monthly on the first working day,1\nB,6 weeks on the 1st Monday,1"
    reading = read(text, None, SITE)
    assert [task.on for task in reading.instance.activities] == [(), ()]
    assert sum("not used" in warning for warning in reading.account.warnings) == 2


def test_a_column_may_name_the_day_of_the_month():
    tasks = tasks_in("Task,Cycle,Hours,Day of month\nA,1M,1,15\nB,Q,1,second Tuesday\nC,1M,1,")
    assert [task.on for task in tasks.values()] == [("15th",), ("2nd Tue",), ()]


def test_a_series_begins_on_its_next_day_of_the_month():
    tasks = tasks_in(
        "Task,Recurrence,Hours,Starts on\nA,MonthlyByWeekday|1|First_Mon,1,2025-03-03\n"
        "B,Monthly|3|1,1,2026-10-20\nC,yearly on the first Monday of March,1,",
        ACCEPT,
    )
    assert [task.first_due_hours for task in tasks.values()] == [0, 87 * DAY, 8 * WEEK]


@pytest.mark.parametrize(
    "text",
    [
        "Task,Cycle,Hours,Needs\nA,1M,1,2 fitter + crane",
        "Task,Cycle,Hours,Predecessor\nA,1M,1,\nB,1M,1,A",
        "Task,Cycle,Hours,Not before\nA,1M,1,\nB,once,1,2027-02-01",
        "Task,Cycle,Hours\nA,1M,1\nB,one-off,1",
        "Task,Cycle,Hours,On\nA,1M,1,2nd Tue",
    ],
)
def test_each_is_refused_without_shifts(text):
    doubt, *_ = refusal(text.encode(), start=START).causes
    assert doubt.code == "needs-shifts"
    assert "only a site with shifts" in doubt
    assert "A" in tasks_in(text)


@pytest.mark.parametrize("suffix", ["toml", "json", "xlsx"])
def test_they_are_saved_and_stored_files_open_whole(tmp_path, suffix):
    save_instance(crewed_site(), saved := tmp_path / f"crewed.{suffix}")
    for path in (saved, DATA / "format2" / saved.name):
        reading = read(path)
        assert (reading.instance, reading.account.warnings) == (crewed_site(), [])


def test_inspect_shows_them_with_the_flags_on_top():
    given = "inspect", DATA / "format2" / "crewed.toml", "--load-limit", "80%"
    found = run(*given, "--roster", "fitter=3 from 2027-09-01", "--json").document
    assert (found["load_limit"], len(found["roster"])) == (0.8, 4)
    assert found["roster"][3] == {
        "craft": "fitter",
        "people": 3,
        "start": "2027-09-01",
        "end": None,
        "on": [],
    }
    lift = found["activities"][3]
    assert (lift["period_hours"], lift["after"]) == (None, ["Isolate, drain", "Test"])
    assert lift["needs"] == {"fitter": 2, "Crane, 50 t": 1}
    assert "1 fitter from 2027-07-05 until 2027-07-16" in run(*given).out


LIFT = [["id", "period", "duration", "needs"], ["Lift", "1 month", "2 h", "2 fitter + crane"]]
CREWS = [["craft", "people"], ["Fitter", 2], ["Crane", 0]]
LEAVE = RosterEntry("Fitter", 1, date(2027, 7, 5), date(2027, 7, 16))


def with_roster(tmp_path, title, people):
    rows = [
        ["Trade", people, "From", "To", "Only on", "Reason"],
        ["fitter", 1, date(2027, 7, 5), "16 Jul 2027", None, "Summer leave"],
        ["Crane", 1, None, None, "Tue"],
    ]
    settings = [["setting", "value"], ["Load limit", "70%"]]
    return workbook(tmp_path, {"Tasks": LIFT, "Crews": CREWS, title: rows, "Settings": settings})


@pytest.mark.parametrize(
    ("title", "people"),
    [("Roster", "People"), ("Leave", "People at work"), ("Contractors", "Available")],
)
def test_a_workbook_has_a_roster_and_a_load_limit(tmp_path, title, people):
    site = load(with_roster(tmp_path, title, people), start=START, shifts=SHIFT)
    assert site.roster == (LEAVE, RosterEntry("Crane", 1, on=(1,)))
    assert site.load_limit == 0.7


def test_a_roster_is_refused_without_shifts(tmp_path):
    error = refusal(with_roster(tmp_path, "Roster", "People"), ReadOptions(columns={"needs": ""}))
    assert "roster, load_limit: only a site with shifts" in str(error)


def test_people_on_a_sheet_of_leave_are_not_taken_for_the_crew(tmp_path):
    error = refusal(with_roster(tmp_path, "Leave", "People"), start=START, shifts=SHIFT)
    assert "sheet 'Leave', row 1: people may be those who are away" in str(error)


@pytest.mark.parametrize(
    ("phrase", "entry"),
    [
        ("Fitter=1 2027-07-05..2027-07-16", LEAVE),
        ("Fitter = 1, from 5 Jul 2027 to 16 Jul 2027", LEAVE),
        ("Fitter=1 2027-07-05 - 2027-07-16", LEAVE),
        ("Fitter=1 on 2027-07-05", RosterEntry("Fitter", 1, LEAVE.start, LEAVE.start)),
        ("Fitter=1 from 2027-07-05", RosterEntry("Fitter", 1, LEAVE.start)),
        ("Fitter=1 until 2027-07-16", RosterEntry("Fitter", 1, None, LEAVE.end)),
        ("Fitter=3 Tuesdays", RosterEntry("Fitter", 3, on=(1,))),
        (
            "Fitter=3 2027-07-05.. on Mon to Wed",
            RosterEntry("Fitter", 3, LEAVE.start, on=(0, 1, 2)),
        ),
    ],
)
def test_a_roster_entry_may_be_a_phrase(phrase, entry):
    text = b"id,period,duration,craft\nA,1 month,1 h,Fitter"
    assert load(text, **SITE | {"crews": "Fitter=2"}, roster=phrase).roster == (entry,)
