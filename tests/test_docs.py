"""Runs the examples of each page in order, in a scratch folder with a copy of the instances."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.cli.running import app

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PATH = re.compile(r"`([\w.]+/[\w./-]*|\w+\.py)`")
# The pages show these as a planner types them, and then they would take many seconds.
ITERATIONS = {r"^(solve|replan) \S*plant\.xlsx": 20, r"^sweep |--time-limit": 5000}
WITH_EXAMPLES = [page for page in PAGES if re.search(r"```(console|python)", page.read_text())]


def run_commands(block):
    """Each command must exit as its comment says, and print every line that is shown under it."""
    for example in block.split("$ pmgroup ")[1:]:
        command, *shown = example.splitlines()
        code = re.search(r"# exit (\d+)$", command)
        words = shlex.split(command, comments=True)
        for pattern, iterations in ITERATIONS.items():
            if re.search(pattern, command):
                words += ["--iterations", str(iterations), "--workers", "1"]
        done = CliRunner().invoke(app, words, catch_exceptions=False)
        assert done.exit_code == (int(code[1]) if code else 0), f"{command}\n{done.output}"
        printed = without_seconds(done.output)
        for line in shown:
            assert line == "..." or without_seconds(line) in printed


def without_seconds(text):
    return re.sub(r"after [\d.]+ s", "", " ".join(text.split()))


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
@pytest.mark.slow
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    names = {}
    for language, block in BLOCK.findall(page.read_text()):
        if language == "console":
            run_commands(block)
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "toml" and (name := re.match(r"# (\S+\.toml)\n", block)):
            Path(name[1]).write_text(block)
        elif language == "csv" and (name := re.match(r"# (\S+\.csv)\n", block)):
            Path(name[1]).write_text(block[name.end() :])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_paths_that_the_architecture_names_exist():
    """A path may leave out the folders that its context gives, except in the steps for a rule."""
    page = (ROOT / "docs" / "architecture.md").read_text()
    steps = page.partition("## Add a rule")[2].partition("\n## ")[0]
    assert PATH.findall(steps)
    for path in PATH.findall(steps):
        assert (ROOT / path).exists() or (ROOT / "grouping" / path).exists(), path
    for path in PATH.findall(page):
        assert (ROOT / path).exists() or any((ROOT / "grouping").rglob(path)), path


def test_ci_runs_the_readme_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*$", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert command in (ROOT / ".ci" / "run").read_text()
