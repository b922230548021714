"""The current of least norm that fits one frequency's equations to their noise."""

import numpy as np
from scipy.linalg import eigh, solve_triangular

from mcviewer.solver.methods.per_frequency import noise
from mcviewer.solver.methods.per_frequency.basis import pivoted_cholesky
from mcviewer.solver.methods.per_frequency.equations import Equations, times

# The weights of the norm that are tried, in units of the largest eigenvalue.
RIDGES = np.logspace(2, -10, 121)
# A fit follows echoes if its squared norm is this many times that of one with at most the second figure times its
# squared misfit. A misfit above the third, as a share of the power, is too large for echoes.
SWOLLEN, NEARLY_AS_GOOD, LOUDEST_ECHOES = 10.0, 2.0, 0.01


def least_norm(whole: Equations, variance: float, covariance: np.ndarray) -> np.ndarray:
    """w such that the moments are Wᴴw, where `covariance` is W Wᴴ. The evidence sets the norm's weight."""
    variance = max(variance, noise.least_variance(whole.energy, whole.count))
    largest = float(covariance.diagonal().real.max())
    span, picked = pivoted_cholesky(covariance, 1e-3 * largest * min(variance / whole.energy, 1e-3))
    equations = whole.within(span)
    values, vectors = eigh(equations.gram, driver="evd", check_finite=False)
    values, parts = values.clip(0), times(vectors.conj().T, equations.projection)
    ridges = values[-1] * RIDGES[:, None]
    costs = np.sum(np.log1p(values / ridges) - np.abs(parts) ** 2 / (variance * (values + ridges)), axis=1)
    shares = np.abs(parts) ** 2 / (values + ridges) ** 2
    misfits = equations.energy - np.sum(shares * (values + 2 * ridges), axis=1)
    best = _ridge_short_of_echoes(int(np.argmin(costs)), shares.sum(axis=1), misfits, equations.energy)
    coefficients = times(vectors, parts / (values + ridges[best]))
    weights = np.zeros(len(covariance), complex)
    weights[picked] = solve_triangular(span[picked], coefficients, trans="C", lower=True)
    return weights


def _ridge_short_of_echoes(likeliest: int, norms: np.ndarray, misfits: np.ndarray, energy: float) -> int:
    """The ridge's place. The evidence takes dense samples' echoes for signal, and pays any norm to fit them."""
    allowed = min(NEARLY_AS_GOOD * misfits[likeliest], LOUDEST_ECHOES * energy)
    products = np.where(misfits <= allowed, norms * misfits, np.inf)
    corner = int(np.argmin(products))
    return corner if np.isfinite(products[corner]) and norms[likeliest] > SWOLLEN * norms[corner] else likeliest
