"""A property of each rule, on generated lines and sites with plans that may break anything.

A property returns whether the case put it to the test, and enough cases must do so.
"""

import dataclasses
import functools
import io
import itertools
import random
import warnings
from collections import Counter
from datetime import datetime, timedelta

import pytest

from grouping import (
    Execution,
    Line,
    Pin,
    Plan,
    RosterEntry,
    check,
    load,
    nominal_plan,
    save_instance,
    score,
)
from grouping.model.kind import Kind
from grouping.rules.base.remedy import Bottleneck
from grouping.rules.registry import SETTINGS, TASK_KEYS, remedies_at
from grouping.timing.downtime import downtime_hours, line_hours
from grouping.timing.time import time_of, trace
from tests.calendar.oracle_clocks import is_named
from tests.calendar.oracle_works import Works, needs, weekly_stretches
from tests.calendar.random_sites import random_site, random_work_site
from tests.continuous.random_lines import edge_line

PROPERTIES = {}
SEEDS = range(150)
MAKERS = {Kind.CALENDAR: (random_site, random_work_site), Kind.CONTINUOUS: (edge_line,)}


@functools.cache
def cases(kind):
    """Each instance with its baseline, in which some jobs are moved."""
    found = []
    for seed, make in itertools.product(SEEDS, MAKERS[kind]):
        instance, dice = make(seed), random.Random(seed)
        steps = [0, 0, 0, 1, 24, -24, 48] if instance.shifts else [0, 0, 0, 1, -1, 3]
        baseline = nominal_plan(instance)
        jobs = [
            Execution(e.activity, max(0, e.start_hours + dice.choice(steps)))
            for e in baseline.executions()
        ]
        plan = Plan.from_executions(instance, dict.fromkeys(jobs))
        found.append((instance, dataclasses.replace(plan, first_due=baseline.first_due)))
    return found


def holds_for(*keys):
    def register(function):
        PROPERTIES.update({key: functools.partial(function, key) for key in keys})
        return function

    return register


def replanned(instance, plan):
    same_jobs = Plan.from_executions(instance, plan.executions())
    return dataclasses.replace(same_jobs, first_due=plan.first_due)


def faults(instance, plan):
    return Counter(
        (found.rule, found.at_hours) for found in check(instance, replanned(instance, plan))
    )


def with_tasks(instance, **changes):
    tasks = [dataclasses.replace(task, **changes) for task in instance.activities]
    return instance.replace(activities=tasks)


def lifted(instance, key):
    if key in ("blackouts", "shutdowns"):
        lines = {n: dataclasses.replace(line, **{key: ()}) for n, line in instance.lines.items()}
        return instance.replace(lines=lines, **{key: ()})
    if key == "crews":
        return instance.replace(crews={}, roster=())
    switches = {"common_start": False, "move_alone": True, "allow_late": True, "load_limit": None}
    return instance.replace(**{key: switches.get(key, ())})


def has_a_queue(instance):
    """Overdue work may wait for the work that it clashes with, so its window follows the rules."""
    return bool(time_of(instance).catch_up_starts)


def due_dates(instance, name):
    visits = trace(instance, nominal_plan(instance))
    return [instance.date_at(visit.due) for visit in visits if visit.activity.id == name]


@holds_for("crews", "incompatible", "never_down_together", "common_start", "move_alone")
@holds_for("load_limit")
def lifting_it_clears_its_own_faults_and_no_others(key, instance, plan):
    if has_a_queue(instance):
        return False
    if key == "crews":
        instance = lifted(instance, "load_limit")
    before, after = faults(instance, plan), faults(lifted(instance, key), plan)
    assert after == Counter({f: n for f, n in before.items() if f[0] != SETTINGS[key].code})
    return after != before


@holds_for("roster")
def a_last_entry_for_every_day_is_the_crews_size(key, instance, plan):
    if not instance.roster or any(rule == "shift" for rule, _ in faults(instance, plan)):
        return False
    sizes = {}
    for craft, people in (need for task in instance.activities for need in needs(task).items()):
        sizes[craft] = max(people, sizes.get(craft, 0))
    entries = [*instance.roster, *itertools.starmap(RosterEntry, sizes.items())]
    rostered = faults(instance.replace(roster=entries), plan)
    plain = faults(instance.replace(crews=sizes, roster=()), plan)
    assert {rule for rule, _ in rostered} == {rule for rule, _ in plain}
    return rostered != faults(instance, plan)


@holds_for("needs")
def a_job_is_at_fault_if_any_one_of_its_needs_would_be(key, instance, plan):
    def with_only(craft):
        def held(task):
            own = {craft: needs(task)[craft]} if craft in needs(task) else {"anyone": 1}
            return dataclasses.replace(task, needs=own, craft=None, people=1)

        return instance.replace(activities=list(map(held, instance.activities)))

    if not any(len(task.needs) > 1 for task in instance.activities):
        return False
    crafts = {craft for task in instance.activities for craft in needs(task)}
    each = [set(faults(with_only(craft), plan)) for craft in crafts]
    assert set(faults(instance, plan)) == set().union(*each)
    return any(own != each[0] for own in each)


@holds_for("after")
def it_faults_only_a_job_that_starts_before_the_others_end(key, instance, plan):
    visits = trace(instance, plan)
    found = [violation for violation in check(instance, plan) if violation.rule == key]
    for earlier, later in (violation.activities for violation in found):
        assert earlier in instance.by_id[later].after
        first_start = min(v.start for v in visits if v.activity.id == later)
        assert first_start < max(v.finish for v in visits if v.activity.id == earlier)
    free = with_tasks(instance, after=())
    assert key not in {rule for rule, _ in faults(free, plan)}
    return bool(found)


@holds_for("not_before")
def lifting_it_clears_only_windows(key, instance, plan):
    def has_working_day(task):
        due = instance.horizon_hours - 24 if task.first_due_hours is None else task.first_due_hours
        days = range(max(0, int(task.not_before_hours / 24)), int(due / 24) + 1)
        return any(map(Works(instance).stretch, days))

    # It also decides which job covers, and it puts off a job that it leaves no working day.
    users = list(TASK_KEYS[key].users(instance))
    if not users or time_of(instance).coverers or not all(map(has_working_day, users)):
        return False
    early = Plan.from_executions(
        instance, [Execution(e.activity, e.start_hours % 168) for e in plan.executions()]
    )
    early = dataclasses.replace(early, first_due=plan.first_due)
    before = faults(instance, early)
    after = faults(with_tasks(instance, not_before_hours=None), early)
    assert not after - before
    assert {rule for rule, _ in before - after} <= {"window"}
    return after != before


@holds_for("blackouts")
def a_stop_is_at_fault_just_if_it_reaches_into_one(key, instance, plan):
    def is_in(spans, hours):
        return any(
            0
            < (hours - span.start_hours) % (span.every_hours or 1e9)
            < span.end_hours - span.start_hours
            for span in spans
            if hours > span.start_hours
        )

    barred = set()
    for stop in plan.stops:
        own = instance.lines.get(stop.line) or Line()
        minutes = range(round(stop.start_hours * 60), round(stop.end_hours * 60))
        for hours in (
            (minute + 0.5) / 60 for minute in minutes if instance.blackouts + own.blackouts
        ):
            if is_in(instance.blackouts + own.blackouts, hours) and not is_in(
                instance.shutdowns + own.shutdowns, hours
            ):
                barred.add(round(stop.start_hours, 6))
                break
    assert {round(at, 6) for rule, at in faults(instance, plan) if rule == "blackout"} == barred
    return bool(barred)


@holds_for("shutdowns")
def they_never_add_downtime(key, instance, plan):
    without = lifted(instance, key)
    saved = downtime_hours(without, replanned(without, plan)) - downtime_hours(instance, plan)
    assert saved > -1e-6
    return saved > 1e-6


@holds_for("stop_overhead")
def an_hour_more_costs_at_most_an_hour_a_stop(key, instance, plan):
    longer = instance.replace(overhead_after_hours=instance.overhead_after_hours + 1)
    added = sum(line_hours(longer, replanned(longer, plan)).values())
    added -= sum(line_hours(instance, plan).values())
    assert -1e-6 < added < len(plan.stops) + 1e-6
    return added > 1e-6


@holds_for("lines", "line")
def downtime_is_each_lines_hours_times_its_weight(key, instance, plan):
    if not (name := next((n for task in instance.activities for n in task.line), None)):
        return False
    own = instance.lines.get(name, Line())
    heavier = {**instance.lines, name: dataclasses.replace(own, weight=own.weight + 2)}
    added = downtime_hours(instance.replace(lines=heavier), plan) - downtime_hours(instance, plan)
    assert added == pytest.approx(2 * line_hours(instance, plan)[name])
    return added > 0


@holds_for("tolerance", "early_tolerance", "late_tolerance")
def a_wider_window_holds_the_narrower(key, instance, plan):
    if instance.shifts:  # There it may also join the dates of days off.
        return False
    narrow = with_tasks(instance.replace(pins=()), early_tolerance=None, late_tolerance=None)
    wide = with_tasks(narrow, **{key: 0.3})
    before, after = ({f for f in faults(i, plan) if f[0] == "window"} for i in (narrow, wide))
    assert after <= before
    return after < before


@holds_for("allow_late")
def it_forgives_lateness_alone(key, instance, plan):
    strict = instance.replace(allow_late=False)
    before, after = faults(strict, plan), faults(lifted(strict, key), plan)
    assert not after - before
    assert {rule for rule, _ in before - after} <= {"window"}
    return after != before


@holds_for("catch_up")
def overdue_work_has_those_first_days(key, instance, plan):
    time = time_of(instance)
    overdue = [v for v in trace(instance, nominal_plan(instance)) if v.overdue]
    for visit in overdue:
        first_day, last_day = visit.window.earliest / 24, visit.window.latest / 24
        assert 0 <= first_day <= last_day <= max(first_day, instance.catch_up_days - 1)
        assert time.first_due(visit.activity)[1]
    return bool(overdue)


@holds_for("pins")
def a_job_pinned_where_it_is_keeps_its_pin_until_it_moves(key, instance, plan):
    free = instance.replace(pins=())
    baseline = nominal_plan(free)
    first = next(
        (v for v in trace(free, baseline) if v.number == 1 and not v.activity.covers), None
    )
    if (
        not first
        or not time_of(free).is_at_work(first.start)
        or first.activity.id in time_of(free).coverers
    ):
        return False
    pinned = free.replace(pins=[Pin(first.activity.id, 1, first.start)])
    assert "pin" not in {rule for rule, _ in faults(pinned, baseline)}
    job = Execution(first.activity.id, first.start)
    moved = [
        Execution(e.activity, e.start_hours + 0.25 * (e == job)) for e in baseline.executions()
    ]
    assert "pin" in {rule for rule, _ in faults(pinned, Plan.from_executions(pinned, moved))}
    return True


@holds_for("shifts", "holidays")
def the_baseline_starts_no_job_on_a_day_off(key, instance, plan):
    days = {instance.date_at(24 * v.day).date() for v in trace(instance, nominal_plan(instance))}
    assert days.isdisjoint(instance.holidays)
    assert {day.weekday() for day in days} <= weekly_stretches(instance.shifts).keys()
    return bool(days and (key == "shifts" or instance.holidays))


@holds_for("horizon", "executions")
def a_plan_without_its_last_job_lacks_one(key, instance, plan):
    instance = instance.replace(pins=())
    if key == "executions":
        instance = instance.with_executions([2] * len(instance.activities))
    baseline = nominal_plan(instance)
    jobs = sorted(baseline.executions(), key=lambda job: job.start_hours)
    if not jobs or any(rule == "executions" for rule, _ in faults(instance, baseline)):
        return False
    if any(visit.due == instance.horizon_hours for visit in trace(instance, baseline)):
        return False  # That job may be planned or not.
    shorter = Plan.from_executions(instance, jobs[:-1])
    shorter = dataclasses.replace(shorter, first_due=baseline.first_due)
    is_cover = bool(instance.by_id[jobs[-1].activity].covers)
    assert is_cover or "executions" in {rule for rule, _ in faults(instance, shorter)}
    return not is_cover


@holds_for("due_from")
def only_floating_dates_depend_on_when_work_is_done(key, instance, plan):
    time, is_tested = time_of(instance), False
    dues = [time.dues_after(p, trace(instance, p)) for p in (plan, nominal_plan(instance))]
    for task in instance.activities:
        assert dues[0][task.id] == dues[1][task.id] or not time.has_fixed_dates(task)
        is_tested |= dues[0][task.id] != dues[1][task.id]
    return is_tested


@holds_for("season", "on", "until")
def every_due_date_obeys_it(key, instance, plan):
    def obeys(task, date):
        if key == "on":
            names = [day for day in task.on if isinstance(day, str)]
            return date.weekday() in task.on or any(is_named(day, date.date()) for day in names)
        if key == "until":
            return date <= instance.date_at(task.until_hours)
        first, last = task.season
        return (date.month - first) % 12 <= (last - first) % 12

    dates = [(t, d) for t in TASK_KEYS[key].users(instance) for d in due_dates(instance, t.id)]
    assert all(obeys(task, date) for task, date in dates)
    return bool(dates)


@holds_for("not_due", "counted_from")
def they_take_a_date_out_or_leave_the_series_as_it_is(key, instance, plan):
    task = dataclasses.replace(
        instance.activities[0],
        due_from="schedule",
        on=(),
        after=(),
        not_before_hours=None,
        season=None,
        covers=(),
        tolerance=0.0,
        early_tolerance=None,
        late_tolerance=None,
        last_done_hours=None,
        first_due_hours=0.0,
        period_hours=168.0,
    )
    alone = instance.replace(
        activities=[task], pins=(), lines={}, incompatible=(), never_down_together=()
    )
    dates = due_dates(alone, task.id)
    if key == "counted_from":
        assert due_dates(with_tasks(alone, counted_from_hours=-3 * 168.0), task.id) == dates
    else:
        fewer = due_dates(with_tasks(alone, not_due_hours=(168.0,)), task.id)
        assert fewer == [date for date in dates if date != alone.date_at(168.0)]
    return len(dates) > 1


@holds_for("covers")
def a_cover_never_adds_a_job_to_fixed_dates(key, instance, plan):
    fixed = with_tasks(instance.replace(pins=()), due_from="schedule")
    counts = (
        sum(1 for _ in nominal_plan(i).executions()) for i in (fixed, with_tasks(fixed, covers=()))
    )
    covered, plain = counts
    assert covered <= plain
    return covered < plain


@holds_for("downtime_cost", "useful_life_cost")
def risk_is_linear_in_the_rate(key, instance, plan):
    (field,) = SETTINGS[key].fields
    risks = [score(instance.replace(**{field: rate}), plan).risk for rate in (0.0, 1.0, 3.0)]
    if None in risks:
        return False
    none, once, thrice = (risk.total for risk in risks)
    assert thrice - none == pytest.approx(3 * (once - none))
    return once > none


@holds_for("load_carried")
def it_eases_only_the_first_weeks_load(key, instance, plan):
    tight = instance.replace(load_limit=0.01)
    eased = tight.replace(load_carried=dict.fromkeys(instance.crews, 1000.0))
    before, after = faults(tight, plan), faults(eased, plan)
    assert not after - before and set(before - after) <= {("load_limit", 0.0)}
    return after != before


@holds_for("lone_risk")
def it_prices_only_lone_jobs(key, instance, plan):
    one, other = (score(instance.replace(lone_risk=cost), plan) for cost in SETTINGS[key].choices)
    has_lone_job = plan.running or any(len(stop.executions) == 1 for stop in plan.stops)
    assert has_lone_job or one.risk == other.risk
    return one.risk != other.risk


@holds_for("name", "start")
def it_changes_no_verdict(key, instance, plan):
    later = (instance.start or datetime(2027, 1, 4)) + timedelta(days=10227)  # The same calendar.
    other = instance.replace(**{key: {"name": "Another", "start": later}[key]})
    if key == "start" and (instance.holidays or instance.roster or plan.first_due):
        return False
    assert faults(other, plan) == faults(instance, plan)
    return bool(faults(instance, plan))


def test_every_key_has_a_property():
    assert PROPERTIES.keys() == {*SETTINGS, *TASK_KEYS}


@pytest.mark.parametrize("key", PROPERTIES)
def test_the_property_of(key):
    kinds = (SETTINGS.get(key) or TASK_KEYS[key]).kinds
    assert sum(PROPERTIES[key](*case) for kind in kinds for case in cases(kind)) >= 3


@pytest.mark.parametrize("kind", Kind)
def test_every_rule_reads_back_as_it_is_written(kind):
    for instance, _ in cases(kind):
        save_instance(instance, file := io.BytesIO(), format="toml")
        with warnings.catch_warnings(action="ignore"):
            assert load(file.getvalue()) == instance


@pytest.mark.parametrize("kind", Kind)
def test_a_remedy_of_a_restriction_adds_no_fault(kind):
    offered = set()
    for instance, plan in (case for case in cases(kind)[:120] if not has_a_queue(case[0])):
        names = list(instance.by_id)
        bottleneck = Bottleneck(names, names, (0.0, instance.horizon_hours))
        for least, greatest, of_size in remedies_at(instance, bottleneck):
            remedy = of_size(least)
            if least <= greatest and remedy.rule in (
                "crew",
                "incompatible",
                "never_down_together",
                "lone",
                "after",
                "load_limit",
            ):
                eased = instance.replace(**remedy.changes)
                assert eased != instance
                assert not faults(eased, plan) - faults(instance, plan)
                offered.add(remedy.rule)
    assert len(offered) == {Kind.CALENDAR: 5, Kind.CONTINUOUS: 3}[kind]
