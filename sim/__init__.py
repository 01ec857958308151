"""The simulator: `simulate` a case, or open a saved run with `load_result`."""

from typing import TYPE_CHECKING

from .._lazy import lazy_names
from .results.result import NoEquilibrium, Result

if TYPE_CHECKING:
    from .results.storage import load_result
    from .simulating import simulate

__all__ = ["NoEquilibrium", "Result", "load_result", "simulate"]

if not TYPE_CHECKING:  # a type checker would take any name as present
    __getattr__, __dir__ = lazy_names(
        __name__, {".simulating": ("simulate",), ".results.storage": ("load_result",)}
    )
