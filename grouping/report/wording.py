"""The sentences that sum up a plan or a study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import name_some
from grouping.model.violation import Violation
from grouping.report import savings, text
from grouping.report.kinds import layout_of
from grouping.results.front import Front, days_late
from grouping.results.measures import NAMES, Measure, measured
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.results.site_totals import is_weighted
from grouping.studies import decision
from grouping.studies.sweep_results import Sweep
from grouping.timing.time import time_of

_ENDINGS = {
    "time limit": " The time limit ended the search.",
    "iteration limit": " The iteration limit ended the search.",
    "interrupt": " The search was interrupted; this is the best so far.",
}
_ENDED_EARLY = " The search ended where more time seldom pays."
_STATUTORY = "Statutory work is late"
STUDY_RISK_NOT_PROVED = "Risk and expected cost are not proved least."


def scope(instance: Instance) -> str:
    """What was planned, and over which time."""
    size = text.count(len(instance.activities), "task")
    if (lines := len(time_of(instance).lines)) > 1:
        size += f" on {lines} lines"
    return f"{size} {layout_of(instance).horizon()}"


def tolerance_in_force(instance: Instance) -> str:
    return text.tolerance(instance.tolerance) if takes_tolerance(instance) else "set per task"


def takes_tolerance(instance: Instance) -> bool:
    """Whether the instance's own tolerance bears on any task."""
    return not all(task.has_own_tolerance or task.is_once for task in instance.activities)


def verdict(subject: Result | Score | Sweep | Front) -> list[str]:
    """Any result in a few sentences, the weightiest first."""
    if isinstance(subject, Sweep):
        remarks = _study_remarks(subject.instance, subject.results)
        return _statutory_first([_sweep_headline(subject), *_cheapest(subject), *remarks])
    if isinstance(subject, Front):
        return _statutory_first(_front_verdict(subject))
    score = subject.score if isinstance(subject, Result) else subject
    if score is None:
        return [no_plan(subject)] if isinstance(subject, Result) else []
    sentences = (*lateness(score), _headline(score), savings.sources(score.indicators))
    return [sentence for sentence in sentences if sentence]


def _statutory_first(sentences: list[str]) -> list[str]:
    return sorted(sentences, key=lambda sentence: not sentence.startswith(_STATUTORY))


def lateness(score: Score) -> list[str]:
    if not (late := score._late_jobs):
        return []
    statutory = statutory_lateness([(job.activity, job.days) for job in late])
    total = text.count(sum(job.days for job in late), "day") + (" in all" if len(late) > 1 else "")
    sentence = f"{text.count(len(late), 'job is', 'jobs are')} late, by {total}."
    return [statutory, sentence] if statutory else [sentence]


def statutory_lateness(late: Sequence[tuple[Activity, int]]) -> str | None:
    """From each late task with its days late."""
    names = [f"{task.id} by {text.count(days, 'day')}" for task, days in late if task.statutory]
    return f"{_STATUTORY}: {name_some(names)}." if names else None


def _headline(score: Score) -> str:
    figures, instance = score.indicators, score.instance
    if not figures.executions:
        return "The plan holds no work."
    if not figures.stops and not figures.nominal_downtime_hours:
        return f"Nothing stops: {text.count(figures.executions, 'job')}, done while running."
    hours, stops = f"{text.hours(figures.downtime_hours)} h", text.count(figures.stops, "stop")
    lines = len({stop.line for stop in score.plan.stops})
    if is_weighted(instance):
        done = f"Downtime, weighted by line, is {hours} in {stops}"
    elif lines > 1:
        done = f"{lines} lines are down for a total of {hours} in {stops}"
    else:
        is_of_several = lines and len(time_of(instance).lines) > 1
        done = f"{'One' if is_of_several else 'The'} line is down for {hours} in {stops}"
    return done + savings.comparison(instance, figures)


def _cheapest(study: Sweep | Front) -> Iterator[str]:
    best = study.cheapest if isinstance(study, Front) else study.answers.get("least_expected_cost")
    if best and best.expected and len(study.results) > 1:
        which = f"The plan at {text.tolerance(best.instance.tolerance)}"
        if isinstance(study, Front):
            which = f"Plan {1 + [result is best for result in study.results].index(True)}"
        cost = text.money(best.expected.cost)
        yield f"{which} is the cheapest to operate, at an expected cost of {cost}."


def _study_remarks(instance: Instance, results: Sequence[Result]) -> Iterator[str]:
    jobs = (job for result in results if result.score for job in result.score._late_jobs)
    if names := list(dict.fromkeys(job.activity.id for job in jobs if job.activity.statutory)):
        yield f"{_STATUTORY}: {name_some(names)}."
    if late := sum(bool(result.score and result.score._late_jobs) for result in results):
        yield f"Jobs are late in {late} of {text.count(len(results), 'plan')}."
    if is_weighted(instance):
        yield "Downtime is weighted by line."


def proof(result: Result) -> str:
    """What is proved about a plan, and what is not."""
    if result.objective is not None:
        proved = "is" if result.status == "optimal" else "is not"
        downtime = f"The objective, {result.objective:,.2f}, {proved} proved least."
    elif result.status == "optimal":
        downtime = "Downtime is proved least."
    elif result.bound_hours is None:
        downtime = "Downtime is not proved least."
    else:
        downtime = (
            f"Downtime is not proved least: no plan has under {text.hours(result.bound_hours)} h, "
            f"a gap of {text.percent(result.gap)}."
        )
    if result.plan and result.plan.first_due and result.bound_hours is not None:
        downtime += " That holds for the first due dates that the plan chose."
    risk = f" {STUDY_RISK_NOT_PROVED}" if result.risk else ""
    ending = _ENDINGS.get(result.ended_by, "" if result.status == "optimal" else _ENDED_EARLY)
    return downtime + risk + ending


def no_plan(result: Result) -> str:
    if result.conflict:
        return _sentence(result.conflict.message)
    if result.status == "infeasible":
        return "No plan exists."
    advice = {
        "interrupt": " The search was interrupted.",
        "time limit": " Try a longer time limit.",
        "iteration limit": " Try more iterations.",
    }
    return "No plan was found, though one may exist." + advice.get(result.ended_by, "")


def broken_rules(violations: Sequence[Violation]) -> str:
    found = text.count(len(violations), "violation")
    return f"The plan has {found} of the rules, the first: {_sentence(violations[0].message)}"


def caveats(subject: Result | Score) -> list[str]:
    """What a reader should know before relying on the figures."""
    found = list(subject.notes) if isinstance(subject, Result) else _overdue(subject.instance)
    score = subject.score if isinstance(subject, Result) else subject
    if score and (unplanned := score.indicators.unplanned_due):
        found.append(
            f"Left out of the plan: {text.count(unplanned, 'job')} due before the horizon. "
            "That flatters the downtime."
        )
    return list(dict.fromkeys([*found, *(score.unscored + score.warnings if score else ())]))


def study_caveats(results: Sequence[Result]) -> list[str]:
    """The caveats that hold for every plan, and a word on work that some leave out."""
    each = [caveats(result) for result in results if result.plan]
    shared = [line for line in (each[0] if each else ()) if all(line in other for other in each)]
    unplanned = [r.score.indicators.unplanned_due for r in results if r.score]
    if len(set(unplanned)) > 1:
        shared.append(
            f"Fixed counts leave out {min(unplanned)} to {max(unplanned)} jobs that are due "
            "before the horizon. That flatters the downtime."
        )
    return shared


def sweep_caveats(study: Sweep) -> list[str]:
    """Why the widest tolerance without a plan has none, and what the sweep leaves as it is."""
    found = []
    if failed := next((result for result in reversed(study.results) if not result.plan), None):
        why = f"At {text.tolerance(failed.instance.tolerance)}: {no_plan(failed)}"
        if failed.conflict and failed.conflict.remedies:
            why += f" Would help: {_sentence(failed.conflict.remedies[0])}"
        found.append(why)
    tasks = study.instance.activities if takes_tolerance(study.instance) else ()
    if own := [task.id for task in tasks if task.has_own_tolerance and not task.is_once]:
        found.append(f"These keep their own tolerance in every row: {name_some(own)}.")
    if once := [task.id for task in tasks if task.is_once]:
        found.append(f"One-off jobs keep their window in every row: {name_some(once)}.")
    return found


def study_proof(results: Sequence[Result]) -> str:
    proved = sum(result.status == "optimal" for result in results)
    which = (
        "every tolerance" if proved == len(results) else f"{proved} of {len(results)} tolerances"
    )
    risk = f" {STUDY_RISK_NOT_PROVED}" if any(r.risk for r in results) else ""
    what = "Downtime" if all(r.objective is None for r in results) else "The objective"
    return f"{what} is proved least at {which}.{risk}"


def _sweep_headline(study: Sweep) -> str:
    planned = [result for result in study.results if result.plan]
    best = Sweep(study.instance, study.results).smallest_tolerance()
    if best is None:
        return "No plan was found at any tolerance."
    if not takes_tolerance(study.instance):
        own = "window" if any(task.is_once for task in study.instance.activities) else "tolerance"
        return (
            f"Every task keeps its own {own}, so every row is the same problem. "
            f"The least downtime found is {text.hours(best.downtime_hours)} h."
        )
    first = planned[0]
    start = f"{text.hours(first.downtime_hours)} h at {text.tolerance(first.instance.tolerance)}"
    if best is first:
        rest = ", and no wider tolerance lowers it" if len(planned) > 1 else ""
        return f"Downtime is {start} tolerance{rest}."
    lead = "Downtime falls"
    if days_late(best) < days_late(first):  # Downtime may rise meanwhile.
        lead = f"Days late fall from {days_late(first):,} to {days_late(best):,} as downtime goes"
    end = f"{text.hours(best.downtime_hours)} h at {text.tolerance(best.instance.tolerance)}"
    return f"{lead} from {start} tolerance to {end}."


def sweep_answers(study: Sweep) -> list[tuple[str, str]]:
    """Each question that the sweep answers, and its answer."""
    goal = study.goal
    budgets = []
    if goal.risk_budget is not None:
        budgets.append(f"risk {text.money(goal.risk_budget)}")
    if goal.downtime_budget_hours is not None:
        budgets.append(f"{text.hours(goal.downtime_budget_hours)} h")
    within = f" within {' and '.join(budgets)}" if budgets else ""
    has_hours = goal.downtime_budget_hours is not None
    reaches = within if has_hours else " for that downtime"
    questions = {
        "least_downtime": f"Least downtime{within}",
        "smallest_tolerance": f"Smallest tolerance{reaches}",
        "least_risk": f"Least risk{within if has_hours else ''}",
        "least_cost": f"Least of the paper's cost{within}",
        "least_expected_cost": f"Cheapest to operate{within}",
        "least_expected_failures": f"Fewest failures{within}",
    }
    return [
        (questions[key], _choice(result, study.against) if result else "none of these tolerances")
        for key, result in study.answers.items()
    ]


def _front_verdict(front: Front) -> list[str]:
    first, last = front.results[0], front.results[-1]
    if first.score is None:
        return [no_plan(first)]
    name = NAMES[front.against]
    if first is last:
        return [*verdict(first), f"This one plan is best on both downtime and {name}."]
    falls = (
        f"{name.capitalize()} {'fall' if name.endswith('s') else 'falls'} "
        f"from {_figure(first, front.against)} to {_figure(last, front.against)} "
        f"as downtime rises from {text.hours(first.downtime_hours)} h "
        f"to {text.hours(last.downtime_hours)} h."
    )
    return [falls, *_cheapest(front), *_study_remarks(front.instance, front.results)]


def _figure(result: Result, measure: Measure) -> str:
    return text.measure(measured(result, measure), measure)


def exchange(result: Result, front: Front) -> str:
    """What a later plan of a front gives up against the first, and what it gets."""
    first, figure = front.results[0], decision.by(front.against)
    hours = text.hours(decision.downtime(result) - decision.downtime(first))
    gain = text.measure(figure(first) - figure(result), front.against)
    less = "fewer" if front.against == "expected-failures" else "less"
    return f"It has {hours} h more downtime than plan 1, and {gain} {less} {NAMES[front.against]}."


def front_proof(front: Front) -> str:
    proved = "is" if front.results[0].status == "optimal" else "is not"
    return (
        f"The first plan's downtime {proved} proved least. "
        f"Better trade-offs may exist.{_ENDINGS.get(front.ended_by, '')}"
    )


def _choice(result: Result, against: Measure) -> str:
    parts = (
        days_late(result) and f"{text.count(days_late(result), 'day')} late",
        f"{text.hours(result.downtime_hours)} h",
        result.risk and f"risk {text.money(result.risk.total)}",
        result.expected and f"expected cost {text.money(result.expected.cost)}",
        against == "expected-failures" and f"{_figure(result, against)} failures",
    )
    return f"{text.tolerance(result.instance.tolerance)}: {', '.join(p for p in parts if p)}"


def _overdue(instance: Instance) -> list[str]:
    overdue = [task.id for task in instance.activities if time_of(instance).first_due(task)[1]]
    return [f"Overdue at the start: {name_some(overdue)}."] if overdue else []


def _sentence(words: str) -> str:
    return words if words.endswith(".") else f"{words}."
