"""Leave, several crafts and the load limit in replans and in a status, by hand."""

import pytest

from grouping import Record, RosterEntry, load, replan, save_instance, status
from grouping.report import status as words
from tests.calendar.site_relations import EFFORT
from tests.planning.backlog_weeks import weeks
from tests.planning.test_one_offs import on, once, record
from tests.planning.test_site_replanning import DAY, again, days_of, plan_of, site, task


def leave(craft, people, first, last):
    return RosterEntry(craft, people, on(first), on(last))


def test_new_leave_releases_a_frozen_job_with_the_reason():
    listed = site(task("A", 28, 9, slack=3, craft="fitter"), weeks=4, crews={"fitter": 1})
    away = listed.replace(roster=[leave("fitter", 0, 7, 10)])
    result = again(away, plan_of(listed, A=[9]), 7)
    assert days_of(result, "A") == [11]
    assert (
        "A is not kept at 2027-01-13 06:00: too few of its crew are at work on that day."
        in result.notes
    )


def test_of_two_frozen_jobs_the_one_without_another_day_keeps_the_smaller_crew():
    listed = site(task("A", 28, 9, 8, slack=3), task("B", 28, 9, 8), weeks=4, crews=2)
    result = again(listed.replace(roster=[leave("", 1, 9, 9)]), plan_of(listed, A=[9], B=[9]), 7)
    assert days_of(result, "B") == [9] != days_of(result, "A")


def test_leave_on_other_days_may_leave_a_frozen_week_too_full():
    listed = site(task("A", 28, 10, 8), task("B", 28, 11, 8, 4), weeks=4, crews=1, load_limit=0.5)
    away = listed.replace(roster=[leave("", 0, 7, 8)])
    result = again(away, plan_of(listed, A=[10], B=[11]), 7)
    assert days_of(result, "B")[0] >= 14
    assert any(note.endswith("its crew's week is full.") for note in result.notes)


def test_leave_in_the_way_of_work_under_way_is_told_with_a_way_on():
    listed = site(once("A", hours=24), crews=1)
    away, plan = listed.replace(roster=[leave("", 0, 2, 2)]), plan_of(listed, A=[0])
    stuck = replan(away, plan, DAY, **EFFORT)
    assert stuck.plan is None and any("say that it was missed" in note for note in stuck.notes)
    assert days_of(again(away, plan, 1, missed=["A"]), "A")[0] > 2


# Of the week's 25 h, 18 h are on Thursday and Friday, whose own share is 10 h.
LATE_WEEK = site(
    task("A", 28, 0, 5), task("B", 28, 3, 9), task("C", 28, 4, 9), weeks=4, crews=1, load_limit=0.5
)


@pytest.mark.parametrize("freeze", [0, 7 * DAY])
def test_a_replan_in_mid_week_keeps_what_the_days_before_left_unused(freeze):
    result = again(LATE_WEEK, plan_of(LATE_WEEK, A=[0], B=[3], C=[4]), 3, freeze_hours=freeze)
    assert result.instance.load_carried == {"": 10.0} and not result.moves


@pytest.mark.parametrize("kind", ["toml", "json", "xlsx"])
@pytest.mark.filterwarnings("ignore:.*Not due before")
def test_a_saved_instance_carries_those_hours_on(tmp_path, kind):
    first = again(LATE_WEEK, plan_of(LATE_WEEK, A=[0], B=[3], C=[4]), 3)
    save_instance(first.instance, tmp_path / f"now.{kind}")
    assert (saved := load(tmp_path / f"now.{kind}")) == first.instance
    assert again(saved, first.plan, 1).instance.load_carried == {"": 5.0}
    assert again(saved, first.plan, 4).instance.load_carried == {}


def test_work_beyond_its_days_share_takes_nothing_from_the_rest_of_the_week():
    done = record(("A", 0), ("B", 0), ("C", 1))
    carried = (status(LATE_WEEK, done, on(day)).instance.load_carried for day in (2, 3))
    assert list(carried) == [{}, {"": 5.0}]


def test_the_backlog_is_set_against_each_crafts_real_capacity():
    listed = site(
        task("Lift", 28, 1, 4, needs={"fitter": 2, "crane": 1}),
        once("Weld", hours=6, craft="fitter"),
        once("Paint", 40, craft="painter"),
        crews={"fitter": 2, "crane": 0},
        roster=[leave("fitter", 1, 7, 20), leave("crane", 1, 1, 1)],
        load_limit=0.7,
    )
    found = status(listed, Record(), on(7))
    # Two weeks of 50 h and two of 100 h, at 70%.
    assert [tuple(row.values()) for row in found.to_dict()["backlog"]] == [
        ("crane", 4, 0, 0, None),
        ("fitter", 8, 6, 52.5, pytest.approx(14 / 52.5)),
        ("painter", 0, 2, None, None),
    ]
    assert found.backlog_hours == 12
    assert [row["name"] for row in found.to_dict()["by_craft"]] == ["crane", "fitter"]
    assert "Nobody is at work in the next 4 weeks for: crane." in words.verdict(found)


@pytest.mark.parametrize("seed", [0, 1])
def test_some_weeks_of_replans_with_every_rule_agree_with_the_books(seed):
    assert weeks(seed, replans=8)["replans"] == 8


@pytest.mark.slow
def test_many_weeks_of_replans_with_every_rule_agree_with_the_books():
    counts = weeks(2) + weeks(3) + weeks(5)
    events = "missed", "skipped", "overdue"
    assert all(counts[f"one-off jobs {event}"] for event in events)
    assert all(
        counts[key] for key in ("jobs released", "jobs under way", "weeks with hours carried")
    )
