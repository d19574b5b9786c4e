"""Every use of Numba's private interfaces. Each only saves time, and can be done without.

A hook that is missing is left out. With a Numba that is not in `TESTED_VERSIONS`, each must also
compile and run a tiny kernel before it is used. That it did is kept on disk.
"""

from __future__ import annotations

import contextlib
import pickle
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import binding as llvm
from numba import extending

from risk.kernels.cache import files_of, warn_not_kept

TESTED_VERSIONS = ("0.62", "0.68")


@extending.register_jitable
def _by_value(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Hooks:
    """What to compile with. The defaults use only Numba's public interface."""

    options: dict[str, Any] = field(default_factory=lambda: {"error_model": "numpy"})
    inner_options: dict[str, Any] = field(default_factory=dict)
    """Further options for a function that only kernels call."""
    inline_options: dict[str, Any] = field(default_factory=dict)
    """Yet further ones for a function that is merged into its callers."""
    by_reference: Any = _by_value
    cached: Callable[..., Any] | None = None
    """Given a function, its options and its `SealedFiles`: the kernel, kept in those."""


def _no_reference_counts(hooks: Hooks) -> Hooks:
    """Without the memory runtime, calls between kernels are several times faster."""
    return replace(hooks, options=hooks.options | {"_nrt": False})


def _no_wrappers(hooks: Hooks) -> Hooks:
    """Nothing is called from C, and only kernels from Python."""
    return replace(
        hooks,
        options=hooks.options | {"no_cfunc_wrapper": True},
        inner_options=hooks.inner_options | {"no_cpython_wrapper": True},
    )


def _forced_inlining(hooks: Hooks) -> Hooks:
    return replace(hooks, inline_options={"forceinline": True})


def _optimising_once(hooks: Hooks) -> Hooks:
    """Leave it to the kernels to link and optimise all that they call, and to make machine code.

    Numba would repeat each at every level of calls, which takes most of the time to compile.
    """

    class Whole(numba.core.codegen.JITCodeLibrary):
        def add_linking_library(self, library: Any) -> None:
            """Callers come first, since only what is called already gets linked."""
            added = [library, *getattr(library, "callees", ())]
            self.callees = [*(c for c in getattr(self, "callees", ()) if c not in added), *added]

        def finalize(self) -> None:
            for library in getattr(self, "callees", ()):
                super().add_linking_library(library)
            super().finalize()

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            manager, builder = self._codegen._module_pass_manager(opt=2)
            manager.run(self._final_module, builder)

    class Unfinished(Whole):
        codegen = SimpleNamespace(set_env=lambda *_: None)

        def finalize(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, _: str) -> int:
            return 0

    def compiling_into(library: type) -> dict[str, type]:
        class Compiler(numba.core.compiler.Compiler):
            def __init__(self, *arguments: Any) -> None:
                super().__init__(*arguments)
                self.state.library = library(self.state.targetctx.codegen(), "kernel")
                self.state.library.enable_object_caching()

        return {"pipeline_class": Compiler}

    return replace(
        hooks,
        options=hooks.options | compiling_into(Whole),
        inner_options=hooks.inner_options | compiling_into(Unfinished),
    )


def _tuple_pointers(hooks: Hooks) -> Hooks:
    """Pass a named tuple by address.

    Numba passes it by value, seven words for each array in it. For our tuples that copying costs
    more than most callees' work, in compile time as well as in run time.
    """
    cgutils, imputils = numba.core.cgutils, numba.core.imputils

    class Reference(numba.types.Type):
        def __init__(self, target: Any) -> None:
            self.target = target
            super().__init__(f"reference({target})")

        @property
        def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
            return "reference", (self.target,)

        def field_type(self, name: str) -> Any:
            kind = self.target[self.target.fields.index(name)]
            return Reference(kind) if isinstance(kind, numba.types.BaseNamedTuple) else kind

    @extending.register_model(Reference)
    class Model(extending.models.PrimitiveModel):
        def __init__(self, manager: Any, reference: Reference) -> None:
            pointer = manager.lookup(reference.target).get_value_type().as_pointer()
            super().__init__(manager, reference, pointer)

    @extending.infer_getattr
    class Fields(numba.core.typing.templates.AttributeTemplate):
        key = Reference

        def generic_resolve(self, reference: Reference, name: str) -> Any:
            return reference.field_type(name) if name in reference.target.fields else None

    @extending.lower_getattr_generic(Reference)
    def load_field(context: Any, builder: Any, reference: Any, pointer: Any, name: str) -> Any:
        kind = reference.field_type(name)
        address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
        if isinstance(kind, Reference):
            return address
        # Where references are counted, the array would otherwise be freed once too often.
        return imputils.impl_ret_borrowed(context, builder, kind, builder.load(address))

    @extending.intrinsic
    def take_address(_: Any, value: Any) -> Any:
        def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
            return cgutils.alloca_once_value(builder, arguments[0])

        return Reference(value)(value), generate

    return replace(hooks, by_reference=take_address)


def _sealed_cache(hooks: Hooks) -> Hooks:
    """Keep the machine code in our own files, which load sooner and are checked for damage."""

    def cached(function: Callable[..., Any], options: dict[str, Any], files: Any) -> Any:
        compiled = numba.njit(**options)(function)
        compiled._cache = _Cache(files)
        return compiled

    return replace(hooks, cached=cached)


class _Cache:
    """Stands in for Numba's.

    Numba parses a kernel's whole bitcode just for its names, which is most of the time to load it.
    So it is given an outline, and the rest only if another kernel links to this one.
    """

    cache_path = None

    def __init__(self, files: Any) -> None:
        self.files = files

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):  # Whatever is wrong with it, compiling mends it.
            if content := self.files.get((signature, context.codegen().magic_tuple())):
                # This imports all that compiling needs, a third of a short solve's time. No trial
                # can show that it is needless, since the trial itself compiles.
                if not _is_tested():
                    context.refresh()
                bitcode, parts = pickle.loads(content)
                result = numba.core.compiler.CompileResult._rebuild(context, *parts)
                result.library._get_module_for_linking = partial(llvm.parse_bitcode, bitcode)
                return result
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            if result.library.has_dynamic_globals:
                raise ValueError("it holds the address of a global array")
            (name, kind, (machine_code, bitcode)), *rest = result._reduce()
            outline = _outline(result.library._get_module_for_linking())
            parts = (name, kind, (machine_code, outline)), *rest
            key = signature, result.codegen.magic_tuple()
            self.files[key] = numba.core.serialize.dumps((bitcode, parts))
        except Exception as error:
            warn_not_kept(str(error))


def _outline(module: Any) -> bytes:
    """Bitcode that defines the module's names, each as one byte."""
    values = (*module.functions, *module.global_variables)
    lines = (f'@"{value.name}" = global i8 0' for value in values if not value.is_declaration)
    return bytes(llvm.parse_assembly("\n".join(lines)).as_bitcode())


_ALL_HOOKS = {
    "no reference counts": _no_reference_counts,
    "no wrappers": _no_wrappers,
    "forced inlining": _forced_inlining,
    "optimising once": _optimising_once,
    "tuple pointers": _tuple_pointers,
    "sealed cache": _sealed_cache,
}


def working_hooks() -> Hooks:
    """Each hook that works together with those before it. Warns of the others."""
    hooks = Hooks()
    if numba.config.DISABLE_JIT:
        return hooks
    used: list[str] = []
    for name, add in _ALL_HOOKS.items():
        with contextlib.suppress(Exception):
            candidate = add(hooks)
            if _is_tested() or _has_passed(candidate, [*used, name]):
                hooks = candidate
                used.append(name)
    if lost := [name for name in _ALL_HOOKS if name not in used]:
        warnings.warn(
            f"Numba {numba.__version__} lacks some shortcuts ({', '.join(lost)}), so compiling "
            f"and compiled code may be much slower than with Numba {TESTED_VERSIONS[-1]}",
            RuntimeWarning,
            stacklevel=1,
        )
    return hooks


def _is_tested() -> bool:
    return ".".join(numba.__version__.split(".")[:2]) in TESTED_VERSIONS


def _has_passed(hooks: Hooks, names: list[str]) -> bool:
    """A failure is not kept, since its cause may pass."""
    passed = files_of(_passes_trial)
    if passed and passed.get(names):
        return True
    with warnings.catch_warnings(action="ignore"):
        passes = _passes_trial(hooks)
    if passed and passes:
        passed[names] = b"passed"
    return passes


class _Nest(NamedTuple):
    inside: Any


def _passes_trial(hooks: Hooks) -> bool:
    by_reference, nest = hooks.by_reference, _Nest(_Nest(np.array([3, 7])))

    @numba.njit(**hooks.options | hooks.inner_options | hooks.inline_options)
    def read(nest: Any) -> int:
        return nest.inside.inside[1]

    def call(nest: Any) -> int:
        return read(by_reference(nest))

    if hooks.cached is None:
        return numba.njit(**hooks.options)(call)(nest) == 7
    files: dict[Any, bytes] = {}
    saved, loaded = (hooks.cached(call, hooks.options, files) for _ in range(2))
    linking = numba.njit(lambda nest: loaded(nest))
    return saved(nest) == loaded(nest) == linking(nest) == 7 and bool(loaded.stats.cache_hits)


@contextlib.contextmanager
def on_compiling(callback: Callable[[], None]) -> Iterator[None]:
    """Call back whenever a function has to be compiled rather than loaded, if Numba tells."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(Exception):

            class Listener(numba.core.event.Listener):
                def on_start(self, _: Any) -> None:
                    callback()

                def on_end(self, _: Any) -> None:
                    pass

            stack.enter_context(numba.core.event.install_listener("numba:compile", Listener()))
        yield


HOOKS = working_hooks()
