"""Uploads and downloads need no disk."""

import io
from datetime import date

import pytest

from grouping import InputError, load, load_lifetimes, load_plan, save, save_instance
from grouping.files.instances.templates import template_bytes
from grouping.files.records.reading import load_record
from grouping.model import limits
from tests.files.samples import DATA, small_result, write

RESULT = small_result()


class Trickle(io.RawIOBase):
    """Gives less than is asked for, as a network does. Without content it never ends."""

    def __init__(self, content=None):
        self.source = content and io.BytesIO(content)

    def read(self, size):
        return self.source.read(7) if self.source else b"x" * size


@pytest.mark.parametrize("format", ["toml", "json", "xlsx", ".XLSX"])
@pytest.mark.parametrize("wrap", [bytes, bytearray, io.BytesIO, Trickle])
def test_an_instance_comes_back(format, wrap):
    save_instance(RESULT.instance, file := io.BytesIO(), format=format)
    assert load(wrap(file.getvalue())).activities == RESULT.instance.activities


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
def test_a_plan_comes_back(format):
    save(RESULT, file := io.BytesIO(), format=format)
    assert load_plan(file.getvalue(), RESULT.instance).stops == RESULT.plan.stops


def test_records_and_done_lists():
    assert load_lifetimes(b"time,failed\n10,1\n20,0").failed == [True, False]
    (done,) = load_record(io.BytesIO(b"activity,done\nA,2027-01-05 06:00")).entries
    assert (done.task, str(done.date)) == ("A", "2027-01-05 06:00:00")


def test_the_kind_is_told_without_a_name():
    assert load(template_bytes(".toml", date(2027, 1, 1))).name == "My site"
    assert load(b'activities=[{id="A",period="2 weeks",duration="1 h"}]').by_id.keys() == {"A"}
    path = DATA / "format1" / "instance.json"
    assert load(path.read_bytes()) == load(path)


def test_an_open_file_gives_its_name_and_stays_open(tmp_path):
    with (tmp_path / "plan.csv").open("wb") as file:
        save(RESULT, file)
        assert not file.closed
    assert (tmp_path / "plan.csv").read_text().startswith("stop,activity")
    with write(tmp_path, "{", "a.json").open("rb") as file, pytest.raises(InputError) as caught:
        load(file)
    assert caught.value.source == str(tmp_path / "a.json")


def test_a_format_outranks_the_extension(tmp_path):
    save(RESULT, tmp_path / "plan.txt", format="json")
    assert (tmp_path / "plan.txt").read_text().startswith("{")


@pytest.mark.parametrize(("format", "cause"), [(None, "needs a format"), ("pdf", "format must be")])
def test_a_missing_or_unknown_format(format, cause):
    with pytest.raises(InputError, match=cause):
        save(RESULT, io.BytesIO(), format=format)


def test_the_size_limit_holds_and_no_message_quotes_the_bytes(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    for upload in (b"x" * 1001, Trickle()):
        with pytest.raises(InputError, match=r"^[\d,]+ bytes of file size is over the limit"):
            load(upload)


def test_a_file_in_text_mode_is_refused():
    with pytest.raises(TypeError, match="binary file"):
        load(io.StringIO("id,period,duration"))
