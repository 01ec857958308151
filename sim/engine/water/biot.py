"""The loops that couple the water to the skeleton. Arrays of cells hold the wet ones that are in place."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled.kernels import kernel
from ..contacts.springs import GROUND
from ..mesh import Array, Indices, Mask
from .darcy import add_entry
from .retention import EFFECTIVE, EFFECTIVE_SLOPE, RELATIVE, SATURATION

WATER_MODULUS = 2.2e6  # kPa
# Hydration slows in step with the effective saturation below this, so that it leaves some water.
PARCHED = 0.05
# A step's ledger has a record a cell. It is given the pressure, air and water consumed at the start, the
# water that curing asks for, the pores that have been poured, and those that air may fill.
_GIVEN = "start", "start_air", "start_consumed", "thirst", "poured", "room"
_FOUND = "pressure", "pore_stress", "growth", "consumed", "stored", "lighter", "surplus"
LEDGER = np.dtype([(name, float) for name in _GIVEN + _FOUND], align=True)
Ledger = NDArray[Any]


class Totals(NamedTuple):
    """Volumes of the ledger, summed over the cells."""

    growth: float
    consumed: float
    stored: float
    lighter: float
    surplus: float


@kernel
def raise_pressure(slots: Indices, unknowns: Array, elevation: Array, ledger: Ledger, heads: Array) -> None:
    for c in range(len(heads)):
        ledger[c].pressure = ledger[c].start + unknowns[slots[c]]
        heads[c] = ledger[c].pressure + elevation[c]


@kernel
def push_and_grow(
    slots: Indices,
    dilatation: Array,
    weight_shares: Array,
    pores: Array,
    moisture: Array,
    movement: Array,
    ledger: Ledger,
    forces: Array,
) -> None:
    """Add the pore stress and the weight lost to `forces`, and find how much each cell has grown."""
    for c in range(len(ledger)):
        effective = moisture[EFFECTIVE, c]
        ledger[c].pore_stress = stress = effective * ledger[c].pressure
        ledger[c].consumed = consumed = ledger[c].thirst * min(1.0, effective / PARCHED)
        empty = 1 - moisture[SATURATION, c]
        compressed = pores[c] * moisture[SATURATION, c] * (ledger[c].pressure - ledger[c].start)
        ledger[c].stored = ledger[c].start_air - ledger[c].room * empty + compressed / WATER_MODULUS
        # Water that the binder takes stays in the cell, and keeps its weight.
        ledger[c].lighter = lighter = max(0.0, ledger[c].poured * empty - ledger[c].start_consumed - consumed)
        growth = 0.0
        for a in range(slots.shape[1]):
            for i in range(dilatation.shape[2]):
                growth += dilatation[c, a, i] * movement[slots[c, a] + i]
                forces[slots[c, a] + i] += dilatation[c, a, i] * stress
            if lighter > 0:
                forces[slots[c, a] + 1] += weight_shares[c, a] * lighter
        ledger[c].growth = growth


@kernel
def press_on_walls(
    slots: Indices,
    cells: Indices,
    face: Array,
    sealed: Array,
    outside: Array,
    shift: Array,
    movement: Array,
    ledger: Ledger,
    on_walls: Array,
    forces: Array,
) -> None:
    """Water presses on a wall beside its springs, and a gap that opens at a sealed wall fills with water."""
    for s in range(len(sealed)):
        c, own, other = cells[s], slots[s, 0], slots[s, 1]
        on_walls[s] = pressure = sealed[s] * ledger[c].pore_stress + (1 - sealed[s]) * outside[s]
        for i in range(face.shape[1]):
            gap = shift[s, i] - movement[own + i]
            forces[own + i] -= face[s, i] * pressure
            if other != GROUND:
                gap += movement[other + i]
                forces[other + i] += face[s, i] * pressure
            ledger[c].growth += sealed[s] * face[s, i] * gap


@kernel
def find_surplus(
    rings: Indices,
    ring_storage: Array,
    moisture: Array,
    inflow: Array,
    outflow: Array,
    implicit: float,
    first_outflow: Array,
    explicit: float,
    ledger: Ledger,
    weights: Array,
    errors: Array,
) -> tuple[float, ...]:
    """The water that each cell lacks for its growth, its storage and what it has given up.

    It is weighed into `errors`, and the `Totals` are returned. The `inflow` is taken off `outflow`, in place.

    The element's spurious pressure mode alternates around a ring of four cells. That mode, and no smooth
    field, is given the storage that it lacks.
    """
    for c in range(len(ledger)):
        ledger[c].stored -= (1 - moisture[SATURATION, c]) * ledger[c].growth
        outflow[c] -= inflow[c]
        kept = ledger[c].growth + ledger[c].stored + ledger[c].consumed
        ledger[c].surplus = kept + implicit * outflow[c] + explicit * first_outflow[c]
    for r in range(len(ring_storage)):
        checker = 0.0
        for j in range(4):
            checker += (1 if j < 2 else -1) * (ledger[rings[r, j]].pressure - ledger[rings[r, j]].start)
        for j in range(4):
            ledger[rings[r, j]].surplus += (1 if j < 2 else -1) * ring_storage[r] * checker
    growth = consumed = stored = lighter = surplus = 0.0
    for c in range(len(ledger)):
        cell = ledger[c]
        errors[c] = weights[c] * cell.surplus
        growth, consumed, stored = growth + cell.growth, consumed + cell.consumed, stored + cell.stored
        lighter, surplus = lighter + cell.lighter, surplus + cell.surplus
    return growth, consumed, stored, lighter, surplus


@kernel
def add_flow(last: Array, implicit: float, first: Array, explicit: float, volumes: Array) -> float:
    """Add what flows over a step, at its `last` and `first` rates, to `volumes`, and return its sum."""
    whole = 0.0
    for i in range(volumes.size):
        volume = implicit * last.flat[i] + explicit * first.flat[i]
        volumes.flat[i] += volume
        whole += volume
    return whole


@kernel
def add_ring_storage(
    rings: Indices, ring_storage: Array, starts: Indices, pairs: Indices, diagonal: Array, blocks: Array
) -> None:
    for r in range(len(ring_storage)):
        for i in range(4):
            for j in range(4):
                value = ring_storage[r] if (i < 2) == (j < 2) else -ring_storage[r]
                add_entry(starts, pairs, diagonal, blocks, rings[r, i], rings[r, j], value)


@kernel
def slopes_differ(
    moisture: Array,
    held: Array,
    ledger: Ledger,
    diagonal: Array,
    drains: Indices,
    rates: Array,
    flowing: Mask,
    lag: float,
) -> bool:
    """Whether the water's rows, made at the moisture `held` with the drains `flowing`, no longer serve."""
    for d in range(len(drains)):
        if (rates[drains[d, 0], drains[d, 1]] != 0) != flowing[drains[d, 0], drains[d, 1]]:
            return True
    for c in range(len(ledger)):
        storage = ledger[c].room * abs(moisture[EFFECTIVE_SLOPE, c] - held[EFFECTIVE_SLOPE, c])
        now, then = moisture[RELATIVE, c], held[RELATIVE, c]
        if storage > lag * diagonal[c] or abs(now - then) > lag * max(now, then) + 1e-6:
            return True
    return False
