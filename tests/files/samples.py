"""Small files and plans that the tests of reading and writing share."""

import csv
import io
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from grouping.files.instances.reading import read
from grouping.files.options import ReadOptions
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.plan import Execution, Plan
from grouping.results.result import Result

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
START = datetime(2027, 1, 4)
AWKWARD_NAMES = [
    "=1+1",
    "'=quoted",
    "+SUM(A1)",
    "-2",
    "@cmd",
    "{=A1}",
    'say "hi", twice; ok',
    "two\nlines",
    "<b>bold</b> & [red]",
    "<r>rich</r>",
    "back\\slash\\n\\N",
    "007",
    "Ölpumpe 泵",
    "http://example.com",
]


def write(folder, content, name="tasks.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_csv(folder, content, **options):
    return read(write(folder, content), ReadOptions(accept=True, **options), {"start": START})


def refusal(path, options=None, **settings):
    with pytest.raises(InputError) as caught:
        read(path, options, settings)
    return caught.value


def workbook(folder, sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(folder / "tasks.xlsx")
    return folder / "tasks.xlsx"


def timings(reading):
    return [(a.period_hours, a.duration_hours) for a in reading.instance.activities]


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def result_of(instance, starts):
    plan = Plan.from_executions(instance, [Execution(*pair) for pair in starts])
    return Result(instance=instance, status="feasible", plan=plan, bound_hours=0.0, seconds=0.0)


def small_result(start=START):
    """A valid plan whose times are not whole minutes. B follows A in turn in the first stop."""
    activities = [
        Activity(id="A", period_hours=100, duration_hours=4, craft="fitter"),
        Activity(id="B", period_hours=110, duration_hours=2, craft="fitter"),
        Activity(id="R", period_hours=150, duration_hours=1, running=True),
    ]
    instance = Instance(
        activities=activities,
        name="Line",
        start=start,
        horizon_hours=210,
        tolerance=0.2,
        move_alone=True,
        crews={"fitter": 1},
    )
    starts = [("A", 100.123456), ("B", 104.123456), ("R", 150.0), ("A", 206.123456)]
    return result_of(instance, starts)


def awkward_result():
    activities = [
        Activity(id=name, description=name, craft=name, period_hours=100, duration_hours=2)
        for name in AWKWARD_NAMES
    ]
    instance = Instance(activities=activities, name="=evil()", start=START, horizon_hours=150)
    return result_of(instance, [(name, 100.0) for name in AWKWARD_NAMES])
