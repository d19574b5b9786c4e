"""What a line's report and a site's have in common, and what each has of its own."""

import io

import openpyxl

from grouping import charts, nominal_plan, save, score
from grouping.report import listings, wording
from grouping.report.kinds import layout_of
from tests.report.small_site import planned, site, task


def titles(tables):
    return [table.title for table in tables]


def nominal(instance):
    return score(instance, nominal_plan(instance))


def one_line(**changes):
    return site(lines={}).replace(activities=[task("A", 1, 8), task("B", 2, 8)], **changes)


def continuous():
    return one_line(shifts=(), holidays=(), allow_late=False)


def test_the_terminal_cuts_a_sites_long_tables_and_says_so():
    tables, is_cut = layout_of(site()).terminal_tables(planned(), in_detail=False)
    assert titles(tables) == ["Lines", "Crafts", "First due dates that the plan chose", "Stops"]
    assert not is_cut
    many = nominal(one_line().replace(activities=[task(f"T{n}", 0.25, 8) for n in range(11)]))
    tables, is_cut = layout_of(many.instance).terminal_tables(many, in_detail=True)
    assert is_cut
    assert (tables[-1].title, len(tables[-1].rows)) == ("Tasks: the first 10 of 11", 10)


def test_the_terminal_lists_a_lines_tasks_only_in_detail():
    line = nominal(continuous())
    layout = layout_of(line.instance)
    assert titles(layout.terminal_tables(line, in_detail=False)[0]) == ["Stops"]
    assert titles(layout.terminal_tables(line, in_detail=True)[0]) == ["Stops", "Tasks"]


def test_a_listing_has_a_column_of_lines_only_where_they_have_names():
    assert "Line" in listings.stops(planned()).headers
    assert "Line" not in listings.stops(nominal(one_line())).headers


def test_a_sites_frames_keep_their_columns_even_where_no_row_fills_them():
    assert {"line", "days_late"} <= set(nominal(one_line()).executions)
    assert not {"line", "days_late"} & set(nominal(continuous()).executions)


def test_the_stops_of_a_single_line_are_drawn_through_all_rows():
    def has_bands(scored):
        layers = charts.gantt(scored).to_dict(validate=False)["layer"]
        return any(
            part["data"]["name"] == "stops" and "y" not in part["encoding"] for part in layers
        )

    assert has_bands(nominal(one_line()))
    assert not has_bands(planned())


def test_a_scored_site_names_its_overdue_tasks():
    assert "Overdue at the start: Probe." in wording.caveats(planned())


def test_the_sheet_of_tasks_is_named_for_what_it_holds():
    content = io.BytesIO()
    save(nominal(continuous()), content, format="xlsx")
    assert openpyxl.load_workbook(content).sheetnames[-1] == "Next due"
