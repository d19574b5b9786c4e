"""Where Windows differs, with its errors and signals put in place of this system's."""

import errno
import signal
import socket
import sys
from contextlib import closing
from pathlib import Path

import pytest

from grouping.cli import terminal
from grouping.files.atomic import check_output_path
from grouping.model.errors import InputError
from grouping.studies.worker import Worker
from tests.cli.running import run

BASE = Path(__file__).parents[2] / "instances" / "base.toml"
WSAEACCES, WSAEADDRINUSE = 10013, 10048


@pytest.mark.parametrize(
    ("platform", "file", "expected"),
    [
        ("win32", None, (141, "")),
        ("win32", "a?.csv", (2, "Error: a?.csv: Invalid argument\n")),
        ("linux", None, (2, "Error: Invalid argument\n")),
    ],
)
def test_a_closed_pipe_comes_as_an_invalid_argument(platform, file, expected, monkeypatch):
    def print_json(_):
        monkeypatch.setattr(sys, "platform", platform)  # Only now, when all is imported.
        raise OSError(errno.EINVAL, "Invalid argument", file)

    monkeypatch.setattr(terminal, "print_json", print_json)
    done = run("inspect", BASE, "--json")
    assert (done.code, done.err) == expected


@pytest.mark.parametrize(
    ("number", "text", "cause"),
    [
        (WSAEADDRINUSE, "Only one usage of each socket address", "address already in use"),
        (WSAEACCES, "Forbidden by its access permissions", "forbidden by its access permissions"),
    ],
)
def test_a_port_is_refused_with_its_cause(number, text, cause, tmp_path, monkeypatch):
    def bind(*_):
        raise OSError(number, text)

    monkeypatch.setattr(errno, "EADDRINUSE", WSAEADDRINUSE)
    monkeypatch.setattr(socket.socket, "bind", bind)
    assert f"({cause}): choose another" in run("app", tmp_path, "--port", 8080, "--no-browser").err


def test_a_name_that_windows_bars_is_refused_before_the_work(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="Windows allows no : in"):
        patch.setattr(sys, "platform", "win32")
        check_output_path(tmp_path / "plan 06:00.xlsx")


@pytest.mark.skipif(not hasattr(signal, "SIGUSR1"), reason="needs a signal to stand in")
def test_a_worker_outlives_ctrl_break(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import signal; signal.SIGBREAK = signal.SIGUSR1")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with closing(Worker()) as worker:
        worker.run(signal.raise_signal, signal.SIGUSR1)
        assert worker.alive
