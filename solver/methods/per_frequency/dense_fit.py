"""The fit by matrices, in a basis of all that the source space can radiate."""

from collections.abc import Generator
from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from mcviewer.solver.methods.per_frequency.basis import Basis, inverse_triangle, pivoted_cholesky
from mcviewer.solver.methods.per_frequency.equations import Equations, times
from mcviewer.solver.methods.per_frequency.fit import Fit, Frequency, Posterior
from mcviewer.solver.methods.per_frequency.least_norm import least_norm
from mcviewer.solver.methods.per_frequency.noise import gaussians

# A pattern is left out when the prior gives it less than this share of the noise.
NEGLIGIBLE = 0.03
# A pattern that no sample sees counts as seen with this precision, next to a prior of 1.
RIDGE = 1e-6
# Added to a covariance of about I, in units of its largest entry, to cover its rounding to single precision.
JITTER = 2e-6
# The patterns are chosen anew when this share of the points is left.
NARROWING = 0.4


@dataclass(frozen=True, eq=False)
class DenseFrequency(Frequency):
    basis: Basis
    whole: Equations
    held: Equations

    def fit_on(
        self, points: np.ndarray, covariances: np.ndarray, variance: float, holds_out: bool
    ) -> Generator[float, None, Fit]:
        basis, parts = self.basis, []
        covariance: np.ndarray = np.zeros((len(basis),) * 2)
        for rows in basis.batches(len(points)):
            batch = basis.coefficients(points[rows])
            covariance = covariance + covariance_of(batch, covariances[rows])
            parts.append(batch.astype(np.complex64 if np.iscomplexobj(batch) else np.float32))
            yield 3 * batch.size * len(basis)
        fit = DenseFit(self.whole, self.held if holds_out else None, np.concatenate(parts), covariance, variance)
        yield 10 * len(basis) ** 3
        return fit

    def least_norm(self, points: np.ndarray) -> np.ndarray:
        weights = least_norm(self.whole, self.variance, self.basis.white_covariance(points))
        return np.concatenate([self.basis.project(points[rows], weights) for rows in self.basis.batches(len(points))])


class DenseFit(Fit):
    """It works in the patterns that the prior makes visible above the noise.

    Those are scaled so that the prior's covariance starts as I. That lets the products over all the points, which are
    most of the work, be of single precision, and real where the basis is.
    """

    def __init__(
        self, whole: Equations, held: Equations | None, patterns: np.ndarray, covariance: np.ndarray, variance: float
    ) -> None:
        """`patterns` (V, 3, N) are the points' coefficients, and `covariance` is the prior's, in the same basis."""
        gain = float(whole.gram.diagonal().real.max())
        tolerance = min(NEGLIGIBLE * variance / gain, 1e-3 * covariance.diagonal().real.max())
        span, picked = pivoted_cholesky(covariance, tolerance)
        whitening = inverse_triangle(span[picked]).astype(patterns.dtype)
        rows = patterns.reshape(-1, patterns.shape[2]).take(picked, axis=1)
        rows = get_blas_funcs("trmm", (rows,))(1.0, whitening.T, rows.T, trans_a=True, overwrite_b=True).T
        self._patterns, self._first_count = rows.reshape(*patterns.shape[:2], -1), len(patterns)
        self._whole = whole.within(span)
        self._hold_out(held and held.within(span), variance)

    def _hold_out(self, held: Equations | None, variance: float) -> None:
        self._held, self._fitted = held, self._whole - held if held else self._whole
        gram = self._fitted.gram.copy()
        gram[np.diag_indices_from(gram)] += max(RIDGE * variance, 1e-13 * gram.diagonal().real.max())
        self._spread = hermitian_inverse(gram)
        self._estimate = times(self._spread, self._fitted.projection)

    @property
    def work(self) -> float:
        count, axes, size = self._patterns.shape
        return axes * (count + size) * size**2

    def with_all_samples(self, variance: float) -> Fit:
        fit = copy(self)
        fit._hold_out(None, variance)
        return fit

    def keeping(self, kept: np.ndarray, covariances: np.ndarray, variance: float) -> Fit:
        fit = copy(self)
        fit._patterns = patterns = self._patterns[kept]
        if len(patterns) >= NARROWING * self._first_count:
            return fit
        covariance = covariance_of(patterns, covariances)
        return DenseFit(
            self._whole, self._held, patterns, covariance.astype(np.result_type(covariance, float)), variance
        )

    def _precision(self, covariances: np.ndarray, variance: float) -> np.ndarray:
        prior = covariance_of(self._patterns, covariances)
        total = variance * self._spread + prior
        total[np.diag_indices_from(total)] += JITTER * (1 + prior.diagonal().real.max())
        return hermitian_inverse(total)

    def _slopes(self, weights: np.ndarray) -> np.ndarray:
        return times(self._patterns.reshape(-1, len(weights)), weights.conj()).conj().reshape(self._patterns.shape[:2])

    def slopes_of(
        self, moments: np.ndarray, covariances: np.ndarray, variance: float, random: np.random.Generator
    ) -> np.ndarray:
        root = pivoted_cholesky(variance * self._spread, 0.0)[0]
        field = times(self._patterns.reshape(moments.size, -1).T, moments.ravel())
        return self._slopes(self._precision(covariances, variance) @ (field + root @ gaussians(random, root.shape[1])))

    def solve(self, covariances: np.ndarray, variance: float) -> Posterior:
        patterns, precision = self._patterns, self._precision(covariances, variance)
        rows = patterns.reshape(-1, patterns.shape[2])
        weights = times(precision, self._estimate)
        form = precision.T if np.iscomplexobj(rows) else precision.real
        products = (rows @ form.astype(rows.dtype)).reshape(patterns.shape) @ patterns.conj().mT
        coefficients = self._estimate - variance * times(self._spread, weights)
        return Posterior(
            self._slopes(weights),
            np.einsum("vij,vij->v", products.real, covariances),
            self._fitted.residual(coefficients),
            self._fitted.count,
            self._held.residual(coefficients) if self._held else 0.0,
        )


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
    rows = (np.linalg.cholesky(covariances).mT.astype(patterns.dtype) @ patterns).reshape(-1, patterns.shape[2])
    upper = get_blas_funcs("herk" if np.iscomplexobj(rows) else "syrk", (rows,))(1.0, rows.T)
    return upper + np.triu(upper, 1).conj().T
