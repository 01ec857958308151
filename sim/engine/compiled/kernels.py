"""How the inner loops are compiled."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.runtime import rtsys
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
    "_nrt": False,  # kernels allocate nothing, and counting references would cost more than their arithmetic
}
_compiled: list[Any] = []


def aligned(length: int, dtype: type = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line, with padding after them, for kernels that read whole vectors."""
    array: NDArray[Any] = np.zeros(length + 96, dtype)
    return array[-array.__array_interface__["data"][0] % 64 // array.itemsize :]


def aligned_like(array: NDArray[Any]) -> NDArray[Any]:
    return aligned(array.size)[: array.size].reshape(array.shape)


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(**_OPTIONS, **options)(function)


def piece(function: Function) -> Function:
    """A part of a kernel, which only compiled code can call."""
    return cast(Function, _jit(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A piece that is always copied into its caller."""
    return cast(Function, _jit(function, no_cpython_wrapper=True, forceinline=True))


def kernel(function: Function) -> Function:
    """Compile on first use, and cache on disk where that is allowed. Sums may be reordered; NaN stays NaN."""
    compiled = _jit(function)
    # Numba watches only a kernel's own file, so the name in its cache stands for the files of its pieces.
    if pieces := _files_used(function) - {function.__code__.co_filename}:
        digest = zlib.crc32(b"".join(Path(file).read_bytes() for file in sorted(pieces)))
        function.__qualname__ += f"-{digest:08x}"
    try:
        compiled.enable_caching()
    except RuntimeError:  # a read-only install and no home: each process compiles for itself
        return cast(Function, compiled)
    _load_lightly(compiled)
    _compiled.append(compiled)
    return cast(Function, compiled)


def _load_lightly(compiled: Any) -> None:
    """Read the cache without first importing all of Numba's compiler, which is a third of a short command.

    A kernel that is not in the cache imports it as usual, and so does a Numba whose cache is made otherwise.
    """
    cache = getattr(compiled, "_cache", None)
    if cache is None or not hasattr(cache, "_load_overload"):
        return

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with suppress(OSError):
            return cache._load_overload(signature, context)
        return None

    cache.load_overload = load


def _files_used(function: Callable[..., Any]) -> set[str]:
    """The files of the compiled pieces that a function calls, directly or through others."""
    names, files = function.__code__.co_names, set()
    scopes = [function.__globals__]
    scopes += [vars(each) for name in names if isinstance(each := scopes[0].get(name), ModuleType)]
    for used in (scope[name] for scope in scopes for name in names if name in scope):
        part = getattr(used, "py_func", None) or getattr(used, "_defn", None)
        if part and part is not function and part.__module__.startswith(__package__.rpartition(".")[0]):
            files |= {part.__code__.co_filename} | _files_used(part)
    return files


def is_compiled() -> bool:
    """Whether the disk cache holds kernels of the present source, so that a run starts without compiling."""
    return any(
        any(Path(each.stats.cache_path).glob(f"*.{each.py_func.__qualname__}-*.nbi"))
        for each in _compiled
        if each.py_func.__qualname__ != each.py_func.__name__
    )
