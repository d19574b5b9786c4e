"""Prints plans and studies for people to read."""

from __future__ import annotations

from collections.abc import Iterable

from grouping.cli import terminal
from grouping.cli.doubts import with_flags
from grouping.cli.terminal import print_facts, print_table, say
from grouping.instance import Instance
from grouping.model.names import name_some
from grouping.model.plan import Plan
from grouping.report import listings, study_listings, text, wording
from grouping.report.kinds import layout_of
from grouping.results.front import Front
from grouping.results.result import Result
from grouping.results.scoring import Score
from grouping.results.site_totals import is_weighted
from grouping.rules.checker import check
from grouping.studies.batch import Batch
from grouping.studies.sweep_results import Sweep

_MOST_LATE_JOBS = 10


def print_result(result: Result) -> None:
    print_title(result.instance)
    score = result.score
    if score is None:
        _print_no_plan(result)
        return
    _print_verdict(result)
    say(wording.proof(result))
    say()
    status = ("Status", f"{result.status}, after {result.seconds:.1f} s")
    print_facts([status, *listings.facts(score)])
    _print_tables(score, in_detail=False)
    if running := score.plan.running:
        names = name_some(list(dict.fromkeys(execution.activity for execution in running)))
        say()
        say(f"Done while running: {text.count(len(running), 'job')} of {names}.")
    print_notes(wording.caveats(result))


def print_score(score: Score) -> None:
    print_title(score.instance)
    _print_verdict(score)
    say()
    print_facts(listings.facts(score))
    _print_tables(score, in_detail=True)
    print_notes(wording.caveats(score))


def print_stop(score: Score, stop: int, scenarios: int) -> None:
    print_title(score.instance, space=False)
    line = score.plan.stops[stop - 1].line
    title = f"Stop {stop}" + (f": {line}" if line else "")
    print_table(*listings.work(score, listings.members_by_stop(score)[stop - 1], title))
    if score.risk:
        print_table(*listings.scenarios(score, stop, scenarios))
    print_notes(score.unscored)


def print_sweep(study: Sweep) -> None:
    print_title(study.instance, tolerance=False)
    _print_verdict(study)
    say(wording.study_proof(study.results))
    print_table(*study_listings.sweep_rows(study))
    for listing in study_listings.sweep_details(study):
        print_table(*listing)
    if any(result.plan for result in study.results):
        say()
        print_facts(wording.sweep_answers(study))
    print_notes(wording.sweep_caveats(study) + wording.study_caveats(study.results))


def print_front(front: Front) -> None:
    print_title(front.instance)
    if front.results[0].plan is None:
        _print_no_plan(front.results[0])
        return
    _print_verdict(front)
    say(wording.front_proof(front))
    print_table(*study_listings.front_rows(front.results))
    print_notes(wording.study_caveats(front.results))


def print_batch(batch: Batch) -> None:
    results = batch.results
    proved = sum(result.status == "optimal" for result in results.values())
    say(f"Downtime is proved least for {proved} of {text.count(len(results), 'instance')}.", "bold")
    if any(result.risk for result in results.values()):
        say(wording.STUDY_RISK_NOT_PROVED)
    if weighted := [name for name, result in results.items() if is_weighted(result.instance)]:
        say(f"Downtime is weighted by line in {name_some(weighted)}.")
    print_table(*study_listings.batch_rows(batch))
    if (parts := study_listings.saving_parts("File", results.items())).rows:
        print_table(*parts)
    print_notes(
        f"{name}: {note}"
        for name, result in results.items()
        for note in ([] if result.plan else [wording.no_plan(result)]) + wording.caveats(result)
    )


def print_title(instance: Instance, tolerance: bool = True, space: bool = True) -> None:
    if instance.name:
        say(instance.name, "bold")
    share = f", tolerance {wording.tolerance_in_force(instance)}" if tolerance else ""
    say(wording.scope(instance) + share, "dim")
    if space:
        say()


def print_notes(notes: Iterable[str]) -> None:
    for position, note in enumerate(note for note in notes if note not in terminal.warned):
        if position == 0:
            say()
        say(f"Note: {note}", "yellow")


def warn_of_broken_rules(instance: Instance, plan: Plan) -> None:
    if found := check(instance, plan):
        terminal.warn(f"Warning: {wording.broken_rules(found)} `pmgroup check` lists them all.")


def _print_verdict(subject: Result | Score | Sweep | Front) -> None:
    for sentence in wording.verdict(subject):
        say(sentence, "bold")


def _print_tables(score: Score, in_detail: bool) -> None:
    if (late := listings.late(score)).rows:
        print_table(*listings.shortened(late, _MOST_LATE_JOBS))
    tables, is_cut = layout_of(score.instance).terminal_tables(score, in_detail)
    for table in tables:
        print_table(*table)
    if is_cut:
        say()
        say("The .xlsx and .html files of --out have every row, and each week's jobs.", "dim")


def _print_no_plan(result: Result) -> None:
    say(wording.no_plan(result), "bold red")
    if conflict := result.conflict:
        say()
        facts = [
            ("Tasks", ", ".join(conflict.activities)),
            ("Rules", ", ".join(conflict.rules)),
        ]
        for number, remedy in enumerate(conflict.remedies):
            sentence, *flags = map(str.strip, with_flags(remedy).split("\n"))
            facts += [("Or" if number else "Would help", sentence), *(("", f) for f in flags)]
        print_facts((label, value) for label, value in facts if value)
    print_notes(wording.caveats(result))
