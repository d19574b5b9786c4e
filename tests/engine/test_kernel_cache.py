"""The cache of compiled code, on a kernel that compiles in an instant."""

import errno
import importlib
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from risk import kernel_cache, plain_kernels

KERNEL = """
from risk.small_helper import offset
from risk.kernel_cache import cached_kernel

@cached_kernel
def shifted(x):
    return x + offset()
"""
HELPER = "import numba\nfrom risk.small_constant import STEP\noffset = numba.njit(lambda: STEP)\n"


class Installation:
    """A kernel whose constant is two imports away."""

    def __init__(self, root):
        self.package, self.cache = root / "risk", root / "cache"
        self.package.mkdir()
        for module in (kernel_cache, plain_kernels):
            shutil.copy(module.__file__, self.package)
        (self.package / "__init__.py").touch()
        (self.package / "small_helper.py").write_text(HELPER)
        self.release(step=1)

    def release(self, step, heading=""):
        (self.package / "small_kernel.py").write_text(heading + KERNEL)
        (self.package / "small_constant.py").write_text(f"STEP = {step}\n")

    def forget(self):
        for name in ("kernel", "helper", "constant"):
            sys.modules.pop(f"risk.small_{name}", None)
        for remembered in ("_fingerprint", "_read", "_warn_once"):
            getattr(kernel_cache, remembered).cache_clear()

    def run(self, number=1):
        """As a new process would: the answer, and whether its code came from the cache."""
        self.forget()
        shifted = importlib.import_module("risk.small_kernel").shifted
        return shifted(number), bool(shifted.stats.cache_hits)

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


def test_another_process_finds_the_code(installed):
    assert installed.run() == (2, False)
    script = "from risk.small_kernel import shifted as f; print(f(1), len(f.stats.cache_hits))"
    command = [sys.executable, "-B", "-c", script]
    assert subprocess.check_output(command, cwd=installed.package.parent).split() == [b"2", b"1"]


def test_new_code_can_call_a_kernel_that_came_from_the_cache(installed):
    installed.run()
    script = (
        "import numba; from risk.small_kernel import shifted as f;"
        "print(numba.njit(lambda x: 10 * f(x))(1), len(f.stats.cache_hits))"
    )
    command = [sys.executable, "-B", "-c", script]
    assert subprocess.check_output(command, cwd=installed.package.parent).split() == [b"20", b"1"]


def test_an_edit_two_imports_away_compiles_again(installed):
    assert [installed.run(), installed.run()] == [(2, False), (2, True)]
    installed.release(step=2)
    assert installed.run() == (3, False)


def test_an_upgrade_in_place_replaces_the_old_code(installed, monkeypatch):
    assert [installed.run(1), installed.run(0.5)] == [(2, False), (1.5, False)]
    old = installed.files[0]
    old_code = old.read_bytes()
    version = "".join(map(str, sys.version_info[:2]))
    old.with_name(f"small_kernel.shifted-5.py{version}.nbi").write_bytes(b"Numba's own index")
    installed.release(step=2, heading="# The kernel moves down a line.\n")
    assert [installed.run(), installed.run()] == [(3, False), (3, True)]
    (new,) = installed.files
    new.write_bytes(old_code)
    assert installed.run() == (3, False)
    monkeypatch.setattr(numba, "__version__", "99")
    assert installed.run() == (3, False)


def one_bit_flipped(content):
    machine_code = content.index(b"shifted") + 100
    return content[:machine_code] + bytes([content[machine_code] ^ 1]) + content[machine_code + 1 :]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda c: c[: len(c) // 2], lambda c: bytes(len(c)), one_bit_flipped]
)
def test_a_damaged_file_is_compiled_again_and_replaced(installed, damage):
    installed.run()
    (file,) = installed.files
    file.write_bytes(damage(file.read_bytes()))
    assert [installed.run(), installed.run()] == [(2, False), (2, True)]


def test_a_full_disk_gives_one_warning_and_leaves_nothing(installed, monkeypatch):
    def fill(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.warns(RuntimeWarning, match="No space left.*NUMBA_CACHE_DIR") as warned:
        assert installed.run() == (2, False)
        assert sys.modules["risk.small_kernel"].shifted(0.5) == 1.5
    assert (len(warned), installed.files) == (1, [])


def test_where_no_folder_can_be_written_the_code_beside_the_source_serves(installed, monkeypatch):
    def refuse(_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    installed.run()
    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    assert installed.run() == (2, True)
    with pytest.warns(RuntimeWarning, match="Permission denied"):
        assert installed.run(0.5) == (1.5, False)
