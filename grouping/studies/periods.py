"""Advises each task's period, given that its jobs share stops with the others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from grouping.engine.goal import Goal
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.model.plan import Plan
from grouping.results.scoring import can_fail, has_downtime_cost
from grouping.solving.solve import solve
from grouping.studies.kinds import study_of
from grouping.studies.period_advice import YEAR_HOURS, AdvisedPeriod, PeriodAdvice
from grouping.studies.period_rates import PeriodRates, Rates

_WORTH_A_CHANGE = 0.01
"""Of the task's own cost."""
_FLAT, _FLAT_OF_SAVING = 0.004, 5
"""A cost is as good as the lowest within this share of that, or of so many times the saving."""
_NEEDLESS = 1e-3
"""Jobs do not pay if the best period saves no more than this share of the cost."""
_SAME_WAY = {
    "shorten": ("shorten",),
    "lengthen": ("lengthen", "run to failure"),
    "run to failure": ("run to failure",),
}
_INTERVALS = {
    "weibull_shape": "weibull_shape_interval",
    "weibull_scale_hours": "weibull_scale_interval_hours",
}


def advise_periods(instance: Instance, goal: Goal | None = None, **options: Any) -> PeriodAdvice:
    """The cheapest period of each recurring task that can fail, and what they save together.

    The instance is solved as it is, and with up to three sets of changes. The cheapest is advised.

    Args:
        instance: The tasks and rules. Fixed counts of jobs are set aside.
        goal: For each solve. Expected cost breaks ties in place of the paper's risk.
        **options: Keywords of `solve`, for each solve.

    Raises:
        InputError: As for `solve`, or the instance has no expected cost.
    """
    if not can_fail(instance):
        raise InputError(
            "periods cannot be advised: no task gives weibull_scale and weibull_shape, "
            "mtbf or another failure law"
        )
    once = [task.id for task in instance.activities if task.lifetime and task.is_once]
    if not any(task.lifetime and not task.is_once for task in instance.activities):
        raise InputError(
            f"periods cannot be advised: only one-off jobs have a failure law: {name_some(once)}"
        )
    goal = goal or Goal()
    goal = replace(goal, ties="expected-cost") if goal.ties == "risk" else goal
    instance, notes = _counted_by_horizon(instance)
    if once:
        notes += (f"No advice for {name_some(once)}: a one-off job has no period.",)
    before = solve(instance, goal, **options)
    if before.plan is None:
        return PeriodAdvice((), instance, before, before, notes)
    if before.score and before.expected is None:
        raise InputError(f"periods cannot be advised. {before.score.warnings[-1]}")
    options.pop("start", None)
    rates = PeriodRates(instance, before.plan)
    failing = [
        (index, a) for index, a in enumerate(instance.activities) if a.lifetime and not a.is_once
    ]
    cautious, bold = (
        _ranked(_advice(instance, a, rates.of(index, keeps_fit)) for index, a in failing)
        for keeps_fit in (True, False)
    )
    changes = sum(task.yearly_saving > 0 for task in cautious)
    best = PeriodAdvice(_first_changes(cautious, 0), instance, before, before)
    tried, last = [instance], before
    for tasks in (cautious, bold, _first_changes(cautious, changes // 2)):
        by_id = {task.activity: task for task in tasks}
        changed = [_changed(instance, a, by_id.get(a.id)) for a in instance.activities]
        advised = instance.replace(activities=changed)
        is_last_resort = tasks not in (cautious, bold)
        if advised in tried or (is_last_resort and best.yearly_saving):
            continue
        if last.ended_by == "interrupt":
            notes += ("The search was interrupted before all changes were tried.",)
            break
        tried.append(advised)
        last = solve(advised, goal, **options)
        trial = PeriodAdvice(tasks, advised, before, last)
        saving, most = trial.yearly_saving, best.yearly_saving or 0.0
        # Where the horizon cannot tell them apart, the long run decides.
        if saving is not None and (saving > most or (saving == 0 and best.after is before)):
            best = trial
    is_refuted = len(tried) > 1 and last.ended_by != "interrupt"
    if unsettled := name_some(list(dict.fromkeys(_unsettled(instance, before.plan, best.tasks)))):
        notes += (
            f"The data do not settle the advice for {unsettled}: it is another at an end of the "
            "fit's confidence interval.",
        )
    return replace(best, notes=(*notes, *_notes(best, cautious if is_refuted else ())))


def _ranked(tasks: Iterable[AdvisedPeriod]) -> tuple[AdvisedPeriod, ...]:
    return tuple(sorted(tasks, key=lambda task: -task.yearly_saving))


def _first_changes(tasks: Sequence[AdvisedPeriod], count: int) -> tuple[AdvisedPeriod, ...]:
    """The other tasks keep their periods."""
    kept = (
        replace(task, advice="keep", advised_period_hours=task.period_hours, yearly_saving=0.0)
        if task.yearly_saving > 0
        else task
        for task in tasks[count:]
    )
    return (*tasks[:count], *kept)


def _counted_by_horizon(instance: Instance) -> tuple[Instance, tuple[str, ...]]:
    if not any(map(instance.fixed_count, instance.activities)):
        return instance, ()
    activities = [replace(a, executions=None) if a.executions else a for a in instance.activities]
    note = "Fixed counts of jobs are set aside, as a new period changes how many fall due."
    return instance.replace(activities=activities, executions="horizon"), (note,)


def _has_no_jobs(activity: Activity) -> bool:
    until = activity.until_hours
    return activity.executions == 0 or (until is not None and until < 0)


def _advice(instance: Instance, activity: Activity, rates: Rates) -> AdvisedPeriod:
    now = rates.without_jobs if _has_no_jobs(activity) else float(rates.per_hour[0])
    kept = AdvisedPeriod(
        activity=activity.id,
        advice="keep",
        period_hours=activity.period_hours,
        advised_period_hours=activity.period_hours,
        yearly_cost=now * YEAR_HOURS,
        yearly_saving=0.0,
    )
    if reason := next(_reasons_to_leave(instance, activity, rates), None):
        return replace(kept, advice="none", reason=reason)
    if activity.statutory:
        is_lawful = rates.periods <= activity.period_hours
        rates = rates._replace(
            per_hour=np.where(is_lawful, rates.per_hour, np.inf), without_jobs=np.inf
        )
    # Near its lowest the curve is flat, so the smallest change that gets nearly all of it will do.
    lowest = float(rates.per_hour.min())
    is_good = rates.per_hour <= lowest + _FLAT * min(
        lowest, _FLAT_OF_SAVING * max(0.0, now - lowest)
    )
    best = np.where(is_good, np.abs(np.log(rates.periods / activity.period_hours)), np.inf).argmin()
    period, least = float(rates.periods[best]), float(rates.per_hour[best])
    is_needless = rates.without_jobs <= lowest * (1 + _NEEDLESS) and rates.without_jobs < now
    is_longer = period > activity.period_hours and least <= now * (1 - _WORTH_A_CHANGE)
    if (is_needless or is_longer) and _lacks_repair_time(instance, activity):
        reason = "fewer jobs pay only if a repair is as quick as a job: give repair_duration"
        return replace(kept, advice="none", reason=reason)
    if is_needless:
        saving = (now - rates.without_jobs) * YEAR_HOURS
        return replace(
            kept, advice="run to failure", advised_period_hours=None, yearly_saving=saving
        )
    if least > now * (1 - _WORTH_A_CHANGE):
        return kept
    return replace(
        kept,
        advice="shorten" if period < activity.period_hours else "lengthen",
        advised_period_hours=period,
        yearly_saving=(now - least) * YEAR_HOURS,
    )


def _lacks_repair_time(instance: Instance, activity: Activity) -> bool:
    rates = (line.downtime_cost_per_hour for line in instance.lines.values())
    is_priced = any((instance.downtime_cost_per_hour, *rates))
    is_stated = all(mode.repair for mode in activity.component.modes)
    return is_priced and activity.repair_duration_hours is None and not is_stated


def _unsettled(instance: Instance, plan: Plan, tasks: Sequence[AdvisedPeriod]) -> Iterator[str]:
    """The tasks whose advice goes another way at some end of their fits' intervals."""
    advised = {task.activity: task.advice for task in tasks if task.advice in _SAME_WAY}
    for field, interval in _INTERVALS.items():
        ranged = {a.id for a in instance.activities if a.id in advised and getattr(a, interval)}
        for end in (0, 1) if ranged else ():
            activities = [
                replace(a, **{field: getattr(a, interval)[end]}) if a.id in ranged else a
                for a in instance.activities
            ]
            varied = instance.replace(activities=activities)
            rates = PeriodRates(varied, plan)
            for index, task in enumerate(activities):
                if task.id in ranged:
                    advice = _advice(varied, task, rates.of(index, keeps_fit=True)).advice
                    if advice not in _SAME_WAY[advised[task.id]]:
                        yield task.id


def _reasons_to_leave(instance: Instance, activity: Activity, rates: Rates) -> Iterator[str]:
    if _has_no_jobs(activity):
        yield "it has no jobs"
    if any(pin.activity == activity.id for pin in instance.pins):
        yield "it has pinned jobs"
    if activity.on or activity.season or activity.until_hours is not None:
        yield "its set days, season or end date set its jobs"
    component = activity.component
    is_priced = has_downtime_cost(instance) and component.repair.mean > 0
    if not is_priced and not any(map(component.corrective_cost_of, component.modes)):
        yield "its failures have no price: give corrective_cost"
    if rates.is_free:
        yield "its jobs have no price: give preventive_cost"


def _changed(instance: Instance, activity: Activity, advice: AdvisedPeriod | None) -> Activity:
    if advice is None or advice.advised_period_hours == activity.period_hours:
        return activity
    if advice.advised_period_hours is None:
        return study_of(instance).without_jobs(activity)
    return study_of(instance).with_period(activity, advice.advised_period_hours)


def _notes(advice: PeriodAdvice, tried: Sequence[AdvisedPeriod]) -> Iterator[str]:
    if dropped := name_some([t.activity for t in advice.tasks if t.advice == "run to failure"]):
        yield (
            f"Preventive work on {dropped} does not pay: failures cost less than the jobs that "
            "would prevent them. Keep any that safety, a warranty or the law calls for."
        )
    for reason in dict.fromkeys(task.reason for task in advice.tasks if task.reason):
        names = name_some([task.activity for task in advice.tasks if task.reason == reason])
        yield f"No advice for {names}: {reason}."
    if not has_downtime_cost(advice.instance):
        yield "Downtime costs nothing: no downtime_cost."
    kept = {task.activity for task in advice.tasks if task.advice == "keep"}
    if undone := [task.activity for task in tried if task.yearly_saving and task.activity in kept]:
        yield (
            f"Another period looks cheaper for {name_some(undone)} in the long run, but no plan "
            "found with it is: the stops fit less well, or the horizon is too short to show it."
        )
