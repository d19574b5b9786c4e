"""The chain that sets a stop's length."""

import itertools
from datetime import date

import pytest

from grouping import Execution, InputError, Pin, Plan, RosterEntry, check, solve, view_stop
from tests.calendar.random_sites import random_work_site
from tests.report.overhaul import STARTS, at, long_stop, once, planned, site

MARK = 1 / 12
RULES = {"after": {"after"}, "incompatible": {"incompatible"}, "crew": {"crew", "roster"}}


def causes(scored, stop=None):
    return [(k.activity, k.held_by, k.craft) for k in view_stop(scored, stop).chain]


def plain(*tasks, **more):
    return site(activities=tasks, **{"roster": (), "incompatible": (), "load_limit": None} | more)


def test_it_leads_through_order_crews_and_incompatible_jobs():
    assert causes(planned()) == [
        ("Isolate", "first", None),
        ("Lift", "after", None),
        ("Seal", "crew", "fitter"),
        ("Weld", "incompatible", None),
        ("Test", "after", None),
    ]


def test_it_leads_through_another_lines_job_back_to_the_roster():
    assert causes(long_stop()) == [
        ("Hood", "roster", "crane"),
        ("Belt", "crew", "fitter"),
        ("Align", "crew", "fitter"),
    ]
    assert [link.in_stop for link in view_stop(long_stop()).chain] == [True, False, True]


def test_it_ends_at_a_pin_or_where_nothing_holds_a_job():
    starts = STARTS | {"Test": at(5, 15)}
    assert causes(planned(starts=starts)) == [("Test", "none", None)]
    pinned = site(pins=[Pin("Test", 1, at(5, 15))])
    assert causes(planned(pinned, starts)) == [("Test", "pin", None)]


def test_a_stop_that_is_pinned_whole_keeps_its_chain():
    pinned = site(pins=[Pin(name, 1, start) for name, start in STARTS.items()])
    assert causes(planned(pinned)) == causes(planned())


def test_of_two_jobs_that_end_together_it_takes_the_one_that_reaches_back():
    tasks = once("Loose", 1), once("Long", 3), once("Last", 1, after=("Loose", "Long"))
    starts = {"Loose": at(5, 8), "Long": at(5, 6), "Last": at(5, 9)}
    assert [name for name, *_ in causes(planned(plain(*tasks), starts))] == ["Long", "Last"]


def test_a_job_that_ends_between_two_marks_still_holds_the_next():
    tasks = once("A", 1.01), once("B", 1, after="A")
    scored = planned(plain(*tasks), {"A": at(5, 6), "B": at(5, 7 + MARK)})
    assert causes(scored)[-1] == ("B", "after", None)


@pytest.mark.parametrize(
    ("last", "more", "chain"),
    [
        ({"after": "A"}, {}, [("A", "first", None), ("B", "after", None)]),
        ({}, {}, [("B", "shift", None)]),
        ({"not_before_hours": at(6)}, {}, [("B", "window", None)]),
        (
            {"craft": "fitter"},
            {"roster": [RosterEntry("fitter", 0, end=date(2027, 1, 5))]},
            [("B", "roster", "fitter")],
        ),
    ],
)
def test_what_holds_a_job_until_the_next_morning(last, more, chain):
    """A paused job keeps the line down overnight. B has no room on the first day after A."""
    tasks = once("Paused", 11), once("A", 8), once("B", 3, **last)
    starts = {"Paused": at(5, 6), "A": at(5, 6), "B": at(6, 6)}
    assert causes(planned(plain(*tasks, **more), starts)) == chain


@pytest.mark.slow
def test_the_checker_agrees_on_what_holds_each_link():
    """Five minutes sooner, a link breaks the rule that it names. One that names none, none."""
    seen = set()
    for seed in range(100):
        try:
            instance = random_work_site(seed)
        except InputError:
            continue
        result = solve(instance, iterations=2, workers=1, time_limit=0.3)
        stops = range(1, len(result.plan.stops) + 1) if result.plan else ()
        for view in (view_stop(result, number) for number in stops):
            assert view.chain[-1].end_hours == view._work.last
            for before, link in itertools.pairwise(view.chain):
                assert before.end_hours <= link.start_hours + 1e-6
                if link.start_hours < before.end_hours + MARK - 1e-6:
                    assert RULES[link.held_by] & broken_if_sooner(result, link), seed
                    seen.add(link.held_by)
            if view.chain[0].held_by == "none":
                rules = broken_if_sooner(result, view.chain[0])
                assert not rules & set().union(*RULES.values()), seed
    assert seen >= {"after", "crew"}


def broken_if_sooner(result, link):
    own = Execution(link.activity, link.start_hours)
    jobs = [job for job in result.plan.executions() if job != own]
    jobs.append(Execution(link.activity, link.start_hours - MARK))
    return {
        found.rule for found in check(result.instance, Plan.from_executions(result.instance, jobs))
    }
