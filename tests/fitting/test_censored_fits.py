"""Left- and interval-censored records, against SciPy and against simulation."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from grouping import InputError, load_lifetimes
from risk import ModelError, Weibull, fit_weibull
from risk.fitting.empirical import plotting_positions, turnbull
from risk.fitting.estimate import confidence_band, fit_records
from risk.fitting.pooling import chance_of_one_law
from risk.fitting.records import checked_records

SHAPE, SCALE = 2.2, 50.0


def inspected(rng, size, late=False):
    """Generated units, each inspected at its own pace until about age 60. A fifth fail in sight."""
    life, pace = SCALE * rng.weibull(SHAPE, size), rng.uniform(8, 25, size)
    entry = pace * rng.integers(0, 2, size) * late
    life, pace, entry = (column[life > entry] for column in (life, pace, entry))
    end, lower = pace * np.ceil(60 / pace), pace * np.floor(life / pace)
    failed, is_seen = life < end, rng.random(len(life)) < 0.2
    time = np.where(failed, np.where(is_seen, life, lower + pace), end)
    return checked_records(time, failed, 1, entry, np.where(is_seen, life, lower))


def log_likelihood(records, shape, scale):
    law = stats.weibull_min(shape, scale=scale)
    time, failed, units, entry, lower = records
    chances = np.where(lower < time, law.sf(lower) - law.sf(time), law.pdf(time))
    return units @ np.log(np.where(failed, chances, law.sf(time)) / law.sf(entry))


def test_estimates_agree_with_scipy():
    records = inspected(np.random.default_rng(1), 200)
    data = stats.CensoredData.interval_censored(
        np.where(records.lower > 0, records.lower, -np.inf),
        np.where(records.failed, records.time, np.inf),
    )
    shape, _, scale = stats.weibull_min.fit(data, 2, scale=40, floc=0)
    law = fit_records(records, 0.95).law
    assert (law.shape, law.scale) == approx((shape, scale), rel=1e-4)


def test_with_counts_and_late_entry_the_peak_and_the_intervals_are_the_likelihoods_own():
    rng = np.random.default_rng(2)
    records = inspected(rng, 80, late=True)
    records = records._replace(units=rng.integers(1, 5, len(records.time)).astype(float))
    fit = fit_records(records, 0.95)
    direct = optimize.minimize(
        lambda x: -log_likelihood(records, *x), [2, 40], method="Nelder-Mead"
    )
    assert [fit.law.shape, fit.law.scale] == approx(direct.x, rel=1e-4)
    assert fit.log_likelihood == approx(-direct.fun)

    def drop(height, bounds):
        best = optimize.minimize_scalar(lambda x: -height(x), bounds=bounds, method="bounded")
        return 2 * (fit.log_likelihood + best.fun)

    drops = [
        drop(lambda x, b=b: log_likelihood(records, b, x), (30, 80)) for b in fit.shape_interval
    ]
    drops += [
        drop(lambda x, s=s: log_likelihood(records, x, s), (1, 4)) for s in fit.scale_interval
    ]
    assert drops == approx([stats.chi2.ppf(0.95, 1)] * 4, abs=1e-3)
    # The band meets 63.2 %, where the life consumed is 1, at the ends of the scale's interval.
    low, high = confidence_band(records, fit, np.array(fit.scale_interval))
    assert (high[0], low[1]) == approx((0, 0), abs=1e-3)


@pytest.mark.slow
def test_the_intervals_cover_the_truth_as_often_as_they_claim():
    rng, covered = np.random.default_rng(3), []
    for _ in range(50):
        fit = fit_records(inspected(rng, 60, late=True), 0.8)
        intervals = ((fit.shape_interval, SHAPE), (fit.scale_interval, SCALE))
        covered.append([low < truth < high for (low, high), truth in intervals])
    assert np.mean(covered, axis=0) == approx([0.8, 0.8], abs=0.14)


@pytest.mark.parametrize(
    ("time", "failed", "count", "lower", "cause"),
    [
        ([5, 9], 1, 1, 0, "no unit was ever seen working"),
        ([5, 5], [1, 0], [3, 9], 0, "inspected at only one age"),
        ([5, 9, 3], [1, 1, 0], 1, [2, 3, 3], "may have fallen at one age"),
        ([5, 5, 9, 9], [1, 0, 1, 0], [5, 5, 2, 8], 0, "does not grow with the age"),
        ([5, 9], 1, 1, [2, 10], "record 2: lower must be"),
    ],
)
def test_inspections_that_single_out_no_law_are_refused(time, failed, count, lower, cause):
    with pytest.raises(ModelError, match=cause):
        fit_weibull(time, failed, count, lower=lower)


def test_a_misfit_at_inspections_is_warned_of():
    def warnings(counts):
        ages = [1, 2, 3, 4, 5, 5]
        fit = fit_weibull(ages, [1, 1, 1, 1, 1, 0], counts, lower=[0, 1, 2, 3, 4, 5])
        return " ".join(fit.warnings)

    assert "one Weibull law" in warnings([40, 3, 2, 5, 60, 30])
    assert warnings([10, 28, 36, 33, 22, 17]) == ""


def shares(records):
    ages, heights = plotting_positions(records, Weibull(1, 1))
    return ages.tolist(), -np.expm1(-np.exp(heights))


def test_points_of_a_complete_sample_are_benards_ranks():
    assert shares(checked_records([4, 1, 9]))[1] == approx((np.arange(1, 4) - 0.3) / 3.4)


def test_the_curve_of_exact_failures_is_kaplan_and_meiers():
    rng = np.random.default_rng(4)
    time, failed = rng.integers(1, 30, 60), rng.random(60) < 0.6
    steps = turnbull(checked_records(time, failed))
    reference = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    assert np.cumprod(1 - steps.failing / steps.at_risk) == approx(reference.evaluate(steps.ages))


def test_points_of_single_inspections_pool_the_shares_that_fall():
    records = checked_records([1, 1, 2, 2, 3, 3], [1, 0] * 3, [3, 7, 1, 9, 5, 5], lower=0)
    assert shares(records) == ([1, 3], approx([0.2, 0.5], abs=1e-4))


def test_points_of_late_and_inspected_units_follow_the_true_law():
    ages, found = shares(inspected(np.random.default_rng(5), 3_000, late=True))
    assert found == approx(Weibull(SCALE, SHAPE).failure_probability(ages), abs=0.06)


def test_the_test_of_pooling_is_calibrated_and_has_power():
    rng = np.random.default_rng(6)

    def group(size, scale=1.0, shape=2.5):
        life = scale * rng.weibull(shape, size)
        return checked_records(np.minimum(life, 1.3), life < 1.3)

    chances = np.array([chance_of_one_law([group(n) for n in (2, 4, 8, 20)]) for _ in range(150)])
    assert (chances < 0.2).mean() == approx(0.2, abs=0.09)
    for other in (group(30, scale=0.5), group(30, shape=0.8), group(30, scale=100)):
        assert chance_of_one_law([group(30), other]) < 0.001


@pytest.mark.parametrize(
    "content",
    [
        b"lower,upper,count\n,2,1\n2,4,3\n5,5,1\n6,,9",
        b"Lower bound (h);Upper bound (min);Qty\n0;120;1\n2;240;3\n5;300;1\n6;inf;9",
        b"lower,upper,count\n(h),(min),-\n0,120,1\n2,240,3\n5,300,1\n6,,9",
        b"lower,upper,failed,count\n0,2,1,1\n2,4,1,3\n5,5,1,1\n6,,0,9",
        b"last seen good,time,failed,count\n0,2,1,1\n2,4,1,3\n,5,1,1\n,6,0,9",
        b"lower,time,censoring,count\n,2,Left,1\n2,4,Interval,3\n,5,Exact,1\n,6,Right,9",
    ],
)
def test_inspections_as_people_write_them(content):
    records = load_lifetimes(content)
    assert (records.lower, records.time) == ([0, 2, 5, 6], [2, 4, 5, 6])
    assert (records.failed, records.count) == ([True, True, True, False], [1, 3, 1, 9])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"lower,upper\n5,3", "row 2: lower must be at most 3"),
        (b"lower,upper,count\n,,3", "row 2: lower and upper are both missing"),
        (b"lower,upper,failed\n5,,1", "row 2: upper is missing, though the unit failed"),
        (b"lower,upper\n0,0", "row 2: upper must be above 0"),
        (b"time,event\n5,interval", "row 2: lower is missing"),
        (b"lower,upper,entry\n1,,3", "row 2: lower must be above its entry"),
    ],
)
def test_contradictory_limits_name_their_row(content, cause):
    with pytest.raises(InputError, match=cause):
        load_lifetimes(content)


def test_an_empty_lower_beside_time_is_warned_of():
    (warning,) = load_lifetimes(b"lower,time,failed\n,5,1\n,6,0\n7,7,1").warnings
    assert warning.startswith("row 2 ('5'): lower is empty")
