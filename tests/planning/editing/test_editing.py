"""Moving and pinning, on a site and a line that can be worked out by hand."""

import dataclasses
from datetime import datetime

import pytest

from grouping import InputError, Pin, Span
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing import loads
from grouping.planning.editing.facts import job_facts
from grouping.planning.editing.moving import draft_of, move
from grouping.planning.editing.pinning import pinned, unpinned
from tests.planning.editing.by_hand import LINE, SITE, at, line, planned, site, task


def first(draft, name):
    return draft.by_task[name][0]


def starts(edit):
    return {new.activity.id: new.start for _, new in edit.changes}


def test_a_job_joins_its_lines_stop_when_the_crew_is_free():
    draft = site()
    edit = move(draft, [first(draft, "Seal")], 1)
    assert starts(edit) == {"Seal": at(1, 8)}  # After the oil, beside the belt.
    assert (edit.added_hours, edit.after.violations) == (6.5 - 3.5 - 4.5, [])


def test_a_stop_keeps_its_times_where_it_can_and_else_goes_round_the_other_work():
    draft = site()
    (stop,) = draft.stops_of(first(draft, "Oil"))
    assert starts(move(draft, stop.jobs, 0)) == {"Oil": at(0), "Belt": at(0)}
    beside_the_fan = move(draft, stop.jobs, 3)
    assert starts(beside_the_fan) == {"Belt": at(3), "Oil": at(3, 9)}
    assert (beside_the_fan.added_hours, beside_the_fan.newly_broken) == (2, [])


def test_a_move_that_breaks_a_rule_is_made_and_named():
    draft = site()
    (late,) = move(draft, [first(draft, "Oil")], 4).newly_broken
    assert (late.rule, late.activities) == ("window", ("Oil",))
    (crowded,) = move(draft, [first(draft, "Fan")], 1).newly_broken
    assert crowded.rule == "crew" and "Fan" in crowded.activities


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        *[(5, "no working day"), (7, "a holiday"), (-1, "before the start")],
        *[(1, "on that day already"), (15, "Oil already has a job"), (10**9, "over a year")],
    ],
)
def test_a_day_that_cannot_be_is_refused(day, cause):
    draft = site()
    with pytest.raises(InputError, match=cause):
        move(draft, [first(draft, "Oil")], day)


def test_a_stop_leaves_behind_a_job_whose_task_has_one_on_the_new_day():
    draft = planned(SITE, Oil=(at(1), at(2)), Belt=(at(1),))
    edit = move(draft, draft.stops_of(first(draft, "Belt"))[0].jobs, 2)
    assert (list(starts(edit)), [*map(key_of, edit.left_behind)]) == (["Belt"], [("Oil", at(1))])


@pytest.mark.parametrize("make", [site, line])
def test_a_moved_job_keeps_its_id(make):
    draft = make()
    uids = {(e.activity, e.start_hours): f"id{n}" for n, e in enumerate(draft.plan.executions())}
    draft = draft_of(draft.instance, dataclasses.replace(draft.plan, uids=uids))
    job = draft.jobs_on(2)[0]
    edit = move(draft, [job], 3)
    assert edit.after.plan.uids[key_of(edit.changes[0][1])] == uids[key_of(job)]
    assert sorted(edit.after.plan.uids.values()) == sorted(uids.values())


def test_in_continuous_time_a_job_joins_a_stop_within_the_crew_and_clear_of_blackouts():
    draft = line()
    assert starts(move(draft, [first(draft, "A")], 3)) == {"A": 80}
    alone = line(LINE.replace(crews={"fitter": 1}))
    assert starts(move(alone, [first(alone, "A")], 3)) == {"A": 76}
    barred = line(LINE.replace(move_alone=True, blackouts=[Span(24, 31)]))
    assert starts(move(barred, [first(barred, "A")], 1)) == {"A": 31}


def test_days_in_continuous_time_are_dates_whatever_the_hour_of_the_start():
    draft = line(LINE.replace(start=datetime(2021, 1, 6, 22)))
    assert (first(draft, "A").day, str(draft.days.date_of(3))) == (3, "2021-01-09")
    assert list(draft.days.days_of(1)) == list(range(5, 12))
    assert loads.weekly_hours(draft, LINE.activities) == [10, 0, 10, 0]
    assert loads.weekly_peaks(draft, LINE.activities) == [1, 0, 1, 0]


def test_a_long_job_is_not_worked_on_the_days_off_that_it_pauses_over():
    draft = planned(SITE.replace(activities=[task("Reline", 14, 4)]), Reline=(at(4),))
    assert [day for day in range(10) if draft.jobs_on(day)] == [4, 8]


def test_where_lateness_is_allowed_a_late_move_breaks_no_rule_but_is_counted():
    draft = site(SITE.replace(allow_late=True))
    late = move(draft, [first(draft, "Oil")], 8).after
    assert (draft.late_jobs, late.late_jobs, late.violations) == (0, 1, [])


def test_the_facts_say_what_each_other_day_would_cost():
    draft = site()
    assert job_facts(draft, first(draft, "Seal")).elsewhere == {0: 0, 1: -1.5, 3: 0, 4: 0}
    assert job_facts(draft, first(draft, "Fan")).elsewhere == {1: None, 2: 0, 4: 0}


def test_pinning_a_pinned_job_moves_its_pin_and_unpinning_lifts_it():
    draft = site(SITE.replace(pins=[Pin("Seal", 1, at(2))]))
    moved = move(draft, [first(draft, "Seal")], 3).after
    assert [found.rule for found in moved.violations] == ["pin"]
    assert pinned(moved, [first(moved, "Seal")]).pins == (Pin("Seal", 1, at(3, 0)),)
    assert unpinned(moved, [first(moved, "Seal")]) == SITE
