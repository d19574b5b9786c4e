"""Calls the steps of a kernel from Python, which their compiled code does not allow."""

import sys
from functools import cache

from numba.core.dispatcher import Dispatcher

from risk.kernels.plain import plain_kernel


def plainly(step, *arguments):
    """`step(*arguments)` on the same arrays, with all our kernels as plain Python meanwhile."""
    compiled = _compiled_functions(len(sys.modules))
    try:
        for names, name, function in compiled:
            names[name] = function.py_func
        return plain_kernel(lambda *given: step.py_func(*given))(*arguments)
    finally:
        for names, name, function in compiled:
            names[name] = function


@cache
def _compiled_functions(_modules_loaded):
    """Each with the globals that hold it, and its name there."""
    ours = [vars(module) for name, module in sys.modules.items() if name.startswith("grouping.")]
    return [
        (names, name, function)
        for names in ours
        for name, function in names.items()
        if isinstance(function, Dispatcher)
    ]
