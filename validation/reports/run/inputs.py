"""A case in words: a sentence or two, and a list of every input."""

from collections.abc import Iterator, Mapping
from typing import Any

from ....cases import Case
from ....cases.reading.errors import counted
from ....cases.schedule import filling_time
from ...rounding import rounded


def description(case: Case) -> str:
    count = counted(len(case.lifts), "lift")
    rests = sum(lift.rest > 0 for lift in case.lifts[:-1])
    poured = f"poured with {counted(rests, 'rest')}" if rests else "poured steadily"
    placed = f"{poured}, as {count}" if case.steady_pour else f"placed in {count}"
    if all(lift.period for lift in case.lifts):
        rest = case.lifts[-1].rest
        placed += f" over {rounded(filling_time(case.lifts))} h"
        placed += f", then left for {rounded(rest)} h" * (rest > 0)
    kind = "dry" if not case.drainage else "draining" if case.fill.retention else "saturated"
    kind += ", curing" * any(fill.curing for fill in case.fills)
    strain = " The stope is taken as endless along strike (plane strain)." * (case.stope.shape == "plane")
    fine = "walls and corners" if case.grading == "walls" else "corners"
    graded = f", finer at {fine} and longer where little changes" * case.spacing.full
    aspect = case.spacing.aspect
    long = f" across and {case.cell_size * aspect:.3g} m high" * (aspect != 1)
    return (
        f"{case.stope.height:g} m of {kind} fill {_shape(case)}, {placed}.{strain} "
        f"{_slurry(case)}The {'rock deforms' if case.rock else 'walls are rigid'}. "
        f"Cells are about {case.cell_size:.3g} m{long}{graded}."
    )


def _slurry(case: Case) -> str:
    """What the case's first fill comes to, where it is given in a plant's terms."""
    fill = case.fills[0]
    if fill.unit_weight or fill.density:
        text = ""
    else:
        text = f"The fill weighs {fill.weight:.4g} kN/m³"
        text += f", at a porosity of {fill.phases.porosity:.3g}. " if fill.phases.porosity else ". "
    if fill.phases.surplus and case.has_pond:
        text += f"Each m³ of it brings {fill.phases.surplus:.3g} m³ of surplus water. "
    return text


def _shape(case: Case) -> str:
    stope, (hangingwall, footwall) = case.stope, case.stope.dips
    apart = f"{stope.floor_width:g} m apart"
    if stope.shape == "circular":
        wall = (
            " at the floor, with a surveyed wall"
            if stope.surveyed
            else f" at the floor, with its wall at {footwall:g}°" * (footwall != 90)
        )
        return f"in a circular stope {stope.floor_width:g} m across{wall}"
    if stope.surveyed:
        walls = f"surveyed walls, {apart} at the floor"
    elif hangingwall != footwall:
        walls = f"walls at {hangingwall:g}° and {footwall:g}°, {apart} at the floor"
    else:
        walls = f"vertical walls {apart}" if footwall == 90 else f"walls at {footwall:g}°, {apart}"
    ends = f", and end walls {stope.length:g} m apart" if stope.shape == "rectangular" else ""
    return f"between {walls}{ends}"


def case_inputs(case: Case) -> list[tuple[str, str]]:
    """Each dotted key of the case, with its value and unit."""
    return list(_inputs(case.to_dict(), ""))


def _inputs(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for name, value in table.items():
        key = prefix + name
        if isinstance(value, dict):
            yield from _inputs(value, f"{key}.")
        elif isinstance(value, list) and all(isinstance(entry, dict) for entry in value):
            for number, entry in enumerate(value, start=1):
                yield from _inputs(entry, f"{key}[{number}].")
        elif isinstance(value, float | list):
            yield key, f"{_numbers(value)} {Case.unit(key) or ''}".replace(" degree", "°").rstrip()
        else:
            yield key, str(value)


def _numbers(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_numbers, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
