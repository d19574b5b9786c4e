import errno
import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from grouping import output
from grouping.files.instances.writing import save_instance
from grouping.model.errors import InputError
from grouping.rules.checker import check
from tests.cli.running import run
from tests.studies.small_line import activity, pair, result_of

COMMAND = [sys.executable, "-m", "grouping.cli"]
AWKWARD = "[bold]x[/] :smile: \x1b[2J\"a'\nb\u202e"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    save_instance(pair(), "pair.json")
    output.save(result_of(pair()), "plan.json")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve pair.json --out missing/plan.json", "does not exist"),
        ("solve pair.json --out plan.pdf", "extension must be"),
        ("solve pair.json --out plan.ics", "start"),
        ("solve pair.json --out pair.json", "overwrite this input"),
        ("solve pair.json --time-limit nan", "--time-limit"),
        ("solve pair.json --time-limit 0", "--time-limit"),
        ("solve pair.json --risk-budget -1", "risk_budget"),
        ("solve pair.json --downtime-budget 5", "--downtime-budget"),
        ("solve pair.json --method quick", "--method"),
        ("solve nothing.toml", "nothing.toml"),
        ("sweep pair.json --out sweep.ics", "cannot hold"),
        ("sweep pair.json --checkpoint pair.json", "cannot hold a checkpoint"),
        ("sweep pair.json --tolerance 0:20", "--tolerance"),
        ("tradeoff pair.json --out missing/front.html", "does not exist"),
        ("score pair.json plan.json --out plan.json", "overwrite this input"),
        ("export pair.json --out model.txt", ".lp or .mps"),
    ],
)
def test_bad_usage_is_exit_2_before_any_solve(arguments, cause, monkeypatch):
    monkeypatch.setattr("grouping.engine.run.Run.__init__", lambda *_: pytest.fail("solved"))
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    done = run(*arguments.split())
    assert (done.code, done.out) == (2, "")
    assert cause in done.err
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before


def test_a_file_that_fails_late_loses_neither_the_others_nor_the_result(monkeypatch):
    real = output.write_atomically

    def full_for_csv(path, content):
        if path.suffix == ".csv":
            raise InputError("cannot be written: No space left on device", source=str(path))
        real(path, content)

    monkeypatch.setattr(output, "write_atomically", full_for_csv)
    done = run("solve", "pair.json", "--json", "--out", "a.csv", "--out", "b.json")
    assert done.code == 2
    assert "a.csv: cannot be written" in done.err
    assert done.document == json.loads(Path("b.json").read_text())


def test_ctrl_c_while_writing_lets_the_writing_end(monkeypatch):
    real = output.write_atomically

    def interrupted(path, content):
        signal.raise_signal(signal.SIGINT)
        real(path, content)

    monkeypatch.setattr(output, "write_atomically", interrupted)
    assert run("solve", "pair.json", "--out", "kept.json").code == 0
    assert json.loads(Path("kept.json").read_text())["downtime_hours"] == pytest.approx(18)


@pytest.mark.parametrize("error", [MemoryError(), InputError("not written: drawing crashed")])
def test_pictures_come_last_and_their_failure_loses_nothing(error, monkeypatch):
    def crash(_):
        seen.append((Path("b.json").exists(), b"18 h" in sys.stdout.buffer.getvalue()))
        raise error

    seen = []
    monkeypatch.setitem(output._WRITERS, ".png", crash)
    done = run("score", "pair.json", "plan.json", "--out", "a.png", "--out", "b.json")
    assert (done.code, seen) == (2, [(True, True)])
    assert "a.png: not written" in done.err


def test_a_bug_in_one_writer_loses_no_other_file(monkeypatch):
    monkeypatch.setitem(output._WRITERS, ".csv", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run("score", "pair.json", "plan.json", "--out", "a.csv", "--out", "b.json")
    assert "risk" in json.loads(Path("b.json").read_text())


def test_a_file_that_is_open_in_excel_is_refused_before_the_solve(monkeypatch):
    def as_on_windows(path, *more, **named):
        if Path(path).name == "held.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *more, **named)

    real = os.open
    Path("held.xlsx").write_text("old")
    monkeypatch.setattr(os, "open", as_on_windows)
    monkeypatch.setattr("grouping.engine.run.Run.__init__", lambda *_: pytest.fail("solved"))
    done = run("solve", "pair.json", "--out", "held.xlsx")
    assert (done.code, Path("held.xlsx").read_text()) == (2, "old")
    assert "open in another program such as Excel" in " ".join(done.err.split())


SIGNALLED = """
import os, signal, sys
from grouping.cli import main

names, real = sys.argv.pop().split(), os.fsync
def fsync(file):
    for name in names:
        signal.raise_signal(getattr(signal, name))
    real(file)
os.fsync = fsync
main()
"""


@pytest.mark.parametrize(
    ("ignored", "sent", "code"),
    [("", "SIGTERM SIGHUP", 130), ("INT HUP", "SIGINT SIGHUP SIGTERM", 0)],
)
@pytest.mark.slow
def test_other_requests_to_end_act_as_ctrl_c_and_leave_no_scratch_file(ignored, sent, code):
    before = set(Path().iterdir())
    command = [sys.executable, "-c", SIGNALLED, "score", "pair.json", "plan.json", "--out=a.json"]
    shell = f"trap '' USR1 {ignored}; exec \"$@\""
    done = subprocess.run(["sh", "-c", shell, "sh", *command, sent], capture_output=True)
    assert (done.returncode, b"Writing the result" in done.stderr) == (code, True)
    assert set(Path().iterdir()) - before == (set() if code else {Path("a.json")})


@pytest.mark.parametrize("request_to_end", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_ctrl_c_in_a_long_solve_gives_the_best_plan_so_far(request_to_end):
    from grouping.files.plans.reading import load_plan

    chance = random.Random(1)
    made_up = [
        activity(f"A{n}", chance.uniform(500, 2500), chance.uniform(1, 12)) for n in range(60)
    ]
    instance = pair(horizon_hours=8736.0, tolerance=0.15).replace(activities=made_up)
    save_instance(instance, "large.json")
    talkative = (
        "from grouping.cli import main, progress; progress._SECONDS_BETWEEN_LOG_LINES = 0.5; main()"
    )
    arguments = ["solve", "large.json", "--time-limit", "600", "--out", "best.json"]
    command = [sys.executable, "-c", talkative, *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as job:
        try:
            assert any("downtime" in line for line in job.stderr)
            job.send_signal(request_to_end)
            out, err = job.communicate(timeout=120)
        finally:
            job.kill()
    assert job.returncode == 0
    assert "Traceback" not in err
    assert "interrupted" in out
    assert check(instance, load_plan("best.json")) == []


@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.slow
def test_a_closed_pipe_is_quiet_and_the_file_is_still_written(flags):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "score", "pair.json", "plan.json", "--out", "score.json", *flags]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, timeout=60)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
    assert "risk" in json.loads(Path("score.json").read_text())


def test_a_closed_standard_error_does_not_cost_the_result():
    command = [*COMMAND, "solve", "pair.json", "--json", "--out", "kept.json"]
    done = subprocess.run(["sh", "-c", '"$@" 2>&-', "sh", *command], stdout=subprocess.PIPE)
    assert done.returncode == 0
    assert json.loads(done.stdout)["status"] == "optimal"


def test_names_stay_text_in_the_terminal():
    instance = pair(name=AWKWARD).replace(activities=[activity(AWKWARD, 100.0, 5.0)])
    save_instance(instance, "names.json")
    runs = [
        run("solve", "names.json", "--out", "named.json"),
        run("score", "names.json", "named.json", "--stop", "1"),
        run("check", "names.json", "named.json", "--horizon", "50 h"),
        run("check", "pair.json", "named.json"),
    ]
    for done in runs:
        shown = done.out + done.err
        assert "[bold]x[/] :smile:" in shown
        assert "\\x1b[2J" in shown
        assert not {"\x1b", "\u202e"} & set(shown)


def test_help_and_version_import_nothing_heavy():
    probe = (
        "import sys, grouping.cli.app as a; a.application(); "
        "print({'numpy', 'pandas', 'numba', 'pyomo', 'altair', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"
    assert run("--version").out.startswith("pmgroup 1.")
    assert "--time-limit" in run("solve", "--help").out
