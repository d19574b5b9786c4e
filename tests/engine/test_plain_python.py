"""Under NUMBA_DISABLE_JIT=1 the kernels run as plain Python, and do what they do compiled."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


def calls_by_kernel(disable_jit):
    variables = {"NUMBA_DISABLE_JIT": disable_jit, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [
        sys.executable,
        "-W",
        "error::RuntimeWarning",
        Path(__file__).with_name("watching.py"),
    ]
    return json.loads(subprocess.check_output(command, env=os.environ | variables))


def test_every_call_of_every_kernel_leaves_the_same_arrays():
    compiled, plain = calls_by_kernel("0"), calls_by_kernel("1")
    assert compiled and plain.keys() == compiled.keys()
    for kernel, calls in compiled.items():
        assert calls, f"no case in tiny_cases.py calls {kernel}"
        assert plain[kernel] == [[whole, pytest.approx(rest, rel=1e-9)] for whole, rest in calls], (
            kernel
        )
