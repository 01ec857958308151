"""How the inner loops are compiled. tests/kernels holds a plain version of each."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.event import install_timer
from numpy.typing import NDArray

from .cache import Cache

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
    "_nrt": False,  # kernels allocate nothing, and counting references would cost more than their arithmetic
}
KERNELS: dict[str, Any] = {}


def aligned(length: int, dtype: type = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line, with padding after them, for kernels that read whole vectors."""
    array: NDArray[Any] = np.zeros(length + 96, dtype)
    return array[-array.__array_interface__["data"][0] % 64 // array.itemsize :]


def aligned_like(array: NDArray[Any]) -> NDArray[Any]:
    return aligned(array.size)[: array.size].reshape(array.shape)


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(**OPTIONS, **options)(function)


def piece(function: Function) -> Function:
    """A part of a kernel, which only compiled code can call."""
    return cast(Function, _jit(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A piece that is always copied into its caller."""
    return cast(Function, _jit(function, no_cpython_wrapper=True, forceinline=True))


def kernel(function: Function, name: str = "") -> Function:
    """Compile on first use, and cache on disk where that is allowed. Sums may be reordered; NaN stays NaN.

    Kernels that are made from one definition need a `name` each, which keeps their machine code apart.
    """
    function.__qualname__ = name = name or function.__name__
    if name in KERNELS:
        raise ValueError(f"two kernels are named {name}")
    KERNELS[name] = compiled = _jit(function)
    compiled._cache = Cache(name, OPTIONS)
    return cast(Function, compiled)


def timing_compilation(report: Callable[[float], None]) -> AbstractContextManager[Any]:
    """On leaving, `report` the seconds that went on loading or compiling kernels, if any did."""
    return install_timer("numba:compiler_lock", report)
