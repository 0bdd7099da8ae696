"""The ways to compile a function. None may allocate: arrays are made in Python.

Without allocation numba needs no reference counts, which otherwise cost more than the work in
small functions that pass tuples of arrays.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numba.extending
from numba.core import caching, compiler, serialize

from crewiis.runtime.jit import compiler as child
from crewiis.runtime.jit import store
from crewiis.runtime.jit.cache import package_named

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Kernel:
    """An entry point that Python calls. It runs as machine code as soon as there is any."""

    def __init__(self, source: Callable[..., Any]) -> None:
        update_wrapper(self, source)
        self.source = source
        self.package = package_named(source.__module__.rpartition(".")[0])
        self.compiled = numba.njit(nogil=True, error_model="numpy", _nrt=False)(source)
        self.compiled._cache = _KernelFiles(self.package.name, source)

    def __call__(self, *arguments: Any) -> Any:
        if self.package.is_compiled:
            return self.compiled(*arguments)
        return self.package.call(self.source, self.compiled, arguments)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return numba.typeof(self.compiled)


class _KernelFiles(caching.NullCache):  # type: ignore[misc]
    """Replaces numba's cache, which trusts a damaged file and can't move with a bundle."""

    def __init__(self, package: str, source: Callable[..., Any]) -> None:
        self._package = package
        self._name = f"{source.__module__.rpartition('.')[2]}.{source.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        payload = store.read_checked(self._path(signature))
        # Setting up the compiler takes a third of a command, and machine code needs none of it
        # unless it calls numba's own runtime.
        if payload is None or b"NRT_" in payload:
            context.refresh()
        if payload is None:
            return None
        (name, kind, (machine_code, for_callers)), function, *rest = pickle.loads(payload)
        if child.compiling is None:
            # A kernel's bitcode is slow to read, and only a compiler has a use for it. But numba
            # finds the entry point by the names in it.
            entry = f'define void @"{function.llvm_cpython_wrapper_name}"() {{ ret void }}'
            for_callers = llvmlite.binding.parse_assembly(entry).as_bitcode()
        library = name, kind, (machine_code, for_callers)
        return compiler.CompileResult._rebuild(context, library, function, *rest)

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            raise TypeError(f"the kernel {self._name} holds an address, and can't be kept on disk")
        with suppress(OSError):
            store.write_checked(self._path(signature), serialize.dumps(result._reduce()))

    def _path(self, signature: Any) -> Path:
        types = hashlib.sha256(" ".join(map(str, signature)).encode()).hexdigest()[:12]
        return store.cache_folder(self._package) / f"{self._name}-{types}{store.KERNEL_SUFFIX}"


def kernel(function: _Function) -> _Function:
    """Compile an entry point that Python calls. It releases the GIL and is cached on disk."""
    return cast(_Function, Kernel(function))


def subroutine(function: _Function) -> _Function:
    """Compile a function that only other compiled functions call."""
    return cast(
        _Function, numba.extending.register_jitable(error_model="numpy", _nrt=False)(function)
    )


def inlined(function: _Function) -> _Function:
    """Compile a hot subroutine into its callers, which saves passing its arrays one by one."""
    register = numba.extending.register_jitable(error_model="numpy", _nrt=False, forceinline=True)
    return cast(_Function, register(function))
