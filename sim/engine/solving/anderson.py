"""Anderson acceleration of a fixed-point iteration (Walker and Ni 2011)."""

import numpy as np
from numpy.typing import NDArray

from ..compiled.kernels import inlined, kernel
from ..mesh import Array


class Anderson:
    """Mixes the latest iterates so that their errors, mixed alike, have the least norm.

    Differences between iterates are kept in single precision, which halves the memory that a mix reads.
    """

    def __init__(self, unknowns: int, errors: int, depth: int) -> None:
        past = np.empty((depth, errors), np.float32), np.empty((depth, unknowns), np.float32)
        latest, products = (np.empty(errors), np.empty(unknowns)), np.empty((depth, depth))
        self._memory = *past, *latest, products, np.empty((depth + 1, depth))
        self._seen = 0

    def forget(self) -> None:
        self._seen = 0

    def mix(self, unknowns: Array, target: Array, errors: Array, forces: int) -> None:
        """Move `unknowns`, which have `errors`, to an improvement on the plain iteration's `target`.

        The first `forces` errors are forces on the first unknowns. Mixing seeks any root, even an unstable
        one, so a move against those forces is refused for the plain one.
        """
        mixed = mix_iterates(self._seen, *self._memory, errors, target, unknowns, forces)
        self._seen = self._seen + 1 if mixed else 0


@inlined
def _remember(new: Array, latest: Array, difference: Array) -> None:
    for i in range(len(new)):
        difference[i] = new[i] - latest[i]
    for i in range(len(new)):
        latest[i] = new[i]


@inlined
def _solve_normal_equations(products: Array, matrix: Array, right: Array) -> None:
    """Gaussian elimination in place of `right`, damped a little since the columns may be dependent."""
    size = len(right)
    for i in range(size):
        for j in range(size):
            matrix[i, j] = products[i, j]
        matrix[i, i] += 1e-8 * products[i, i] + 1e-300
    for k in range(size):
        for i in range(k + 1, size):
            factor = matrix[k, i] / matrix[k, k]
            right[i] -= factor * right[k]
            for j in range(i, size):
                matrix[i, j] -= factor * matrix[k, j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            right[i] -= matrix[i, j] * right[j]
        right[i] /= matrix[i, i]


@kernel
def mix_iterates(
    seen: int,
    errors: NDArray[np.float32],
    targets: NDArray[np.float32],
    latest_error: Array,
    latest_target: Array,
    products: Array,
    system: Array,
    error: Array,
    target: Array,
    unknowns: Array,
    forces: int,
) -> bool:
    used, slot = min(seen, len(errors)), (seen - 1) % len(errors)
    _remember(error, latest_error, errors[slot])
    _remember(target, latest_target, targets[slot])
    weights = system[len(errors), :used]
    for k in range(used):
        with_newest = with_error = 0.0
        for i in range(len(error)):
            past = np.float64(errors[k, i])
            with_newest += past * np.float64(errors[slot, i])
            with_error += past * error[i]
        products[k, slot] = products[slot, k] = with_newest
        weights[k] = with_error
    _solve_normal_equations(products, system, weights)
    for k in range(used):
        weight = weights[k]
        for i in range(len(target)):
            target[i] -= weight * targets[k, i]
    work = 0.0
    for i in range(forces):
        work += (target[i] - unknowns[i]) * error[i]
    chosen = target if work >= 0 else latest_target
    for i in range(len(target)):
        unknowns[i] = chosen[i]
    return work >= 0
