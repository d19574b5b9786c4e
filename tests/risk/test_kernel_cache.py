"""The cache of compiled code, on a kernel that compiles in an instant."""

import errno
import sys
from pathlib import Path

import numba
import pytest

from risk.kernels.decorators import kernel


def test_another_process_finds_the_code(installed):
    assert installed.run() == (2, False)
    assert installed.printed_by("from risk.small_kernel import run; print(run(1))") == "(2, True)"


def test_new_code_can_call_a_kernel_that_came_from_the_cache(installed):
    installed.run()
    script = (
        "import numba; from risk.small_kernel import Box, np, shifted as f;"
        "box = Box(np.zeros(1, dtype=np.int64));"
        "print(numba.njit(lambda x, box: 10 * f(x, box))(1, box), len(f.stats.cache_hits))"
    )
    assert installed.printed_by(script) == "20 1"


def test_a_function_without_a_source_file_still_runs():
    assert kernel(eval("lambda x: x + 1"))(1) == 2


def test_closures_do_not_share_their_code():
    def adding(step):
        return kernel(lambda x: x + step)

    assert [adding(1)(1), adding(2)(1)] == [2, 3]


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
        assert sys.modules["risk.small_kernel"].run(0.5) == (1.5, False)
    assert (len(warned), installed.files) == (1, [])


def test_where_no_folder_can_be_written_the_code_beside_the_source_serves(installed, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    installed.run()
    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert installed.run() == (2, True)
    with pytest.warns(RuntimeWarning, match="Permission denied"):
        assert installed.run(0.5) == (1.5, False)
