"""XLSX, XLS and ODS give the same values, as their cells show them."""

import io
import random
import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from grouping import Activity, InputError, Instance, ReadOptions, load_plan, save, save_instance
from grouping.files.instances.reading import read
from grouping.files.sheets import ods
from grouping.files.sheets.number_formats import EPOCH_1904, NumberFormat
from grouping.files.sheets.sheet import Defect, Flaw
from grouping.values.fields import parse_text
from tests.files.samples import DATA, ROOT, START, refusal, result_of, timings, workbook

BOOKS = DATA / "workbooks"
KINDS = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])


def sample(kind):
    return (BOOKS / f"calculated.{kind}").read_bytes()


def edited(content, part, pattern, replacement):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(output, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(
                name, re.sub(pattern, replacement, data) if re.search(part, name) else data
            )
    return output.getvalue()


def reading_of(file):
    return read(file, settings={"start": START})


@KINDS
def test_each_format_gives_the_same(kind):
    reading = reading_of(sample(kind))
    assert reading.account.kind == kind
    assert timings(reading) == [(672, 2), (672, 0.75 / 60), (1008, 36), (1344, 1.5)]
    assert [
        (a.id, a.tolerance, a.craft, a.first_due_hours) for a in reading.instance.activities
    ] == [
        ("1.10", 0.1, "fitter", 13 * 24),
        ("PM-012", 0, "fitter", None),
        ("Öl  wechseln", 0.2, "oiler", 28 * 24 + 6.5),
        ("0007", None, None, None),
    ]
    assert reading.instance.shutdown_intervals == [(28 * 24, 30 * 24)]
    assert reading.account.warnings == [
        "sheet 'Shutdowns' is hidden, and is read all the same",
        "sheet 'Tasks': row 4 is hidden or filtered out, and read all the same",
        "sheet 'Tasks': column D 'tolerance' is hidden, and read all the same",
        "hidden sheet 'Flawed' is not read",
    ]


@KINDS
def test_each_format_refuses_the_same(kind):
    errors, early = refusal(sample(kind), ReadOptions(sheets="Flawed")).causes
    assert "cells A2, D3 hold an error (#N/A, #DIV/0!)" in errors
    assert "cell E3 holds a date around 1900" in early


@KINDS
def test_a_damaged_workbook_is_read_or_refused(kind):
    content, draw = sample(kind), random.Random(kind)
    assert "damaged" in str(refusal(content[: len(content) // 2]))
    for _ in range(30):
        at = draw.randrange(len(content))
        try:
            assert reading_of(content[:at] + draw.randbytes(4) + content[at + 4 :]).instance
        except InputError as error:
            assert all(error.causes)


@pytest.mark.parametrize(
    ("part", "pattern", "replacement", "cause"),
    [
        ("mimetype", b"spreadsheet", b"text", "no spreadsheet"),
        ("manifest.xml", b"/>", b"><manifest:encryption-data/>", "has a password"),
        ("content.xml", b"</office:body>", b"", "damaged"),
        (
            "content.xml",
            b"<table:table-row ",
            rb'\g<0>table:number-rows-repeated="9999999" ',
            "over",
        ),
        (
            "content.xml",
            b'office:value="12"',
            rb'\g<0> table:number-columns-repeated="9999"',
            "over",
        ),
        ("content.xml", rb'(of:=1/10").*?</table:table-cell>', rb"\1/>", "D2 holds a formula"),
    ],
)
def test_faults_of_an_ods_file(part, pattern, replacement, cause):
    content = edited(sample("ods"), "content.xml", rb' table:number-rows-repeated="\d+"', b"")
    assert cause in str(refusal(edited(content, part, pattern, replacement)))


def test_an_ods_file_is_measured_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr(ods, "MOST_TAGS", 100)
    assert "XML tags is over the limit" in str(refusal(sample("ods")))


def test_an_xls_file_with_a_password():
    code_page, password = b"\x42\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00"
    assert "has a password" in str(refusal(sample("xls").replace(code_page, password, 1)))


def test_an_xls_file_whose_sectors_run_in_a_circle():
    content = bytearray(sample("xls"))
    table = 512 + 512 * int.from_bytes(content[60:64], "little")
    content[table : table + 512] = bytes(512)
    assert "has no end" in str(refusal(bytes(content)))


def test_a_senseless_value_matters_only_where_it_is_used():
    def spoilt(cell):
        return edited(sample("xlsx"), "sheet1", rb'(<c r="%s").*?</c>' % cell, rb"\1><v>?</v></c>")

    assert len(reading_of(spoilt(b"G2")).instance.activities) == 4
    assert "cell C2 holds an error" in str(refusal(spoilt(b"C2")))


def test_an_archive_that_is_no_workbook():
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("tasks.csv", "id,period,duration")
    assert "not an XLSX, XLS or ODS workbook" in str(refusal(output.getvalue()))


def test_zeros_that_another_program_saved_as_its_results_are_named():
    content = edited(sample("xlsx"), "sheet1", rb"(1/10</f><v>)0.1", rb"\g<1>0")
    content = edited(content, "sheet1", rb'<c r="G2".*?</c>', b"")
    assert "cells D2, D3 hold a formula with the result 0" in str(reading_of(content).account)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"),
        (rb'<row r="\d+"', b"<row"),
        (rb'<c r="[AB]\d+"', b"<c"),
        (rb"><", b">\n <"),
    ],
    ids=["strict", "unnumbered", "unnamed cells", "indented"],
)
def test_other_ways_to_write_xlsx(pattern, replacement):
    content = edited(sample("xlsx"), r"^xl/.*\.xml$", pattern, replacement)
    assert reading_of(content).instance == reading_of(sample("xlsx")).instance


def test_ids_and_units_as_shown():
    ids = reading_of(BOOKS / "id-formats.xlsx").instance.by_id
    assert list(ids) == ["1.10", "PM-012", "0007", "2-Jan"]
    assert timings(reading_of(BOOKS / "conditional-format.xlsx")) == [(672, 2)]


@pytest.mark.parametrize("name", ["bottling-plant", "processing-line"])
def test_the_look_of_dates_and_numbers_changes_no_value(tmp_path, name):
    book = openpyxl.load_workbook(path := ROOT / "instances" / f"{name}.xlsx")
    for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row):
        if isinstance(cell.value, datetime):
            cell.number_format = "mm/dd"
        elif cell.number_format == "General":
            cell.number_format = '"No. "#,##0.000'
    book.save(tmp_path / path.name)
    plain, dressed = read(path).instance, read(tmp_path / path.name).instance
    assert repr(dressed) == repr(plain)


def test_ids_that_differ_only_in_their_format(tmp_path):
    rows = [["id", "period", "duration", "next_due"]]
    rows += [[1.1, "4 weeks", "1 h", date(2027, 1, day)] for day in (5, 6)]
    path = workbook(tmp_path, {"T": rows}, lambda b: setattr(b["T"]["A3"], "number_format", "0.00"))
    assert list(reading_of(path).instance.by_id) == ["1.1", "1.10"]


@pytest.mark.parametrize(
    ("code", "number", "name"),
    [
        ("General", 1.1, "1.1"),
        ("0.0", 1, "1.0"),
        ("0.00", 2.675, "2.68"),
        ("0.0#", 2.5, "2.5"),
        ("#.00", 0.5, ".50"),
        ("#,##0", 1234567, "1,234,567"),
        (r"00\-00\-00", 12345, "01-23-45"),
        ("000-000", 1234567, "1234-567"),
        (r"\P\M000", 7, "PM007"),
        ('"WO "General', 41, "WO 41"),
        ('[Blue]"A;"00', 3, "A;03"),
        ("0;(0)", -3, "(3)"),
        ("0.00E+00", 1500, "1500"),
        ("dd.mm.yy", 37653, "01.02.03"),
        ("[$-409]mmm-yy;@", 46024, "Jan-26"),
    ],
)
def test_a_name_is_the_text_that_is_shown(code, number, name):
    assert parse_text(NumberFormat(code).number(number)) == name


@pytest.mark.parametrize(
    ("code", "number", "value"),
    [
        ("0.0", 1.26, 1.26),
        ('0" h"', 1.26, "1.26 h"),
        ("0.0 h", 2, "2.0 h"),
        ('0"M"', 3, "3M"),
        ('#,##0" km"', 5000, "5000 km"),
        ('0.000" h"', 1.5, "1.5 h"),
        ('# ?/?" h"', 1.5, "1.5 h"),
        ('"every "0" weeks"', 3, "every 3 weeks"),
        ('0" days";(0" days")', -2, "-2 days"),
        ('[=1]0" week";0" weeks"', 1, "1 week"),
        ('[>=60]0" min";[>=1]0" h";0.0" days"', 0.5, "0.5 days"),
        ('[=1]"Weekly";[=2]"Monthly";General', 2, "Monthly"),
        ('"yes";;"no"', 0, "no"),
        ('0" people"', 2, 2),
        ('_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 0, 0),
        (";;;", 5, 5),
        ("0%", 0.125, "12.5%"),
        ('0"%"', 15, "15%"),
        ("[mm]", 0.0625, "1:30"),
        ("mm:ss.0", 90 / 86400, "0:01:30"),
        ('d" days"', 45, "1080:00"),
        ("yyyy-mm-dd", 46391, date(2027, 1, 4)),
        ("d/m/yy h:mm", 46391, datetime(2027, 1, 4)),
        ("d/m/yy h:mm", 0.25, Flaw(Defect.DATE_1900)),
        ("d/m h:mm", 0, Flaw(Defect.DATE_1900)),
        ("ddd hh:mm", 0, Flaw(Defect.DATE_1900)),
        ("h:mm:ss AM/PM", 0.75, "18:00"),
        ("d-mmm", 14, Flaw(Defect.DATE_1900)),
    ],
)
def test_a_value_keeps_its_digits_and_takes_the_unit_that_is_shown(code, number, value):
    assert NumberFormat(code).number(number) == value


def test_dates_that_count_from_1904():
    dates = NumberFormat("yyyy-mm-dd", EPOCH_1904)
    assert (dates.number(44929), dates.number(0)) == (date(2027, 1, 4), Flaw(Defect.DATE_1900))


def test_any_format_gives_some_value():
    draw = random.Random(1)
    pieces = [*'0#?.,%;@/\\_*"[]- ', "General", "E+", "[h]", "[<1]", "[<.]", "d", "mm", "ss", "yy"]
    for _ in range(2000):
        number_format = NumberFormat("".join(draw.choices(pieces, k=draw.randint(1, 6))))
        assert number_format.number(draw.choice([0, 1, -2.5, 46391.5, 9e14, 1e-9])) is not None


@pytest.mark.parametrize("name", ["Pump_x0041_", "_x005F_", "ax005F_b", "_x0041_x0042_x0043_"])
def test_text_that_looks_like_an_escape_comes_back(tmp_path, name):
    activities = [Activity(id=n, period_hours=100, duration_hours=2) for n in (name, "PumpA")]
    instance = Instance(activities=activities, horizon_hours=150)
    result = result_of(instance, [(name, 100.0), ("PumpA", 100.0)])
    save(result, tmp_path / "plan.xlsx")
    save_instance(instance, tmp_path / "line.xlsx")
    assert read(tmp_path / "line.xlsx").instance == instance
    assert load_plan(tmp_path / "plan.xlsx", instance) == result.plan
