"""From a case to its result, in the engine that it names."""

from ..cases import Case
from ..cases.loading import as_case
from ..cases.reading.text import PathLike
from .results.recording import Progress
from .results.result import NoEquilibrium, Result


def simulate(case: Case | PathLike, *, progress: Progress | None = None, keep_fields: bool = True) -> Result:
    """Fill the stope of `case`, which may be the path of a case file or the name of a shipped case.

    `progress` is called with the stages done, their total and the next one's label. Without `keep_fields`
    the result has its tables but no snapshots. A step that finds no equilibrium raises `NoEquilibrium`.
    """
    case = as_case(case)
    if case.solver.engine == "fipy":  # each engine's libraries take a while to load
        from .fipy_model.run import run
    else:
        from .stope.run import run
    result = run(case, progress, keep_fields)
    if not result.converged:
        raise NoEquilibrium(result)
    return result
