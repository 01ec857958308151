"""FiPy, with its SciPy matrices whatever else the machine has."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def undisturbed() -> Iterator[None]:
    """Hide what FiPy reads of its surroundings: its variables, the command line, and MPI."""
    variables = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("FIPY_")}
    arguments, sys.argv = sys.argv, [*sys.argv[:1], "--scipy"]
    hides_mpi = "mpi4py" not in sys.modules
    if hides_mpi:
        sys.modules["mpi4py"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        os.environ.update(variables)
        sys.argv = arguments
        if hides_mpi:
            del sys.modules["mpi4py"]


with undisturbed():
    import fipy
    from fipy.solvers.scipy import LinearLUSolver

__all__ = ["LinearLUSolver", "fipy", "undisturbed"]
