"""Stopping calls that cannot be stopped at once."""

import contextlib
import time
from pathlib import Path

import pytest

from grouping.app.call_queue import COMPILING, CallQueue, CrashError
from grouping.engine.progress import Progress
from grouping.model.errors import InputError
from tests.studies.tasks import die


def deaf_until(file, phase, progress):
    progress(Progress(phase, 0.0))
    wait_until(Path(file).exists)
    return "late"


def until_cancelled(progress, cancel):
    progress(Progress("search", 0.0))
    return cancel.wait(60) and "best so far"


def failing(kind):
    raise kind("the cause")


def wait_until(condition):
    while not condition():
        time.sleep(0.01)


@pytest.fixture(scope="module")
def queue():
    with contextlib.closing(CallQueue()) as queue:
        yield queue


def test_stop_lets_compiling_go_on_for_the_next_call(queue, tmp_path):
    compiling = queue.submit(deaf_until, (tmp_path / "done", COMPILING), {})
    wait_until(lambda: queue.is_compiling)
    queue.stop(waiting := queue.submit(deaf_until, (tmp_path, "search"), {}))
    assert waiting.answer.result(0) is None
    (tmp_path / "done").touch()
    assert compiling.answer.result(60) == "late"


def test_bad_input_is_told_apart_from_a_fault(queue):
    with pytest.raises(InputError, match=r"^the cause$"):
        queue.submit(failing, (InputError,), {}).answer.result(60)
    with pytest.raises(CrashError, match="ZeroDivisionError: the cause"):
        queue.submit(failing, (ZeroDivisionError,), {}).answer.result(60)


def test_a_call_that_ignores_stop_can_be_given_up(queue, tmp_path):
    call = queue.submit(deaf_until, (tmp_path / "never", "search"), {})
    wait_until(lambda: call.progress)
    queue.stop(call)
    assert not call.answer.done()
    queue.give_up(call)
    assert call.answer.result(0) is None
    assert queue.submit(deaf_until, (tmp_path, "search"), {}).answer.result(60) == "late"


def test_stop_gives_the_best_so_far_and_spares_the_next_call(queue):
    for _ in range(2):
        call = queue.submit(until_cancelled, (), {})
        wait_until(lambda call=call: call.progress)
        assert not call.answer.done()
        queue.stop(call)
        assert call.answer.result(60) == "best so far"


def test_a_killed_worker_is_a_crash_and_the_next_call_gets_another(queue):
    with pytest.raises(CrashError, match="ended with code -9"):
        queue.submit(die, (None,), {}).answer.result(60)
    assert queue.submit(abs, (-1,), {}).answer.result(60) == 1
