"""The most probable moments at one frequency, given their covariance at each point."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from mcviewer.solver.methods.per_frequency.basis import inverse_triangle, pivoted_cholesky
from mcviewer.solver.methods.per_frequency.equations import Equations, pack, times, unpack

# A pattern is left out when the prior gives it less than this share of the noise.
NEGLIGIBLE = 0.03
# A pattern that no sample sees counts as seen with this precision, next to a prior of 1.
RIDGE = 1e-6
# Added to a covariance of about I, in units of its largest entry, to cover its rounding to single precision.
JITTER = 2e-6


@dataclass(frozen=True, eq=False)
class Posterior:
    """For readings y of covariance C, `slopes` (V, 3) are AᴴC⁻¹y, so that the moments are Γ times them.

    `freedom` (V,) is the trace of Γ AᴴC⁻¹A, and `coefficients` give the field in the terms of the fit that found them.
    """

    slopes: np.ndarray
    freedom: np.ndarray
    coefficients: np.ndarray
    residual: float


class Fit:
    """One frequency's equations on a set of points, in the patterns that the prior makes visible above the noise.

    Those patterns are scaled so that the prior's covariance starts as I. That lets the products over all the points,
    which are most of the work, be of single precision, and real where the basis is.
    """

    def __init__(self, equations: Equations, patterns: np.ndarray, covariance: np.ndarray, variance: float) -> None:
        """`patterns` (V, 3, N) are the points' coefficients, and `covariance` is the prior's, in the basis."""
        gain = float(equations.gram.diagonal().real.max())
        tolerance = min(NEGLIGIBLE * variance / gain, 1e-3 * covariance.diagonal().max())
        self.span, picked = pivoted_cholesky(covariance if np.iscomplexobj(patterns) else covariance.real, tolerance)
        whitening = inverse_triangle(self.span[picked]).astype(patterns.dtype)
        rows = patterns.reshape(-1, patterns.shape[2]).take(picked, axis=1)
        rows = get_blas_funcs("trmm", (rows,))(1.0, whitening.T, rows.T, trans_a=True, overwrite_b=True).T
        self._patterns = rows.reshape(*patterns.shape[:2], -1)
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

    def narrowed(self, covariances: np.ndarray, variance: float) -> "Fit":
        """The same fit, in the fewer patterns that a new prior leaves visible."""
        covariance = covariance_of(self._patterns, covariances.real)
        fit = Fit(self.equations, self._patterns, covariance.astype(np.result_type(covariance, float)), variance)
        fit.span = self.span @ fit.span
        return fit

    def keep(self, kept: np.ndarray) -> None:
        self._patterns = self._patterns[kept]

    def solve(self, covariances: np.ndarray, variance: float) -> Posterior:
        patterns = self._patterns
        rows = patterns.reshape(-1, patterns.shape[2])
        prior = covariance_of(patterns, covariances)
        total = variance * self._spread + prior
        total[np.diag_indices_from(total)] += JITTER * (1 + prior.diagonal().real.max())
        precision = hermitian_inverse(total)
        weights = times(precision, self._estimate)
        form = precision.T if np.iscomplexobj(rows) else pack(precision)
        products = (rows @ form.astype(rows.dtype)).reshape(patterns.shape) @ patterns.conj().mT
        coefficients = self._estimate - variance * times(self._spread, weights)
        return Posterior(
            times(rows, weights.conj()).conj().reshape(patterns.shape[:2]),
            np.einsum("vij,vij->v", products, covariances if np.iscomplexobj(rows) else pack(covariances)).real,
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


def covariance_of(patterns: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """The covariance of the field, from that of each point's moments (V, 3, 3)."""
    size = patterns.shape[2]
    if np.iscomplexobj(covariances) and not np.iscomplexobj(patterns):
        weighted = pack(covariances).astype(patterns.dtype) @ patterns
        return unpack(patterns.reshape(-1, size).T @ weighted.reshape(-1, size))
    rows = (np.linalg.cholesky(covariances).mT.astype(patterns.dtype) @ patterns).reshape(-1, size)
    upper = get_blas_funcs("herk" if np.iscomplexobj(rows) else "syrk", (rows,))(1.0, rows.T)
    return upper + np.triu(upper, 1).conj().T
