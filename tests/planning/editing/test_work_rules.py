"""Editing by hand under a roster, a load limit and an order of jobs."""

import pytest

from grouping import check
from grouping.planning.editing import loads
from grouping.planning.editing.facts import job_facts
from grouping.planning.editing.moving import draft_of, move
from grouping.report.edit_wording import broken_rules, reasons
from tests.planning.editing.test_following import mended
from tests.planning.test_one_offs import once
from tests.planning.test_real_crews import leave
from tests.planning.test_site_replanning import days_of, plan_of, site


def drafted(instance, **days):
    return draft_of(instance, plan_of(instance, **days))


def moved(draft, name, day):
    return move(draft, draft.by_task[name], day)


CHAIN = site(once("A", opens=1), once("B", after=["A"]), weeks=4)


@pytest.mark.parametrize(("name", "day"), [("A", 22), ("B", 1)])
def test_one_off_jobs_are_out_of_order_however_far_apart(name, day):
    edit = moved(drafted(CHAIN, A=[8], B=[15]), name, day)
    assert [found.rule for found in edit.newly_broken] == ["after"]
    assert moved(edit.after, name, 10).after.violations == []


def test_a_job_is_put_after_the_one_that_it_waits_for_and_told_why():
    draft = drafted(CHAIN, A=[8], B=[15])
    ((_, job),) = moved(draft, "B", 8).changes
    assert job.start == draft.by_task["A"][0].finish
    first, second = (job_facts(draft, draft.by_task[name][0]) for name in "AB")
    assert [day for day, cost in second.elsewhere.items() if cost is None] == [7, 4, 3, 2, 1, 0]
    assert "It must wait for A." in reasons(draft, second)
    assert list(reasons(draft, first))[:3] == [
        "It has no due date, and is done by the end of the plan.",
        "It may not start before Tue 5 Jan.",
        "It must come before B.",
    ]


def test_mending_moves_the_successor_and_gives_no_job_a_date():
    edit = moved(drafted(CHAIN, A=[8], B=[15]), "A", 22)
    result = mended(edit)
    assert days_of(result, "A") == [22] and days_of(result, "B")[0] >= 22
    assert result.instance.activities == CHAIN.activities
    assert check(result.instance, result.plan) == []


def test_a_week_is_too_full_by_the_jobs_of_its_other_days():
    listed = site(*(once(name, hours=8) for name in "ABC"), weeks=3, crews=1, load_limit=0.2)
    draft = drafted(listed, A=[0], B=[7], C=[14])
    elsewhere = job_facts(draft, draft.by_task["B"][0]).elsewhere
    assert sorted(day for day, cost in elsewhere.items() if cost is not None) == [8, 9, 10, 11]
    edit = moved(draft, "B", 4)
    assert [(found.rule, found.at_hours) for found in edit.newly_broken] == [("load_limit", 0)]
    eased = moved(moved(edit.after, "C", 2).after, "B", 7)
    assert eased.newly_broken == [] != eased.after.violations
    assert moved(eased.after, "C", 14).after.violations == []


def test_each_craft_of_a_job_is_set_against_that_days_crew():
    crews = {"crews": {"fitter": 2, "crane": 0}, "roster": [leave("crane", 1, 1, 1)]}
    draft = drafted(site(once("Lift", hours=3, needs={"fitter": 2, "crane": 1}), **crews), Lift=[1])
    assert loads.hours_on(draft, 1) == {"fitter": 6, "crane": 3}
    assert [loads.capacity(draft, "crane", [day]) for day in (1, 2)] == [10, 0]
    (rule,) = broken_rules(draft.days, moved(draft, "Lift", 2).newly_broken)
    assert (
        rule.sentence
        == "Too few people (crane) on Wed 6 Jan 06:00: Lift needs 1, and the crew has 0"
    )
