"""Kernels stay right, and stay cached, where a later Numba drops or changes a private interface."""

import numba
import pytest
from numba.core import cgutils, codegen, compiler, cpu, dispatcher

from risk.kernels import decorators, numba_hooks
from risk.kernels.numba_hooks import Hooks, on_compiling, working_hooks


def without_option(name):
    (owner,) = (kind for kind in cpu.CPUTargetOptions.__mro__ if name in vars(kind))
    return lambda patch: patch.delattr(owner, name)


def without_module(name):
    """Numba's own modules have imported it already, so only ours miss it."""
    return lambda patch: patch.delattr(numba.core, name)


def with_changed_library(patch):
    class Library(codegen.JITCodeLibrary):
        def __init__(self, codegen, name, new_argument):
            pass

    patch.setattr(numba.core, "codegen", type("codegen", (), {"JITCodeLibrary": Library}))


def with_wrong_addresses(patch):
    def borrowed(context, builder, kind, array):
        data = cgutils.create_struct_proxy(kind)(context, builder, value=array)
        data.data = builder.gep(data.data, [cgutils.intp_t(-1)])
        return data._getvalue()

    patch.setattr(numba.core, "imputils", type("imputils", (), {"impl_ret_borrowed": borrowed}))


def with_changed_rebuild(patch):
    class CompileResult:
        pass

    names = {"Compiler": compiler.Compiler, "CompileResult": CompileResult}
    patch.setattr(numba.core, "compiler", type("compiler", (), names))


def with_renamed_cache(patch):
    """Whatever is assigned to `_cache` from outside is ignored."""

    def assign(self, cache):
        if type(cache).__module__.startswith("numba"):
            self.renamed = cache

    renamed = property(lambda self: vars(self).get("renamed") or vars(self)["_cache"], assign)
    patch.setattr(dispatcher.Dispatcher, "_cache", renamed, raising=False)


def use(hooks, patch):
    patch.setattr(decorators, "HOOKS", hooks)
    patch.setattr(decorators, "by_reference", hooks.by_reference)


@pytest.mark.parametrize(
    ("lost", "change"),
    [
        ("no reference counts", without_option("_nrt")),
        ("no wrappers", without_option("no_cfunc_wrapper")),
        ("forced inlining", without_option("forceinline")),
        ("optimising once", without_module("codegen")),
        ("optimising once", with_changed_library),
        ("tuple pointers", without_module("cgutils")),
        ("tuple pointers", with_wrong_addresses),
        ("sealed cache", without_module("serialize")),
        ("sealed cache", with_changed_rebuild),
        ("sealed cache", with_renamed_cache),
    ],
)
def test_only_the_broken_hook_is_left_out(installed, monkeypatch, lost, change):
    trial = numba_hooks._has_passed
    # To be quick, the other hooks are taken on trust.
    monkeypatch.setattr(
        numba_hooks, "_has_passed", lambda hooks, names: names[-1] != lost or trial(hooks, names)
    )
    monkeypatch.setattr(numba_hooks, "TESTED_VERSIONS", ("0.1",))
    numba.njit(lambda: 0)()  # Numba's own functions need their options only now.
    change(monkeypatch)
    with pytest.warns(RuntimeWarning, match=rf"lacks some shortcuts \({lost}\)"):
        use(working_hooks(), monkeypatch)
    assert [installed.run(), installed.run()] == [(2, False), (2, True)]


@pytest.mark.filterwarnings("error")
def test_a_later_numba_is_tried_once_and_keeps_every_hook(installed, monkeypatch):
    monkeypatch.setattr(numba, "__version__", "99.0.0")
    compiled = []
    with on_compiling(lambda: compiled.append(True)):
        working_hooks()
        assert compiled
        compiled.clear()
        use(working_hooks(), monkeypatch)
    assert not compiled
    assert installed.run() == (2, False)
    script = (
        "import numba; numba.__version__ = '99.0.0';"
        "from risk.small_kernel import run; print(run(1))"
    )
    assert installed.printed_by(script) == "(2, True)"


def test_a_tested_numba_needs_no_trial(monkeypatch):
    monkeypatch.setattr(numba, "__version__", f"{numba_hooks.TESTED_VERSIONS[-1]}.7")
    with on_compiling(lambda: pytest.fail("something was compiled")):
        assert working_hooks().cached


def test_numbas_own_cache_never_serves_stale_code(installed, monkeypatch):
    use(Hooks(), monkeypatch)
    assert [installed.run(), installed.run()] == [(2, False), (2, True)]
    count = len(installed.files)
    installed.release(step=2)
    assert [installed.run(), installed.run()] == [(3, False), (3, True)]
    monkeypatch.setattr("numpy.__version__", "99.0.0")
    assert installed.run() == (3, False)
    assert len(installed.files) == count


def test_numbas_own_cache_is_not_used_outside_the_editions_folder(installed, monkeypatch):
    use(Hooks(), monkeypatch)
    monkeypatch.setattr(
        "numba.core.caching.UserProvidedCacheLocator.from_function", lambda *_: None
    )
    for step in (1, 2):
        installed.release(step)
        with pytest.warns(RuntimeWarning, match="cannot be kept"):
            assert installed.run() == (1 + step, False)


def test_without_events_compiling_goes_unannounced(installed, monkeypatch):
    monkeypatch.delattr(numba.core, "event")
    with on_compiling(lambda: pytest.fail("called")):
        assert installed.run() == (2, False)
