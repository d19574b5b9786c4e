"""The figures behind the year grid, the week pages and the load."""

from datetime import date

import pytest

from grouping import Plan, check, load, nominal_plan, score
from grouping.files.instances.templates import example_path
from grouping.model.names import needs_of
from grouping.model.plan import Execution
from grouping.report import site_labels as labels
from grouping.results.site_totals import line_totals, tasks_by_line
from grouping.results.weeks import weeks_of
from grouping.timing.downtime import line_hours
from tests.report.small_site import at, planned, site, task


def rows_of(scored):
    return [
        (day.date.day, *labels.piece_cells(scored.instance, day, piece))
        for week in weeks_of(scored)
        for day in week.days
        for piece in day.pieces
    ]


def test_the_plan_made_by_hand_is_valid():
    assert check(site(), planned().plan) == []


def test_a_paused_job_is_on_each_of_its_days_and_a_job_of_two_lines_is_listed_once():
    assert [(row[0], *row[2:5], row[8], row[10]) for row in rows_of(planned())] == [
        (6, "06:00", "07:00", "Probe", "stop 1", "overdue, 23 days late"),
        (7, "09:00", "09:30", "Round", "running", ""),
        (8, "06:00", "16:00", "Reline", "stop 2", "day 1 of 2"),
        (12, "06:00", "10:00", "Reline", "stop 2", "day 2 of 2"),
        (14, "06:00", "08:00", "Belt", "stop 3, 4", ""),
        (19, "06:00", "09:00", "Seal", "stop 5", "4 days late"),
    ]


def test_a_stop_over_a_weekend_is_split_between_its_weeks():
    # Friday 06:00 to Sunday's end is 66 h, and from there to Tuesday 10:30 is 34.5 h.
    assert [week.hours_down for week in weeks_of(planned())] == [
        {"Kiln": 1.5, "Mill": 66.0},
        {"Mill": 34.5 + 2.5, "Kiln": 2.5},
        {"Kiln": 0.0},
    ]


def test_capacity_counts_only_the_working_hours_from_the_start_on():
    weeks = weeks_of(planned())
    assert [week.loads["fitter"][:2] for week in weeks] == [(20.5, 90), (10, 120), (3, 150)]
    assert [week.loads["contractor"][:2] for week in weeks] == [(1, None), (0, None), (0, None)]


def test_days_say_why_nobody_works_and_what_is_down():
    days = {day.date.day: day for w in weeks_of(planned()) for day in labels.listed_days(w)}
    remarks = {number: list(labels.day_remarks(site(), day)) for number, day in days.items()}
    assert 9 not in remarks
    assert remarks[8] == ["Mill down Fri 06:00–Tue 10:30"]
    assert remarks[11] == ["Holiday"]
    assert remarks[13] == ["No jobs"]
    assert remarks[19] == ["Shutdown: Kiln"]
    (after,) = labels.day_remarks(site(horizon_hours=at(20)), days[20])
    assert after.startswith("Past the horizon")


def test_a_night_shift_belongs_to_the_day_and_week_in_which_it_opens():
    nights = site(shifts=["Sun-Thu 22:00-06:00"], lines={}, holidays=[])
    nights = nights.replace(activities=[task("A", 2, 10)])
    scored = score(nights, Plan.from_executions(nights, [Execution("A", at(11, 1))]))
    assert rows_of(scored)[0][:4] == (10, "fitter", "Mon 01:00", "Mon 03:00")
    assert [week.hours_down for week in weeks_of(scored)] == [{"": 2.5}, {}, {}]


def test_weeks_have_their_iso_numbers():
    instance = site(start=date(2026, 12, 31))
    first, second, *_ = map(labels.week_label, weeks_of(score(instance, Plan(()))))
    assert (first, second) == ("Week 53: 28 Dec to 3 Jan 2027", "Week 1: 4 Jan to 10 Jan 2027")


def test_lines_keep_the_lists_order_only_if_it_goes_line_by_line():
    def order(*names):
        tasks = [task(str(n), 1, 8, line=name) for n, name in enumerate(names)]
        return list(tasks_by_line(site(lines={}).replace(activities=tasks)))

    assert order("L10", "L10", "L2") == ["L10", "L2"]
    assert order("L10", "L2", "L10") == ["L2", "L10"]


def test_the_examples_weeks_add_up_to_its_totals():
    instance = load(example_path("bottling-plant"))
    scored = score(instance, nominal_plan(instance))
    weeks = weeks_of(scored)
    for name, hours in line_hours(instance, scored.plan).items():
        assert sum(week.hours_down.get(name, 0) for week in weeks) == pytest.approx(hours)
    pieces = [piece for week in weeks for day in week.days for piece in day.pieces]
    assert sum(piece.part == 1 for piece in pieces) == sum(
        len(needs_of(visit.activity)) for visit in scored.visits
    )
    assert sum(line.risk for line in line_totals(scored)) == pytest.approx(scored.risk.total)


def test_a_job_says_what_it_covers():
    nested = site(lines={}).replace(activities=[task("A", 1, 8), task("B", 2, 8, covers="A")])
    (row,) = rows_of(score(nested, nominal_plan(nested)))
    assert row[4:6] == ("B", "(covers A)")
