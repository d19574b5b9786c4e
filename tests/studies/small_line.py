"""Made-up instances that solve at once, and results built by hand."""

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.results.result import Result
from grouping.timing.time import nominal_plan


def activity(name, period, duration, **more):
    failures = {"weibull_scale_hours": 2.0 * period, "weibull_shape": 2.0, "corrective_cost": 50.0}
    return Activity(id=name, period_hours=period, duration_hours=duration, **failures | more)


def pair(**settings):
    """Due at 100 h and 130 h, once each: 10 h and 8 h apart, or 10 h together.

    They overlap once 100 (1 + e) + 10 > 130 (1 - e), from e = 8.7%, and downtime is then
    38 - 230 e until B fits inside A, at e = 12.2%.
    """
    return Instance(
        activities=[activity("A", 100.0, 10.0), activity("B", 130.0, 8.0)],
        **{"horizon_hours": 150.0, "downtime_cost_per_hour": 1.0, "useful_life_cost_per_hour": 1.0}
        | settings,
    )


def pair_downtime(tolerance):
    return min(18.0, max(10.0, 38 - 230 * tolerance))


def result_of(instance, plan=None, **more):
    known = {"status": "feasible", "bound_hours": 0.0, "seconds": 0.0} | more
    return Result(instance=instance, plan=plan or nominal_plan(instance), **known)
