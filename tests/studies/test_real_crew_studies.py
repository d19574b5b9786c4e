"""Studies on a site with a roster, a load limit, several crafts to a job and one-off jobs."""

import dataclasses
import json

import numpy as np
import pytest

from grouping import Goal, InputError, advise_periods, simulate, solve, sweep
from grouping.report import wording
from grouping.studies.period_sharing import Sharing
from tests.report.overhaul import STARTS, at, planned, site

QUICK = {"iterations": 20, "workers": 1}


def test_the_simulator_agrees_with_the_formulas():
    scored = planned()
    run = simulate(scored.instance, scored.plan, runs=20_000, seed=1)
    assert run.failures.mean == pytest.approx(scored.expected.failures, abs=4 * run.failures.stderr)
    check = run.crosscheck
    assert check.simulated == pytest.approx(check.analytic, abs=4 * check.stderr)


def test_a_sweep_leaves_the_windows_of_one_off_jobs_alone_and_resumes(tmp_path):
    study = sweep(site(), [0.0, 0.2], checkpoint=tmp_path, **QUICK)
    first, last = (r.score.executions.set_index("activity")["latest"] for r in study.results)
    assert first["Weld"] == last["Weld"]
    assert first["Seal"] < last["Seal"]
    assert wording.sweep_caveats(study)[0].startswith("One-off jobs keep their window in every row")
    again = sweep(site(), [0.0, 0.2], checkpoint=tmp_path, **QUICK)
    assert [r.seconds for r in again.results] == [r.seconds for r in study.results]


def test_the_least_expected_cost_is_no_more_than_that_of_a_plan_by_hand():
    result = solve(site(), Goal(objective="expected-cost"), **QUICK)
    assert result.expected.cost <= planned().expected.cost


def test_periods_are_advised_for_recurring_tasks_alone():
    advice = advise_periods(site(), **QUICK)
    assert [task.activity for task in advice.tasks] == ["Seal"]
    assert "No advice for Lift: a one-off job has no period." in advice.notes
    assert advice.instance.by_id["Lift"] == site().by_id["Lift"]
    json.dumps(advice.to_dict(), allow_nan=False)


def test_periods_need_a_recurring_task_that_can_fail():
    tasks = [task for task in site().activities if task.id != "Seal"]
    with pytest.raises(InputError, match="only one-off jobs have a failure law: Lift"):
        advise_periods(site(activities=tasks, incompatible=()))


def test_a_job_shares_no_stop_on_a_day_without_its_craft():
    scored = planned(starts=STARTS | {"Test": at(6, 6)})
    sharing = Sharing(scored.instance, scored.plan, "")
    hoist = dataclasses.replace(site().by_id["Lift"], id="Hoist", needs={"crane": 1})
    # On Tuesday the fitters' 8 h take 4 h, in which the crane can do both its jobs.
    assert np.allclose(sharing._added(hoist), [0, 2.5])
