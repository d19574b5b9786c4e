import struct
from xml.etree import ElementTree

import pytest

from grouping.model.errors import InputError
from grouping.model.spans import Span
from grouping.output import save
from grouping.report import drawing, gantt, gantt_rows, pictures
from tests.studies import tasks
from tests.studies.small_line import activity, pair, result_of


def rows(chart, name):
    return chart.datasets[name].splitlines()[1:]


@pytest.mark.slow
def test_a_picture_holds_a_bounded_part_of_a_large_plan_and_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(gantt, "_MOST_STILL_TASKS", 3)
    activities = [activity("Hourly", 1.0, 0.1), *(activity(f"A{n}", 4000.0, 1.0) for n in range(5))]
    result = result_of(
        pair(horizon_hours=8000.0, blackouts=[Span(0.0, 0.5, 2.0)]).replace(activities=activities)
    )
    chart, _ = gantt.still_gantt(result.score)
    assert len(result.plan.stops) > 7000
    assert [len(rows(chart, name)) for name in ("work", "stops", "calendar")] == [3, 1, 1]
    save(result, tmp_path / "plan.svg")
    words = set(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert {"A0", "A2"} <= words and not {"Hourly", "A3"} & words
    assert any("3 of 6 tasks" in text for text in words)


def test_a_small_plan_is_drawn_whole():
    scored = result_of(pair()).score
    chart, remarks = gantt.still_gantt(scored)
    whole = gantt.draw_gantt(scored, None, 900)
    assert remarks == []
    assert all(sorted(rows(chart, n)) == sorted(rows(whole, n)) for n in whole.datasets)


def test_only_bars_of_one_row_and_kind_are_joined():
    columns = ("row", "kind", "start", "end")
    bars = [(0, 0, 0, 1), (0, 0, 1.5, 2), (0, 0, 9, 10), (0, 1, 10, 11), (1, 1, 11, 12)]
    assert gantt_rows.joined(columns, bars, 1.0) == [(0, 0, 0, 2), *bars[2:]]


def test_a_png_has_a_bounded_number_of_pixels(monkeypatch):
    def size(height):
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="100" height="{height}"/>'
        monkeypatch.setattr(drawing.vl_convert, "vegalite_to_svg", lambda *_, **__: svg)
        return struct.unpack(">II", drawing.draw({}, "png", "")[16:24])

    monkeypatch.setattr(drawing, "_MOST_PIXELS", 250_000)
    assert [size(100), size(10_000)] == [(200, 200), (50, 5000)]


def test_a_crash_in_drawing_is_an_error_that_names_the_file(monkeypatch, tmp_path):
    monkeypatch.setattr(pictures, "draw", tasks.die)
    with pytest.raises(InputError, match=r"plan\.png: not written: drawing crashed"):
        save(result_of(pair()), tmp_path / "plan.png")
    assert list(tmp_path.iterdir()) == []
