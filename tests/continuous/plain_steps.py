"""Calls the steps of a kernel from Python, which their compiled code does not allow."""

import sys
from contextlib import ExitStack
from unittest import mock

from numba.core.dispatcher import Dispatcher

from risk.plain_kernels import plain_kernel


def plainly(steps, *arguments):
    """`steps(*arguments)` on the same arrays, with all our kernels as plain Python meanwhile."""
    modules = [module for name, module in sys.modules.items() if name.startswith("grouping.")]
    with ExitStack() as patches:
        for module in modules:
            plain = {n: f.py_func for n, f in vars(module).items() if isinstance(f, Dispatcher)}
            if plain:
                patches.enter_context(mock.patch.multiple(module, **plain))
        return plain_kernel(lambda *given: getattr(steps, "py_func", steps)(*given))(*arguments)
