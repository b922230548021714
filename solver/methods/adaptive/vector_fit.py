"""A free current under one prior. The data show no gradients, so what the prior learns of directions decides them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import toeplitz

from mcviewer.solver.methods.adaptive.envelope import Fit, Prior
from mcviewer.solver.operators.transform import along_axes

# The covariance at a point keeps this share of its mean variance in every direction.
ISOTROPY = 0.002
# The first derivative to sixth order, from the neighbours at 1, 2 and 3 steps.
STENCIL = 3 / 4, -3 / 20, 1 / 60
# Variances under this share of u's mean power add little to a fit's extent.
FAINT = 0.01
_IDENTITY = np.eye(3)[:, :, None, None, None]


@dataclass(frozen=True)
class Magnetized(Prior):
    """u = e + `magnetization` ∇ × m, in the grid's steps. A loop of current has no one direction, but its m has."""

    magnetization: float = 1.5


class VectorFit(Fit):
    """u, or each of e and m, has a 3 × 3 covariance at each point: its blurred outer product."""

    @cached_property
    def _parts(self) -> np.ndarray:
        return np.zeros((2 if isinstance(self._prior, Magnetized) else 1, *self._fields.shape), np.float32)

    @cached_property
    def _derivative(self) -> np.ndarray:
        assert isinstance(self._prior, Magnetized)
        row = np.zeros(self.sampling.size, np.float32)
        row[1 : len(STENCIL) + 1] = np.multiply(STENCIL, self._prior.magnetization)
        return toeplitz(-row, row)

    def _curl(self, field: np.ndarray) -> np.ndarray:
        """It is its own adjoint."""
        d, (x, y, z) = self._derivative, field
        dx_y, dx_z = (d @ field[1:].reshape(2, len(d), -1)).reshape(2, *x.shape)
        return np.array([d @ z - y @ d.T, x @ d.T - dx_z, dx_y - d @ x])

    def _join(self, parts: np.ndarray) -> np.ndarray:
        return parts[0] if len(parts) == 1 else parts[0] + self._curl(parts[1])

    def _join_adjoint(self, field: np.ndarray) -> np.ndarray:
        return field[None] if len(self._parts) == 1 else np.array([field, self._curl(field)])

    def _covariance(self, field: np.ndarray, floor: float) -> np.ndarray:
        if not self.rounds:
            return _IDENTITY * self._first_envelope()
        covariance = np.empty((3, *field.shape))
        for i, j in zip(*np.triu_indices(3), strict=True):
            covariance[i, j] = covariance[j, i] = along_axes(self._window, field[i] * field[j])
        return covariance + _IDENTITY * (floor + ISOTROPY * np.trace(covariance) / 3)

    def extent(self) -> float:
        """Σ log det of the covariances: it grows with the number of points, and of directions at each, in use."""
        covariances = np.array([self._covariance(part, FAINT) for part in self._parts]) / FAINT
        return float(np.linalg.slogdet(np.moveaxis(covariances, (1, 2), (-2, -1)))[1].sum())

    def _solve(self, floor: float) -> None:
        data = self.data
        precisions = [_inverse(self._covariance(part, floor)) for part in self._parts]
        precision = np.array(precisions, np.float32)
        inverse = np.array([_inverse(one + _IDENTITY * data.diagonal) for one in precisions], np.float32)

        def matrix(parts: np.ndarray) -> np.ndarray:
            return self._join_adjoint(data.hessian(self._join(parts))) + _times(precision, parts)

        residual = self._join_adjoint(data.residual(self._fields)) - _times(precision, self._parts)
        self._parts[...] += self._step(matrix, residual, lambda parts: _times(inverse, parts))
        self._fields = self._join(self._parts)


def _inverse(matrices: np.ndarray) -> np.ndarray:
    """Of symmetric matrices (3, 3, ...). By cofactors, since LAPACK takes one small matrix at a time."""
    cofactors = np.array([np.cross(matrices[i - 2], matrices[i - 1], axis=0) for i in range(3)])
    return cofactors / (cofactors[0] * matrices[0]).sum(axis=0)


def _times(matrices: np.ndarray, parts: np.ndarray) -> np.ndarray:
    return np.einsum("pij...,pj...->pi...", matrices, parts)
