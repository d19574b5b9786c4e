"""The sheets that a calendar plan's workbook adds: the year, the weeks, the load and the lists."""

from __future__ import annotations

import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from grouping.files.sheets.book import HEADING, Book, Style
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.report import site_labels as labels
from grouping.report import text
from grouping.results.scoring import Score
from grouping.results.site_totals import (
    craft_totals,
    is_weighted,
    line_totals,
    overdue_jobs,
    tasks_by_line,
)
from grouping.results.weeks import Week, weeks_of
from grouping.results.workload import craft_names
from grouping.timing.calendar.site import site_of
from grouping.timing.time import time_of

_WEEKS_SHEET = "Weeks"
_TITLE = {"bold": True, "font_size": 14}
_HINT = {"font_color": "#5B6774"}
_BAND = {"bold": True, "bg_color": "#DCE6F0"}
_RULED = {"bottom": 1, "bottom_color": "#D5DCE3"}
_BOXED = {"border": 1, "border_color": "#D5DCE3"}
_CELL = {"align": "center", "font_size": 9, **_BOXED}
_ALERT = {"bold": True, "font_color": "#B3261E"}
_LOAD = {"num_format": "[<10]0.0;#,##0"}
_SHUTDOWN = {"bg_color": "#F0D3E3"}
_StyleOf = Callable[[bool, bool], Style]
_A3 = 8
_WEEKS_PER_PAGE = 60
_WIDEST = {"Description": 48, "Line": 18, "Task": 32, "Craft": 20}
_FIRST_WEEK_COLUMN, _FIRST_GRID_ROW = 3, 5


def add_week_sheets(book: Book, score: Score) -> None:
    weeks = weeks_of(score)
    year, pages, load = (book.add_sheet(name) for name in ("Year", _WEEKS_SHEET, "Load"))
    first_rows = _fill_weeks(book, pages, score.instance, weeks)
    _fill_year(book, year, score, weeks, first_rows)
    _fill_load(book, load, score.instance, weeks)


def add_list_sheets(book: Book, score: Score) -> None:
    """Each line's figures, and where there are any: late and overdue jobs and chosen dates."""
    instance = score.instance
    keys = ["line", "tasks", "jobs", "stops", "downtime_hours", "weight", "weighted_hours"]
    rows = [
        [
            labels.line_label(instance, line.name),
            *(line.tasks, line.jobs, line.stops, line.hours),
            *(float(line.weight), line.hours * line.weight),
        ]
        for line in line_totals(score)
    ]
    shown = len(keys) if is_weighted(instance) else keys.index("weight")
    book.add_table("Lines", keys[:shown], rows)

    def add(name: str, keys: Sequence[str], found: Sequence[tuple[Any, ...]]) -> None:
        """Each row begins with its task."""
        if found:
            rows = [[*_task_cells(task), *cells] for task, *cells in found]
            book.add_table(name, ["task", "description", "line", "craft", *keys], rows)

    days = site_of(instance).days
    due_date, date_at = time_of(instance).due_date, instance.date_at
    late = [
        (task, due_date(due), days.date_of(days.day_at(start) - count), date_at(start), count)
        for task, due, start, count in score._late_jobs
    ]
    add("Late", ["due", "latest", "planned", "days_late"], late)
    overdue = [(job.activity, due_date(job.due), date_at(job.start)) for job in overdue_jobs(score)]
    add("Overdue", ["was_due", "planned"], overdue)
    by_id = instance.by_id
    chosen = [(by_id[name], day) for name, day in score.plan.first_due if name in by_id]
    add("First due", ["first_due"], chosen)


def _task_cells(task: Activity) -> list[str | None]:
    description = f"{task.description} (statutory)" if task.statutory else task.description
    return [task.id, description.strip(), ", ".join(task.line), craft_names(task)]


def _fill_weeks(book: Book, sheet: Any, instance: Instance, weeks: list[Week]) -> dict[int, int]:
    """A page for each week that has jobs. Gives the row on which each begins."""
    cells = {
        day.number: [labels.piece_cells(instance, day, piece) for piece in day.pieces]
        for week in weeks
        for day in week.days
    }
    widths = _widths([row for rows in cells.values() for row in rows])
    row = 0
    first_rows = {}

    @functools.cache
    def style_of(wraps: bool, is_remark: bool) -> Style:
        return book.style(align="left", text_wrap=wraps, **_RULED | (_ALERT if is_remark else {}))

    def banner(words: str, **style: Any) -> None:
        nonlocal row
        count = math.ceil(1.1 * len(words) / sum(widths)) or 1
        sheet.merge_range(row, 0, row, len(widths) - 1, "")
        book.write(sheet, row, 0, words, text_wrap=True, **style)
        book.fit_row(sheet, row, count * style.get("font_size", 11) / 11)
        row += 1

    for week in (week for week in weeks if week.jobs):
        first_rows[week.index] = row
        banner(" · ".join(filter(None, (labels.week_label(week), instance.name))), **_TITLE)
        banner(labels.load_label(week), **_HINT)
        for column, heading in enumerate(labels.WEEK_HEADINGS):
            book.write(sheet, row, column, heading, **HEADING | {"indent": 0})
        row += 1
        for day in labels.listed_days(week):
            banner(labels.day_label(day), **_BAND)
            if remarks := " · ".join(labels.day_remarks(instance, day)):
                banner(remarks, italic=True, **_SHUTDOWN if day.shutdowns else {})
            for job in cells[day.number]:
                _write_job(book, sheet, row, job, widths, style_of)
                row += 1
        row += 1
    if not first_rows:
        banner("The plan holds no work.")
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.set_h_pagebreaks(list(first_rows.values())[1:])
    return first_rows


def _widths(rows: Sequence[Sequence[Any]]) -> list[int]:
    columns = zip(labels.WEEK_HEADINGS, *rows, strict=True)
    return [
        min(max(len(str(cell)) for cell in column) + 2, _WIDEST.get(column[0], 30))
        for column in columns
    ]


def _write_job(
    book: Book, sheet: Any, row: int, cells: Sequence[Any], widths: list[int], style_of: _StyleOf
) -> None:
    count = 1
    for column, cell in enumerate(cells):
        if wraps := (length := len(str(cell))) > widths[column]:
            count = max(count, math.ceil(1.15 * length / widths[column]))
        style_of(wraps, column == len(cells) - 1).write(sheet, row, column, cell)
    if count > 1:
        book.fit_row(sheet, row, count)


def _start_grid(
    book: Book, sheet: Any, weeks: list[Week], title: str, hint: str, headings: Sequence[str]
) -> None:
    """The frame of a sheet that has a column for each week."""
    book.write(sheet, 0, 0, title, **_TITLE)
    book.write(sheet, 1, 0, hint, **_HINT)
    top = {**HEADING, "indent": 0, "font_size": 9}
    for month, group in itertools.groupby(weeks, labels.month_label):
        first, *rest = (_FIRST_WEEK_COLUMN + week.index for week in group)
        book.write(sheet, 2, first, month if rest else month[:3], bold=True, left=1)
    for column, heading in enumerate(headings):
        book.write(sheet, 3, column, "Week" if column == 2 else None, **top)
        book.write(sheet, 4, column, heading, **top)
    for column, week in enumerate(weeks, start=_FIRST_WEEK_COLUMN):
        book.write(sheet, 3, column, week.number, align="center", **top)
        book.write(sheet, 4, column, week.monday, num_format="d mmm", rotation=90, **top | _CELL)
    sheet.set_row(4, 36)
    sheet.set_column(_FIRST_WEEK_COLUMN, _FIRST_WEEK_COLUMN + len(weeks) - 1, 4.3)
    sheet.freeze_panes(_FIRST_GRID_ROW, _FIRST_WEEK_COLUMN)
    sheet.hide_gridlines(2)
    sheet.set_paper(_A3)
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.fit_to_pages(math.ceil(len(weeks) / _WEEKS_PER_PAGE), 0)
    sheet.repeat_rows(2, 4)
    sheet.repeat_columns(0, 2)


def _fill_year(
    book: Book, sheet: Any, score: Score, weeks: list[Week], first_rows: dict[int, int]
) -> None:
    """Each line's hours down, and under it the jobs of each of its tasks."""
    instance = score.instance
    for index, first_row in first_rows.items():
        sheet.write_url(3, _FIRST_WEEK_COLUMN + index, f"internal:{_WEEKS_SHEET}!A{first_row + 1}")
    hint = (
        "Lines: hours down, pink in a shutdown. Tasks: number of jobs, blue with the line stopped "
        "and green while it runs. A week's number leads to its page."
    )
    _start_grid(book, sheet, weeks, "The year by line", hint, ("Line and task", "", "Total"))
    counts: dict[str, dict[int, int]] = {name: {} for name in instance.by_id}
    for week in weeks:
        for name, count in week.jobs.items():
            counts[name][week.index] = count
    jobs = Counter(visit.activity.id for visit in score.visits)
    tasks = tasks_by_line(instance)
    row = _FIRST_GRID_ROW
    for line in line_totals(score):
        book.write(sheet, row, 0, labels.line_label(instance, line.name), **_BAND)
        book.write(sheet, row, 1, "hours down", **_BAND | {"bold": False, "align": "right"})
        book.write(sheet, row, 2, line.hours, num_format="#,##0.0", **_BAND)
        for week in weeks:
            hours = week.hours_down.get(line.name)
            style = _CELL | _BAND | (_SHUTDOWN if line.name in week.shut_lines else {})
            style["num_format"] = "0" if (hours or 0) >= 100 else "0.0"
            book.write(sheet, row, _FIRST_WEEK_COLUMN + week.index, hours, **style)
        for task in tasks.get(line.name, ()):
            row += 1
            sheet.set_row(row, None, None, {"level": 1})
            for column, cell in enumerate((task.id, task.description, jobs[task.id])):
                book.write(sheet, row, column, cell, font_size=9, **_RULED)
            fill = "#CDEBDD" if task.running else "#A9D1EC"
            for index, count in counts[task.id].items():
                book.write(sheet, row, _FIRST_WEEK_COLUMN + index, count, bg_color=fill, **_CELL)
        row += 1
    sheet.outline_settings(True, False)
    last_column = _FIRST_WEEK_COLUMN + len(weeks) - 1
    book.rule_blanks(sheet, _FIRST_GRID_ROW, _FIRST_WEEK_COLUMN, row - 1, last_column, **_BOXED)
    names = [*instance.by_id, *tasks]
    sheet.set_column(0, 0, min(40, max(14, *map(len, names)) + 1))
    sheet.set_column(1, 1, min(46, max(12, *(len(a.description) for a in instance.activities))))


def _fill_load(book: Book, sheet: Any, instance: Instance, weeks: list[Week]) -> None:
    hint = (
        "Person-hours, running work included. Capacity is each day's people times its working "
        "hours; a craft without a crew has none."
    )
    _start_grid(book, sheet, weeks, "Weekly load by craft", hint, ("Craft", "", "Total"))
    row = _FIRST_GRID_ROW
    last_column = _FIRST_WEEK_COLUMN + len(weeks) - 1
    for craft in craft_totals(instance, weeks):
        loads = [week.loads[craft.name] for week in weeks]
        series: list[tuple[str, float | None, list[float | None], dict[str, Any]]] = [
            ("Planned (h)", craft.hours, [load.hours or None for load in loads], _BAND | _LOAD)
        ]
        if craft.is_limited:
            capacities = [load.capacity for load in loads]
            capacity = None if None in capacities else sum(filter(None, capacities))
            share = craft.hours / capacity if capacity else None
            name = f"Capacity, crew of {labels.crew_label(craft.fewest, craft.most)} (h)"
            series.append((name, capacity, capacities, _HINT))
            if limit := instance.load_limit:
                name, limits = f"Limit, {text.tolerance(limit)} (h)", [load.limit for load in loads]
                series.append((name, capacity and capacity * limit, limits, _HINT))
            series.append(("Load", share, [load.share for load in loads], {"num_format": "0%"}))
        book.write(sheet, row, 0, labels.craft_label(craft.name), **_BAND)
        for name, total, values, own in series:
            style = {"num_format": "#,##0"} | own
            book.write(sheet, row, 1, name, **style)
            book.write(sheet, row, 2, total, **style)
            for column, value in enumerate(values, start=_FIRST_WEEK_COLUMN):
                book.write(sheet, row, column, value, **_CELL | style)
            row += 1
        if craft.is_limited:
            full = instance.load_limit or 1
            scale = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#E69F00"}
            ends = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": full}
            sheet.conditional_format(
                row - 1, _FIRST_WEEK_COLUMN, row - 1, last_column, scale | ends
            )
        row += 1
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, 28)
