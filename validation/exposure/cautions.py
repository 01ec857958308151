"""What an exposure leaves out of its case."""

from collections.abc import Iterator

from ...cases import Case
from ...cases.spacing import least_span
from .layout import Hold, Layout

_WET = 0.02  # of the weight of a column of the fill, beyond which its pore pressure matters


def cautions(layout: Layout) -> Iterator[str]:
    case = layout.case
    if case.drainage and (wet := _pore_pressure(case, layout.exposure.age)):
        yield wet
    if any(case.contact(wall).bonded and layout.hold(wall) == Hold(1.0) for wall in case.wall_names):
        yield "A bonded wall is taken to hold by the fill's cohesion, and with no tension."
    if case.barricade and case.barricade.setback:
        yield "The fill in the drive is left out."
    if case.stope.shape == "plane" and case.stope.length:
        yield (
            f"The face is taken as endless, and not {case.stope.length:g} m long, which is on the safe side. "
            'stope.shape = "rectangular" counts the end walls.'
        )
    if (moved := layout.straightened) > 1e-3 * layout.width:
        yield (f"The bounds are for surveyed walls that are straightened, by up to {moved:.2g} m.")


def _pore_pressure(case: Case, age: float | None) -> str | None:
    """From a coarse run of the filling, which rests until the face is opened."""
    from ...sim import NoEquilibrium, simulate

    changes = {
        "exposure": None,
        "solver.engine": "fast",
        "mesh": {"size": least_span(case.stope) / 4, "grading": "basic"},
    }
    changes |= {} if age is None else {"filling.rest": f"{age} h"}
    try:
        coarse = case.replace(changes)
    except ValueError:  # so slender that even cells are too many
        coarse = case.replace(changes | {"mesh": None})
    try:
        left = simulate(coarse, keep_fields=False).history["peak_pore_pressure_kPa"][-1]
    except NoEquilibrium as failure:
        return f"The bounds take the fill as drained, which is not checked: its filling found {failure}."
    if left <= _WET * case.fill.weight * case.stope.height:
        return None
    return (
        f"The fill would still hold up to {left:.3g} kPa of pore pressure when the face is opened. The "
        "bounds take it as drained, which is on the unsafe side."
    )
