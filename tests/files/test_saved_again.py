"""A list, a history and a record, saved in the ways that people and spreadsheets save them."""

import csv
import io
import itertools
from datetime import date
from pathlib import Path

import odfdo
import openpyxl
import pytest

import grouping
from grouping import fit
from tests.files.samples import START

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TASKS = [
    ("PM Number", "Description", "Frequency", "FrequencyUnit", "Est. Hours", "Last done", "Trade"),
    ("PM-1", "Ölwechsel, Getriebe", 2, "Weeks", 1.5, date(2026, 12, 28), "Fitter"),
    ("PM-2", "Prüfen; Lüfter und Düsen", 3, "Months", 0.25, date(2026, 11, 3), "Fitter"),
]
HISTORY = [
    ("Asset", "Work type", "Status", "Actual finish", "Description"),
    ("Pump", "Overhaul", "Closed", date(2024, 1, 2), "Dichtung für Öl erneuert"),
    ("Pump", "Corrective", "Closed", date(2024, 3, 25), "Läuft heiß, stört"),
    ("Pump", "Corrective", "Cancelled", date(2024, 4, 1), ""),
    ("Pump", "Overhaul", "Closed", date(2024, 7, 5), ""),
]
RECORD = [
    ("Task", "Date", "Event", "Hours", "Note"),
    ("PM-1", date(2027, 1, 15), "done", 1.5, "Öl trüb, für später prüfen"),
    ("PM-2", date(2027, 2, 3), "skipped", "", ""),
]
KINDS = {
    "list": (TASKS, lambda content: grouping.load(content, start=START)),
    "history": (HISTORY, lambda content: grouping.load_lifetimes(content).history.lives),
    "record": (RECORD, grouping.load_record),
}
LAYOUTS = {
    "plain": lambda rows: rows,
    "capitals": lambda rows: [[cell.upper() for cell in rows[0]], *rows[1:]],
    "snake case": lambda rows: [[cell.lower().replace(" ", "_") for cell in rows[0]], *rows[1:]],
    "padded": lambda rows: [[f" {x} " if isinstance(x, str) else x for x in row] for row in rows],
    "title": lambda rows: [["Plant report"], ["Printed", "by the planner"], [], *rows],
    "empty rows": lambda rows: [r for row in rows for r in (row, [""] * len(row))],
    "indented": lambda rows: [["", *row, ""] for row in rows],
    "reversed": lambda rows: [row[::-1] for row in rows],
    "pages": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "total": lambda rows: [*rows, ["Total", "", "", 2]],
}


def text(separator=",", mark=".", dates="%Y-%m-%d", encoding="utf-8", **dialect):
    def cell(value):
        if isinstance(value, date):
            return value.strftime(dates)
        return str(value).replace(".", mark) if isinstance(value, float) else value

    def save(rows):
        file = io.StringIO()
        csv.writer(file, delimiter=separator, **dialect).writerows(map(cell, row) for row in rows)
        return file.getvalue().encode(encoding)

    return save


def xlsx(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def ods(rows):
    document, table, file = odfdo.Document("spreadsheet"), odfdo.Table("Sheet1"), io.BytesIO()
    table.set_values([list(row) for row in rows])
    document.body.clear()
    document.body.append(table)
    document.save(file)
    return file.getvalue()


FORMATS = {
    "csv": text(),
    "German": text(";", ",", "%d.%m.%Y", "cp1252"),
    "British": text(dates="%d/%m/%Y", encoding="utf-8-sig"),
    "American": text(dates="%m/%d/%y", quoting=csv.QUOTE_ALL),
    "Unicode text": text("\t", dates="%d-%b-%Y", encoding="utf-16"),
    "old Mac": text(dates="%B %d, %Y", lineterminator="\r"),
    "database": text("|", dates="%Y-%m-%d 00:00:00", lineterminator="\n"),
    "xlsx": xlsx,
    "ods": ods,
}


def without_rows(found):
    """Lives name their rows, which a layout moves."""
    return [(life.time, life.ended_by) for life in found] if isinstance(found, list) else found


@pytest.mark.parametrize(("kind", "layout"), list(itertools.product(KINDS, LAYOUTS)))
def test_it_is_read_as_the_clean_file_is(kind, layout):
    rows, read = KINDS[kind]
    clean = without_rows(read(FORMATS["csv"](rows)))
    for name, save in FORMATS.items():
        assert without_rows(read(save(LAYOUTS[layout](rows)))) == clean, name


def test_fits_land_inside_the_filter_of_an_ods_file():
    document, copy = (
        odfdo.Document(io.BytesIO(ods([("id", "period"), ("seal", "4W")]))),
        io.BytesIO(),
    )
    area = '<table:database-range table:target-range-address="Sheet1.A1:Sheet1.B2"/>'
    document.body.append(
        odfdo.Element.from_tag(f"<table:database-ranges>{area}</table:database-ranges>")
    )
    document.save(original := io.BytesIO())
    ages = "".join(f"seal,{age},1\n" for age in range(20, 32))
    fits = grouping.fit(f"part,time (days),failed\n{ages}".encode(), by="part")
    fits.write_into(original.getvalue(), copy)
    assert "Sheet1.A1:Sheet1.F2" in odfdo.Document(io.BytesIO(copy.getvalue())).body.serialize()


def test_a_planners_own_column_in_a_work_list_is_asked_about():
    site = grouping.load(FORMATS["csv"](TASKS), start=START)
    rows = [("activity", "start", "New start"), ("PM-1", date(2027, 1, 11), date(2027, 1, 13))]
    with pytest.raises(grouping.InputError, match="'New start' is not used") as caught:
        grouping.load_plan(xlsx(rows), site)
    plans = (
        grouping.load_plan(xlsx(rows), site, grouping.ReadOptions().answered(choice))
        for choice in caught.value.doubts[0].choices[:2]
    )
    assert [plan.stops[0].start_hours / 24 for plan in plans] == [7, 9]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("indent", [b"", b",,"])
def test_a_long_title_is_no_part_of_the_headings(indent):
    history = (Path(__file__).parents[2] / "instances" / "records" / "history.csv").read_bytes()
    assert fit(indent + history, by=["Component"]).to_dict()["by"] == ["Component"]
