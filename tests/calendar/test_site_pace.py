"""When a site's solve ends, and what its bound has by then."""

import math
from datetime import datetime

import numpy as np
import pytest

from grouping import Activity, Instance, solve, sweep
from grouping.calendar import engines
from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.bound import PartBound
from grouping.calendar.stages.bounding import leading_tasks
from grouping.calendar.stages.pace import paying_seconds
from grouping.calendar.stages.planner import Planner, SiteRun
from grouping.clock import Clock, new_halt
from grouping.engine.run import Settings
from grouping.report import wording
from grouping.timing.calendar.site import site_of
from tests.calendar.known_sites import known_site
from tests.calendar.random_sites import random_site

FLOATING, _ = known_site(1, 60)


def site(*tasks, days=364, **rules):
    return Instance(
        activities=tasks,
        start=datetime(2027, 1, 4),
        horizon_hours=24.0 * days,
        shifts=["Mon-Fri 06:00-16:00"],
        **rules,
    )


def task(name, weeks, hours, **more):
    more = {"tolerance": 0.1, "first_due_hours": 48.0} | more
    return Activity(id=name, period_hours=168.0 * weeks, duration_hours=hours, **more)


def test_the_default_ends_once_more_time_seldom_pays(monkeypatch):
    monkeypatch.setattr(engines, "paying_seconds", lambda _: 0.2)
    result = solve(FLOATING)
    assert (result.status, result.ended_by) == ("feasible", "finished")
    assert wording.proof(result).endswith("The search ended where more time seldom pays.")
    assert sweep(FLOATING, [0.3]).results[0].ended_by == "finished"


def test_a_stated_limit_is_used_up(monkeypatch):
    monkeypatch.setattr(engines, "paying_seconds", lambda _: 0.01)
    assert solve(FLOATING, time_limit=1).ended_by == "time limit"
    assert solve(FLOATING, iterations=50).ended_by == "iteration limit"


def test_a_larger_site_gets_longer_and_one_that_may_be_proved_gets_all():
    def seconds(instance):
        planner = Planner(SiteRun(instance, Settings(), None))
        planner.search.build(planner.aim)
        return paying_seconds(planner)

    assert seconds(FLOATING) < seconds(known_site(1, 200)[0]) < math.inf
    assert seconds(random_site(0)) == math.inf


def test_a_first_plan_has_time_however_long_the_graph_took():
    run = SiteRun(FLOATING, Settings(time_limit=1000, iterations=10), None)
    run.clock = Clock(deadline=0.0)
    assert engines.ENGINES.solve(run, engines.Goal()) is None
    assert run.archive.entries


@pytest.mark.parametrize(("hours", "downtime"), [(12, 26), (15.25, 29.25), (24, 52)])
def test_the_bound_counts_a_job_that_pauses_to_within_an_hour(hours, downtime):
    instance = site(task("A", 52, hours), days=14)
    bound = PartBound(Graph(site_of(instance), {}), [0])
    bound.improve(downtime, 600, new_halt())
    assert downtime - 1.25 <= bound.hours <= downtime


def test_a_short_bound_keeps_the_tasks_that_set_a_lines_rhythm():
    tasks = (
        task("weekly", 1, 1),
        task("rides along", 4, 0.5),
        task("long", 13, 4),
        task("shorter", 13, 3),
        task("fixed", 26, 0.5, due_from="schedule"),
        task("covers the weekly", 26, 2, covers="weekly"),
    )
    graph = Graph(site_of(site(*tasks, due_from="completion")), {})
    kept = [t.id for t, is_kept in zip(tasks, leading_tasks(graph, 0), strict=True) if is_kept]
    assert kept == ["weekly", "long", "fixed", "covers the weekly"]
    assert leading_tasks(graph, len(graph.nodes)).all()


def test_a_floating_task_has_nodes_only_on_days_that_it_can_reach():
    graph = Graph(site_of(site(task("A", 13, 2), due_from="completion")), {})
    reached = np.arange(len(graph.nodes)) == 0
    for node, row in enumerate(graph.nodes):
        reached[row["next_first"] : row["next_end"]] |= reached[node]
    assert reached.mean() > 0.9
