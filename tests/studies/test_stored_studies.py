"""Studies that a release saved go on without solving or simulating anything again."""

import shutil
from pathlib import Path

import pytest

from tests.cli.running import run

SAMPLES = Path(__file__).parents[1] / "data" / "format2" / "studies"


@pytest.mark.parametrize("command", (SAMPLES / "commands.txt").read_text().splitlines())
def test_a_released_study_is_resumed_whole(command, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "studies"))
    saved = {path: path.stat().st_mtime_ns for path in Path("saved").iterdir()}
    done = run(*command.split(), "--workers", 1, "--checkpoint", "saved")
    assert done.code == 0, done.err
    assert {path: path.stat().st_mtime_ns for path in Path("saved").iterdir()} == saved
