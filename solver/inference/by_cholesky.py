"""The posterior by matrices, in patterns that span all that the source space can radiate."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs
from scipy.sparse.linalg import LinearOperator

from mcviewer.solver.inference.equations import Equations, times
from mcviewer.solver.inference.estimator import Estimator, Solution
from mcviewer.solver.inference.noise import POWER, gaussians
from mcviewer.solver.inference.patterns import gram_of, inverse_triangle, pivoted_cholesky
from mcviewer.solver.inference.reduction import Reduction
from mcviewer.solver.pulse import pulse

# A pattern is left out when the prior gives it less than this share of the noise.
NEGLIGIBLE = 0.03
# A pattern that no sample sees counts as seen with this precision, next to a prior of 1.
RIDGE = 1e-6
# Added to a covariance of about I, in units of its largest entry, to cover its rounding to single precision.
JITTER = 2e-6
# The patterns are chosen anew when this share of the points is left.
NARROWING = 0.4
# The most multiplications between two pulses.
WORK_AT_ONCE = 10**10


@dataclass(frozen=True, eq=False)
class CholeskySolution(Solution):
    """`seen` (K, N) times `size` is the adjoint of the map from the weights to the patterns' coefficients.

    Those are read with the covariance `noise`, and `precision` is the inverse of their covariance under the prior.
    """

    seen: np.ndarray
    noise: np.ndarray
    precision: np.ndarray

    def resolution(self, groups: np.ndarray) -> np.ndarray:
        form = (self.precision if np.iscomplexobj(self.seen) else self.precision.real).astype(self.seen.dtype)
        rows = self.seen[groups[0, 0] : groups[-1, -1] + 1]
        blocks = [
            (part.reshape(-1, len(form)) @ form).reshape(part.shape) @ part.conj().mT
            for part in _runs(rows.reshape(*groups.shape, -1))
        ]
        return self.size**2 * np.concatenate(blocks).astype(np.result_type(rows, float))

    def errors(self, count: int, random: np.random.Generator) -> np.ndarray:
        weights, root = gaussians(random, len(self.seen), count), pivoted_cholesky(self.noise.copy(), 0.0)[0]
        read = self.size * times(self.seen.T, weights.conj()).conj() + times(
            root, gaussians(random, root.shape[1], count)
        )
        return np.asarray(weights - self.size * times(self.seen, times(self.precision, read)))


class ByCholesky(Estimator):
    """It works in the patterns that the prior makes visible above the noise.

    Those are scaled so that the prior's covariance starts as I. That lets the products over all the points, which are
    most of the work, be of single precision, and real where the patterns and the prior are.
    """

    def __init__(self, reduction: Reduction, points: np.ndarray, least_variance: float) -> None:
        """The noise will not be taken as less than `least_variance`."""
        patterns, self._least_variance = reduction.patterns, least_variance
        parts = []
        for rows in patterns.batches(len(points)):
            parts.append(patterns.coefficients(points[rows]).conj())
            pulse()
        self._adjoint, self._whole, self._held = np.concatenate(parts), reduction.whole, reduction.held
        self.ceiling, self._narrowed_at = reduction.variance, np.inf
        self._inverse: tuple[bool, Equations, np.ndarray, np.ndarray] | None = None
        self._last: tuple[LinearOperator, np.ndarray, np.ndarray] | None = None

    def keeping(self, rows: np.ndarray) -> "ByCholesky":
        kept = copy(self)
        kept._adjoint, kept._last = self._adjoint[rows], None
        return kept

    def solve(
        self, root: LinearOperator, size: float | None, variance: float, holds_out: bool, is_final: bool
    ) -> Solution:
        if size is None:
            size = float(
                np.sqrt(POWER * self._whole.count / np.vdot(self._whole.gram, self._seen_through(root)[1]).real)
            )
        if len(self._adjoint) < NARROWING * self._narrowed_at:
            self._narrow(root, size)
        fitted, spread, estimate = self._least_squares(holds_out, variance)
        seen, covariance = self._seen_through(root)
        prior, noise = size**2 * covariance, variance * spread
        total = noise + prior
        total[np.diag_indices_from(total)] += JITTER * (1 + prior.diagonal().real.max())
        precision = hermitian_inverse(total)
        dual = times(precision, estimate)
        coefficients = estimate - times(noise, dual)
        weights, freedom = size * times(seen, dual).astype(complex), float(np.vdot(precision, prior).real)
        misfits = fitted.residual(coefficients), fitted.count, self._held.residual(coefficients) * holds_out
        return CholeskySolution(weights, size, freedom, *misfits, True, seen, noise, precision)

    def _seen_through(self, root: LinearOperator) -> tuple[np.ndarray, np.ndarray]:
        """The adjoint of the map from the weights to the patterns (K, N), and the covariance of the patterns."""
        if self._last is None or self._last[0] is not root:
            rows = self._adjoint.reshape(-1, self._adjoint.shape[2])
            seen = root.rmatmat(rows)
            seen = np.ascontiguousarray(seen, np.result_type(rows, np.complex64 if np.iscomplexobj(seen) else rows))
            self._last = root, seen, gram_of(_runs(seen))
        return self._last[1:]

    def _narrow(self, root: LinearOperator, size: float) -> None:
        covariance = self._seen_through(root)[1]
        covariance = size**2 * covariance.astype(np.result_type(covariance, float))
        gain = float(self._whole.gram.diagonal().real.max())
        tolerance = min(NEGLIGIBLE * self._least_variance / gain, 1e-3 * covariance.diagonal().real.max())
        span, picked = pivoted_cholesky(covariance, tolerance)
        whitening = inverse_triangle(span[picked]).conj().astype(np.complex64 if np.iscomplexobj(span) else np.float32)
        rows = self._adjoint.reshape(-1, self._adjoint.shape[2]).take(picked, axis=1).astype(whitening.dtype)
        multiply = get_blas_funcs("trmm", (rows,))
        for part in _runs(rows):
            part[:] = multiply(1.0, whitening.T, part.T, trans_a=True, overwrite_b=True).T
        self._adjoint, self._narrowed_at = rows.reshape(*self._adjoint.shape[:2], -1), len(self._adjoint)
        self._whole, self._held = self._whole.within(span), self._held.within(span)
        self._inverse = self._last = None

    def _least_squares(self, holds_out: bool, variance: float) -> tuple[Equations, np.ndarray, np.ndarray]:
        """The equations, the covariance of their solution under unit noise, and that solution."""
        if self._inverse is None or self._inverse[0] != holds_out:
            fitted = self._whole - self._held if holds_out else self._whole
            gram = fitted.gram.copy()
            gram[np.diag_indices_from(gram)] += max(RIDGE * variance, 1e-13 * gram.diagonal().real.max())
            spread = hermitian_inverse(gram)
            self._inverse = holds_out, fitted, spread, times(spread, fitted.projection)
        return self._inverse[1:]


def _runs(matrix: np.ndarray) -> Iterator[np.ndarray]:
    """Of its rows, each of which is to be multiplied by a square matrix."""
    for part in np.array_split(matrix, 1 + matrix.nbytes * matrix.shape[-1] // (4 * WORK_AT_ONCE)):
        pulse()
        yield part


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
