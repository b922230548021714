"""A real basis for all that a cube, or a square, can radiate at one frequency.

The patterns of two dipoles have a real inner product over the sphere. So a pivoted Cholesky factorisation picks a few
dipoles on the boundary whose patterns span all others, and makes them orthonormal with real coefficients.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

# A pattern is left out when it adds less than this share of a dipole's power.
TOLERANCE = 1e-8
# The lattice from which dipoles are picked has this many points to a wavelength, and a few more along each edge.
POINTS_PER_WAVELENGTH, EXTRA_POINTS = 2.6, 4
# The most pairs of a point and a pattern that are held at once, and that are worked on at once in the cache.
BATCH, CHUNK = 2**20, 2**14


@dataclass(frozen=True, eq=False)
class Basis:
    """Dipole n lies at `cells[n]` of a lattice about the origin, along axis `axes[n]`.

    Row n of the lower triangle `mixing` combines their patterns into the basis' pattern n, and `powers[n]` is the mean
    power of that pattern in a unit dipole on the boundary.
    """

    wavenumber: float
    shape: tuple[int, ...]
    step: float
    cells: np.ndarray
    axes: np.ndarray
    mixing: np.ndarray
    powers: np.ndarray

    def __len__(self) -> int:
        return len(self.axes)

    def first(self, count: int) -> "Basis":
        mixing = self.mixing[:count, :count].copy()
        cells, axes, powers = self.cells[:count], self.axes[:count], self.powers[:count]
        return Basis(self.wavenumber, self.shape, self.step, cells, axes, mixing, powers)

    def batches(self, count: int) -> list[slice]:
        """`count` points, in runs whose coefficients take little memory."""
        step = max(BATCH // len(self), 1)
        return [slice(start, start + step) for start in range(0, count, step)]

    def coefficients(self, points: np.ndarray) -> np.ndarray:
        """The patterns of unit dipoles at `points`, along each axis, in this basis: (V, 3, N)."""
        products = self._products(points)
        mixed = blas.dtrmm(1.0, self.mixing.T, products.reshape(-1, len(self)).T, trans_a=True, overwrite_b=True)
        return mixed.T.reshape(products.shape)

    def project(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The product of `coefficients` with complex `weights` (N,), in less time: (V, 3)."""
        parts = self._products(points) @ (self.mixing.T @ np.column_stack([weights.real, weights.imag]))
        return parts[..., 0] + 1j * parts[..., 1]

    def _products(self, points: np.ndarray) -> np.ndarray:
        places = _places(self.cells, self.shape, self.step)
        return _products(self.wavenumber * points, self.wavenumber * places, self.axes)


def build(wavenumber: float, side: float, normal: int | None) -> Basis:
    """For the cube about the origin, or for its cut across the axis `normal`."""
    count = int(POINTS_PER_WAVELENGTH * side * wavenumber / (2 * np.pi)) + EXTRA_POINTS
    # A lattice far smaller than a wavelength would make its dipoles' patterns all but equal.
    step = max(side / (count - 1), 0.3 / wavenumber)
    if normal is not None:
        # A square's patterns are hardest to span near its edges, so the lattice reaches beyond them.
        count += 1
    shape = tuple(1 if axis == normal else count for axis in range(3))
    cells = np.indices(shape).reshape(3, -1).T
    if normal is None:
        cells = cells[np.any(cells % (count - 1) == 0, axis=1)]
    places = wavenumber * _places(cells, shape, step)
    cells, axes = cells.repeat(3, axis=0), np.tile(np.arange(3), len(cells))
    products = _products(places, places.repeat(3, axis=0), axes).reshape(len(axes), -1)
    factor, picked = pivoted_cholesky(products, TOLERANCE)
    mixing = inverse_triangle(factor[picked])
    return Basis(wavenumber, shape, step, cells[picked], axes[picked], mixing, np.mean(factor**2, axis=0))


def expected_size(wavenumber: float, side: float, normal: int | None) -> int:
    """About the length of the basis, without building it."""
    wavelengths = side * wavenumber / (2 * np.pi)
    if normal is None:
        return round(56 * (wavelengths + 1.35) ** 2)
    return round(13 * (wavelengths + 2.3) ** 2)


def pivoted_cholesky(matrix: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """F with F Fᵀ ≈ `matrix`, which is overwritten, and the rows of F that form a lower triangle."""
    triangle, pivots, rank, _ = lapack.dpstrf(matrix.T, tol=tolerance, lower=True, overwrite_a=True)
    rank = max(rank, 1)
    return np.tril(triangle[:, :rank])[np.argsort(pivots)], pivots[:rank] - 1


def inverse_triangle(lower: np.ndarray) -> np.ndarray:
    return lapack.dtrtri(lower.T)[0].T


def _places(cells: np.ndarray, shape: tuple[int, ...], step: float) -> np.ndarray:
    return step * (cells - (np.array(shape) - 1) / 2)


def _products(points: np.ndarray, places: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """The mean over the sphere of one dipole's pattern times another's conjugate, with lengths in radians: (V, 3, N).

    At a separation d it is the tensor (j₀ − j₁/d) I + j₂ d̂d̂ᵀ.
    """
    distinct, numbers = np.unique(places, axis=0, return_inverse=True)
    products = np.empty((len(points), 3, len(axes)))
    along = axes == np.arange(3)[:, None]
    step = max(CHUNK // len(axes), 1)
    for start in range(0, len(points), step):
        chunk, block = points[start : start + step], products[start : start + step]
        squares = sum((chunk[:, axis, None] - distinct[:, axis]) ** 2 for axis in range(3))
        isotropic, radial = (part[:, numbers] for part in _bessel_terms(np.asarray(squares)))
        radial *= chunk[:, axes] - places[np.arange(len(axes)), axes]
        np.subtract(chunk[:, :, None], places.T, out=block)
        block *= radial[:, None]
        block += isotropic[:, None] * along
    return products


def _bessel_terms(squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """j₀ − j₁/d and j₂/d², given d². SciPy's spherical Bessel functions take many times as long."""
    near = squares < 0.25
    safe = np.where(near, 1, squares)
    distances = np.sqrt(safe)
    zeroth = np.sin(distances) / distances
    first = (zeroth - np.cos(distances)) / safe
    second = (3 * first - zeroth) / safe
    if near.any():
        small = squares[near]
        for order, values in enumerate((zeroth, first, second)):
            values[near] = _series(order, small)
    return zeroth - first, second


def _series(order: int, squares: np.ndarray) -> np.ndarray:
    """jₙ(d)/dⁿ, where the closed form cancels."""
    total = np.ones_like(squares)
    for term in range(7, 0, -1):
        total = 1 - total * squares / (2 * term * (2 * order + 2 * term + 1))
    return total / np.prod(np.arange(1, 2 * order + 2, 2))
