"""Lists laid out as ten maintenance systems do. The values were worked out before any was read."""

import datetime as dt

import pytest

from grouping import ReadOptions, load
from grouping.timing.calendar.site import site_of
from tests.files.samples import DATA, START, refusal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ACCEPT = ReadOptions(accept=True)
SITE = {"crews": "unlimited", "start": START, "shifts": "Mon-Fri 06:00-16:00"}
D, W, M = 24, 168, 730.5
LACKS_DURATIONS = {"default_duration": "1 h"}
# Each file with its answers, and each task's period, duration and first due date in 2027.
EXPORTS = {
    "sap.csv": (
        {},
        [
            (4 * W, 1.5, "01-14"),
            (12 * M, 6, "06-22"),
            (6 * M, 7.5, "03-03"),
            (90 * D, 0.75, "02-02"),
            (24 * M, 8, "10-19"),
        ],
    ),
    "maximo.csv": (
        {},
        [(M, 1.5, "01-15"), (13 * W, 2, "02-19"), (45 * D, 0.75, "01-28"), (12 * M, 6, "09-21")],
    ),
    "cobie.xlsx": (
        {},
        [(3 * M, 1 / 3, None), (3 * M, 1, None), (12 * M, 0.75, None), (26 * W, 0.5, None)],
    ),
    "odoo.csv": (
        {"units": {"duration": "h"}, "columns": {"until": "End Date"}},
        [
            (2 * M, 2.5, "01-18"),
            (3 * W, 0.75, "01-07"),
            (12 * M, 3, "02-15"),
            (10 * D, 0.5, "01-11"),
        ],
    ),
    "fiix.csv": (
        {},
        [(2 * W, 1, "01-12"), (3 * M, 2.5, "02-23"), (W, 0.25, "01-08"), (28 * D, 4, "01-21")],
    ),
    "erpnext.csv": (
        LACKS_DURATIONS,
        [
            (M, 1, "01-20"),
            (6 * M, 1, "02-14"),
            (24 * M, 1, "06-09"),
            (W, 1, "01-08"),
            (3 * M, 1, "02-25"),
        ],
    ),
    "salesforce.csv": (
        {},
        [
            (2 * M, 3, "02-01"),
            (6 * W, 1.5, "01-19"),
            (12 * M, 4, "01-12"),
            (20 * D, 2 / 3, "01-14"),
        ],
    ),
    "upkeep.csv": (
        {},
        [
            (W, 0.5, "01-04"),
            (3 * M, 1, "01-20"),
            (3 * M, 1, "02-17"),
            (30 * D, 0.25, "01-13"),
            (12 * M, 7, "07-12"),
        ],
    ),
    "fleetio.csv": (
        LACKS_DURATIONS,
        [(100 * D, 1, "02-13"), (10 * W, 1, "02-15"), (6 * M, 1, "04-21"), (100 * D, 1, "02-13")],
    ),
    "dynamics.xlsx": (
        {"columns": {"line": ""}},
        [(2 * W, 1, "01-13"), (4 * M, 8, "03-09"), (M, 2.5, "01-26"), (12 * M, 1.5, "05-18")],
    ),
}


def read(name):
    return load(DATA / "export-lists" / name, ReadOptions(accept=True, **EXPORTS[name][0]), **SITE)


def column(name, field):
    return [getattr(activity, field) for activity in read(name).activities]


@pytest.mark.parametrize("name", EXPORTS)
def test_periods_durations_and_dates(name):
    instance, first = read(name), dt.date(2027, 1, 4)
    days = [site_of(instance).first_day(activity) for activity in instance.activities]
    periods, durations, dates = zip(*EXPORTS[name][1], strict=True)
    assert [a.period_hours for a in instance.activities] == pytest.approx(periods)
    assert [a.duration_hours for a in instance.activities] == pytest.approx(durations)
    assert tuple(None if d is None else f"{first + dt.timedelta(d):%m-%d}" for d in days) == dates


@pytest.mark.parametrize(
    ("name", "floating"),
    [
        ("maximo.csv", "0110"),
        ("salesforce.csv", "0101"),
        ("upkeep.csv", "00010"),
        ("dynamics.xlsx", "0100"),
    ],
)
def test_due_rules_are_read_from_phrases_and_from_flags(name, floating):
    assert column(name, "due_from") == [("schedule", "completion")[int(one)] for one in floating]


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("salesforce.csv", [5, 10, 3, 3, 30, 0, 2, 4]),
        ("dynamics.xlsx", [2, 2, 14, 7, 5, 5, 30, 30]),
    ],
)
def test_each_side_of_a_window_has_its_column(name, days):
    instance = read(name)
    sides = [hours / D for a in instance.activities for hours in instance.allowance_hours(a)]
    assert sides == pytest.approx(days)


def test_a_child_row_has_its_parents_craft():
    assert column("erpnext.csv", "craft") == ["Wet shop"] * 3 + ["Dry shop"] * 2


def test_the_lines_of_a_document_are_not_taken_for_production_lines():
    (doubt,) = refusal(DATA / "export-lists" / "dynamics.xlsx", **SITE).doubts
    assert "'Line number' is not used, but may be line" in doubt
    assert column("dynamics.xlsx", "line") == [()] * 4


def test_a_series_may_go_on_forever():
    text = b"Task,Cycle,Hours,Until\nA,2W,1,Forever\nB,2W,1,2027-01-14"
    assert [a.until_hours for a in load(text, ACCEPT, **SITE).activities] == [None, 10 * D]
    assert column("odoo.csv", "until_hours") == [None, None, None, 177 * D]


def test_a_cancelled_work_order_does_not_end_its_task():
    text = b"Task,Cycle,Hours,Last WO status\nA,2W,1,Cancelled\nB,2W,1,Closed"
    assert list(load(text, ACCEPT, **SITE).by_id) == ["A", "B"]


def test_field_names_may_be_in_capitals():
    headings, rows = (DATA / "export-lists" / "salesforce.csv").read_bytes().split(b"\n", 1)
    loud = load(headings.upper() + b"\n" + rows, ACCEPT, **SITE)
    assert list(loud.by_id) == list(read("salesforce.csv").by_id)
