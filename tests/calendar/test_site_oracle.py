"""`check` and the downtime agree with the independent oracle on generated plans."""

import dataclasses
import random

import pytest

from grouping import Execution, Plan, check, nominal_plan, simulate
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import late_turns
from grouping.timing.downtime import downtime_hours
from tests.calendar import site_brute_force
from tests.calendar.random_sites import random_site, random_work_site
from tests.calendar.site_brute_force import best_plan, days_late, downtime, least

STEPS_HOURS = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 8, 16, 24, 24, 24, 24, 48, 72, 168]


def plan_of(site, executions, first_due):
    return dataclasses.replace(Plan.from_executions(site, executions), first_due=first_due)


def mutated(dice, site, executions):
    """One job moved, dropped, doubled, or given to another activity."""
    rest = list(executions)
    job = rest.pop(dice.randrange(len(rest)))
    moved = Execution(
        job.activity, job.start_hours + dice.choice([-1, 1]) * dice.choice(STEPS_HOURS)
    )
    other = Execution(dice.choice(site.activities).id, job.start_hours)
    return rest + dice.choice([[moved]] * 6 + [[], [job, moved], [other], [job, other]])


def walk(site, seed, steps, found):
    """Compare on the neighbours of valid plans. Gives the rules seen broken, and "valid"."""
    dice, seen = random.Random(seed), set()
    if not found:
        return seen
    executions = current = [Execution(*job) for job in found[2]]
    for _ in range(steps):
        plan = plan_of(site, executions, found[3])
        violations, late = check(site, plan), days_late(site, executions, found[3])
        assert (late is None) == bool(violations), (seed, executions, violations)
        seen |= {violation.rule for violation in violations} or {"valid"}
        if not violations:
            current = executions
            assert downtime_hours(site, plan) == pytest.approx(downtime(site, executions)), seed
            assert sum(days for _, _, days in late_turns(site_of(site), plan)) == late, seed
        if not current:
            break
        executions = mutated(dice, site, current)
    return seen


@pytest.mark.slow
def test_check_agrees_with_the_oracle_on_valid_and_broken_plans():
    sites = [(make(seed), seed) for make in (random_site, random_work_site) for seed in range(80)]
    seen = set().union(*(walk(site, seed, 25, best_plan(site)) for site, seed in sites))
    assert seen == {
        *("valid", "shift", "window", "executions", "once_a_day", "pin"),
        *("crew", "incompatible", "blackout", "never_down_together", "after", "load_limit"),
    }


def test_the_coarse_grid_of_brute_force_loses_nothing(monkeypatch):
    class EveryMark(site_brute_force.Days):
        def __init__(self, works):
            super().__init__(works)
            self.grid = 5

    sites = [*map(random_site, range(60)), *map(random_work_site, range(30))]
    sites = [site for site in sites if len(site.activities) == 2 and "clock" not in site.name]
    coarse = [least(site) for site in sites]
    monkeypatch.setattr(site_brute_force, "Days", EveryMark)
    assert [least(site) for site in sites] == coarse
    assert len(sites) > 10


def test_a_site_that_never_fails_is_simulated_at_the_plans_downtime_and_cost():
    law = {"weibull_scale_hours": 1e6, "weibull_shape": 9, "preventive_cost": 1}
    for site in map(random_site, range(40)):
        tasks = [dataclasses.replace(task, **law) for task in site.activities]
        plan = nominal_plan(site := site.replace(activities=tasks))
        # A run begins at time 0, and so leaves out any overhead before it.
        if all(stop.start_hours >= 0 for stop in plan.stops):
            found = simulate(site, plan, runs=2)
            assert found.downtime_hours.mean == pytest.approx(downtime_hours(site, plan))
            assert found.cost.mean == len(list(plan.executions()))
