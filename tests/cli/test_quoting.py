"""What is printed to be copied into a terminal works in sh, cmd and PowerShell."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from grouping.cli.commands import COMMANDS
from grouping.cli.quoting import command_text
from tests.cli.running import run

ROOT = Path(__file__).parents[2]
BARE = ["--unit", "duration=min", "High=5%", "plans/plan.xlsx", "Größe=06:00-16:00"]
QUOTED = [
    *("biweekly=2 weeks", "7,12-15", "a;b", "R&D", "(h)", "a|b>c", "a^b", "it's", "@home", "#2"),
    *("{name}.html", "*", "~", "-1.5", r"C:\My plans\tasks.xlsx", "Cost ($)", "$/h", "in $", "Go!"),
]
FOR_ONE_SHELL = {
    '2" pipe': '"2"" pipe"',
    "US$cost": '"US$cost"',
    "a`b": '"a`b"',
    "a!b": '"a!b"',
    "“a”": '"“a”"',
    r"\\server\plans": r'"\\server\plans"',
    "My plans\\": r'"My plans\\"',
}
"""With how cmd takes them."""


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_words_are_bare_or_in_double_quotes_on_every_system(platform, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert command_text(BARE) == " ".join(BARE)
    assert command_text(QUOTED) == " ".join(f'"{word}"' for word in QUOTED)


def test_on_windows_the_other_words_are_written_for_cmd(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert {word: command_text([word]) for word in FOR_ONE_SHELL} == FOR_ONE_SHELL


@pytest.mark.skipif(not shutil.which("sh"), reason="needs sh")
def test_sh_gets_every_word_back():
    words = [*BARE, *QUOTED, *FOR_ONE_SHELL]
    script = f"printf '%s\\n' {command_text(words)}"
    assert subprocess.check_output(["sh", "-c", script], encoding="utf-8").splitlines() == words


def test_the_next_command_after_init_is_quoted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        'pmgroup solve "my tasks.csv" --shifts "Mon-Fri 06:00-16:00" '
        '--crews "mechanical=2,electrical=1"'
    ) in run("init", "my tasks.csv").out


@pytest.mark.parametrize(
    ("flag", "example"), [("--horizon", '"4.2 weeks"'), ("--downtime-cost", '"50 per week"')]
)
def test_a_refusal_gives_its_example_in_double_quotes(flag, example):
    assert example in run("inspect", ROOT / "instances" / "base.toml", flag, "soon").err


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_pairs_its_double_quotes_and_uses_no_others(command):
    shown = run(command, "--help").out
    assert shown.count('"') % 2 == 0
    assert not re.search(r"\s'|\d,\d", re.sub(r'"[^"]*"', "", shown))


def test_the_manual_quotes_flags_for_every_shell():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    unfit = re.compile(r"""--[a-z-]+ (?:'|[^\s"`]*[,;]\w).*""")
    assert [found for page in pages for found in unfit.findall(page.read_text("utf-8"))] == []
