"""One case in both engines, and how far apart they come out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...cases import Case
from ...sim.results.recording import Progress
from ...sim.results.result import Result
from .curves import row_weights

ENGINES = {"fast": "Fast engine", "fipy": "FiPy model"}
WALL_STRESSES = [f"{wall}_{way}_kPa" for wall in ("hangingwall", "footwall") for way in ("normal", "shear")]
_NOTHING = 1e-6  # of the largest vertical stress: what is left of a stress that is zero


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """The two runs of a case, on the same cells."""

    fast: Result
    fipy: Result

    @classmethod
    def of(cls, *runs: Result) -> "CrossCheck":
        return cls(**{run.case.solver.engine: run for run in runs})

    @cached_property
    def gaps(self) -> dict[str, float]:
        """For each column of the profiles, the RMS of the difference over the fast engine's RMS."""
        return {column: self._gap(column) for column in self.fast.profiles}

    @property
    def wall_gap(self) -> float:
        """The same, of the normal and shear stress on both walls together."""
        return self._gap(*WALL_STRESSES)

    def _gap(self, *columns: str) -> float:
        fast, fipy = (np.array([run.profiles[name] for name in columns]) for run in (self.fast, self.fipy))
        weights = row_weights(self.fast.profiles["depth_m"])
        miss, scale = np.sqrt(np.square([fipy - fast, fast]).sum(axis=1) @ weights)
        stress = np.abs(self.fast.profiles["sigma_v_mean_kPa"]).max() if columns[0].endswith("kPa") else 1.0
        if miss <= _NOTHING * stress:
            return 0.0
        return float(miss / scale) if scale > _NOTHING * stress else 1.0


def in_other_engine(case: Case) -> Case:
    """Raises InputError if that is the FiPy model, and it does not take the case."""
    return case.replace({"solver.engine": "fast" if case.solver.engine == "fipy" else "fipy"})


def cross_check(result: Result, *, progress: Progress | None = None) -> CrossCheck:
    """Run the case of `result` in the other engine too. That raises `NoEquilibrium` as `simulate` does."""
    from ...sim import simulate

    if not result.converged:
        raise ValueError("this run did not reach equilibrium, so there is nothing to cross-check")
    return CrossCheck.of(result, simulate(in_other_engine(result.case), progress=progress, keep_fields=False))
