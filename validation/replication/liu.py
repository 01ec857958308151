"""The caved space of the Xiaowanggou mine, in Liu et al. (2021), §4.1."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...cases.caving import load_caving_case
from ..caving.analysis import analyse_caving
from ..caving.report.figures import critical_depth_figure
from ..suite.checks import close
from ..suite.findings import Findings, Plot
from .charts import REDRAWN
from .published import published

SOURCE = "Liu et al. (2021), §4.1"
MISSING = (np.nan, np.nan)


def run(quick: bool) -> Findings:
    analysis = analyse_caving(load_caving_case("xiaowanggou"))
    space, undercut = analysis.space, analysis.case.caved_space.undercut_depth
    sectors = space.failing_sectors("slip-tangential-radial", undercut)
    computed = [
        *(space.shallowest("shear") or MISSING),
        *(space.shallowest("slip") or MISSING),
        *(sectors[0] if len(sectors) == 1 else MISSING),
    ]
    checks = [
        close(
            f"Liu §4.1: {row['quantity']}",
            SOURCE,
            "printed",
            row["value"],
            value,
            absolute=1,
            unit=row["unit"],
        )
        for row, value in zip(published("liu_xiaowanggou"), computed, strict=True)
    ]
    unsupported = replace(space, caved_surface_depth=undercut).shallowest("slip") or MISSING
    checks[2] = checks[2].open(
        f"At the printed 55 m the joints have only {space.margin('slip', 55, 115):.0f} kPa to spare, in a "
        "tangential stress of 9,400 kPa. Leaving out the pressure of the caved rock, which starts 10 m "
        f"higher, gives {unsupported[0]:.1f} m. The paper does not say that it did so.",
        band=(57.4, 58.4),
        drift=True,
    )
    checks[3] = checks[3].explained(
        f"The minimum is flat: at 115° the wall slips at {space.critical_depth('slip', 115):.1f} m, and of "
        "the multiples of 5°, 115° is the shallowest.",
        band=(115.5, 117.5),
        drift=True,
    )
    text = (
        "The inputs are those of Table 1 and Eq. 14, shipped as the case xiaowanggou. Slip follows Eq. 12: "
        "its expansion, Eq. 13b, has a spare factor of 2 on the joints' friction. At the undercut the wall "
        f"slips from {' and from '.join(map(str, analysis.modes['slip'].sectors))}."
    )
    caption = f"Depth at which the wall of the Xiaowanggou caved space fails (Liu's Fig. 6). {REDRAWN}"
    plot = Plot("liu_critical_depth", caption, partial(critical_depth_figure, analysis))
    return Findings(checks, [text], plots=[plot], headline=[checks[0], checks[2], checks[4], checks[5]])
