import math
import os
import subprocess
import sys

import pytest

from grouping.model.errors import InputError
from grouping.studies.executors import DaskCluster, InProcess, LocalProcesses, open_executor
from grouping.studies.worker import WorkerLostError
from tests.studies import tasks


@pytest.fixture(scope="module")
def processes():
    with LocalProcesses(2) as executor:
        yield executor


def test_answers_carry_their_index_and_stray_output_does_no_harm(processes):
    answers = dict(processes.map_unordered(tasks.noisy_square, range(7)))
    assert answers == {number: number**2 for number in range(7)}


def test_work_is_shared_between_other_processes(processes):
    used = {answer for _, answer in processes.map_unordered(tasks.process_id, range(6))}
    assert len(used) == 2
    assert os.getpid() not in used


def test_an_item_is_taken_only_when_there_is_room(processes):
    for executor, room in ((InProcess(), 1), (processes, 2)):
        items = iter(range(10))
        next(executor.map_unordered(math.sqrt, items))
        assert next(items) == room


def test_an_error_keeps_its_type_and_the_executor_goes_on(processes):
    with pytest.raises(ValueError, match="invalid literal"):
        list(processes.map_unordered(int, ["1", "x"]))
    assert dict(processes.map_unordered(int, ["4"])) == {0: 4}


def test_a_killed_worker_is_replaced_once(processes, tmp_path):
    assert list(processes.map_unordered(tasks.die_once, [tmp_path / "died"])) == [(0, "survived")]
    with pytest.raises(WorkerLostError, match="without an answer"):
        list(processes.map_unordered(tasks.die, [None]))


@pytest.mark.parametrize(
    "task", [tasks.interrupt_parent_and_wait, tasks.interrupt_parent_as_on_windows]
)
def test_ctrl_c_collects_what_running_items_have(task):
    answers = []
    with LocalProcesses(1) as processes, pytest.raises(KeyboardInterrupt):
        for _, answer in processes.map_unordered(task, [None]):
            answers.append(answer)
    assert answers == ["best so far"]


def test_no_library_loads_while_a_thread_reads_standard_input(processes):
    assert list(processes.map_unordered(tasks.standard_input, [None])) == [(0, (True, True))]


def test_a_worker_leaves_sigterm_to_its_parent(processes):
    assert list(processes.map_unordered(tasks.survive_sigterm, [None])) == [(0, "survived")]


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from grouping.studies.executors import LocalProcesses\n"
        "print(sorted(LocalProcesses(2).map_unordered(abs, [-1, -2])))\n"
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert (run.stdout, run.stderr) == ("[(0, 1), (1, 2)]\n", "")


def test_processes_are_used_only_where_several_would_be_busy():
    assert isinstance(open_executor(4, tasks=1), InProcess)
    assert isinstance(open_executor(1, tasks=9), InProcess)
    assert open_executor(4, tasks=3).workers == 3


def test_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match='"cluster" extra'):
        DaskCluster("tcp://127.0.0.1:1")
