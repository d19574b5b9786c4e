"""A draft judges only what a move can touch. The checker, which judges all, must agree."""

import dataclasses
import random
from collections import Counter

import pytest

from grouping import InputError, check, nominal_plan, score
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing import loads
from grouping.planning.editing.facts import job_facts
from grouping.planning.editing.moving import draft_of, move
from grouping.report.edit_wording import broken_rules
from grouping.results.weeks import weeks_of
from grouping.timing.downtime import downtime_hours
from tests.calendar.known_sites import known_site
from tests.calendar.random_sites import random_site, random_work_site
from tests.continuous.known_plans import known_list
from tests.continuous.random_lines import random_line, random_rules


def faults(violations):
    """Jobs that start together may be named in any order, and so fill a crew in other steps."""
    tied = ("crew", "incompatible")
    return (
        {(found.rule, found.at_hours) for found in violations if found.rule in tied},
        sorted(found.message for found in violations if found.rule not in tied),
    )


def random_edits(draft, dice, count):
    for _ in range(count):
        jobs = [job for own in draft.by_task.values() for job in own]
        if not jobs:
            return
        going = [dice.choice(jobs)]
        if dice.random() < 0.4 and (stops := draft.stops_of(going[0])):
            going = stops[0].jobs
        try:
            edit = move(draft, going, going[0].day + dice.randint(-6, 6))
        except InputError:
            continue
        yield edit
        draft = edit.after


def assert_agrees(edit):
    draft, instance = edit.after, edit.after.instance
    assert faults(draft.violations) == faults(check(instance, draft.plan))
    assert draft.downtime_hours == pytest.approx(downtime_hours(instance, draft.plan))
    before, after = (
        {(e.activity, e.start_hours) for e in d.plan.executions()} for d in (edit.before, draft)
    )
    gone, come = ({key_of(change[side]) for change in edit.changes} for side in (0, 1))
    assert after == before - gone | come and len(after) == len(before)


@pytest.mark.slow
def test_on_small_sites_with_every_rule():
    rules = set()
    for seed in range(400):
        site = random_site(seed)
        draft = draft_of(site, plan := nominal_plan(site))
        assert faults(draft.violations) == faults(check(site, plan))
        for edit in random_edits(draft, random.Random(seed), 10):
            assert_agrees(edit)
            rules |= {found.rule for found in edit.newly_broken}
    assert rules >= {"window", "crew", "blackout", "pin", "executions", "once_a_day", "shift"}
    assert rules >= {"incompatible", "never_down_together"}


@pytest.mark.parametrize("count", [40, pytest.param(300, marks=pytest.mark.slow)])
def test_on_small_sites_with_real_crews_and_work_in_order(count):
    rules = set()
    for seed in range(count):
        site = random_work_site(seed)
        draft = draft_of(site, plan := nominal_plan(site))
        assert faults(draft.violations) == faults(check(site, plan))
        for edit in random_edits(draft, random.Random(seed), 10):
            assert_agrees(edit)
            assert len(broken_rules(draft.days, edit.newly_broken)) >= bool(edit.newly_broken)
            rules |= {found.rule for found in edit.newly_broken}
    assert rules >= {"crew", "after", "load_limit"}


def test_a_day_that_is_said_to_have_room_breaks_no_roster_load_or_order():
    clashes, tried = {"crew", "after", "load_limit"}, Counter()
    for seed in range(150):
        site = random_work_site(seed)
        draft = draft_of(site, nominal_plan(site))
        for job in (own[0] for own in draft.by_task.values() if own and not draft.violations):
            for day, cost in job_facts(draft, job).elsewhere.items():
                tried[cost is None] += 1
                if cost is not None:
                    assert not clashes & {f.rule for f in move(draft, [job], day).newly_broken}
    assert min(tried[True], tried[False]) > 10


def test_on_small_lines_with_every_rule():
    edits = 0
    for seed in range(60):
        line = random_line(seed, random_rules(seed), size=4, periods=(30, 90), horizon=200, slack=9)
        for edit in random_edits(draft_of(line, nominal_plan(line)), random.Random(seed), 5):
            assert_agrees(edit)
            edits += 1
    assert edits > 100


@pytest.mark.parametrize("make", [known_site, known_list])
@pytest.mark.parametrize("seed", range(2))
def test_on_larger_lists_from_a_valid_plan(make, seed):
    instance, plan = make(seed, size=60, weeks=12)
    draft = draft_of(instance, plan)
    assert draft.violations == []
    for edit in random_edits(draft, random.Random(seed), 25):
        assert_agrees(edit)
    assert draft.violations == [] and draft.plan is plan  # The earlier drafts are untouched.


def test_a_job_is_put_where_it_clashes_only_if_its_new_day_has_no_room():
    clashes, tried = {"crew", "blackout", "incompatible", "never_down_together", "shift"}, 0
    for seed in range(4):
        draft, dice = draft_of(*known_site(seed, size=60, weeks=12)), random.Random(seed)
        jobs = [job for own in draft.by_task.values() for job in own]
        for job in dice.sample(jobs, 30):
            for day, cost in job_facts(draft, job).elsewhere.items():
                if cost is not None:
                    edit = move(draft, [job], day)
                    assert not clashes & {found.rule for found in edit.newly_broken}
                    assert edit.added_hours <= cost + 1e-6
                    tried += 1
    assert tried > 100


def test_the_weeks_are_those_of_the_report():
    for seed in range(60):
        site = (random_site, random_work_site)[seed % 2](seed)
        draft = draft_of(site, plan := nominal_plan(site))
        for week in weeks_of(score(site, plan)):
            days = draft.days.days_of(week.index)
            for craft, load in week.loads.items():
                by_day = sum(loads.hours_on(draft, day)[craft] for day in days)
                by_week = loads.weekly_hours(draft, site.activities, craft)[week.index]
                assert (by_day, by_week) == pytest.approx((load.hours, load.hours), abs=1e-5)
                assert loads.capacity(draft, craft, days) == pytest.approx(load.capacity)


def test_the_job_facts_a_job_are_those_of_the_whole_score():
    site, plan = known_site(1, size=40, weeks=12)
    law = {"weibull_scale_hours": 2000.0, "weibull_shape": 2.0, "corrective_cost": 100.0}
    tasks = [dataclasses.replace(task, **law) for task in site.activities]
    site = site.replace(activities=tasks, downtime_cost_per_hour=50.0)
    draft, whole = draft_of(site, plan), score(site, plan)
    for visit, risk in list(zip(whole.visits, whole.visit_risks, strict=True))[::7]:
        facts = job_facts(draft, draft.job(visit.activity.id, visit.start))
        assert (facts.visit.window, facts.visit.number) == (visit.window, visit.number)
        assert (facts.visit.age, facts.risk.total) == pytest.approx((visit.age, risk.total))
