"""From a case with an [exposure] to the strength that its fill needs, and the safety that it has."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...cases import Case, InputError
from ...cases.loading import as_case
from ...cases.reading.text import PathLike
from ...cases.slips import slips
from ...sim.limits.body import Body
from ...sim.limits.bounds import Static, kinematic, static
from ...sim.limits.closing import MOST_CELLS, Bounds, attempt, close
from ...sim.limits.proofs import demands
from ...sim.limits.simplices import Array, Simplices
from ...sim.results.recording import Progress
from ..cores import available_cores
from .cautions import cautions
from .formulas import wedges
from .layout import Layout
from .results import Bracket, Exposed
from .strengths import as_poured, one_strength, uniform

DEFAULT_GAP = {2: 1.0, 3: 5.0}  # per cent
_NOTHING = 1e-4  # of the load: a strength that is as good as none
_AGE_SOLVES, _AGE_STEP = 4, 0.02


def expose(
    case: Case | PathLike,
    *,
    gap: float | None = None,
    variations: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Exposed:
    """Bound the strength with which the fill of `case` stands, once the faces of its [exposure] are open.

    `gap` is the half-width of the brackets that is sought, in per cent: by default 1 in a plane and 5 in a
    rectangular stope. `variations` adds the answer with half the adhesion, and with no dilation.
    """
    layout = laid_out(as_case(case), gap)
    case, started, mesh = layout.case, time.perf_counter(), layout.mesh()
    sought, threads = (gap or DEFAULT_GAP[layout.dimension]) / 100, threads or min(available_cores(), 2)

    def closed(
        what: str, body_on: Callable[[Simplices], Body], strong: Callable[[Simplices], Body] | None = None
    ) -> Bounds:
        def tell(bounds: Bounds) -> None:
            if progress:
                progress(
                    int(100 * min(sought / (bounds.gap or sought), 1) ** 2), 100, f"{what}: ±{bounds.gap:.1%}"
                )

        return close(mesh, body_on, sought, strong=strong, threads=threads, progress=tell)

    required = closed("least UCS", partial(uniform, layout))
    needs_cement = not required.safe or required.high > _NOTHING * required.safe[0].load
    notes = list(_shortfalls("the least UCS", required, layout))
    age, wanted = layout.exposure.age or 0.0, layout.exposure.factor_of_safety
    if (ucs := one_strength(layout)) is None:
        own = closed(
            "factor of safety", *(partial(as_poured, layout, age=age, safe=safe) for safe in (True, False))
        )
        safety = Bracket(_over(1.0, own.high), _over(1.0, own.low))
        notes += _shortfalls("the factor of safety", own, layout)
    else:
        own, safety = required, Bracket(_over(ucs * wanted, required.high), _over(ucs * wanted, required.low))
    found = Exposed(
        case,
        Bracket(required.low, required.high) if needs_cement else Bracket(0.0, 0.0),
        safety if needs_cement else Bracket(math.inf, math.inf),
        wedges(layout),
        required,
        needs_cement,
    )
    if required.safe and needs_cement:
        if progress:
            progress(99, 100, "pours, ages and variations")
        found = _with_extras(found, layout, own, variations, threads)
    warnings = (*slips(case), *notes, *cautions(layout))
    return replace(found, warnings=warnings, seconds=time.perf_counter() - started)


def laid_out(case: Case, gap: float | None = None) -> Layout:
    """Raises InputError for what cannot be analysed."""
    if case.exposure is None:
        raise InputError(
            'exposure: is missing; add the table, with the wall that is opened, as in face = "front"'
        )
    if gap is not None and not 0.1 <= gap <= 50:
        raise InputError(f"gap: it is in per cent, and must be from 0.1 to 50, not {gap:g}")
    layout = Layout(case, case.exposure)
    if (cells := len(layout.mesh().cells)) > (most := MOST_CELLS[layout.dimension]):
        raise InputError(
            f"exposure: the pours and the bends of the walls take {cells:,} cells, and the limit is "
            f"{most:,}; join pours, or give a longer stope.smoothing"
        )
    return layout


def _over(strength: float, needed: float) -> float:
    return strength / needed if needed else math.inf


def _shortfalls(what: str, bounds: Bounds, layout: Layout) -> Iterator[str]:
    if bounds.closed:
        return
    yield from (f"For {what}, {failure}." for failure in bounds.failures[-2:])
    cells, tension = bounds.rounds[-1][0], uniform(layout, layout.mesh()).tensile.all()
    cause = "" if tension else " With no tensile strength the bounds close slowly."
    if bounds.high == math.inf:
        yield f"For {what}, no stress on {cells:,} cells holds the face, and nothing proves that none can."
    else:
        yield f"The bounds on {what} stop at ±{bounds.gap:.1%}, on {cells:,} cells.{cause}"


def _with_extras(found: Exposed, layout: Layout, own: Bounds, variations: bool, threads: int) -> Exposed:
    """On the meshes that the bounds have left, which are not refined again."""
    assert found.bounds.safe is not None
    body, other = found.bounds.safe[0], (found.bounds.mechanism or found.bounds.safe)[0]
    changes: dict[str, dict[str, Any]] = {}
    if variations:
        changes = {"half_adhesion": {"adhesion": 0.5}} if body.adhesion.any() or body.bond.any() else {}
        changes["no_dilation"] = {"dilates": False}
    bodies = {
        name: [uniform(layout, each.mesh, **changes[name]) for each in (body, other)] for name in changes
    }
    tasks: dict[Any, Callable[[], object]] = {}
    if any(fill.curing for fill in layout.case.fills):
        tasks["age"] = partial(_earliest_age, layout, *(own.safe or found.bounds.safe))
    if len(layout.tops) > 1:
        tasks["pours"] = partial(static, body, layout.pours(body.mesh))
    for name, (first, second) in bodies.items():
        tasks |= {(name, 0): partial(static, first), (name, 1): partial(kinematic, second)}
    done = dict(zip(tasks, attempt(list(tasks.values()), threads), strict=True))
    varied = {
        name: Bounds().tightened((first, done[name, 0]), (second, done[name, 1]))
        for name, (first, second) in bodies.items()
    }
    brackets = {name: Bracket(each.low, each.high) for name, each in varied.items()}
    found, alike = replace(found, earliest_age=done.get("age"), variations=brackets), found.bounds.high
    if not isinstance(pours := done.get("pours"), Static):
        return found
    mean = float(np.average(pours.factors[layout.pours(body.mesh)], weights=body.mesh.volumes))
    strengths = pours.factors.tolist() if mean < alike else [alike] * len(layout.tops)
    return replace(found, pour_ucs=tuple(strengths), saving=max(1 - mean / alike, 0.0))


def _earliest_age(layout: Layout, body: Body, safe: Static) -> float:
    """Each stress field proves an age. The best field for the strengths of that age proves a lesser."""
    mesh, tables = body.mesh, [table["ages"][-1] for fill in layout.case.fills if (table := fill.by_age())]

    def proved_by(stress: Array) -> float:
        def holds(age: float) -> bool:
            needed = demands(as_poured(layout, mesh, age, safe=True), stress).max()
            return bool(needed * layout.exposure.factor_of_safety <= 1)

        young, old = 0.0, max(tables)
        if holds(young) or not holds(old):
            return young if holds(young) else math.inf
        while old - young > 1e-3 * old + 1e-3:
            young, old = (young, middle) if holds(middle := (young + old) / 2) else (middle, old)
        return old

    age = proved_by(safe.stress)
    for _ in range(_AGE_SOLVES if age else 0):
        (better,) = attempt([partial(static, as_poured(layout, mesh, min(age, max(tables)), safe=True))], 1)
        before, age = age, min(age, proved_by(better.stress) if isinstance(better, Static) else age)
        if not 0 < age < (1 - _AGE_STEP) * before:
            break
    return age
