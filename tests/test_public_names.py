"""Programs written against a release keep working: no public name, argument or flag may go.

Document an addition and record it with `python -m tests.test_public_names`, or list it as
`INTERNAL` in tools/reference.py. `test_public_json.py` holds the keys that the commands print.
"""

import dataclasses
import inspect
import pkgutil
from pathlib import Path
from types import FunctionType

import pytest
import typer

import grouping
import risk
from tests.cli.running import app
from tools.reference import INTERNAL, TOPICS, full_names, is_exported

RECORD = Path(__file__).parent / "data" / "public-names.txt"
BUILT = {name for topic in TOPICS for name in full_names(topic.used)}


def python_names(name, thing):
    yield name
    if inspect.ismodule(thing):
        for part in thing.__all__:
            yield from python_names(f"{name}.{part}", getattr(thing, part))
    elif inspect.isfunction(thing):
        yield from argument_names(name, thing)
    elif inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        bases = (base for base in thing.__mro__ if base.__module__.startswith("grouping.model"))
        members = {key: part for owner in (*bases, thing) for key, part in vars(owner).items()}
        for part in {*(field.name for field in fields), *members}:
            if not part.startswith("_") and f"{thing.__name__}.{part}" not in INTERNAL:
                yield f"{name}.{part}"
                if isinstance(members.get(part), FunctionType | classmethod):
                    yield from argument_names(f"{name}.{part}", getattr(thing, part))
        if name in BUILT and inspect.isfunction(thing.__init__):
            yield from argument_names(name, thing, keywords=False)


def argument_names(name, function, keywords=True):
    arguments = [a for a in inspect.signature(function).parameters.values() if a.name != "self"]
    for position, argument in enumerate(arguments):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{name}({position}: {argument.name})"
        elif keywords:
            yield f"{name}(*: {argument.name})"


def returned_names():
    """The classes that cannot be imported, but whose attributes the reference shows."""
    for name in (name for topic in TOPICS for name in full_names(topic.returned)):
        if not is_exported(name):
            yield from python_names(name.rpartition(".")[2], pkgutil.resolve_name(name))


def command_names():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"pmgroup {name}"
        for parameter in command.params:
            yield from (f"pmgroup {name} {flag}" for flag in parameter.opts if flag.startswith("-"))


def json_keys(prefix, value):
    if isinstance(value, dict):
        for key, part in value.items():
            yield f"{prefix}.{key}"
            yield from json_keys(f"{prefix}.{key}", part)
    elif isinstance(value, list) and value:
        yield from json_keys(prefix, value[0])


def public_names():
    instance = grouping.load(Path(__file__).parents[1] / "instances" / "case1.toml", tolerance=0)
    result = grouping.solve(instance, grouping.Goal(ties="any"))
    return {
        *python_names("grouping", grouping),
        *python_names("risk", risk),
        *returned_names(),
        *command_names(),
        *json_keys("plan", result.to_dict()),
        *json_keys("sweep", grouping.sweep(instance, [0.0]).to_dict()),
        *json_keys("simulation", grouping.simulate(instance, result.plan, runs=10).to_dict()),
    }


@pytest.mark.slow
def test_no_public_name_is_gone_and_none_is_unrecorded():
    recorded, present = set(RECORD.read_text().splitlines()), public_names()
    assert sorted(recorded - present) == [], "these were public"
    assert sorted(present - recorded) == [], "record these"


if __name__ == "__main__":
    names = public_names() | set(RECORD.read_text().splitlines())
    RECORD.write_text("".join(f"{name}\n" for name in sorted(names)))
