"""Properties of tiny generated sites under every rule, and of one larger site with all of them."""

import random

import pytest

from benchmarks.generate_site import site
from grouping import check, solve
from tests.calendar import site_relations as relations
from tests.calendar.known_sites import known_site
from tests.calendar.random_sites import random_site

pytestmark = pytest.mark.slow


def solved(seed):
    """None unless the site has a plan that is proved best."""
    instance = random_site(seed)
    result = solve(instance, **relations.PROOF)
    return (instance, result) if result.status == "optimal" else None


def some_date(dice, instance):
    day = dice.randrange(int(instance.horizon_hours / 24) - 1)
    return 24.0 * day + dice.choice([0, 0, 1, 6.5, 12, 23])


def replan_twice(seed, folder):
    if not (found := solved(seed)):
        return False
    (instance, result), dice = found, random.Random(seed)
    freeze = {"freeze_hours": dice.choice([0, 0, 48, 168])}
    now = some_date(dice, instance)
    relations.assert_a_miss_is_mended(instance, result.plan, now, seed, **freeze)
    result = relations.assert_nothing_moves(instance, result.plan, now, **freeze)
    if result.instance.horizon_hours >= 48 and any(result.plan.executions()):
        kinds = dice.choice(["toml", "json"]), dice.choice(["json", "csv", "xlsx"])
        instance, plan = relations.through_files(result, folder, *kinds)
        relations.assert_nothing_moves(instance, plan, some_date(dice, instance), **freeze)
    return True


def replan_off_plan(seed):
    """The new plan, and then that one can be replanned in its turn."""
    if not (found := solved(seed)):
        return False
    (instance, result), dice = found, random.Random(seed)
    now = some_date(dice, instance)
    result = relations.assert_any_history_is_taken(instance, result.plan, now, seed)
    if result.plan is not None:
        relations.assert_nothing_moves(result.instance, result.plan, 0, move_price_hours=1000)
    return result.plan is not None


def compare_solves(seed):
    if not (found := solved(seed)):
        return 0
    instance = relations.dated(found[0], found[1].plan)
    relations.assert_row_order_is_no_matter(instance, found[1], seed)
    return relations.assert_looser_rules_cost_nothing(instance, found[1])


@pytest.mark.filterwarnings("ignore:.*(lines does not list|no task has the craft)")
def test_a_replan_with_nothing_missed_moves_nothing_and_neither_does_the_next(tmp_path):
    assert sum(replan_twice(seed, tmp_path) for seed in range(12)) >= 8


def test_work_that_went_off_plan_gives_a_valid_plan():
    assert sum(replan_off_plan(seed) for seed in range(30, 40)) >= 5


def test_row_order_changes_no_optimum_and_a_looser_rule_never_raises_it():
    assert sum(compare_solves(seed) for seed in range(50, 60)) >= 8


@pytest.mark.parametrize("due_from", ["schedule", "completion"])
def test_a_site_with_every_rule_is_replanned_through_its_files(due_from, tmp_path):
    instance = site(50, 3, due_from, all_rules=True)
    plan = solve(instance, **relations.EFFORT | {"iterations": 1000}).plan
    for now, kinds in ((9 * 24 + 10.0, ("xlsx", "csv")), (130 * 24.0, ("toml", "json"))):
        result = relations.assert_nothing_moves(instance, plan, now)
        instance, plan = relations.through_files(result, tmp_path, *kinds)
    assert relations.assert_a_miss_is_mended(instance, plan, 40 * 24.0, 0).plan


@pytest.mark.parametrize("seed", [0, 1])
def test_a_site_that_is_built_around_a_plan_gets_one(seed):
    instance, known = known_site(seed, size=150)
    assert check(instance, known) == []
    assert solve(instance, **relations.EFFORT).status in ("optimal", "feasible")
