from datetime import datetime
from xml.etree import ElementTree

import pytest

from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.output import save
from grouping.report import charts
from grouping.results.front import Front
from grouping.results.scoring import score
from grouping.studies.sweep_results import Sweep
from tests.studies.small_line import activity, pair, result_of

PLAN = result_of(pair())
SWEEP = Sweep(pair(), (PLAN, result_of(pair(tolerance=0.1))))


def test_every_chart_is_valid_vega_lite():
    dated = result_of(pair(start=datetime(2027, 1, 4)))
    made = [charts.gantt(PLAN), charts.gantt(dated, stop=1), charts.risk_per_stop(PLAN)]
    for chart in [*made, charts.curves(SWEEP), charts.tradeoff(SWEEP)]:
        assert chart.to_dict(validate=True)["datasets"]


def test_the_bars_add_up_to_the_total_risk():
    bars = charts.risk_per_stop(PLAN).datasets["risks"]
    assert sum(bar["risk"] for bar in bars) == pytest.approx(PLAN.risk.total)


def test_a_stop_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="no stop 3"):
        charts.gantt(PLAN, stop=3)


def test_pictures_hold_their_charts_and_names_stay_text(tmp_path):
    named = pair(name="<b>&\x01").replace(activities=[activity('<a href="x">', 100.0, 5.0)])
    expected = [
        (result_of(named), {"<b>&\\x01", '<a href="x">'}),
        (score(pair(), Plan(())), {"The plan holds no work."}),
        (SWEEP, {"Downtime (h)", "Tentative", "Advanced"}),
        (Front(pair(), (PLAN,), 0.0), {"Total risk"}),
    ]
    for result, words in expected:
        save(result, tmp_path / "chart.svg")
        assert words <= set(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())
    save(PLAN, tmp_path / "chart.PNG")
    assert (tmp_path / "chart.PNG").read_bytes().startswith(b"\x89PNG")
