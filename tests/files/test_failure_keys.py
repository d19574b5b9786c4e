import contextlib
import copy
import json
import pickle
import random
import tomllib
from pathlib import Path

import pytest

from grouping.files.instances.reading import load
from grouping.files.instances.writing import save_instance
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.studies.simulation import simulate
from grouping.timing.time import nominal_plan
from risk import Weibull

EVERYTHING = Path(__file__).parents[1] / "data" / "simulation" / "everything.toml"
PAPERS = [
    Path(__file__).parents[2] / "instances" / f"{name}.toml"
    for name in ("usage", "stress", "bearing", "sawtooth")
]
LAW = {"weibull_scale": "100 h", "weibull_shape": 2}


@pytest.fixture
def read(tmp_path):
    def read(document):
        (tmp_path / "line.json").write_text(json.dumps(document))
        return load(tmp_path / "line.json")

    return read


def one(**keys):
    return {"activities": [{"id": "A", "period": "50 h", "duration": "2 h", **keys}]}


@pytest.mark.parametrize("path", [EVERYTHING, *PAPERS], ids=lambda path: path.stem)
@pytest.mark.parametrize("extension", [".toml", ".json"])
def test_a_saved_model_reads_back_the_same(path, extension, tmp_path):
    instance = load(path)
    save_instance(instance, tmp_path / f"saved{extension}")
    assert load(tmp_path / f"saved{extension}").activities == instance.activities
    assert hash(pickle.loads(pickle.dumps(instance.activities))) == hash(instance.activities)


def test_the_defaults_are_the_task_duration_and_full_recovery(read):
    component = read(one(**LAW)).activities[0].component
    assert (component.repair.mean, component.recovery, component.initial_age) == (2, 1, 0)


@pytest.mark.parametrize(
    ("keys", "hazard"),
    [
        ({"mtbf": "200 h"}, 0.3),
        (LAW | {"weibull_location": "10 h"}, 0.25),
        (LAW | {"modes": [{"mtbf": "200 h"}]}, 0.66),
        (LAW | {"stress": {"kind": "usage", "mean_on": "1 h", "mean_off": "2 h"}}, 0.04),
        ({"availability": "80%", "repair_duration": "15 h"}, 0.5),
    ],
)
def test_the_law_that_the_score_uses(read, keys, hazard):
    assert read(one(**keys)).activities[0].lifetime.cumulative_hazard(60) == pytest.approx(hazard)


def test_a_spreadsheet_holds_the_plain_keys(tmp_path):
    (tmp_path / "list.csv").write_text(
        "id,period,duration,mtbf,repair_duration,recovery\nA,1 week,2 h,300 h,5 h,0.25\n"
    )
    component = load(tmp_path / "list.csv").activities[0].component
    assert (component.lifetime, component.repair.mean, component.recovery) == (
        Weibull(300, 1),
        5,
        0.25,
    )


def timetable(level):
    return {"kind": "timetable", "steps": [{"level": level, "duration": "1 h"}]}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (LAW | {"recovery": 1.5}, "recovery must be from 0 to 1, not 1.5"),
        (LAW | {"repair_duration": "-1 h"}, "repair_duration must be 0 or more.*'-1 h'"),
        (LAW | {"repair_law": "normal"}, "repair_sd is missing"),
        (LAW | {"repair_sd": "1 h"}, "repair_sd needs the law normal or lognormal"),
        (LAW | {"mtbf": "5 h"}, "keep one"),
        ({"availability": "90%"}, "needs repair_duration"),
        ({"availability": 90, "repair_duration": "1 h"}, "below 100%, not 90"),
        ({"weibull_location": "1 h"}, "needs weibull_scale"),
        ({"levels": {"a": LAW}}, "levels needs stress"),
        (LAW | {"stress": timetable("stand-by")}, "'stand-by', which is not one of"),
        (LAW | {"stress": timetable("off")}, "never leaves stand-by"),
        (LAW | {"stress": {"kind": "mix", "shares": {"on": "50%"}}}, "add up to 100%, not 50%"),
        (LAW | {"stress": {"kind": "usage", "mean_on": "1 h", "meanoff": "1 h"}}, "'mean_off'"),
        ({"modes": [{"name": "seal"}]}, "mode 'seal': no failure law"),
        ({"modes": [LAW | {"name": "x"}] * 2}, "duplicate name 'x'"),
    ],
)
def test_faults_name_the_file_the_activity_and_the_key(read, keys, cause):
    with pytest.raises(InputError, match=f"(?s)line.json.*'A'.*{cause}"):
        read(one(**keys))


def test_a_model_made_in_python_is_checked_too():
    with pytest.raises(InputError, match="'A': recovery must be"):
        Instance(activities=[Activity(id="A", period_hours=9, duration_hours=1, recovery=-1)])


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@pytest.mark.filterwarnings("error")
def test_mutated_models_are_simulated_or_refused(read):
    rng, simulated = random.Random(1), 0
    documents = [tomllib.loads(path.read_text()) for path in (EVERYTHING, EVERYTHING, *PAPERS[1:])]
    scraps = [
        None,
        True,
        -1,
        0,
        0.5,
        7,
        1e308,
        10**400,
        "",
        "x",
        "0 h",
        "3 h",
        "1e200 h",
        [],
        [1],
        {},
        {"a": {}},
    ]
    for _ in range(400):
        document = copy.deepcopy(rng.choice(documents)) | {"horizon": "400 h"}
        for _ in range(rng.randint(1, 2)):
            node, key = rng.choice(list(places(document["activities"])) or [(document, "name")])
            node[key] = copy.deepcopy(rng.choice(scraps))
        with contextlib.suppress(InputError):
            instance = read(document)
            outcome = simulate(instance, nominal_plan(instance), runs=2, workers=1)
            json.dumps(outcome.to_dict(), allow_nan=False)
            assert 0 <= outcome.availability.mean <= 1
            simulated += 1
    assert 10 < simulated < 390
