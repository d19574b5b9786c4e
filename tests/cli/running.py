"""Runs the command in this process, with a cache folder of its own."""

import functools
import json
import tempfile
from dataclasses import dataclass

import typer.testing
from typer.testing import CliRunner

from grouping.cli.app import application

app = application()
# The runner would set up every command again for each call, which takes longer than most calls.
typer.testing._get_command = functools.cache(typer.testing._get_command)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def document(self):
        return json.loads(self.out)


def run(*arguments, cache=None):
    with tempfile.TemporaryDirectory() as scratch:
        environment = {"XDG_CACHE_HOME": str(cache or scratch), "COLUMNS": "80"}
        done = CliRunner().invoke(
            app, [str(a) for a in arguments], env=environment, catch_exceptions=False
        )
    return Run(done.exit_code, done.stdout, done.stderr)
