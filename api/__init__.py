"""Simulate backfilled mine stopes, and compare them with the published arching formulas.

    from stopesim import compare, plot, simulate

    result = simulate("benchmark")      # a Case, a case file, or the name of a shipped case
    print(compare(result))
    plot(result, "stresses")

Formulas are in `stopesim.analytical`; sweeps, fits and refinement are in `stopesim.validation`.
Each name is imported when it is first used.
"""

from typing import TYPE_CHECKING

from ._lazy import lazy_names

if TYPE_CHECKING:
    from .cases import Case, InputError, InputWarning, load_case
    from .sim import NoEquilibrium, Result, load_result, simulate
    from .validation import compare, expose
    from .validation.plotting import plot

__version__ = "0.1.0"
__all__ = [
    "Case",
    "InputError",
    "InputWarning",
    "NoEquilibrium",
    "Result",
    "__version__",
    "compare",
    "expose",
    "load_case",
    "load_result",
    "plot",
    "simulate",
]

if not TYPE_CHECKING:  # a type checker would take any name as present
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            ".cases": ("Case", "InputError", "InputWarning", "load_case"),
            ".sim": ("NoEquilibrium", "Result", "load_result", "simulate"),
            ".validation": ("compare", "expose"),
            ".validation.plotting": ("plot",),
        },
    )
