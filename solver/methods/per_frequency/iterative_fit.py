"""The fit with no matrix, for a source of many wavelengths: conjugate gradients on the forward's fast form.

Without a matrix the number of readings that a point explains is unknown. Taking it in proportion to the point's
amplitude turns the learning into the reweighted least squares of the mixed ℓ₂,₁ norm (I. Daubechies et al.,
"Iteratively Reweighted Least Squares Minimization for Sparse Recovery", 2010).
"""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.methods.per_frequency import noise
from mcviewer.solver.methods.per_frequency.fit import POWER, Fit, Frequency, Posterior
from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients

# A solve ends at this share of its first residual, or after so many steps: fewer if it starts from the last one.
TOLERANCE, COLD_STEPS, WARM_STEPS = 1e-3, 40, 15
# About the multiplications of one step, for each reading and each point.
STEP_WORK = 1e4


@dataclass(frozen=True, eq=False)
class IterativeFrequency(Frequency):
    def fit_on(
        self, points: np.ndarray, covariances: np.ndarray, variance: float, holds_out: bool
    ) -> Generator[float, None, Fit]:
        yield 0.0
        return IterativeFit(self, points, holds_out)

    def least_norm(self, points: np.ndarray) -> np.ndarray:
        return self._white(points)[0]

    def with_noise_found(self, points: np.ndarray) -> "IterativeFrequency":
        """As what a current at these points leaves unexplained."""
        posterior = self._white(points)[1]
        return replace(self, variance=noise.left_over(posterior.residual, self.count, float(posterior.freedom.sum())))

    def _white(self, points: np.ndarray) -> tuple[np.ndarray, Posterior]:
        size = 2 * POWER / len(points)
        covariances = np.tile(size * np.eye(self.forward.components), (len(points), 1, 1))
        posterior = IterativeFit(self, points, False).solve(covariances, self.variance)
        return size * posterior.slopes, posterior


class IterativeFit(Fit):
    def __init__(
        self, frequency: IterativeFrequency, points: np.ndarray, holds_out: bool, slopes: np.ndarray | None = None
    ) -> None:
        self._frequency, self._points, self._holds_out, self._slopes = frequency, points, holds_out, slopes
        self._apply, self._adjoint = frequency.forward.fixed_at(points)

    @property
    def work(self) -> float:
        return WARM_STEPS * STEP_WORK * (self._frequency.count + len(self._points))

    def keeping(self, kept: np.ndarray, covariances: np.ndarray, variance: float) -> Fit:
        slopes = None if self._slopes is None else self._slopes[kept]
        return IterativeFit(self._frequency, self._points[kept], self._holds_out, slopes)

    def with_all_samples(self, variance: float) -> Fit:
        return IterativeFit(self._frequency, self._points, False, self._slopes)

    def slopes_of(
        self, moments: np.ndarray, covariances: np.ndarray, variance: float, random: np.random.Generator
    ) -> np.ndarray:
        readings = self._apply(moments) + np.sqrt(variance) * noise.gaussians(random, self._frequency.count)
        fit = IterativeFit(replace(self._frequency, readings=readings), self._points, self._holds_out)
        return fit.solve(covariances, variance).slopes

    def solve(self, covariances: np.ndarray, variance: float) -> Posterior:
        """With Γ = L Lᵀ, the moments are L u, where (LᵀAᴴA L + σ²) u = LᵀAᴴy."""
        readings, is_held = self._frequency.readings, self._frequency.is_held
        used = ~(is_held & self._holds_out)
        count, roots = int(used.sum()), np.linalg.cholesky(covariances)

        def back(values: np.ndarray) -> np.ndarray:
            return _times(roots.mT, self._adjoint(values * used)) / count

        def normal(weights: np.ndarray) -> np.ndarray:
            return back(self._apply(_times(roots, weights))) + variance / count * weights

        # The last moments would be no start: what they hold of the last prior radiates nothing, and so would stay.
        start = None if self._slopes is None else _times(roots.mT, self._slopes)
        steps = COLD_STEPS if start is None else WARM_STEPS
        weights = conjugate_gradients(normal, back(readings), tolerance=TOLERANCE, most_steps=steps, start=start).x
        self._slopes = np.linalg.solve(roots.mT, weights.view(float).reshape(*weights.shape, 2)) @ [1, 1j]

        moments = _times(roots, weights)
        errors, amplitudes = np.abs(self._apply(moments) - readings) ** 2, np.linalg.norm(moments, axis=1)
        shares = amplitudes / max(amplitudes.sum(), 1e-300)
        freedom = shares * min(1 / max(shares @ shares, 1e-300), count / 2)
        return Posterior(self._slopes, freedom, float(errors @ used), count, float(errors @ is_held))


def _times(tensors: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Each point's real tensor times its complex vector."""
    pairs = np.ascontiguousarray(vectors, complex).view(float).reshape(*vectors.shape, 2)
    return (tensors @ pairs).view(complex)[..., 0]
