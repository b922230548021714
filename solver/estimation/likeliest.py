"""Minimising the cost of a fitted power spectrum."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import minimize

# It starts again until the cost, a mean of log likelihoods, falls by less than this.
SETTLED, MOST_STARTS = 1e-7, 10


def likeliest(
    cost: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
) -> np.ndarray:
    """`cost` gives its gradient too.

    It is nearly flat on one side and exponential on the other. The optimiser's model of it can go so wrong that it
    stalls far from the minimum, and a fresh start from there moves on.
    """
    best, least = np.array(start, float), np.inf
    for _ in range(MOST_STARTS):
        found = minimize(cost, best, jac=True, method="L-BFGS-B", bounds=bounds)
        best, least, gain = found.x, found.fun, least - found.fun
        if gain < SETTLED:
            break
    return best
