"""Nothing that changes a result is guessed in silence, and what is proposed is right."""

import dataclasses
import io
import json
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

import grouping
from grouping import InputError, ReadOptions, fit, load_answers, load_lifetimes
from grouping.files.instances.reading import read
from grouping.files.sheets.number_formats import LOCAL_FORMATS, NumberFormat
from tests.cli.running import run
from tests.files.samples import DATA, START, refusal, write

FILES = DATA / "guesses"
SITE = {"start": START, "shifts": "Mon-Fri 06:00-16:00"}
ACCEPT = ReadOptions(accept=True)
MONTH, YEAR = 30.4375, 365.25
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def proposed(reading, options):
    """What comes of saying yes, and the codes of the questions on the way."""
    try:
        return reading(options), []
    except InputError as error:
        (doubt,) = error.doubts
        return reading(options.answered(doubt.choices[0])), [doubt.code]


LISTS = {
    "occurrence-rows.csv": (SITE, {"repeats": "same"}, False, [(MONTH, 2), (3 * MONTH, 4)]),
    "sheet-unasked.xlsx": (
        {},
        {"sheets": ["all"]},
        True,
        [(MONTH, 1), (YEAR, 3), (3 * MONTH, 2), (6 * MONTH, 4), (YEAR, 1)],
    ),
    "limit-column.csv": (
        {},
        {"running_hours_per_day": 16},
        True,
        [(125, 2), (62.5, 1), (YEAR, 0.5)],
    ),
    "first-limit.csv": ({}, {"usage": {"km": "100 per day"}}, True, [(100, 1), (150, 2), (200, 3)]),
    "basis-column.csv": (SITE, {}, False, [(28, 2), (28, 1), (56, 1)]),
    "component-column.csv": (
        {},
        {},
        False,
        [(MONTH, 0.5), (MONTH, 0.5), (3 * MONTH, 0.25), (7, 1)],
    ),
    "labour-as-elapsed.csv": ({}, {}, True, [(6 * MONTH, 6), (3 * MONTH, 3), (MONTH, 1)]),
    "wrong-name.csv": ({}, {}, True, [(3 * MONTH, 2), (MONTH, 1), (YEAR, 3)]),
    "choices-lack-answer.csv": ({}, {}, True, [(YEAR, 4), (MONTH, 1), (3 * MONTH, 2)]),
    "packed-recurrence.csv": (SITE, {}, False, [(42, 1), (3 * MONTH, 0.5), (YEAR, 2)]),
    "sap-plan-status.csv": (SITE, {}, False, [(3 * MONTH, 2), (YEAR, 5)]),
}


def tasks_of(name):
    settings, options, *_ = LISTS[name]
    instance, codes = proposed(
        lambda o: read(FILES / name, o, settings).instance, ReadOptions(**options)
    )
    return instance.activities, codes


@pytest.mark.parametrize("name", LISTS)
def test_a_list_is_right_at_once_or_after_one_yes(name):
    tasks, codes = tasks_of(name)
    assert [(task.period_hours / 24, task.duration_hours) for task in tasks] == LISTS[name][3]
    assert codes == ["mapping"] * LISTS[name][2]


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("occurrence-rows.csv", "first_due_hours", [2 * 24, 16 * 24]),
        ("first-limit.csv", "first_due_hours", [100 * 24, 300 * 24, 10 * 24]),
        ("basis-column.csv", "due_from", ["completion", "schedule", "completion"]),
        ("component-column.csv", "id", ["Drive-end bearing: Grease", "Tail bearing: Grease"]),
        ("wrong-name.csv", "id", ["Dock leveller service", "Sorter belt tracking"]),
        ("packed-recurrence.csv", "on", [(0,), ("1st",), ()]),
        ("sap-plan-status.csv", "id", ["700101", "700104"]),
    ],
)
def test_the_other_fields(name, field, values):
    assert [getattr(task, field) for task in tasks_of(name)[0]][: len(values)] == values


@pytest.mark.parametrize(
    ("name", "settings", "code"),
    [
        ("id-as-period.csv", {}, "no-period"),
        ("sheet-unasked.xlsx", {}, "several-sheets"),
        ("four-lines.csv", {}, "several-lines"),
        ("no-crew.csv", SITE, "crew"),
        ("holidays-no.csv", SITE | {"holidays": "no"}, "country"),
        ("holidays-no.csv", SITE | {"holidays": "GB"}, "region"),
    ],
)
def test_what_only_the_user_knows_is_asked_even_with_accept(name, settings, code):
    assert [doubt.code for doubt in refusal(FILES / name, ACCEPT, **settings).causes] == [code]


def test_a_question_about_a_key_offers_every_column_and_none():
    (doubt,) = refusal(FILES / "id-as-period.csv").causes
    offered = {c.options["columns"]["period"] for c in doubt.choices if "columns" in c.options}
    assert offered == {"machine_id", "task", "duration_hours", "next_due", ""}


def test_the_question_shows_the_columns_and_the_first_rows():
    shown = run("inspect", FILES / "labour-as-elapsed.csv").err
    assert "'Estimated total hours': labour" in " ".join(shown.split())
    assert "period 6 months, duration 6 h" in " ".join(shown.split())


def test_the_machines_of_a_list_without_lines_are_offered_as_lines():
    (advice,) = read(FILES / "no-line-offered.csv", None, SITE).account.warnings
    assert advice.choices[0].options == {"columns": {"line": "equipment_tag"}}


def test_saved_answers_keep_what_was_accepted_and_no_more(tmp_path):
    saved, text = tmp_path / "answers.json", (FILES / "wrong-name.csv").read_text()
    assert run("inspect", FILES / "wrong-name.csv", "--accept", "--save-answers", saved).code == 0
    assert len(read(text.replace("Dock", "Gate").encode(), load_answers(saved)).instance.by_id) == 3
    with_more = "".join(
        f"{row},{'Agreed' if 'Site' in row else START.date()}\n" for row in text.splitlines()
    )
    assert "'Agreed' is not used" in refusal(with_more.encode(), load_answers(saved)).doubts[0]


def test_an_extended_date_overrides_the_next():
    text = b"PMNUM,FREQUENCY,FREQUNIT,JPDURATION,NEXTDATE,EXTDATE\n"
    text += b"1,3,MONTHS,2:00,2027-01-14,2027-02-03\n2,3,MONTHS,2:00,2027-01-14,\n"
    assert [a.first_due_hours / 24 for a in read(text, None, SITE).instance.activities] == [30, 10]


@pytest.mark.parametrize("number", range(71, 82))
def test_the_thai_formats_are_dates_or_times(number):
    assert not isinstance(NumberFormat(LOCAL_FORMATS[number]).number(46391.5), float)


@pytest.mark.parametrize(
    ("flags", "people"), [(["--crews", "fitter=4"], 4), (["--crews", "unlimited"], 30)]
)
def test_a_plan_says_how_many_people_it_needs(flags, people):
    site = "--start", "2027-01-04", "--shifts", SITE["shifts"], "--tolerance", "10%"
    done = run("solve", FILES / "no-crew.csv", *site, *flags, "--iterations", 200, "--workers", 1)
    assert f"at most {people} at work at once" in done.out


def test_a_long_list_without_crafts_needs_a_crew():
    def rows(count):
        return ("id,period,duration\n" + "".join(f"T{n},1M,1 h\n" for n in range(count))).encode()

    assert read(rows(20), None, SITE).instance.crews == {}
    (doubt,) = refusal(rows(21), **SITE).causes
    crews = [
        read(rows(21), None, SITE | choice.settings).instance.crews for choice in doubt.choices
    ]
    assert crews == [{"": 2}, {}]


def test_a_saved_workbook_is_asked_nothing(tmp_path):
    site = read(FILES / "no-crew.csv", None, SITE | {"crews": "unlimited"}).instance
    grouping.save_instance(site := site.replace(holidays=["GB"]), tmp_path / "site.xlsx")
    assert grouping.load(tmp_path / "site.xlsx") == site


@pytest.mark.parametrize(
    ("holidays", "easter_monday_off"),
    [("NO", True), ("no,NO", True), ("GB,GB-ENG", True), ("GB-national", False)],
)
def test_holidays_that_are_settled(holidays, easter_monday_off):
    daily = b"id,period,duration,next_due\nRound,1 day,1 h,2027-01-04"
    site = read(daily, None, SITE | {"holidays": holidays}).instance
    days = {
        site.date_at(job.start_hours).date() for job in grouping.nominal_plan(site).executions()
    }
    assert (date(2027, 3, 29) not in days) == easter_monday_off


def test_weekdays_are_no_holidays():
    assert "belong to the shifts" in str(
        refusal(FILES / "holidays-no.csv", **SITE, holidays="Sat,Sun")
    )


@pytest.mark.parametrize(
    ("name", "how", "codes", "law"),
    [
        ("fit-left-code", {}, [], (1.6112, 9.5850)),
        ("fit-inverted-flag", {}, [], (2.7683, 1240.0)),
        ("fit-not-done-status", {}, [], (4.4704, 162.01)),
        ("fit-status-heading", {}, ["missing-column"], (3.6182, 139.13)),
        ("fit-close-date", {}, ["mapping"], (5.0139, 127.81)),
        ("fit-pooled-parts", {"pool": True}, [], (1.7976, 171.55)),
        ("fit-pooled-parts", {"by": "component"}, [], (5.6299, 83.764)),
        ("fit-pooled-machines", {}, [], (3.8584, 112.57)),
        ("greasing", {"until": "2025-12-08"}, [], (3.1306, 297.0)),
        ("component-spelling", {"until": "2025-06-30"}, [], (8.0926, 106.19)),
    ],
)
def test_a_history_is_right_at_once_or_after_one_yes(name, how, codes, law):
    fits, asked = proposed(
        lambda options: fit(FILES / f"{name}.csv", options, **how), ReadOptions()
    )
    found = next(iter(fits.groups.values())).law
    assert (asked, (found.shape, found.scale)) == (codes, approx(law, rel=1e-4))


def test_components_are_not_pooled_unasked():
    with pytest.raises(InputError) as caught:
        fit(FILES / "fit-pooled-parts.csv", ACCEPT)
    assert [doubt.code for doubt in caught.value.causes] == ["pooled"]


def test_an_unknown_status_is_asked_about():
    text = b"asset,date,type,status\nP,2024-01-01,CM,done\nP,2024-01-11,CM,ZX\nP,2024-01-31,CM,done"
    with pytest.raises(InputError, match="'ZX' is unknown") as caught:
        load_lifetimes(text, ACCEPT)
    choices = caught.value.doubts[0].choices
    assert [load_lifetimes(text, ReadOptions(**c.options)).time for c in choices] == [
        [10, 20],
        [30],
    ]


def test_a_failure_class_is_no_failure_mode():
    text = b"ASSETNUM,ACTFINISH,WORKTYPE,FAILURECODE\n1,2024-01-01,CM,PUMP\n1,2024-01-11,CM,PUMP"
    assert not any(label.is_failure_mode for label in load_lifetimes(text).labels)


def test_failures_and_replacements_in_files_of_their_own(tmp_path):
    failures = write(tmp_path, "Asset,Date\nP1,2024-04-10\nP1,2024-11-06\n", "failures.csv")
    changes = write(tmp_path, "Date,Machine\n2024-01-01,p1\n2024-07-09,P1\n", "changes.csv")
    assert "--meaning failures.csv=failure" in run("fit", failures, changes).err
    flags = "--meaning", "failures.csv=failure", "--meaning", "changes.csv=preventive", "--json"
    lives = json.loads(run("fit", failures, changes, *flags).out)["history"]["lives"]
    found = [(life["time"], life["ended_by"]) for life in lives]
    assert found == [(100, "failure"), (90, "preventive"), (120, "failure")]


def test_tables_of_ages_are_joined_only_in_one_unit():
    one, two = b"time (h),failed\n5,1", b"failed,time (h)\n0,7"
    assert (load_lifetimes([one, two]).time, load_lifetimes([one, two]).failed) == ([5, 7], [1, 0])
    with pytest.raises(InputError, match="in h and in days"):
        load_lifetimes([one, two.replace(b"(h)", b"(days)")])


def advice_for(**keys):
    site = grouping.load(FILES / "no-repair-time.toml")
    task = dataclasses.replace(site.activities[0], **keys)
    return grouping.advise_periods(site.replace(activities=[task]), iterations=100, workers=1)


def test_no_task_is_dropped_on_a_repair_time_that_nobody_gave():
    (task,) = advice_for().tasks
    assert (task.advice, "repair_duration" in task.reason) == ("none", True)
    assert advice_for(repair_duration_hours=4.0).tasks[0].advice == "run to failure"


@pytest.mark.parametrize(("shapes", "is_settled"), [((2.9, 3.1), True), ((1.0, 5.0), False)])
def test_advice_says_when_the_fit_does_not_settle_it(shapes, is_settled):
    advice = advice_for(repair_duration_hours=100.0, weibull_shape_interval=shapes)
    assert advice.tasks[0].advice == "shorten"
    assert any("do not settle" in note for note in advice.notes) != is_settled


@pytest.mark.parametrize("as_table", [True, False])
def test_fits_land_inside_the_table_and_its_filter(as_table):
    headings, original, copy = ["id", "period", "duration"], io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(original) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A2", headings)
        sheet.write_row("A3", ["seal", "4 weeks", "1 h", None, "a remark"])
        columns = [{"header": heading} for heading in headings]
        sheet.add_table("A2:C3", {"columns": columns}) if as_table else sheet.autofilter("A2:C3")
    ages = "".join(f"seal,{age},1\n" for age in range(20, 32))
    fit(f"part,time (days),failed\n{ages}".encode(), by="part").write_into(
        original.getvalue(), copy
    )
    sheet = openpyxl.load_workbook(copy).active
    area = sheet.tables["Table1"] if as_table else sheet.auto_filter
    assert area.ref == "A2:I3"
    if as_table:
        assert (area.autoFilter.ref, area.column_names) == ("A2:I3", [c.value for c in sheet[2]])
    (task,) = grouping.load(copy.getvalue(), ACCEPT).activities
    assert task.weibull_shape_interval[0] < task.weibull_shape < task.weibull_shape_interval[1]
    assert zipfile.ZipFile(copy).testzip() is None
