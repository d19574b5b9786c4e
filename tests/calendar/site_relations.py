"""What must hold between solves and replans of a site, whatever its optimum is."""

import dataclasses
import random

import pytest

from grouping import Done, Record, check, load, load_plan, replan, save, save_instance, solve
from grouping.results.job_ids import uids_of
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import late_turns
from grouping.timing.time import trace
from tests.planning.as_planned import situation

EFFORT = {"iterations": 300, "time_limit": 3600, "workers": 1}
LONGEST_STOP_HOURS = 120
"""The record has the day on which a job ended, where the plan had the end of its stop."""
PROOF = EFFORT | {"iterations": 10_000}


def dated(instance, plan):
    """The instance with the first due dates that its plan chose, for which the proof holds."""
    days = {name: 24.0 * (day - instance.start.date()).days for name, day in plan.first_due}
    return instance.replace(
        activities=[
            dataclasses.replace(a, first_due_hours=days[a.id]) if a.id in days else a
            for a in instance.activities
        ]
    )


def rank(result):
    late = sum(days for *_, days in late_turns(site_of(result.instance), result.plan))
    return late, round(result.downtime_hours, 4)


def assert_row_order_is_no_matter(instance, result, seed):
    rows = random.Random(seed).sample(instance.activities, len(instance.activities))
    shuffled = solve(instance.replace(activities=rows), **PROOF)
    assert (shuffled.status, rank(shuffled)) == ("optimal", rank(result))


def looser(instance):
    if instance.crews:
        yield instance.replace(crews={craft: n + 1 for craft, n in instance.crews.items()})
    if instance.blackouts or any(line.blackouts for line in instance.lines.values()):
        lines = {name: dataclasses.replace(x, blackouts=()) for name, x in instance.lines.items()}
        yield instance.replace(blackouts=(), lines=lines)
    if instance.incompatible:
        yield instance.replace(incompatible=())
    if instance.never_down_together:
        yield instance.replace(never_down_together=())


def assert_looser_rules_cost_nothing(instance, result):
    """Returns how many rules there were to loosen."""
    others = [solve(other, **PROOF) for other in looser(instance)]
    for other in others:
        assert other.status == "optimal"
        assert rank(other) <= rank(result)
    return len(others)


def jobs_by_date(instance, plan):
    """Each job's id, due date and last renewal, by its task and its time on the wall."""
    visits = trace(instance, plan)
    uids, at = uids_of(instance, plan, visits), instance.date_at
    return {
        (v.activity.id, at(v.start)): (uids[v.activity.id, v.start], at(v.due), v.renewed)
        for v in visits
    }


def assert_nothing_moves(instance, plan, now, **options):
    """Returns the replan."""
    result = replan(instance, plan, now, **EFFORT | options)
    assert result.plan is not None, (result.notes, result.conflict)
    assert (result.moves, result.cancelled) == ((), {}), result.notes
    assert check(result.instance, result.plan) == []
    start = result.instance.start
    shift = (start - instance.start).total_seconds() / 3600
    assert all(shift + e.start_hours >= now for e in result.plan.executions())
    before, after = jobs_by_date(instance, plan), jobs_by_date(result.instance, result.plan)
    days = site_of(instance).days
    coming = {
        (e.activity, instance.date_at(e.start_hours))
        for e in plan.executions()
        if 24 * days.day_at(e.start_hours) >= shift
    }
    assert coming == {job for job in after if job[0] in instance.by_id}
    for job in coming:
        assert after[job][:2] == before[job][:2], job
        if result.instance.by_id[job[0]].last_done_hours is not None and before[job][2] <= shift:
            assert after[job][2] + shift == pytest.approx(before[job][2], abs=LONGEST_STOP_HOURS)
    return result


def through_files(result, folder, instance_kind, plan_kind):
    paths = folder / f"site.{instance_kind}", folder / f"plan.{plan_kind}"
    save_instance(result.instance, paths[0])
    save(result, paths[1])
    instance = load(paths[0])
    assert instance == result.instance
    return instance, load_plan(paths[1], instance)


def assert_a_miss_is_mended(instance, plan, now, seed, **options):
    """Returns the replan, or None if nothing was planned before `now`."""
    names = sorted({e.activity for e in plan.executions() if e.start_hours < now})
    if not names:
        return None
    missed = [random.Random(seed).choice(names)]
    result = replan(instance, plan, now, missed=missed, **EFFORT | options)
    if result.plan is not None:
        assert check(result.instance, result.plan) == []
        before, after = jobs_by_date(instance, plan), jobs_by_date(result.instance, result.plan)
        tasks = {uid: job[0] for job, (uid, *_) in before.items()}
        uids = [uid for uid, *_ in after.values()]
        assert len({*uids, *result.cancelled}) == len(uids) + len(result.cancelled)
        assert all(tasks.get(uid, job[0]) == job[0] for job, (uid, *_) in after.items())
        assert all(before[job][0] == after[job][0] for job in before.keys() & after.keys())
    return result


def assert_any_history_is_taken(instance, plan, now, seed):
    """The replan after work left undone or done on other days, with a changed list and end."""
    dice = random.Random(seed)
    entries = situation(instance, plan, now).record.entries
    record, done = Record(entry for entry in entries if dice.random() < 0.7), []
    for activity in dice.sample(instance.activities, dice.randint(0, 2)):
        done.append(Done(activity.id, 24.0 * dice.randint(0, int(now / 24)), whole_day=True))
    if dice.random() < 0.3:
        new = dataclasses.replace(dice.choice(instance.activities), id="New", covers=())
        instance = instance.replace(activities=[*instance.activities, new])
    coming = [n for n, stop in enumerate(plan.stops, start=1) if stop.start_hours > now + 24]
    options = {
        "until_hours": instance.horizon_hours + dice.choice([0, 0, 168]),
        "freeze_hours": dice.choice([0, 48, 168]),
        "keep": dice.sample(coming, min(len(coming), dice.randint(0, 1))),
        "move_price_hours": dice.choice([None, None, 0, 0.5]),
    }
    result = replan(instance, plan, now, done, record=record, **EFFORT | options)
    if result.plan is not None:
        assert check(result.instance, result.plan) == []
        assert result.unchanged + sum(m.change != "dropped" for m in result.moves) == len(
            {*result.plan.uids.values()} - result.cancelled.keys()
        )
    return result
