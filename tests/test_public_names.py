"""Programs written against a release keep working: no public name, argument or flag may go.

Additions need only be recorded: `python tests/test_public_names.py` rewrites the list.
"""

import dataclasses
import inspect
from pathlib import Path

import typer

import grouping
import risk
from grouping.cli.app import app

RECORD = Path(__file__).parent / "data" / "public-names.txt"


def python_names(name, thing):
    yield name
    if inspect.ismodule(thing):
        for part in thing.__all__:
            yield from python_names(f"{name}.{part}", getattr(thing, part))
    elif inspect.isfunction(thing):
        for position, argument in enumerate(inspect.signature(thing).parameters.values()):
            is_positional = argument.kind is argument.POSITIONAL_OR_KEYWORD
            yield f"{name}({position if is_positional else '*'}: {argument.name})"
    elif inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        yield from (f"{name}.{field.name}" for field in fields if not field.name.startswith("_"))
        yield from (f"{name}.{part}" for part in vars(thing) if not part.startswith("_"))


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
        *command_names(),
        *json_keys("plan", result.to_dict()),
        *json_keys("sweep", grouping.sweep(instance, [0.0]).to_dict()),
        *json_keys("simulation", grouping.simulate(instance, result.plan, runs=10).to_dict()),
    }


def test_no_public_name_is_gone_and_none_is_unrecorded():
    recorded, present = set(RECORD.read_text().splitlines()), public_names()
    assert sorted(recorded - present) == [], "these were public"
    assert sorted(present - recorded) == [], "record these"


if __name__ == "__main__":
    RECORD.write_text("".join(f"{name}\n" for name in sorted(public_names())))
