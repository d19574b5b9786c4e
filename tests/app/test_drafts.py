"""A file with its user's answers, corrections and rules on top."""

import dataclasses
import io
from datetime import datetime
from pathlib import Path

import pytest

from grouping import load, save_instance
from grouping.app.source.drafts import Draft
from grouping.app.source.tables import sheet_names, source_table
from grouping.files.sheets.corrections import Correction

EXAMPLES = Path(__file__).parents[2] / "instances"
LIST = b"Title\n\nId,Period,Duration,Tolerance\nA,biweekly,1 h,5%\n\nB,4 weeks,2 h,\n"


def settled():
    draft = Draft("list.csv", LIST)
    return draft.answered(draft.outcome.causes[0].choices[0])


def example(name):
    return Draft(name, (EXAMPLES / name).read_bytes())


@pytest.mark.parametrize("name", ["base.toml", "bottling-plant.xlsx", "processing-line.xlsx"])
def test_an_untouched_draft_reads_as_its_file_does(name):
    assert example(name).outcome.instance == load(EXAMPLES / name)


def test_a_doubt_is_settled_by_an_answer_or_by_its_cell():
    draft = Draft("list.csv", LIST)
    assert [cause.code for cause in draft.outcome.causes] == ["two-meanings"]
    assert [answer.label for answer in settled().answers] == ["'biweekly': every 2 weeks"]
    typed = draft.corrected(Correction("", 4, 1, "2 weeks"))
    assert typed.outcome.instance == settled().outcome.instance


@pytest.mark.parametrize("kind", ["toml", "json", "xlsx"])
def test_rows_are_corrected_added_and_left_out_in_any_format(kind):
    save_instance(settled().outcome.instance, file := io.BytesIO(), format=kind)
    draft = Draft(f"list.{kind}", file.getvalue())
    sheet = sheet_names(draft)[0]
    table = source_table(draft, sheet)
    first, second, empty = table.rows
    at = {column.heading.lower(): index for index, column in enumerate(table.columns)}
    for correction in (
        (first, None),
        (second, at["duration"], "9 h"),
        (second, at["duration"], "3 h"),
        *((empty, at[k], v) for k, v in {"id": "C", "period": "1 week", "duration": "4 h"}.items()),
    ):
        draft = draft.corrected(Correction(sheet, *correction))
    assert {a.id: a.duration_hours for a in draft.outcome.instance.activities} == {"B": 3, "C": 4}
    assert list(source_table(draft, sheet).rows) == [first, second, empty, empty + 1]


def test_a_rule_replaces_the_files_own_list_and_none_takes_it_away():
    plant = example("bottling-plant.xlsx").with_rules({"crews": {"Fitter": 9}, "shutdowns": None})
    assert (plant.outcome.instance.crews, plant.outcome.instance.shutdowns) == ({"Fitter": 9}, ())


def test_calendar_rules_wait_while_there_are_no_shifts():
    site = settled().with_rules({"shifts": "Mon-Fri 06:00-16:00", "holidays": ["DE-BY"]})
    line = site.with_rules({"shifts": None})
    assert (line.outcome.causes, line.outcome.instance.holidays) == ((), ())
    assert line.with_rules({"shifts": "24/7"}).outcome.instance.holidays == ("DE-BY",)


def test_a_list_without_a_start_keeps_the_day_on_which_it_was_opened():
    draft = dataclasses.replace(settled(), opened=datetime(2020, 3, 2)).with_rules(
        {"shifts": "24/7"}
    )
    assert draft.outcome.instance.start == datetime(2020, 3, 2)


@pytest.mark.parametrize(("for_all", "shares"), [(False, [0.05, 0.2]), (True, [0.2, 0.2])])
def test_a_tolerance_replaces_a_tasks_own_only_when_asked(for_all, shares):
    instance = settled().with_tolerance("20%", for_all).outcome.instance
    assert [instance.tolerances(task)[0] for task in instance.activities] == shares


def test_a_changed_instance_keeps_its_file():
    draft = settled()
    old = draft.outcome.instance
    a, b = old.activities
    wider = old.replace(move_alone=True, activities=[a, dataclasses.replace(b, late_tolerance=0.3)])
    kept = draft.changed_to(old, wider)
    assert (kept.content, kept.outcome.instance) == (LIST, wider)
    later = wider.replace(activities=[dataclasses.replace(a, first_due_hours=5.0), b])
    anew = kept.changed_to(wider, later)
    assert (anew.content, anew.outcome.instance) == (LIST, later)
    export = anew.for_export("next.csv", LIST).outcome.instance
    assert (export.move_alone, export.by_id["A"].period_hours) == (True, 336)
