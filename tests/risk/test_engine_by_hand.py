"""The engine on lines whose answers can be worked out by hand or in closed form."""

import math

import pytest
from scipy import stats

from risk import (
    Component,
    Covariate,
    Duration,
    Line,
    Mode,
    ModelError,
    Outage,
    ProductionMix,
    RandomUsage,
    ScaleTable,
    Sine,
    Spread,
    Task,
    Timetable,
    Weibull,
    simulate_lines,
)
from risk.simulation import engine


def after(life):
    """A law that fails at a known age."""
    return Weibull(1e-9, 1.0, life)


def part(*laws, repair=0.0, maintenance=0.0, **more):
    modes = [law if isinstance(law, Mode) else Mode(law) for law in laws]
    return Component(
        modes=modes, repair=Duration(repair), maintenance=Duration(maintenance), **more
    )


def run(*components, length, runs=2, **more):
    return simulate_lines([Line(components=components, length=length, **more)], runs=runs)[0]


def within(estimate, exact):
    return 0 < estimate.stderr < 0.02 * exact and abs(estimate.mean - exact) < 4 * estimate.stderr


def test_nothing_ages_during_a_repair_and_only_the_failed_part_is_reset():
    # Failures at 10, 20 and 30 h of uptime, and one at 25: the line is down 3 * 2 + 5 h.
    outcome = run(part(after(10), repair=2), part(after(25), repair=5), length=46)
    assert [c.failures.mean for c in outcome.components] == [3, 1]
    assert [c.repair_time.mean for c in outcome.components] == pytest.approx([6, 5])
    assert outcome.availability.mean == pytest.approx(35 / 46)


def test_a_stop_keeps_its_time_and_hides_the_repair_that_overlaps_it():
    stop = Outage(12, 15, (Task(1, 12),))
    parts = part(after(10), repair=8, corrective_cost=100), part(maintenance=3, preventive_cost=7)
    outcome = run(*parts, length=25, outages=[stop], downtime_cost=2)
    assert outcome.downtime.mean == pytest.approx(8)
    assert outcome.repair_time.mean == pytest.approx(5)
    assert outcome.cost.mean == pytest.approx(100 + 7 + 2 * 8)
    assert [c.cost.mean for c in outcome.components] == pytest.approx([110, 7])


def test_a_task_ends_the_repair_of_its_own_component():
    stop = Outage(12, 13, (Task(0, 12),))
    outcome = run(part(after(10), repair=50, maintenance=1), length=20, outages=[stop])
    assert outcome.downtime.mean == pytest.approx(3)


def test_a_repair_is_counted_only_up_to_the_end():
    assert run(part(after(10), repair=50), length=14).downtime.mean == pytest.approx(4)


@pytest.mark.parametrize(("recovery", "failures"), [(1.0, 0), (0.5, 1), (0.0, 1)])
def test_imperfect_work_gives_back_part_of_the_failure_free_time(recovery, failures):
    # At 8 h, half recovery leaves an age of 4 h: the failure comes at 14 h.
    component = part(after(10), preventive_recovery=recovery, repair=100)
    outcome = run(component, length=17, outages=[Outage(8, 8, (Task(0, 8),))])
    assert outcome.failures.mean == failures
    assert outcome.uptime.mean == pytest.approx({1.0: 17, 0.5: 14, 0.0: 10}[recovery])


def test_imperfect_preventive_work_scales_the_consumed_life():
    component = part(Weibull(10, 2), recovery=0, preventive_recovery=0.75)
    outcome = run(component, length=30, outages=[Outage(20, 20, (Task(0, 20),))], runs=20_000)
    assert within(outcome.failures, 4 + (2**2 - 1))


@pytest.mark.parametrize(("independent", "counts"), [(False, [3, 0]), (True, [3, 1])])
def test_competing_modes_are_restored_together(independent, counts):
    outcome = run(part(after(10), after(25), independent_modes=independent), length=35)
    assert [failures.mean for _, failures in outcome.components[0].modes] == counts


def test_a_mode_has_its_own_repair_and_cost():
    severe = Mode(after(10), repair=Duration(4), corrective_cost=9)
    outcome = run(part(severe, repair=1, corrective_cost=1), length=20)
    assert (outcome.downtime.mean, outcome.cost.mean) == pytest.approx((4, 9))


def test_minimal_repair_fails_as_often_as_its_cumulative_hazard():
    component = part(Weibull(100, 2.5, 20), recovery=0, initial_age=50)
    outcome = run(component, length=200, runs=20_000)
    assert within(outcome.failures, 2.3**2.5 - 0.3**2.5)
    poisson = stats.poisson(2.3**2.5 - 0.3**2.5)
    assert (outcome.failures.p5, outcome.failures.p50) == tuple(poisson.ppf([0.05, 0.5]))


def test_minimal_repair_goes_on_past_any_threshold_that_one_uniform_can_give():
    assert within(run(part(Weibull(1, 4), recovery=0), length=4, runs=200).failures, 256)


def test_a_change_of_level_keeps_the_consumed_life():
    levels = {"light": Weibull(10, 1), "heavy": Weibull(5, 2)}
    stress = Timetable([("light", 40), ("standby", 100), ("heavy", 5)], repeat=False)
    # Light work consumes 4, which is age 10 under heavy work; that then holds to age 20.
    outcome = run(part(Mode(levels=levels, stress=stress), recovery=0), length=150, runs=5_000)
    assert within(outcome.failures, 16)


def test_a_change_of_level_keeps_the_share_of_failure_free_time():
    mode = Mode(levels={"a": after(10), "b": after(100)}, stress=Timetable([("a", 5), ("b", 500)]))
    assert run(part(mode, repair=1000), length=200).uptime.mean == pytest.approx(55)


def test_a_timetable_repeats_on_the_calendar_through_a_stop():
    mode = Mode(after(10), stress=Timetable([("on", 4), ("off", 6)]))
    # It runs 0-4, then 20-24 after the stop, and fails at 32.
    outcome = run(part(mode, repair=100), length=50, outages=[Outage(9, 15)])
    assert outcome.repair_time.mean == pytest.approx(18)


def test_equal_drivers_share_one_history_and_named_ones_do_not():
    def gap(name):
        parts = [part(Mode(after(1), stress=RandomUsage(5, 5, n))) for n in ("", name)]
        first, second = run(*parts, length=100, runs=50).components
        return abs(first.failures.mean - second.failures.mean)

    assert gap("") == 0 < gap("other")


@pytest.mark.parametrize("job", [None, Duration(0.05)])
def test_a_mix_consumes_life_at_its_mean_speed(job):
    levels = {"a": Weibull(10, 2), "b": Weibull(40, 2)}
    mode = Mode(levels=levels, stress=ProductionMix({"a": 0.25, "b": 0.75}, job))
    assert within(run(part(mode, recovery=0), length=80, runs=1_000).failures, 3.5**2)


def test_the_score_law_of_mixed_shapes_follows_the_simulation():
    levels = {"a": Weibull(10, 1.5), "b": Weibull(20, 4)}
    mode = Mode(levels=levels, stress=Timetable([("a", 0.01), ("b", 0.02)]))
    outcome = run(part(mode, recovery=0), length=mode.mean_law.scale, runs=5_000)
    assert within(outcome.failures, 1.0)


@pytest.mark.parametrize(("reading", "consumed"), [("exposure", 9.0), ("hazard", 13.0)])
def test_the_two_readings_of_a_covariate(reading, consumed):
    class Halves:
        shape = 2.0

        def scale_at(self, value):
            return 10.0 - 5.0 * (value < 0)

    # Scale 10 for 10 h, then 5: (1 + 2)² as exposure, and 1 + (4² - 2²) as hazard.
    mode = Mode(stress=Covariate(Sine(0, 1), 20, Halves(), reading, steps=2))
    assert within(run(part(mode, recovery=0), length=20, runs=5_000).failures, consumed)


def test_a_scale_table_interpolates_logarithms_and_refuses_to_extrapolate():
    table = ScaleTable([(20, 100), (40, 25)], 2)
    assert table.scale_at(30) == pytest.approx(50)
    with pytest.raises(ModelError, match="covers only 20 to 40"):
        Covariate((20, 50), 10, table)


@pytest.mark.parametrize(
    ("spread", "law"),
    [
        (Spread("normal", sd=2), stats.norm(10, 2)),
        (Spread("lognormal", sd=5), stats.lognorm(math.log(1.25) ** 0.5, scale=10 / 1.25**0.5)),
        (Spread("erlang", stages=3), stats.gamma(3, scale=10 / 3)),
    ],
)
def test_random_durations_follow_their_laws(spread, law):
    component = Component(modes=[Mode(after(1e6))], maintenance=Duration(10, spread))
    stop = Outage(0, 0, (Task(0, 0),))
    down = run(component, length=1000, outages=[stop], runs=40_000).downtime
    assert within(down, 10)
    assert (down.p5, down.p50, down.p95) == pytest.approx(law.ppf([0.05, 0.5, 0.95]), rel=0.03)


def test_many_components_fail_in_the_right_order():
    outcome = run(*(part(after(10 + index)) for index in range(37)), length=100.5)
    assert [c.failures.mean for c in outcome.components] == [100 // (10 + i) for i in range(37)]


def test_a_run_without_end_is_refused_before_it_starts():
    mode = Mode(Weibull(1, 2), stress=RandomUsage(1e-9, 1e-9))
    with pytest.raises(ModelError, match=f"limit of {engine.MOST_EVENTS:,}"):
        run(part(mode), length=1000)
