"""Patterns that span all the readings that a source space can give at one frequency."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.linalg import get_lapack_funcs

from mcviewer.solver.methods.per_frequency.equations import Equations
from mcviewer.solver.operators.forward import Forward

# The most pairs of a point and a pattern that are held at once.
BATCH = 2**20


class Basis(ABC):
    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def coefficients(self, points: np.ndarray) -> np.ndarray:
        """The patterns of unit dipoles at `points`, along each axis, in this basis: (V, 3, N)."""

    @abstractmethod
    def project(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The product of the conjugate `coefficients` with `weights` (N,), in less time: (V, 3)."""

    def white_covariance(self, points: np.ndarray) -> np.ndarray:
        """That of the field of independent unit moments at these points: (N, N)."""
        parts = (self.coefficients(points[rows]).reshape(-1, len(self)) for rows in self.batches(len(points)))
        return reduce(np.add, (part.T @ part.conj() for part in parts))

    def batches(self, count: int) -> list[slice]:
        """`count` points, in runs whose coefficients take little memory."""
        step = max(BATCH // len(self), 1)
        return [slice(start, start + step) for start in range(0, count, step)]


@dataclass(frozen=True, eq=False)
class ReadingBasis(Basis):
    """Each reading is a pattern. It serves any forward, and is the quickest where the readings are few."""

    forward: Forward

    def __len__(self) -> int:
        return self.forward.count

    def coefficients(self, points: np.ndarray) -> np.ndarray:
        return self.forward.columns(points)

    def project(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return self.forward.adjoint(points, weights)

    def reduce(self, readings: np.ndarray, used: np.ndarray) -> Equations:
        """The equations of the readings that the mask marks as `used`."""
        values = readings * used
        return Equations(np.diag(used.astype(float)), values, float(np.vdot(values, values).real), int(used.sum()))


def pivoted_cholesky(matrix: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """F with F Fᴴ ≈ `matrix`, which is overwritten, and the rows of F that form a lower triangle."""
    factorise = get_lapack_funcs("pstrf", (matrix,))
    triangle, pivots, rank, _ = factorise(matrix.T, tol=tolerance, lower=True, overwrite_a=True)
    rank = max(rank, 1)
    return np.tril(triangle[:, :rank])[np.argsort(pivots)].conj(), pivots[:rank] - 1


def inverse_triangle(lower: np.ndarray) -> np.ndarray:
    return get_lapack_funcs("trtri", (lower,))(lower.T)[0].T
