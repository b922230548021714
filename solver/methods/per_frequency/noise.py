"""The noise of one frequency's samples, from the evidence for a current that fills the cube."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from mcviewer.solver.methods.per_frequency.equations import Equations

# No data count as better than this: solvers and chambers make errors that no current in the cube explains.
BEST_SNR_DB = 60.0
# Nor do such errors average out, so the noise is at least this share of the energy of all the samples together.
LEAST_SHARE = 1e-7
# The search for the ratio of signal to noise, in decades. A parabola through the best three ends it.
FIRST, START, LAST, STEP = -1.5, 3.0, 7.5, 1.5
# With this many values for each pattern, the residual of a close fit tells the noise, and no search is needed.
AMPLE = 8


def least_variance(equations: Equations) -> float:
    return equations.energy * max(LEAST_SHARE, 10 ** (-BEST_SNR_DB / 10) / equations.count)


def variance_at(power: float, snr_db: float) -> float:
    """The variance of one value, where signal and noise together have this power."""
    return power / (1 + 10 ** (min(snr_db, 300) / 10))


def snr_db_at(power: float, variance: float) -> float:
    """The inverse of `variance_at`, between −20 dB and the best that counts."""
    ratio = power / max(variance, 1e-300) - 1
    return min(10 * float(np.log10(max(ratio, 0.01))), BEST_SNR_DB)


def find_variance(equations: Equations, powers: np.ndarray) -> float:
    """The most likely variance of the noise, if the coefficients' variances are in proportion to `powers`."""
    roots = np.sqrt(powers / powers.sum())
    gram, projection = roots[:, None] * equations.gram * roots, roots * equations.projection
    least = equations.energy / equations.count * 10 ** (-BEST_SNR_DB / 10)
    found: dict[float, tuple[float, float]] = {}

    def cost(decades: float) -> float:
        """Minus the log evidence, with a ratio of signal to noise of 10^decades and the best common scale."""
        if decades not in found:
            matrix = gram * 10**decades
            matrix[np.diag_indices_from(matrix)] += 1
            factor = cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
            explained = np.sum(np.abs(solve_triangular(factor, projection, lower=True, check_finite=False)) ** 2)
            variance = max((equations.energy - 10**decades * explained) / equations.count, least / 10)
            found[decades] = equations.count * np.log(variance) + 2 * np.log(factor.diagonal().real).sum(), variance
        return found[decades][0]

    if equations.count > AMPLE * len(powers):
        cost(LAST)
        return max(found[LAST][1] * equations.count / (equations.count - len(powers)), least)
    best = START
    while best < LAST and cost(best + STEP) < cost(best):
        best += STEP
    while best > FIRST and cost(best - STEP) < cost(best):
        best -= STEP
    if FIRST < best < LAST:
        below, above = cost(best - STEP) - cost(best), cost(best + STEP) - cost(best)
        best += STEP / 2 * (below - above) / max(below + above, 1e-9)
    cost(best)
    return max(found[best][1], least)
