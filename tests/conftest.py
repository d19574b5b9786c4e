import compileall
import gc
import os
import signal
import subprocess
import sys

import pytest

from grouping.engine.faults import LOG_VARIABLE

LOAD_CALENDAR = "import grouping.calendar.search.warmup as w; w.load_kernels(lambda: None)"

# Its idle threads spin, in each of the many processes that the tests start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A script's background job starts deaf to Ctrl-C, which some tests send.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """Compile kernels and bytecode once, rather than in every worker and subprocess."""
    if "PYTEST_XDIST_WORKER" in os.environ or session.config.option.collectonly:
        return
    from grouping import Plan, load, simulate
    from grouping.solving.solve import warm_up

    root = session.config.rootpath
    for package in ("grouping", "risk"):
        compileall.compile_dir(root / package, quiet=2)
    with subprocess.Popen([sys.executable, "-c", LOAD_CALENDAR], cwd=root):
        warm_up()
        simulate(load(root / "instances" / "base.toml"), Plan(()), runs=2)


def pytest_collection_finish():
    """Looking for garbage among the imported libraries would take a twentieth of the time."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def fault_log(tmp_path_factory):
    """Subprocesses inherit the variable, so their faults are seen too."""
    log = tmp_path_factory.mktemp("faults") / "faults.txt"
    log.touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(LOG_VARIABLE, str(log))
        yield log


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect

    from tests.app.driving import PATIENCE_SECONDS, chromium, chromium_path

    if not chromium_path() and not os.environ.get("CI"):
        pytest.skip("these tests need Chromium on PATH")
    expect.set_options(timeout=1000 * PATIENCE_SECONDS / 2)
    with chromium() as launched:
        yield launched


@pytest.fixture(autouse=True)
def engine_faults(fault_log):
    """Fails the test if an engine had a fault. A test that provokes one calls this to take it."""

    def take():
        faults = fault_log.read_text(encoding="utf-8").splitlines()
        fault_log.write_text("")
        return faults

    yield take
    assert take() == []
