"""How long a long task list takes to read. The list is made up."""

import io
import random
import statistics
import time
import warnings
from datetime import date, timedelta

import openpyxl
import xlsxwriter
from common import row

from grouping import ReadOptions, load

ROWS, RUNS = 20_000, 3
START = date(2027, 1, 4)
HEADINGS = (
    *("PM Number", "Description", "Asset", "Line", "Frequency", "Frequency unit", "Est. Hours"),
    *("Tolerance", "Last done", "Trade", "People", "Shutdown required", "Active", "Cost centre"),
    *("Planner", "Job plan"),
)
PERIODS = ((4, "WEEKS"), (6, "WEEKS"), (2, "MONTHS"), (3, "MONTHS"), (6, "MONTHS"), (1, "YEARS"))


def task_list(rows):
    """A workbook as a maintenance system exports one, with dates, shares and numbered ids."""
    draw, output = random.Random(rows), io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet = book.add_worksheet("Tasks")
        sheet.set_column("A:A", 12, book.add_format({"num_format": '"PM-"00000'}))
        sheet.set_column("G:G", 12, book.add_format({"num_format": "0.00"}))
        sheet.set_column("H:H", 12, book.add_format({"num_format": "0%"}))
        sheet.write_row(0, 0, HEADINGS)
        for number in range(1, rows + 1):
            sheet.write_row(number, 0, task(number, draw))
    return output.getvalue()


def task(number, draw):
    verb = draw.choice(("Inspect", "Grease", "Replace", "Clean", "Calibrate", "Tighten"))
    part = draw.choice(("bearing", "seal", "filter", "belt", "sensor", "coupling", "valve"))
    return (
        *(number, f"{verb} {part} {draw.randint(1, 999)}", f"EQ-{number // 8:04}"),
        *(f"Line {number // 500 + 1}", *draw.choice(PERIODS), draw.randint(1, 32) / 4),
        *(draw.choice((0.1, 0.15, 0.2)), START - timedelta(days=draw.randint(1, 27))),
        *(draw.choice(("Mechanical", "Electrical", "Instruments")), draw.randint(1, 3)),
        *(draw.choice(("yes", "no")), "yes", draw.randint(4000, 4040)),
        *(draw.choice(("North", "South")), f"JP{draw.randint(1, 3000):04}"),
    )


def plain_openpyxl(content):
    """The cells' values and nothing more, in openpyxl's quickest mode."""
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return len(list(book.active.values)) - 1


def as_line(content):
    return len(load(content, ReadOptions(columns={"line": ""}), start=START).activities)


def as_site(content):
    return len(
        load(content, start=START, shifts="Mon-Fri 06:00-16:00", crews="unlimited").activities
    )


def seconds(reader, content):
    began = time.perf_counter()
    assert reader(content) == ROWS
    return time.perf_counter() - began


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # They name the columns that are not used.
    content = task_list(ROWS)
    readers = (plain_openpyxl, as_line, as_site)
    runs = [[seconds(reader, content) for reader in readers] for _ in range(RUNS)]
    medians = [statistics.median(times) for times in zip(*runs, strict=True)]
    print(f"{ROWS:,} rows of {len(HEADINGS)} columns; the median of {RUNS} runs")
    row("reader", "seconds", "against openpyxl")
    for reader, median in zip(readers, medians, strict=True):
        row(reader.__name__, median, median / medians[0])
