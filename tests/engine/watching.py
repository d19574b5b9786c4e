"""Runs the tiny cases, and prints a summary of the arguments after each call of each kernel.

It must have a process of its own, since it watches the kernels from before they are defined.
"""

import importlib
import json
import pkgutil
import sys
import zlib

import numpy as np

from risk.kernels import decorators

CALLS = {}


def watch_kernels():
    define = decorators.kernel

    def define_watched(function):
        kernel = define(function)
        calls = CALLS[f"{function.__module__}.{function.__name__}"] = []

        def watched(*arguments):
            result = kernel(*arguments)
            calls.append(summary((result or 0, *arguments)))
            return result

        return watched

    decorators.kernel = define_watched
    np.empty = np.zeros  # What is never written must not differ either.
    for package in map(
        importlib.import_module,
        (
            "grouping.engine",
            "grouping.continuous.search",
            "grouping.calendar.search",
            "risk.simulation",
        ),
    ):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


def columns(value):
    if isinstance(value, tuple):
        for part in value:
            yield from columns(part)
    elif names := (array := np.asarray(value)).dtype.names:
        yield from (array[name] for name in names)
    else:
        yield array


def summary(values):
    """A checksum of the whole numbers, and for the fractions a sum that rounding barely moves."""
    checksum, total = 0, 0.0
    for column in columns(values):
        if column.dtype.kind == "f":
            total += float(np.arctan(np.nan_to_num(column)).sum())
        else:
            checksum = zlib.crc32(column.tobytes(), checksum)
    return checksum, total


if __name__ == "__main__":
    watch_kernels()
    for case in importlib.import_module("tiny_cases").CASES:
        case()
    json.dump(CALLS, sys.stdout)
