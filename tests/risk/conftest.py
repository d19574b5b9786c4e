import importlib
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from risk.kernels import cache

KERNEL = """
from typing import NamedTuple
import numpy as np
from risk.kernels.decorators import by_reference, kernel
from risk.small_helper import offset

class Box(NamedTuple):
    values: np.ndarray

@kernel
def shifted(x, box):
    return x + offset(by_reference(box))

def run(x):
    return shifted(x, Box(np.zeros(1, dtype=np.int64))), bool(shifted.stats.cache_hits)
"""
HELPER = """
from risk.kernels.decorators import inline
from risk.small_constant import STEP

@inline
def offset(box):
    return box.values[0] + STEP
"""


class Installation:
    """A kernel that compiles in an instant, and whose constant is two imports away."""

    def __init__(self, root):
        self.package, self.cache = root / "risk", root / "cache"
        sources = Path(cache.__file__).parent
        shutil.copytree(sources, self.package / "kernels", ignore=lambda *_: ["__pycache__"])
        (self.package / "__init__.py").touch()
        (self.package / "small_helper.py").write_text(HELPER)
        self.release(step=1)

    def release(self, step, heading=""):
        (self.package / "small_kernel.py").write_text(heading + KERNEL)
        (self.package / "small_constant.py").write_text(f"STEP = {step}\n")

    def forget(self):
        for name in ("kernel", "helper", "constant"):
            sys.modules.pop(f"risk.small_{name}", None)
        for remembered in (cache._fingerprint, cache._read, cache.warn_not_kept):
            remembered.cache_clear()

    def run(self, number=1):
        """As a new process would: the answer, and whether its code came from the cache."""
        self.forget()
        return importlib.import_module("risk.small_kernel").run(number)

    def printed_by(self, script):
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=self.package.parent, text=True).strip()

    @property
    def files(self):
        return sorted(path for path in self.cache.rglob("*") if path.is_file())


@pytest.fixture
def installed(tmp_path, monkeypatch):
    installation = Installation(tmp_path)
    monkeypatch.setattr("risk.__path__", [str(installation.package)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(installation.cache))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(installation.cache))
    yield installation
    installation.forget()
