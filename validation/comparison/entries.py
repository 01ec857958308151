"""One formula beside one run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ...analytical import Formula, k_elastic_active
from ...cases.reading.display import Rows, brief_html, brief_text
from .assumptions import simulation_notes
from .barricade import from_stresses
from .curves import Curve, paired
from .formula_inputs import idealised
from .prediction import NotApplicable, Prediction, evaluate, unmet

if TYPE_CHECKING:
    from ...sim import Result

COMMON_K = "elastic-active"  # the simulated fill's own, where it has no lateral strain


@dataclass(frozen=True, eq=False, repr=False)
class FormulaComparison(Curve):
    """A formula's headline quantity, with its other stresses in `others`, by profile column."""

    name: str
    title: str
    k: float | None
    k_name: str | None
    eta: float | None
    others: Mapping[str, Curve]
    notes: tuple[str, ...]
    departures: tuple[str, ...]  # each assumption that the case breaks, and how
    assumes: tuple[str, ...] = ()  # the same assumptions in a few words each, for a legend
    error_at_common_k: float | None = None  # equal to `error` if no K enters the headline quantity
    barricade: Mapping[str, float] = field(default_factory=dict)  # as `from_stresses` gives it

    @property
    def breaks(self) -> tuple[str, ...]:
        return self.departures

    @property
    def curves(self) -> dict[str, Curve]:
        """Every quantity compared, by profile column, the headline first."""
        return {self.quantity: self, **self.others}

    def _brief(self) -> tuple[str, Rows]:
        rows = [
            (quantity, f"error {percent(curve.error)}, bias {percent(curve.bias, '+')}")
            for quantity, curve in self.curves.items()
        ]
        return f"{self.title} beside a run", rows + [("note", note) for note in self.breaks + self.notes]

    def __repr__(self) -> str:
        return brief_text(*self._brief())

    def _repr_html_(self) -> str:
        return brief_html(*self._brief())


def percent(fraction: float | None, sign: str = "") -> str:
    return "none" if fraction is None else f"{fraction:{sign}.1%}"


class Bench:
    """A run, and the caller's choices for the formulas that are set beside it."""

    def __init__(
        self, result: "Result", k: str | float | None, eta: float | None, parameters: Mapping[str, Any]
    ) -> None:
        self._case, self._profiles = result.case, result.profiles
        self._k, self._eta, self._parameters = k, eta, parameters
        fill = idealised(self._case).fill
        self.common_k = float(
            k_elastic_active(
                poisson_ratio=parameters.get("poisson_ratio", fill.poisson_ratio),
                friction_angle=parameters.get("friction_angle", fill.friction_angle),
            )
        )

    def _predict(self, formula: Formula, k: str | float | None) -> Prediction:
        own = {name: value for name, value in self._parameters.items() if name in formula.inputs}
        depth = self._profiles["depth_m"]
        return evaluate(formula, self._case, depth, k, self._eta, own, strict=False, beside_run=True)

    def _error_at_common_k(self, prediction: Prediction, headline: Curve) -> float | None:
        formula = prediction.formula
        if prediction.k is None or prediction.k_name == COMMON_K or formula.predicts == "pore-pressure":
            return headline.error
        try:
            stress = self._predict(formula, self.common_k).stresses["sigma_v"]
        except NotApplicable:
            return None
        return replace(headline, predicted=stress).error

    def entry(self, formula: Formula) -> FormulaComparison:
        prediction = self._predict(formula, self._k)
        headline, *others = paired(prediction, self._profiles).values()
        found = unmet(self._case, formula, self._parameters, beside_run=True)
        return FormulaComparison(
            headline.quantity,
            headline.depth,
            headline.predicted,
            headline.simulated,
            name=formula.name,
            title=formula.title,
            k=prediction.k,
            k_name=prediction.k_name,
            eta=prediction.eta,
            others={curve.quantity: curve for curve in others},
            notes=(*prediction.notes, *simulation_notes(self._case, formula)),
            departures=prediction.departures,
            assumes=tuple(departure.assumption for departure in found),
            error_at_common_k=self._error_at_common_k(prediction, headline),
            barricade=from_stresses(self._case, prediction),
        )
