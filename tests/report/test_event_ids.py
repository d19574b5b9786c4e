"""Calendar ids. The files in data/issued were written by the first release, from pumps.toml."""

import dataclasses
from datetime import date, datetime
from pathlib import Path

import icalendar
import pytest

from grouping import (
    Activity,
    Execution,
    Instance,
    Plan,
    load,
    load_plan,
    replan,
    save,
    save_instance,
    score,
    solve,
)
from grouping.report.plan_files.icalendar import plan_ics

ISSUED = Path(__file__).parent.parent / "data" / "issued"
PUMPS = load(ISSUED / "pumps.toml")
QUICK = {"iterations": 200, "workers": 1, "time_limit": 3600}
WEEK = 168.0


def events(content):
    found = icalendar.Calendar.from_ical(content).events
    assert len({event["uid"] for event in found}) == len(found)
    return {str(event["uid"]): event for event in found}


def times(content, since=datetime.min):
    live = {uid: e for uid, e in events(content).items() if "status" not in e}
    return {uid: e.start for uid, e in live.items() if e.start >= since}


def on_shifts(instance):
    return instance.replace(shifts=["Mon-Fri 06:00-16:00"])


@pytest.mark.parametrize("instance", [PUMPS, on_shifts(PUMPS)])
def test_next_years_plan_has_other_ids_also_after_being_saved(instance, tmp_path):
    ids = []
    for year in (2027, 2028):
        dated = instance.replace(start=date(year, 1, 4))
        save(result := solve(dated, **QUICK), tmp_path / "plan.json")
        ids.append(events(plan_ics(result)).keys())
        assert events(plan_ics(score(dated, load_plan(tmp_path / "plan.json")))).keys() == ids[-1]
    assert ids[0] and ids[0].isdisjoint(ids[1])


@pytest.mark.parametrize("first", ["plan.json", "plan.csv"])
def test_a_released_plan_keeps_its_ids_through_replans_and_every_kind_of_file(first, tmp_path):
    released = (ISSUED / "plan.ics").read_bytes()
    instance, plan = PUMPS, load_plan(ISSUED / first, PUMPS)
    assert times(plan_ics(score(instance, plan))) == times(released)
    for kind in ("json", "csv", "xlsx", "json"):
        result = replan(instance, plan, 1.6 * WEEK, **QUICK)
        assert times(plan_ics(result)) == times(released, result.instance.start) != {}
        save_instance(result.instance, tmp_path / "line.toml")
        save(result, tmp_path / f"plan.{kind}")
        instance = load(tmp_path / "line.toml")
        plan = load_plan(tmp_path / f"plan.{kind}", instance)


def test_a_removed_tasks_coming_jobs_are_cancelled_under_their_released_ids():
    released = events((ISSUED / "plan.ics").read_bytes())
    shorter = PUMPS.replace(activities=PUMPS.activities[:2])
    result = replan(shorter, load_plan(ISSUED / "plan.json"), 3.5 * WEEK, **QUICK)
    cancelled = {uid: e for uid, e in events(plan_ics(result)).items() if "status" in e}
    assert [str(released[uid]["summary"]) for uid in cancelled] == ["Grease", "Grease"]
    for uid, event in cancelled.items():
        assert (event["status"], event.start) == ("CANCELLED", released[uid].start)


def test_a_dropped_jobs_id_is_cancelled_and_passes_to_no_other_job():
    task = Activity(id="A", period_hours=WEEK, duration_hours=1, first_due_hours=0)
    instance = on_shifts(
        Instance(activities=[task], start=date(2027, 1, 4), horizon_hours=5 * WEEK)
    )
    instance = instance.replace(due_from="completion")
    plan = Plan.from_executions(instance, [Execution("A", week * WEEK + 6) for week in range(5)])
    first = events(plan_ics(score(instance, plan)))
    shorter = replan(instance, plan, WEEK, missed=["A"], until_hours=4 * WEEK, **QUICK)
    second = events(plan_ics(shorter))
    assert [second[uid].get("status") for uid in first] == ["CANCELLED", *[None] * 3, "CANCELLED"]
    assert all(second[uid]["sequence"] > event["sequence"] for uid, event in first.items())
    longer = replan(shorter.instance, shorter.plan, 0, until_hours=4 * WEEK, **QUICK)
    assert [uid in first for uid in events(plan_ics(longer))] == [True, True, True, False]


def test_a_row_keeps_its_id_when_it_is_moved_and_its_copy_gets_another(tmp_path):
    plan = dataclasses.replace(load_plan(ISSUED / "plan.json"), uids=None)
    save(score(PUMPS, plan), path := tmp_path / "plan.csv")
    heading, row, *rest = path.read_text(encoding="utf-8-sig").splitlines()
    keys, cells = heading.split(","), row.split(",")
    for key, value in {"start": "", "end": "", "end_hours": "", "start_hours": "100"}.items():
        cells[keys.index(key)] = value
    before = times(plan_ics(score(PUMPS, plan)))
    for rows, added in (([",".join(cells)], 0), ([",".join(cells), row], 1)):
        path.write_text("\n".join([heading, *rows, *rest]))
        with pytest.warns(UserWarning):
            after = times(plan_ics(score(PUMPS, load_plan(path, PUMPS))))
        assert len(after.keys() - before.keys()) == added
        assert after[cells[-1]] == (before[cells[-1]] if added else PUMPS.date_at(100))
