"""The balance of `growing_slice`, step by step. Equation numbers are those of docs/growing-slice.md."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .ranges import Array, RangeError

# The formula's two fitted constants.
THRUST = 0.8  # of the stress across the dip that would close the cracks beside a wall
CRACKED = 0.15  # of its grip on the walls, that a cracked row keeps

_TOLERANCE, _MOST_ITERATIONS = 1e-3, 200  # of a row's weight, in any one balance


class Section(NamedTuple):
    """Of each row, from the floor up. Areas and perimeters are whole, or of a metre along strike."""

    thickness: Array
    level: Array  # of its middle
    area: Array
    top: Array  # its area there
    sides: Array  # the perimeter of the hangingwall and the footwall, or of a circle
    ends: Array  # and that of the end walls
    across: Array  # the growth of the width with height, over the width
    along: Array  # and that of the length
    sin: Array  # of the centre line's dip
    cos: Array
    grip: Array  # Eq. 3: a wall's shear, over G times the settlement
    drain: Array  # the area of a drain in its side, over the length of the way there


class Properties(NamedTuple):
    """Of the rows in place, during one step."""

    unit_weight: Array
    poisson_ratio: Array
    friction: Array  # sin φ
    wall_friction: Array  # tan δ
    youngs_modulus: Array
    cohesion: Array
    tensile_strength: Array
    adhesion: Array
    mobility: Array  # hydraulic conductivity, over the water's unit weight
    thirst: Array  # the water that the step consumes, per volume


@dataclass(frozen=True)
class Water:
    unit_weight: float
    pervious: bool  # the floor


class State(NamedTuple):
    """Stresses are effective, with compression positive. Volumes of water are totals so far."""

    stress: Array = np.zeros((3, 0))  # along the dip, across it, and along strike
    shear: Array = np.zeros(0)  # the mean on the walls
    pressure: Array = np.zeros(0)
    felt: Array = np.zeros(0)  # F of Eq. 5
    settled: Array = np.zeros(0)  # of each row's top, under the last row that was poured
    drained: float = 0.0
    consumed: float = 0.0
    volume_lost: float = 0.0


def advance(
    section: Section, now: Properties, water: Water | None, state: State, hours: float, surcharge: float
) -> State:
    """Newton's method, to the rows that `now` describes. The last of them may be new."""
    count, old = len(now.cohesion), len(state.shear)
    rows = Section(*(column[:count] for column in section))
    grown = (np.concatenate([each, np.zeros((*each.shape[:-1], count - old))], axis=-1) for each in state[:3])
    stress, shear, pressure = grown
    felt = _felt(rows, now, state.pressure if water else np.zeros(0))
    skeleton = _Skeleton(rows, now, stress, shear, felt, old)
    half = rows.area * rows.thickness * (now.unit_weight - rows.cos**2 * felt) / 2
    load = half + np.append(half[1:], surcharge * rows.top[-1])
    flow = water and _Flow(rows, now, water, hours)

    settled = np.append(state.settled[:1], state.settled) if count > old > 0 else np.zeros(count)
    scale = float(now.unit_weight.max() * rows.thickness.max() + surcharge / 10) or 1.0
    least, caution = np.inf, 1e-4
    for iteration in range(_MOST_ITERATIONS):
        stress, shear, held, stiffness = skeleton.respond(settled, scale)
        force = load - held - (flow.push @ pressure if flow else 0.0)
        error = np.abs(force / rows.area).max() / scale
        if iteration and error <= _TOLERANCE:  # the water's balance is linear, so one iteration has met it
            break
        # Where rows dither between slipping and holding, lean toward the elastic matrix.
        caution, least = (caution + 0.5) / 2 if error > 0.7 * least else caution, min(least, error)
        matrix = _assembled(stiffness + caution * (skeleton.elastic - stiffness))
        if flow:
            matrix = np.block([[matrix, flow.push], [-flow.push.T, flow.matrix]])
            force = np.append(force, flow.push.T @ settled - flow.matrix @ pressure - flow.sinks)
        change = np.linalg.solve(matrix, force)
        settled, pressure = settled + change[:count], pressure + change[count:] if flow else pressure
    else:
        raise RangeError(f"its column finds no balance with {rows.thickness.sum():.3g} m of fill in place")
    return State(
        stress,
        shear,
        pressure,
        felt,
        settled * (count > old),
        state.drained + (flow.leaving(pressure) if flow else 0.0),
        state.consumed + float(now.thirst @ (rows.area * rows.thickness)),
        state.volume_lost + float(settled[-1] * rows.top[-1]),
    )


def leaning(rows: Section, felt: Array) -> Array:
    """Eq. 5: by how much the footwall's stress exceeds the mean of the two walls'."""
    return felt * rows.sin * rows.cos * rows.area / rows.sides


def _felt(rows: Section, now: Properties, pressure: Array) -> Array:
    """Eq. 5, with the pore pressure of the step before."""
    old, surface, felt = len(pressure), rows.thickness.sum(), now.unit_weight
    if old:
        levels = np.append(rows.level[:old], rows.thickness[:old].sum())
        felt = felt + np.gradient(np.append(pressure, 0.0), levels)[: len(felt)]
    return -felt * np.expm1((rows.level - surface) * (rows.sides + rows.ends) / rows.area)


class _Skeleton:
    """Eqs. 1 to 6. The rows from `old` on are growing, and grip with half their stiffness."""

    def __init__(
        self, rows: Section, now: Properties, stress: Array, shear: Array, felt: Array, old: int
    ) -> None:
        self._rows, self._now, self._shear, self._least = rows, now, shear, np.abs(leaning(rows, felt))
        self._rigidity = now.youngs_modulus / (2 + 2 * now.poisson_ratio)
        self._lame = 2 * self._rigidity * now.poisson_ratio / (1 - 2 * now.poisson_ratio)
        self._bond = 2 * now.cohesion * np.sqrt(1 - now.friction**2)
        closing = (
            THRUST * shear**2 / np.maximum(stress[0] + now.tensile_strength, 1e-9) - now.tensile_strength
        )
        self._grip = self._rigidity * rows.grip * np.where(closing > np.maximum(stress[1], 0), CRACKED, 1.0)
        self._grip[old:] /= 2
        stress[1] = np.maximum(stress[1], np.minimum(closing, np.abs(shear)))
        self._stress = stress[:, None]
        self._on_walls = (rows.sides + rows.ends * rows.sin) * rows.thickness / 2
        self._ends = rows.ends / (rows.sides + rows.ends)
        self._stiff = (self._lame + 2 * self._rigidity) / rows.thickness
        self.elastic = (1 - 2 * np.eye(2))[
            :, :, None
        ] * -self._stiff * rows.area + self._on_walls * self._grip / 2

    def respond(self, settled: Array, scale: float) -> tuple[Array, Array, Array, Array]:
        """The stresses and shears, the force that holds up each row's top, and each row's 2 x 2 stiffness."""
        rows, now, nudge = self._rows, self._now, 1e-6 * scale / self._stiff
        low, high = np.zeros((2, 3, len(settled)))  # as it is, and with each end nudged
        low[:, 1:], high[:] = settled[:-1], settled
        low[1] += nudge
        high[2] += nudge
        mean = (low + high) / 2
        strain = np.array([(high - low) / rows.thickness, rows.across * mean, rows.along * mean])
        stress = self._within_yield(
            self._stress + 2 * self._rigidity * strain + self._lame * strain.sum(axis=0)
        )
        normal = np.maximum(stress[1], self._least)
        limit = now.adhesion + now.wall_friction * (normal + self._ends * (np.maximum(stress[2], 0) - normal))
        shear = np.minimum(np.maximum(self._shear + self._grip * mean, -limit), limit)
        vertical = rows.area * (stress[0] + rows.cos**2 * (stress[1] - stress[0]))
        wedged = rows.area * rows.thickness / 2 * (rows.across * normal + rows.along * stress[2])
        forces = self._on_walls * shear + wedged + np.array([-vertical, vertical])
        held = forces[1, 0] + np.append(forces[0, 0, 1:], 0.0)
        return stress[:, 0], shear[0], held, (forces[:, 1:] - forces[:, :1]) / nudge

    def _within_yield(self, trial: Array) -> Array:
        """Eq. 2: the mean stress is kept, and the rest is scaled."""
        sin, tension, mean = self._now.friction, self._now.tensile_strength, trial.sum(axis=0) / 3
        rest = trial - mean
        most, least, mean = rest.max(axis=0), rest.min(axis=0), np.maximum(mean, -tension)
        sheared = np.maximum(self._bond + 2 * sin * mean, 0) / (
            np.abs(most - least - sin * (most + least)) + 1e-100
        )
        return mean + np.minimum(np.minimum(sheared, (mean + tension) / (np.abs(least) + 1e-100)), 1) * rest


class _Flow:
    """Eq. 7: over the step, the rows give up `matrix` times their pressures, plus `sinks`."""

    def __init__(self, rows: Section, now: Properties, water: Water, hours: float) -> None:
        half, head = rows.thickness / (2 * rows.area * now.mobility), water.unit_weight * rows.thickness / 2
        upward, floor = hours / (half + np.append(half[1:], 0.0)), hours / half[0] * water.pervious
        self._outward = hours * now.mobility * rows.drain
        self._outward[0] += floor
        self._outward[-1] += upward[-1]
        within = np.append(upward[:-1], 0.0) + np.append(0.0, upward[:-1])
        self.matrix = _tridiagonal(-upward[:-1], within + self._outward, -upward[:-1])
        self.push = _tridiagonal(0 * half[1:], rows.top, -rows.top[:-1])
        falling = np.append(floor * head[0], upward * (head + np.append(head[1:], 0.0)))
        self._by_gravity = float(falling[0] - falling[-1])
        self.sinks = rows.area * rows.thickness * now.thirst - np.diff(falling)

    def leaving(self, pressure: Array) -> float:
        """Through the floor, the surface and any drain."""
        return float(self._outward @ pressure) + self._by_gravity


def _assembled(stiffness: Array) -> Array:
    (lower, onto_lower), (onto_upper, upper) = stiffness
    return _tridiagonal(onto_upper[1:], upper + np.append(lower[1:], 0.0), onto_lower[1:])


def _tridiagonal(below: Array, middle: Array, above: Array) -> Array:
    matrix, step = np.zeros((len(middle),) * 2), len(middle) + 1
    matrix.flat[step - 1 :: step], matrix.flat[::step], matrix.flat[1::step] = below, middle, above
    return matrix
