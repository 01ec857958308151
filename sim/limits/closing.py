"""Closing the bounds: both are found on one mesh, which is refined until they are near enough."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .body import Body
from .bounds import Kinematic, Static, kinematic, static
from .program import NoStrength, Unsolved
from .proofs import sheds_flakes
from .refining import refined
from .simplices import Simplices

Mesher = Callable[[Simplices], Body]

MOST_CELLS = {2: 12_000, 3: 2_000}  # by dimension
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 1.5  # of the cells, in a round
_FAINT = 0.01  # of the load: a smaller strength is closed in on as if it were this
_STALLED, _FEW_CELLS = 0.9, 1000  # of the gap that twice the cells leave, once there are so many
_FAILURES = 3  # rounds in a row that give no bound at all


@dataclass(frozen=True)
class Bounds:
    """The multiple of its strength that a body needs lies from `low` to `high`, which may be infinite.

    Each comes with the body, as it was then meshed, and the field that proves it.
    """

    low: float = 0.0
    high: float = math.inf
    mechanism: tuple[Body, Kinematic] | None = None
    safe: tuple[Body, Static] | None = None
    rounds: tuple[tuple[int, float, float], ...] = ()  # the cells, and the bounds by then
    failures: tuple[str, ...] = ()
    closed: bool = False  # whether the gap that was sought has been reached

    @property
    def gap(self) -> float:
        """Half the bracket's width, over its middle."""
        return 1.0 if self.high == math.inf else (self.high - self.low) / ((self.high + self.low) or 1.0)

    def tightened(self, safe: tuple[Body, Any], mechanism: tuple[Body, Any]) -> "Bounds":
        """Each is a body, and what `attempt` gave for that bound of it."""
        found = self
        if isinstance(safe[1], Static) and safe[1].factors[0] < self.high:
            found = replace(found, high=float(safe[1].factors[0]), safe=safe)
        if isinstance(mechanism[1], Kinematic) and mechanism[1].factor >= self.low:
            found = replace(found, low=mechanism[1].factor, mechanism=mechanism)
        failures = (
            f"the {name} bound on {len(body.mesh.cells):,} cells is left out, since {error}"
            for name, (body, error) in (("static", safe), ("kinematic", mechanism))
            if isinstance(error, Unsolved)
        )
        rounds = *self.rounds, (len(safe[0].mesh.cells), found.low, found.high)
        return replace(found, rounds=rounds, failures=(*self.failures, *failures))


def attempt(tasks: Sequence[Callable[[], Any]], threads: int) -> list[Any]:
    """What each returns, or the NoStrength or Unsolved that it raises. The solver lets threads overlap."""

    def tried(task: Callable[[], Any]) -> Any:
        try:
            return task()
        except (NoStrength, Unsolved) as error:
            return error

    if threads < 2:
        return list(map(tried, tasks))
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(tried, tasks))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def close(
    mesh: Simplices,
    body_on: Mesher,
    gap: float,
    *,
    strong: Mesher | None = None,
    threads: int = 1,
    progress: Callable[[Bounds], None] | None = None,
) -> Bounds:
    """Refine until the bracket's half-width is at most `gap` of its middle, stalls, or has too many cells.

    Where a strength is not linear in the cells, `body_on` must understate it, and `strong` overstate it.
    """
    bounds, size, idle, gaps = Bounds(), mesh.dimension, 0, dict[int, float]()
    if sheds_flakes((strong or body_on)(mesh)):
        return Bounds(math.inf, closed=True)
    while True:
        first, second = body_on(mesh), (strong or body_on)(mesh)
        safe, mechanism = attempt([partial(static, first), partial(kinematic, second)], threads)
        bounds, cells = bounds.tightened((first, safe), (second, mechanism)), len(mesh.cells)
        if progress:
            progress(bounds)
        scale = max(bounds.high + bounds.low, 2 * _FAINT * first.load / (first.ucs.max() or 1))
        if bounds.low == math.inf or (bounds.high < math.inf and bounds.high - bounds.low <= gap * scale):
            return replace(bounds, closed=True)
        idle = 0 if isinstance(safe, Static) or isinstance(mechanism, Kinematic) else idle + 1
        gaps[cells] = bounds.gap
        earlier = min((each for count, each in gaps.items() if 2 * count <= cells), default=math.inf)
        stalled = cells > _FEW_CELLS and _STALLED * earlier < bounds.gap < 1
        if idle == _FAILURES or stalled or cells * _LEAST_GROWTH > MOST_CELLS[size]:
            return bounds
        growth = min(max(1.1 * (bounds.gap / gap) ** (size / 2), _LEAST_GROWTH), _MOST_GROWTH)
        mesh = refined(first, safe, mechanism, min(growth * cells, MOST_CELLS[size]))
