"""Whatever is in a file, it is read or refused with a cause."""

import io
import json
import random
import re
import zipfile

import pytest

from grouping.files.instances.reading import read
from grouping.files.plans.reading import PlanFile
from grouping.model.errors import InputError
from tests.files.samples import DATA, ROOT, write

SAMPLES = DATA / "format1"
INSTANCE = read(SAMPLES / "instance.toml").instance
PIECES = [
    *'",;\t\n\r[]{}=-.:/%\0',
    *("", "0", "-1", "1e999", "1e300 years", "nan", "9" * 400, "1/0", "²", "١", "\ud800", "24:00"),
    *("null", "true", "9999-12-31", "0001-01-01", "weekends", "monthly", "Unit", "1e-300 h", "x"),
]
ODD_VALUES = [None, True, [], {}, [[]], [{}], {"a": 1}, -1, 0, 1e308, 10**400, 0.5, *PIECES]


def mutated(text, draw):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(tokens))
        tokens[at : at + draw.choice([0, 1, 1, 3])] = [draw.choice(draw.choice([PIECES, tokens]))]
    return "".join(tokens).encode(errors="surrogatepass")


def mutated_workbook(content, draw):
    if draw.random() < 0.2:
        at = draw.randrange(len(content))
        return content[:at] + draw.randbytes(4) + content[at + draw.choice([4, 9999]) :]
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(output, "w") as new:
        victim = draw.choice([name for name in old.namelist() if "sheet" in name or "Str" in name])
        for name in old.namelist():
            parts = re.split(r"(?<=<[vt]>)([^<]*)", old.read(name).decode())
            if name == victim and len(parts) > 1:
                at = draw.randrange(1, len(parts), 2)
                parts[at] = draw.choice([*parts[1::2], *PIECES])
            new.writestr(name, "".join(parts).encode(errors="surrogatepass"))
    return output.getvalue()


def with_odd_value(value, draw):
    if not value or not isinstance(value, dict | list) or draw.random() < 0.1:
        return draw.choice(ODD_VALUES)
    key = draw.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = with_odd_value(value[key], draw)
    return value


def is_read(path):
    try:
        PlanFile(path).plan_for(INSTANCE) if path.stem == "plan" else read(path)
    except InputError as error:
        assert error.source == str(path)
        assert error.causes
        assert all(error.causes)
        return False
    return True


@pytest.mark.parametrize(
    "sample",
    [
        *sorted(SAMPLES.glob("*.*")),
        *sorted((DATA / "task-lists").iterdir()),
        ROOT / "instances" / "stress.toml",
    ],
    ids=lambda path: path.name,
)
def test_mutated_files(tmp_path, sample):
    draw, content = random.Random(sample.name), sample.read_bytes()
    if sample.suffix == ".xlsx":
        mutants = [mutated_workbook(content, draw) for _ in range(40)]
    else:
        mutants = [mutated(content.decode(errors="replace"), draw) for _ in range(100)]
    assert not all([is_read(write(tmp_path, mutant, sample.name)) for mutant in mutants])  # noqa: C419


@pytest.mark.parametrize("name", ["instance.json", "plan.json"])
@pytest.mark.slow
def test_values_of_the_wrong_kind(tmp_path, name):
    draw, text = random.Random(name), (SAMPLES / name).read_text()
    documents = (with_odd_value(json.loads(text), draw) for _ in range(500))
    assert {is_read(write(tmp_path, json.dumps(d), name)) for d in documents} == {True, False}
