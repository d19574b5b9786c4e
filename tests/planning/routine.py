"""Runs the weekly routine's commands in a scratch folder."""

import json
import shlex
from datetime import datetime, timedelta
from pathlib import Path

from typer.testing import CliRunner

from tests.cli.running import app

DATA = Path(__file__).parents[1] / "data" / "weekly"
SHIFTS = '--shifts "Mon-Fri 06:00-16:00"'
SITE = f"--start 2027-01-04 {SHIFTS}"
QUICK = "--iterations 300 --workers 1 --time-limit 600"


def run(command, code=0):
    words = shlex.split(command)
    words += QUICK.split() if words[0] in ("solve", "replan") else []
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def printed(command, code=0):
    return json.loads(run(f"{command} --json", code).stdout)


def refusal(command):
    return " ".join(run(command, 2).stderr.split())


def write(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def days(plan, task):
    """The dates of a task's jobs."""
    jobs = [*(job for stop in plan["stops"] for job in stop["executions"]), *plan["running"]]
    start = datetime.fromisoformat(plan["start"])
    hours = {job["start_hours"] for job in jobs if job["activity"] == task}
    return [f"{start + timedelta(hours=time):%Y-%m-%d}" for time in sorted(hours)]


def late(plan):
    return [(job["activity"], job["due"], job["days_late"]) for job in plan["late"]]
