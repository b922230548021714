"""Sparse Bayesian learning of where, and along which direction, current flows at all frequencies."""

from collections.abc import Iterator
from copy import copy

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from mcviewer.solver.methods.per_frequency import noise, points
from mcviewer.solver.methods.per_frequency.fit import Fit, Posterior
from mcviewer.solver.methods.per_frequency.problem import Problem
from mcviewer.solver.physics.dipoles import Dipoles

ISOTROPY = 0.1
PRUNE = 1e-4
PARENT = 1e-3
REACH = 0.9
EXPONENT = 1.0
SMOOTH = 0.7
MATRIX = 0
MOST_POINTS = 4000
SPREAD = 0.4
SCALES = 0


class Learner:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.spacing = problem.spacings[0]
        self.points = points.everywhere(problem.domain, self.spacing)
        self.covariances = np.tile(np.eye(3) / len(self.points), (len(self.points), 1, 1))
        self.moments = np.zeros((len(problem.frequencies), len(self.points), 3), complex)
        self.variances = np.array([frequency.variance for frequency in problem.frequencies])
        self._equations = [frequency.fitted for frequency in problem.frequencies]
        self._fits: list[Fit] = []
        self._posteriors: list[Posterior] = []
        self.gains = np.ones(len(self.variances))

    def snapshot(self) -> Dipoles:
        return self._problem.dipoles(self.points, self.moments)

    def branch(self):
        other = copy(self)
        other._fits = [copy(fit) for fit in self._fits]
        other.variances = self.variances.copy()
        return other

    def _roots(self):
        return np.linalg.cholesky(self.covariances).mT

    def _levels(self, share):
        return [max(v, share * e.energy, noise.least_variance(e)) for v, e in zip(self.variances, self._equations)]

    def start(self, share) -> Iterator[None]:
        roots = self._roots()
        self._fits = []
        for frequency, equations, variance, gain in zip(
            self._problem.frequencies, self._equations, self._levels(share), self.gains
        ):
            self._fits.append(Fit(equations, frequency.basis.coefficients(self.points), roots * gain**0.5, variance))
            yield

    def use_all(self, share):
        self._equations = [frequency.whole for frequency in self._problem.frequencies]
        for fit, equations, variance in zip(self._fits, self._equations, self._levels(share)):
            fit.use(equations, variance)

    def held_error(self):
        return np.array(
            [
                f.held.residual(fit.span @ p.coefficients) / max(f.held.count, 1)
                for f, fit, p in zip(self._problem.frequencies, self._fits, self._posteriors)
            ]
        )

    def advance(self, share, smooth=0.0, learn_noise=False) -> Iterator[None]:
        roots, posteriors = self._roots(), []
        for fit, variance, gain in zip(self._fits, self._levels(share), self.gains):
            posteriors.append(fit.solve(roots * gain**0.5, variance))
            yield
        self._posteriors = posteriors
        pulls = np.array([p.pull * g for p, g in zip(posteriors, self.gains)])
        self.moments = np.einsum("vij,fvj->fvi", self.covariances, pulls)
        stiffness = np.array([p.stiffness * g for p, g in zip(posteriors, self.gains)])
        freedom = np.einsum("vij,fvij->fv", self.covariances, stiffness)
        self.freedom = freedom.sum(axis=1)
        if learn_noise and not self._problem.noise_is_stated:
            self.variances = np.array(
                [
                    p.residual / max(e.count - g, 0.05 * e.count)
                    for p, e, g in zip(posteriors, self._equations, self.freedom)
                ]
            )
        scatter = np.einsum("fvi,fvj->vij", self.moments / self.gains[:, None, None], self.moments.conj()).real
        if SCALES:
            ratio = np.einsum("fvi,fvi->f", pulls.conj(), self.moments).real / self.gains / self.freedom
            self.gains = self.gains * ratio / np.exp(np.log(ratio).mean())
        z = np.maximum(freedom.sum(axis=0), 1e-30)
        if smooth:
            blur = _weights(self.points, self.points, smooth * self.spacing)
            scatter, z = (blur @ scatter.reshape(-1, 9)).reshape(-1, 3, 3), blur @ z
        power = np.maximum(np.trace(scatter, axis1=1, axis2=2), 1e-100)
        shape = (1 - ISOTROPY) * scatter / power[:, None, None] + ISOTROPY / 3 * np.eye(3)
        old = np.trace(self.covariances, axis1=1, axis2=2)
        size = power / z
        if not smooth and EXPONENT != 1:
            size = size * np.clip(size / old, 0.1, 3) ** (EXPONENT - 1)
        self.covariances = size[:, None, None] * shape
        self._keep(size > PRUNE * size.max())

    def _keep(self, kept):
        if kept.all():
            return
        self.points, self.covariances, self.moments = self.points[kept], self.covariances[kept], self.moments[:, kept]
        for fit in self._fits:
            fit.keep(kept)

    def refine(self, spacing):
        sizes = np.trace(self.covariances, axis1=1, axis2=2)
        parents = self.points[sizes > PARENT * sizes.max()]
        children = points.around(self._problem.domain, spacing, parents, REACH * self.spacing)
        weights = _weights(children, self.points, SPREAD * self.spacing)
        weights = weights / np.maximum(weights.sum(axis=0), 1e-30)
        self.covariances = (weights @ self.covariances.reshape(-1, 9)).reshape(-1, 3, 3)
        self.moments = np.array([weights @ m for m in self.moments])
        self.points, self.spacing, self._fits = children, spacing, []
        sizes = np.trace(self.covariances, axis1=1, axis2=2)
        self._keep((sizes > PRUNE * sizes.max()) & (sizes >= np.sort(sizes)[-MOST_POINTS:][0]))


def _weights(targets, sources, width) -> csr_array:
    pairs = KDTree(targets).sparse_distance_matrix(KDTree(sources), 2.6 * width, output_type="ndarray")
    return csr_array((np.exp(-0.5 * (pairs["v"] / width) ** 2), (pairs["i"], pairs["j"])), (len(targets), len(sources)))
