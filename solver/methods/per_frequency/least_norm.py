"""min-norm: at each frequency, the current of least norm that fits the data to their noise."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh, solve_triangular

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import noise, points
from mcviewer.solver.methods.per_frequency.basis import pivoted_cholesky
from mcviewer.solver.methods.per_frequency.equations import times
from mcviewer.solver.methods.per_frequency.in_box import BoxProblem, Frequency
from mcviewer.solver.model.dipoles import Dipoles

# This current is smooth and fills the cube, so it takes the finest of the spacings that gives no more points than this,
# or than the second figure if the user states the spacing.
MOST_POINTS, MOST_STATED_POINTS = 6000, 100_000
# The weights of the norm that are tried, in units of the largest eigenvalue.
RIDGES = np.logspace(2, -10, 121)
# A fit follows echoes if its squared norm is this many times that of one with at most the second figure times its
# squared misfit. A misfit above the third, as a share of the power, is too large for echoes.
SWOLLEN, NEARLY_AS_GOOD, LOUDEST_ECHOES = 10.0, 2.0, 0.01


def solve(problem: BoxProblem) -> Iterator[Iterate[Dipoles]]:
    spacing, places = _points(problem)
    moments = np.zeros((len(problem.frequencies), len(places), 3), complex)
    details = {"spacing": spacing}
    total = len(problem.frequencies)
    for number, (frequency, found) in enumerate(zip(problem.frequencies, moments, strict=True), 1):
        weights = _weights(frequency, frequency.basis.white_covariance(places))
        for rows in frequency.basis.batches(len(places)):
            found[rows] = frequency.basis.project(places[rows], weights)
        yield Iterate(number, total, lambda: problem.dipoles(places, moments), stage="solving each frequency")
    yield Iterate(1, 1, lambda: problem.dipoles(places, moments), details=details)


def _points(problem: BoxProblem) -> tuple[float, np.ndarray]:
    spacing, *finer = problem.spacings
    places = points.everywhere(problem.domain, spacing)
    for candidate in finer:
        more = points.everywhere(problem.domain, candidate)
        if len(more) > (MOST_STATED_POINTS if problem.spacing_is_stated else MOST_POINTS):
            break
        spacing, places = candidate, more
    return spacing, places


def _weights(frequency: Frequency, covariance: np.ndarray) -> np.ndarray:
    """w such that the moments are Wᴴw, where `covariance` is W Wᴴ. The evidence sets the norm's weight."""
    whole = frequency.whole
    variance = max(frequency.variance, noise.least_variance(whole))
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
