"""Users read task, job and stop, as docs/glossary.md has them. Keys keep the paper's words."""

import ast
import json
import re
from pathlib import Path

import typer

from tests.cli.running import app

ROOT = Path(__file__).parents[1]
OTHER_WORDS = re.compile(
    r"(?i)\b(?:activit(?:y|ies)|executions?|outages?|stoppages?|(?:work|grouping) packages?)\b"
)
NOT_WORDS = (
    r"(?s:```.*?```)|`[^`]*`",  # Code.
    r"'\w+'|\"\w+\"|--[\w-]+",  # Quoted keys, and flags.
    r"\[\[\w+\]\]|\{\{.*?\}\}",  # A table in TOML, and an expression in a template.
    r"\[\w+\]\(.*?\)|\]\(.*?\)",  # A link to a class, and any link's target.
)
FOREIGN_HEADINGS = ("form.py", "forms.py", "headings.py", "hints.py", "cells.py")
"""These list the words that other people's spreadsheets use."""
STORED_NAMES = ("point_keys.py",)
NOT_PROSE = {
    "task, activity",  # The headings of a record.
    "Activities",  # A sheet's name, which programs read.
    "activity:N",  # A chart's field.
    r"(?m)^(?=[ \t]*\[\[ *activities *\]\])",  # Finds a table in TOML.
}


def slips(text):
    return OTHER_WORDS.findall(re.sub("|".join(NOT_WORDS), "", text))


def prose_in(path):
    """Its strings, but for docstrings and for bare keys, which are one word in lower case."""
    source = path.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source))) if OTHER_WORDS.search(source) else []
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and node not in docstrings and not re.fullmatch(r"[a-z_.]+", node.value):
            yield node.value


def test_messages_and_labels():
    paths = [path for package in ("grouping", "risk") for path in (ROOT / package).rglob("*.py")]
    found = [
        (path.name, text)
        for path in paths
        if path.name not in (*FOREIGN_HEADINGS, *STORED_NAMES)
        for text in prose_in(path)
        if text not in NOT_PROSE and slips(text)
    ]
    assert found == []


def test_the_help_of_every_command():
    commands = typer.main.get_command(app).commands.values()
    parts = [part for command in commands for part in (command, *command.params)]
    assert [part.help for part in parts if slips(getattr(part, "help", None) or "")] == []


def test_pages_templates_and_examples():
    pages = [p for p in ROOT.glob("docs/*.md") if p.name != "glossary.md"]
    screens = [p for suffix in ("html", "js") for p in ROOT.glob(f"grouping/**/*.{suffix}")]
    texts = {path.name: path.read_text(encoding="utf-8") for path in (*pages, *screens)}
    texts["reference.md"] = re.sub(r"(?m)^#.*", "", texts["reference.md"])  # Python names.
    for path in ROOT.glob("instances/*.toml"):
        texts[path.name] = "\n".join(re.findall("#.*", path.read_text(encoding="utf-8")))
    for path in ROOT.glob("notebooks/*.ipynb"):
        cells = json.loads(path.read_bytes())["cells"]
        texts[path.name] = "".join("".join(c["source"]) for c in cells if c["cell_type"] != "code")
    assert {name: slips(text) for name, text in texts.items() if slips(text)} == {}
