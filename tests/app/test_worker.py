"""Stopping calls that cannot be stopped at once."""

import contextlib
import time
from pathlib import Path

import pytest

from grouping.app.worker import COMPILING, CrashError, Worker
from grouping.engine.progress import Progress
from grouping.model.errors import InputError


def deaf_until(file, phase, progress):
    progress(Progress(phase, 0.0))
    wait_until(Path(file).exists)
    return "late"


def failing(kind):
    raise kind("the cause")


def wait_until(condition):
    while not condition():
        time.sleep(0.01)


@pytest.fixture(scope="module")
def worker():
    with contextlib.closing(Worker()) as worker:
        yield worker


def test_stop_lets_compiling_go_on_for_the_next_call(worker, tmp_path):
    compiling = worker.submit(deaf_until, (tmp_path / "done", COMPILING), {})
    wait_until(lambda: worker.is_compiling)
    worker.stop(waiting := worker.submit(deaf_until, (tmp_path, "search"), {}))
    assert waiting.answer.result(0) is None
    (tmp_path / "done").touch()
    assert compiling.answer.result(60) == "late"


def test_bad_input_is_told_apart_from_a_fault(worker):
    with pytest.raises(InputError, match=r"^the cause$"):
        worker.submit(failing, (InputError,), {}).answer.result(60)
    with pytest.raises(CrashError, match="ZeroDivisionError: the cause"):
        worker.submit(failing, (ZeroDivisionError,), {}).answer.result(60)


def test_a_call_that_ignores_stop_can_be_given_up(worker, tmp_path):
    call = worker.submit(deaf_until, (tmp_path / "never", "search"), {})
    wait_until(lambda: call.progress)
    worker.stop(call)
    assert not call.answer.done()
    worker.give_up(call)
    assert call.answer.result(0) is None
    assert worker.submit(deaf_until, (tmp_path, "search"), {}).answer.result(60) == "late"
