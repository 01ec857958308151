"""FiPy, with its SciPy matrices whatever else the machine has."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ONE_THREAD = threading.RLock()


@contextmanager
def undisturbed() -> Iterator[None]:
    """Hide FiPy's variables, which it reads as it is imported and as it solves."""
    with _ONE_THREAD:  # or one would put them back under another
        variables = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("FIPY_")}
        try:
            yield
        finally:
            os.environ.update(variables)


# On import it also reads the command line, and starts MPI if it finds it.
_arguments, sys.argv = sys.argv, [*sys.argv[:1], "--scipy"]
_mpi = sys.modules.setdefault("mpi4py", None)  # type: ignore[arg-type]
try:
    with undisturbed():
        import fipy
        from fipy.solvers.scipy import LinearLUSolver
finally:
    sys.argv = _arguments
    if _mpi is None:
        del sys.modules["mpi4py"]

__all__ = ["LinearLUSolver", "fipy", "undisturbed"]
