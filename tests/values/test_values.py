from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grouping.model.errors import InputError
from grouping.values import units
from grouping.values.dates import parse_date
from grouping.values.frequencies import parse_frequency

MONTH = 365.25 * 24 / 12


@pytest.mark.parametrize(
    ("text", "hours"),
    {
        "15 h": 15,
        "4.2 weeks": 705.6,
        "90min": 1.5,
        "1 h 30 min": 1.5,
        "1h 30m": 1.5,
        "1h30": 1.5,
        "36:00": 36,
        "1:30:00": 1.5,
        "1 day, 12:00:00": 36,
        "1,5 Hrs.": 1.5,
        "1½ hours": 1.5,
        "1 1/2 h": 1.5,
        "1 000 h": 1000,
        "1e3 h": 1000,
        "PT1H30M": 1.5,
        "P3M": 3 * MONTH,
        "-2 days": -48,
        "2 week(s)": 336,
        "2\u00a0días": 48,
    }.items(),
)
def test_times(text, hours):
    assert units.parse_time(text) == hours


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (15, "needs a unit"),
        ("15 parsecs", "unknown unit 'parsecs'"),
        ("3 m", "minutes or months"),
        ("1,500 h", "decimal comma or a thousands separator"),
        ("365 d 4800 h", "several times"),
        ("2-3 h", "is not a time"),
        ("nan h", "is not a time"),
        ("1e999 h", "finite"),
        (True, "is not a time"),
    ],
)
def test_bad_times_name_their_cause(value, cause):
    with pytest.raises(InputError, match=cause):
        units.parse_time(value)


@pytest.mark.parametrize(
    ("text", "hours"),
    {
        "Half-yearly": 6 * MONTH,
        "Semi-Annual": 6 * MONTH,
        "2 Yearly": 24 * MONTH,
        "six-monthly": 6 * MONTH,
        "every 3 weeks": 504,
        "every other week": 336,
        "twice a year": 6 * MONTH,
        "4x/year": 3 * MONTH,
        "once a month": MONTH,
        "3M": 3 * MONTH,
        "M03": 3 * MONTH,
        "Q": 3 * MONTH,
        "Trimestral": 3 * MONTH,
        "jährlich": 12 * MONTH,
    }.items(),
)
def test_frequencies(text, hours):
    assert parse_frequency(text) == hours


@pytest.mark.parametrize("word", ["biweekly", "Bi-Monthly", "biannual", "bi-annually"])
def test_words_with_two_meanings_are_refused(word):
    with pytest.raises(InputError, match="two meanings"):
        parse_frequency(word)


def test_rates_and_tolerances():
    assert units.parse_rate("50 per week") == 50 / 168
    assert units.parse_rate("$2,000.50/h") == 2000.5
    assert units.parse_tolerance("±10 %") == units.parse_tolerance(0.1) == 0.1
    assert units.parse_tolerance("3 days", period_hours=720) == 0.1


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-25", "2027/3/25", "20270325", "25/03/2027", "3/25/27", "25.03.2027"),
        *("25-Mar-27", "March 25th, 2027", "Thu 25 Mar 2027", "25 de marzo de 2027"),
        *("2027-03-25T00:00:00Z", "3/25/2027 12:00 AM"),
    ],
)
def test_dates(text):
    assert parse_date(text) == datetime(2027, 3, 25)


def test_a_date_with_two_readings_needs_its_order():
    with pytest.raises(InputError, match="date_order"):
        parse_date("03/04/2026")
    assert parse_date("03/04/2026 6:30 pm", "month-first") == datetime(2026, 3, 4, 18, 30)
    with pytest.raises(InputError, match="not a day of the calendar"):
        parse_date("2027-02-30")


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e7, 1e7) | st.integers(0, 10**5).map(lambda minutes: minutes / 60))
def test_written_times_and_rates_read_back_exactly(number):
    assert units.parse_time(units.format_time(number)) == number
    assert units.parse_rate(units.format_rate(number)) == number
