"""Formulas for stress in backfilled stopes, published and our own, as NumPy functions of plain numbers.

Arguments are keyword-only and broadcast. Units are m, kN, kPa, degrees and hours; compression is positive.
"""

from .barricades import along_drive, fluid_head
from .caved_space import CavedSpace, Joints
from .coefficients import (
    k_active,
    k_caceres,
    k_elastic,
    k_elastic_active,
    k_handy,
    k_inclined_active,
    k_inclined_rest,
    k_krynine,
    k_passive,
    k_rest,
    k_ting,
)
from .dip_slice_formula import dip_slice
from .el_kamash_2022 import el_kamash
from .gibson_1958 import gibson, gibson_pore_pressure
from .growing_slice_filling import Pour
from .growing_slice_formula import growing_slice
from .li_2005 import Wall, janssen, li2005, li2005_section, li2005_silo
from .liu_2021 import PolarStresses, caved_rock_pressure, kirsch_stresses
from .ranges import RangeError, RangeWarning
from .registry import FORMULAS, Formula
from .slices import Stresses
from .ting_2011 import dip_of_least_stress, ting_layers, ting_nonparallel, ting_parallel
from .ting_2011_review import aubertin, belem, caceres, li2008, marston, pirapakaran, singh, terzaghi
from .wall_limits import WallStresses, wall_stress_limits, wall_stress_ratio
from .wedges import li_aubertin_wedge, mitchell_wedge
from .zheng_2019 import zheng

__all__ = [
    "CavedSpace",
    "FORMULAS",
    "Formula",
    "Joints",
    "PolarStresses",
    "Pour",
    "RangeError",
    "RangeWarning",
    "Stresses",
    "Wall",
    "WallStresses",
    "along_drive",
    "aubertin",
    "belem",
    "caceres",
    "caved_rock_pressure",
    "dip_of_least_stress",
    "dip_slice",
    "el_kamash",
    "fluid_head",
    "gibson",
    "gibson_pore_pressure",
    "growing_slice",
    "janssen",
    "k_active",
    "k_caceres",
    "k_elastic",
    "k_elastic_active",
    "k_handy",
    "k_inclined_active",
    "k_inclined_rest",
    "k_krynine",
    "k_passive",
    "k_rest",
    "k_ting",
    "kirsch_stresses",
    "li2005",
    "li2005_section",
    "li2005_silo",
    "li2008",
    "li_aubertin_wedge",
    "marston",
    "mitchell_wedge",
    "pirapakaran",
    "singh",
    "terzaghi",
    "ting_layers",
    "ting_nonparallel",
    "ting_parallel",
    "wall_stress_limits",
    "wall_stress_ratio",
    "zheng",
]
