"""Each formula, with each choice of K, against one simulation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ...analytical import FORMULAS, Formula
from ...analytical.coefficients import K_NAMES
from ...analytical.registry import CONDITIONS
from ...cases import Case, InputError
from ...cases.models import normal_key
from ...cases.reading.errors import shown
from ...cases.reading.units import plain_number
from ..comparison.assumptions import BESIDE_THE_POINT, NO_CURING, PLANE_STRAIN, PLANE_WALLS
from ..comparison.barricade import FLUID_HEAD, as_a_fluid, from_stresses
from ..comparison.curves import paired
from ..comparison.prediction import (
    FormulaLike,
    NotApplicable,
    Prediction,
    as_formula,
    check_choices,
    evaluate,
    unmet,
)
from .measures import Profiles, Values

# Formulas are often used beyond these assumptions, so the maps show what that costs.
_STRETCHED = {CONDITIONS["vertical"], CONDITIONS["rough-walls"], PLANE_STRAIN, NO_CURING, PLANE_WALLS}
_LEAST_SHARE = 0.01  # of the vertical stress: a smaller quantity has no useful relative error
OTHER_STRESSES = (
    "sigma_h",
    "sigma_v_eff",
    "pore_pressure",
    *(f"{wall}_normal" for wall in ("hangingwall", "footwall", "front", "back")),
)


@dataclass(frozen=True)
class Variant:
    """A formula with one choice of K, or with None if what it predicts needs no K."""

    formula: Formula
    k: str | float | None

    @property
    def k_label(self) -> str:
        return f"{self.k:g}" if isinstance(self.k, float) else self.k or ""

    @property
    def registered(self) -> bool:
        return FORMULAS.get(self.formula.name) is self.formula

    def column(self, measure: str) -> str:
        return ".".join(part for part in (self.formula.name, self.k_label, measure) if part)

    @property
    def applies_column(self) -> str:
        return f"{self.formula.name}.applies"


def plan_variants(formulas: FormulaLike | Iterable[FormulaLike] | None, ks: Sequence[Any]) -> list[Variant]:
    """Each formula with its own K, then with each of `ks`."""
    if formulas is None:
        formulas = FORMULAS
    elif isinstance(formulas, str) or not isinstance(formulas, Iterable):
        formulas = [formulas]
    try:
        chosen = [as_formula(formula) for formula in formulas]
    except ValueError as error:
        raise InputError(f"formulas: {error}") from None
    names = [formula.name for formula in chosen]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"formulas: two are named {shown(repeated[0])}")
    choices = [_read_k(k) for k in ks]
    variants: dict[str, Variant] = {}
    for formula in chosen:
        uses_k = "k" in formula.inputs and formula.predicts != "pore-pressure"
        for k in [_read_k(formula.k), *choices] if uses_k else [None]:
            variants.setdefault(Variant(formula, k).column(""), Variant(formula, k))
    return list(variants.values())


def _read_k(given: Any) -> str | float:
    name = normal_key(str(given)).replace("_", "-")
    if name in K_NAMES:
        return name
    try:
        number = plain_number(given)
        check_choices(number, None, {})
    except ValueError:
        raise InputError(
            f"k: must be a number above 0 or one of {', '.join(K_NAMES)}, not {shown(given)}"
        ) from None
    return number


def score(case: Case, profiles: Profiles, variants: Sequence[Variant], peak: float | None = None) -> Values:
    """The columns of each variant that can be evaluated. All errors are fractions; negative is too low.

    Against the `peak` on a barricade, a formula is scored however far outside its assumptions it is, unless
    it leaves out the water.
    """
    scores: Values = {barricade_column(None, ""): as_a_fluid(case) / peak - 1} if peak and variants else {}
    for variant in variants:
        broken = {each.assumption for each in unmet(case, variant.formula, {}, beside_run=True)}
        if not (broken <= _STRETCHED or (peak and not broken & BESIDE_THE_POINT)):
            continue
        try:
            prediction = evaluate(
                variant.formula, case, profiles["depth_m"], variant.k, None, {}, strict=False, beside_run=True
            )
        except NotApplicable:
            continue
        if broken <= _STRETCHED and (found := _errors(prediction, profiles)):
            scores[variant.applies_column] = not broken
            scores |= {variant.column(measure): value for measure, value in found.items()}
        if peak:
            scores |= {
                barricade_column(variant, way): load / peak - 1
                for way, load in from_stresses(case, prediction).items()
            }
    return scores


def barricade_column(variant: Variant | None, way: str) -> str:
    """None stands for the fluid head."""
    measure = "_".join(filter(None, ("barricade", way, "bias")))
    return variant.column(measure) if variant else f"{FLUID_HEAD}.{measure}"


def _errors(prediction: Prediction, profiles: Profiles) -> Values:
    curves = paired(prediction, profiles)
    least = _LEAST_SHARE * profiles["sigma_v_mean_kPa"].sum()
    headline = curves.pop(next(iter(curves)))
    curves = {stress: curve for stress, curve in curves.items() if curve.simulated.sum() > least}
    peak = headline.simulated.max()
    if headline.bias is None or headline.simulated.sum() <= max(least, 0):
        return {}
    found = {
        "bias": headline.bias,
        "error": headline.error,
        "peak_bias": float(headline.predicted.max() / peak - 1),
    }
    return found | {f"{stress}_bias": curves[stress].bias for stress in OTHER_STRESSES if stress in curves}
