"""NUMBA_BOUNDSCHECK=1 reaches every kind of compiled function, despite our options for Numba."""

import os
import subprocess
import sys

KERNELS = """
from typing import NamedTuple
import numpy as np
from risk.kernels.decorators import by_reference, inline, inner, kernel

class Box(NamedTuple):
    rows: np.ndarray

def read(box, index):
    return box.rows[index].value

read_inner, read_inline = inner(read), inline(read)

@kernel
def in_kernel(box, index):
    return by_reference(box).rows[index].value

@kernel
def in_inner(box, index):
    return read_inner(by_reference(box), index)

@inner
def pass_on(box, index):
    return read_inline(box, index)

@kernel
def in_inline(box, index):
    return pass_on(by_reference(box), index)

def print_those_that_fail():
    box = Box(np.zeros(3, dtype=[("value", np.int64)])[:2])  # So reading on does no harm.
    for function in (in_kernel, in_inner, in_inline):
        function(box, 1)
        try:
            function(box, 2)
        except IndexError:
            print(function.__name__)
"""


def test_an_index_out_of_range_fails_even_where_unchecked_code_is_cached(tmp_path):
    def failing(checks):
        command = [sys.executable, "-c", "import reading; reading.print_those_that_fail()"]
        variables = os.environ | {"NUMBA_BOUNDSCHECK": checks}
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    (tmp_path / "reading.py").write_text(KERNELS)
    assert failing("0") == []
    assert failing("1") == ["in_kernel", "in_inner", "in_inline"]
