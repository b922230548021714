"""The posterior with no matrix: conjugate gradients on the forward's fast form.

Without a matrix the evidence is not at hand. So the prior is always scaled to the readings' power, and the number of
readings that the current explains is taken as the weights' energy, which it equals under a prior that is right.
Sharing that number out in proportion to the points' amplitudes turns the learning into the reweighted least squares of
the ℓ₂,₁ norm (I. Daubechies et al., "Iteratively Reweighted Least Squares Minimization for Sparse Recovery", 2010).
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import LinearOperator

from mcviewer.solver.inference.estimator import Estimator, Solution
from mcviewer.solver.inference.noise import POWER, gaussians
from mcviewer.solver.inference.problem import Frequency
from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.operators.linear import ITERATED
from mcviewer.solver.pulse import pulse

# A solve has converged when its last few steps each lowered the cost by under a share. These are that share and the
# most steps: of a final solve, of the first, whose prior is still to be learnt, and of any other.
FINAL, FIRST, ROUGH, LAST_STEPS = (3e-3, 150), (2e-2, 12), (2e-2, 25), 3
# Points closer than this many radians are told apart by evanescent waves, which take so many times the effort.
CLOSE, CLOSE_EFFORT = 1.0, 6
# So many frequencies keep their fast form between solves.
PLANS_KEPT = 4


@dataclass(frozen=True, eq=False)
class _System:
    """From the weights to the readings: `size` × the forward at the `points` × `root`."""

    frequency: Frequency
    points: np.ndarray
    root: LinearOperator
    size: float

    def moments(self, weights: np.ndarray) -> np.ndarray:
        return self.root.matvec(self.size * weights.astype(np.complex64)).reshape(len(self.points), -1)

    def readings(self, weights: np.ndarray) -> np.ndarray:
        return _fast_form(self.frequency, self.points.tobytes())[0](self.moments(weights))

    def weights(self, dual: np.ndarray) -> np.ndarray:
        return self.size * self.root.rmatvec(dual.ravel()).astype(np.complex64)

    def solve(
        self,
        readings: np.ndarray,
        used: np.ndarray,
        variance: float,
        dual: np.ndarray | None,
        limits: tuple[float, int],
    ) -> tuple[np.ndarray, np.ndarray, bool]:
        """Minimise ‖what the used readings miss‖² + variance ‖weights‖² by CGLS, starting from the `dual` variables.

        It returns the new ones, what their weights miss of all the readings, and whether it converged.
        """
        adjoint, misses = _fast_form(self.frequency, self.points.tobytes())[1], readings.astype(np.complex64)
        space = self.frequency.space
        is_close = (space.domain.spacing or np.inf) * self.frequency.forward.wavenumber < CLOSE
        effort = CLOSE_EFFORT if is_close else space.effort
        tolerance, most_steps = limits[0] / effort, round(limits[1] * effort)
        if dual is None:
            dual = np.zeros((len(self.points), self.frequency.forward.components), np.complex64)
        elif (weights := self.weights(dual)).any():
            # Scaled to its best size, a start is never worse than none.
            image = self.readings(weights)
            factor = complex(np.vdot(image * used, misses)) / (_energy(image * used) + variance * _energy(weights))
            dual, misses = factor * dual, misses - factor * image
        weights = self.weights(dual)
        way, dual_way, previous, gains = 0 * weights, 0 * dual, np.inf, []
        for _ in range(most_steps):
            pulse()
            dual_slope = adjoint(misses * used) - variance * dual
            if not (energy := _energy(slope := self.weights(dual_slope))) > 0:
                return dual, misses, True
            way, dual_way = slope + energy / previous * way, dual_slope + energy / previous * dual_way
            image = self.readings(way)
            step, previous = energy / (_energy(image * used) + variance * _energy(way)), energy
            weights, dual, misses = weights + step * way, dual + step * dual_way, misses - step * image
            gains.append(step * energy / (_energy(misses * used) + variance * _energy(weights)))
            if len(gains) >= LAST_STEPS and np.mean(gains[-LAST_STEPS:]) < tolerance:
                return dual, misses, True
        return dual, misses, False


@dataclass(frozen=True, eq=False)
class GradientSolution(Solution):
    system: _System
    variance: float

    def resolution(self, groups: np.ndarray) -> np.ndarray:
        shares = np.linalg.norm(self.system.moments(self.weights), axis=1).astype(float)
        each, odd = divmod(len(self.weights), len(shares))
        # Weights that belong to no one point all get the same.
        shares = np.ones(len(self.weights)) if odd else np.repeat(shares, each)
        return (self.freedom / max(shares.sum(), 1e-300) * shares)[groups][:, :, None] * np.eye(groups.shape[1])

    def errors(self, count: int, random: np.random.Generator) -> np.ndarray:
        """A draw costs a solve, and one of many unknowns is typical enough."""
        system, weights = self.system, gaussians(random, len(self.weights))
        readings = system.readings(weights) + np.sqrt(self.variance) * gaussians(random, system.frequency.count)
        # What a draw's solve leaves undone would pass for error, so it gets the usual effort.
        limits = ROUGH[0] * system.frequency.space.effort, FINAL[1]
        dual = system.solve(readings, np.ones(len(readings), bool), self.variance, None, limits)[0]
        return np.asarray(weights - system.weights(dual))[:, None]


class ByGradients(Estimator):
    """A solve starts from the last one's `dual` variables (V, C), which the prior's covariance turns into moments.

    The last moments would be no start: what they hold of the last prior radiates nothing, and so would stay.
    """

    def __init__(self, frequency: Frequency, points: np.ndarray, dual: np.ndarray | None = None) -> None:
        self._frequency, self._points, self._dual = frequency, points, dual

    def keeping(self, rows: np.ndarray) -> "ByGradients":
        return ByGradients(self._frequency, self._points[rows], None if self._dual is None else self._dual[rows])

    def solve(
        self, root: LinearOperator, size: float | None, variance: float, holds_out: bool, is_final: bool
    ) -> Solution:
        frequency, system = self._frequency, _System(self._frequency, self._points, root, 1.0)
        drawn = system.readings(gaussians(np.random.default_rng(0), root.shape[1])).astype(complex)
        system = replace(system, size=float(np.sqrt(POWER * len(drawn) / _energy(drawn))))
        used, limits = ~(frequency.is_held & holds_out), FINAL if is_final else FIRST if size is None else ROUGH
        self._dual, misses, converged = system.solve(frequency.readings, used, float(variance), self._dual, limits)
        weights, count = system.weights(self._dual), int(used.sum())
        misfits = _energy(misses[used]), count, _energy(misses[~used])
        return GradientSolution(weights, system.size, _energy(weights), *misfits, converged, system, float(variance))


def _energy(values: np.ndarray) -> float:
    return float(np.vdot(values, values).real)


@lru_cache(PLANS_KEPT)
def _fast_form(frequency: Frequency, points: bytes) -> tuple[LinearMap, LinearMap]:
    return frequency.forward.fixed_at(np.frombuffer(points).reshape(-1, 3), ITERATED)
