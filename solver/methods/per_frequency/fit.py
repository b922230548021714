"""The most probable moments at one frequency, given their covariance at each point."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, get_lapack_funcs

from mcviewer.solver.methods.per_frequency.basis import inverse_triangle, pivoted_cholesky
from mcviewer.solver.methods.per_frequency.equations import Equations, times

# A pattern is left out when the prior gives it less than this share of the noise.
NEGLIGIBLE = 0.03
# A pattern that no sample sees counts as seen with this precision, next to a prior of 1.
RIDGE = 1e-6
# Added to a covariance of about I, in units of its largest entry, to cover its rounding to single precision.
JITTER = 2e-6


@dataclass(frozen=True, eq=False)
class Posterior:
    """`pull` (V, 3) is AᴴC⁻¹y, so that the moments are Γ times it. `freedom` (V,) is the trace of Γ AᴴC⁻¹A.

    `coefficients` give the field, in the terms of the fit that found them.
    """

    pull: np.ndarray
    freedom: np.ndarray
    coefficients: np.ndarray
    residual: float


class Fit:
    """One frequency's equations on a set of points, in the patterns that the prior makes visible above the noise.

    Those patterns are scaled so that the prior's covariance starts as I. That lets the products over all the points,
    which are most of the work, be real and of single precision.
    """

    def __init__(self, equations: Equations, patterns: np.ndarray, covariance: np.ndarray, variance: float) -> None:
        """`patterns` (V, 3, N) are the points' coefficients, and `covariance` is the prior's, in the basis."""
        gain = float(equations.gram.diagonal().real.max())
        tolerance = min(NEGLIGIBLE * variance / gain, 1e-3 * covariance.diagonal().max())
        self.span, picked = pivoted_cholesky(covariance, tolerance)
        whitening = inverse_triangle(self.span[picked]).astype(np.float32)
        rows = patterns.reshape(-1, patterns.shape[2]).take(picked, axis=1)
        self._patterns = blas.strmm(1.0, whitening.T, rows.T, trans_a=True, overwrite_b=True).T.reshape(
            len(patterns), 3, -1
        )
        self.use(equations, variance)

    @property
    def size(self) -> int:
        return self.span.shape[1]

    def use(self, equations: Equations, variance: float) -> None:
        """Fit these samples from now on."""
        self.equations = equations.within(self.span)
        gram = self.equations.gram.copy()
        gram[np.diag_indices_from(gram)] += max(RIDGE * variance, 1e-13 * gram.diagonal().real.max())
        self._spread = hermitian_inverse(gram)
        self._estimate = times(self._spread, self.equations.projection)

    def narrowed(self, roots: np.ndarray, variance: float) -> "Fit":
        """The same fit, in the fewer patterns that a new prior leaves visible."""
        covariance = covariance_of(self._patterns, roots.astype(np.float32)).astype(float)
        fit = Fit(self.equations, self._patterns, covariance, variance)
        fit.span = self.span @ fit.span
        return fit

    def keep(self, kept: np.ndarray) -> None:
        self._patterns = self._patterns[kept]

    def solve(self, roots: np.ndarray, variance: float) -> Posterior:
        patterns, roots = self._patterns, roots.astype(np.float32)
        rows = patterns.reshape(-1, patterns.shape[2])
        prior = covariance_of(patterns, roots)
        total = variance * self._spread + prior
        total[np.diag_indices_from(total)] += JITTER * (1 + prior.diagonal().max())
        precision = hermitian_inverse(total)
        weights = times(precision, self._estimate)
        weighted = (rows @ precision.real.astype(np.float32)).reshape(patterns.shape)
        coefficients = self._estimate - variance * times(self._spread, weights)
        return Posterior(
            times(rows, weights).reshape(-1, 3),
            np.einsum("vij,vij->v", weighted @ patterns.mT, roots.mT @ roots),
            coefficients,
            self.equations.residual(coefficients),
        )

    def residual_on(self, equations: Equations, posterior: Posterior) -> float:
        return equations.residual(times(self.span, posterior.coefficients))

    def unexplained(self, equations: Equations, posterior: Posterior) -> np.ndarray:
        """The product of the residual with each pattern of the basis."""
        return equations.projection - times(equations.gram, times(self.span, posterior.coefficients))


def hermitian_inverse(matrix: np.ndarray) -> np.ndarray:
    """The inverse of a positive definite matrix."""
    factorise, invert = get_lapack_funcs(("potrf", "potri"), (matrix,))
    factor, failure = factorise(matrix.T, lower=True)
    if failure:
        # Rounding has made it indefinite, by about as much as its least eigenvalue shows.
        values, vectors = np.linalg.eigh(matrix)
        return (vectors / np.maximum(values, max(-values[0], 1e-15 * values[-1]))) @ vectors.conj().T
    upper = invert(factor, lower=True, overwrite_c=True)[0].T
    inverse = upper + upper.conj().T
    inverse[np.diag_indices_from(inverse)] /= 2
    return inverse


def covariance_of(patterns: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """The covariance of the field, where that of each point's moments is Γ = `roots`ᵀ `roots`."""
    rows = (roots @ patterns).reshape(-1, patterns.shape[2])
    return rows.T @ rows
