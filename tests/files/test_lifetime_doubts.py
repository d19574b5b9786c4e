"""Each choice that the reader of failure records offers settles its doubt."""

import pytest

from grouping import InputError, ReadOptions, load_lifetimes
from tests.files.samples import workbook


def answers(file):
    with pytest.raises(InputError) as caught:
        load_lifetimes(file)
    (doubt,) = caught.value.doubts
    likely = (choice for choice in doubt.choices if choice.likely)
    return doubt.code, [load_lifetimes(file, ReadOptions().answered(c)) for c in likely]


@pytest.mark.parametrize(
    ("content", "code", "field", "values"),
    [
        (b"age,life,failed\n1,2,1", "two-columns", "time", [[1], [2]]),
        (b"time,failed,censored\n1,1,1", "two-columns", "failed", [[True], [False]]),
        (b"time,Pump,Broke\n1,P1,0", "missing-column", "failed", [[False], [True], [True]]),
        (b"time,Censoring\n1,0", "missing-column", "failed", [[False], [True], [True]]),
        (b"Standzeit,failed\n5,1", "missing-column", "time", [[5]]),
        (b"time,failed,cuont\n1,1,3", "mapping", "count", [[3], [1]]),
        (b"time,failed\n1,1\nsoon,1\n-2,0", "bad-rows", "time", [[1]]),
        (b"time,failed\n1,1\n#N/A,1", "error-cell", "time", [[1]]),
    ],
)
def test_every_choice_works(content, code, field, values):
    found, records = answers(content)
    assert (found, [getattr(each, field) for each in records]) == (code, values)


def test_a_choice_of_sheets(tmp_path):
    sheets = {name: [["time", "failed"], [time, 1]] for name, time in (("Pumps", 1), ("Fans", 2))}
    code, records = answers(workbook(tmp_path, sheets))
    assert (code, [each.time for each in records]) == ("sheet", [[1], [2], [1, 2]])
