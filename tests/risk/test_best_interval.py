import dataclasses
import json
import math

import pytest
from pytest import approx

from risk import (
    Component,
    Covariate,
    Duration,
    Mode,
    ModelError,
    RandomUsage,
    ScaleTable,
    Sine,
    Timetable,
    Weibull,
    best_interval,
)
from risk.simulation.threads import Threads

POLICIES = ("age", "block", "minimal-repair")


def unit(shape=2.5, scale=1000, location=0, preventive=1, corrective=5, **more):
    more.setdefault("modes", [Mode(Weibull(scale, shape, location))])
    return Component(preventive_cost=preventive, corrective_cost=corrective, **more)


def test_age_policy():
    found = best_interval(unit(), "age")
    assert (found.interval, found.cost_rate) == approx((493.047, 0.00346204), rel=2e-6)
    assert found.run_to_failure.cost_rate == approx(5 / (1000 * math.gamma(1.4)))


@pytest.mark.parametrize("shape", [1.01, 1.5, 2.5, 30])
@pytest.mark.parametrize("scale", [1e-6, 1000, 1e9])
@pytest.mark.parametrize("corrective", [0.01, 5, 1e6])
def test_minimal_repair_matches_its_closed_form(shape, scale, corrective):
    found = best_interval(unit(shape, scale, corrective=corrective), "minimal-repair")
    interval = scale * (1 / (corrective * (shape - 1))) ** (1 / shape)
    assert found.interval == approx(interval, rel=1e-5)
    assert found.cost_rate == approx(shape / (shape - 1) / interval, rel=1e-9)


@pytest.mark.parametrize("policy", POLICIES)
def test_nudging_the_optimum_either_way_costs_more(policy):
    best = best_interval(unit(), policy).interval
    nudged = [best * factor for factor in (0.999, 1, 1.001)]
    assert best_interval(unit(), policy, intervals=nudged).interval == best


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("shape", [0.3, 1.0])
def test_without_wear_out_running_to_failure_is_best(policy, shape):
    found = best_interval(unit(shape), policy)
    assert found.interval is None
    long_run = 0 if policy == "minimal-repair" and shape < 1 else 5e-3 / math.gamma(1 + 1 / shape)
    assert found.cost_rate == approx(long_run)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["interval"] is None


@pytest.mark.parametrize("policy", ["age", "block"])
@pytest.mark.parametrize("simulate", [False, True])
@pytest.mark.slow
def test_where_a_failure_is_no_dearer_running_to_failure_is_best(policy, simulate):
    assert best_interval(unit(corrective=1), policy, simulate=simulate, runs=10).interval is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("policy", POLICIES)
def test_a_nearly_certain_life_is_used_almost_in_full(policy):
    assert 980 < best_interval(unit(shape=999), policy).interval < 1000


def test_block_replacement_needs_a_wider_margin_than_age_replacement():
    component = unit(shape=2, corrective=2)
    assert best_interval(component, "age").interval is not None
    assert best_interval(component, "block").interval is None


@pytest.mark.parametrize("policy", POLICIES)
def test_the_optimum_can_be_the_end_of_the_failure_free_time(policy):
    found = best_interval(unit(shape=1, scale=50, location=300), policy)
    assert (found.interval, found.cost_rate) == approx((300, 1 / 300))


SEASONS = Covariate(Sine(0, 1), 900, ScaleTable([(-1, 2000), (1, 600)], 3), steps=120)
CASES = {
    "durations": ("age", unit(repair=Duration(60), maintenance=Duration(10))),
    "two modes": ("age", unit(modes=[Mode(Weibull(900, 4, 100)), Mode(Weibull(3000, 0.8))])),
    "seasons": (
        "age",
        unit(modes=[Mode(stress=SEASONS)], repair=Duration(70), maintenance=Duration(20)),
    ),
    "renewals": ("block", unit(maintenance=Duration(10))),
    "usage": ("minimal-repair", unit(modes=[Mode(Weibull(400, 2), stress=RandomUsage(300, 90))])),
}


@pytest.mark.parametrize("case", CASES)
def test_simulation_agrees_with_quadrature(case):
    policy, component = CASES[case]
    settings = {"intervals": [300, 700, 2500], "downtime_cost": 0.02}
    exact = best_interval(component, policy, **settings)
    simulated = best_interval(component, policy, simulate=True, **settings)
    assert (exact.method, simulated.method) == ("quadrature", "simulation")
    for one, other in zip(exact.points, simulated.points, strict=True):
        assert other.cost_rate == approx(one.cost_rate, abs=4 * other.cost_rate_stderr + 1e-6)
        assert other.availability == approx(one.availability, abs=3e-4)
        assert other.cost_rate_stderr < 0.01 * one.cost_rate


def test_without_costs_the_availability_is_what_counts():
    timed = unit(preventive=0, corrective=0, repair=Duration(50), maintenance=Duration(10))
    found = best_interval(timed)
    assert found.objective == "downtime"
    assert found.interval == approx(493.047, rel=1e-5)
    assert found.availability == approx(1 / (1 + 10 * 0.00346204))


def test_a_repair_that_does_not_renew_leaves_the_age_running():
    found = best_interval(unit(recovery=0), "age", runs=10)
    assert found.interval == approx(446.658, rel=0.01)


def test_stand_by_stretches_the_interval():
    shifts = Timetable([("on", 8), ("off", 16)], repeat=False)
    found = best_interval(unit(modes=[Mode(Weibull(100, 2.5), stress=shifts)]), runs=10)
    assert found.method == "simulation"
    assert found.interval == approx(3 * 49.3, rel=0.15)


def test_the_workers_do_not_change_a_simulated_search():
    one, three = (best_interval(unit(), simulate=True, runs=2, executor=Threads(n)) for n in (1, 3))
    assert one == three


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(done, total):
        if done == 15:
            raise KeyboardInterrupt

    found = best_interval(unit(), simulate=True, runs=2, executor=Threads(1), progress=interrupt)
    assert (found.ended_by, len(found.points)) == ("interrupt", 14)


@pytest.mark.parametrize(
    ("component", "settings", "cause"),
    [
        (unit(preventive=0), {}, "give a preventive_cost above 0"),
        (unit(preventive=0, corrective=0), {}, "as good as any other"),
        (unit(), {"objective": "downtime"}, "repair_duration and duration"),
        (unit(), {"policy": "weekly"}, "policy must be one of"),
        (unit(corrective=1e290), {}, "corrective_cost must be from"),
        (unit(shape=1e-9), {}, "weibull_shape must be from"),
        (dataclasses.replace(unit(), modes=()), {}, "no failure law"),
        (unit(maintenance=Duration(9)), {"policy": "block", "intervals": [5]}, "no time to run"),
    ],
)
def test_refusals_name_their_cause(component, settings, cause):
    with pytest.raises(ModelError, match=cause):
        best_interval(component, **settings)
