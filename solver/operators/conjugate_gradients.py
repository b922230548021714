"""Preconditioned conjugate gradients: algorithm B3 of J. R. Shewchuk, "An Introduction to the Conjugate Gradient
Method Without the Agonizing Pain" (1994).

SciPy's `cg` takes flat vectors, measures its tolerance against the right-hand side rather than a warm start, and goes
on past rounding error, where single precision divides zero by zero.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

LinearMap = Callable[[np.ndarray], np.ndarray]


class Solution(NamedTuple):
    """It has not `converged` if the steps ran out first, or if rounding error left no way down."""

    x: np.ndarray
    converged: bool


def conjugate_gradients(
    matrix: LinearMap,
    right: np.ndarray,
    *,
    tolerance: float,
    most_steps: int,
    precondition: LinearMap | None = None,
    start: np.ndarray | None = None,
) -> Solution:
    """Solve matrix(x) = right, for a Hermitian positive definite map of real or complex arrays of any shape.

    It stops when the residual, in the preconditioner's norm, is `tolerance` times that of the `start`. Scale the system
    to a size of about 1. No argument is changed, and either map may return the same scratch array each time.
    """
    x = np.zeros_like(right) if start is None else start.copy()
    residual = right.copy() if start is None else right - matrix(x)
    direction, scratch = np.zeros_like(residual), np.empty_like(residual)
    # Under this, products are subnormal numbers.
    goal, previous = float(np.finfo(residual.dtype).tiny) ** 0.5, np.inf
    for step in range(most_steps + 1):
        scaled = residual if precondition is None else precondition(residual)
        energy = float(np.vdot(residual, scaled).real)
        if step == 0:
            goal = max(goal, tolerance**2 * energy)
        if energy <= goal or step == most_steps:
            break
        direction *= energy / previous
        direction += scaled
        image = matrix(direction)
        curvature = float(np.vdot(direction, image).real)
        if curvature <= 0:
            break
        x += np.multiply(direction, energy / curvature, out=scratch)
        residual -= np.multiply(image, energy / curvature, out=scratch)
        previous = energy
    return Solution(x, energy <= goal)
