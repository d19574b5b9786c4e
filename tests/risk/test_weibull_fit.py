import contextlib
import math
import random
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from grouping.files.lifetimes.reading import load_lifetimes
from grouping.files.options import ReadOptions
from grouping.files.sheets.book import Book
from grouping.model.errors import InputError
from risk import ModelError, fit_weibull

NIST = Path(__file__).parents[1] / "data" / "simulation" / "nist_8413.csv"


def fit_file(path, **options):
    records = load_lifetimes(path, ReadOptions(**options))
    return fit_weibull(records.time, records.failed, records.count, records.entry)


@pytest.fixture
def written(tmp_path):
    def write(content):
        path = tmp_path / "records.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def field_data(rng, size):
    """Generated units that are seen only if they survive to their entry."""
    life, entry = 80 * rng.weibull(3.5, size), rng.uniform(0, 70, size)
    life, entry = life[life > entry], entry[life > entry]
    return np.minimum(life, entry + 25), life < entry + 25, entry


def test_the_nist_example():
    fit = fit_file(NIST)
    assert (fit.law.shape, fit.law.scale) == (approx(1.7208, abs=5e-5), approx(606.528, abs=1e-3))
    assert (fit.failures, fit.censored) == (10, 10)


def test_left_truncation_agrees_with_a_direct_maximisation():
    time, failed, entry = field_data(np.random.default_rng(1), 600)

    def loss(parameters):
        law = stats.weibull_min(parameters[0], scale=parameters[1])
        return -np.sum(np.where(failed, law.logpdf(time), law.logsf(time)) - law.logsf(entry))

    direct = optimize.minimize(loss, [3, 70], method="Nelder-Mead")
    fit = fit_weibull(time, failed, entry=entry)
    assert [fit.law.shape, fit.law.scale] == approx(direct.x, rel=1e-4)
    assert fit.log_likelihood == approx(-direct.fun)
    assert fit.warnings == ()


@pytest.mark.slow
def test_the_intervals_cover_the_truth_as_often_as_they_claim():
    rng, covered = np.random.default_rng(2), []
    for _ in range(100):
        time, failed, entry = field_data(rng, 120)
        fit = fit_weibull(time, failed, entry=entry, confidence=0.8)
        intervals = ((fit.shape_interval, 3.5), (fit.scale_interval, 80))
        covered.append([low < truth < high for (low, high), truth in intervals])
    assert np.mean(covered, axis=0) == approx([0.8, 0.8], abs=0.11)


@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_the_unit_of_time_does_not_matter(factor):
    times = np.array([3.0, 5, 6, 9, 11])
    plain, scaled = fit_weibull(times), fit_weibull(times * factor)
    assert (scaled.law.shape, scaled.law.scale / factor) == approx(
        (plain.law.shape, plain.law.scale)
    )


@pytest.mark.parametrize(
    ("records", "warning"),
    [
        (([10, 30, 50], [1, 1, 0]), "Too few failures"),
        (([10, 50], [1, 0], [1, 500]), "hardly fix the scale"),
        ((np.random.default_rng(3).weibull(0.7, 100),), "wear-out is not shown"),
        ((np.random.default_rng(4).weibull(9, 400) * np.repeat([1, 5], 200),), "mix failure modes"),
    ],
)
def test_doubtful_data_gets_a_warning(records, warning):
    assert warning in " ".join(fit_weibull(*records).warnings)


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        (([5, 6], [0, 0]), "no failure"),
        (([5, 5, 5],), "one age"),
        (([5, math.nan],), "record 2: time"),
        (([5, 6], [1, 2]), "record 2: failed"),
        (([5, 6], 1, 1, [0, 7]), "record 2: entry"),
        (([5, 6], [1, 1, 0]), "as many of each"),
    ],
)
def test_data_without_a_fit_is_refused(records, cause):
    with pytest.raises(ModelError, match=cause):
        fit_weibull(*records)


@pytest.mark.parametrize(
    "content",
    [
        "time,event,count\n1.5,1,2\n40,0,1\n",
        "Pumps\n\nAge (h);Status;Qty\n1,5;failed;2\n;;\n40;suspended;\n",
        "time\tcensored\tcount\r\n1.5 h\tno\t2\r\n2400 min\tyes\t1\r\n".encode("utf-16"),
        "\ufeffcount,Failed,Time_hours,tag\n2,TRUE,1.5,a\n1,FALSE,40,b\n",
    ],
)
def test_records_as_people_save_them(written, content):
    records = load_lifetimes(written(content))
    assert (records.time, records.failed, records.count) == ([1.5, 40], [True, False], [2, 1])


def test_a_workbook_with_its_own_headings(written):
    book = Book()
    book.add_table("Notes", ["note"], [["none"]])
    book.add_table("Pumps", ["km", "broke"], [[1.5, True], [40.0, False]])
    options = ReadOptions(columns={"time": "km", "failed": "B"})
    records = load_lifetimes(written(book.close()), options)
    assert (records.time, records.failed) == ([1.5, 40], [True, False])


def test_entry_is_converted_to_the_unit_of_time(written):
    records = load_lifetimes(written("time (weeks),failed,entry (days)\n3,1,14\n"))
    assert (records.entry, records.unit) == ([2], "weeks")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time\n5\n", "no column headed failed"),
        ("time,failed\n", "no records"),
        ("time,failed\n5,1\n-3,1\n", "row 3: time must be 0 or more"),
        ("time,failed\n5,2\n", "row 2: failed must be 1"),
        ("time,failed\n5,F\n", "failed or false"),
        ("time,failed\n5,\n", "row 2: failed is missing"),
        ("time,failed,entry\n5,1,9\n", "row 2: time must be above its entry"),
        ("time,failed,cuont\n5,1,9\n", "'cuont' is read as count"),
        ("time,failed\n1,5,1\n", "more cells than there are headings"),
        ('time,failed\n"1,500",1\n', "decimal mark"),
        ("time,failed\n5 h,1\n7,1\n", "row 3: time '7' needs a unit"),
    ],
)
def test_faults_name_their_row(written, content, cause):
    with pytest.raises(InputError, match=cause):
        load_lifetimes(written(content))


@pytest.mark.slow
def test_mutated_records_are_fitted_or_refused(written):
    rng, fitted = random.Random(5), 0
    scraps = [
        b"",
        b",",
        b"\n",
        b'"',
        b"-",
        b"e99",
        b"e-300",
        b"nan",
        b"\xff",
        b"\0",
        b" h",
        b"0",
        b".",
    ]
    for _ in range(300):
        content = bytearray(NIST.read_bytes())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 2)] = rng.choice(scraps)
        with contextlib.suppress(InputError, ModelError):
            fit = fit_file(written(bytes(content)))
            assert fit.shape_interval[0] <= fit.law.shape <= fit.shape_interval[1]
            fitted += 1
    assert 10 < fitted < 290
