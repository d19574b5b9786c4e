"""A real Dask scheduler and its workers, each a process on loopback."""

import contextlib
import json
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from grouping.files.instances.writing import save_instance
from grouping.model.errors import InputError
from grouping.studies import executors
from grouping.studies.executors import DaskCluster
from grouping.studies.simulation import simulate
from grouping.studies.sweep import sweep
from tests.cli.running import run
from tests.studies import tasks
from tests.studies.small_line import pair, pair_downtime

ROOT = Path(__file__).parents[2]
SERVER = """
import asyncio, sys
if sys.argv.pop() == "bare":
    sys.modules["grouping"] = None
from distributed import Scheduler, Worker

async def serve(kind, file):
    where = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    if kind == "scheduler":
        server = Scheduler(port=0, scheduler_file=file, **where)
    else:
        server = Worker(scheduler_file=file, nthreads=1, local_directory=file + ".d", **where)
    async with server:
        await server.finished()

asyncio.run(serve(*sys.argv[1:]))
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the cluster never got there"
        time.sleep(0.05)


class Cluster(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.file = folder / "scheduler.json"
        self.start("scheduler", "bare")

    @property
    def address(self):
        wait_until(lambda: self.file.exists() and self.file.read_text().rstrip().endswith("}"))
        return json.loads(self.file.read_text())["address"]

    def start(self, kind="worker", software="installed"):
        """A bare process cannot import pmgroup."""
        command = [sys.executable, "-c", SERVER, kind, self.file, software]
        process = subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL)
        self.callback(process.wait)
        self.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as started:
        yield started


@pytest.mark.slow
def test_a_cluster_says_when_it_has_no_usable_worker(cluster, monkeypatch):
    def add_bare_worker(text, **_):
        told.append(text)
        if len(told) == 1:
            cluster.start(software="bare")

    told = []
    monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 0.0)
    monkeypatch.setattr(executors, "warnings", SimpleNamespace(warn=add_bare_worker))
    with DaskCluster(cluster.address) as executor:
        with pytest.raises(InputError, match=r"no usable worker: tcp.* cannot import pmgroup"):
            list(executor.map_unordered(abs, [-1]))
        assert [f"dask worker {cluster.address}" in text for text in told] == [True]
        cluster.start()
        wait_until(lambda: len(executor._client.nthreads()) == 2)
    with DaskCluster(cluster.address) as executor:
        assert dict(executor.map_unordered(abs, range(-4, 0))) == {0: 4, 1: 3, 2: 2, 3: 1}
        assert [text.startswith("a Dask worker is left out") for text in told] == [False, True]


def test_studies_run_on_a_cluster_and_survive_the_loss_of_a_worker(cluster, tmp_path):
    workers = [cluster.start(), cluster.start()]
    address = cluster.address
    tolerances = [0.0, 0.05, 0.09, 0.1, 0.11, 0.12, 0.15, 0.2]

    def kill_a_busy_worker():
        wait_until(lambda: len(list(tmp_path.glob("held-by-*"))) == 2)
        workers[0].kill()
        workers[0].wait()
        (tmp_path / "gate").touch()

    with DaskCluster(address) as executor:
        wait_until(lambda: executor.threads == 2)
        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        squares = dict(
            executor.map_unordered(tasks.wait_for_gate, [(tmp_path, n) for n in range(5)])
        )
        killer.join()
        assert (tmp_path / f"held-by-{workers[0].pid}").exists()
        assert squares == {number: number**2 for number in range(5)}
        assert executor.threads == 1

        study = sweep(pair(), tolerances, executor=executor, runs=100)
        hours = [result.downtime_hours for result in study.results]
        assert hours == pytest.approx([pair_downtime(t) for t in tolerances], abs=0.01)
        late = sweep(pair(), [0.2], executor=executor, extend=lambda m: m.start["B", 1].setlb(125))
        assert late.results[0].downtime_hours == pytest.approx(13)
        plan = study.results[0].plan
        there = simulate(pair(), plan, runs=500, executor=executor)
        assert there.cost == simulate(pair(), plan, runs=500).cost

    save_instance(pair(tolerance=0.2), tmp_path / "pair.toml")
    for command in (["sweep", "--tolerance", "20%"], ["tradeoff"]):
        done = run(*command, tmp_path / "pair.toml", "--scheduler", address, "--json")
        assert done.document["rows"][0]["downtime_hours"] == pytest.approx(10, abs=0.01)


def test_a_scheduler_that_does_not_answer_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at '{address}'"):
            DaskCluster(address, timeout=0.2)
    with pytest.raises(InputError, match="empty"):
        DaskCluster(" ")
