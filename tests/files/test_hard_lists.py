"""Made-up lists that are easily misread. `test_site_lists.py` has those that need shifts."""

import pytest

from grouping import load
from grouping.files.instances.reading import read
from grouping.files.options import ReadOptions
from grouping.timing.time import nominal_plan
from tests.cli.running import run
from tests.files.samples import DATA, START, refusal

LISTS = DATA / "hard-lists"
DAY, WEEK, MONTH = 24, 168, 730.5
START_FLAGS = ("--start", "2027-01-04")
SHIFTS = {"shifts": "Mon-Fri 08:00-17:00"}


def inspected(name, *flags):
    done = run("inspect", LISTS / f"{name}.csv", *START_FLAGS, *flags, "--accept", "--json")
    assert done.code == 0, done.err
    return done.document["activities"]


def column(activities, key):
    return [activity[key] for activity in activities]


def due_days(activities):
    return [4 + activity["first_due_hours"] // DAY for activity in activities]


BOTH_LIMITS = ("--running-hours-per-day", 8, "--unit", "period=months")
TWO_LIMITS = [75 * DAY, 6 * MONTH, 37.5 * DAY]


@pytest.mark.parametrize(
    ("name", "flags", "periods"),
    [
        ("time-units", ("--default-duration", "1 h"), [2 * WEEK, 6 * WEEK, 3 * MONTH]),
        (
            "time-units",
            ("--default-duration", "1 h", "--unit", "period=days"),
            [2 * WEEK, 6 * WEEK, 3 * MONTH],
        ),
        ("two-limit-columns", BOTH_LIMITS, TWO_LIMITS),
        (
            "two-limit-columns",
            (*BOTH_LIMITS, "--column", "period=FH", "--column", "period=CAL"),
            TWO_LIMITS,
        ),
        ("operating-hours-unit", ("--running-hours-per-day", 16), [250 * DAY, 4 * WEEK, 375 * DAY]),
        ("half-monthly", (), [MONTH / 2]),
    ],
)
def test_periods(name, flags, periods):
    assert column(inspected(name, *flags), "period_hours") == periods


@pytest.mark.parametrize("shifts", [(), ("--shifts", "24/7")])
def test_a_meter_reading_is_no_time_ago(shifts):
    found = inspected("meter-reading", "--running-hours-per-day", 16, *shifts)
    assert due_days(found) == [17, 20, 31 + 1]
    assert not any(column(found, "overdue"))


def test_a_start_date_is_the_first_due_date():
    assert due_days(inspected("start-date-heading")) == [6, 20, 31 + 10]


def test_flight_hours_men_and_man_hours():
    found = inspected("flight-hours", "--running-hours-per-day", 8)
    assert column(found, "period_hours") == [75 * DAY, 37.5 * DAY, 150 * DAY, 6 * MONTH]
    assert column(found, "duration_hours") == [1.5, 0.5, 2, 1]
    assert column(found, "people") == [2, 1, 2, 1]


def test_a_third_state_is_asked_about():
    (doubt,) = refusal(LISTS / "online-third-value.csv", ReadOptions(accept=True)).causes
    assert (doubt.code, doubt.rows, doubt.column) == ("unknown-state", (3,), "constraint")
    for state in ("running", "stopped"):
        found = inspected("online-third-value", "--meaning", f"TEST_MODE={state}")
        assert column(found, "running") == [True, state == "running", False]


def test_lettered_sections_name_their_tasks():
    found = inspected("lettered-sections", "--default-duration", "10 min")
    assert column(found, "period_hours") == [DAY, WEEK, MONTH, 3 * MONTH]
    sections = [name.partition(":")[0] for name in column(found, "id")]
    assert sections == ["LABEL PRINTER"] * 2 + ["CARTON FOLDER"] * 2


@pytest.mark.parametrize("flags", [(), ("--column", "period=CAL")])
def test_a_column_of_units_is_no_id(flags):
    found = inspected("code-is-unit", "--default-duration", "1 h", *flags)
    assert column(found, "id") == ["K-10", "K-11", "K-12"]
    assert column(found, "period_hours") == [6 * MONTH, 12 * MONTH, 24 * MONTH]


def test_rows_that_differ_only_in_their_date_are_one_task():
    found = inspected("one-row-per-date", "--default-duration", "2 h")
    assert (column(found, "period_hours"), due_days(found)) == ([MONTH, MONTH], [5, 19])


@pytest.mark.parametrize("settings", [{}, SHIFTS])
def test_jobs_fall_in_the_months_named(settings):
    options = ReadOptions(accept=True, default_duration="1 h")
    instance = read(LISTS / "month-names.csv", options, {"start": START, **settings}).instance
    assert [a.period_hours / MONTH for a in instance.activities] == [6, 3, 3, 12, 6]
    months = {name: [] for name in instance.by_id}
    for job in nominal_plan(instance).executions():
        months[job.activity].append(instance.date_at(job.start_hours).month)
    assert list(months.values()) == [[5, 11], [2, 5, 8, 11], [1, 4, 7, 10], [6], [3, 9]]


def test_not_applicable_is_no_id():
    names = column(inspected("cobie-tasknumber-na"), "id")
    assert names == ["Oil the latch", "Brush the mesh", "Test the float"]


def test_dates_that_disagree_are_warned_of():
    path, start = LISTS / "stale-due.csv", {"start": "2027-09-30"}
    reading = read(path, None, start)
    doubt, task = reading.account.warnings[0], reading.instance.activities[0]
    assert reading.instance.first_due_hours(task) == 12 * MONTH - DAY
    assert doubt.code == "dates-disagree"
    assert "2027-09-29" in doubt and "2027-10-01" in doubt
    settled = read(path, ReadOptions().answered(doubt.choices[0]), start)
    assert settled.instance.activities[0].first_due_hours == 12 * MONTH - DAY


def test_a_foreign_document_is_told_what_an_instance_needs():
    (cause,) = refusal(LISTS / "foreign.json").causes
    assert all(word in cause for word in ("activities", "id", "period", "duration"))
    assert "did you mean" not in cause


def test_weekdays_without_shifts_are_warned_of_by_row():
    warnings = read(DATA / "site-lists" / "days-of-week.csv").account.warnings
    assert any("2 ('Rinse dough mixer')" in text and "weekdays" in text for text in warnings)


def test_solving_names_once_the_tasks_that_never_fall_due():
    path = DATA / "site-lists" / "annual-not-planned.csv"
    done = run("solve", path, *START_FLAGS, "--iterations", 10, "--workers", 1)
    assert "Recoat dip tank, Certify hoist" in done.err
    assert (done.out + done.err).count("not due within the horizon") == 1


def test_a_warning_of_whole_sentences_runs_on_into_its_choices():
    with pytest.warns(UserWarning, match="after one period; give shifts="):
        load(DATA / "site-lists" / "annual-not-planned.csv")


@pytest.mark.parametrize("settings", [{}, SHIFTS])
def test_a_dated_task_past_the_horizon_is_named(settings):
    given = {"start": START, "horizon": "3 weeks", **settings}
    warnings = read(
        LISTS / "start-date-heading.csv", ReadOptions(accept=True), given
    ).account.warnings
    (never,) = (text for text in warnings if getattr(text, "code", "") == "never-due")
    assert "Recoat dip tank" in never and "Wax" not in never
