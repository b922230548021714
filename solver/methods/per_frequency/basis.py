"""Patterns that span all the readings that a source space can give at one frequency."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.linalg import blas, get_lapack_funcs, qr

from mcviewer.solver.methods.per_frequency.equations import Equations
from mcviewer.solver.operators.linear import Forward

# The most pairs of a point and a pattern that are held at once.
BATCH = 2**20
# A skeleton is picked from this many readings for each pattern, down to this share of the strongest one's power.
OVERSAMPLING, SKELETON_TOLERANCE = 2, 1e-10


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


@dataclass(frozen=True, eq=False)
class SkeletonBasis(Basis):
    """For any forward with many readings: a few readings settle all the others, and so do a few dipoles.

    That is the skeleton decomposition of H. Cheng et al., "On the Compression of Low Rank Matrices" (2005). `mixing`
    makes the readings of the `few` sensors white. Dipole n lies at `points[n]` along component `axes[n]`, and
    `from_dipoles` combines their fields into the basis' patterns.
    """

    few: Forward
    mixing: np.ndarray
    points: np.ndarray
    axes: np.ndarray
    from_dipoles: np.ndarray

    @classmethod
    def of(cls, forward: Forward, places: np.ndarray, size: int) -> "SkeletonBasis":
        """For dipoles among the `places`, which have about `size` patterns."""
        random = np.random.default_rng(0)
        places = random.permutation(places)[:size]
        some = forward.select(random.permutation(forward.size)[: OVERSAMPLING * size * forward.size // forward.count])
        covariance = ReadingBasis(some).white_covariance(places)
        factor, picked = pivoted_cholesky(covariance, SKELETON_TOLERANCE * covariance.diagonal().real.max())
        sensors, numbers = np.unique(picked % some.size, return_inverse=True)
        few = some.select(sensors)
        mixing = np.zeros((few.count, len(picked)), complex)
        mixing[picked // some.size * few.size + numbers] = inverse_triangle(factor[picked]).T
        patterns = few.columns(places).reshape(-1, few.count) @ mixing
        chosen = qr(patterns.T, mode="r", pivoting=True, check_finite=False)[1][: len(picked)]
        numbers, axes = np.divmod(chosen, forward.components)
        return cls(few, mixing, places[numbers], axes, np.linalg.inv(patterns[chosen]))

    def __len__(self) -> int:
        return len(self.axes)

    def coefficients(self, points: np.ndarray) -> np.ndarray:
        return (self.few.columns(points).reshape(-1, self.few.count) @ self.mixing).reshape(len(points), -1, len(self))

    def project(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return self.few.adjoint(points, self.mixing.conj() @ weights)

    def reduce(self, forward: Forward, readings: np.ndarray) -> Equations:
        return reduce_by_columns(forward, readings, self.points, self.axes, self.from_dipoles)


def reduce_by_columns(
    forward: Forward, readings: np.ndarray, points: np.ndarray, axes: np.ndarray, mixing: np.ndarray
) -> Equations:
    """For the patterns that the rows of `mixing` make of dipoles at `points`, along the components `axes`."""
    places, numbers = np.unique(points, axis=0, return_inverse=True)
    gram, projection = np.zeros(mixing.shape, complex), np.zeros(len(mixing), complex)
    for rows in np.array_split(np.arange(forward.size), 1 + forward.count * len(places) // BATCH):
        if len(rows):
            columns = np.ascontiguousarray(forward.select(rows).columns(places)[numbers.ravel(), axes])
            patterns = mixing @ columns if np.iscomplexobj(mixing) else (mixing @ columns.view(float)).view(complex)
            gram += blas.zherk(1.0, patterns.T, trans=2)
            projection += patterns.conj() @ readings.reshape(-1, forward.size)[:, rows].ravel()
    energy = float(np.vdot(readings, readings).real)
    return Equations(gram + np.triu(gram, 1).conj().T, projection, energy, forward.count)


def pivoted_cholesky(matrix: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """F with F Fᴴ ≈ `matrix`, which is overwritten, and the rows of F that form a lower triangle."""
    factorise = get_lapack_funcs("pstrf", (matrix,))
    triangle, pivots, rank, _ = factorise(matrix.T, tol=tolerance, lower=True, overwrite_a=True)
    rank = max(rank, 1)
    return np.tril(triangle[:, :rank])[np.argsort(pivots)].conj(), pivots[:rank] - 1


def inverse_triangle(lower: np.ndarray) -> np.ndarray:
    return get_lapack_funcs("trtri", (lower,))(lower.T)[0].T
