"""Scripts that read `--json` keep working: no key may go or change its type.

Document a new key in docs/json.md, and record it with `python -m tests.test_public_json`.
"""

import contextlib
import io
import json
import os
import re
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path
from unittest import mock

import pytest
import typer

from tests.cli.running import app

ROOT = Path(__file__).parents[1]
PMGROUP = typer.main.get_command(app)
RECORD = ROOT / "tests" / "data" / "public-json.txt"

LINE = "data/lines/line.toml"
QUICK = "--iterations 20 --workers 1"
NO_ROOM = "--blackouts 2027-01-04..2027-06-30 --no-allow-late"


def planning(kind, sweep):
    file = f"data/{kind}s/{kind}.toml"
    return (
        (0, f"inspect {file}"),
        (0, f"solve {file} {QUICK} --out {kind}.json"),
        (1, f"solve {file} {QUICK} {NO_ROOM}"),
        (0, f"solve data/{kind}s {QUICK}"),
        (0, f"score {file} {kind}.json --stop 1"),
        (1, f"check {file} {kind}.json {NO_ROOM}"),
        (0, f"sweep {file} {QUICK} --tolerance 20,20.0001% --runs 2 {sweep}"),
        (0, f"tradeoff {file} {QUICK}"),
        (0, f"replan {file} {kind}.json {QUICK} --from 2027-01-23 --as-planned --missed Belt"),
        (0, f"status {file} --record data/record.csv --on 2027-02-08"),
        (0, f"solve {file} {QUICK} --record data/record.csv --start 2027-02-08"),
        (0, f"simulate {file} {kind}.json --runs 2"),
        (0, f"simulate {file} {kind}.json nominal --runs 2"),
        (0, f"periods {file} {QUICK}"),
    )


COMMANDS = {
    "line": planning("line", "--compare --objective cost --risk-budget 1e6 --downtime-budget 99h"),
    "site": (
        *planning("site", "--against expected-failures"),
        (0, "stop data/sites/site.toml site.json"),
    ),
    "other": (
        (0, "init new.csv"),
        (2, "inspect data/tasks.csv"),
        (0, "inspect data/tasks.csv --skip-rows 2,4"),
        (0, f"solve data/tasks.csv --skip-rows 2,4 {QUICK}"),
        (0, f"inspect {LINE} --executions pessimistic --shutdowns Sundays"),
        (1, f"solve data/lines {QUICK} {NO_ROOM}"),
        (1, f"sweep {LINE} {QUICK} --tolerance 20% {NO_ROOM}"),
        (1, f"tradeoff {LINE} {QUICK} {NO_ROOM}"),
        (1, f"replan {LINE} line.json {QUICK} {NO_ROOM}"),
        (0, f"interval {LINE} --activity Oil"),
        (0, "fit records/lifetimes.csv"),
        (0, "fit records/history.csv --until 2025-12-31 --into data/tasks.csv"),
    ),
}
"""With their exit codes, by the kind of input."""

BY_USERS_NAMES = re.compile(
    r"(\.crews|\.needs|\.lines|\.workload|\.capacity|\.modes"
    r"|(?<!activities\[\])\.first_due|history\.columns)$"
)
"""Tables whose keys are the user's, such as crafts and ids."""
LEAVES = (".notes", ".warnings", ".unscored", ".options", ".settings")
"""Lists of sentences, which come and go, and tables whose keys depend on the question."""
TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", dict: "table"}


def printed_by(command, code):
    """Typer's own runner would build the commands anew each time, which is slow."""
    with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit) as ended:
        PMGROUP.main([*command.split(), "--json"])
    assert ended.value.code == code, command
    return json.loads(out.getvalue())


def keys_in(value, path):
    """Each key with the type of its value, over all items of each list."""
    if "." in path:
        yield path, TYPES.get(type(value))
    if path.endswith(LEAVES):
        return
    if isinstance(value, dict):
        for key, part in value.items():
            yield from keys_in(part, f"{path}.{'*' if BY_USERS_NAMES.search(path) else key}")
    elif isinstance(value, list):
        for part in value:
            yield from keys_in(part, f"{path}[]")


def printed_keys():
    """By command and key: its types, and the kinds of input for which it is printed."""
    found = defaultdict(set)
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        mock.patch.dict(os.environ, XDG_CACHE_HOME=scratch),
    ):
        shutil.copytree(ROOT / "tests" / "data" / "json", "data")
        shutil.copytree(ROOT / "instances" / "records", "records")
        for kind, commands in COMMANDS.items():
            for code, command in commands:
                for key, type_name in keys_in(printed_by(command, code), command.split()[0]):
                    found[key] |= {kind, type_name} - {None}
    return found


def recorded_keys():
    return {key: set(facts) for key, *facts in map(str.split, RECORD.read_text().splitlines())}


def lacking(some, others):
    return sorted(
        f"{k} {fact}" for k, facts in some.items() for fact in facts - others.get(k, set())
    )


def test_no_key_is_gone_or_retyped_and_none_is_unrecorded():
    recorded, printed = recorded_keys(), printed_keys()
    assert lacking(recorded, printed) == [], "scripts rely on these"
    assert lacking(printed, recorded) == [], "record these"


def test_every_command_with_json_is_recorded():
    commands = PMGROUP.commands
    with_json = {name for name, c in commands.items() if any("--json" in p.opts for p in c.params)}
    assert with_json == {key.partition(".")[0] for key in recorded_keys()}


def section(page, anchor):
    """Up to the next heading."""
    for part in re.split(r"(?m)^#+ ", (ROOT / "docs" / page).read_text(encoding="utf-8")):
        if re.sub(r"[^\w -]", "", part.partition("\n")[0]).lower().replace(" ", "-") == anchor:
            return part
    pytest.fail(f"{page} has no {anchor}")


def test_every_key_is_explained_on_the_json_page_or_where_it_points():
    page = (ROOT / "docs" / "json.md").read_text(encoding="utf-8")
    texts = [page, *(section(*link) for link in re.findall(r"\]\((\S+\.md)#([^)]+)\)", page))]
    explained = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", "\n".join(texts)))))
    assert [k for k in recorded_keys() if re.findall(r"\w+", k)[-1] not in explained] == []


if __name__ == "__main__":
    keys = printed_keys()
    for key, facts in recorded_keys().items():
        keys[key] |= facts
    RECORD.write_text("".join(f"{key} {' '.join(sorted(keys[key]))}\n" for key in sorted(keys)))
