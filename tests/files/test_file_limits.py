import os
import signal
import subprocess
import sys
import tracemalloc
import zipfile

import pytest

from grouping.files.atomic import check_output_path, write_atomically
from grouping.files.instances.reading import load
from grouping.model import limits
from grouping.model.errors import InputError
from tests.files.samples import refusal, workbook, write

TASKS = [["id", "period", "duration"], ["A", "2W", "1 h"]]


def cheap_refusal(path):
    tracemalloc.start()
    try:
        message = str(refusal(path))
        assert tracemalloc.get_traced_memory()[1] < 40_000_000
    finally:
        tracemalloc.stop()
    return message


def test_a_large_file_is_refused_unread(tmp_path):
    path = write(tmp_path, "x")
    os.truncate(path, 20 * limits.FILE_BYTES)
    assert f"limit of {limits.FILE_BYTES:,}" in cheap_refusal(path)


def test_a_workbook_that_unpacks_too_large(tmp_path):
    path = workbook(tmp_path, {"Tasks": TASKS})
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as member,
    ):
        for _ in range(limits.UNPACKED_WORKBOOK_BYTES // 10**6 + 1):
            member.write(bytes(10**6))
    assert f"limit of {limits.UNPACKED_WORKBOOK_BYTES:,}" in cheap_refusal(path)


@pytest.mark.parametrize("cell", ["XFD3", "A1048576"])
def test_a_far_away_cell(tmp_path, cell):
    path = workbook(tmp_path, {"Tasks": TASKS}, lambda book: book["Tasks"].__setitem__(cell, "x"))
    message = cheap_refusal(path)
    assert f"cell {cell}" in message
    assert "over the limit" in message


def test_a_far_away_cell_that_is_only_formatted_does_no_harm(tmp_path):
    def paint(book):
        book["Tasks"]["XFD9000"].number_format = "0.00"

    assert list(load(workbook(tmp_path, {"Tasks": TASKS}, paint)).by_id) == ["A"]


@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("a.json", "[" * 100_000, limits.NESTING),
        ("a.toml", "a = " + "{a = " * 100_000, limits.NESTING),
        ("a.toml", "a" + ".a" * 100_000 + " = 1", limits.NESTING),
        ("a.csv", "id,period,duration\n" + "A,2W,1 h\n" * 500_000, limits.ACTIVITIES),
        ("a.csv", "id,period,duration\nA" + "," * 3_000_000, 1000),
        ("a.csv", "id,period,duration\nA,1 min,1 min\nB,1 min,1 min", limits.EXECUTIONS),
        ("a.toml", "[[activities]]\n" * 500_000, limits.ACTIVITIES),
        ("a.json", '{"activities": [' + "{}," * 3_000_000 + "{}]}", None),
    ],
    ids=range(8),
)
@pytest.mark.slow
def test_other_limits(tmp_path, name, content, limit):
    expected = f"limit of {limit:,}" if limit else "over the limit"
    assert expected in cheap_refusal(write(tmp_path, content, name))


def test_brackets_in_text_are_not_nesting(tmp_path):
    name = "[{" * 50 + ",a" + ".a" * 50
    content = f"# {name}\nactivities = [{{ id = '{name}', period = '1 week', duration = '1 h' }}]"
    assert list(load(write(tmp_path, content, "a.toml")).by_id) == [name]


def run_writer(prelude, path):
    call = f"write_atomically({str(path)!r}, bytes(9999))"
    script = f"{prelude}\nfrom grouping.files.atomic import write_atomically\n{call}"
    return subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True)


def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path):
    path = write(tmp_path, "old")
    process = run_writer("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (100, 100))", path)
    assert "tasks.csv: cannot be written" in process.stderr
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_kill_while_writing_leaves_the_old_file(tmp_path):
    path = write(tmp_path, "old")
    process = run_writer("import os; os.fsync = lambda _: os.kill(os.getpid(), 9)", path)
    assert process.returncode == -signal.SIGKILL
    assert path.read_text() == "old"


def test_a_replaced_file_keeps_its_permissions_and_its_links(tmp_path):
    path, link = write(tmp_path, "old"), tmp_path / "link.csv"
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == (
        "new",
        0o640,
        True,
    )


@pytest.mark.parametrize(
    ("name", "cause"), [("", "is a folder"), ("no/plan.csv", "does not exist"), ("x" * 300, "long")]
)
def test_a_bad_output_path_is_found_up_front(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_output_path(tmp_path / name)
    check_output_path(tmp_path / "plan.csv")
    assert list(tmp_path.iterdir()) == []
