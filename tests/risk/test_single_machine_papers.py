"""The recomputed values of the four single-machine papers, from the shipped instances."""

import dataclasses
import math
from pathlib import Path

import pytest
from pytest import approx

import risk
from grouping.files.instances.reading import load
from grouping.model.plan import Plan
from grouping.studies.simulation import simulate
from grouping.timing.time import nominal_plan
from risk import ProductionMix, RandomUsage, Weibull, best_interval
from risk.laws import implied_mtbf

INSTANCES = Path(__file__).parents[2] / "instances"
USAGE, STRESS, BEARING, SAWTOOTH = (
    load(INSTANCES / f"{name}.toml") for name in ("usage", "stress", "bearing", "sawtooth")
)


def changed(instance, **changes):
    return instance.replace(activities=[dataclasses.replace(instance.activities[0], **changes)])


def rate_at(component, policy, interval, **settings):
    return best_interval(component, policy, intervals=[interval], **settings).points[0]


# de Jonge (2015). The paper's unit of time is 1000 h here.


@pytest.mark.parametrize(
    ("name", "interval", "rate", "round_interval", "round_rate"),
    [
        ("always-on", 0.4809, 0.26075, 0.5, 0.26154),
        ("fast", 0.9487, 0.13296, 1.0, 0.13369),
        ("slow", 0.6691, 0.19608, 0.7, 0.19666),
    ],
)
def test_random_usage(name, interval, rate, round_interval, round_rate):
    component = USAGE.by_id[name].component
    found = best_interval(component, "block")
    assert (found.interval / 1000, found.cost_rate * 1000) == approx((interval, rate), abs=1e-4)
    for simulated, tolerance in ((False, 1e-4), (True, 0.0025)):
        point = rate_at(component, "block", 1000 * round_interval, simulate=simulated)
        assert point.cost_rate * 1000 == approx(round_rate, abs=tolerance)


@pytest.mark.slow
def test_the_simulated_search_under_random_usage():
    found = best_interval(USAGE.by_id["slow"].component, "block", simulate=True, runs=20)
    assert 610 < found.interval < 730
    assert found.cost_rate * 1000 == approx(0.19608, abs=0.003)


@pytest.mark.parametrize(("on", "off", "rate"), [(1, 3, 0.26122), (3, 1, 0.16010)])
def test_unequal_spells(on, off, rate):
    usage = RandomUsage(1000 / on, 1000 / off)
    component = changed(USAGE, stress=usage).activities[0].component
    assert rate_at(component, "block", 700).cost_rate * 1000 == approx(rate, abs=1e-4)
    simulated = rate_at(component, "block", 700, simulate=True)
    assert simulated.cost_rate * 1000 == approx(rate, abs=0.004)


# Leoni et al. (2023).


def mixed(share, jobs=True, **changes):
    job = STRESS.activities[0].stress.job if jobs else None
    return changed(
        STRESS, stress=ProductionMix({"item1": share, "item2": 1 - share}, job), **changes
    )


def availability(share, interval):
    instance = mixed(share, period_hours=interval - 2.5)
    return simulate(instance, nominal_plan(instance), runs=10).availability.mean


@pytest.mark.parametrize(
    ("share", "interval", "percent", "tolerance"),
    [
        (0.4, 300, 98.992, 0.06),
        (0.4, 400, 98.958, 0.06),
        (0.8, 200, 98.407, 0.06),
        (0.8, 400, 96.774, 0.15),
    ],
)
def test_availability_under_a_mix(share, interval, percent, tolerance):
    assert 100 * availability(share, interval) == approx(percent, abs=tolerance)


@pytest.mark.parametrize(
    ("share", "interval", "saving", "tolerance"),
    [(0.5, 300, 68_800, 20_000), (0.2, 600, 181_400, 20_000), (0.2, 500, 200_400, 15_000)],
)
def test_saving_over_200_hours(share, interval, saving, tolerance):
    gain = availability(share, interval) - availability(share, 200)
    assert 35_040 * 1000 * gain == approx(saving, abs=tolerance)


@pytest.mark.parametrize(("policy", "percent"), [("block", 83.3), ("age", 74.5)])
def test_the_maintenance_clocks_diverge_at_long_intervals(policy, percent):
    machine = mixed(0.8, jobs=False).activities[0].component
    point = rate_at(machine, policy, 900, runs=2)
    assert 100 * point.availability == approx(percent, abs=0.1)


def best_on_the_grid(instance):
    component, grid = instance.activities[0].component, range(100, 901, 100)
    return best_interval(component, "block", intervals=grid, runs=2).interval


@pytest.mark.slow
def test_best_interval_for_each_mix():
    found = [best_on_the_grid(mixed(tenths / 10, jobs=False)) for tenths in range(8, 1, -1)]
    assert found == [200, 200, 300, 300, 300, 400, 500]


@pytest.mark.parametrize("scale", [235, 250, 280])
@pytest.mark.slow
def test_best_interval_under_a_single_stress(scale):
    single = changed(STRESS, levels=(), stress=None, weibull_scale_hours=scale, weibull_shape=4)
    assert best_on_the_grid(single) == 200


@pytest.mark.parametrize(
    ("recovery", "scope", "failures"),
    [(0, "all", 7.966), (0.5, "all", 3.846), (1, "all", 1.364), (0.5, "last-run", 4.693)],
)
def test_failures_in_400_operating_hours(recovery, scope, failures):
    instant = {"repair_duration_hours": 0, "repair_spread": risk.Spread()}
    instance = mixed(0.8, jobs=False, recovery=recovery, recovery_scope=scope, **instant)
    outcome = simulate(instance.replace(horizon_hours=400), Plan(()), runs=100_000)
    assert outcome.failures.mean == approx(failures, rel=0.01)


# D'Urso et al. (2022).


def bearing(**changes):
    stress = dataclasses.replace(BEARING.activities[0].stress, **changes)
    return changed(BEARING, stress=stress).activities[0].component


def test_bearing_life():
    model = BEARING.activities[0].stress.response
    figures = [model.rating_life, model.viscosity(85), model.life_factor(85)]
    assert figures == approx([17_384.8, 7.9812, 0.61283], rel=5e-4)
    assert model.scale_at([65, 85, 105]) == approx([28_637, 22_557, 13_948], rel=5e-4)


def test_bearing_at_a_steady_temperature():
    component = bearing(profile=risk.Sine(85))
    found = best_interval(component)
    assert (found.interval, found.cost_rate) == (approx(8_627, abs=10), approx(42.020, abs=1e-3))
    assert rate_at(component, "age", 8_400).cost_rate == approx(42.048, abs=1e-3)
    simulated = best_interval(component, simulate=True)
    assert 7_780 < simulated.interval < 9_540
    assert simulated.cost_rate == approx(42.020, rel=0.01)


@pytest.mark.parametrize(
    ("reading", "low", "high", "rates"),
    [
        ("hazard", 8_640, 8_800, (47.53, 50.57, 49.40)),
        ("exposure", 7_040, 8_560, (46.95, 48.65, 47.23)),
    ],
)
@pytest.mark.slow
def test_bearing_through_the_seasons(reading, low, high, rates):
    component = bearing(reading=reading)
    found = best_interval(component)
    exact = best_interval(component, intervals=[6_400, 8_400]).points
    simulated = best_interval(component, intervals=[6_400, 8_400], simulate=True).points
    assert low < found.interval < high
    assert [found.cost_rate, *(p.cost_rate for p in exact)] == approx(rates, rel=1e-3)
    assert [point.cost_rate for point in simulated] == approx(rates[1:], rel=0.01)


# Hermans and Fegyverneki. Times are minutes.

AVAILABILITIES = (0.80, 0.85, 0.90, 0.95, 0.98) * 2
REPAIRS = (30, 22, 14, 7, 3, *[30] * 5)
TASKS = (15, 7.778, 4.950, 2.475, 1.061, *[10] * 5)


def station(setting, hazard="sawtooth"):
    share, repair, task = (row[setting - 1] for row in (AVAILABILITIES, REPAIRS, TASKS))
    mtbf = implied_mtbf(share, repair)
    law = Weibull.sawtooth(share, repair) if hazard == "sawtooth" else Weibull.exponential(mtbf)
    return changed(
        SAWTOOTH,
        period_hours=((mtbf if setting <= 5 else 2 * mtbf / 3) - task) / 60,
        first_due_hours=None,
        duration_hours=task / 60,
        repair_duration_hours=repair / 60,
        weibull_scale_hours=law.scale / 60,
        weibull_shape=law.shape,
    )


def calendar(instance):
    # The nudge keeps rounding from adding a task at the very end.
    return nominal_plan(changed(instance, first_due_hours=0).replace(horizon_hours=720 - 1e-6))


@pytest.mark.parametrize(
    ("setting", "hazard", "maintained", "parts", "parts_sd", "failures", "failures_sd"),
    [
        (1, "constant", False, 207_400, 3_030, 288, 14),
        (1, "sawtooth", False, 216_100, 2_020, 239.5, 7.1),
        (5, "sawtooth", False, 255_050, 240, 230.6, 7.8),
        (1, "sawtooth", True, 212_490, 1_460, 117, 9),
        (2, "sawtooth", True, 229_840, 1_260, 128.5, 9.7),
        (6, "sawtooth", True, 218_480, 1_130, 84.5, 9.3),
        (10, "sawtooth", True, 254_940, 620, 9.0, 2.8),
    ],
)
def test_throughput(setting, hazard, maintained, parts, parts_sd, failures, failures_sd):
    instance = station(setting, hazard)
    outcome = simulate(instance, calendar(instance) if maintained else Plan(()), runs=400)
    assert outcome.throughput.mean == approx(parts, abs=0.5 * parts_sd)
    assert outcome.failures.mean == approx(failures, abs=0.5 * failures_sd)
    assert outcome.throughput.stderr * math.sqrt(400) == approx(parts_sd, rel=0.2)


def test_task_counts():
    counts = [len(calendar(station(setting)).stops) for setting in range(1, 11)]
    assert counts == [360, 347, 343, 325, 294, 540, 382, 240, 114, 45]


def test_the_sawtooth_file_is_setting_1():
    assert SAWTOOTH.activities[0].lifetime.scale == approx(2 * math.sqrt(2))
    assert len(nominal_plan(SAWTOOTH).stops) == 360
