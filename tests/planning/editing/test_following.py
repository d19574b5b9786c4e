"""Ticks, pins and replans by the record, on a site and a line that can be worked out by hand."""

import dataclasses
import math
from datetime import date, datetime

import pytest

from grouping import Entry, InputError, Pin, Record, check
from grouping.model.basis import Basis
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing.following import follow_up, instance_for, repinned
from grouping.planning.editing.moving import draft_of, move
from grouping.planning.editing.pinning import pinned, unpinned
from grouping.planning.editing.ticks import Ticks, first_open_day, open_from
from tests.planning.editing.by_hand import LINE, SITE, at, line, planned, site, task

QUICK = {"iterations": 300, "workers": 1}


def day(number):
    return date(2021, 1, 4 + number)


def mended(edit, record=None, hours=0.0):
    draft, ((_, job),) = edit.after, edit.changes
    old = draft.instance
    listed, basis = repinned(old, Basis(start=old.start), old, pinned(draft, [job]))
    earlier = [key_of(one) for one in draft.jobs_to_pin_first(job)]
    plan = dataclasses.replace(draft.plan, _basis=basis)
    return follow_up(listed, plan, record or Record(), hours, may_pin=earlier, **QUICK)


def ticks(draft, *entries):
    return Ticks(draft, Basis(), Record(entries))


def test_mending_keeps_the_pinned_day_and_moves_what_must():
    draft = site()
    result = mended(move(draft, [draft.by_task["Fan"][0]], 1))
    assert result.instance.pins == (Pin("Fan", 1, at(1, 0)),)
    assert check(SITE, result.plan) == []
    assert draft_of(result.instance, result.plan).by_task["Fan"][0].day == 1
    assert result.moves and all(move.old_start_hours < at(5) for move in result.moves)


def test_mending_a_line_brings_the_later_jobs_along():
    draft = line()
    edit = move(draft, [draft.by_task["A"][0]], 3)
    assert [found.rule for found in edit.newly_broken] == ["lone"]
    result = mended(edit)
    assert result.instance.pins == (Pin("A", 1, 80),)
    assert (len(result.moves), result.downtime_hours) == (1, 12)  # The second stop is shared too.


@pytest.mark.parametrize(("make", "name"), [(site, "Oil"), (line, "A")])
def test_a_pin_far_outside_its_window_holds_the_earlier_jobs_too(make, name):
    draft = make()
    result = mended(move(draft, [draft.by_task[name][1]], 18))
    assert [(pin.activity, pin.number) for pin in result.instance.pins] == [(name, 1), (name, 2)]
    assert draft_of(result.instance, result.plan).by_task[name][1].day == 18


def test_a_pin_stays_through_replans_and_the_list_and_the_record_give_the_instance_again():
    draft = site()
    record = Record([Entry("Oil", day(1))])
    result = mended(move(draft, [draft.by_task["Fan"][1]], 18), record, at(4, 0))
    result = follow_up(SITE, result.plan, record, at(3, 0), freeze_hours=168, **QUICK)
    assert any(
        pin.activity == "Fan" and pin.start_hours == at(11, 0) for pin in result.instance.pins
    )
    assert {pin.activity for pin in result.instance.pins} <= {"Fan", "Belt", "Seal"}
    assert check(instance_for(SITE, record, result.plan._basis), result.plan) == []


def test_lifting_a_pin_of_the_list_takes_it_from_the_list():
    draft = site(listed := SITE.replace(pins=[Pin("Seal", 1, at(2))]))
    lifted = unpinned(draft, draft.by_task["Seal"][:1])
    assert repinned(listed, Basis(), listed, lifted) == (SITE, Basis())


def test_a_tick_is_the_planned_day_and_due_date_but_never_after_today():
    draft = site()
    first, second = draft.by_task["Oil"]
    assert ticks(draft).entry_for(first, "done", day(9)) == Entry("Oil", day(1), due=day(1))
    early = ticks(draft).entry_for(second, "done", day(9))
    assert early == Entry("Oil", day(9), due=day(15))
    assert [ticks(draft, early).entry_of(job) for job in (first, second)] == [None, early]


def test_an_entry_without_a_due_date_is_for_the_nearest_job():
    draft = site()
    known = ticks(draft, Entry("Oil", day(3)), Entry("Belt", day(1), "failed"))
    unticked = known.unticked_before(4, {("Seal", at(2))})
    assert [job.activity.id for job in unticked] == ["Belt", "Fan"]


def test_statutory_work_cannot_be_skipped():
    draft = site(SITE.replace(activities=[task("Boiler", 2, 1, statutory=True)]))
    with pytest.raises(InputError, match="statutory"):
        ticks(draft).entry_for(draft.by_task["Boiler"][0], "skipped", day(1))


def test_a_day_is_closed_once_it_is_over_or_has_a_tick():
    def first_day(today, *entries, missed=()):
        return first_open_day(SITE, open_from(SITE, Record(entries), missed, day(today)))

    assert first_day(2, Entry("Oil", day(1))) == 2
    assert first_day(1, Entry("Oil", day(1))) == 2
    assert first_day(1, missed=[("Oil", at(1))]) == 2
    assert first_day(-3) == 0


def test_work_without_an_entry_is_planned_again():
    result = follow_up(SITE, site().plan, Record([Entry("Oil", day(1))]), at(3, 0), **QUICK)
    after = draft_of(result.instance, result.plan)
    assert result.instance.start == datetime(2021, 1, 7) and after.violations == []
    assert [len(jobs) for jobs in after.by_task.values()] == [1, 2, 2, 2]


def test_a_line_is_ticked_for_the_end_of_its_stop():
    draft = planned(LINE.replace(start=datetime(2021, 1, 4)), A=(80,), B=(80,))
    entry = ticks(draft).entry_for(draft.by_task["A"][0], "done", day(9))
    assert entry.date == datetime(2021, 1, 7, 14)
    assert ticks(draft, entry).entry_of(draft.by_task["A"][0]) == entry


def test_a_job_that_is_under_way_at_a_replan_can_still_be_ticked():
    draft = planned(listed := SITE.replace(activities=[task("Reline", 14, 3)]), Reline=(at(3),))
    result = follow_up(listed, draft.plan, Record(), at(4, 0), **QUICK)
    later = draft_of(result.instance, result.plan)
    (begun,) = Ticks(later, result.plan._basis, Record()).under_way
    entry = Ticks(later, result.plan._basis, Record()).entry_for(begun, "done", day(9))
    assert entry == Entry("Reline", day(4), due=day(3))
    (rest,) = later.by_task["Reline (rest, 2021-01-08)"]
    assert Ticks(later, result.plan._basis, Record([entry])).entry_of(rest) == entry


def test_a_one_off_job_is_ticked_by_any_entry():
    once = task("Repair", 2, 1, period_hours=math.inf, first_due_hours=None)
    draft = planned(SITE.replace(activities=[once]), Repair=(at(9),))
    entry = ticks(draft).entry_for(job := draft.by_task["Repair"][0], "done", day(-3))
    assert (entry, ticks(draft, entry).entry_of(job)) == (Entry("Repair", day(-3)), entry)
