"""What each formula is, where it comes from, what it assumes and what it predicts."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal

from .dip_slice_formula import dip_slice
from .el_kamash_2022 import el_kamash
from .gibson_1958 import gibson
from .growing_slice_formula import growing_slice
from .li_2005 import janssen, li2005
from .ranges import Number
from .slices import Stresses
from .ting_2011 import ting_layers, ting_nonparallel, ting_parallel
from .ting_2011_review import aubertin, belem, caceres, li2008, marston, pirapakaran, singh, terzaghi
from .zheng_2019 import zheng

CONDITIONS = {
    "vertical": "vertical walls",
    "parallel": "parallel walls",
    "same-lean": "dips of at most 90°",
    "not-circular": "a stope that is not circular",
    "equal-walls": "the same friction and adhesion on every wall",
    "rough-walls": "walls as rough as the fill (δ = φ)",
    "cohesionless": "cohesionless fill",
    "no-surcharge": "no surcharge",
    "dry": "dry fill",
    "draining": "saturated fill",
    "steady": "filling at one steady rate",
    "sealed-walls": "walls that let no water out",
    "walls-hold-water": "no drain in a wall but a barricade",
    "pervious": "a pervious floor",
}

PREDICTIONS = {
    "mean": "vertical stress, mean over the width",
    "centre": "vertical stress on the centre line",
    "pore-pressure": "pore pressure on the centre line",
}


@dataclass(frozen=True)
class Formula:
    """A formula that can be evaluated for a case and compared with a simulation.

    `function` takes `depth` and any other inputs of a case by keyword, and returns `Stresses` or just the
    vertical stress in kPa. `requires` lists keys of `CONDITIONS`; a case that breaks one is not compared.
    `k` is the K to use when the caller names none; it defaults to the function's own default.
    """

    name: str
    function: Callable[..., Stresses | Number]
    _: KW_ONLY
    title: str = ""
    source: str = ""
    equation: str = ""
    assumptions: str = ""
    valid_range: str = ""
    requires: tuple[str, ...] = ()
    predicts: Literal["mean", "centre", "pore-pressure"] = "mean"
    k: str | float | None = None

    def __post_init__(self) -> None:
        if unknown := [name for name in self.requires if name not in CONDITIONS]:
            raise ValueError(
                f"{self.name}: requires {unknown}, but the conditions are {', '.join(CONDITIONS)}"
            )
        if self.predicts not in PREDICTIONS:
            raise ValueError(f"{self.name}: predicts must be one of {', '.join(PREDICTIONS)}")
        if "depth" not in self.inputs:
            raise ValueError(f"{self.name}: the function must take an argument named depth")
        object.__setattr__(self, "title", self.title or self.name)
        if self.k is None and "k" in self.inputs:
            default = self.inputs["k"].default
            object.__setattr__(self, "k", "rest" if default in (None, inspect.Parameter.empty) else default)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "inputs"}

    @cached_property
    def inputs(self) -> Mapping[str, inspect.Parameter]:
        """The function's named arguments."""
        parameters = inspect.signature(self.function).parameters
        return {name: p for name, p in parameters.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    def facts(self) -> dict[str, str]:
        """The entry in words, by heading, for the command line and the manual."""
        facts = {
            "Source": self.source,
            "Equation": self.equation,
            "Predicts": PREDICTIONS[self.predicts],
            "Applies to": "; ".join(text for name, text in CONDITIONS.items() if name in self.requires),
            "Assumptions": self.assumptions,
            "Valid range": self.valid_range,
            "Default K": "" if self.k is None else str(self.k),
            "Inputs": ", ".join(self.inputs),
        }
        return {heading: text for heading, text in facts.items() if text}


_DRY = ("dry", "parallel", "equal-walls")
_GRANULAR = (*_DRY, "not-circular", "cohesionless", "no-surcharge")
_SLURRY = ("draining", "steady", "sealed-walls", "vertical", "parallel", "no-surcharge")

_ENTRIES = (
    Formula(
        "marston",
        marston,
        title="Marston (1930)",
        source="Ting (2011), Eq. 2.5",
        equation="σv = γB / (2K tan δ) · [1 − exp(−2Kz tan δ / B)]",
        assumptions="Vertical stress is uniform across the width, and both walls slide.",
        valid_range="Any depth, and δ from 0 to φ.",
        requires=("vertical", *_GRANULAR),
    ),
    Formula(
        "terzaghi",
        terzaghi,
        title="Terzaghi (1943)",
        source="Ting (2011), Eqs. 2.2 and 2.6",
        equation="σv = (γB − 2c) / (2K tan δ) · [1 − exp(−Az)] + q exp(−Az),  A = 2K tan δ / B",
        assumptions="As Marston, with c the walls' adhesion. Terzaghi's K is empirical, from 1 to 1.5 in "
        "sand.",
        valid_range="Beyond c = γB / 2 the fill is self-supporting.",
        requires=("vertical", "not-circular", *_DRY),
    ),
    Formula(
        "aubertin",
        aubertin,
        title="Aubertin et al. (2003)",
        source="Ting (2011), Eq. 2.7",
        equation="σv = γB / (2K tan φ) · [1 − exp(−2Kz tan φ / B)]",
        assumptions="As Marston, with shear in the fill beside the wall. The state is at rest, active or "
        "passive.",
        valid_range="Any depth and φ.",
        requires=("vertical", "rough-walls", *_GRANULAR),
    ),
    Formula(
        "li2005",
        li2005,
        title="Li, Aubertin and Belem (2005)",
        source="Li, Aubertin and Belem (2005), Eqs. 18, 19 and 23",
        equation="σv = (γ − Σ κi / Si) / A · [1 − exp(−Az)],  "
        "A = Σ Ki tan δi / Si,  κi = ci + 2c tan αi tan δi",
        assumptions="Each of four walls slides with its own friction, adhesion and state; Si is the "
        "distance to the wall opposite. Without a length this is the plane form (Eq. 30), and in a circular"
        " stope the silo form (Eq. 38).",
        valid_range="Beyond Σ κi / Si = γ the fill is self-supporting.",
        requires=("vertical", "dry", "parallel", "no-surcharge"),
    ),
    Formula(
        "janssen",
        janssen,
        title="Janssen (1895)",
        source="Li, Aubertin and Belem (2005), Eq. 37 with no cohesion",
        equation="σv = γR / (K tan δ) · [1 − exp(−Kz tan δ / R)],  R = area / perimeter",
        assumptions="Vertical stress is uniform over the section, and every wall slides. R is D/4 in a "
        "circular stope, BL / (2 (B + L)) in a rectangular one, and B/2 in plane strain, where this is "
        "Marston's formula with another default K.",
        valid_range="Any depth, and δ from 0 to φ.",
        requires=("vertical", "cohesionless", "no-surcharge", *_DRY),
    ),
    Formula(
        "li2008",
        li2008,
        title="Li and Aubertin (2008)",
        source="Ting (2011), Eq. 2.8",
        equation="σv = γB / (2K tan δ) · [1 − exp(−2Kz tan δ / (B (1 − a / (2^s (s + 1)))))] · [1 − a "
        "(w/B)^s]",
        assumptions="Vertical stress falls from the centre line toward the walls. The expression for a is "
        "not legible in the source, so a (`curvature`) is yours to give; s (`exponent`) is 3 by default.",
        valid_range="0 ≤ a ≤ 2^s.",
        requires=("vertical", *_GRANULAR),
        predicts="centre",
    ),
    Formula(
        "pirapakaran",
        pirapakaran,
        title="Pirapakaran and Sivakugan (2007)",
        source="Ting (2011), Eq. 2.11, with the cohesion term corrected",
        equation="σv = (γR − c) / (K tan δ) · [1 − exp(−Kz tan δ / R)],  R = BL / (2 (B + L))",
        assumptions="Four like walls slide; a circular stope acts as a square one. The authors take δ = "
        "2φ/3.",
        valid_range="Beyond c = γR the fill is self-supporting.",
        requires=("vertical", "no-surcharge", *_DRY),
    ),
    Formula(
        "belem",
        belem,
        title="Belem and Benzaazoua (2004)",
        source="Ting (2011), Eq. 2.9",
        equation="σv = σh = 0.185 γHz / (B + L) · [1 − exp(−2z / B)];  along strike, 1/3 in place of 0.185",
        assumptions="Empirical: neither friction nor cohesion enters, and it does not balance a slice.",
        valid_range="It can exceed the overburden when H > 5.4 (B + L).",
        requires=("vertical", "dry", "parallel", "not-circular", "no-surcharge"),
        predicts="centre",
    ),
    Formula(
        "caceres",
        caceres,
        title="Caceres Doerner (2005)",
        source="Ting (2011), Eq. 2.12",
        equation="σv = γB sin²β / (2K tan φ) · [1 − exp(−2Kz tan φ / (B sin²β))]",
        assumptions="Vertical stress is uniform across the width, and K is fitted to numerical models.",
        valid_range="φ up to 40° with Caceres's own K.",
        requires=("rough-walls", *_GRANULAR),
    ),
    Formula(
        "singh",
        singh,
        title="Singh et al. (2011)",
        source="Ting (2011), Eq. 2.13",
        equation="σv = γδB sin²β / (2N tan δ sin δ) · [1 − exp(−8Nz tan δ sin δ / (BD sin³β))],  "
        "N = sin²δ + K cos²δ,  D = 2 (1 + K) δ − (1 − K) sin 2δ cos 2β",
        assumptions="Principal stresses follow a circular arch. The result is no width mean, since it "
        "starts steeper than the overburden; it is compared on the centre line.",
        valid_range="Any depth, and δ from 0 to φ. The source states no least dip.",
        requires=_GRANULAR,
        predicts="centre",
    ),
    Formula(
        "ting-parallel",
        ting_parallel,
        title="Ting (2011), parallel walls",
        source="Ting (2011), Eqs. 3.9, 3.11 and 3.15",
        equation="σv = (γB − 2ξ) / (2K′ tan δ) · [1 − exp(−Az)] + q exp(−Az),  "
        "A = 2K′ tan δ / B,  ξ = c (1 + sin 2β tan δ)",
        assumptions="Vertical stress is uniform across the width, and the two walls carry equal shear.",
        valid_range="Beyond ξ = γB / 2 the fill is self-supporting.",
        requires=("not-circular", *_DRY),
    ),
    Formula(
        "ting-nonparallel",
        ting_nonparallel,
        title="Ting (2011), non-parallel walls",
        source="Ting (2011), Eqs. 3.51 to 3.60",
        equation="(P − Qz) dσv/dz = R − Sz + Tσv,  solved in closed form from σv = q at z = 0",
        assumptions="As for parallel walls, with a K′ for each wall. The thesis sets δ = φ; here δ is the "
        "walls' own.",
        valid_range="The walls must not meet. Past 90°, K′ is an extrapolation.",
        requires=("dry", "same-lean", "not-circular", "equal-walls"),
    ),
    Formula(
        "ting-layers",
        ting_layers,
        title="Ting (2011), layer method",
        source="Ting (2011), Eq. 4.40, Table 4.2 and §4.5",
        equation="σv = γh (1 − x) / x · [1 − (1 − x)^m] + q (1 − x)^m,  "
        "x = ψ / (1 + ψ),  ψ = 2h tan δ (K′/B + K/L)",
        assumptions="Each layer, of thickness h, sheds the fraction x of its load to the walls. A case has "
        "as many `layers` as lifts.",
        valid_range="One layer or more. Ting finds little change beyond 50.",
        requires=("cohesionless", *_DRY),
    ),
    Formula(
        "el-kamash",
        el_kamash,
        title="El Kamash et al. (2022)",
        source="El Kamash, El Naggar and Sivakugan (2022), Eqs. 13 and 14",
        equation="σv = γ/Ψ · [1 − exp(−Ψz)] + q exp(−Ψz),  Ψ = K [(1 − η) cot β + (1 + η) tan δ] / B",
        assumptions="The hangingwall carries η times the footwall's stress, and K is footwall normal stress"
        " over σv. Unless given, η is the exact deep limit, (1 − tan δ cot β) / (1 + tan δ cot β).",
        valid_range="0 ≤ η ≤ 1.",
        requires=("not-circular", "cohesionless", *_DRY),
    ),
    Formula(
        "zheng",
        zheng,
        title="Zheng, Li and Li (2019)",
        source="Zheng, Li and Li (2019), Eqs. 28 to 31",
        equation="dσ′v/dz + 2K tan δ σ′v / B = γ − dp/dz,  with Gibson's p;  σv = σ′v + p,  σh = Kσ′v + p",
        assumptions="Filling is continuous, cv is constant, and arching does not alter the pore pressure. "
        "The paper sets δ = φ; here δ is the walls' own.",
        valid_range="Any time during filling, and any m²t/cv.",
        requires=(*_SLURRY, "pervious", "not-circular", "equal-walls", "cohesionless"),
    ),
    Formula(
        "gibson",
        gibson,
        title="Gibson (1958)",
        source="Zheng, Li and Li (2019), Eqs. 1 to 3; the same equation with no flow at the floor",
        equation="cv ∂²p/∂x² = ∂p/∂t − γm,  p = 0 at the rising surface;  σv = γz",
        assumptions="One-dimensional: the walls carry nothing, filling is continuous and cv is constant. "
        "The floor is pervious or impervious.",
        valid_range="Any time during filling, and any m²t/cv.",
        requires=_SLURRY,
        predicts="pore-pressure",
    ),
    Formula(
        "dip-slice",
        dip_slice,
        title="Dip slice (stopesim, unpublished)",
        source="This project's own, derived on the dip-slice page of its manual",
        equation="σn = Kσt + ½ γB sin β cos³β (1 − K²), across and along the dip;  "
        "K = the larger of ν / (1 − ν) and the active K;  dσv/dz = γ − what the walls hold up",
        assumptions="Slices are cut square to the walls, which are rigid. Each wall has its own friction "
        "and adhesion, and saturated fill has Gibson's pore pressure. Two constants are fitted to "
        "simulations. It is checked against the model, not against mines.",
        valid_range="It warns outside the range that was checked, which starts at a dip of 50°.",
        requires=("parallel", "steady", "sealed-walls"),
    ),
    Formula(
        "growing-slice",
        growing_slice,
        title="Growing slice (stopesim, unpublished)",
        source="This project's own, derived on the growing-slice page of its manual",
        equation="d(Aσv)/dz = γA − what the walls hold up;  dτ = 3G dw / R until τ = a + σ′n tan δ;  "
        "a row's loss of volume is what it drains and consumes",
        assumptions="Each row has one settlement w and one pore pressure, and is poured in its turn. It "
        "takes any outline, a length or a circle, pours, rests and curing. Walls are rigid, the surface is "
        "ponded, and the fill does not dilate. Two constants are fitted to simulations. It is checked "
        "against the model, not against mines.",
        valid_range="It warns outside the range that was checked, which starts at a dip of 70°.",
        requires=("equal-walls", "walls-hold-water"),
    ),
)

FORMULAS: Mapping[str, Formula] = MappingProxyType({formula.name: formula for formula in _ENTRIES})
