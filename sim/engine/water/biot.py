"""The loops that couple the water to the skeleton. Arrays of cells hold the wet ones that are in place."""

from ..compiled.kernels import kernel
from ..contacts.springs import GROUND
from ..mesh import Array, Indices, Mask
from .darcy import add_entry
from .retention import EFFECTIVE, EFFECTIVE_SLOPE, RELATIVE, SATURATION

WATER_MODULUS = 2.2e6  # kPa
# Hydration slows in step with the effective saturation below this, so that it leaves some water.
PARCHED = 0.05
# Rows of a step's ledger. It is given the first six: each cell's pressure, air and water consumed at the
# start, the water that curing asks for, the pores that have been poured, and those that air may fill.
START, START_AIR, START_CONSUMED, THIRST, POURED, ROOM = range(6)
PRESSURE, PORE_STRESS, GROWTH, CONSUMED, STORED, LIGHTER, SURPLUS = range(6, 13)


@kernel
def raise_pressure(slots: Indices, unknowns: Array, elevation: Array, ledger: Array, heads: Array) -> None:
    for c in range(len(heads)):
        ledger[PRESSURE, c] = ledger[START, c] + unknowns[slots[c]]
        heads[c] = ledger[PRESSURE, c] + elevation[c]


@kernel
def push_and_grow(
    slots: Indices,
    dilatation: Array,
    weight_shares: Array,
    pores: Array,
    moisture: Array,
    movement: Array,
    ledger: Array,
    forces: Array,
) -> None:
    """Add the pore stress and the weight lost to `forces`, and find how much each cell has grown."""
    for c in range(ledger.shape[1]):
        effective = moisture[EFFECTIVE, c]
        ledger[PORE_STRESS, c] = stress = effective * ledger[PRESSURE, c]
        ledger[CONSUMED, c] = consumed = ledger[THIRST, c] * min(1.0, effective / PARCHED)
        empty = 1 - moisture[SATURATION, c]
        compressed = pores[c] * moisture[SATURATION, c] * (ledger[PRESSURE, c] - ledger[START, c])
        ledger[STORED, c] = ledger[START_AIR, c] - ledger[ROOM, c] * empty + compressed / WATER_MODULUS
        # Water that the binder takes stays in the cell, and keeps its weight.
        ledger[LIGHTER, c] = lighter = max(
            0.0, ledger[POURED, c] * empty - ledger[START_CONSUMED, c] - consumed
        )
        growth = 0.0
        for a in range(slots.shape[1]):
            for i in range(dilatation.shape[2]):
                growth += dilatation[c, a, i] * movement[slots[c, a] + i]
                forces[slots[c, a] + i] += dilatation[c, a, i] * stress
            if lighter > 0:
                forces[slots[c, a] + 1] += weight_shares[c, a] * lighter
        ledger[GROWTH, c] = growth


@kernel
def press_on_walls(
    slots: Indices,
    cells: Indices,
    face: Array,
    sealed: Array,
    outside: Array,
    shift: Array,
    movement: Array,
    ledger: Array,
    on_walls: Array,
    forces: Array,
) -> None:
    """Water presses on a wall beside its springs, and a gap that opens at a sealed wall fills with water."""
    for s in range(len(sealed)):
        c, own, other = cells[s], slots[s, 0], slots[s, 1]
        on_walls[s] = pressure = sealed[s] * ledger[PORE_STRESS, c] + (1 - sealed[s]) * outside[s]
        for i in range(face.shape[1]):
            gap = shift[s, i] - movement[own + i]
            forces[own + i] -= face[s, i] * pressure
            if other != GROUND:
                gap += movement[other + i]
                forces[other + i] += face[s, i] * pressure
            ledger[GROWTH, c] += sealed[s] * face[s, i] * gap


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
    ledger: Array,
) -> None:
    """The water that each cell lacks for its growth, its storage and what it has given up.

    The element's spurious pressure mode alternates around a ring of four cells. That mode, and no smooth
    field, is given the storage that it lacks.
    """
    for c in range(ledger.shape[1]):
        ledger[STORED, c] -= (1 - moisture[SATURATION, c]) * ledger[GROWTH, c]
        kept = ledger[GROWTH, c] + ledger[STORED, c] + ledger[CONSUMED, c]
        outflow[c] -= inflow[c]
        ledger[SURPLUS, c] = kept + implicit * outflow[c] + explicit * first_outflow[c]
    for r in range(len(ring_storage)):
        checker = 0.0
        for j in range(4):
            checker += (1 if j < 2 else -1) * (ledger[PRESSURE, rings[r, j]] - ledger[START, rings[r, j]])
        for j in range(4):
            ledger[SURPLUS, rings[r, j]] += (1 if j < 2 else -1) * ring_storage[r] * checker


@kernel
def weigh_surplus(ledger: Array, weights: Array, errors: Array, sums: Array) -> None:
    """Count each cell's surplus as a force, and sum the ledger's volumes."""
    for c in range(len(errors)):
        errors[c] = weights[c] * ledger[SURPLUS, c]
    for row in range(GROWTH, SURPLUS + 1):
        whole = 0.0
        for c in range(len(errors)):
            whole += ledger[row, c]
        sums[row] = whole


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
    moisture: Array, held: Array, ledger: Array, diagonal: Array, drains: Indices, rates: Array, flowing: Mask
) -> bool:
    """Whether the water's rows, made at the moisture `held` with the drains `flowing`, no longer serve."""
    for d in range(len(drains)):
        if (rates[drains[d, 0], drains[d, 1]] != 0) != flowing[drains[d, 0], drains[d, 1]]:
            return True
    for c in range(ledger.shape[1]):
        storage = ledger[ROOM, c] * abs(moisture[EFFECTIVE_SLOPE, c] - held[EFFECTIVE_SLOPE, c])
        now, then = moisture[RELATIVE, c], held[RELATIVE, c]
        if storage > 0.3 * diagonal[c] or abs(now - then) > 0.3 * max(now, then) + 1e-6:
            return True
    return False
