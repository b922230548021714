"""Patterns that span all the readings that a source space can give at one frequency."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs, qr

from mcviewer.solver.errors import InputError
from mcviewer.solver.inference.equations import Equations
from mcviewer.solver.operators.linear import Forward
from mcviewer.solver.pulse import pulse

# The most pairs of a point and a pattern that are held at once.
BATCH = 2**20
# A skeleton is picked from this many readings for each pattern, down to this share of the strongest one's power.
OVERSAMPLING, SKELETON_TOLERANCE = 2, 1e-10
# A current that radiates less than this share of the strongest dipole's power is lost in rounding.
SILENT = 1e-11


class Patterns(ABC):
    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def coefficients(self, points: np.ndarray) -> np.ndarray:
        """The patterns of unit dipoles at `points`, along each axis, in these patterns: (V, C, N)."""

    def batches(self, count: int) -> list[slice]:
        """`count` points, in runs whose coefficients take little memory."""
        step = max(BATCH // len(self), 1)
        return [slice(start, start + step) for start in range(0, count, step)]


@dataclass(frozen=True, eq=False)
class ReadingPatterns(Patterns):
    """Each reading is a pattern. It serves any forward, and is the quickest where the readings are few."""

    forward: Forward

    def __len__(self) -> int:
        return self.forward.count

    def coefficients(self, points: np.ndarray) -> np.ndarray:
        return self.forward.columns(points)

    def reduce(self, readings: np.ndarray, used: np.ndarray) -> Equations:
        """The equations of the readings that the mask marks as `used`."""
        values = readings * used
        return Equations(np.diag(used.astype(float)), values, float(np.vdot(values, values).real), int(used.sum()))


@dataclass(frozen=True, eq=False)
class SkeletonPatterns(Patterns):
    """For any forward with many readings: a few readings settle all the others, and so do a few dipoles.

    That is the skeleton decomposition of H. Cheng et al., "On the Compression of Low Rank Matrices" (2005). `mixing`
    makes the readings of the `few` sensors white. Dipole n lies at `points[n]` along component `axes[n]`, and
    `from_dipoles` combines their fields into the patterns.
    """

    few: Forward
    mixing: np.ndarray
    points: np.ndarray
    axes: np.ndarray
    from_dipoles: np.ndarray

    @classmethod
    def of(cls, forward: Forward, places: np.ndarray, size: int) -> "SkeletonPatterns":
        """For dipoles among the `places`, which have about `size` patterns."""
        random = np.random.default_rng(0)
        places = random.permutation(places)[:size]
        some = forward.select(random.permutation(forward.size)[: OVERSAMPLING * size * forward.size // forward.count])
        columns = (some.columns(places[rows]).reshape(-1, some.count) for rows in some.batches(len(places)))
        covariance = gram_of(columns).T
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

    def reduce(self, forward: Forward, readings: np.ndarray) -> Equations:
        return reduce_by_columns(forward, readings, self.points, self.axes, self.from_dipoles)


@dataclass(frozen=True, eq=False)
class OwnPatterns(Patterns):
    """For a few dipoles that never change: row n of `factor` has the coefficients of dipole n.

    The dipoles lie at V points, along the `axes` (V, n, C).
    """

    axes: np.ndarray
    factor: np.ndarray

    @classmethod
    def of(cls, axes: np.ndarray, gram: np.ndarray) -> tuple["OwnPatterns", np.ndarray]:
        """From the dipoles' Gram matrix, which is overwritten. The dipoles times the second result are orthonormal."""
        if not (largest := gram.diagonal().real.max()) > 0:
            raise InputError("the support radiates nothing towards the samples; check it, and the ground")
        factor, picked = pivoted_cholesky(gram, SILENT * largest)
        span = np.zeros(factor.shape, complex)
        span[picked] = inverse_triangle(factor[picked]).conj().T
        return cls(axes, factor.conj()), span

    def __len__(self) -> int:
        return self.factor.shape[1]

    def coefficients(self, points: np.ndarray) -> np.ndarray:
        return self.axes.mT @ self.factor.reshape(*self.axes.shape[:2], -1)

    def batches(self, count: int) -> list[slice]:
        return [slice(count)]


def reduce_by_columns(
    forward: Forward, readings: np.ndarray, points: np.ndarray, axes: np.ndarray, mixing: np.ndarray | None = None
) -> Equations:
    """For dipoles at `points`, or for the patterns that the rows of `mixing` make of them.

    `axes` has the number of each point's component (V,), or several unit vectors for each point (V, n, C).
    """
    places, numbers = (points, None) if axes.ndim > 1 else np.unique(points, axis=0, return_inverse=True)
    size = len(mixing) if mixing is not None else int(np.prod(axes.shape[:2]))
    projection = np.zeros(size, complex)

    def parts() -> Iterable[np.ndarray]:
        yield np.zeros((1, size), complex)
        for rows in np.array_split(np.arange(forward.size), 1 + forward.count * len(places) // BATCH):
            if len(rows):
                columns = forward.select(rows).columns(places)
                if numbers is None:
                    columns = (axes @ columns.view(float)).view(complex).reshape(size, -1)
                else:
                    columns = np.ascontiguousarray(columns[numbers.ravel(), axes])
                if mixing is not None:
                    columns = (
                        mixing @ columns if np.iscomplexobj(mixing) else (mixing @ columns.view(float)).view(complex)
                    )
                projection[:] += (columns @ readings.reshape(-1, forward.size)[:, rows].ravel().conj()).conj()
                yield columns.T

    return Equations(gram_of(parts()), projection, float(np.vdot(readings, readings).real), forward.count)


def gram_of(parts: Iterable[np.ndarray]) -> np.ndarray:
    """AᴴA, from runs of the rows of A, in their own precision."""
    upper, is_conjugate = None, False
    for part in parts:
        update = get_blas_funcs("herk" if np.iscomplexobj(part) else "syrk", (part,))
        more: dict[str, Any] = {} if upper is None else {"beta": 1.0, "c": upper, "overwrite_c": True}
        # BLAS takes either order without a copy, but a transposed part gives the conjugate.
        if upper is not None and is_conjugate == part.flags.f_contiguous:
            np.conjugate(upper, out=upper)
        is_conjugate = not part.flags.f_contiguous
        upper = update(1.0, part.T, **more) if is_conjugate else update(1.0, part, trans=2, **more)
        pulse()
    assert upper is not None
    whole = upper + np.triu(upper, 1).conj().T
    return whole.T if is_conjugate else whole


def pivoted_cholesky(matrix: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """F with F Fᴴ ≈ `matrix`, which is overwritten, and the rows of F that form a lower triangle."""
    pulse()
    factorise = get_lapack_funcs("pstrf", (matrix,))
    triangle, pivots, rank, _ = factorise(matrix.T, tol=tolerance, lower=True, overwrite_a=True)
    rank = max(rank, 1)
    return np.tril(triangle[:, :rank])[np.argsort(pivots)].conj(), pivots[:rank] - 1


def inverse_triangle(lower: np.ndarray) -> np.ndarray:
    return get_lapack_funcs("trtri", (lower,))(lower.T)[0].T
