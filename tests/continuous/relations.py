"""What must hold on any instance. Most of it needs no known optimum.

Run this file for a longer trial than the tests give it: `python relations.py 5000 [FIRST_SEED]`.
"""

import dataclasses
import itertools
import math
import random
import sys
from collections import Counter
from unittest import mock

from grouping import Goal, InputError, Record, check, replan, solve
from grouping.engine.faults import NOTE_OPENING
from grouping.timing.downtime import downtime_hours
from grouping.timing.time import trace
from tests.continuous.brute_force import all_plans
from tests.continuous.random_lines import edge_line, in_minutes

ANY = Goal(ties="any")
EFFORT = {"time_limit": 600, "workers": 1}


def settled(instance, method="auto"):
    result = sound(solve(instance, ANY, method=method, **EFFORT))
    assert result.status in ("optimal", "infeasible"), f"{method} ended {result.status}"
    return result


def sound(result):
    assert not [note for note in result.notes if note.startswith(NOTE_OPENING)], result.notes
    assert result.plan is None or check(result.instance, result.plan) == []
    return result


def least(result):
    return math.inf if result.plan is None else result.downtime_hours


def assert_same(one, other):
    assert one == other or abs(one - other) <= 0.05, f"{one} h against {other} h"


def is_on_whole_hours(instance, plan, hour=1.0):
    """Whether brute force, whose stops are a whole hour apart, could have matched the plan."""
    gaps = (b.start_hours - a.end_hours for a, b in itertools.pairwise(plan.stops))
    ends = (instance.horizon_hours - visit.due for visit in trace(instance, plan))
    edges = [edge for shutdown in instance.shutdown_intervals for edge in shutdown]
    times = [time for stop in plan.stops for time in (stop.start_hours, stop.end_hours)]
    beside = (abs(edge - time) for edge in edges for time in times)
    return all(not 1e-6 < time < hour - 1e-6 for time in itertools.chain(gaps, ends, beside))


def the_model_agrees(whole, minutes, dice):
    instance = in_minutes(whole, minutes)
    result = settled(instance)
    assert_same(least(result), least(settled(instance, "milp")))
    return result


def brute_force_agrees(whole, minutes, dice):
    hour = minutes / 60
    best = hour * min((downtime_hours(whole, plan) for plan in all_plans(whole)), default=math.inf)
    result = settled(in_minutes(whole, minutes))
    assert least(result) <= best + 0.05, f"{least(result)} h, but {best} h can be had"
    if result.plan and is_on_whole_hours(result.instance, result.plan, hour):
        assert_same(least(result), best)
    return result


def row_order_changes_nothing(whole, minutes, dice):
    instance = in_minutes(whole, minutes)
    lists = ("activities", "pins", "blackouts", "shutdowns", "incompatible")
    turned = instance.replace(**{name: getattr(instance, name)[::-1] for name in lists})
    result = settled(instance)
    assert_same(least(result), least(settled(turned)))
    return result


def a_looser_rule_never_raises_the_optimum(whole, minutes, dice):
    instance = in_minutes(whole, minutes)
    changes = dice.choice(_looser_rules(instance, dice))
    result, looser = settled(instance), settled(instance.replace(**changes))
    assert least(looser) <= least(result) + 0.05, f"{list(changes)} raised it"
    assert result.plan is None or check(looser.instance, result.plan) == []
    return result


def _looser_rules(instance, dice):
    first, *others = dice.sample(instance.activities, len(instance.activities))
    side = dice.choice(["early_tolerance", "late_tolerance"])
    wider = dataclasses.replace(first, **{side: getattr(first, side) + 0.1})
    rules = [{"activities": [wider, *others]}]
    rules += [{"move_alone": True}] * (not instance.move_alone)
    rules += [{"common_start": False}] * instance.common_start
    rules += [{"crews": {craft: size + 1}} for craft, size in instance.crews.items()]
    # Past-due work may wait for these, so lifting one also narrows its window.
    if all(a.first_due_hours >= instance.overhead_before_hours for a in instance.activities):
        lifted = {"crews": {}, "blackouts": (), "incompatible": ()}
        rules += [{name: none} for name, none in lifted.items() if getattr(instance, name)]
    return rules


def any_plan_can_be_replanned_from_any_date(whole, minutes, dice):
    instance = in_minutes(whole, minutes)
    result = settled(instance)
    if result.plan is None:
        return result
    moments = [t for visit in result.score.visits for t in (visit.stop_start, visit.finish)]
    now = dice.choice([dice.uniform(0, instance.horizon_hours), dice.choice([0, *moments])])
    options = {"goal": ANY, "freeze_hours": dice.choice([0, 5, 168]) * minutes / 60, **EFFORT}
    try:
        again = sound(replan(instance, result.plan, now, **options))
    except InputError as error:
        assert "horizon ends" in str(error)
        assert max([now, *(stop.end_hours for stop in result.plan.stops)]) > (
            instance.horizon_hours - 1 / 60
        )
        return result
    assert again.plan, again.conflict
    assert again.moves == () or again.notes[0].startswith("The earlier plan still holds"), (
        again.notes
    )
    if done := list(again.record.entries):
        done.pop(dice.randrange(len(done)))
        missed = sound(replan(instance, result.plan, now, record=Record(done), **options))
        assert missed.status != "unknown"
    return result


RELATIONS = (
    the_model_agrees,
    brute_force_agrees,
    row_order_changes_nothing,
    a_looser_rule_never_raises_the_optimum,
    any_plan_can_be_replanned_from_any_date,
)


def try_seed(seed):
    """Hold the seed's instance to one relation, each in turn. Returns the instance's result."""
    dice = random.Random(f"relations {seed}")
    relation = RELATIONS[seed % len(RELATIONS)]
    # Looking for advice on an instance without a plan would take most of the time.
    with mock.patch("grouping.engine.remedies.Trials.cures", return_value=[]):
        return relation(edge_line(seed), dice.choice([60, 60, 7, 10, 20, 50]), dice)


def long_run(count, first=0):
    outcomes = Counter()
    for seed in range(first, first + count):
        try:
            outcomes[try_seed(seed).status] += 1
        except AssertionError as error:
            outcomes["disagreements"] += 1
            print(f"seed {seed}, {RELATIONS[seed % len(RELATIONS)].__name__}: {error}", flush=True)
        if (seed + 1 - first) % 250 == 0 or seed + 1 == first + count:
            print(f"{seed + 1 - first} instances: {dict(outcomes)}", flush=True)
    return outcomes["disagreements"]


if __name__ == "__main__":
    sys.exit(bool(long_run(*map(int, sys.argv[1:] or [5000]))))
